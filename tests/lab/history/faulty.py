"""Made faulty.db.gz: simulated records, each with a fault or a doubt, as the release of format 0001 stored them.

Each instrument's serial says what it shows. To add one, copy this folder into a checkout of that release, and run
python -m tests.lab.history.faulty
"""

import gzip
import math
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from tests.calling import Api
from tests.lab.history.lines import against, bowed, line
from tests.serving import serving
from tests.simulated import request, sprt

FILE = Path(__file__).with_name("faulty.db.gz")


def fill(api):
    def store(serial, body, owner=None):
        return api.calibrate(body, api.instrument(serial=serial, owner=owner))

    def straight(pairs, u_reference, u_reading, units=("degC", "degC"), **more):
        return request({"type": "polynomial", "degree": 1}, units, pairs, u_reference, u_reading, **more)

    store("sound", line())
    standard = store("bowed", bowed(valid_until="2025-03-01"))
    client = store("client", against(standard, at=(10, 210), performed_on="2025-04-01"), "Foundry")
    store("below", against(client, performed_on="2025-04-01"), "Foundry")
    store("covered", bowed(allowances=[{"name": "lack of fit", "u": 0.2}]))
    store("uncovered", bowed(allowances=[{"name": "stability", "u": 0.002}]))
    noisy = [(t, t + 0.01 * math.sin(t)) for t in range(10, 120, 10)]
    store("marginal", straight(noisy, 0, 0.0048))
    store("ignored", straight(noisy, 0, 0.01, uncertainty_from="residuals"))
    store("averaged", straight(noisy, 0.05, 0.01))

    repeated = straight(noisy, 0, 0, method="wls")
    for i, point in enumerate(repeated["points"]):
        point["reading"] = {"observations": [point["reading"]["value"] + 0.02 * math.sin(i * j) for j in (1, 2, 3.5)]}
    repeated["points"].pop(0)
    repeats = store("repeats", repeated)
    api.issue(repeats)
    api.issue(store("heir", against(repeats, at=(30, 90))))

    scale = {"u": 0.01, "components": [{"name": "scale", "u_rel": 0.03, "shared": True}]}
    store("relative", straight(noisy, 0, scale, ("kPa", "mV"), method="gls"))
    offset = {"u": 0.005, "components": [{"name": "offset", "u": 0.1, "shared": True}]}
    store("scatter", straight(noisy, 0, offset, method="gls", uncertainty_from="both"))
    redundant = sprt(method="gls", model={"type": "its90-sprt", "subranges": ["H2O-Zn"]})
    indium = {"reference": {"fixed_point": "In", "u": 3e-4}, "reading": {"value": 25.5 * 1.60973, "u": 5e-6}}
    store("sprt", redundant | {"points": [*redundant["points"][2:], indium]})
    platinum = [(t, 100 * (1 + 3.9083e-3 * t - 5.775e-7 * t * t) + 2e-4 * math.sin(t)) for t in (-5, 50, 100, 200, 300)]
    store("ice", request("callendar-van-dusen", ("degC", "ohm"), platinum, 0, 1e-3))
    store("tachometer", straight([(10, 600), (20, 1200)], 0.01, 0.1, ("Hz", "rpm")))
    api.issue(store("hygrometer", straight([(20, 21), (80, 79)], 0.5, 0.1, ("% RH", "% RH"))))
    product = {"type": "expression", "expression": "b*2*10^x", "predicts": "reading"}
    product["parameters"] = [{"name": "b", "start": 1}]
    api.issue(store("product", request(product, ("V", "V"), [(0, 2), (1, 20)], 0, 0.01)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        database, backup = Path(folder, "calchain.db"), Path(folder, "backup.db")
        with serving(CALCHAIN_DATABASE_URL=f"sqlite:///{database}") as server:
            fill(Api(server.http))
        with closing(sqlite3.connect(database)) as connection:
            connection.execute("VACUUM INTO ?", [str(backup)])
        FILE.write_bytes(gzip.compress(backup.read_bytes()))
