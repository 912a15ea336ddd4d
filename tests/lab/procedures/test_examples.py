"""Each example procedure, from readings alone to an approved certificate."""

import pytest

from service.lab.procedures import library
from tests.calling import Api, codes
from tests.jobs import ROOM, describe, example_job
from tests.simulated import CERTIFICATE

POLICIES = dict.fromkeys(("refuse_incomplete", "acknowledge_doubts", "second_person", "bind_signatory"), True)
VERDICTS = {
    "Digital thermometer": "pass",
    "Infrared thermometer": "pass",
    "Pt100 by comparison": "pass",
    "Pyrometer at fixed points": None,
    "Type K thermocouple by comparison": "pass",
}


def test_the_examples_are_marked_as_such():
    assert {each.definition.name: each.definition.example for each in library.examples()} == dict.fromkeys(
        VERDICTS, True
    )


@pytest.mark.parametrize("name", VERDICTS)
def test_from_readings_to_an_approved_certificate_under_every_policy(api, key_for, name):
    describe(api)
    api.call("PUT", "/v1/laboratory/policies", json=POLICIES)
    [example] = [each for each in api.get("/v1/procedures/examples")["items"] if each["definition"]["name"] == name]
    technician, signatory = (Api(api.http, key_for(role)) for role in ("technician", "signatory"))

    calibration = example_job(signatory, example)
    assert set(codes(calibration)) - {"out_of_tolerance"} == {"example_procedure"}
    assert technician.get(f"/v1/calibrations/{calibration['id']}/recomputation")["agrees"]

    draft = technician.post(f"/v1/calibrations/{calibration['id']}/drafts", CERTIFICATE | {"ambient": ROOM}, 201)
    assert draft["request"]["method"] == example["definition"]["certificate"]["method"]
    certificate = signatory.post(f"/v1/drafts/{draft['id']}/approve", {}, 201)
    assert (certificate["number"], certificate["signatory"]) == ("C-000001", "signatory key")
    assert (certificate["conformity"] or {}).get("outcome") == VERDICTS[name]
    assert codes(certificate) == ["example_procedure"] + ["out_of_tolerance"] * ("as_found" in example["readings"])
    assert f"{name}, version 1".encode() in signatory.file(certificate, "dcc")
