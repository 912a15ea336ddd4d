"""Makes a frozen database, holding every kind of record, with the answers that it gives.

Run `python -m tests.store.freezing NAME`, where NAME is the number of the last migration. It refuses a database in
which a table is empty or an action is missing from the audit trail, so a new kind of thing must be added to `fill`.
"""

import gzip
import hashlib
import json
import sys
import tempfile
from pathlib import Path

from sqlalchemy import select

from service.lab.administration import backups
from service.lab.opening import open_lab
from service.settings import Settings
from service.store import audit, tables
from tests import foreign
from tests.calling import Api
from tests.jobs import COMPLETE, DAY, describe, example_job, job, procedure, readings, standard, thermometer
from tests.lab.analyses.test_analyses import EXAMPLES as ANALYSES
from tests.lab.computing.test_radiation import gun
from tests.lab.importing import test_paper as paper
from tests.serving import serving
from tests.simulated import EVERY_MODEL, client_of, pyrometer, sprt

FOLDER = Path(__file__).with_name("frozen")
RETRY = {"json": {"serial": "retried"}, "headers": {"Idempotency-Key": "once"}}


def answer(api, path):
    found = api.get(path)
    return hashlib.sha256(found).hexdigest() if isinstance(found, bytes) else found


def fill(api):
    """Gives the key of an admin."""
    for request in EVERY_MODEL.values():
        api.calibrate(request)
    api.calibrate(pyrometer(method="gls", covariance={"reference": [[0.01] * 5] * 5}, monte_carlo={"trials": 1000}))
    api.post("/v1/demo")
    national, client = api.chain(owner="Foundry")
    first = api.issue(client, conformity={"tolerance": {"constant": 1}})
    api.issue(client, replaces={"certificate_id": first["id"], "reason": "Wrong address"})
    api.withdraw(national, replaced_by=api.calibrate(pyrometer(gain=1.001), national["instrument_id"])["id"])
    api.imported(api.file(api.issue(api.calibrate(sprt())), "dcc"))
    stated = {key: national[key] for key in ("units", "parameters", "covariance", "range", "performed_on")}
    api.imported(stated | {"model": {"type": "sakuma-hattori"}, "dof": 12})
    _analyses_and_radiation(api)
    _imports(api)
    _procedures_and_approval(api)
    key = api.post("/v1/keys", {"name": "frozen", "role": "admin"})["key"]
    api.headers = {"Authorization": f"Bearer {key}"}
    api.post(f"/v1/keys/{api.post('/v1/keys', {'name': 'gone', 'role': 'customer', 'owner': 'Foundry'})['id']}/revoke")
    api.call("POST", "/v1/instruments", **RETRY)
    return key


def _analyses_and_radiation(api):
    stored = {name: api.post(f"/v1/analyses/{name}", request)["id"] for name, request in ANALYSES.items()}
    corrected = pyrometer()
    for point in corrected["points"]:
        point["reading"]["factors"] = [{"name": "SSE", "measurement": stored["size-of-source"], "output": "factor"}]
        drop = {"name": "Drop", "measurement": stored["temperature-drop"], "output": "correction"}
        point["reference"]["components"] = [drop]
    api.calibrate(corrected)
    api.calibrate(pyrometer(model={"type": "sakuma-hattori", "linearity": {"measurement": stored["non-linearity"]}}))
    api.calibrate(gun())
    api.calibrate(gun(standard={"band": {"from": 8e-6, "to": 14e-6}, "setting": 1}))


def _imports(api):
    paper.from_points(api)
    paper.from_file(api)
    api.imported(paper.COEFFICIENTS)
    api.imported(foreign.dcc(foreign.result(foreign.thermometer())))


