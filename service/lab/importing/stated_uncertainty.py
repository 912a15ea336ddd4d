"""The uncertainty that a certificate states, and the rule that an import never gives less at those points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from service.errors import NoSolution
from service.lab.importing.imported import Imported
from service.metrology.arrays import Indices, Vector
from service.metrology.curves.curve import Curve
from service.metrology.limits import MAX_CORRELATED_POINTS
from service.metrology.uncertainty.budget import effective_dof, student_factors
from service.metrology.uncertainty.sources import Source
from service.metrology.uncertainty.structured import Estimates
from service.schemas.base import Notice
from service.schemas.computing.fits import Allowance, AllowanceEntry
from service.schemas.computing.importing import USUAL_PROBABILITY

# The places of an import's further sources, far beyond those that a fit hands out. Stored records have them.
SHORTFALL_PLACE, REPEATS_PLACE = 1_000_000, 1_000_001

_CERTIFICATE = "certificate "
_ROUNDED_NORMAL = {1.0: (0.68, 0.683, 0.6827), 2.0: (0.95, 0.954, 0.955, 0.9545), 3.0: (0.997, 0.9973)}
_AS_GOOD_AS_INFINITE = 1e4  # degrees of freedom: k is then within 0.02 % of the normal distribution's
_ROUNDING = 1e-7  # of an uncertainty
_SAME_REFERENCE = 1e-12  # of the largest: two that differ by less do so by rounding
_MOST_ROUNDS = 200


@dataclass(frozen=True, eq=False)
class Stated:
    """Standard uncertainties, with the degrees of freedom that give back the stated U at the stated probability."""

    u: Vector
    dof: Vector
    probability: Vector
    k: Vector  # as it is stated, or NaN

    @staticmethod
    def of(u: Vector, k: Vector, probability: Vector, dof: Vector | float = math.inf) -> "Stated":
        """`k` and `probability` are NaN where they are not stated."""
        probability = np.where((probability >= 0.5) & (probability < 1), probability, USUAL_PROBABILITY)
        implied = np.array([implied_dof(*pair) for pair in zip(k.tolist(), probability.tolist(), strict=True)])
        beyond_any_dof = np.where(implied == 1, np.maximum(k / _factors(probability, implied), 1), 1)
        return Stated(u * beyond_any_dof, np.minimum(implied, dof), probability, k)

    @staticmethod
    def exact(count: int) -> "Stated":
        return Stated(*(np.full(count, each) for each in (0.0, math.inf, USUAL_PROBABILITY, math.nan)))

    @staticmethod
    def joined(parts: Sequence["Stated"]) -> "Stated":
        return Stated(*np.hstack([(part.u, part.dof, part.probability, part.k) for part in parts]))

    @property
    def expanded(self) -> Vector:
        return self.u * _factors(self.probability, self.dof)

    @property
    def rounded_factors(self) -> list[tuple[float, float]]:
        """Each probability that stands for a round k, as "about 95 %" does for 2, with that k."""
        pairs = set(zip(self.probability.tolist(), self.k.tolist(), strict=True))
        return sorted((probability, k) for probability, k in pairs if probability in _ROUNDED_NORMAL.get(k, ()))

    def scaled(self, factors: Vector | float) -> "Stated":
        return replace(self, u=self.u * np.abs(factors))

    def take(self, rows: Indices) -> "Stated":
        return Stated(self.u[rows], self.dof[rows], self.probability[rows], self.k[rows])

    def plus(self, other: "Stated") -> "Stated":
        """In quadrature, with the Welch–Satterthwaite formula (GUM eq. G.2b)."""
        u = np.hypot(self.u, other.u)
        inverse = sum((each.u / np.where(u > 0, u, 1)) ** 4 / each.dof for each in (self, other))
        probability, k = np.where(self.u >= other.u, (self.probability, self.k), (other.probability, other.k))
        with np.errstate(divide="ignore"):
            return Stated(u, np.divide(1, inverse), probability, k)

    def correlated_parts(self) -> list[tuple[Vector, float]]:
        """The fewest sources, each common to all points, that give every point its u and its degrees of freedom.

        A source has one ν. Where the points differ, one with the least ν takes uᵢ (ν/νᵢ)^¼ (GUM eq. G.2b).
        """
        least = float(self.dof.min())
        if (self.dof == least).all():
            return [(self.u, least)]
        share = np.sqrt(least / self.dof)
        return [(self.u * np.sqrt(1 - share), math.inf), (self.u * np.sqrt(share), least)]


@lru_cache(maxsize=1024)
def implied_dof(k: float, probability: float, dimensions: int = 1) -> float:
    """The ν, at least 1, for which k² = n F(n, ν) at this probability. For one dimension that is Student's t.

    "k = 2, about 95 %" is the normal distribution with its probability rounded (EA-4/02, 5.1), and not ν = 60.
    """
    if math.isnan(k) or k <= 1 or (dimensions == 1 and probability in _ROUNDED_NORMAL.get(k, ())):
        return math.inf
    from scipy.optimize import brentq
    from scipy.special import fdtr

    def excess(dof: float) -> float:
        return float(fdtr(dimensions, dof, k * k / dimensions)) - probability

    if excess(_AS_GOOD_AS_INFINITE) <= 0:
        return math.inf
    return 1.0 if excess(1) >= 0 else float(brentq(excess, 1, _AS_GOOD_AS_INFINITE))


def source_name(certificate_number: str | None) -> str:
    """How budgets name a certificate's uncertainty. Stored records have it, and `is_stated` knows them by it."""
    return f"{_CERTIFICATE}{certificate_number}"


