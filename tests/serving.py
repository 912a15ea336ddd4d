"""A real `calchain serve` on a free loopback port, for tests and benchmarks."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx2

START_SECONDS = 120


@dataclass
class Server:
    process: subprocess.Popen
    log_file: Path
    url: str = ""
    http: httpx2.Client | None = None

    def log(self):
        """Its log so far, an object for each whole line."""
        return [json.loads(line) for line in self.log_file.read_text().split("\n")[:-1] if line.startswith("{")]


@contextmanager
def serving(*arguments, command=(sys.executable, "-m", "service"), **variables):
    """It runs outside the checkout, with `variables` added to its environment."""
    with tempfile.TemporaryDirectory() as directory, Path(directory, "log").open("wb") as log:
        process = subprocess.Popen(
            [*command, "serve", "--port", "0", *arguments], cwd=directory, env=os.environ | variables, stderr=log
        )
        try:
            server = Server(process, Path(log.name))
            server.url = _await_address(server)
            with httpx2.Client(base_url=server.url, timeout=START_SECONDS, trust_env=False) as server.http:
                server.http.get("/health").raise_for_status()
                yield server
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()


def _await_address(server):
    give_up = time.monotonic() + START_SECONDS
    while server.process.poll() is None and time.monotonic() < give_up:
        for line in server.log():
            if "url" in line:
                return line["url"]
        time.sleep(0.01)
    raise RuntimeError(f"the server did not start:\n{server.log_file.read_text()}")
