"""calchain list, due, impact and withdraw, and an amendment."""

import io
import re
from types import SimpleNamespace

import pytest

from tests.jobs import job, procedure, readings, standard
from tests.simulated import CERTIFICATE

REASON = ("--reason", "A cell leaked")


@pytest.fixture
def chain(api):
    """A standard, a client's certificate that passes by 0.07 K, and a correction of the standard by 0.2 K."""
    cited = standard(api, api.instrument(serial="R-1"), valid_until="2025-12-31")
    procedure(api, cited, certificate={"conformity": {"tolerance": {"constant": 0.1}}})
    client = job(api, instrument={"serial": "D-7", "owner": "Example Foundry"})
    api.issue(client, customer=CERTIFICATE["customer"] | {"email": "quality@foundry.example"})
    corrected = standard(api, cited["instrument_id"], correction=0.2, valid_until="2025-12-31")
    return SimpleNamespace(standard=cited["id"], client=client["id"], corrected=corrected["id"])


def test_each_list_is_the_apis_and_shows_its_items(calchain, answer_of, api, chain, monkeypatch):
    monkeypatch.setattr("service.schemas.paging.MAX_PAGE", 1)
    api.post("/v1/measurements", {"name": "Window", "inputs": [{"name": "x", "value": 1}]})
    api.post(f"/v1/calibrations/{chain.client}/drafts", CERTIFICATE)
    late = job(api, instrument={"serial": "D-8"}, points=readings((0, 0, 0.5)), adjusted=False)
    for command, path, word in [
        ("list", "instruments", "D-7"),
        ("list instruments --search foundry", "instruments?search=foundry", "D-7"),
        ("list standards --on 2025-07-01", "instruments/standards?on=2025-07-01", chain.corrected),
        ("list calibrations", "calibrations", chain.standard),
        ("list calibrations --serial D-8", f"instruments/{late['instrument_id']}/calibrations", late["id"]),
        ("list calibrations --recalled", "calibrations?recalled=true", "none"),
        ("list measurements", "measurements", "Window"),
        ("list certificates --customer FOUNDRY", "certificates", "C-000001"),
        ("list certificates --issued-to 2020-01-01", "certificates?issued_to=2020-01-01", "none"),
        ("list drafts", "drafts", "D-7"),
        ("list procedures", "procedures", "Bath"),
        ("list out-of-tolerance", "instruments/out-of-tolerance", "D-8"),
        ("due", "instruments/due", "expired"),
        ("due --by 2025-07-01", "instruments/due?by=2025-07-01", "none"),
    ]:
        assert answer_of(*command.split()) == api.get(f"/v1/{path}"), command
        assert word in calchain(*command.split()).out, command


def test_impact_gives_the_shift_and_the_changed_decisions(calchain, answer_of, api, chain):
    command = ("impact", chain.standard, "--corrected", chain.corrected)
    assert answer_of(*command) == api.get(f"/v1/calibrations/{chain.standard}/impact", corrected=chain.corrected)
    out = calchain(*command).out
    assert re.search(r"D-7 +C-000001 +0\.200+ °C", out)
    assert out.count("pass becomes fail") == 3


def test_impact_without_a_correction_lists_the_dependents(calchain, answer_of, api, chain):
    assert answer_of("impact", chain.standard) == api.get(f"/v1/calibrations/{chain.standard}/dependents")
    done = calchain("impact", chain.standard)
    assert chain.client in done.out
    assert "--corrected" in done.err


def test_a_withdrawal_ends_with_whom_to_notify(calchain, refusal_of, api, chain):
    assert "--replaced-by: " in refusal_of("withdraw", chain.standard, *REASON, "--replaced-by", "none")
    withdrawn = calchain("withdraw", chain.standard, *REASON, "--replaced-by", chain.corrected)
    for done in (withdrawn, calchain("impact", chain.standard)):
        assert done.out.split()[-4:] == ["Example", "Foundry", "quality@foundry.example", "C-000001"]
    assert api.get(f"/v1/records/{chain.standard}")["withdrawal"]["replaced_by"] == chain.corrected
    assert "already withdrawn" in refusal_of("withdraw", chain.standard, *REASON)
    assert re.search("D-7 .* recalled", calchain("due").out)


def test_a_measurement_is_withdrawn_too(calchain, answer_of, api):
    def measure(**x):
        request = {"inputs": [{"name": "x", **x}], "outputs": [{"name": "y"}], "equations": ["y = 2*x"]}
        return api.post("/v1/measurements", request)["id"]

    first, corrected = measure(value=1, u=0.1), measure(value=1.5, u=0.1)
    measure(measurement=first, output="y")
    recall = answer_of("withdraw", first, *REASON, "--replaced-by", corrected)
    assert recall == api.get(f"/v1/records/{first}/recall")
    assert re.search(r" 2\.00 +y +0\.40 +0\.40", calchain("impact", first).out)


@pytest.mark.parametrize(("typed", "flags", "withdrawn"), [("\n", (), False), ("y\n", (), True), ("", ("-y",), True)])
def test_a_person_at_a_terminal_is_asked_first(calchain, api, chain, monkeypatch, typed, flags, withdrawn):
    terminal = io.StringIO(typed)
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stdin", terminal)
    done = calchain("withdraw", chain.standard, *REASON, *flags)
    assert ("recall the 1 record(s)" in done.err) == (not flags)
    assert (done.status == 0) == api.get(f"/v1/records/{chain.standard}")["withdrawn"] == withdrawn


def test_an_amendment_is_named_by_its_number(answer_of, refusal_of, chain):
    amend = ("certificate", chain.client, "--signatory", "Deputy", "--reason", "A wrong signatory", "--replaces")
    assert "no certificate with the number C-9" in refusal_of(*amend, "C-9")
    amended = answer_of(*amend, "C-000001")
    assert (amended["replaces"]["number"], amended["customer"]) == ("C-000001", "Example Foundry")
