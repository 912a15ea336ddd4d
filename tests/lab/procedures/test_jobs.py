"""What a procedure makes of a job's readings, and the mistakes that it refuses."""

import math

import pytest

from service.lab.administration import audit
from tests.calling import codes
from tests.jobs import DAY, THERMOMETER, describe, job, procedure, readings, standard, thermometer

LINE = {"name": "bath", "u": 0.01, "shared": True}
POINTS = [{"label": label} for label in ("cold", "warm", "hot")]
TOLERANCE = {"conformity": {"tolerance": {"constant": 0.1}}}


def stored_request(api, calibration):
    return api.get(f"/v1/calibrations/{calibration['id']}/request")


def test_the_budget_is_the_root_sum_of_squares_of_its_lines(api):
    gradient = api.post(
        "/v1/measurements", {"inputs": [{"name": "g", "value": 0.05, "u": 0.004, "unit": "degC", "difference": True}]}
    )
    budget = [
        {"name": "uniformity", "half_width": 0.03, "shared": True},
        {"name": "stem", "of": "reading", "expression": "0.001 + 1e-4*x", "shared": False},
        {"name": "gradient", "measurement": gradient["id"], "output": "g"},
        {"name": "steam", "u": 0.02, "shared": False, "points": ["hot"]},
    ]
    cited = standard(api, correction=2.0)
    procedure(api, cited, budget=budget, points=POINTS, resolution=0.01)
    calibration = job(api, 201)

    assert set(calibration["cites"]) == {cited["id"], gradient["id"]}
    rows = api.evaluate(cited, readings=[0, 50, 100])["rows"]
    for point, row, steam in zip(calibration["points"], rows, (0, 0, 0.02), strict=True):
        assert point["reference"] == pytest.approx(row["reading"] + 2.0 + 0.05)
        assert point["u_reference"] == pytest.approx(math.hypot(row["u"], 0.03 / 3**0.5, 0.004, steam))
        assert point["u_reading"] == pytest.approx(math.hypot(0.001 + 1e-4 * (row["reading"] + 2.0), 0.01 / 12**0.5))


def test_a_later_version_changes_nothing_stored(api):
    cited = standard(api)
    first = procedure(api, cited, budget=[LINE], certificate={"method": "The first way."})
    old = job(api)
    second = procedure(api, cited, budget=[LINE | {"u": 0.05}], certificate={"method": "The second way."})
    assert (old["procedure"]["id"], second["version"], job(api)["procedure"]["version"]) == (first["id"], 2, 2)

    assert api.get(f"/v1/calibrations/{old['id']}") == old
    assert api.get(f"/v1/calibrations/{old['id']}/recomputation")["agrees"]
    assert api.calibrate(stored_request(api, old))["table"] == old["table"]
    assert api.get(f"/v1/certificates/{api.issue(old)['id']}/request")["method"] == "The first way."
    assert api.get(f"/v1/procedures/{first['id']}") == first | {"superseded": True}
    assert [each["version"] for each in api.get("/v1/procedures")["items"]] == [2]
    assert [each["version"] for each in api.get("/v1/procedures", name="Bath")["items"]] == [2, 1]
    again = job(api, version=1)
    assert (again["table"], codes(again)) == (old["table"], ["procedure_superseded"])


def test_a_standard_is_cited_as_it_stood_on_the_day(api):
    spring = standard(api, valid_until="2025-08-31")
    autumn = standard(api, spring["instrument_id"], performed_on="2025-10-01")
    procedure(api, spring, valid_for_months=4)
    assert job(api)["cites"] == [spring["id"]]
    late = job(api, performed_on="2025-10-31")
    assert (late["cites"], late["valid_until"]) == ([autumn["id"]], "2026-02-28")
    assert job(api, 409, performed_on="2025-09-15")["code"] == "calibration_expired"
    assert job(api, 409, performed_on="2025-01-15")["code"] == "no_calibration_in_force"
    assert "standard of the procedure" in job(api, 422, instrument_id=spring["instrument_id"])["detail"]

    api.post(f"/v1/instruments/{spring['instrument_id']}/retire", {"reason": "Dropped"})
    assert job(api, 409, performed_on="2999-01-01")["code"] == "standard_retired"
    assert job(api)["cites"] == [spring["id"]]


