"""The time of reading a table, against the number of its cells."""

from benchmarks.timing import least_times, longer
from service.lab.inputs import datasets
from service.schemas.computing.datasets import FileOptions

ROWS = 2_000
FEW, MANY = 10, 100
MOST_TIMES_AS_LONG = 12

HEADINGS = {
    "channels, of which one is read": ("Channel {} / °C", {"reading_column": "2"}),
    "repeats, all read": ("Reading {} / °C", {}),
}


def table(heading, width):
    lines = [",".join(["Reference / °C", *(heading.format(j) for j in range(1, width))])]
    lines += [",".join(f"{i / 10 + j / 1e4:.4f}" for j in range(width)) for i in range(ROWS)]
    return "\n".join(lines).encode()


def reading(content, options):
    def job():
        assert len(datasets.parse(content, FileOptions(**options)).points) == ROWS

    return job


def columns():
    for name, (heading, options) in HEADINGS.items():
        jobs = (reading(table(heading, width), options) for width in (MANY, FEW))
        many, few = least_times(*jobs, rounds=3, repeats=(1, 5))  # or a quiet moment would favour the short one
        yield longer(f"Reading {ROWS} rows of {MANY} {name}", many, f"{FEW} columns", few)
        assert many <= MOST_TIMES_AS_LONG * few, "reading is no longer in proportion to the cells"
