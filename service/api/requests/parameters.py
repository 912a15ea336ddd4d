"""Query parameters that several routes take."""

from typing import Annotated, TypeVar

from fastapi import Depends, Query
from pydantic import BaseModel, Field, ValidationError

from service.api.requests.validation import invalid_fields
from service.metrology.limits import MAX_COMPARED
from service.schemas.values.uncertainty import CoverageRequest

Model = TypeVar("Model", bound=BaseModel)
Real = Annotated[float, Field(allow_inf_nan=False, ge=-1e100, le=1e100)]

References = Annotated[
    list[Real] | None,
    Query(max_length=MAX_COMPARED, description="Repeatable. By default, round references across the range."),
]
Values = Annotated[list[Real], Field(max_length=MAX_COMPARED)] | None
Ratio = Annotated[bool, Query(description="For an SPRT: work in W, so that R_tpw drops out.")]


def from_query(model: type[Model], /, **fields: object) -> Model:
    """Validate parameters together, so that a refusal names the parameter at fault."""
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        raise invalid_fields([{**each, "loc": ("query", *each["loc"])} for each in error.errors()], None) from None


def coverage_of(probability: float | None, k: float | None) -> CoverageRequest | None:
    return None if probability is None and k is None else from_query(CoverageRequest, probability=probability, k=k)


async def _coverage(
    probability: Annotated[Real | None, Query(description="The coverage probability; 0.9545 by default.")] = None,
    k: Annotated[Real | None, Query(description="A fixed coverage factor, instead.")] = None,
) -> CoverageRequest | None:
    return coverage_of(probability, k)


Coverage = Annotated[CoverageRequest | None, Depends(_coverage)]
