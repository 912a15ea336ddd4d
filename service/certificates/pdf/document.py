"""The content of the PDF, as the templates take it."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from service.certificates import plots
from service.certificates.countries import country_name
from service.certificates.pdf import digits, equation_tables, images, result_tables, typesetting
from service.certificates.symbols import unit_symbol, with_unit
from service.certificates.view import Issue, Reference, Run, View
from service.certificates.wording import explanations, statements, verdicts
from service.metrology.algebra.typeset import formula
from service.schemas.certifying.laboratory import Laboratory, Party

Content = dict[str, Any]

_PLACES = {"laboratory": "At the laboratory", "customer": "At the customer's site", "other": None}


@dataclass(frozen=True)
class Manuscript:
    """All of a PDF that does not depend on its number."""

    template: str
    content: Content
    images: dict[str, str]
    verification_url: str | None

    def typeset(self, issue: Issue, dcc: bytes, fonts: Path | None) -> bytes:
        """The PDF, with this DCC attached. `fonts` is a folder of further fonts."""
        sha256 = hashlib.sha256(dcc).hexdigest()
        files = self.images | {"dcc.xml": dcc.decode()}
        if not issue.is_draft:
            files["qr.svg"] = images.qr_code(images.qr_text(issue.number, sha256, self.verification_url))
        content = self.content | {
            "number": issue.number,
            "draft": issue.is_draft,
            "issued_on": issue.at.date().isoformat(),
            "authenticity": statements.authenticity(issue),
            "attachment": f"{file_stem(issue.number)}.xml",
            "sha256": sha256,
            "verification_url": self.verification_url,
            "files": list(files),
        }
        return typesetting.typeset(self.template, content, files, fonts, issue.at)


def file_stem(number: str) -> str:
    """The name of a certificate's files."""
    return number.replace("/", "-")


def manuscript(view: View) -> Manuscript:
    """The tables, plots and sentences of the form that the request chose."""
    request = view.request
    has_equation = request.form == "full" or request.annex
    content = _front(view) | {
        "runs": [_run(view, run) for run in view.runs],
        "points_meaning": explanations.points_meaning(view),
        "points_have_u": bool(view.as_left.uncertain_departures),
        "coverage": explanations.coverage(view),
        "rule": view.conformity and verdicts.decision_rule(view, view.conformity),
        "judged_against": view.conformity and verdicts.judged_against(view.conformity.rule),
        "guarded": bool(view.conformity and view.conformity.rule.guard_band),
        "table": result_tables.in_use(view, view.tabulation),
        "table_meaning": explanations.table_meaning(view),
        "marks_points": len(view.calibration.points) <= plots.MOST_MARKED,
        "needs_table": _needs_table(view),
        "fixed_points": _fixed_points(view),
        "allowances": [
            (each.name, each.formula and each.formula.typst, each.words) for each in explanations.allowances(view)
        ],
        "readout": _readout(view, has_equation),
        "equation": _equation(view) if has_equation else None,
    }
    files = images.logo(view.laboratory.logo) | (_plots(view) if request.form == "full" else {})
    return Manuscript(f"{request.form}.typ", content, files, view.laboratory.verification_url)


def require_printable(laboratory: Laboratory, fonts: Path | None) -> None:
    """Refuse particulars with which no certificate could be typeset."""
    files = images.logo(laboratory.logo)
    content = {"texts": list(typesetting.texts(laboratory.model_dump(exclude={"logo"}))), "files": list(files)}
    typesetting.typeset("letterhead.typ", content, files, fonts, datetime.now().astimezone())


def _front(view: View) -> Content:
    """All but the results."""
    request, accredited = view.request, view.accreditation
    is_marked = statements.is_partly_outside_scope(view)
    conditions = [
        (each.name, " to ".join(with_unit(value, each.level.unit) for value in each.values))
        for each in (*view.held, *view.conditions)
    ]
    return {
        "laboratory": _party(view.laboratory),
        "accreditation": statements.accreditation(view),
        "outside_scope": statements.outside_scope(statements.SCOPE_MARK) if is_marked else None,
        "amendment": statements.amendment(view),
        "changes": list(view.changes),
        "particulars": _particulars(view),
        "adjustment": statements.adjustment(view),
        "signatory": request.signatory,
        "statements": list(filter(None, [accredited and accredited.statement, statements.VALIDITY])),
        "procedure": view.procedure,
        "method": request.method,
        "conditions": statements.radiation(view) + conditions,
        "traceability": statements.traceability(view),
        "chain": [_reference(reference) for reference in view.chain],
        "doubts": statements.doubts(view),
        "notes": statements.notes(view),
        "remarks": request.remarks,
    }


def _party(party: Party) -> list[str]:
    address = party.address
    town = " ".join(filter(None, [address.post_code, address.city]))
    country = address.country and country_name(address.country)
    return [line for line in (party.name, address.street, town, country, party.email, party.phone) if line]


