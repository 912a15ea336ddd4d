"""A calibration in other forms: its table as CSV, its parameters for GTC, and its plots."""

from service.certificates import plots
from service.certificates.gtc import gtc_archive
from service.certificates.plots import Plot
from service.certificates.table_csv import table_csv
from service.lab.computing import fits
from service.lab.context import Lab
from service.lab.inputs.citations import Citations
from service.lab.records import archive, documents, results
from service.schemas.computing.calibrations import Calibration
from service.schemas.computing.fits import FitRequest


def table(lab: Lab, id: str) -> str:
    answer = _answer(lab, id)
    return table_csv(answer.table, answer.units)


def gtc(lab: Lab, id: str) -> str:
    return gtc_archive(id, results.calibration(lab, id).curve)


def plot(lab: Lab, id: str, which: Plot) -> bytes:
    return plots.draw(_answer(lab, id), results.calibration(lab, id).curve, which)


def plot_fit(lab: Lab, request: FitRequest, which: Plot) -> bytes:
    computed = fits.fit_and_tabulate(request.model_copy(update={"monte_carlo": None}), Citations(lab))
    return plots.draw(computed.answer, computed.calibrated.curve, which)


def _answer(lab: Lab, id: str) -> Calibration:
    archive.find(lab, id, "calibration")
    return documents.calibration_answer(lab, id)
