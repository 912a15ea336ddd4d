"""The OpenAPI description: current, complete, and true."""

import subprocess
import sys

from service.api.app import create_app
from service.api.description import as_text
from tests.calling import Api
from tests.simulated import LABORATORY, ROOT


def test_the_file_is_current():
    assert (ROOT / "openapi/openapi.json").read_text("utf-8") == as_text(create_app()), "run `make openapi`"


def test_no_two_keys_of_an_object_differ_by_case_alone():
    for schema in create_app().openapi()["components"]["schemas"].values():
        names = schema.get("properties", {})
        assert len({name.lower() for name in names}) == len(names)


def test_every_json_body_has_an_example_that_works(api):
    description = api.get("/openapi.json")
    api.call("PUT", "/v1/laboratory", json=LABORATORY)
    operations = [(path, *each) for path, methods in description["paths"].items() for each in methods.items()]
    for path, method, operation in sorted(operations, key=lambda each: each[0] == "/v1/keys"):
        assert operation["description"]
        if body := operation.get("requestBody", {}).get("content", {}).get("application/json"):
            [example] = description["components"]["schemas"][body["schema"]["$ref"].split("/")[-1]]["examples"]
            stored = api.chain()[1]
            measured = api.post("/v1/measurements", {"inputs": [{"name": "x", "value": 1}]})
            ids = {"instruments": stored["instrument_id"], "measurements": measured["id"]}
            api.call(method, path.format(id=ids.get(path.split("/")[2], stored["id"]), plot="residuals"), json=example)


def test_schemathesis_finds_no_fault_and_no_departure(server, key_for, tmp_path):
    key = key_for("admin")
    demo = Api(server.http, key).post("/v1/demo")
    known = {
        "instruments": demo["instrument_id"],
        "calibrations": demo["calibration_id"],
        "certificates": demo["certificate_id"],
    }
    (tmp_path / "schemathesis.toml").write_text(
        "".join(
            f'[[operations]]\ninclude-path-regex = "^/v1/{kind}/.id.(?!/withdraw)"\nparameters = {{ id = "{id}" }}\n'
            for kind, id in known.items()
        )
    )
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    options = ["--checks", checks, "--phases", "examples,fuzzing", "--max-examples", "8", "--seed", "1"]
    options += ["--exclude-path-regex", "^/v1/(demo|keys/)", "--suppress-health-check", "all", "--warnings", "off"]
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json", *options]
    done = subprocess.run(
        [*command, "--header", f"Authorization: {key['Authorization']}"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr
    assert len(server.log()) > 300
