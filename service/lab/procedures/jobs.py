"""Calibrates an instrument under a procedure, from its readings alone, or tries a procedure that is not stored."""

from collections.abc import Iterator
from contextlib import contextmanager

from service.errors import CalchainError, InvalidInput, pointing_within
from service.lab.administration import scope
from service.lab.certificates import conformity
from service.lab.computing import calibrations, fits
from service.lab.context import Lab
from service.lab.inputs.citations import Citations
from service.lab.procedures import library
from service.lab.procedures.expansion import DEFINITION, Expansion
from service.lab.records import filing, out_of_tolerance
from service.lab.records.results import Calibrated
from service.metrology.monte_carlo.run import Progress
from service.schemas.base import Notice
from service.schemas.certifying.conformity import Conformity, DecisionRule
from service.schemas.computing.calibrations import Calibration, ProcedureVersion
from service.schemas.computing.fits import FitAnswer
from service.schemas.workflow.jobs import JobRequest
from service.schemas.workflow.procedures import Procedure, ProcedureRequest, Trial, TrialRequest


def run(lab: Lab, job: JobRequest, progress: Progress | None = None, *, dry_run: bool = False) -> Calibration:
    """The calibration, a new instrument and a finding of out of tolerance are stored together, or not at all."""
    procedure = library.named(lab, job.procedure, job.version)
    with library.known_instrument("/instrument" if job.instrument else "/instrument_id"):
        place = filing.place(lab, job.instrument or job.instrument_id or "")
    if any(standard.instrument_id == place.instrument_id for standard in procedure.definition.standards):
        raise InvalidInput("this instrument is a standard of the procedure itself", pointer="/procedure")
    followed = ProcedureVersion(id=procedure.id, name=procedure.name, version=procedure.version)
    expansion = Expansion(lab, procedure.definition, job)
    with _blaming_the_procedure(), _pointing_at_origins(expansion):
        new = calibrations.compute(lab, place, expansion.request(), progress, followed)
        verdicts = _verdicts(procedure.definition, new.answer, new.calibrated)
    arrived = out_of_tolerance.on_arrival(new.answer, *verdicts)
    new.answer.warnings += [*expansion.warnings, *_warnings(procedure)]
    if arrived:
        new.answer.warnings.append(out_of_tolerance.warning(arrived))
    if not dry_run:
        with lab.write() as writing:
            calibrations.store(writing.joined, new)
            if arrived:
                out_of_tolerance.flag(writing, new.answer.id, arrived)
    return new.answer


def trial(lab: Lab, request: TrialRequest) -> Trial:
    """What a job would give under a procedure that is still being written. Nothing is stored."""
    with pointing_within(DEFINITION, "/"):
        definition = library.checked(lab, request.definition)
    expansion = Expansion(lab, definition, request)
    with _pointing_at_origins(expansion):
        expanded = scope.with_cmc(lab, expansion.request())
        computed = fits.fit_and_tabulate(expanded, Citations(lab, request.performed_on))
        as_found, as_left = _verdicts(definition, computed.answer, computed.calibrated)
    warnings = [
        each.model_copy(update={"pointer": each.pointer and expansion.origin(each.pointer)})
        for each in computed.answer.warnings
    ]
    return Trial(
        **dict(computed.answer) | {"warnings": warnings + expansion.warnings},
        request=expanded.model_dump(mode="json", exclude_unset=True),
        conformity=as_left,
        as_found_conformity=as_found,
    )


def _verdicts(
    procedure: ProcedureRequest, answer: Calibration | FitAnswer, calibrated: Calibrated
) -> tuple[Conformity | None, Conformity | None]:
    """As found and as left, by the procedure's decision rule."""
    text = procedure.certificate
    if text.conformity is None:
        return None, None
    rule = DecisionRule.of(text.conformity, text.coverage or procedure.coverage)
    with pointing_within("/certificate", "/conformity"):
        as_found = conformity.decide(rule, answer.as_found.points, calibrated) if answer.as_found else None
        return as_found, conformity.decide(rule, answer.points, calibrated)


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
def _pointing_at_origins(expansion: Expansion) -> Iterator[None]:
    try:
        yield
    except CalchainError as error:
        error.pointer = error.pointer and expansion.origin(error.pointer)
        raise


@contextmanager
def _blaming_the_procedure() -> Iterator[None]:
    """A job only names its procedure, so the place within that goes into the message."""
    try:
        yield
    except CalchainError as error:
        if error.pointer and error.pointer.startswith(DEFINITION):
            if place := error.pointer.removeprefix(DEFINITION):
                error.message = f"in the procedure, at {place}: {error.message}"
            error.pointer = "/procedure"
        raise
