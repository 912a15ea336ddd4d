"""What a certificate states about itself and about the job: its standing, traceability, doubts and notes."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from service.certificates import rounding
from service.certificates.symbols import with_unit
from service.certificates.view import Issue, Run, View
from service.metrology.thermometry.assigned import ASSIGNED_POINTS
from service.metrology.thermometry.its90 import FIXED_POINTS
from service.schemas.base import Notice

VALIDITY = (
    "The results relate only to the item calibrated, at the time and under the conditions of the calibration. "
    "This certificate may be reproduced only in full, unless the laboratory approves otherwise."
)
SCALES = {"ITS-90": "International Temperature Scale of 1990 (ITS-90)", "thermodynamic": "Thermodynamic temperature"}
SCOPE_MARK = "*"

_IN_A_METRE = {"mm": 1e3, "µm": 1e6}
_SETUP_DIGITS = 6  # of a length or an emissivity that may have been computed
_OPENS_WITH_A_LABEL = ("suspect_point", "chi_squared_failed")  # which is the user's, and keeps its case
_EXPONENT = re.compile(r"(?<=[ (])(-?\d(?:\.\d+)?)e([+-]\d+)(?![\w-])")
_IN_PRINT = (
    (r"(?<=\d )deg([CF])\b", r"°\1"),
    (r"(?<=[ (])-(?=\d)", "−"),
    (r"(?<![\d.])\b(1 \w+)\(s\)(?! lie)", r"\1"),
    (r"\b((?!1 )\d+ \w+)\(s\)", r"\1s"),
)


class Doubt(NamedTuple):
    """A doubt as it is printed, with the signatory's reason for issuing all the same."""

    finding: str
    acknowledgement: str | None


def authenticity(issue: Issue) -> str:
    if issue.is_draft:
        return "This is a draft. It has no number and no signature, and is not a certificate."
    if issue.signer is None:
        return "The digital calibration certificate is unsigned: it carries no electronic signature."
    return f"The digital calibration certificate and its PDF carry the electronic signature of {issue.signer}."


def amendment(view: View) -> str | None:
    if view.request.replaces is None or view.replaces is None:
        return None
    return f"This certificate replaces certificate {view.replaces.number}. Reason: {view.request.replaces.reason}"


def accreditation(view: View) -> str | None:
    stated = view.accreditation
    return f"Accredited by {stated.body}, registration {stated.number}" if stated else None


def is_partly_outside_scope(view: View) -> bool:
    """Whether any point or row is marked."""
    points = [point for run in view.runs for point in run.points]
    return any(view.outside_scope([*points, *view.tabulation.table.rows]))


def outside_scope(marked: str) -> str:
    return f"Results marked {marked} are outside the laboratory's scope of accreditation."


def adjustment(view: View) -> str | None:
    """Nothing is said where the calibration does not say."""
    if view.calibration.adjusted is None:
        return None
    if not view.calibration.adjusted:
        return "No adjustment was made." + ("" if view.as_found else " The results hold as found and as left.")
    if view.as_found:
        return "The instrument was adjusted. Results are given as found and as left."
    return "The instrument was adjusted. The results are as left, and none as found are available."


def run_title(view: View, run: Run) -> str | None:
    """A single series needs none."""
    if view.as_found is None:
        return None
    title, when = ("As found", "before") if run is view.as_found else ("As left", "after")
    return f"{title}, {when} adjustment" if view.calibration.adjusted else title


def calibrated_range(view: View) -> str:
    """An end that was measured has its own digits, but no more than its point's uncertainty supports."""
    run, shown = view.as_left, view.display.reference
    u = dict(zip((point.reference for point in run.points), run.uncertainties, strict=True))
    ends = (rounding.trimmed(shown(end), u.get(end, 0.0) * shown.scale) for end in view.calibration.range)
    span = " to ".join(dict.fromkeys(with_unit(str(rounding.printed(end)), shown.symbol) for end in ends))
    return f"{span}, as expected readings" if view.calibration.radiation else span


