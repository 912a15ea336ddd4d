"""What the laboratory states of itself: its particulars, its accredited scope and its policies."""

from service.certificates import pdf
from service.certificates.countries import country_code
from service.errors import InvalidInput, NotFound
from service.lab import units
from service.lab.context import Lab
from service.schemas.base import Request
from service.schemas.certifying.laboratory import Laboratory
from service.schemas.workflow.rules import Policies, Scope
from service.store import audit, declarations


def describe(lab: Lab, laboratory: Laboratory) -> Laboratory:
    """Certificates that have been issued keep the particulars that they had."""
    if country_code(laboratory.address.country) is None:
        message = "a digital certificate needs the laboratory's country: give its ISO 3166-1 code, such as DE"
        raise InvalidInput(message, pointer="/address/country")
    pdf.require_printable(laboratory, lab.settings.fonts_path)
    _declare(lab, "laboratory", "laboratory.described", laboratory)
    return laboratory


def particulars(lab: Lab) -> Laboratory:
    """Raises NotFound until the laboratory has been described."""
    document = _current(lab, "laboratory")
    if document is None:
        raise NotFound(
            "the laboratory has not been described: PUT /v1/laboratory, or run `calchain laboratory`",
            code="no_laboratory",
        )
    return Laboratory.model_validate_json(document)


def state_scope(lab: Lab, scope: Scope) -> Scope:
    """It takes the place of the whole scope. Stored calibrations keep the CMC that they took."""
    for i, service in enumerate(scope.services):
        if units.dimension(service.unit) is None:
            message = f"{service.unit!r} is not a known unit"
            raise InvalidInput(message, code="unknown_unit", pointer=f"/services/{i}/unit")
        for j, each in enumerate(service.ranges):
            if not (each.constant or each.proportional):
                message = "a range of the scope needs its CMC: give `constant`, `proportional` or both"
                raise InvalidInput(message, pointer=f"/services/{i}/ranges/{j}")
    _declare(lab, "scope", "scope.stated", scope)
    return scope


def scope(lab: Lab) -> Scope:
    """It has no services until one has been stated."""
    document = _current(lab, "scope")
    return Scope.model_validate_json(document) if document else Scope(services=[])


def state_policies(lab: Lab, policies: Policies) -> Policies:
    """They hold from now on, for drafts that are waiting too."""
    _declare(lab, "policies", "policies.stated", policies)
    return policies


def policies(lab: Lab) -> Policies:
    """All are off until the laboratory states them."""
    return Policies.model_validate_json(_current(lab, "policies") or "{}")


def _declare(lab: Lab, kind: declarations.Kind, action: audit.Action, statement: Request) -> None:
    document = statement.model_dump_json()
    with lab.write() as writing:
        version = declarations.add(writing.connection, kind, document, writing.now)
        writing.account(action, str(version), document)


def _current(lab: Lab, kind: declarations.Kind) -> str | None:
    with lab.read() as connection:
        return declarations.current(connection, kind)
