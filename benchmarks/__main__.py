"""Runs the benchmarks, or those that are named, and prints the tables of docs/benchmarks.md."""

import argparse
import platform
import time

from benchmarks import computation, memory, reading, serving
from service.metrology.monte_carlo.run import core_count

SECTIONS = {
    "Beside other programs": [computation.monte_carlo, computation.one_fit, computation.chain],
    "The service": [
        serving.start,
        serving.commands,
        serving.latency,
        serving.spline,
        serving.batch,
        serving.impact,
        serving.scale,
        serving.load,
    ],
    "Memory": memory.JOBS,
    "Reading files": [reading.columns],
}


def main():
    names = [job.__name__ for jobs in SECTIONS.values() for job in jobs]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(names))
    wanted = parser.parse_args().names or names
    if unknown := set(wanted) - set(names):
        parser.error(f"there is no benchmark {min(unknown)}; choose from {', '.join(names)}")
    began = time.perf_counter()
    for title, jobs in SECTIONS.items():
        if chosen := [job for job in jobs if job.__name__ in wanted]:
            print(f"\n## {title}\n\n| Job | calchain | Beside | Ratio |\n| --- | --- | --- | --- |")
        for job in chosen:
            for row in job():
                print(f"| {' | '.join(row)} |".replace("  ", " "), flush=True)
    minutes = (time.perf_counter() - began) / 60
    print(f"\n{minutes:.1f} minutes on {core_count()} cores, with Python {platform.python_version()}")


if __name__ == "__main__":
    main()
