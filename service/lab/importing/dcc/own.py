"""Reads a DCC that calchain wrote, here or elsewhere, with the very sources that its calibration has."""

import re

import numpy as np

from service.certificates.dcc import reading, results
from service.certificates.dcc.elements import Element, malformed
from service.certificates.dcc.transfer import Transfer
from service.certificates.dcc.units import to_dsi
from service.errors import InvalidInput
from service.lab.importing import coefficients
from service.lab.importing.dcc import stated_results
from service.lab.importing.imported import Imported
from service.lab.records.results import Calibrated
from service.metrology.arrays import Matrix
from service.metrology.curves.conditions import Conditions
from service.metrology.uncertainty.sources import Uncertain
from service.schemas.base import Notice

# Certificates of format 1 do not mark their doubts, but their words are known. The last is χ² with p < 0.001.
_UNMARKED_DOUBT = re.compile(
    r"comes from the residuals alone|scatter about the curve|\(p = (?:0|0\.000\d+|[\d.]+e-\d+)\)", re.IGNORECASE
)


def interpret(root: Element, transfer: Transfer, sensitivities: Matrix) -> Imported:
    stated = stated_results.coefficients(root)
    if stated is None or stated.covariance is None or len(stated.names) != len(transfer.parameters):
        raise _inconsistent("its coefficients and its sensitivities")
    parameters = Uncertain(stated.values, sensitivities, tuple(each.source() for each in transfer.sources))
    if (np.abs(parameters.covariance - stated.covariance.values) > 1e-12 * np.outer(parameters.u, parameters.u)).any():
        raise _inconsistent("its covariance and its sensitivities")
    imported = coefficients.curve_of(
        transfer.model, transfer.units, transfer.parameters, parameters, transfer.range, transfer.reading_range
    ).allowing(transfer.allowances, [each.source() for each in transfer.allowance_sources])
    _require_table(root, imported.calibrated, transfer.format)
    band = transfer.band.uncertain() if transfer.band else None
    return imported.changed(scale=transfer.scale, radiation=transfer.radiation, band=band, adjusted=transfer.adjusted)


def issuers_warnings(root: Element, transfer: Transfer | None) -> list[Notice]:
    """Each keeps the severity that its issuer gave it."""
    unmarked = transfer is not None and transfer.format == 1
    return [
        Notice(
            code="certificate_warning",
            message=f"its issuer warns: {text}",
            severity="doubt" if is_doubt or (unmarked and _UNMARKED_DOUBT.search(text)) else "note",
        )
        for text, is_doubt in reading.warnings(root)
    ]


def _require_table(root: Element, calibrated: Calibrated, format: int) -> None:
    """What is imported must be what the certificate prints. Format 1 spelt some units otherwise, such as `pH`."""
    tables = stated_results.tables(root, results.TABLE)
    if len(tables) != 1 or not (tables[0].reference and tables[0].reading):
        raise malformed(f"its table of uncertainties, `{results.TABLE}`, is missing")
    references, readings = tables[0].reference[-1], tables[0].reading[-1]
    curve = calibrated.model.under(calibrated.curve, Conditions(ratio=tables[0].ratios))
    rows = curve.rows_at(references.values, readings.values)
    u, p = rows.references.u, curve.parameters.values
    if curve.equation.predicts == "reference":
        misses = curve.equation.predict(readings.values, p) - references.values
    else:
        misses = (curve.equation.predict(references.values, p) - readings.values) * rows.slopes
    slack = 1e-6 * u.max()
    if (
        (format > 1 and references.unit != to_dsi(calibrated.units.reference))
        or references.u is None
        or not (np.abs(references.u - u) <= slack).all()
        or not (np.abs(misses) <= 1e3 * slack + 1e-12 * np.abs(references.values)).all()
    ):
        raise _inconsistent("its equation and its table")


def _inconsistent(parts: str) -> InvalidInput:
    return InvalidInput(f"{parts} disagree: the certificate has been altered", code="inconsistent_dcc")
