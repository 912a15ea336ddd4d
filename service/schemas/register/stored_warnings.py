"""The warnings in a stored answer, and the doubts among them.

Answers of format 0001 have warnings without `severity` or `advice`, and get theirs as they are read. The rules for
that are a part of the format: the doubts kept beside each record were derived by them, and are audited against them.
"""

import json
from collections.abc import Callable

import numpy as np
from pydantic import BaseModel

from service.schemas.base import Notice

RequestText = Callable[[], str]
"""Fetches the stored request, which is seldom needed."""

UPSTREAM_DOUBT = "upstream_doubt"

_ALWAYS_DOUBTS = ("inputs_ignored", "scatter_unexplained", "linear_not_valid")
_MISFITS = ("chi_squared_failed", "suspect_point")
_DOUBT_LEVEL = 0.001  # of the χ² test

# How a message of format 0001 ends, where it ends in advice.
_ENDINGS = {
    "amplification": ". Add a point there, or use fewer parameters",
    "branch_assumed": "; give the `reading_range` to choose",
    "counted_twice": "; if they are the same uncertainties, state them only once",
    "inputs_ignored": ". `uncertainty_from: both` includes it",
    "linear_not_valid": "; use the Monte Carlo interval there",
    "mixed_units": "; give it a `unit` to convert it",
    "scatter_unexplained": ". Give each point its own uncertainty, or use `uncertainty_from: both`",
    "several_solutions": ". Give a `start` to choose",
    "suspect_point": "; check it",
}


class _Answer(BaseModel):
    warnings: list[Notice]


def completed(answer: str, request: RequestText) -> str:
    """The JSON of a stored answer, in which every warning has its severity and its advice. Messages are kept."""
    stored = _Answer.model_validate_json(answer).warnings
    if all("severity" in each.model_fields_set for each in stored):
        return answer
    warnings = [_completed(each, answer, request).model_dump() for each in stored]
    return json.dumps(json.loads(answer) | {"warnings": warnings}, ensure_ascii=False, separators=(",", ":"))


def own_doubts(answer: str, request: RequestText) -> list[str]:
    """What was found, for each doubt that a record did not inherit from those that it cites."""
    warnings = (_completed(each, answer, request) for each in _Answer.model_validate_json(answer).warnings)
    return [finding(each) for each in warnings if each.severity == "doubt" and each.code != UPSTREAM_DOUBT]


def finding(warning: Notice) -> str:
    """The message as a certificate prints it: without the advice in which one of format 0001 may end."""
    return warning.message.removesuffix(_ENDINGS.get(warning.code, ""))


def _completed(warning: Notice, answer: str, request: RequestText) -> Notice:
    if "severity" in warning.model_fields_set:
        return warning
    is_doubt = warning.code in _ALWAYS_DOUBTS or (warning.code in _MISFITS and _is_grave_misfit(answer, request))
    advice = warning.message.removeprefix(finding(warning)).lstrip(".; ")
    return warning.model_copy(update={"severity": "doubt" if is_doubt else "note", "advice": advice or None})


def _is_grave_misfit(answer: str, request: RequestText) -> bool:
    """An allowance is taken to cover a misfit where every residual lies within twice the table's u."""
    stored = json.loads(answer)
    p_value = (stored["fit"] or {}).get("p_value")
    if p_value is None or p_value >= _DOUBT_LEVEL:
        return False
    if not json.loads(request()).get("allowances"):
        return True
    references, u = np.array(sorted((row["reference"], row["u"]) for row in stored["table"]["rows"])).T
    return any(
        point["residual"] is None or abs(point["residual"]) > 2 * np.interp(point["reference"], references, u)
        for point in stored["points"]
    )
