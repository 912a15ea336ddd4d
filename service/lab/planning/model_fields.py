"""A model's own fields, described from its schema so that a form can be built with no code for any one model."""

from typing import Any

from service.schemas.computing.planning import ModelField
from service.schemas.models.specification import Specification
from service.schemas.values.quantities import QuantityObject

Schema = dict[str, Any]

_KINDS = {"number": "number", "integer": "integer", "boolean": "flag", "string": "text", "object": "object"}
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_NOT_FOR_A_FIT = ("type", "among_parameters")
_UNBOUNDED = 1e100


def described_fields(spec: type[Specification]) -> list[ModelField]:
    """Those that a fit takes, the required ones first, and those that it shares with other models last."""
    schema = spec.model_json_schema()
    fields = [field for field in _fields(schema, schema.get("$defs", {})) if field.name not in _NOT_FOR_A_FIT]
    for field in fields:
        field.unit = spec.held_fields.get(field.name)
    return sorted(fields, key=lambda field: (not field.required, field.name not in spec.__annotations__))


def _fields(schema: Schema, definitions: Schema) -> list[ModelField]:
    return [
        ModelField(
            name=name,
            description=" ".join(field.get("description", "").split()),
            required=name in schema.get("required", ()),
            default=field.get("default"),
            **_value(field, definitions),
        )
        for name, field in schema["properties"].items()
    ]


def _value(schema: Schema, definitions: Schema) -> Schema:
    """What the schema of a value says of its kind and its bounds."""
    if "anyOf" in schema:  # it may be null
        return _value(schema["anyOf"][0], definitions)
    if "$ref" in schema:
        return _value(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    if any(each.get("$ref", "").endswith(QuantityObject.__name__) for each in schema.get("oneOf", ())):
        return {"kind": "quantity"}
    if schema["type"] == "array":
        return _value(schema["items"], definitions) | {"items": (schema.get("minItems", 0), schema["maxItems"])}
    if "enum" in schema:
        return {"kind": "choice", "choices": schema["enum"]}
    # Pydantic leaves its own names on bounds that follow a validator, as those of an integer do.
    schema = {_BOUNDS.get(key, key): value for key, value in schema.items()}
    step = 1 if schema["type"] == "integer" else 0
    above, below = schema.get("exclusiveMinimum"), schema.get("exclusiveMaximum")
    bounds = {
        "minimum": schema.get("minimum", None if above is None else above + step),
        "maximum": schema.get("maximum", None if below is None else below - step),
    }
    return {
        "kind": _KINDS[schema["type"]],
        "fields": _fields(schema, definitions) if "properties" in schema else [],
        **{end: bound for end, bound in bounds.items() if bound is not None and abs(bound) < _UNBOUNDED},
    }
