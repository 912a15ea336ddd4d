"""The wrong results that calchain has corrected, and how to recognise a stored record that each may concern.

To add one, write its test of a `Stored` record and give it a row in `CORRECTIONS`. If the last release stored the
present `archive.FORMAT_VERSION`, raise that, so that records from before the correction can be told from later ones.
"""

import base64
import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from service.lab import units
from service.lab.context import Lab
from service.lab.records import archive, documents, results
from service.lab.records.archive import Record
from service.lab.records.results import Calibrated, Measured
from service.metrology.fitting.pooling import FEW_DOF
from service.metrology.models.sakuma_hattori import has_pole
from service.schemas.computing.calibrations import Calibration
from service.schemas.register.history import KnownCorrection
from service.spellings import standard_spelling
from service.store import records

_MISREAD = re.compile(r"[CFGck]|pH|Nm|mil|pa|ma|Pas|deg [CF]|degRe|.*(?:RH|rp[ms]|revolution|turn|cycle|rad/|deg/).*")
_NUMBER_TIMES_NUMBER = re.compile(r"\d\s*\*\s*\(?\s*\d")


@dataclass(frozen=True, eq=False)
class Stored:
    """A record as it was stored, with what the tests below ask of it."""

    lab: Lab
    record: Record
    certificates: Sequence[Any]  # the requests of those that have not been replaced

    @cached_property
    def request(self) -> dict[str, Any]:
        request: dict[str, Any] = json.loads(archive.document(self.lab, self.record.id, "request"))
        return request

    @cached_property
    def fitted(self) -> Calibration | None:
        """The answer, if it is that of a fit."""
        answer = documents.record_answer(self.lab, self.record)
        return answer if isinstance(answer, Calibration) and answer.fit else None

    def is_fit(self, *, by: Sequence[str] = (), of: str | None = None) -> bool:
        """Whether it is a fit of that model, and one with redundant points by one of those methods."""
        if self.fitted is None or self.fitted.fit is None or of not in (None, self.fitted.model.type):
            return False
        return not by or (self.fitted.fit.method in by and self.fitted.fit.dof > 0)

    def stated(self, *fields: str) -> list[Any]:
        """What the request gives for these fields, at any depth."""
        return _values(self.request, fields)

    def units(self) -> Iterator[str]:
        """Its own, and those of the records that it cites."""
        yield from self.stated("unit")
        for id in (self.record.id, *documents.record_answer(self.lab, self.record).cites):
            result = results.result(self.lab, archive.find(self.lab, id))
            if isinstance(result, Measured):
                yield from filter(None, result.units)
            else:
                yield from (result.units.reference, result.units.reading)


def _values(node: Any, fields: Sequence[str]) -> list[Any]:
    if isinstance(node, dict):
        own = [node[field] for field in fields if node.get(field) is not None]
        return own + _values(list(node.values()), fields)
    return [value for child in node for value in _values(child, fields)] if isinstance(node, list) else []


def _weighted_by_few_repeats(stored: Stored) -> bool:
    dofs = [*stored.stated("dof"), *(len(each) - 1 for each in stored.stated("observations"))]
    return stored.is_fit(by=("wls", "gls")) and any(dof < FEW_DOF for dof in dofs)


def _gls_with_relative_terms(stored: Stored) -> bool:
    return stored.is_fit(by=("gls",)) and any(stored.stated("u_rel", "factors", "calibration"))


def _gls_with_scatter(stored: Stored) -> bool:
    return stored.is_fit(by=("gls",)) and any(each != "inputs" for each in stored.stated("uncertainty_from"))


def _gls_of_an_sprt(stored: Stored) -> bool:
    return stored.is_fit(by=("gls",), of="its90-sprt")


def _has_a_point_just_below_zero(stored: Stored) -> bool:
    result = results.result(stored.lab, stored.record)
    if not (stored.is_fit(of="callendar-van-dusen") and isinstance(result, Calibrated) and result.model.axes.to_kelvin):
        return False
    return 263.15 <= result.model.axes.to_kelvin(result.curve.range[0]) < 273.15  # −10 °C to 0 °C


