"""The accredited scope, as it bears on a calibration: the CMC that it takes, and which of its results are covered."""

from service.errors import InvalidInput, abridged, pointing_at
from service.lab import units
from service.lab.administration import laboratory
from service.lab.context import Lab
from service.schemas.computing.calibrations import CalibrationRequest
from service.schemas.computing.fits import Cmc, CmcRange
from service.schemas.workflow.rules import Service

_ROUNDING = 1e-9  # of a reference, by which a change of unit may move it across the end of a range


def with_cmc(lab: Lab, request: CalibrationRequest) -> CalibrationRequest:
    """The request with the `cmc` of the service that its `scope` names."""
    if request.scope is None:
        return request
    cmc = cmc_of(lab, request.scope, request.units.reference)
    if request.cmc not in (None, cmc):
        raise InvalidInput("the `cmc` is taken from the `scope`, and this one differs: leave it out", pointer="/cmc")
    return request.model_copy(update={"cmc": cmc})


def cmc_of(lab: Lab, name: str, unit: str) -> Cmc:
    """The CMC of a service, range by range, in this unit."""
    services = {service.name: service for service in laboratory.scope(lab).services}
    with pointing_at("/scope"):
        if name not in services:
            stated = abridged(list(services), 10) or "none: PUT /v1/laboratory/scope"
            raise InvalidInput(f"the scope has no service {name!r}; it has {stated}", code="unknown_service")
        service = services[name]
        convert = units.conversion(service.unit, unit)
        if convert.offset and any(each.proportional for each in service.ranges):
            raise InvalidInput(
                f"the CMC of {name!r} is a proportion of the value in {service.unit}, and is no proportion of it in "
                f"{unit}: calibrate in {service.unit}, or add the service to the scope in {unit}",
                code="wrong_unit",
            )
    ranges = [
        CmcRange(
            low=convert(each.low),
            high=convert(each.high),
            constant=convert.scale * each.constant,
            proportional=each.proportional,
        )
        for each in service.ranges
    ]
    return Cmc(ranges=ranges)


def _least_expanded(service: Service, reference: float, unit: str) -> float | None:
    """The CMC at this reference, in its unit; None outside every range. Where two ranges meet, the greater holds."""
    convert = units.conversion(unit, service.unit)
    value = convert(reference)
    margin = _ROUNDING * (abs(value) + abs(convert.offset))
    holding = [each for each in service.ranges if each.low - margin <= value <= each.high + margin]
    return max(((each.constant + each.proportional * abs(value)) / convert.scale for each in holding), default=None)


class AccreditedRanges:
    """The services that may cover a calibration: the one that it names, or else all those of its dimension."""

    def __init__(self, services: list[Service], name: str | None, unit: str) -> None:
        self.name, self.unit = name, unit
        self.services = [
            service
            for service in services
            if name in (None, service.name) and units.dimension(service.unit) == units.dimension(unit)
        ]

    def cmc(self, reference: float) -> float | None:
        """The least expanded uncertainty (k = 2) that any of them allows; None outside the scope."""
        found = (_least_expanded(service, reference, self.unit) for service in self.services)
        return min((each for each in found if each is not None), default=None)
