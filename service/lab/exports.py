"""A calibration in other forms: its table as CSV, its parameters for GTC, and its plots."""

from service.certificates import plots
from service.certificates.gtc import gtc_archive
from service.certificates.plots import Plot
from service.certificates.table_csv import table_csv
from service.lab import calibrations, fits, records, stored
from service.lab.citations import Citations
from service.lab.context import Lab
from service.schemas.calibrations import Calibration
from service.schemas.fits import FitRequest


def table(lab: Lab, id: str) -> str:
    answer = _answer(lab, id)
    return table_csv(answer.table, answer.units)


def gtc(lab: Lab, id: str) -> str:
    return gtc_archive(id, stored.calibration(lab, id).curve)


def plot(lab: Lab, id: str, which: Plot) -> bytes:
    return plots.draw(_answer(lab, id), stored.calibration(lab, id).curve, which)


def plot_fit(lab: Lab, request: FitRequest, which: Plot) -> bytes:
    computed = fits.compute(request.model_copy(update={"monte_carlo": None}), Citations(lab))
    return plots.draw(computed.answer, computed.calibrated.curve, which)


def _answer(lab: Lab, id: str) -> Calibration:
    records.find(lab, id, "calibration")
    return calibrations.stored_answer(lab, id)
