"""What a certificate of calchain carries to another laboratory's service."""

import base64
import gzip
import json
import math

import numpy as np
import pytest
from lxml import etree

from service.certificates.dcc.elements import NAMESPACES
from service.settings import Settings
from tests.calling import Api, column
from tests.simulated import client_of, pyrometer, request, signal

LINE = {"type": "polynomial", "degree": 1, "predicts": "correction"}


@pytest.fixture
def other(open_client, tmp_path):
    return Api(open_client(Settings(database_url=f"sqlite:///{tmp_path / 'other.db'}")))


def indicator(errors=(0.1, 0.12, 0.14), model=LINE, units=("degC", "degC"), **more):
    pairs = [(50 * i, 50 * i + error) for i, error in enumerate(errors)]
    return request(model, units, pairs, 0.01, 0.01, reference_correlation="none") | more


def sent(api, other, calibration, **more):
    """A calibration at home, and its import elsewhere."""
    stored = api.calibrate(calibration)
    return stored, other.imported(api.file(api.issue(stored, **more), "dcc"))


def files(content):
    return etree.fromstring(content).xpath("//dcc:dataBase64", namespaces=NAMESPACES)


def test_allowances_that_grow_or_are_drawn_anew_and_the_cmc_survive(shared_api, other):
    allowances = [
        {"name": "drift", "u": 0.1, "per_year": True},
        {"name": "stability", "u": 0.01, "per_use": True},
        {"name": "scatter", "from_residuals": True},
    ]
    calibration = indicator((0.1, 0.2, 0.1, 0.2), allowances=allowances, cmc={"constant": 0.05, "proportional": 2e-3})
    stored, imported = sent(shared_api, other, calibration)
    for day in ("2025-03-01", "2027-03-01"):
        home, away = (
            api.evaluate(each, references=[0, 150], on=day) for api, each in ((shared_api, stored), (other, imported))
        )
        assert column(away, "u") == pytest.approx(column(home, "u"), rel=1e-12)
    assert column(away, "u")[1] == pytest.approx(math.hypot(0.175, 0.1 * 730 / 365.25))

    use = {"inputs": [{"name": "t", "calibration": imported["id"], "reading": 50}], "performed_on": "2025-03-01"}
    uses = [{"measurement": other.post("/v1/measurements", use)["id"], "output": "t"} for _ in range(2)]
    assert other.difference(*uses)["u"] == pytest.approx(0.01 * math.sqrt(2))


def test_an_issuers_doubt_stays_a_doubt_and_a_note_a_note(shared_api, other):
    _, imported = sent(shared_api, other, indicator((0.1, 0.5, 0.1)), table={"references": [0, 500]})
    passed_on = {
        each["severity"]: each["message"] for each in imported["warnings"] if each["code"] == "certificate_warning"
    }
    assert set(passed_on) == {"doubt", "note"} and "outside the calibrated range" in passed_on["note"]
    assert "doubtful_calibration" in [each["code"] for each in other.evaluate(imported, readings=[50])["warnings"]]


def test_the_band_and_the_setting_give_a_targets_temperature_as_at_home(shared_api, other):
    band = {"wavelength": {"value": 11e-6, "u": 3e-7}, "sigma": 1.7e-6}
    radiation = {"band": band, "setting": 0.95, "detector": 21, "emissivity": 0.997, "surroundings": 20}
    stored, imported = sent(shared_api, other, indicator((-1.0, 1.3, 3.5), radiation=radiation))
    assert imported["radiation"] == stored["radiation"]
    asked = {"readings": [80], "target": {"emissivity": 0.7, "surroundings": 25, "detector": 21}}
    [home], [away] = (
        column(shared_api.evaluate(stored, **asked), "target"),
        column(other.evaluate(imported, **asked), "target"),
    )
    assert (away["value"], away["u"]) == pytest.approx((home["value"], home["u"]), rel=1e-12)