def _has_a_pole(stored: Stored) -> bool:
    if stored.fitted is None or not stored.is_fit() or "schreiber" not in stored.stated("variant"):
        return False
    kelvin = units.conversion(stored.fitted.units.reference, "K")(np.array(stored.fitted.range))
    return has_pole(np.array([each.value for each in stored.fitted.parameters]), kelvin)


def _has_a_misread_unit(stored: Stored) -> bool:
    return any(standard_spelling(unit) != unit or _MISREAD.fullmatch(unit) for unit in stored.units())


def _is_a_foreign_dcc(stored: Stored) -> bool:
    return "dcc" in stored.request and b"calchain_sensitivities" not in base64.b64decode(stored.request["dcc"])


def _certifies_a_misread_unit(stored: Stored) -> bool:
    stated = [*stored.request.get("units", {}).values(), *_values(list(stored.certificates), ["unit"])]
    return any(map(_MISREAD.fullmatch, stated))


def _multiplies_two_numbers(stored: Stored) -> bool:
    return any(map(_NUMBER_TIMES_NUMBER.search, _values(stored.request.get("model"), ["expression"])))


class _Row(NamedTuple):
    code: str
    corrected_in: int  # the first format whose records are free of the fault
    concerns: Callable[[Stored], bool]
    description: str
    of_certificates: bool = False  # the record itself is right, and comes out again as it was


CORRECTIONS = (
    _Row(
        "pooled_weights",
        2,
        _weighted_by_few_repeats,
        "Each point was weighted by the scatter of its own few repeats, which made u too small.",
    ),
    _Row(
        "gls_relative_terms",
        2,
        _gls_with_relative_terms,
        "`gls` took relative uncertainties at the observed values, so that a shared one pulled the curve low.",
    ),
    _Row(
        "gls_scatter",
        2,
        _gls_with_scatter,
        "`gls` scaled the uncertainty that the points share by their scatter.",
    ),
    _Row(
        "gls_triple_point",
        2,
        _gls_of_an_sprt,
        "`gls` let other points move an SPRT's R_tpw, and points above aluminium its a, b and c.",
    ),
    _Row(
        "callendar_van_dusen_c",
        2,
        _has_a_point_just_below_zero,
        "A point between −10 °C and 0 °C switched on the coefficient C, which such a point cannot fix.",
    ),
    _Row(
        "schreiber_pole",
        2,
        _has_a_pole,
        "Schreiber's form was fitted with a pole among the points, near which the curve and its u are far out.",
    ),
    _Row(
        "unit_misread",
        2,
        _has_a_misread_unit,
        "A unit was misread or wrongly converted, such as rpm against Hz, or C as the coulomb.",
    ),
    _Row(
        "dcc_misread",
        2,
        _is_a_foreign_dcc,
        "A DCC from other software was misread: the units of its covariance, a k from Student's t, its points' "
        "covariance, repeated points or its validity were ignored, or u fell below what it states.",
    ),
    _Row(
        "dcc_unit",
        2,
        _certifies_a_misread_unit,
        "A DCC issued before the upgrade states a misread unit in SI, such as C as the coulomb or % RH as the henry.",
        of_certificates=True,
    ),
    _Row(
        "typeset_product",
        2,
        _multiplies_two_numbers,
        "A certificate issued before the upgrade may print a product of two numbers in its equation without its sign.",
        of_certificates=True,
    ),
)


def explaining(lab: Lab, record: Record, differs: bool) -> list[KnownCorrection]:
    """Those made since the record was stored that may explain why it `differs`, or that concern its certificates."""
    with lab.read() as connection:
        certificates = [json.loads(row["request"]) for row in records.unreplaced_certificates(connection, [record.id])]
    stored = Stored(lab, record, certificates)
    return [
        KnownCorrection(code=row.code, description=row.description, of_certificates=row.of_certificates)
        for row in CORRECTIONS
        if record.format_version < row.corrected_in
        and (certificates if row.of_certificates else differs)
        and row.concerns(stored)
    ]
