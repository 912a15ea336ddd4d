"""Makes a frozen database, holding every kind of record, with the answers that it gives.

python -m tests.store.freezing NAME
"""

import gzip
import hashlib
import json
import sys
import tempfile
from pathlib import Path

from service.lab.administration import backups
from service.lab.opening import open_lab
from service.settings import Settings
from tests.calling import Api
from tests.serving import serving
from tests.simulated import EVERY_MODEL, pyrometer, sprt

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
    standard, client = api.chain(owner="Foundry")
    first = api.issue(client, conformity={"tolerance": {"constant": 1}})
    api.issue(client, replaces={"certificate_id": first["id"], "reason": "Wrong address"})
    api.withdraw(standard, replaced_by=api.calibrate(pyrometer(gain=1.001), standard["instrument_id"])["id"])
    api.imported(api.file(api.issue(api.calibrate(sprt())), "dcc"))
    stated = {key: standard[key] for key in ("units", "parameters", "covariance", "range", "performed_on")}
    api.imported(stated | {"model": {"type": "sakuma-hattori"}, "dof": 12})
    key = api.post("/v1/keys", {"name": "frozen", "role": "admin"})["key"]
    api.headers = {"Authorization": f"Bearer {key}"}
    api.post(f"/v1/keys/{api.post('/v1/keys', {'name': 'gone', 'role': 'customer', 'owner': 'Foundry'})['id']}/revoke")
    api.call("POST", "/v1/instruments", **RETRY)
    return key


def paths(api):
    yield from (
        f"/v1/{name}"
        for name in ("instruments", "calibrations", "measurements", "certificates", "keys", "audit", "laboratory")
    )
    for kind, parts in (
        ("calibrations", ("", "/request", "/chain")),
        ("measurements", ("", "/dependents")),
        ("certificates", ("/dcc", "/pdf")),
    ):
        for item in api.get(f"/v1/{kind}")["items"]:
            yield from (f"/v1/{kind}/{item['id']}{part}" for part in parts)
            if kind == "calibrations" and not item["withdrawn"]:
                yield f"/v1/instruments/{item['instrument_id']}/uncertainty?on={item['performed_on']}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        url, backup = f"sqlite:///{folder}/calchain.db", Path(folder, "backup.db")
        with serving(CALCHAIN_DATABASE_URL=url) as server:
            api = Api(server.http)
            expected = {"key": fill(api), "answers": {path: answer(api, path) for path in paths(api)}}
        with open_lab(Settings(database_url=url)) as lab:
            backups.backup(lab, backup)
        FOLDER.mkdir(exist_ok=True)
        for suffix, content in (("db", backup.read_bytes()), ("json", json.dumps(expected).encode())):
            with (FOLDER / f"{sys.argv[1]}.{suffix}.gz").open("xb") as file:
                file.write(gzip.compress(content))