def radiation(view: View) -> list[tuple[str, str]]:
    """What another laboratory needs to repeat the calibration of a radiation thermometer."""
    setup, shown = view.calibration.radiation, view.display.reference
    if setup is None:
        return []

    def length(metres: float, unit: str) -> str:
        return with_unit(float(rounding.significant(metres * _IN_A_METRE[unit], _SETUP_DIGITS)), unit)

    def temperature(value: float | None) -> str | None:
        return None if value is None else with_unit(round(shown(value), 2), shown.symbol)

    if setup.shortest and setup.longest:
        band = f"{length(setup.shortest, 'µm')} to {length(setup.longest, 'µm')}"
    else:
        band = f"{length(setup.wavelength, 'µm')}, with a standard deviation of {length(setup.sigma, 'µm')}"
    stated = {
        "Spectral band": band,
        "Emissivity setting": rounding.in_words(setup.setting),
        "Distance to the source": length(setup.distance, "mm") if setup.distance else "Not stated",
        "Source diameter": length(setup.source_diameter, "mm") if setup.source_diameter else "Not stated",
        "Source emissivity": rounding.in_words(round(setup.emissivity, _SETUP_DIGITS)) if setup.emissivity else None,
        "Reflected surroundings": temperature(setup.surroundings),
        "Detector temperature": temperature(setup.detector),
    }
    return [(name, text) for name, text in stated.items() if text]


def traceability(view: View) -> list[str]:
    sentences = [view.request.traceability] if view.request.traceability else []
    assigned = [name for name in view.fixed_points if _has_assigned_value(name, view)]
    if defined := [name for name in view.fixed_points if name not in assigned]:
        sentences.append(f"The results are traceable to ITS-90 through its {_fixed_points(defined)}.")
    if assigned:
        sentences.append(
            f"The results are traceable to the thermodynamic temperatures assigned to the {_fixed_points(assigned)} "
            "(Woolliams et al. 2016)." + " Those values are taken as uncorrelated." * (len(assigned) > 1)
        )
    sentences += [
        f"{each.title}: calibrated at the {_fixed_points(each.fixed_points)}."
        for each in view.chain
        if each.fixed_points
    ]
    if view.request.withhold_upstream and view.chain:
        sentences.append("Only the references that were used directly are named.")
    has_standard = any(each.instrument or each.is_withheld for each in view.chain)
    return sentences or ([] if has_standard else ["No reference standard is stated for this calibration."])


def doubts(view: View) -> list[Doubt]:
    """The warnings that the value or its uncertainty may be wrong."""
    reasons = {each.code: f"Acknowledged by the laboratory: {each.reason}" for each in view.request.acknowledgements}
    return [Doubt(_sentence(view, each), reasons.get(each.code)) for each in view.doubts]


def notes(view: View) -> list[str]:
    """The other warnings that bear on the result."""
    return [_sentence(view, each) for each in view.warnings if each.severity == "note"]


def _has_assigned_value(name: str, view: View) -> bool:
    """A point that ITS-90 defines has its assigned value only on the thermodynamic scale."""
    return name in ASSIGNED_POINTS and (name not in FIXED_POINTS or view.scale == "thermodynamic")


def _fixed_points(names: Sequence[str]) -> str:
    *others, last = names
    return f"fixed points {', '.join(others)} and {last}" if others else f"fixed point {last}"


def _sentence(view: View, warning: Notice) -> str:
    """A warning is written for a program's user. A customer gets it in print, and a reference by its name."""
    text = warning.message
    text = _EXPONENT.sub(lambda found: f"{found[1]}\u00a0×\u00a010{rounding.superscript(str(int(found[2])))}", text)
    for pattern, printed in _IN_PRINT:
        text = re.sub(pattern, printed, text)
    for each in view.chain:
        if each.instrument:
            text = text.replace(f"the calibration {each.id}", f"calibration {each.id}")
            text = text.replace(f"calibration {each.id}", f"the calibration of {each.title}")
    opens_with_a_label = warning.code in _OPENS_WITH_A_LABEL and not text.startswith(("point ", "the "))
    opens_with_a_symbol = not text[0].isascii()
    return (text if opens_with_a_label or opens_with_a_symbol else text[0].upper() + text[1:]) + "."
