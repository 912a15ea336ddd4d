"""The PDF, as another program reads it."""

import base64
import hashlib
import io
import re
import shutil
import subprocess
import sys

import numpy as np
import pypdf
import pytest
import zxingcpp
from PIL import Image

from tests import jobs
from tests.certificates.kinds import ACCREDITATION, AMBIENT, KINDS, thermometer
from tests.certificates.reading import pages, texts, typed
from tests.simulated import C2, CERTIFICATE, EVERY_MODEL, LABORATORY, pyrometer

NUMBER = r"−?\d+(?:\.\d+)?(?:e−?\d+)?"


def assert_printed(rows, texts):
    printed = "".join("".join(texts).split())
    assert [row for row in rows if "".join(row.replace("|", "").split()) not in printed] == []


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_every_model_is_pdf_a3_with_its_dcc_and_numbered_pages(shared_api, name):
    certificate = shared_api.issue(shared_api.calibrate(EVERY_MODEL[name]))
    content = shared_api.file(certificate, "pdf")
    reader, texts = pypdf.PdfReader(io.BytesIO(content)), pages(content)
    assert reader.attachments[f"{certificate['number']}.xml"] == [shared_api.file(certificate, "dcc")]
    assert b"<pdfaid:part>3<" in reader.xmp_metadata.stream.get_data()
    assert all(f"Page {i} of {len(texts)}" in text for i, text in enumerate(texts, 1))
    assert "digits that are needed to reproduce" in " ".join(texts)


@pytest.mark.parametrize("kelvin", [[1234.93, 1357.77, 1597.39, 2011.05, 2747.84], [1234.93, 1337.33, 1357.77]])
def test_a_reader_who_retypes_the_parameters_gets_the_printed_table(shared_api, kelvin):
    content = shared_api.file(shared_api.issue(shared_api.calibrate(pyrometer(kelvin))), "pdf")
    text = "\n".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages)
    text = re.sub(r"\s*×\s*10\s*", "e", text.replace("\u202f", ""))

    def lines(start, end):
        part = text[text.index(start) : text.index(end, text.index(start))]
        found = [
            re.findall(rf"(?<!\S){NUMBER}(?!\S)", line) for line in part.splitlines() if not re.search("[a-z]{3}", line)
        ]
        return [[each.replace("−", "-") for each in line] for line in found if line]

    a, b, c = (float(line[0]) for line in lines("Standard uncertainty", "Covariance of the"))
    lower = np.array([[*map(float, line), 0, 0][:3] for line in lines("Covariance of the", "Uncertainty in use")[:3]])
    covariance = lower + np.tril(lower, -1).T
    rows = [line for line in lines("The standard uncertainty of the cal", "End of certificate") if len(line) == 4]
    assert len(rows) > 5
    for reference, reading, u, expanded in rows:
        t = float(reference)
        x = C2 / (a * t + b)
        gradient = np.array([t, 1, C2 / x**2 * -np.expm1(-x) / c]) / a
        found = np.sqrt(gradient @ covariance @ gradient)
        for printed, value in ((reading, c / np.expm1(x)), (u, found), (expanded, 2 * found)):
            assert f"{value:.{len(printed.partition('.')[2])}f}" == printed


def test_users_text_prints_as_typed(shared_api):
    name = 'Ærø Ωμέγα Пётр #panic("x") $x$ *b* <i> @r \\'
    image = io.BytesIO()
    Image.new("RGB", (60, 20), "navy").save(image, "PNG")
    logo = {"media_type": "image/png", "data": base64.b64encode(image.getvalue()).decode()}
    shared_api.call(
        "PUT", "/v1/laboratory", json=LABORATORY | {"logo": logo, "accreditation": {"body": "EX", "number": "7"}}
    )
    content = shared_api.file(shared_api.issue(shared_api.calibrate(pyrometer()), signatory=name), "pdf")
    assert name in pages(content)[0]
    assert "Accredited by EX, registration 7" in pages(content)[0]
    assert len(pypdf.PdfReader(io.BytesIO(content)).pages[0].images) == 1


def test_neither_a_preview_nor_a_missing_font_uses_a_number(api):
    stored = api.calibrate(pyrometer())
    assert api.post(f"/v1/calibrations/{stored['id']}/certificates", CERTIFICATE, 409)["code"] == "no_laboratory"
    refusal = api.issue(stored, 422, signatory="A \U0010fffd")
    assert (refusal["code"], "U+10FFFD" in refusal["detail"]) == ("missing_font", True)
    draft = api.post(f"/v1/calibrations/{stored['id']}/certificates/preview", CERTIFICATE)
    assert all("Draft, not a certificate" in text for text in pages(draft))
    [attached] = pypdf.PdfReader(io.BytesIO(draft)).attachments["DRAFT.xml"]
    assert api.imported(attached, 422)["code"] == "draft"
    assert api.issue(stored)["number"] == "C-000001"


def test_nothing_is_invented(shared_api):
    text = " ".join(pages(shared_api.file(shared_api.issue(shared_api.calibrate(pyrometer())), "pdf")))
    assert not re.search("Ambient|Place of|Method|Recalibration|Conformity|Manufacturer", text)


