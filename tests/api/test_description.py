"""The OpenAPI description: current, complete, and true."""

import subprocess
import sys

from service.api.app import create_app
from service.api.openapi.description import as_text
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
    schemas = description["components"]["schemas"]
    api.call("PUT", "/v1/laboratory", json=LABORATORY)
    [certificate] = schemas["CertificateRequest"]["examples"]

    def subject(path):
        """The id of something new that this path can act on."""
        kind = path.split("/")[2]
        if kind == "measurements":
            return api.post("/v1/measurements", {"inputs": [{"name": "x", "value": 1}]})["id"]
        stored = api.chain()[1]
        if kind == "drafts":
            return api.post(f"/v1/calibrations/{stored['id']}/drafts", certificate)["id"]
        if path.endswith("/reinstate"):
            api.post(f"/v1/instruments/{stored['instrument_id']}/retire", {"reason": "It was lent."})
        return stored["instrument_id" if kind == "instruments" else "id"]

    operations = [(path, *each) for path, methods in description["paths"].items() for each in methods.items()]
    for path, method, operation in sorted(operations, key=lambda each: each[0] == "/v1/keys"):
        assert operation["description"]
        if body := operation.get("requestBody", {}).get("content", {}).get("application/json"):
            reference = body["schema"].get("anyOf", [body["schema"]])[0]["$ref"]
            [example] = schemas[reference.split("/")[-1]]["examples"]
            api.call(method, path.format(id="{id}" in path and subject(path), plot="residuals"), json=example)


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


def test_every_field_and_parameter_is_described_in_words_that_stand_alone():
    description = create_app().openapi()
    texts = {
        f"{name}.{key}": field.get("description", "").split(" Left out, it is")[0]
        for name, schema in description["components"]["schemas"].items()
        for key, field in schema.get("properties", {}).items()
    }
    for methods in description["paths"].values():
        for operation in methods.values():
            for parameter in operation.get("parameters", []):
                texts[f"{operation['operationId']}?{parameter['name']}"] = parameter.get("description", "")
    assert len(texts) > 1000
    assert [
        name for name, text in texts.items() if len(text.split()) < 2 or text.startswith(("Of ", "Left out,"))
    ] == []


def test_the_page_opens_on_instruments_and_calibrations_in_the_order_of_use():
    description = create_app().openapi()
    operations = [operation for methods in description["paths"].values() for operation in methods.values()]
    tags = [tag["name"] for tag in description["tags"]]
    assert tags[:2] == ["Instruments", "Calibrations"]
    assert set(tags) == {operation["tags"][0] for operation in operations}
    first = {operation["tags"][0]: operation["operationId"] for operation in reversed(operations)}
    assert [first[tag] for tag in tags[:2]] == ["register_instrument", "calibrate"]


def test_generated_clients_get_plain_names_and_no_default_that_they_would_take_for_required():
    schemas = create_app().openapi()["components"]["schemas"]
    assert [name for name in schemas if "__" in name or "-" in name] == []
    assert not any("default" in field for schema in schemas.values() for field in schema.get("properties", {}).values())
    assert schemas["FitRequest"]["properties"]["method"]["description"].endswith('Left out, it is `"ols"`.')
    assert schemas["MonteCarloRequest"]["properties"]["trials"]["minimum"] == 100
