"""Each dependency at work once, through a real server and the command line. `.ci/lowest` runs it on the oldest."""

import io
import subprocess
import sys

import openpyxl
import pytest

from tests.authorities import authority, clock, holder, stamping
from tests.calling import Api, codes
from tests.simulated import KELVIN, pyrometer, signal


def test_from_a_workbook_to_a_sealed_certificate_and_back(start_server, tmp_path):
    root = authority()
    (tmp_path / "root.pem").write_bytes(root.pem())
    with stamping(clock(root)) as stamps:
        settings = holder("Laboratory", root).files(tmp_path)
        settings |= {"trust_anchors_path": tmp_path / "root.pem", "time_stamp_url": stamps.url}
        variables = {f"CALCHAIN_{name.upper()}": str(value) for name, value in settings.items()}
        api = Api(start_server("--workers", "2", **variables).http)
        _, client = api.chain()
        certificate = api.issue(client)

    for kind, media_type in (("dcc", "application/xml"), ("pdf", "application/pdf")):
        file = {"content": api.file(certificate, kind), "headers": {"Content-Type": media_type}}
        signature = api.call("POST", "/v1/certificates/verify", **file)["signature"]
        assert (signature["status"], signature["time_stamp"]["trusted"]) == ("trusted", True)
        imported = api.call("POST", f"/v1/instruments/{api.instrument()}/calibrations/import", **file)
        assert "not_verified" not in codes(imported)

    book = openpyxl.Workbook()
    for row in [("Reference / K", "Reading / nA"), *((t, signal(t)) for t in KELVIN)]:
        book.active.append(row)
    book.save(workbook := io.BytesIO())
    text = "Reference / °C;Reading / Ω\n0,5;100,2\n50,5;119,6\n".encode("utf-16")
    for content, count in ((workbook.getvalue(), len(KELVIN)), (text, 2)):
        assert len(api.call("POST", "/v1/datasets/parse", content=content)["points"]) == count

    cited = {"name": "t", "calibration": client["id"], "reading": 1500, "unit": "degF"}
    [output] = api.post("/v1/measurements", {"inputs": [cited], "monte_carlo": {"trials": 10_000}})["outputs"]
    assert output["value"] == pytest.approx(2732, abs=2)
    assert api.get(f"/v1/instruments/{client['instrument_id']}/uncertainty", reference=[1200, 1500])["rows"][1]
    assert api.fit(pyrometer(bogus=1), 422)["errors"][0]["pointer"] == "/bogus"
    assert "/v1/fits" in api.get("/openapi.json")["paths"]
    assert b"swagger" in api.get("/docs")
    assert b"/v1/fits" in api.get("/metrics")


def test_the_commands(database_url, tmp_path, monkeypatch):
    monkeypatch.setenv("CALCHAIN_DATABASE_URL", database_url)

    def calchain(*arguments, status=0):
        done = subprocess.run([sys.executable, "-m", "service", *arguments], cwd=tmp_path, capture_output=True)
        assert done.returncode == status, done.stderr.decode()
        return done.stdout + done.stderr

    rows = "".join(f"{t},0.1,{signal(t)}\n" for t in KELVIN)
    (tmp_path / "points.csv").write_text(f"Reference / K,u(Reference) / K,Reading / nA\n{rows}")
    assert b"serve" in calchain("--help")
    assert b"--model" in calchain("fit", "--help")
    assert b"Traceback" not in calchain("fit", status=2)
    assert b"Hattori" in calchain("fit", "points.csv", "--model", "sakuma-hattori")
    assert b"calchain_" in calchain("keys", "create", "--name", "LIMS", "--role", "reader")
    calchain("backup", "laboratory.backup")
    calchain("audit", "verify")


def test_linear_algebra_keeps_to_one_thread(monkeypatch):
    """NumPy and SciPy each bring their own BLAS, and SciPy's is loaded only when a computation needs it."""
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    program = (
        "import service.lab.computing.fits, scipy.linalg, threadpoolctl;"
        "print({each['num_threads'] for each in threadpoolctl.threadpool_info() if each['user_api'] == 'blas'} - {1})"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "set()\n"
