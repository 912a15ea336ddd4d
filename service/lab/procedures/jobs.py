"""Calibrates an instrument under a procedure, from its readings alone."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from service.errors import CalchainError, InvalidInput
from service.lab.certificates import conformity
from service.lab.computing import calibrations
from service.lab.computing.calibrations import NewCalibration
from service.lab.context import Lab
from service.lab.procedures import library
from service.lab.procedures.expansion import Expansion
from service.lab.records import filing, out_of_tolerance
from service.metrology.monte_carlo.run import Progress
from service.schemas.base import Notice
from service.schemas.calibrations import Calibration, ProcedureVersion
from service.schemas.certificates import CertificateText
from service.schemas.conformity import Conformity, DecisionRule
from service.schemas.jobs import JobRequest
from service.schemas.procedures import Procedure

_CITED_READING = re.compile(r"/reference/(reading|indicated|calibration)")


def run(lab: Lab, job: JobRequest, progress: Progress | None = None, *, dry_run: bool = False) -> Calibration:
    """The calibration, a new instrument and a finding of out of tolerance are stored together, or not at all."""
    procedure = library.named(lab, job.procedure, job.version)
    with library.known_instrument("/instrument" if job.instrument else "/instrument_id"):
        place = filing.place(lab, job.instrument or job.instrument_id or "")
    if any(standard.instrument_id == place.instrument_id for standard in procedure.definition.standards):
        raise InvalidInput("this instrument is a standard of the procedure itself", pointer="/procedure")
    followed = ProcedureVersion(id=procedure.id, name=procedure.name, version=procedure.version)
    expansion = Expansion(lab, procedure.definition, job)
    with _pointing_into_the_job():
        new = calibrations.compute(lab, place, expansion.request(), progress, followed)
        arrived = _out_of_tolerance(procedure.definition.certificate, new)
    new.answer.warnings += [*expansion.warnings, *_warnings(procedure)]
    if arrived:
        new.answer.warnings.append(out_of_tolerance.warning(arrived))
    if not dry_run:
        with lab.write() as writing:
            calibrations.store(writing.joined, new)
            if arrived:
                out_of_tolerance.flag(writing, new.answer.id, arrived)
    return new.answer


def _out_of_tolerance(text: CertificateText, new: NewCalibration) -> Conformity | None:
    if text.conformity is None:
        return None
    rule, answer = DecisionRule.of(text.conformity, text.coverage or new.request.coverage), new.answer
    as_found = conformity.decide(rule, answer.as_found.points, new.calibrated) if answer.as_found else None
    return out_of_tolerance.on_arrival(answer, as_found, conformity.decide(rule, answer.points, new.calibrated))


def _warnings(procedure: Procedure) -> Iterator[Notice]:
    if procedure.superseded:
        message = f"version {procedure.version} of the procedure was followed, and there is a later one"
        yield Notice(code="procedure_superseded", message=message, pointer="/version")
    if procedure.definition.example:
        yield Notice(
            code="example_procedure",
            message="the procedure is an example, whose uncertainties are not this laboratory's own",
            pointer="/procedure",
            advice="Put in the laboratory's own figures, and store it without `example`",
        )


@contextmanager
def _pointing_into_the_job() -> Iterator[None]:
    """A refusal points into the expanded request, which the caller has never seen."""
    try:
        yield
    except CalchainError as error:
        if error.pointer and error.pointer.split("/")[1] not in JobRequest.model_fields:
            error.message, error.pointer = f"in the procedure, at {error.pointer}: {error.message}", "/procedure"
        elif error.pointer:
            error.pointer = _CITED_READING.sub("/standard_reading", error.pointer)
        raise
