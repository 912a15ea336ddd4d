"""What a certificate says in words, in both of its files."""

import pytest

from service.errors import InvalidInput
from tests import jobs
from tests.certificates.kinds import AMBIENT, thermometer
from tests.certificates.reading import plain, texts, transferred, typed
from tests.simulated import client_of, pyrometer, thermopile


@pytest.fixture(scope="module")
def simple(office):
    return thermometer(office)


def declared(made, ref_type):
    return [plain(each) for each in texts(made.dcc, f"{typed(ref_type)}/dcc:declaration/*")]


def test_what_the_signatory_gives_is_printed(office, proof):
    item = {"name": "Logger", "manufacturer": "Acme", "model": "L 1", "serial": "17"}
    stored = office.calibrate(jobs.thermometer(valid_until="2026-03-01"), office.instrument(**item))
    given = {"order_number": "4711", "received_on": "2025-02-01", "started_on": "2025-02-27", "item_condition": "Sound"}
    given |= {"place": {"kind": "customer", "description": "Hall 2"}, "ambient": AMBIENT}
    made = proof(stored, **given)
    assert made.particulars == {
        "Item": "Logger",
        "Manufacturer": "Acme",
        "Type": "L 1",
        "Serial number": "17",
        "Condition": "Sound",
        "Customer": "Example Foundry 1 Example Road 00100 Example New Zealand",
        "Order number": "4711",
        "Date of receipt": "2025-02-01",
        "Date of calibration": "2025-02-27 to 2025-03-01",
        "Place of calibration": "At the customer's site: Hall 2",
        "Calibrated range": "0 °C to 100 °C",
        "Temperature scale": "International Temperature Scale of 1990 (ITS-90)",
        "Recalibration due": "2026-03-01",
    }
    assert "Ambient temperature 22 °C to 24 °C Relative humidity 45 % RH" in made.text
    dates = "//dcc:coreData/*[contains(name(), 'Date') and not(self::dcc:issueDate)] | //dcc:performanceLocation"
    assert texts(made.dcc, dates) == ["2025-02-01", "2025-02-27", "2025-03-01", "customer"]
    assert texts(made.dcc, "//dcc:identification/dcc:value") == [stored["id"], "4711", "17"]
    assert texts(made.dcc, f"{typed('basic_recalibration')}/dcc:date") == ["2026-03-01"]
    undated = proof(stored, state_valid_until=False)
    assert "2026-03-01" not in undated.text + undated.dcc.decode()


@pytest.mark.parametrize(
    ("given", "pointer"),
    [
        ({"started_on": "2025-03-02"}, "/started_on"),
        ({"received_on": "2025-03-02"}, "/received_on"),
        ({"received_on": "2025-02-28", "started_on": "2025-02-27"}, "/received_on"),
        ({"ambient": {"humidity": {"value": 101, "unit": "% RH"}}}, "/ambient/humidity"),
        ({"ambient": {"humidity": {"value": 45, "unit": "1"}}}, "/ambient/humidity"),
        ({"ambient": {"temperature": {"value": 23, "unit": "kPa"}}}, "/ambient/temperature/unit"),
    ],
)
def test_what_cannot_be_true_is_refused(proof, simple, given, pointer):
    with pytest.raises(InvalidInput) as refused:
        proof(simple, **given)
    assert refused.value.pointer == pointer


def test_a_job_may_begin_and_end_on_the_day_of_receipt(proof, simple):
    made = proof(simple, received_on="2025-03-01", started_on="2025-03-01")
    assert made.particulars["Date of calibration"] == "2025-03-01"


