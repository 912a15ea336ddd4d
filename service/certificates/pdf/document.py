"""The certificate as PDF/A-3, with its DCC attached.

Users' text reaches the template only as JSON strings, which Typst never reads as markup. What the template
does evaluate is the maths of `typeset`, made from a parsed expression.
"""

import base64
import io
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from service.certificates import plots, wording
from service.certificates.countries import country_name
from service.certificates.pdf import digits, tables
from service.certificates.rounding import in_words
from service.certificates.view import Issue, Reference, View
from service.errors import InvalidInput, Unavailable
from service.schemas.certificates import Level
from service.schemas.laboratory import Laboratory, Logo, Party

_PLACES = {"laboratory": "At the laboratory", "customer": "At the customer's site", "other": None}
_LARGEST_LOGO = 4_000  # pixels on a side


@dataclass(frozen=True)
class Manuscript:
    """All of a PDF that does not depend on its number, which is most of the work."""

    content: dict[str, Any]
    images: dict[str, bytes]

    def typeset(self, issue: Issue, dcc: bytes, fonts: Path | None) -> bytes:
        content = self.content | {
            "number": issue.number,
            "draft": issue.is_draft,
            "issued_on": issue.at.date().isoformat(),
            "authenticity": wording.authenticity(issue),
            "attachment": f"{file_stem(issue.number)}.xml",
        }
        return _compile("certificate.typ", content, self.images | {"dcc.xml": dcc}, fonts, issue.at)


def file_stem(number: str) -> str:
    return number.replace("/", "-")


def manuscript(view: View) -> Manuscript:
    request, calibration, conformity = view.request, view.calibration, view.conformity
    retyped, unit = digits.retypable(view), calibration.units.reference
    tabulated = calibration.model_copy(update={"table": view.tabulation.table})
    images = _logo(view.laboratory.logo)
    images["uncertainty.svg"] = plots.draw(tabulated, view.tabulation.curve, "uncertainty")
    if plots.has_residuals(calibration):
        images["residuals.svg"] = plots.draw(calibration, None, "residuals")
    if conformity:
        images["errors.svg"] = plots.draw_conformity(conformity.decisions, unit)
    content = {
        "laboratory": _party(view.laboratory),
        "images": list(images),
        "accreditation": wording.accreditation(view),
        "amendment": wording.amendment(view),
        "particulars": _particulars(view),
        "signatory": request.signatory,
        "statements": [
            *filter(None, [view.laboratory.accreditation and view.laboratory.accreditation.statement]),
            f"{wording.SCOPE} {wording.REPRODUCTION}",
        ],
        "method": request.method,
        "conditions": [(name, _level(level)) for name, _, level in view.conditions],
        "traceability": wording.traceability(view),
        "chain": [_reference(reference) for reference in view.chain],
        "model": "Equation" if view.spec.type == "expression" else calibration.model.title,
        "formulas": [vars(formula) for formula in view.curve.equation.formulas],
        "breakable": view.spec.type != "expression",
        "evaluation": wording.evaluation(view),
        "parameters": tables.parameters(view, retyped),
        "covariance": tables.covariance(view, retyped),
        "reproduces": retyped.reproduces,
        "responsivity": view.spec.type == "planck-integral" and tables.responsivity(view),
        "points": tables.points(view),
        "points_meaning": wording.points_meaning(view),
        "table": tables.uncertainties(view),
        "table_meaning": wording.table_meaning(view),
        "coverage": wording.coverage(view),
        "allowances": [(each.name, wording.allowance(each, unit)) for each in view.allowances],
        "conformity": conformity
        and {
            "verdict": wording.verdict(conformity),
            "passed": conformity.outcome == "pass",
            "guarded": conformity.rule.guard_band > 0,
            "rule": wording.decision_rule(conformity.rule, unit),
            "table": tables.decisions(view, conformity),
        },
        "notes": wording.notes(view),
        "remarks": request.remarks,
    }
    return Manuscript(content, images)


