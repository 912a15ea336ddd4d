"""Values with their units and uncertainties, as D-SI elements."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from service.certificates.dcc.elements import Element, dcc, listed, si, words
from service.certificates.dcc.units import to_dsi
from service.certificates.view import Departure, View, probabilities
from service.metrology.curves.axes import Affine
from service.schemas.values.tables import Row

Numbers = Sequence[float]

_FAHRENHEIT, _FAHRENHEIT_DIFFERENCE = to_dsi("degF"), "|delta_degF"
REGION_PROBABILITY = 0.95  # of the ellipsoid that goes with a covariance matrix


@dataclass(frozen=True)
class Spread:
    """Standard uncertainties. With `factors` they are stated as expanded ones."""

    u: Numbers
    factors: Numbers = ()
    probabilities: Numbers = ()
    normal: bool = True

    @classmethod
    def expanded(cls, results: Sequence[Departure | Row]) -> "Spread":
        """Each with its coverage factor, and the probability that this gives."""
        u, factors = [each.u for each in results], [each.k for each in results]
        return cls(u, factors, probabilities(results), not any(each.dof for each in results))

    def element(self, scale: float) -> Element:
        if not self.factors:
            inner = si.standardMUXMLList(si.valueStandardMUXMLList(listed(u * scale for u in self.u)))
        else:
            inner = si.expandedMUXMLList(
                si.valueExpandedMUXMLList(listed(k * u * scale for k, u in zip(self.factors, self.u, strict=True))),
                si.coverageFactorXMLList(" ".join(_decimal(k) for k in _once(self.factors))),
                si.coverageProbabilityXMLList(" ".join(_decimal(round(p, 6)) for p in _once(self.probabilities))),
                si.distributionXMLList("normal" if self.normal else "student-t"),
            )
        return si.measurementUncertaintyUnivariateXMLList(inner)


@dataclass
class Quantities:
    """Writes a value beside its SI form, and notes each unit that needs a definition."""

    view: View
    outside_si: dict[str, str] = field(default_factory=dict)

    def unit(self, *units: str | None) -> str:
        """The product of these units, in D-SI. Within a product, a temperature is a difference and has no offset."""
        written = to_dsi(*units)
        if written == _FAHRENHEIT and len(units) > 1:
            written = _FAHRENHEIT_DIFFERENCE
        if written.startswith("|"):
            self.outside_si.setdefault(written, self._definition(written, units))
        return written

    def column(
        self,
        name: str,
        ref_type: str | None,
        values: Numbers,
        unit: str,
        spread: Spread | None = None,
        difference: bool = False,
    ) -> Element:
        forms = [
            si.realListXMLList(
                si.valueXMLList(listed(_converted(value, change) for value in values)),
                si.unitXMLList(written),
                *([spread.element(change.scale)] if spread and any(spread.u) else []),
            )
            for written, change in self._forms(unit, difference)
        ]
        return _quantity(name, ref_type, forms)

    def single(self, name: str, ref_type: str | None, value: float, unit: str) -> Element:
        forms = [
            si.real(si.value(listed([_converted(value, change)])), si.unit(written))
            for written, change in self._forms(unit, False)
        ]
        return _quantity(name, ref_type, forms)

    def _forms(self, unit: str, difference: bool) -> list[tuple[str, Affine]]:
        """The SI form comes first."""
        own = (self.unit(unit, "1") if difference else self.unit(unit), Affine())
        if unit not in self.view.in_si or not (own[0].startswith("|") or own[0] in (r"\degreecelsius", r"\percent")):
            return [own]
        base, change = self.view.in_si[unit]
        return [(to_dsi(base), Affine(change.scale) if difference else change), own]

    def _definition(self, written: str, units: Sequence[str | None]) -> str:
        if written == _FAHRENHEIT_DIFFERENCE:
            return f"A temperature difference x in {written[1:]} is {5 / 9!r} x in K."
        if len(units) > 1 or units[0] not in self.view.in_si:
            return f"The unit {written[1:]}, as the laboratory states it."
        base, change = self.view.in_si[units[0] or ""]
        offset = f" + {change.offset!r}" if change.offset else ""
        return f"A value x in {written[1:]} is {change.scale!r} x{offset} in {base}."


def tokens(name: str, ref_type: str, cells: Sequence[str]) -> Element:
    """A column of words."""
    return dcc.quantity(words("name", name), dcc.charsXMLList(" ".join(map(token, cells))), refType=ref_type)


def token(text: str) -> str:
    """An item of an XML list, which may hold no space."""
    return "_".join(text.split())


def _quantity(name: str, ref_type: str | None, forms: list[Element]) -> Element:
    attributes = {"refType": ref_type} if ref_type else {}
    return dcc.quantity(words("name", name), si.hybrid(*forms) if len(forms) > 1 else forms[0], **attributes)


def _converted(value: float, change: Affine) -> float:
    """Without the noise that a conversion leaves in the last bits."""
    return value if change == Affine() else float(f"{change(value):.15g}")


def _once(numbers: Numbers) -> Numbers:
    """A list of one stands for all."""
    return numbers[:1] if len(set(numbers)) == 1 else numbers


def _decimal(number: float) -> str:
    """The schema refuses an exponent here."""
    return f"{number:.15f}".rstrip("0").rstrip(".")


def region_factor(dimensions: int, dof: float) -> float:
    """The coverage factor of the ellipsoid: from χ² (JCGM 102, 6.5.3), or F for a finite ν."""
    from scipy.special import chdtri, fdtri

    if math.isinf(dof):
        return math.sqrt(chdtri(dimensions, 1 - REGION_PROBABILITY))
    return math.sqrt(dimensions * fdtri(dimensions, dof, REGION_PROBABILITY))