def is_stated(source: Source) -> bool:
    """Whether an import's source is a part of the uncertainty that its certificate states."""
    return source.name.startswith(_CERTIFICATE)


def dof_notices(stated: Stated) -> list[Notice]:
    if math.isinf(least := stated.dof.min()):
        return []
    message = (
        "its coverage factor is above that of a normal distribution at its probability, and is taken for "
        f"Student's t, with as few as {least:.3g} degrees of freedom"
    )
    return [Notice(code="dof_assumed", message=message)]


def tabulated(name: str, references: Vector, u: Vector, dof: float = math.inf) -> Allowance:
    """An allowance that is at least `u` at each of the references, which may repeat and come in any order."""
    order = np.argsort(references)
    starts = np.flatnonzero(np.diff(references[order], prepend=-np.inf) > _SAME_REFERENCE * np.abs(references).max())
    knots, largest = references[order][starts], np.maximum.reduceat(u[order], starts)
    if len(knots) > MAX_CORRELATED_POINTS:  # each knot that is kept covers the intervals on both sides
        kept = np.linspace(0, len(knots) - 1, MAX_CORRELATED_POINTS).astype(np.intp)
        after = np.maximum.reduceat(largest, kept)
        knots, largest = knots[kept], np.maximum(after, np.append(0, after[:-1]))
    freedom = dof if dof < math.inf else None
    if len(knots) == 1:
        return Allowance(name=name, u=float(largest[0]), dof=freedom)
    table = [AllowanceEntry(reference=at, u=size) for at, size in zip(knots.tolist(), largest.tolist(), strict=True)]
    return Allowance(name=name, table=table, dof=freedom)


def as_allowances(imported: Imported, references: Vector, stated: Stated, origin: str, name: str) -> Imported:
    """Gives a curve the certificate's uncertainty, fully correlated and with straight lines between its points."""
    parts = stated.correlated_parts()
    specs = [tabulated(name, references, u, dof) for u, dof in parts]
    return imported.allowing(specs, [Source(origin, i, i, name, "normal", dof) for i, (_, dof) in enumerate(parts)])


def at_least(imported: Imported, references: Vector, stated: Stated, origin: str, name: str) -> Imported:
    """Adds an allowance wherever u, or U at the stated probability, falls short of the certificate's.

    The allowance changes the effective degrees of freedom, and so k, which is why it is found by iteration.
    """
    imported = imported.changed(rounded_factors=stated.rounded_factors)
    source = _shortfall_source(imported.calibrated.curve, origin, name)
    added, raised = np.zeros(len(references)), imported
    for _ in range(_MOST_ROUNDS):
        found = raised.calibrated.curve.at_references(references).references
        wanted = np.maximum(stated.u, stated.expanded / _factors(stated.probability, effective_dof(found)))
        short = found.u < wanted * (1 - _ROUNDING)
        if not short.any():
            return raised if raised is imported else raised.noting(_raised(added, references, imported))
        added = np.sqrt(added**2 + np.where(short, wanted**2 - found.u**2, 0))
        raised = imported.allowing([tabulated(source.name, references, added, source.dof)], [source])
    raise NoSolution("the curve's uncertainty cannot be brought up to the certificate's")


def at_points(curve: Curve, references: Vector, sides: Sequence[Stated]) -> Stated:
    """The uncertainties of the references and of the readings together, in the unit of the reference."""
    of_references, of_readings = sides
    if not of_readings.u.any():
        return of_references
    return of_references.plus(of_readings.scaled(curve.at_references(references).slopes))


def both_ways(curve: Curve, references: Vector, readings: Vector, stated: Stated) -> tuple[Vector, Stated]:
    """A curve may miss a point a little, so the point is there twice: at its reference, and at its reading."""
    shown = curve.at_readings(Estimates.exact(readings)).references.values
    apart = np.flatnonzero(np.abs(shown - references) > _ROUNDING * stated.u)
    return np.append(references, shown[apart]), stated.take(np.append(np.arange(len(references)), apart))


def _shortfall_source(curve: Curve, origin: str, name: str) -> Source:
    """It joins the Welch–Satterthwaite term with the fewest degrees of freedom, so that k stays as it was stated."""
    sources = (*curve.parameters.sources, *(allowance.source for allowance in curve.allowances))
    finite = [each for each in sources if each.origin == origin and each.dof < math.inf and name in each.name]
    term = min(finite, key=lambda each: each.dof, default=Source(origin, SHORTFALL_PLACE, SHORTFALL_PLACE, name))
    return term._replace(place=SHORTFALL_PLACE, name=f"{name}, up to its stated uncertainty")


def _raised(added: Vector, references: Vector, imported: Imported) -> Notice:
    unit = imported.calibrated.units.reference
    message = (
        "the curve alone would have less uncertainty than the certificate states, so an allowance makes up the "
        f"difference: at most {added.max():.2g} {unit} in quadrature, at {references[added.argmax()]:.7g} {unit}"
    )
    return Notice(code="uncertainty_raised", message=message)


def _factors(probabilities: Vector, dof: Vector) -> Vector:
    factors = np.empty(len(dof))
    for probability in np.unique(probabilities):
        rows = probabilities == probability
        factors[rows] = student_factors(float(probability), dof[rows])
    return factors
