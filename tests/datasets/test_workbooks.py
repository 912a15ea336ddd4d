"""What a sheet shows differently from what it holds: hidden rows, formats and formulas."""

import io
import re
import zipfile

import pytest
from openpyxl.styles import Font

from service.datasets.formats.number_formats import as_shown
from tests.calling import codes, doubts
from tests.datasets.reading import POINTS, left_out, pairs, parse, refusal, workbook

HEADINGS = ("Reference (°C)", "Reading (°C)", "u(reading)")
ROWS = [HEADINGS, *((*point, 5) for point in POINTS)]


def formatted(code, cells="C2:C4"):
    def change(sheet):
        for (cell,) in sheet[cells]:
            cell.number_format = code

    return workbook(ROWS, change=change)


def with_results(content, result, settings):
    """As a program saves it that writes this `result` for every formula, and these `settings` of calculation."""
    source, changed = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(changed, "w") as archive:
        for name in source.namelist():
            text = re.sub(r"</f><v ?/>|</f><v></v>", f"</f><v>{result}</v>", source.read(name).decode())
            archive.writestr(name, re.sub("<calcPr[^>]*>", f"<calcPr {settings}/>", text))
    return changed.getvalue()


def open_document(rows):
    """An .ods file, from the XML of its rows."""
    names = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {names}><office:body><office:spreadsheet><table:table table:name="A">{rows}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def uncertainties(dataset):
    return [point["reading"]["u"] for point in dataset["points"]]


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True),
        lambda sheet: setattr(sheet["B3"], "font", Font(strike=True)),
    ],
    ids=["hidden", "struck out"],
)
def test_a_hidden_row_is_left_out_until_the_user_decides(change):
    content = workbook([row[:2] for row in ROWS], change=change)
    dataset = parse(content)
    assert (pairs(dataset), left_out(dataset), doubts(dataset)) == (POINTS[::2], {3: "hidden"}, ["hidden_left_out"])
    assert pairs(parse(content, hidden="use")) == POINTS
    assert parse(content, hidden="skip")["warnings"] == []


def test_a_hidden_column_is_left_out():
    dataset = parse(workbook(ROWS, change=lambda sheet: setattr(sheet.column_dimensions["C"], "hidden", True)))
    assert dataset["points"][0]["reading"] == {"value": 10.12}
    assert doubts(dataset) == ["hidden_left_out"]


def test_a_unit_in_the_format_counts():
    dataset = parse(formatted('0.0" mK"'))
    assert (uncertainties(dataset), dataset["warnings"]) == ([0.005] * 3, [])
    assert doubts(parse(formatted('0.0" mK"', "C2:C3"))) == ["unit_assumed"]
    assert "is not clear from “div”" in refusal(formatted('0" div"'))


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (0.0005, "0.00%", (0.05, "%")),
        (32650, '0.00," kΩ"', (32.65, "kohm")),
        (678, '[>=1000]0.00," kΩ";0" Ω"', (678, "ohm")),
        (-5, r"0\ \m\K;[Red]-0\ \m\K", (-5, "mK")),
        (5, '"±"0.0', (5, None)),
        (1234.5, "#,##0.00_);(#,##0.00)", (1234.5, None)),
    ],
)
def test_number_formats(value, code, shown):
    assert as_shown(value, code) == shown


def test_an_open_document_shows_its_hidden_rows_and_units_too():
    def cell(value, unit=""):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}{unit}</text:p></table:table-cell>"

    rows = "<table:table-row>" + "".join(map(cell, HEADINGS)) + "</table:table-row>"
    for (t, reading), visibility in zip(POINTS, ("visible", "collapse", "visible"), strict=True):
        cells = cell(t) + cell(reading) + cell(5, " mK")
        rows += f'<table:table-row table:visibility="{visibility}">{cells}</table:table-row>'
    dataset = parse(open_document(rows))
    assert (pairs(dataset), uncertainties(dataset), left_out(dataset)) == (POINTS[::2], [0.005] * 2, {3: "hidden"})


def test_formulas_count_only_once_they_are_calculated():
    content = workbook([HEADINGS, *((*point, "=1/100") for point in POINTS)])
    assert "cell C2: its formula was never calculated" in refusal(content)
    assert "cell C2: its formula was never calculated" in refusal(with_results(content, 0, 'fullCalcOnLoad="1"'))
    assert doubts(parse(with_results(content, 0, ""))) == ["uncertainty_doubtful"]
    assert uncertainties(parse(with_results(content, 0.01, 'fullCalcOnLoad="1"'))) == [0.01] * 3
    assert codes(parse(with_results(content, 0.01, 'calcMode="manual"'))) == ["formulas_stale"]
