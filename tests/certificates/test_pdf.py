"""The PDF, as another program reads it."""

import base64
import io
import re

import numpy as np
import pypdf
import pytest
from PIL import Image
from scipy import stats

from service.certificates import rounding
from tests.calling import column
from tests.simulated import C2, CERTIFICATE, EVERY_MODEL, LABORATORY, client_of, pyrometer

NUMBER = r"−?\d+(?:\.\d+)?(?:e−?\d+)?"


def pages(content):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(content)).pages]


@pytest.mark.parametrize(
    ("u", "printed", "value"),
    [(0.99925, "1.0", "12.3"), (9.96, "10", "12"), (0.0995, "0.10", "12.35"), (0.0994, "0.099", "12.346")],
)
def test_two_significant_digits_and_a_value_to_match(u, printed, value):
    assert (f"{rounding.uncertainty(u):f}", f"{rounding.matching(12.3456, u):f}") == (printed, value)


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


def test_a_long_table_repeats_its_heading_and_a_warning_is_printed(shared_api):
    stored = shared_api.calibrate(pyrometer(table={"start": 1200, "stop": 2700, "step": 10}))
    texts = pages(shared_api.file(shared_api.issue(stored), "pdf"))
    assert sum("Reference / K Reading / nA" in text for text in texts) >= 3
    assert "4 rows lie outside the calibrated range" in texts[-1]
    assert len(column(stored, "u")) == 151


@pytest.mark.parametrize(
    ("rule", "outcomes"),
    [
        ({"tolerance": {"constant": 0.9}}, "pass pass pass fail"),
        ({"tolerance": {"constant": 1.2}, "guard_band": 1}, "pass pass fail fail"),
        ({"tolerance": {"proportional": 4e-4}}, "fail fail fail fail"),
        (
            {"upper": {"constant": 0.52}, "guard_band": 0.5, "statement": "non-binary"},
            "conditional_fail conditional_fail fail fail",
        ),
    ],
)
def test_conformity(shared_api, rule, outcomes):
    client = shared_api.calibrate(client_of(shared_api.calibrate(pyrometer(noise=0))["id"]))
    certificate = shared_api.issue(client, conformity=rule)
    decisions = certificate["conformity"]["decisions"]
    assert [each["outcome"] for each in decisions] == outcomes.split()
    for point, each in zip(client["points"], decisions, strict=True):
        error = stats.norm(point["error"], point["u_error"])
        wanted = error.cdf(each["tolerance_upper"]) - error.cdf(each["tolerance_lower"] or -np.inf)
        assert each["probability"] == pytest.approx(wanted)
    assert "ILAC G8" in " ".join(pages(shared_api.file(certificate, "pdf")))


def test_conformity_needs_an_error_with_an_uncertainty(shared_api):
    for name, code in (("sakuma-hattori", "no_errors"), ("polynomial", "no_uncertainty")):
        stored = shared_api.calibrate(EVERY_MODEL[name])
        assert shared_api.issue(stored, 422, conformity={"tolerance": {"constant": 1}})["code"] == code