def _procedures_and_approval(api):
    describe(
        api, accreditation={"body": "Example Accreditation", "number": "42"}, verification_url="https://lab.example/v"
    )
    service = {"name": "Thermometers", "unit": "degC", "ranges": [{"low": -20, "high": 80, "constant": 0.05}]}
    api.call("PUT", "/v1/laboratory/scope", json={"services": [service]})
    api.call("PUT", "/v1/laboratory/policies", json={"acknowledge_doubts": True})
    for example in api.get("/v1/procedures/examples")["items"]:
        calibration = example_job(api, example)
    drafts = [api.post(f"/v1/calibrations/{calibration['id']}/drafts", COMPLETE) for _ in range(3)]
    api.post(f"/v1/drafts/{drafts[0]['id']}/return", {"reason": "The address is the old one"})
    approved = api.post(f"/v1/drafts/{drafts[1]['id']}/approve", {})
    instrument = f"/v1/instruments/{calibration['instrument_id']}"
    api.post(f"{instrument}/correct", {"model": "K-1", "reason": "It was left out"})
    api.issue(calibration, order_number="PO 17", replaces={"certificate_id": approved["id"], "reason": "No order"})
    for change in ("retire", "reinstate", "retire"):
        api.post(f"{instrument}/{change}", {"reason": "The customer asked for it"})

    allowances = [
        {"name": "Drift", "u": 0.01, "per_year": True},
        {"name": "Handling", "u": 0.002, "per_use": True},
    ]
    cited = standard(api, allowances=allowances)
    difference = {"name": "g", "value": 0.01, "u": 0.004, "unit": "degC", "difference": True}
    line = {
        "name": "Gradient",
        "measurement": api.post("/v1/measurements", {"inputs": [difference]})["id"],
        "output": "g",
    }
    for text in ({}, {"conformity": {"tolerance": {"constant": 0.01}}, "form": "short"}):
        procedure(api, cited, scope="Thermometers", budget=[line], certificate=text)
    before = job(api, instrument={"serial": "Δ-1", "name": "Working standard"}, adjusted=False)
    api.issue(before, **COMPLETE)
    use = {"name": "t", "calibration": before["id"], "reading": 20}
    api.post("/v1/measurements", {"inputs": [use], "performed_on": DAY})
    found = {"points": readings((0, 0.1, 0.5))}
    api.issue(job(api, instrument_id=before["instrument_id"], performed_on="2025-12-01", as_found=found), **COMPLETE)
    api.post("/v1/calibrations", thermometer(performed_on=DAY, instrument={"serial": "δ-1"}, cmc={"constant": 0.1}))
    api.calibrate(pyrometer(noise=0.002, allowances=[{"name": "Scatter", "from_residuals": True}]))
    doubtful = api.calibrate(client_of(api.calibrate(pyrometer(noise=0.05))["id"]))
    acknowledged = [{"code": "upstream_doubt", "reason": "The standard was checked at the silver point"}]
    api.issue(doubtful, accreditation_mark=False, acknowledgements=acknowledged)


def paths(api):
    yield from (f"/v1/{name}" for name in ("laboratory/scope", "laboratory/policies", "procedures", "drafts"))
    yield from ("/v1/procedures?name=Bath", "/v1/instruments/out-of-tolerance", "/v1/certificates?search=po")
    yield from (f"/v1/instruments/standards?on={DAY}", "/v1/instruments?search=δ", "/v1/calibrations?doubtful=true")
    yield from (f"/v1/instruments/{each['id']}/changes" for each in api.get("/v1/instruments", retired=True)["items"])
    yield from (
        f"/v1/{name}?limit=1000"
        for name in ("instruments", "calibrations", "measurements", "certificates", "keys", "audit")
    )
    yield "/v1/laboratory"
    for kind, parts in (
        ("calibrations", ("", "/request", "/chain")),
        ("measurements", ("", "/request", "/dependents")),
        ("certificates", ("/dcc", "/pdf", "/request")),
    ):
        for item in api.get(f"/v1/{kind}", limit=1000)["items"]:
            yield from (f"/v1/{kind}/{item['id']}{part}" for part in parts)
            if kind == "calibrations" and item["withdrawn"]:
                yield f"/v1/records/{item['id']}/recall"
            elif kind == "calibrations":
                yield f"/v1/instruments/{item['instrument_id']}/uncertainty?on={item['performed_on']}"


def left_out(lab):
    """The tables that are empty, and the audit trail's actions that never happened."""
    with lab.read() as connection:
        empty = {
            name for name, table in tables.metadata.tables.items() if not connection.execute(select(table)).first()
        }
        actions = set(connection.scalars(select(tables.audit.c.action)))
    return (empty - {"inherited_answers"}) | (set(audit.SUBJECTS) - actions)  # only an upgrade fills that table


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        url, backup = f"sqlite:///{folder}/calchain.db", Path(folder, "backup.db")
        with serving(CALCHAIN_DATABASE_URL=url) as server:
            api = Api(server.http)
            expected = {"key": fill(api), "answers": {path: answer(api, path) for path in paths(api)}}
        with open_lab(Settings(database_url=url)) as lab:
            if missing := left_out(lab):
                sys.exit(f"`fill` stores none of these: {', '.join(sorted(missing))}")
            backups.backup(lab, backup)
        FOLDER.mkdir(exist_ok=True)
        for suffix, content in (("db", backup.read_bytes()), ("json", json.dumps(expected).encode())):
            with (FOLDER / f"{sys.argv[1]}.{suffix}.gz").open("xb") as file:
                file.write(gzip.compress(content))
