"""What every kind of import comes to, and how that is answered."""

import json
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from service.lab import units
from service.lab.computing import fit_warnings, fits, tables
from service.lab.computing.reporting import Options
from service.lab.inputs.citations import Citations
from service.lab.inputs.quantities import Resolver
from service.lab.records import allowances
from service.lab.records.results import Calibrated
from service.metrology.uncertainty.sources import NewSources, Source
from service.schemas.base import Notice
from service.schemas.computing.calibrations import Calibration
from service.schemas.computing.fits import Allowance, CurveAnswer, FitQuality, FittedPoint
from service.schemas.computing.importing import Provenance, Transcript
from service.schemas.values.tables import TableRequest

_IDENTITIES = uuid.UUID("5b0c1c0e-6f0d-4a53-9a7e-3c8f2d1b7a64")  # never change it: it names stored sources


@dataclass(frozen=True, eq=False)
class Imported:
    """A curve, what had to be assumed to get it, and the points behind it if it has any."""

    calibrated: Calibrated
    notices: list[Notice] = field(default_factory=list)
    fit: FitQuality | None = None
    points: list[FittedPoint] = field(default_factory=list)

    @property
    def origins(self) -> set[str | None]:
        """Of all its sources of uncertainty."""
        curve = self.calibrated.curve
        return {each.origin for each in (*curve.parameters.sources, *(each.source for each in curve.allowances))}

    def changed(self, **fields: Any) -> "Imported":
        """The same, with other values for these fields of its `Calibrated`."""
        return replace(self, calibrated=replace(self.calibrated, **fields))

    def with_curve(self, **fields: Any) -> "Imported":
        """The same, with other values for these fields of its `Curve`."""
        return self.changed(curve=replace(self.calibrated.curve, **fields))

    def noting(self, *notices: Notice) -> "Imported":
        return replace(self, notices=[*self.notices, *notices])

    def allowing(self, specs: Sequence[Allowance], sources: Sequence[Source]) -> "Imported":
        """The same, with further allowances."""
        old = self.calibrated
        added = allowances.checked(specs, sources, old.units.reference, old.curve.range)
        return self.with_curve(allowances=(*old.curve.allowances, *added)).changed(allowances=[*old.allowances, *specs])


def identity(*content: object) -> str:
    """An origin for sources that follows from what a certificate says, so that every import of it has the same."""
    return str(uuid.uuid5(_IDENTITIES, json.dumps(content)))


def described(imported: Imported, provenance: Provenance, citations: Citations, new_sources: NewSources) -> CurveAnswer:
    """With the table that a typed request asks for, or else the default one."""
    typed = provenance if isinstance(provenance, Transcript) else None
    request, options = (typed.table, Options(typed.coverage)) if typed else (TableRequest(), Options(None))
    tables.require_limits(request, options, "/table")
    calibrated, resolver = imported.calibrated, Resolver(citations, new_sources)
    resolver.notices += [*imported.notices, *fit_warnings.as_notices(fit_warnings.of_shape(calibrated.curve))]
    for side, unit in calibrated.units:
        resolver.notices += units.ambiguity(unit, f"/units/{side}")
    table = tables.tabulate(calibrated, request, options, resolver, lambda: None, "/table")
    return fits.describe(calibrated, table, resolver.notices)


def as_calibration(
    imported: Imported, curve: CurveAnswer, provenance: Provenance, *, record: str, instrument_id: str, cites: list[str]
) -> Calibration:
    """The import as a calibration of the instrument."""
    return Calibration(
        **dict(curve),
        **{name: getattr(provenance, name) for name in Provenance.model_fields},
        id=record,
        instrument_id=instrument_id,
        imported=True,
        cites=cites,
        fit=imported.fit,
        points=imported.points,
    )