def _particulars(view: View) -> list[list[tuple[str, str]]]:
    """In groups, without what was not given."""
    request, item, place = view.request, view.instrument, view.request.place
    days = dict.fromkeys(filter(None, [request.started_on, view.calibration.performed_on]))
    groups: list[dict[str, object]] = [
        {
            "Item": item.name,
            "Manufacturer": item.manufacturer,
            "Type": item.model,
            "Serial number": item.serial,
            "Condition": request.item_condition,
        },
        {"Customer": "\n".join(_party(request.customer)), "Order number": request.order_number},
        {
            "Date of receipt": request.received_on,
            "Date of calibration": " to ".join(map(str, days)),
            "Place of calibration": place and ": ".join(filter(None, [_PLACES[place.kind], place.description])),
            "Calibrated range": statements.calibrated_range(view),
            "Temperature scale": view.scale and statements.SCALES[view.scale],
            "Recalibration due": view.valid_until,
        },
    ]
    return [[(name, str(value)) for name, value in group.items() if value] for group in groups]


def _reference(reference: Reference) -> Content:
    return {
        "title": reference.title,
        "direct": reference.direct,
        "performed_on": str(reference.performed_on or "–"),
        "number": reference.number,
        "issuer": reference.issuer,
        "id": reference.id,
    }


def _series_name(view: View, run: Run) -> str:
    return "as found" if run is view.as_found else "as left"


def _run(view: View, run: Run) -> Content:
    is_short, conformity = view.request.form == "short", run.conformity
    return {
        "title": statements.run_title(view, run),
        "name": _series_name(view, run),
        "points": result_tables.results(view, run) if is_short else result_tables.points(view, run),
        "verdict": conformity and verdicts.verdict(conformity),
        "failed": bool(conformity and conformity.outcome not in ("pass", "no_verdict")),
        "has_unjudged": bool(conformity and any(each.outcome == "no_verdict" for each in conformity.decisions)),
        "decisions": result_tables.decisions(view, run, conformity) if conformity and not is_short else None,
    }


def _needs_table(view: View) -> bool:
    """Whether the short form has the table: it does unless the corrections at the points say all."""
    run, rows = view.as_left, view.tabulation.table.rows
    has_corrections = run.judged == "error" and len(run.uncertain_departures) == len(run.points)
    only_rows_are_marked = any(view.outside_scope(rows)) and not any(view.outside_scope(run.points))
    is_referred_to = only_rows_are_marked or any(row.extrapolated for row in rows)  # by the first page, or by a note
    return bool(view.request.table) or is_referred_to or not has_corrections


def _fixed_points(view: View) -> Content | None:
    if view.at_fixed_points is None:
        return None
    return {
        "meaning": explanations.fixed_points_meaning(view),
        "table": result_tables.in_use(view, view.at_fixed_points),
    }


def _readout(view: View, has_equation: bool) -> Content | None:
    """Some readouts take the equation's own parameters, so those stand here too unless the equation is printed."""
    equation = view.curve.equation
    readout = view.model.readout(equation)
    if readout is None:
        return None
    values = digits.readout_values(view.tabulation, view.display, readout)
    tables = [equation_tables.coefficients(readout.parameters, values)]
    definitions = [
        formula(name, definition).typst
        for name, definition in zip(readout.names, readout.definitions, strict=True)
        if definition not in equation.names
    ]
    if definitions and not has_equation:
        own = digits.retypable(view.tabulation, view.display).values
        tables.append(equation_tables.coefficients(equation.parameters, own))
    return {"title": readout.title, "definitions": definitions, "tables": tables}


def _equation(view: View) -> Content:
    curve, units, spectrum = view.curve, view.calibration.units, view.spec.spectrum()
    retyped = digits.retypable(view.tabulation, view.display)
    reference, reading = (unit_symbol(each) or "1" for each in (units.reference, units.reading))
    is_converted = view.display.reference.converts or view.display.reading.converts
    return {
        "title": "Equation" if view.model.is_users_own else view.calibration.model.title,
        "evaluation": explanations.evaluation(view),
        "units": f"Here references are in {reference}, and readings in {reading}." if is_converted else None,
        "formulas": [vars(each) for each in curve.equation.formulas],
        "breakable": not view.model.is_users_own,
        "parameters": equation_tables.parameters(curve.equation.parameters, retyped.values, curve.parameters.u),
        "covariance": equation_tables.covariance(curve.equation.names, retyped.covariance),
        "is_sparse": len(curve.parameters) > equation_tables.LARGEST_TRIANGLE,
        "reproduces": retyped.reproduces,
        "has_responsivity": spectrum is not None,
        "responsivity": spectrum and equation_tables.responsivity(spectrum),
    }


def _plots(view: View) -> dict[str, str]:
    """A single point has nothing to plot."""
    calibration, display = view.calibration, view.display
    tabulated = calibration.model_copy(update={"table": view.tabulation.table})
    drawn = {}
    if len(view.tabulation.table.rows) > 1 or view.curve.range[0] < view.curve.range[1]:
        drawn["uncertainty.svg"] = plots.draw(tabulated, view.tabulation.curve, "uncertainty", display=display)
    if plots.has_residuals(calibration):
        drawn["residuals.svg"] = plots.draw(calibration, None, "residuals", display=display)
    for run in view.runs:
        if run.conformity and len(run.points) > 1:
            drawn[f"{_series_name(view, run)}.svg"] = plots.draw_conformity(calibration, run.conformity, display)
    return {name: svg.decode() for name, svg in drawn.items()}
