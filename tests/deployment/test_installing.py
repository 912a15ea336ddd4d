"""What `make run` and the pins give a newcomer."""

import re
import shutil
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.simulated import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PINS = (ROOT / "constraints.txt").read_text("utf-8").splitlines()


def test_the_pins_are_names_and_versions_alone():
    assert [line for line in PINS if not re.fullmatch(r"[\w.-]+==[\w.]+", line)] == []


def test_every_requirement_has_a_pin_that_it_allows():
    pinned = {canonicalize_name(name): version for name, version in (line.split("==") for line in PINS)}
    for group in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        for requirement in map(Requirement, group):
            assert pinned[canonicalize_name(requirement.name)] in requirement.specifier, requirement


def test_every_dependency_has_a_lower_bound_for_the_smoke_test():
    needed = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["postgres"]
    assert [each for each in needed if ">=" not in each] == []


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_run_says_that_it_is_installing_before_it_does(tmp_path):
    arguments = ["make", "--dry-run", "run", f"VENV={tmp_path}", f"PYTHON={sys.executable}"]
    steps = subprocess.run(arguments, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert steps.index("Installing calchain") < steps.index("pip install") < steps.index("calchain serve")
