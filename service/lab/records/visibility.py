"""Keeping other owners' records out of what a customer is shown."""

import json
import math
import re
from dataclasses import replace
from typing import Any, TypeVar

from pydantic import BaseModel

from service.lab.context import Lab
from service.schemas.register.stored_warnings import UPSTREAM_DOUBT
from service.store import records

REFERENCES = "the laboratory's references"
_ID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")

# What a warning says in place of another owner's range, dates or findings.
WITHHELD = {
    "reference_extrapolated": "one of the laboratory's references was used outside its calibrated range",
    "reference_expired": "one of the laboratory's references was used after its calibration had expired",
    "reference_not_yet_valid": "one of the laboratory's references was used before the day of its calibration",
    "allowance_cancelled": "a large allowance of one of the laboratory's references has cancelled: any change in "
    "that reference appears here as this instrument's",
    UPSTREAM_DOUBT: "the result rests on one of the laboratory's references whose value or uncertainty is in doubt",
}
_STAFF_ONLY = ("similar_serial", "owner_assumed")  # they tell of another owner's instrument, or of an earlier owner

Model = TypeVar("Model", bound=BaseModel)


def as_staff(lab: Lab) -> Lab:
    """For computing a customer's own record again, which needs the records that it cites. `conceal` the result."""
    return replace(lab, caller=lab.caller.model_copy(update={"owner": None}))


def conceal(lab: Lab, answer: Model) -> Model:
    """The answer as the caller may see it. Every number in it stays true."""
    if lab.caller.owner is None:
        return answer
    return answer.model_validate_json(conceal_json(lab, answer.model_dump_json()))


def conceal_json(lab: Lab, text: str) -> str:
    """Merge others' budget lines into one, drop their ids from `cites`, and reword warnings that name them."""
    if lab.caller.owner is None:
        return text
    with lab.read() as connection:
        own = records.owned_by(connection, set(_ID.findall(text)), lab.caller.owner)

    def concealed(fields: dict[str, Any]) -> dict[str, Any]:
        if fields.get("budget"):
            fields["budget"] = _merged(fields["budget"], own)
        if fields.get("cites"):
            fields["cites"] = [id for id in fields["cites"] if id in own]
        if fields.get("warnings"):
            reworded = [_reworded(each, own) for each in fields["warnings"] if each["code"] not in _STAFF_ONLY]
            fields["warnings"] = [each for i, each in enumerate(reworded) if each not in reworded[:i]]
        return fields

    return json.dumps(json.loads(text, object_hook=concealed), ensure_ascii=False, separators=(",", ":"))


def _reworded(warning: dict[str, Any], own: set[str]) -> dict[str, Any]:
    def blanked(text: str) -> str:
        return _ID.sub(lambda id: id[0] if id[0] in own else "(withheld)", text)

    message, advice = blanked(warning["message"]), warning["advice"] and blanked(warning["advice"])
    if message != warning["message"] and warning["code"] in WITHHELD:
        message, advice = WITHHELD[warning["code"]], None
    return warning | {"message": message, "advice": advice}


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
