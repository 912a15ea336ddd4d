"""The lists of models and fixed points say enough to make a request."""

from typing import get_args

import pytest

from service.metrology.models import MODELS
from service.schemas.models import AnyModel
from tests.calling import doubts


@pytest.fixture
def listed(shared_api):
    return {each["type"]: each for each in shared_api.get("/v1/models")["items"]}


def test_every_model_has_its_schema():
    schemas = get_args(get_args(AnyModel)[0])
    assert {name for each in schemas for name in get_args(each.model_fields["type"].annotation)} == set(MODELS)


@pytest.mark.parametrize("name", MODELS)
def test_an_example_is_sound_and_its_model_is_proposed_for_it(shared_api, listed, name):
    example = listed[name]["example"]
    answer = shared_api.fit(example)
    assert not doubts(answer) and (answer["fit"]["p_value"] or 1) > 0.05
    assert name in [each["type"] for each in shared_api.get("/v1/models", **example["units"])["items"]]
    fields = listed[name]["fields"]
    assert {each["name"] for each in fields if each["required"]} <= set(example["model"])
    assert all(each["description"] for field in fields for each in (field, *field["fields"]))


def test_fields_are_described(listed):
    def field(model, name, *keys):
        [found] = [each for each in listed[model]["fields"] if each["name"] == name]
        return tuple(found[key] for key in keys)

    assert field("thermocouple", "junction", "kind", "unit", "required") == ("quantity", "the reference unit", False)
    assert field("thermocouple", "powers", "kind", "items", "default", "maximum") == ("integer", [1, 10], [0, 1, 2], 9)
    assert field("polynomial", "predicts", "kind", "choices") == ("choice", ["reference", "reading", "correction"])
    assert field("polynomial", "degree", "required", "minimum") == (True, 0)
    assert field("sakuma-hattori", "offset", "kind", "default") == ("flag", False)
    assert [each["name"] for each in field("expression", "parameters", "fields")[0]] == [
        "name",
        "start",
        "held",
        "unit",
    ]


@pytest.mark.parametrize(
    ("reference", "reading", "first"),
    [
        ("C", "mV", "thermocouple"),
        ("K", "nA", "sakuma-hattori"),
        ("K", "1", "sakuma-hattori"),
        ("degC", "kohm", "callendar-van-dusen"),
        ("degC", "degF", "corrections"),
        ("kPa", "mV", "polynomial"),
    ],
)
def test_a_model_is_proposed_from_the_units(shared_api, reference, reading, first):
    assert shared_api.get("/v1/models", reference=reference, reading=reading)["items"][0]["type"] == first


def test_proposing_needs_two_known_units(shared_api):
    shared_api.get("/v1/models", 422, reference="K")
    shared_api.get("/v1/models", 422, reference="K", reading="blips")


def test_assigned_values_stand_beside_those_of_its90(shared_api):
    points = {each["name"]: each for each in shared_api.get("/v1/fixed-points")["items"]}
    assert (points["Cu"]["kelvin"], points["Cu"]["assigned"]["kelvin"]) == (1357.77, 1357.802)
    assert (points["Re-C"]["scale"], points["Re-C"]["assigned"]["u"]) == ("thermodynamic", 0.175)
    assert [name for name, each in points.items() if each["assigned"]] == ["Cu", "Co-C", "Pt-C", "Re-C"]
