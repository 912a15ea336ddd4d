"""Each spelling of a file gives the clean file's points, or a message that names the cause."""

import pytest

from tests.calling import codes
from tests.datasets.reading import pairs, parse, refusal, roles, workbook

PAIRS = [(0.01, 100.0039), (29.7646, 111.5817), (156.5985, 159.7872)]
ROWS = "0.01,100.0039\n29.7646,111.5817\n156.5985,159.7872\n"
CLEAN = "t (°C),R (Ω)\n" + ROWS
GERMAN = ROWS.replace(",", ";").replace(".", ",")
SWAPPED = "".join(f"{r},{t}\n" for t, r in PAIRS)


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
    "a title with a comma": "Temperature Calibration, Reference Lab\n" + CLEAN,
    "a particular that names the reference": "Instrument,Reference thermometer\n" + CLEAN,
    "a comment with a comma": "# a sensor, beside the reference and its reading\n" + CLEAN,
    "full-width brackets": CLEAN.replace("(", "（").replace(")", "）"),
    "capitals": "TEMP (DEG C),RES (OHMS)\n" + ROWS,
    "capitals in a row of units": "TEMP,RES\nDEGC,OHM\n" + ROWS,
    "labels such as #1": "Point,t (°C),R (Ω)\n" + "".join(f"#{i},{t},{r}\n" for i, (t, r) in enumerate(PAIRS, 1)),
    "kΩ among Ω": "t (°C),R\n0.01,100.0039 Ω\n29.7646,0.1115817 kΩ\n156.5985,159.7872 Ω\n",
    "a column of units": "t (°C),R,Unit\n0.01,100.0039,Ω\n29.7646,0.1115817,kΩ\n156.5985,159.7872,Ω\n",
    "LabVIEW": "LabVIEW Measurement\t\nWriter_Version\t2\nDecimal_Separator\t,\n***End_of_Header***\n\t\n"
    "Channels\t2\t\nSamples\t3\t3\nY_Unit_Label\tDeg C\tOhms\nX0\t0,0E+0\t0,0E+0\nDelta_X\t1,000\t1,000\n"
    "***End_of_Header***\nX_Value\tBath\tSensor\tComment\n"
    + "".join(f"{i},000\t{t}\t{r}\n".replace(".", ",") for i, (t, r) in enumerate(PAIRS)),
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
        ("t (°C),ln R (Ω)\n" + ROWS, "is not clear from “ln R”"),
        ("t (°C),R\n0,32.65 kΩ\n100,678 Ω\n25,10\n", "line 4, column 2: “10” has no unit"),
        ("t (°C),R\n0,32.65 kΩ\n50,3.6 kΩ\n100,678 mV\n", "line 4, column 2: “678 mV” is in mV"),
        ("Ref (bar),Reading (bar),U % of span\n1,1.1,0.1\n2,2.1,0.1\n", "is not clear from “span”"),
        ("Chamber (°C),Humidity (%RH),Reading (%RH)\n23,10,11\n23,50,51\n", "the reference could be any of"),
        ("Reference (°C),0.01,50.02\nReading (°C),0.1,50.1\n", "save the table transposed"),
        (CLEAN + "t (K),R (kΩ)\n" + ROWS, "second table"),
        (b"PK\x03\x04broken", "no readable workbook"),
        (workbook([("t (°C)", "R (Ω)"), *PAIRS], [("t (°C)", "R (Ω)"), *PAIRS]), "set `sheet`"),
        (workbook([("t (°C)", "R (Ω)"), *PAIRS, (1, "=A5*2")]), "cell B5: its formula was never calculated"),
    ],
    ids=lambda each: each if isinstance(each, str) and "\n" not in each else "",
)
def test_refusal(content, cause):
    assert cause in refusal(content)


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
        ("u (% of reading)", "reading", {"u_rel": 0.02}, False),
        ("mK uncertainty", "reference", {"u": 0.002}, True),
        ("u(R) (µΩ/Ω)", "reading", {"u_rel": 2e-6}, False),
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
    assert roles(dataset) == ["reference", "reading", "ignored", "u_reading", "k", "dof"]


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


