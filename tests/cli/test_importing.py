"""calchain import and verify."""

import pytest

from tests import foreign
from tests.calling import codes, column
from tests.simulated import ROOT, pyrometer

PAPER = ROOT / "examples/paper-certificate.csv"
NEW = ("--serial", "R-1", "--register")
PROVENANCE = ("--issuer", "Example Institute", "--certificate-number", "T-14", "--performed-on", "2025-01-15")


@pytest.fixture
def issued(api, tmp_path):
    """A calibration, with its certificate in ours.pdf and ours.dcc."""
    calibration = api.calibrate(pyrometer())
    certificate = api.issue(calibration)
    for kind in ("pdf", "dcc"):
        (tmp_path / f"ours.{kind}").write_bytes(api.file(certificate, kind))
    return calibration


def test_a_paper_table_gives_its_own_figures_back(calchain, answer_of):
    done = calchain("import", PAPER, *NEW, *PROVENANCE)
    assert done.out.startswith("Certificate T-14, Example Institute: in force from 2025-01-15\n")
    lookup = answer_of("lookup", "R-1", "--reading", 49.991, "--reading", 109.985, "--k", 2)
    assert lookup["calibration_id"] == done.out.split()[-1]
    assert column(lookup, "reference") == pytest.approx([50, 110])
    assert column(lookup, "expanded") == pytest.approx([0.012, 0.016], rel=1e-3)


def test_our_own_certificate_as_a_pdf_or_a_dcc(answer_of, issued):
    for name in ("ours.pdf", "ours.dcc"):
        answer = answer_of("import", name, "--serial", name, "--register")
        assert answer["certificate_number"] == "C-000001"
        assert column(answer, "u") == pytest.approx(column(issued, "u"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_anothers_dcc_is_known_by_its_content(answer_of, api, file, encoding):
    content = foreign.dcc(foreign.measurement(foreign.result(foreign.thermometer())))
    text = content.decode().rpartition("?>")[2]
    answer = answer_of("import", file(text, "certificate", encoding), *NEW, "--degree", 1)
    assert answer["table"] == api.imported(content, degree=1)["table"]


def test_points_and_parameters_in_json(answer_of, file):
    units = {"units": {"reference": "degC", "reading": "degC"}}
    points = [{"reading": t, "correction": {"value": 0.1, "expanded": 0.04, "k": 2}} for t in (0, 100)]
    answer = answer_of("import", file(units | {"points": points}, encoding="utf-16"), *NEW, *PROVENANCE)
    assert [point["reference"] for point in answer["points"]] == pytest.approx([0.1, 100.1])
    line = {
        "model": {"type": "polynomial", "degree": 1},
        "parameters": [{"name": "c0", "value": 0.5}, {"name": "c1", "value": 1}],
        "covariance": [[0.04, 0], [0, 0]],
        "range": [0, 100],
    }
    answer = answer_of("import", file(units | line), *NEW, "--performed-on", "2025-02-01")
    assert column(answer, "u")[0] == pytest.approx(0.2)


def test_a_serial_in_another_case_warns(calchain, api):
    api.instrument(serial="r-1")
    assert "similar_serial" in calchain("import", PAPER, *NEW, *PROVENANCE).err


def test_a_dry_run_registers_nothing(answer_of, api):
    assert "correlation_assumed" in codes(answer_of("import", PAPER, *NEW, *PROVENANCE, "--dry-run"))
    assert api.get("/v1/instruments")["items"] == api.get("/v1/calibrations")["items"] == []


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("Reference / K,Reading / K\n300,300.1\n400,400.2\n", PROVENANCE, "--read u_reference_column="),
        ("Reference,Reading\n300,300.1\n400,400.2\n", PROVENANCE, "--reference-unit"),
        ("Reference / K,Reading / K\n300,300.1\n", PROVENANCE[:2], "needs --certificate-number, --performed-on"),
        ("Reference / K,Reading / K\n300,300.1\n", (*PROVENANCE, "--table", 2), "--table does not apply to a table"),
        ("<a/>", PROVENANCE, "--issuer does not apply to a DCC"),
        ("<a/>", (), "not a digital calibration certificate"),
        ("%PDF-1.7 and no more", (), "PDF"),
    ],
)
def test_a_refused_import_registers_nothing(refusal_of, api, file, content, options, cause):
    assert cause in refusal_of("import", file(content), *NEW, *options)
    assert api.get("/v1/instruments")["items"] == []


def test_verify_says_how_a_certificate_stands_and_exits_accordingly(calchain, answer_of, api, issued, tmp_path):
    dcc = (tmp_path / "ours.dcc").read_bytes()
    assert answer_of("verify", "ours.dcc") == api.post("/v1/certificates/verify", dcc)
    done = calchain("verify", "ours.pdf")
    assert (done.status, done.out[:6]) == (0, "VALID:")
    (tmp_path / "edited.xml").write_bytes(dcc.replace(b"Example Foundry", b"Another Foundry"))
    assert calchain("verify", "edited.xml").status == 1
    api.withdraw(issued)
    done = calchain("verify", "ours.pdf")
    assert (done.status, done.out[:10]) == (1, "NOT VALID:")
    assert "A cell leaked" in done.out


def test_verify_without_a_database_says_so_and_makes_none(calchain, issued, tmp_path, monkeypatch):
    monkeypatch.setenv("CALCHAIN_DATABASE_URL", "sqlite:///none.db")
    done = calchain("verify", "ours.pdf")
    assert (done.status, "C-000001" in done.out, "Only the signature" in done.err) == (1, True, True)
    assert not (tmp_path / "none.db").exists()