def test_the_scale_is_stated_only_for_a_temperature(office, proof, kind):
    made = proof(kind("pyrometer"))
    assert made.particulars["Temperature scale"] == "Thermodynamic temperature"
    assert b"Temperature scale: Thermodynamic temperature." in made.dcc
    gauge = proof(thermometer(office, ("kPa", "kPa")))
    assert "emperature" not in gauge.text + gauge.dcc.decode()


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        ("sprt", "traceable to ITS-90 through its fixed points Ar, Hg, H2O, Sn and Zn."),
        ("pyrometer", "thermodynamic temperatures assigned to the fixed points Cu, Co-C, Pt-C and Re-C"),
        ("client of an sprt", ": calibrated at the fixed points Ar, Hg, H2O, Sn and Zn."),
        ("one point", "No reference standard is stated"),
    ],
)
def test_fixed_points_count_as_traceability(proof, kind, name, sentence):
    made = proof(kind(name))
    [printed] = made.content["traceability"]
    assert sentence in printed
    assert declared(made, "calchain_traceability") == [printed]


def test_the_chain_is_nearest_first_and_its_upstream_can_be_withheld(office, proof):
    top = office.calibrate(pyrometer(), office.instrument(name="National", serial="N"))
    middle = office.calibrate(client_of(top["id"]), office.instrument(name="Transfer", serial="T"))
    asked = jobs.thermometer()
    for point, shown in zip(asked["points"], (1200, 1500, 1800), strict=True):
        point |= {"reference": {"calibration": middle["id"], "reading": shown}, "reading": {"value": shown, "u": 1}}
    stored = office.calibrate(asked)
    made, withheld = proof(stored), proof(stored, withhold_upstream=True)
    links = [(each["title"], each["direct"]) for each in made.content["chain"]]
    assert links == [("Transfer, serial number T", True), ("National, serial number N", False)]
    assert texts(made.dcc, f"{typed('basic_normalUsed')}/dcc:name/*") == [links[0][0]]
    assert made.content["traceability"] == []
    assert "National" not in withheld.text + withheld.dcc.decode()
    assert withheld.content["traceability"] == ["Only the references that were used directly are named."]


def test_another_customers_instrument_in_the_chain_is_not_named_unless_that_is_asked(office, proof):
    allowances = [{"name": f"Secret {kind}", "u": 0.01, kind: True} for kind in ("per_use", "per_year")]
    asked = pyrometer(noise=0.01, allowances=allowances)
    for i, point in enumerate(asked["points"]):
        point["label"] = f"Secret label {i}"
    standard = office.calibrate(asked, office.instrument(name="Secret name", serial="Secret", owner="Secret owner"))
    stored = office.calibrate(
        client_of(standard["id"], performed_on="2025-09-01"), office.instrument(owner="Example Foundry")
    )

    def everything(made):
        return made.text + made.dcc.decode() + str(transferred(made.dcc))

    made = proof(stored)
    assert "Secret" not in everything(made)
    assert "point 1 reading" in everything(made)
    assert (len(made.content["doubts"]), made.content["traceability"]) == (1, [])
    named = everything(proof(stored, name_other_owners=True))
    assert all(f"Secret {each}" in named for each in ("name", "label 0", "per_use", "per_year"))


def test_a_doubt_is_printed_with_its_acknowledgement_and_without_its_advice(proof, kind):
    made = proof(kind("doubtful"), acknowledgements=[{"code": "upstream_doubt", "reason": "It was checked since."}])
    [(finding, reason)] = made.content["doubts"]
    assert finding.startswith("The result rests on the calibration of Standard pyrometer, serial number")
    assert "(p = 3.4 × 10⁻¹¹)" in plain(finding)
    assert reason == "Acknowledged by the laboratory: It was checked since."
    assert declared(made, "calchain_doubt") + declared(made, "calchain_acknowledgement") == [plain(finding), reason]
    assert made.content["notes"] == []