def test_an_assigned_fixed_point_is_one_source_in_both_laboratories(shared_api, other):
    cells = {"Co-C": 1597.39, "Pt-C": 2011.43, "Re-C": 2747.84}
    points = [{"reference": {"fixed_point": name}, "reading": signal(t)} for name, t in cells.items()]
    calibration = pyrometer(points=points, scale="thermodynamic")
    _, imported = sent(shared_api, other, calibration, withhold_upstream=True)
    assert imported["scale"] == "thermodynamic"
    uses = [
        {"calibration": each["id"], "reading": signal(2011.43)} for each in (imported, other.calibrate(calibration))
    ]
    assert column(other.evaluate(imported, references=[2011.43]), "u") == pytest.approx([0.09])
    assert other.difference(*uses)["u"] < 1e-9


@pytest.mark.parametrize("model", [LINE, {"type": "corrections"}], ids=lambda model: model["type"])
def test_an_adjusted_instrument_imports_as_left(shared_api, other, model):
    as_found = {"points": indicator((2.0, 2.1, 2.2))["points"]}
    stored, imported = sent(shared_api, other, indicator(model=model, as_found=as_found))
    rows = other.evaluate(imported, references=[0, 75])
    assert column(rows, "reading") == pytest.approx([0.1, 75.13]) and imported["adjusted"]
    assert column(rows, "u") == pytest.approx(column(shared_api.evaluate(stored, references=[0, 75]), "u"))


@pytest.mark.parametrize("unit", ["C", "pH", "% RH", "rpm", "psig", "degF", "Nm"])
def test_a_laboratorys_own_unit_comes_back_as_it_was(shared_api, other, unit):
    stored, imported = sent(shared_api, other, indicator(units=(unit, unit)))
    assert imported["units"] == stored["units"]
    assert column(imported, "u") == pytest.approx(column(stored, "u"))


def test_a_pdf_imports_as_its_dcc_does(shared_api, other):
    certificate = shared_api.issue(shared_api.calibrate(indicator()))
    path = f"/v1/instruments/{other.instrument()}/calibrations/import"
    imported = other.call(
        "POST", path, content=shared_api.file(certificate, "pdf"), headers={"Content-Type": "application/pdf"}
    )
    received = other.get(f"/v1/calibrations/{imported['id']}/request")
    assert base64.b64decode(received["dcc"]) == shared_api.file(certificate, "dcc")
    assert other.get(f"/v1/calibrations/{imported['id']}/recomputation")["agrees"]


def test_another_customers_labels_are_withheld_by_default(shared_api):
    calibration = pyrometer()
    calibration["points"][0]["label"] = "Rival's furnace"
    names = {}
    for owner in (None, "Rival"):
        standard = shared_api.calibrate(calibration, shared_api.instrument(owner=owner))
        client = shared_api.calibrate(client_of(standard["id"]), shared_api.instrument(owner="Foundry"))
        names[owner] = base64.b64decode(files(shared_api.file(shared_api.issue(client), "dcc"))[0].text).decode()
    assert "Rival" in names[None] and "Rival" not in names["Rival"]


def test_a_long_chain_travels_packed_with_every_digit(shared_api, other):
    standard = shared_api.calibrate(indicator([0.1] * 300))
    points = [
        {"reference": {"calibration": standard["id"], "reading": 100.0 * i}, "reading": {"value": 100.0 * i, "u": 0.1}}
        for i in range(12)
    ]
    stored = shared_api.calibrate(indicator(model="linear", points=points))
    content = shared_api.file(shared_api.issue(stored), "dcc")
    assert other.imported(content)["covariance"] == [
        pytest.approx(row, rel=1e-14, abs=0) for row in stored["covariance"]
    ]

    document, packed = (base64.b64decode(each.text) for each in files(content))
    matrix = np.frombuffer(gzip.decompress(packed), "<f8").reshape(24, len(json.loads(document)["sources"]))
    assert matrix @ matrix.T == pytest.approx(np.array(stored["covariance"]), rel=1e-14, abs=0)
    for damaged in (packed[:-9], gzip.compress(matrix.tobytes() * 2), gzip.compress((matrix * np.nan).tobytes()), b"x"):
        altered = content.replace(base64.b64encode(packed), base64.b64encode(damaged))
        assert "sensitivities.f64.gz" in other.imported(altered, 422)["detail"]