def test_a_standard_that_falls_back_on_an_earlier_calibration_warns(api):
    first = standard(api)
    procedure(api, first)
    misdated, later = (standard(api, first["instrument_id"], performed_on=day) for day in ("2025-04-01", "2025-05-01"))
    api.withdraw(misdated, replaced_by=first["id"])
    api.withdraw(later)
    fallen_back = job(api)
    assert (fallen_back["cites"], codes(fallen_back)) == ([first["id"]], ["earlier_calibration_used"])
    assert codes(job(api, performed_on="2025-04-15")) == []


def test_each_point_takes_its_own_standard(api):
    low, high = standard(api), standard(api, correction=1.0)
    standards = [
        {"name": name, "instrument_id": each["instrument_id"]} for name, each in (("low", low), ("high", high))
    ]
    procedure(
        api, standards=standards, points=[POINTS[0] | {"standard": "low"}, POINTS[1], POINTS[2] | {"standard": "high"}]
    )
    assert job(api, 422)["code"] == "unknown_standard"
    points = readings()
    points[1]["standard"] = "low"
    assert [point["reference"] for point in job(api, points=points)["points"]] == pytest.approx([0, 50, 101], abs=1e-9)


def test_a_condition_of_the_day_keeps_the_procedures_uncertainty(api):
    radiation = {"band": {"from": 8e-6, "to": 14e-6}, "emissivity": 0.95, "surroundings": {"value": 20, "u": 1}}
    procedure(api, standard(api), radiation=radiation)
    stored = stored_request(api, job(api, conditions={"surroundings": 26}))
    assert stored["radiation"]["surroundings"] == {"value": 26, "u": 1}


@pytest.fixture(scope="module")
def bath(shared_api):
    procedure(shared_api, standard(shared_api), budget=[LINE], points=POINTS)
    return shared_api


def changed(**fields):
    first, *others = readings()
    return {"points": [first | fields, *others]}


@pytest.mark.parametrize(
    ("mistake", "pointer"),
    [
        ({"procedure": "bath"}, "/procedure"),
        ({"version": 2}, "/procedure"),
        ({"instrument_id": "unknown"}, "/instrument_id"),
        ({"points": readings()[:2]}, "/points"),
        (changed(label="Cold"), "/points/0/label"),
        (changed(standard_reading=None, reference=0), "/points/0/standard_reading"),
        (changed(reference=0), "/points/0/reference"),
        (changed(standard="another"), "/points/0/standard"),
        (changed(standard_reading={"value": 0, "u_rel": 0.1}), "/points/0/standard_reading"),
        ({"as_found": {"points": readings()[:1]}}, "/as_found/points"),
        ({"conditions": {"junction": 0}}, "/conditions/junction"),
    ],
)
def test_a_mistaken_job_is_refused_at_its_field(bath, mistake, pointer):
    assert job(bath, 422, **mistake)["errors"][0]["pointer"] == pointer


@pytest.mark.parametrize(
    "mistake",
    [
        {"standards": [{"name": "reference", "serial": "YOUR-PRT"}]},
        {"budget": [{"name": "bath", "u": 0.01}]},
        {"budget": [LINE, LINE]},
        {"budget": [LINE | {"value": 2}]},
        {"budget": [LINE | {"points": ["hot"]}]},
        {"budget": [{"name": "bath", "u_rel": 0.01, "shared": True}]},
        {"budget": [{"name": "bath", "expression": "0.01*t", "shared": True}]},
        {"budget": [{"name": "bath", "measurement": "unknown", "output": "g"}]},
        {"points": [{"label": "hot", "standard": "missing"}]},
        {"units": {"reference": "warmth", "reading": "degC"}},
        {"scope": "unknown"},
    ],
)
def test_a_procedure_that_no_job_could_follow_is_refused(bath, mistake):
    procedure(bath, status=422, name="Mistaken", **mistake)
    assert bath.get("/v1/procedures", name="Mistaken")["items"] == []


def test_a_line_that_comes_out_negative_is_refused(bath):
    procedure(
        bath, standard(bath), name="Negative", budget=[{"name": "stem", "expression": "1e-4*(x - 23)", "shared": False}]
    )
    assert "'stem' gives -0.0023" in job(bath, 422, procedure="Negative")["detail"]


