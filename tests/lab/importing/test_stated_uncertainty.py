"""At a certificate's own points, an import never gives less than the stated U at the stated probability."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.lab.importing.stated_uncertainty import tabulated
from tests.calling import column
from tests.foreign import (
    CELSIUS,
    ERROR,
    READING,
    REFERENCE,
    dcc,
    expanded,
    quantity,
    result,
    table,
    thermometer,
    values,
)

COVERAGES = {0.95: [1.96, 2, 2.09, 2.57, 3.31, 4.53, 13.97], 0.9545: [2, 2.28, 2.87], 0.99: [2.576, 3, 5.84]}


@st.composite
def certificates(draw):
    """Rows of reference, reading, U and k, which may be run down again, and their probability."""
    probability = draw(st.sampled_from(list(COVERAGES)))
    settings = sorted(draw(st.sets(st.integers(-5, 30), min_size=4, max_size=7)))
    settings += settings[-2 :: -draw(st.integers(1, 3))] * draw(st.booleans())
    factors = st.sampled_from(draw(st.lists(st.sampled_from(COVERAGES[probability]), min_size=1, max_size=3)))
    rows = []
    for setting in settings:
        reference = 10 * setting + draw(st.integers(-3, 3)) / 100
        reading = round(reference + draw(st.integers(-20, 20)) / 100, 2)
        rows.append((reference, reading, draw(st.integers(1, 300)) / 1000, draw(factors)))
    return rows, probability


CHOICES = {
    "degree": st.sampled_from([None, 0, 1, 2]),
    "correlation": st.sampled_from(["full", "none"]),
    "certificate": certificates(),
}


def assert_never_less(api, imported, rows, probability, by=("references", "readings")):
    references, readings, stated, factors = zip(*rows, strict=True)
    for side in by:
        asked = references if side == "references" else readings
        found = api.evaluate(imported, **{side: asked}, coverage={"probability": probability})
        assert (np.array(column(found, "expanded")) >= np.array(stated) * (1 - 2e-4)).all()
        assert (np.array(column(found, "u")) >= np.divide(stated, factors) * (1 - 1e-6)).all()


@given(on_the_error=st.booleans(), **CHOICES)
def test_from_a_dcc(shared_api, certificate, degree, correlation, on_the_error):
    rows, probability = certificate
    references, readings, stated, factors = zip(*rows, strict=True)
    uncertainty = expanded(stated, factors, probability)
    errors = [round(reading - reference, 2) for reference, reading, *_ in rows]
    columns = [
        quantity(REFERENCE, values(references, CELSIUS, "" if on_the_error else uncertainty)),
        quantity(ERROR, values(errors, CELSIUS, uncertainty)) if on_the_error else quantity(READING, values(readings)),
    ]
    options = {"correlation": correlation} | ({} if degree is None else {"degree": degree})
    assert_never_less(shared_api, shared_api.imported(dcc(result(table(*columns))), **options), rows, probability)


def typed(probability, **more):
    provenance = {"issuer": "Example Institute", "certificate_number": "1", "performed_on": "2025-01-31"}
    return provenance | {"units": {"reference": "degC", "reading": "degC"}, "probability": probability} | more


@given(**CHOICES)
def test_from_a_paper_certificates_points(shared_api, certificate, degree, correlation):
    rows, probability = certificate
    points = [{"reference": {"value": at, "expanded": size, "k": k}, "reading": shown} for at, shown, size, k in rows]
    model = None if degree is None else {"type": "polynomial", "degree": degree, "predicts": "correction"}
    path = f"/v1/instruments/{shared_api.instrument()}/calibrations/import/points"
    imported = shared_api.post(path, typed(probability, points=points, model=model, correlation=correlation))
    assert_never_less(shared_api, imported, rows, probability)


@given(certificate=certificates(), variance=st.sampled_from([None, 1e-6, 1e-3]))
def test_from_a_paper_certificates_coefficients(shared_api, certificate, variance):
    rows, probability = certificate
    request = typed(
        probability,
        model={"type": "polynomial", "degree": 0, "predicts": "correction"},
        parameters=[{"name": "c0", "value": 0.1}],
        covariance=variance and [[variance]],
        uncertainties=[{"reference": at, "expanded": size, "k": k} for at, _, size, k in rows],
        range=[min(rows)[0], max(rows)[0]],
    )
    assert_never_less(shared_api, shared_api.imported(request), rows, probability, by=["references"])


def test_about_95_percent_gives_the_stated_u_at_95_and_at_two_sigma(shared_api):
    imported = shared_api.imported(dcc(result(thermometer(uncertainty=expanded(0.08, 2, 0.95)))))
    for coverage in ({"probability": 0.95}, None):
        [row] = shared_api.evaluate(imported, references=[50], coverage=coverage)["rows"]
        assert (row["expanded"], row["k"], row["dof"]) == (pytest.approx(0.08), 2, None)


def test_a_long_table_is_thinned_without_falling_below_any_point():
    references = np.arange(2500.0)
    u = np.array([1 + math.sin(each) for each in references])
    entries = tabulated("U", references, u).table
    assert (np.interp(references, [each.reference for each in entries], [each.u for each in entries]) >= u).all()


def test_references_that_differ_by_rounding_get_the_larger_u():
    entries = tabulated("U", np.array([0.3, 0.1 + 0.2, 1]), np.array([1.0, 5.0, 2.0])).table
    assert [each.u for each in entries] == [5, 2]
