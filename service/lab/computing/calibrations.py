"""Calibrates an instrument: a fit that is stored."""

from dataclasses import replace

from service.lab.computing import fits
from service.lab.context import Lab, new_id
from service.lab.inputs.citations import Citations
from service.lab.records import archive
from service.lab.records.archive import NewRecord
from service.lab.records.instruments import require_instrument
from service.lab.records.results import Calibrated
from service.metrology.monte_carlo.run import Progress
from service.schemas.base import Request
from service.schemas.calibrations import Calibration, CalibrationRequest


def calibrate(
    lab: Lab, instrument_id: str, request: CalibrationRequest, progress: Progress | None = None
) -> Calibration:
    require_instrument(lab, instrument_id)
    record, citations = new_id(), Citations(lab, request.performed_on)
    computed = fits.fit_and_tabulate(request, citations, record, progress)
    answer = Calibration(
        **dict(computed.answer),
        id=record,
        instrument_id=instrument_id,
        performed_on=request.performed_on,
        valid_until=request.valid_until,
        imported=False,
        issuer=None,
        certificate_number=None,
        cites=citations.ids,
    )
    save(lab, request, answer, computed.calibrated)
    return answer


def save(lab: Lab, request: Request, answer: Calibration, calibrated: Calibrated) -> None:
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
