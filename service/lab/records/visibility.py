"""Keeping other owners' records out of what a customer is shown."""

import json
import math
import re
from typing import Any, TypeVar

from pydantic import BaseModel

from service.lab.context import Lab
from service.store import records

REFERENCES = "the laboratory's references"
_ID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")

Model = TypeVar("Model", bound=BaseModel)


def conceal(lab: Lab, answer: Model) -> Model:
    """The answer as the caller may see it. Every number in it stays true."""
    if lab.caller.owner is None:
        return answer
    return answer.model_validate_json(conceal_json(lab, answer.model_dump_json()))


def conceal_json(lab: Lab, text: str) -> str:
    """Merge others' budget lines into one, drop their ids from `cites`, and blank them in messages."""
    if lab.caller.owner is None:
        return text
    with lab.read() as connection:
        own = records.owned_by(connection, set(_ID.findall(text)), lab.caller.owner)

    def concealed(fields: dict[str, Any]) -> dict[str, Any]:
        if fields.get("budget"):
            fields["budget"] = _merged(fields["budget"], own)
        if fields.get("cites"):
            fields["cites"] = [id for id in fields["cites"] if id in own]
        if fields.get("message"):
            fields["message"] = _ID.sub(lambda id: id[0] if id[0] in own else "(withheld)", fields["message"])
        return fields

    return json.dumps(json.loads(text, object_hook=concealed), ensure_ascii=False, separators=(",", ":"))


def _merged(budget: list[dict[str, Any]], own: set[str]) -> list[dict[str, Any]]:
    shown: list[dict[str, Any]] = []
    others: list[float] = []
    for line in budget:
        if line["origin"] is None or line["origin"] in own:
            shown.append(line)
        else:
            others.append(line["contribution"])
    if others:
        shown.append({"origin": None, "name": REFERENCES, "contribution": math.hypot(*others)})
    return sorted(shown, key=lambda line: -abs(line["contribution"]))