@pytest.mark.parametrize(("step", "outside"), [(10, 4), (5, 7)], ids=["in cells", "in lines"])
def test_a_long_table_has_every_row_and_repeats_its_heading_and_a_warning_is_printed(office, proof, step, outside):
    stored = office.calibrate(pyrometer(table={"start": 1200, "stop": 2700, "step": step}))
    texts, rows = pages(office.file(office.issue(stored, form="short"), "pdf")), proof(stored).table[1:]
    assert sum("Reference / K Reading / nA" in text for text in texts) >= 3
    assert f"{outside} rows lie outside the calibrated range" in texts[-1]
    assert len(rows) == 1500 // step + 1
    assert_printed(rows, texts)


@pytest.mark.parametrize("name", KINDS)
def test_the_short_form_has_two_pages_at_most_and_every_figure_of_its_points(office, proof, kind, name):
    asked = jobs.COMPLETE | {"form": "short", "ambient": AMBIENT}
    texts = pages(office.file(office.issue(kind(name), **asked), "pdf"))
    assert len(texts) <= 2
    assert_printed(proof(kind(name), **asked).points[1:], texts)
    assert "Covariance" not in " ".join(texts)


def test_the_full_form_is_the_default_and_prints_each_error_with_its_expanded_uncertainty(office):
    stored = office.calibrate(jobs.thermometer((0.1, 0.25, -0.2), u=0.05 / 2**0.5))
    first, *texts = pages(office.file(office.issue(stored, conformity={"tolerance": {"constant": 0.22}}), "pdf"))
    assert "Conformity Fail at 1 of 3 points Judged against The tolerance (section 5)" in first
    assert "2 50.000 0.25 0.10 ±0.22 27.4 Fail" in " ".join(texts)
    assert "Covariance of the parameters" in " ".join(texts)


@pytest.mark.parametrize("name", ["digital", "doubtful"])
def test_no_plot_is_left_alone_on_the_last_page(office, kind, name):
    last = pages(office.file(office.issue(kind(name), form="full"), "pdf"))[-1]
    after_plots = re.split("Squares mark|Solid lines join|Triangles mark", last)[-1]
    assert len(re.findall(NUMBER, after_plots)) > 10


def test_a_doubt_is_on_the_first_page_and_an_annex_has_the_equation(office, kind):
    first, *_, annex = pages(office.file(office.issue(kind("doubtful"), form="short", annex=True), "pdf"))
    assert "The result or its uncertainty may be wrong" in first
    assert annex.startswith("Annex") and "Table of values" in annex and "Covariance of the parameters" in annex


def test_results_outside_the_scope_are_marked_and_an_amendment_says_what_changed(api, require_valid):
    jobs.describe(api, accreditation=ACCREDITATION)
    service = {"name": "Thermometers", "unit": "degC", "ranges": [{"low": -20, "high": 80, "constant": 0.05}]}
    api.call("PUT", "/v1/laboratory/scope", json={"services": [service]})
    stored = thermometer(api, scope="Thermometers", table={"references": [70, 90]})
    first = api.issue(stored, form="short")
    text, content = " ".join(pages(api.file(first, "pdf"))), api.file(first, "dcc")
    assert re.findall(r"\* ?(\d\S+)", text) == ["100.00"]
    assert text.count("Results marked * are outside the laboratory's scope of accreditation.") == 2
    require_valid(content)
    assert texts(content, f"{typed('calchain_outsideScope')}/dcc:charsXMLList") == ["false false true", "false true"]

    replaces = {"certificate_id": first["id"], "reason": "The order was not named."}
    second = api.issue(stored, replaces=replaces, order_number="4711", accreditation_mark=False)
    text, content = " ".join(pages(api.file(second, "pdf"))), api.file(second, "dcc")
    assert f"replaces certificate {first['number']}. Reason: The order was not named." in text
    assert "The order number “4711” was added." in second["changes"]
    assert all(change in text for change in second["changes"])
    assert texts(content, f"{typed('calchain_change')}//dcc:content") == second["changes"]
    assert "*" not in text and "Accredited" not in text and b"outsideScope" not in content


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="poppler is not installed")
@pytest.mark.parametrize("address", [None, "https://lab.example/verify"])
def test_a_scanner_reads_the_number_and_the_hash_from_the_page(api, address):
    jobs.describe(api, verification_url=address)
    certificate = api.issue(thermometer(api), form="short")
    number, sha256 = certificate["number"], hashlib.sha256(api.file(certificate, "dcc")).hexdigest()
    command = ["pdftoppm", "-r", "150", "-l", "1", "-gray", "-"]
    page = subprocess.run(command, input=api.file(certificate, "pdf"), capture_output=True, check=True).stdout
    [code] = zxingcpp.read_barcodes(Image.open(io.BytesIO(page)))
    link = f"{address}?number={number}&sha256={sha256}"
    assert code.text == (link if address else f"Certificate {number}\nDCC SHA-256 {sha256}")


def test_the_typesetter_is_never_loaded_into_the_service(office, kind, monkeypatch):
    """It keeps all that it has laid out for the life of its process."""
    monkeypatch.delitem(sys.modules, "typst", raising=False)  # another test may have used it
    assert office.file(office.issue(kind("one point"), form="short"), "pdf").startswith(b"%PDF")
    assert "typst" not in sys.modules
