"""The requests on the page of models are sound, and the recipe for a new equation runs."""

import json
import re

import numpy as np
import pytest

from service.lab import units
from service.lab.planning.model_fields import described_fields
from service.metrology.fitting import estimation
from service.metrology.models import MODELS
from service.metrology.uncertainty.sources import NewSources
from service.metrology.uncertainty.structured import Estimates
from service.schemas.models import contact
from service.schemas.values.tables import Units
from tests.calling import doubts
from tests.simulated import ROOT


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


REQUESTS = [each for each in map(json.loads, blocks("models.md", "json")) if "points" in each]


@pytest.mark.parametrize("asked", REQUESTS, ids=lambda asked: asked["model"]["type"])
def test_the_requests_raise_no_doubt(shared_api, asked):
    assert not doubts(shared_api.fit(asked))


def test_every_model_and_field_is_described(shared_api):
    for entry in shared_api.get("/v1/models")["items"]:
        for name in (entry["type"], *(field["name"] for field in entry["fields"])):
            assert f"`{name}`" in page("models.md")


def test_the_recipe(monkeypatch):
    names = dict(vars(contact))
    for block in blocks("new-equation.md", "python"):
        exec(block, names)
    monkeypatch.setitem(MODELS, "beta", names["Beta"])
    model = names["BetaModel"](type="beta").build(units.axes(Units(reference="degC", reading="ohm")))
    points = Estimates.exact(np.array(model.example.points).T.ravel())
    assert estimation.fit(model, points, NewSources()).curve.parameters.values == pytest.approx([1e4, 3950], rel=1e-4)
    assert [field.name for field in described_fields(names["BetaModel"])] == ["t_ref"]
