"""Raw data in files, through `datasets/parse` and the command line."""

import json

import pytest

from tests.simulated import outside


def parsed(api, text, status=None, **options):
    return api.post("/v1/datasets/parse", text if isinstance(text, bytes) else text.encode(), status, **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("23:59:30\t1.5\n00:00:00\t2.5\n00:01:00\t3.5\n", {"reading_unit": "K"}),
        ("Start;11:00:00\nTime;T / K\n11:59:30 AM;1,5\n12:00:00 PM;2,5\n12:01:00 PM;3,5\n", {}),
        (
            "time,T (K),I (nA)\n2026-02-28T23:59:30Z,1.5,9\n2026-03-01T00:00:00Z,2.5,9\n2026-03-01T00:01:00Z,3.5,9\n",
            {"reading_column": "T"},
        ),
        ("t / min,T / K\n0,1.5\n0.5,2.5\n1.5,3.5\n", {}),
        ("0 9 1.5\n30 9 2.5\n90 9 3.5\n", {"reading_column": 3, "reading_unit": "K"}),
    ],
)
def test_a_log_comes_in_seconds(shared_api, text, options):
    raw = parsed(shared_api, text, content="log", **options)["raw"]
    assert raw == {"times": [0, 30, 90], "values": [1.5, 2.5, 3.5], "unit": "K"}


@pytest.mark.parametrize(
    ("text", "content", "cause"),
    [
        ("10:00:00,1.5,7\n10:00:01,2.5,8\n", "log", "set `reading_column`"),
        ("0,1.5\n1,2.5\n", "log", "set `reading_unit`"),
        ("t,T / K\n0,1.5\n1,OVER\n2,1.5\n", "log", "line 3, column 2"),
        ("a / nA,b / nA,c / pA\n1,1,2000\n2,2,4000\n", "additions", "need one unit"),
        ("1,1\n2,2\n", "additions", "need a column each"),
    ],
)
def test_what_cannot_be_read_is_named(shared_api, text, content, cause):
    assert cause in parsed(shared_api, text, 422, content=content)["detail"]


def test_an_effect_in_per_cent_becomes_a_fraction(shared_api):
    raw = parsed(shared_api, "d / mm,SSE / %\n3,0\n50,0.02\n", content="effect")["raw"]
    assert raw == {"diameters": [3, 50], "values": [0, 2e-4]}


def test_the_files_of_multifixradsoft_as_they_are(calchain):
    """The expected values are from separate calculations with NumPy."""

    def result(*arguments):
        done = calchain("analyse", *arguments, "--json", "-")
        assert done.status == 0, done.err
        return json.loads(done.out)["outputs"]

    folder = outside("files/multifixradsoft")
    log = ("plateau", folder / "LP5_WC-C-K.txt", "--column", 2, "--unit", "K", "--kind")
    assert result(*log, "melt")[0]["value"] == pytest.approx(3020.370, abs=0.005)
    assert result(*log, "melt", "--limits", "60:330")[0]["value"] == pytest.approx(3020.370, abs=0.005)
    assert result(*log, "freeze")[0]["value"] == pytest.approx(3020.414, abs=0.002)
    scans = (folder / "sse_lp5.txt", folder / "Scan_WCC.txt", "--target-diameter", 3, "--u-rel", 0.1)
    assert result("size-of-source", *scans)[0]["value"] == pytest.approx(1.000078921, abs=1e-7)
    assert result("non-linearity", folder / "linearity.csv", "--unit", "A")[-1]["value"] == 5.73209e-09


def test_a_long_log_loses_no_row_and_hides_no_bad_cell(shared_api):
    lines = ["t / s,T / K", *(f"{i},{i}.5" for i in range(3000))]
    lines.insert(1500, "# lid opened")
    dataset = parsed(shared_api, "\n".join(lines), content="log")
    assert dataset["raw"]["times"] == list(range(3000))
    assert [each["row"] for each in dataset["left_out"]] == [1501]
    lines[1600] = "1598,OVER"
    assert "line 1601, column 2" in parsed(shared_api, "\n".join(lines), 422, content="log")["detail"]