def require_printable(laboratory: Laboratory, fonts: Path | None) -> None:
    """Refuse particulars with which no certificate could be typeset."""
    images = _logo(laboratory.logo)
    texts = list(_texts(laboratory.model_dump(exclude={"logo"})))
    _compile("letterhead.typ", {"texts": texts, "images": list(images)}, images, fonts, datetime.now().astimezone())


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
            "Calibrated range": wording.calibrated_range(view),
            "Recalibration due": view.valid_until,
        },
    ]
    return [[(name, str(value)) for name, value in group.items() if value] for group in groups]


def _level(level: Level) -> str:
    values = (value for value in (level.value, level.min, level.max) if value is not None)
    return " to ".join(wording.with_unit(in_words(value), level.unit) for value in values)


def _reference(reference: Reference) -> dict[str, Any]:
    return {
        "title": reference.title,
        "direct": reference.direct,
        "performed_on": str(reference.performed_on or "–"),
        "number": reference.number,
        "issuer": reference.issuer,
        "id": reference.id,
    }


def _logo(logo: Logo | None) -> dict[str, bytes]:
    """In RGB, as PDF/A wants it, and within an SVG, since Typst takes only text from memory."""
    if logo is None:
        return {}
    from PIL import Image, ImageOps

    try:
        data = base64.b64decode("".join(logo.data.split()), validate=True)
        with Image.open(io.BytesIO(data), formats=[logo.media_type.removeprefix("image/")]) as opened:
            if max(opened.size) > _LARGEST_LOGO:
                raise InvalidInput(f"the logo is larger than {_LARGEST_LOGO} pixels on a side", pointer="/logo/data")
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except (ValueError, OSError, SyntaxError, Image.DecompressionBombError):
        raise InvalidInput(f"the logo is not {logo.media_type} in base64", pointer="/logo/data") from None
    image.thumbnail((900, 400))  # over 450 dpi as it is printed
    image.save(png := io.BytesIO(), "PNG", icc_profile=None)
    size, address = f'width="{image.width}" height="{image.height}"', base64.b64encode(png.getvalue()).decode()
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="data:image/png;base64,{address}"/></svg>'
    return {"logo.svg": svg.encode()}


def _compile(template: str, content: dict[str, Any], data: dict[str, bytes], fonts: Path | None, at: datetime) -> bytes:
    import typst

    sources: Any = data | {
        "main.typ": _template(template),
        "parts.typ": _template("parts.typ"),
        "content.json": json.dumps(content).encode(),
    }
    try:
        pdf = typst.compile(sources, font_paths=_fonts(fonts), pdf_standards="a-3b", timestamp=int(at.timestamp()))
    except typst.TypstError as error:
        raise _refusal(error.message, content) from error
    assert isinstance(pdf, bytes)
    return pdf


def _refusal(message: str, content: dict[str, Any]) -> InvalidInput:
    missing = re.search(r'the text `"(.+?)"` could not be displayed', message)
    if missing is None:
        return InvalidInput(f"the certificate cannot be typeset as PDF/A: {message}", code="unprintable")
    letters = re.sub(r"\\u\{(\w+)\}", lambda escape: chr(int(escape[1], 16)), missing[1])
    within = next((f" in {text[:80]!r}" for text in _texts(content) if letters in text), "")
    return InvalidInput(
        f"no font has {letters!r} (U+{ord(letters[0]):04X}){within}; "
        "put a font that has it into the folder that CALCHAIN_FONTS_PATH names, and restart the service",
        code="missing_font",
    )


def _texts(content: object) -> Iterator[str]:
    if isinstance(content, str):
        yield content
    elif isinstance(content, dict | list | tuple):
        for part in content.values() if isinstance(content, dict) else content:
            yield from _texts(part)


@cache
def _template(name: str) -> bytes:
    return (files(__package__) / "templates" / name).read_bytes()


@cache
def _fonts(folder: Path | None) -> Any:
    import typst

    if folder is not None and not folder.is_dir():
        raise Unavailable("CALCHAIN_FONTS_PATH does not name a folder", code="invalid_setting")
    return typst.Fonts(font_paths=[str(folder)] if folder else [])
