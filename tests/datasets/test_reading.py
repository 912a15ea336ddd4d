"""Each spelling of a file gives the clean file's points, or a message that names the cause."""

import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.errors import CalchainError
from service.lab.inputs import datasets
from service.schemas.datasets import FileOptions
from tests.calling import codes
from tests.simulated import outside

PAIRS = [(0.01, 100.0039), (29.7646, 111.5817), (156.5985, 159.7872)]
ROWS = "0.01,100.0039\n29.7646,111.5817\n156.5985,159.7872\n"
CLEAN = "t (°C),R (Ω)\n" + ROWS
GERMAN = ROWS.replace(",", ";").replace(".", ",")
SWAPPED = "".join(f"{r},{t}\n" for t, r in PAIRS)


def parse(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return datasets.parse(content, FileOptions(**options)).model_dump()


def pairs(dataset):
    return [(point["reference"]["value"], point["reading"]["value"]) for point in dataset["points"]]


def workbook(*sheets, merge=None):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    if merge:
        sheet.merge_cells(merge)
    book.save(content)
    return content.getvalue()


SPELLINGS = {
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{page: CLEAN.replace("Ω", "Ohm").encode(page) for page in ("cp1252", "cp850", "mac_roman")},
    "gbk": CLEAN.replace("t (", "温度测量点 t (").encode("gbk"),
    "a label of two lines": "Name,t (°C),R (Ω)\n" + "".join(f'"bath\nof oil",{t},{r}\n' for t, r in PAIRS),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": "| t (°C) | R (Ω) |\n|---|---|\n" + "".join(f"| {t} | {r} |\n" for t, r in PAIRS),
    "spaces": "t (°C)   R (Ω)\n" + ROWS.replace(",", "   "),
    "single spaces": "t/°C R/Ω\n" + ROWS.replace(",", " "),
    "decimal commas": "Temperatur [°C];Widerstand [Ohm]\n" + GERMAN,
    "quoted decimal commas": CLEAN[:13] + "".join(f'"{t}","{r}"\n'.replace(".", ",") for t, r in PAIRS),
    "sep=": "sep=;\nt90 / °C;R / Ω\n" + GERMAN,
    "French": "Température en °C;Résistance en Ω\n" + GERMAN,
    "title": "Calibration of sensor 17\nSerial:,1234\nDate,2025,3\n\n" + CLEAN,
    "comments": "# made by a bridge\n" + CLEAN.replace("\n29", "\n# second day\n\n29") + "# end\n",
    "heading in a comment": "# t (°C),R (Ω)\n" + ROWS,
    "units row": "Temperature,Resistance\n°C,Ω\n" + ROWS,
    "two languages": "Temperature,Resistance\nSıcaklık,Direnç\n[°C],[ohm]\n" + ROWS,
    "column order": "R (Ω),t (°C)\n" + SWAPPED,
    "units in cells": "".join(f"{r} Ω,{t} °C\n" for t, r in PAIRS),
    "index and date": "No,Date,t (°C),R (Ω)\n"
    + "".join(f"{i},2025-03-0{i},{t},{r}\n" for i, (t, r) in enumerate(PAIRS, 1)),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "footer": CLEAN + "Mean,123.79\nChecked by the head of laboratory\n",
    "exponents": CLEAN.replace("0.01,", "1.0E-02,").replace("29.7646", "2.97646×10¹"),
    "workbook": workbook([], [("t (°C)", "R (Ω)"), *PAIRS]),
    "three heading rows": workbook(
        [
            ("Kalibrierung",),
            ("Gerät", "Temperatur", "Widerstand"),
            ("Device", "Temperature", "Resistance"),
            (None, "⁰C", "Ω"),
            ("Pt100 no. 7", *PAIRS[0]),
            *((None, *pair) for pair in PAIRS[1:]),
        ],
        merge="A1:C1",
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spelling(name):
    dataset = parse(SPELLINGS[name])
    assert pairs(dataset) == PAIRS
    assert dataset["units"] == {"reference": "degC", "reading": "ohm"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("just words\nand more", "no row holds two numbers"),
        ("T,R\n" + ROWS, "column 1 (“T”) states no unit"),
        ("t (°C);R (Ω)\n1,234;100\n2,345;101\n", "line 2, column 1: “1,234” could be 1.234 or 1234"),
        (CLEAN.replace("111.5817", "111.58l7"), "line 3, column 2: “111.58l7” is not a number"),
        (CLEAN.replace("100.0039", ""), "line 2, column 2: the cell is empty"),
        (CLEAN.replace("0.01,100.0039", "n/a,n/a"), "line 2, column 1"),
        (CLEAN.replace("156.5985,159.7872", "NaN,NaN"), "line 4, column 1"),
        (CLEAN.replace("29.7646,111.5817", "29.7646;111.5817"), "line 3"),
        (CLEAN.replace("29.7646", "29,7646"), "line 3 has 3 cells"),
        ("t (°C),R1 (Ω),R2 (Ω)\n1,2,3\n4,5,6\n", "could be any of column 2 (“R1 (Ω)”), column 3"),
        ("T1 (K),T2 (K)\n" + ROWS, "the reference could be any of"),
        ("t (°C),R (Ω),u\n1,2,0.1\n4,5,0.1\n", "does not say whose uncertainty"),
        ("t (°C),u(t),R (Ω)\n1,-0.1,2\n4,0.1,5\n", "line 2, column 2: “-0.1” is below 0"),
        ("t (°C),u(t),R (Ω)\n1,,2\n4,0.1,5\n", "line 2, column 2: the cell is empty"),
        ("t (°C),I × 10^-9 (A)\n" + ROWS, "is not clear"),
        (CLEAN + "t (K),R (kΩ)\n" + ROWS, "second table"),
        (b"PK\x03\x04broken", "no readable workbook"),
        (workbook([("t (°C)", "R (Ω)"), *PAIRS], [("t (°C)", "R (Ω)"), *PAIRS]), "set `sheet`"),
        (workbook([("t (°C)", "R (Ω)"), *PAIRS, (1, "=A5*2")]), "cell B5: its formula was never calculated"),
    ],
    ids=lambda each: each if isinstance(each, str) and "\n" not in each else "",
)
def test_refusal(content, cause):
    with pytest.raises(CalchainError) as refusal:
        parse(content)
    assert cause in refusal.value.message


@pytest.mark.parametrize(
    ("heading", "side", "stated", "assumed"),
    [
        ("u(t) / mK", "reference", {"u": 0.002}, False),
        ("U (k=2) / mK", "reference", {"expanded": 0.002, "k": 2}, False),
        ("U / K", "reference", {"expanded": 2, "k": 2}, True),
        ("u(R) / %", "reading", {"u_rel": 0.02}, False),
        ("Erweiterte Messunsicherheit (k=2) [mΩ]", "reading", {"expanded": 0.002, "k": 2}, False),
        ("Incertitude-type (mK)", "reference", {"u": 0.002}, False),
        ("Uncertainty of R (ppm)", "reading", {"u_rel": 2e-6}, True),
        ("Rstd", "reading", {"u": 2}, True),
    ],
)
def test_uncertainty_column(heading, side, stated, assumed):
    dataset = parse(f"t (°C),R (Ω),{heading}\n" + ROWS.replace("\n", ",2\n"))
    assert dataset["points"][0][side] == {"value": PAIRS[0][side == "reading"]} | stated
    assert ("coverage_assumed" in codes(dataset)) == assumed


def test_k_and_degrees_of_freedom_for_each_row():
    dataset = parse(
        "Reference (°C),Indication (°C),Error (K),U (K),k,dof\n0,0.1,0.1,0.04,2,inf\n50,50.2,0.2,0.06,2.3,9\n"
    )
    assert dataset["points"][1] == {
        "reference": {"value": 50},
        "reading": {"value": 50.2, "expanded": 0.06, "k": 2.3, "dof": 9},
    }
    assert [each["role"] for each in dataset["columns"]] == ["reference", "reading", "ignored", "u_reading", "k", "dof"]


def test_u_in_volts_is_a_voltage_unless_there_is_another():
    assert pairs(parse("Temperatur (°C),U (mV)\n100,4.096\n200,8.138\n")) == [(100, 4.096), (200, 8.138)]
    assert parse("t (°C),E (mV),U (µV)\n100,4.096,3\n200,8.138,3\n")["points"][0]["reading"]["expanded"] == 0.003


def test_fixed_points_by_name():
    dataset = parse("Fixpunkt;W;u / mK\nWasser-Tripelpunkt;1;0,1\nZinn;1,89269;0,5\nZn FP;2,56873;0,5\n")
    assert [point["reference"] for point in dataset["points"]][1:] == [
        {"fixed_point": name, "u": 5e-4} for name in ("Sn", "Zn")
    ]
    assert dataset["units"] == {"reference": "K", "reading": "1"}


def test_what_is_assumed_or_left_out_is_said():
    units = {"reference_unit": "degC", "reading_unit": "ohm"}
    assert codes(parse(ROWS, **units)) == ["columns_assumed"]
    assert codes(parse(CLEAN + "#200,175.86\n")) == ["row_left_out"]
    assert codes(parse(CLEAN, reference_unit="K")) == ["unit_not_used"]
    assert codes(parse("Name,T,S\nCu,1357.8,1\nRe-C,2747.8,4\n", **units)) == ["unit_doubtful"]


def test_the_user_overrides():
    units = {"reference_unit": "K", "reading_unit": "kohm"}
    assert pairs(parse(SWAPPED, reference_column="2", **units)) == PAIRS
    assert parse(CLEAN, override_units=True, **units)["units"] == {"reference": "K", "reading": "kohm"}
    assert pairs(parse("t (°C);R (Ω)\n1,234;100\n2,345;bad\n3;7", decimal="comma", skip=[3])) == [(1.234, 100), (3, 7)]


def test_a_responsivity(shared_api):
    dataset = shared_api.post(
        "/v1/datasets/parse", "Wellenlänge / nm;Empfindlichkeit\n660;0\n650;0,98\n640;0\n".encode()
    )
    assert dataset["responsivity"] == {"unit": "nm", "wavelengths": [660, 650, 640], "values": [0, 0.98, 0]}


def test_an_oversized_workbook_is_not_unpacked(shared_api):
    content = io.BytesIO(SPELLINGS["workbook"])
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(31_000_000))
    assert "would unpack to 31 MB" in shared_api.post("/v1/datasets/parse", content.getvalue(), 413)["detail"]


numbers = st.floats(-1e9, 1e9).map(lambda value: float(f"{value:.7g}"))


@given(
    st.lists(st.tuples(numbers, numbers), min_size=1, max_size=12),
    st.sampled_from(",;\t|"),
    st.booleans(),
    st.booleans(),
)
def test_any_numbers_are_read_back_or_called_ambiguous(rows, separator, comma, swapped):
    lines = [("Reference (Pa)", "Reading (V)"), *((repr(a), repr(b)) for a, b in rows)]
    text = "\n".join(separator.join(line[:: -1 if swapped else 1]) for line in lines)
    try:
        dataset = parse(text.replace(".", ",") if comma and separator != "," else text)
    except CalchainError as error:
        assert error.code == "ambiguous_number"
    else:
        assert pairs(dataset) == rows or {"overload_left_out", "heading_assumed"} & set(codes(dataset))


@given(st.integers(13, len(CLEAN) - 1), st.text(max_size=4), st.integers(0, 3))
def test_damage_never_drops_a_row_in_silence(place, inserted, removed):
    text = CLEAN[:place] + inserted + CLEAN[place + removed :]
    try:
        dataset = parse(text.encode(errors="replace"))
    except CalchainError:
        return
    lines = [number for number, line in enumerate(text.split("\n"), 1) if number > 1 and any(map(str.isdigit, line))]
    assert set(lines) <= set(dataset["rows"]) or dataset["warnings"]


def test_real_files(shared_api):
    def read(name, reading_unit):
        return shared_api.post(
            "/v1/datasets/parse", outside(f"files/{name}").read_bytes(), reference_unit="K", reading_unit=reading_unit
        )

    assert read("T-S.txt", "A")["points"][0] == {
        "label": "Cu",
        "reference": {"value": 1357.802},
        "reading": {"value": 2.6772e-10},
    }
    assert pairs(read("Sensor1_Pt.csv", "ohm"))[7] == (273.16, 24.82283964)
    slipped = read("Sensor2_4K_9K.csv", "ohm")
    assert slipped["points"][0]["reference"] == {"value": 8.38474, "u": 0.0001263}
    fit = shared_api.fit(
        {"model": {"type": "polynomial", "degree": 3}, "units": slipped["units"], "points": slipped["points"]}
    )
    assert [each["pointer"] for each in fit["warnings"] if each["code"] == "suspect_point"] == ["/points/0"]