@pytest.mark.parametrize(
    ("allowance", "words"),
    [
        ({"u": 0.01, "per_year": True}, "u = 0.01 °C (0.018 °F); this is the growth in each year"),
        ({"half_width": 0.02, "per_use": True}, "(0.036 °F), rectangular distribution; it takes a new value at each"),
        ({"expanded": 0.02, "k": 2, "dof": 8}, "U = 0.02 °C (0.036 °F) with k = 2; 8 degrees of freedom"),
        ({"table": [{"reference": 0, "u": 0.01}, {"reference": 100, "u": 0.03}]}, "0.01 at 0; 0.03 at 100, in °C"),
        ({"expression": "0.01 + 1e-4*x"}, "with u and the reference x in °C"),
    ],
)
def test_an_allowance_is_stated_as_it_was_given(office, proof, allowance, words):
    made = proof(thermometer(office, allowances=[allowance | {"name": "Mounting"}]), units={"reference": "degF"})
    [(name, _, printed)] = made.content["allowances"]
    assert name == "Mounting"
    assert words in plain(printed)
    assert words in plain(texts(made.dcc, f"{typed('calchain_uncertaintyTable')}/dcc:description/*")[0])


def test_an_allowance_from_the_residuals_is_stated_with_its_size(office, proof):
    stored = office.calibrate(pyrometer(noise=0.01, allowances=[{"name": "Scatter", "from_residuals": True}]))
    made = proof(stored)
    assert "K, the scatter about the curve" in plain(made.content["allowances"][0][2])
    assert made.content["doubts"] == []
    assert declared(made, "calchain_warning") == [plain(each) for each in made.content["notes"]] != []


def test_a_condition_that_the_equation_took_into_account_is_stated(office, proof):
    assert "Detector temperature 23 °C" in proof(office.calibrate(thermopile())).text


@pytest.mark.parametrize(
    ("adjusted", "has_as_found", "statement", "titles"),
    [
        (None, False, None, [None]),
        (False, False, "No adjustment was made. The results hold as found and as left.", [None]),
        (False, True, "No adjustment was made.", ["As found", "As left"]),
        (True, False, "The instrument was adjusted. The results are as left, and none as found are available.", [None]),
        (
            True,
            True,
            "The instrument was adjusted. Results are given as found and as left.",
            ["As found, before adjustment", "As left, after adjustment"],
        ),
    ],
)
def test_whether_it_was_adjusted(office, proof, adjusted, has_as_found, statement, titles):
    as_found = {"as_found": {"points": jobs.thermometer((1, 2, 3))["points"]}} if has_as_found else {}
    made = proof(office.calibrate(jobs.thermometer(adjusted=adjusted, **as_found)))
    assert (made.content["adjustment"], [run["title"] for run in made.content["runs"]]) == (statement, titles)
    statuses = ["beforeAdjustment"] * has_as_found + ["afterAdjustment"]
    assert texts(made.dcc, "//dcc:status") == (statuses if adjusted else [])


def test_without_the_mark_nothing_speaks_of_accreditation(proof, simple):
    marked, bare = (proof(simple, accreditation_mark=each) for each in (True, False))
    for words in ("Accredited by Example Accreditation, registration 42", "ILAC MRA"):
        assert words in marked.text and words in marked.dcc.decode()
    assert texts(marked.dcc, "//dcc:calibrationLaboratoryCode") == ["42"]
    assert not any(each in bare.text + bare.dcc.decode() for each in ("ccredit", "MRA", "LaboratoryCode"))


def test_a_warning_about_a_standard_names_it_in_words_for_print(office, proof):
    standard = jobs.standard(office, office.instrument(name="Working standard", serial="W-1"), high=90)
    asked = jobs.thermometer()
    for point in asked["points"]:
        point["reference"] = {"calibration": standard["id"], "reading": point["reference"]}
    made = proof(office.calibrate(asked))
    [note] = made.content["notes"] + [finding for finding, _ in made.content["doubts"]]
    assert note.startswith("The calibration of Working standard, serial number W-1")
    assert "−50" in note and "deg" not in note


def test_a_cited_measurement_is_in_the_chain_but_is_no_standard(proof, kind):
    made = proof(kind("citing a measurement"))
    assert [each["title"] for each in made.content["chain"]] == ["Measurement: Gradient"]
    assert made.content["traceability"] == ["No reference standard is stated for this calibration."]
