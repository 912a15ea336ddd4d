"""Calibrates an instrument: a fit that is stored."""

from dataclasses import replace
from typing import NamedTuple

from service.lab.administration import scope
from service.lab.computing import fits
from service.lab.context import Lab, new_id
from service.lab.inputs.citations import Citations
from service.lab.records import archive, filing
from service.lab.records.archive import NewRecord
from service.lab.records.filing import Filing
from service.lab.records.results import Calibrated
from service.metrology.monte_carlo.run import Progress
from service.schemas.base import Request
from service.schemas.computing.calibrations import Calibration, CalibrationRequest, ProcedureVersion
from service.schemas.register.instruments import InstrumentRequest


class NewCalibration(NamedTuple):
    """A calibration that has been computed, and is not stored yet."""

    filing: Filing
    request: CalibrationRequest
    answer: Calibration
    calibrated: Calibrated


def calibrate(
    lab: Lab, instrument: str | InstrumentRequest, request: CalibrationRequest, progress: Progress | None = None
) -> Calibration:
    """The instrument is given by its id, or by its particulars. One that is new is registered with the calibration."""
    new = compute(lab, filing.place(lab, instrument), request, progress)
    store(lab, new)
    return new.answer


def compute(
    lab: Lab,
    place: Filing,
    request: CalibrationRequest,
    progress: Progress | None = None,
    procedure: ProcedureVersion | None = None,
) -> NewCalibration:
    """The request that is kept has the CMC of its `scope`, so that a later scope changes nothing."""
    request = scope.with_cmc(lab, request)
    record, citations = new_id(), Citations(lab, request.performed_on)
    computed = fits.fit_and_tabulate(request, citations, record, progress)
    warnings = [*computed.answer.warnings, *place.warnings, *filing.other_dimension(lab, place, request.units)]
    answer = Calibration(
        **dict(computed.answer) | {"warnings": warnings},
        id=record,
        instrument_id=place.instrument_id,
        performed_on=request.performed_on,
        valid_until=request.valid_until,
        procedure=procedure,
        imported=False,
        issuer=None,
        certificate_number=None,
        cites=citations.ids,
    )
    return NewCalibration(place, request, answer, computed.calibrated)


def store(lab: Lab, new: NewCalibration) -> None:
    """Both the calibration and a new instrument are stored, or neither."""
    with lab.write() as writing:
        filing.register(writing, new.filing)
        save(writing.joined, new.request, new.answer, new.calibrated)


def save(lab: Lab, request: Request, answer: Calibration, calibrated: Calibrated) -> None:
    """Store a calibration, fitted or imported, of an instrument that is in the register."""
    record = NewRecord(
        id=answer.id,
        kind="calibration",
        instrument_id=answer.instrument_id,
        name=None,
        performed_on=answer.performed_on,
        valid_until=answer.valid_until,
        imported=answer.imported,
        model=answer.model.type,
        cites=answer.cites,
        request=request.model_dump_json(exclude_unset=True),
        answer=answer.model_dump_json(),
        state=replace(calibrated, performed_on=answer.performed_on).dump(),
    )
    archive.save(lab, record)
