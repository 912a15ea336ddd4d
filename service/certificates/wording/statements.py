"""What a certificate states about itself and about the job: its standing, traceability, doubts and notes."""

import re
from typing import NamedTuple

from service.certificates import rounding
from service.certificates.symbols import with_unit
from service.certificates.view import Issue, Run, View
from service.metrology.thermometry.assigned import ASSIGNED_POINTS
from service.schemas.base import Notice

VALIDITY = (
    "The results relate only to the item calibrated, at the time and under the conditions of the calibration. "
    "This certificate may be reproduced only in full, unless the laboratory approves otherwise."
)
SCALES = {"ITS-90": "International Temperature Scale of 1990 (ITS-90)", "thermodynamic": "Thermodynamic temperature"}
SCOPE_MARK = "*"

_OPENS_WITH_A_LABEL = ("suspect_point", "chi_squared_failed")  # which is the user's, and keeps its case


class Doubt(NamedTuple):
    """A doubt as it is printed, with the signatory's reason for issuing all the same."""

    finding: str
    acknowledgement: str | None


def authenticity(issue: Issue) -> str:
    if issue.is_draft:
        return "This is a draft. It has no number and no signature, and is not a certificate."
    if issue.signer is None:
        return "The digital calibration certificate is unsigned: it carries no electronic signature."
    return f"The digital calibration certificate carries the electronic signature of {issue.signer}."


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
    """An end that was measured has the digits of its point."""
    shown, u = view.display.reference, {point.reference: point.u_reference for point in view.calibration.points}
    ends = (rounding.stated(shown(end), u.get(end, 0.0) * shown.scale) for end in view.calibration.range)
    return " to ".join(dict.fromkeys(with_unit(str(rounding.printed(end)), shown.symbol) for end in ends))


def radiation(view: View) -> list[tuple[str, str]]:
    """What another laboratory needs to repeat the calibration of a radiation thermometer."""
    setup, shown = view.calibration.radiation, view.display.reference
    if setup is None:
        return []

    def length(metres: float, factor: float, unit: str) -> str:
        return with_unit(str(rounding.printed(rounding.significant(metres * factor, 6).normalize())), unit)

    def temperature(value: float | None) -> str | None:
        return None if value is None else with_unit(round(shown(value), 2), shown.symbol)

    if setup.shortest and setup.longest:
        band = f"{length(setup.shortest, 1e6, 'µm')} to {length(setup.longest, 1e6, 'µm')}"
    else:
        band = f"{length(setup.wavelength, 1e6, 'µm')}, with a standard deviation of {length(setup.sigma, 1e6, 'µm')}"
    stated = {
        "Spectral band": band,
        "Emissivity setting": rounding.in_words(setup.setting),
        "Distance to the source": length(setup.distance, 1e3, "mm") if setup.distance else "Not stated",
        "Source diameter": length(setup.source_diameter, 1e3, "mm") if setup.source_diameter else "Not stated",
        "Source emissivity": rounding.in_words(round(setup.emissivity, 6)) if setup.emissivity else None,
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
    if view.request.withhold_upstream and view.chain:
        sentences.append("Only the references that were used directly are named.")
    return sentences or ([] if view.chain else ["No reference standard is stated for this calibration."])


def doubts(view: View) -> list[Doubt]:
    """The warnings that the value or its uncertainty may be wrong."""
    reasons = {each.code: f"Acknowledged by the laboratory: {each.reason}" for each in view.request.acknowledgements}
    return [Doubt(_sentence(each), reasons.get(each.code)) for each in view.doubts]


def notes(view: View) -> list[str]:
    """The other warnings that bear on the result."""
    return [_sentence(each) for each in view.warnings if each.severity == "note"]


def _has_assigned_value(name: str, view: View) -> bool:
    """Copper has one beside its value on ITS-90."""
    return name in ASSIGNED_POINTS and (name != "Cu" or view.scale == "thermodynamic")


def _fixed_points(names: list[str]) -> str:
    return f"fixed point{'s' * (len(names) > 1)} {', '.join(names)}"


def _sentence(warning: Notice) -> str:
    text = re.sub(r"(?<=\d )deg([CF])\b", r"°\1", warning.message)
    keeps_case = (warning.code in _OPENS_WITH_A_LABEL and not text.startswith(("point ", "the "))) or not text[
        0
    ].isascii()
    return (text if keeps_case else text[0].upper() + text[1:]) + "."