@pytest.mark.parametrize(
    ("heading", "cell", "stated", "assumed"),
    [
        ("t (°C)", "0.010(5)", {"u": 0.005}, False),
        ("t (°C)", "0.01(12)", {"u": 0.12}, False),
        ("t (°C)", "0.01 ± 0.005", {"u": 0.005}, True),
        ("t", "0.01 °C +/- 5 mK", {"u": 0.005}, True),
        ("t ± U (k=2) / °C", "0.01 ± 0.005", {"expanded": 0.005, "k": 2}, False),
        ("t (°C),,", "0.01,±,0.005", {"u": 0.005}, True),
    ],
)
def test_an_uncertainty_in_the_cell(heading, cell, stated, assumed):
    dataset = parse(f"{heading},R (Ω)\n{cell},100.1\n{cell.replace('0.01', '50.01', 1)},119.4\n")
    assert dataset["points"][0]["reference"] == {"value": 0.01} | stated
    assert codes(dataset) == ["coverage_assumed"] * assumed


@pytest.mark.parametrize(
    "head",
    [
        "Serial,Temp,Resistance,Temp_unc\nNumer:,Temperatura,Opór,Niepewność: k=2\n,°C,Ω,°C\n",
        "All uncertainties have k = 2\nSerial,t (°C),R (Ω),Uncertainty (K)\n",
    ],
)
def test_k_is_found_above_the_heading_or_in_its_middle(head):
    reference = parse(head + "77,0.01,100.1,0.004\n,50.01,119.4,0.006\n")["points"][1]["reference"]
    assert reference == {"value": 50.01, "expanded": 0.006, "k": 2}


@pytest.mark.parametrize(
    ("heading", "unit", "assumed"),
    [("EMF (MV)", "mV", True), ("UUT MA", "mA", True), ("R (KOHM)", "kohm", False), ("UUT (PSIG)", "psi_gauge", False)],
)
def test_capitals_that_leave_the_prefix_open_are_named(heading, unit, assumed):
    dataset = parse(f"REF (KPA),{heading}\n" + ROWS)
    assert dataset["units"] == {"reference": "kPa", "reading": unit}
    assert codes(dataset) == ["unit_assumed"] * assumed


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        ("Reference (°C),Error (mK)", (10, 10.02)),
        ("Reference (°C),Correction (mK)", (10, 9.98)),
        ("Indication (°C),Error (mK)", (9.98, 10)),
        ("Indication (°C),Correction (mK)", (10.02, 10)),
    ],
)
def test_one_side_follows_from_an_error_or_a_correction(head, expected):
    dataset = parse(f"{head}\n10,20\n50,-30\n")
    assert pairs(dataset)[0] == expected
    assert codes(dataset) == ["columns_assumed"]


@pytest.mark.parametrize("head", ["Lambda[um],%T", "Wavelength (µm),T", "um,T", "Wellenlänge / µm,Transmission"])
def test_a_transmittance_is_a_responsivity(head):
    dataset = parse(f"{head}\n14,0.1\n10,0.8\n8,0.2\n")
    assert dataset["responsivity"] == {"unit": "um", "wavelengths": [14, 10, 8], "values": [0.1, 0.8, 0.2]}


def test_wavenumbers_become_wavelengths_and_an_absorbance_is_refused():
    assert parse("cm-1,%T\n1250,1\n1000,80\n800,1\n")["responsivity"]["wavelengths"] == [8, 10, 12.5]
    assert "logarithmic" in refusal("Wavelength (nm),Absorbance\n640,3\n650,0.1\n660,3\n")


def test_wavelengths_on_both_sides_are_points():
    assert pairs(parse("Reference wavelength (nm),Measured wavelength (nm)\n546.07,546.2\n632.82,632.9\n"))[0] == (
        546.07,
        546.2,
    )
