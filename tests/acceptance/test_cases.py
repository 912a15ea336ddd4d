"""Requests with the answers that they must get. Each file in cases/ names the source of its figures.

A step has a `call`, a `body`, a `status` and `expect`: paths into the answer, each with what it `is`, within `rel` or
`abs`; what it `has` or `lacks`; or its `min` and `max`. With `or_refused`, a 422 is right too. `{name}` stands for the
id that the step saved `as` that name was given. In place of a `body`, a step may send a `file`.
"""

import json
import math
import re
from pathlib import Path

import pytest

from tests.simulated import outside

CASES = sorted((Path(__file__).parent / "cases").glob("*.json"))


def at(node, path):
    match path:
        case []:
            return node
        case ["*", *rest]:
            return [at(each, rest) for each in node]
        case ["count"]:
            return len(node)
        case ["rss"]:
            return math.hypot(*(line["contribution"] for line in node))
        case [step, *rest]:
            return at(node[int(step) if isinstance(node, list) else step], rest)


def flat(value):
    return [leaf for each in value for leaf in flat(each)] if isinstance(value, list) else [value]


def near(want, rule):
    if type(want) in (int, float):
        return pytest.approx(want, abs=rule.get("abs", 0) + rule.get("rel", 0) * abs(want))
    return want


def assert_rule(found, rule, place):
    if "is" in rule:
        wanted = flat(rule["is"])
        if rule.get("any_order"):
            found, wanted = sorted(found), sorted(wanted)
        assert found == [near(want, rule) for want in wanted], place
    if "has" in rule:
        assert near(rule["has"], rule) in found, place
    if "lacks" in rule:
        assert not set(found) & set(flat(rule["lacks"])), place
    if "min" in rule or "max" in rule:
        assert rule.get("min", -math.inf) <= min(found) <= max(found) <= rule.get("max", math.inf), place


def content_of(step):
    if "file" not in step:
        return {"json": step.get("body")}
    kind = "application/xml" if step["file"].endswith(".xml") else "application/octet-stream"
    return {"content": outside(step["file"]).read_bytes(), "headers": {"Content-Type": kind}}


@pytest.mark.parametrize("file", CASES, ids=lambda file: file.stem)
def test_case(api, file):
    ids = {"run": "1"}
    for written in json.loads(file.read_text(encoding="utf-8"))["steps"]:
        step = json.loads(re.sub(r"\{(\w+)\}", lambda name: ids.get(name[1], name[0]), json.dumps(written)))
        response = api.http.request(*step["call"].split(), **content_of(step))
        if response.status_code == 422 and step.get("or_refused"):
            continue
        assert response.status_code == step["status"], (step.get("about"), response.text[:2000])
        answer = response.json()
        if "as" in step:
            ids[step["as"]] = answer["id"]
        for path, rule in step.get("expect", {}).items():
            assert_rule(flat(at(answer, path.split("."))), rule, (step.get("about"), path))
