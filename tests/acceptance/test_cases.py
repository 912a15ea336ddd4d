"""Requests with the answers that they must get. Each file in cases/ names the source of its figures.

A step has a `call`, a `body`, a `status` and `expect`: paths into the answer, each with what it `is`, within `rel` or
`abs`. `{name}` stands for the id that the step saved `as` that name was given.
"""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

CASES = sorted((Path(__file__).parent / "cases").glob("*.json"))


def at(node, path):
    match path:
        case []:
            return node
        case ["*", *rest]:
            return [at(each, rest) for each in node]
        case ["rss"]:
            return math.hypot(*(line["contribution"] for line in node))
        case [step, *rest]:
            return at(node[int(step) if isinstance(node, list) else step], rest)


def flat(value):
    return np.array(value, dtype=object).ravel().tolist()


@pytest.mark.parametrize("file", CASES, ids=lambda file: file.stem)
def test_case(api, file):
    ids = {"run": "1"}
    for written in json.loads(file.read_text(encoding="utf-8"))["steps"]:
        step = json.loads(re.sub(r"\{(\w+)\}", lambda name: ids.get(name[1], name[0]), json.dumps(written)))
        answer = api.call(*step["call"].split(), step["status"], json=step.get("body"))
        if "as" in step:
            ids[step["as"]] = answer["id"]
        for path, rule in step.get("expect", {}).items():
            found, wanted = flat(at(answer, path.split("."))), flat(rule["is"])
            if rule.get("any_order"):
                found, wanted = sorted(found), sorted(wanted)
            for value, want in zip(found, wanted, strict=True):
                if type(want) in (int, float):
                    want = pytest.approx(want, abs=rule.get("abs", 0) + rule.get("rel", 0) * abs(want))
                assert value == want, (step.get("about"), path)
