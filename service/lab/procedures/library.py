"""The laboratory's procedures. A version is never changed: storing the name again makes the next."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import resources
from typing import Any

from service.errors import InvalidInput, NotFound, pointing_at
from service.lab import units
from service.lab.administration import scope
from service.lab.context import Lab, new_id
from service.lab.inputs.citations import Citations
from service.lab.inputs.entries import Entry
from service.lab.inputs.quantities import Resolver
from service.lab.records import instruments
from service.metrology.curves.allowances import from_expression
from service.metrology.uncertainty.sources import NewSources
from service.schemas.base import Page
from service.schemas.paging import Window
from service.schemas.values.quantities import QuantityObject
from service.schemas.workflow.procedures import ExampleProcedure, Procedure, ProcedureRequest, ProcedureStandard
from service.store import procedures


def store(lab: Lab, request: ProcedureRequest) -> Procedure:
    """Under a name that exists, it is that procedure's next version."""
    document = checked(lab, request).model_dump_json(exclude_unset=True)
    with lab.write() as writing:
        id, latest = new_id(), procedures.by_name(writing.connection, request.name)
        procedures.add(
            writing.connection,
            id=id,
            name=request.name,
            version=latest["version"] + 1 if latest else 1,
            document=document,
            stored_at=writing.now,
            stored_by=lab.caller.name,
        )
        procedure = find(writing.joined, id)
        writing.account("procedure.stored", id, procedure.model_dump_json(exclude_unset=True))
    return procedure


def find(lab: Lab, id: str) -> Procedure:
    """One version, by its own id."""
    with lab.read() as connection:
        row = procedures.by_id(connection, id)
    if row is None:
        raise NotFound(f"there is no procedure {id}")
    return _procedure(row)


def named(lab: Lab, name: str, version: int | None) -> Procedure:
    """The latest version, unless one is given."""
    with lab.read() as connection:
        row = procedures.by_name(connection, name, version)
    if row is None:
        missing = f"procedure {name!r}" + (f" with a version {version}" if version else "")
        raise InvalidInput(f"there is no {missing}", code="unknown_procedure", pointer="/procedure")
    return _procedure(row)


def list_procedures(lab: Lab, window: Window, name: str | None) -> Page[Procedure]:
    """Every version that has this name, or else the latest of each procedure."""
    with lab.read() as connection:
        rows, cursor = procedures.page(connection, window, name)
    return Page(items=[_procedure(row) for row in rows], next=cursor)


def examples() -> list[ExampleProcedure]:
    """Those that come with calchain, to start from. Their figures are illustrations, and their readings simulated."""
    files = sorted((resources.files(__package__) / "examples").iterdir(), key=lambda file: file.name)
    return [ExampleProcedure.model_validate_json(file.read_bytes()) for file in files]


@contextmanager
def known_instrument(pointer: str) -> Iterator[None]:
    """An instrument that a body names, and the register lacks, is a fault of that body."""
    try:
        with pointing_at(pointer):
            yield
    except NotFound as error:
        raise InvalidInput(error.message, code="unknown_instrument", pointer=pointer) from None


def checked(lab: Lab, request: ProcedureRequest) -> ProcedureRequest:
    """Refuse what would refuse every job. Standards get their ids, so that a corrected serial changes no procedure."""
    units.axes(request.units)
    if request.scope:
        scope.cmc_of(lab, request.scope, request.units.reference)
    resolver = Resolver(Citations(lab), NewSources())
    for i, line in enumerate(request.budget):
        with pointing_at(f"/budget/{i}"):
            if line.expression:
                from_expression(line.expression)
            if line.u_rel is not None or line.factor:
                units.require_absolute(getattr(request.units, line.of))
            if line.measurement:
                cited = QuantityObject(measurement=line.measurement, output=line.output)
                resolver.unit(Entry(cited, None, line.name, f"/budget/{i}"))
    standards = [_by_id(lab, standard, f"/standards/{i}") for i, standard in enumerate(request.standards)]
    return request.model_copy(update={"standards": standards})


def _by_id(lab: Lab, standard: ProcedureStandard, pointer: str) -> ProcedureStandard:
    with known_instrument(pointer):
        id = standard.instrument_id or instruments.instrument_by_serial(
            lab, standard.serial or "", standard.manufacturer
        )
        instruments.require_instrument(lab, id)
    kept = standard.model_dump(exclude_unset=True, exclude={"serial", "manufacturer"})
    return ProcedureStandard.model_validate(kept | {"instrument_id": id})


def _procedure(row: Mapping[Any, Any]) -> Procedure:
    return Procedure.model_validate({**row, "definition": json.loads(row["document"])})