def test_a_point_that_is_left_out_is_named(bath):
    points = [point | label for point, label in zip(readings(), POINTS, strict=True)]
    [warning] = job(bath, points=points[:2])["warnings"]
    assert (warning["code"], warning["message"][-3:]) == ("points_left_out", "hot")


def up_and_down(up, down):
    return [
        {"standard_reading": t, "reading": {"observations": [t + error, t + error + 0.01]}, "direction": direction}
        for direction, series, error in (("up", up, 0.0), ("down", down, 0.04))
        for t in series
    ]


@pytest.mark.parametrize(
    ("up", "down"),
    [([0, 50, 100], [0, 50, 100]), ([0, 50, 100], [100, 50, 0]), ([0, 50, 100], [50, 0]), ([0, 50], [100, 50, 0])],
)
def test_series_up_and_down_need_no_labels(bath, up, down):
    stored = stored_request(bath, job(bath, points=up_and_down(up, down)))
    assert [point["label"] for point in stored["points"]] == [POINTS[t // 50]["label"] for t in up + down]


@pytest.mark.parametrize(("up", "down"), [([0, 50], [50]), ([0, 50, 100], [100, 90, 0]), ([0], [100, 50, 0])])
def test_series_that_cannot_be_paired_are_refused(bath, up, down):
    assert job(bath, 422, points=up_and_down(up, down))["code"] == "unknown_point"


def test_a_dry_run_stores_nothing(bath):
    trail = bath.get("/v1/audit")
    body = {"procedure": "Bath", "performed_on": DAY, "points": readings(), "instrument": {"serial": "dry"}}
    assert len(bath.post("/v1/jobs", body, 200, dry_run=True)["points"]) == 3
    assert bath.get("/v1/audit") == trail


def test_an_instrument_found_out_of_tolerance_is_flagged_with_what_cited_it(api, lab):
    procedure(api, standard(api), budget=[LINE], certificate=TOLERANCE)
    own = api.instrument()
    older = job(api, instrument_id=own, performed_on="2025-03-15")
    last = job(api, instrument_id=own)

    def use(calibration):
        return api.post(
            "/v1/measurements", {"inputs": [{"name": "t", "calibration": calibration["id"], "reading": 20}]}
        )

    use(older)
    direct = use(last)
    indirect = api.post("/v1/measurements", {"inputs": [{"name": "t", "measurement": direct["id"], "output": "t"}]})
    assert api.get("/v1/instruments/out-of-tolerance")["items"] == []

    found = job(api, instrument_id=own, performed_on="2025-09-01", as_found={"points": readings((0, 0.05, 0.3))})
    use(found)
    assert codes(found) == ["out_of_tolerance"]
    assert api.get(f"/v1/instruments/{own}")["out_of_tolerance"]
    assert "out_of_tolerance" in codes(api.issue(found))
    [finding] = api.get("/v1/instruments/out-of-tolerance", instrument_id=own)["items"]
    assert (finding["calibration_id"], finding["previous_calibration_id"]) == (found["id"], last["id"])
    assert [each["id"] for each in finding["cited_by"]] == [direct["id"], indirect["id"]]
    assert audit.verify(lab).faults == []

    api.withdraw(found)
    assert api.get("/v1/instruments/out-of-tolerance")["items"] == []
    assert not any(each["out_of_tolerance"] for each in api.get("/v1/instruments")["items"])


@pytest.mark.parametrize(
    ("error", "more", "flagged"), [(0.2, {}, True), (0.095, {}, False), (0.2, {"adjusted": True}, False)]
)
def test_a_certificates_tolerance_flags_only_an_error_beyond_it_on_arrival(api, error, more, flagged):
    describe(api)
    calibration = api.calibrate(thermometer((0, 0, error), **more) | THERMOMETER)
    certificate = api.issue(calibration, conformity={"tolerance": {"constant": 0.1}, "guard_band": 1})
    assert certificate["conformity"]["outcome"] == "fail"
    assert api.get(f"/v1/instruments/{calibration['instrument_id']}")["out_of_tolerance"] == flagged
