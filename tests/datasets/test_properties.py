"""Generated tables are read rightly, or the answer says otherwise: by a refusal, or a warning about that row."""

import statistics

from hypothesis import given, settings
from hypothesis import strategies as st

from service.errors import CalchainError
from tests.calling import codes
from tests.datasets.reading import BODY, HEAD, pairs, parse

STATISTICS = {
    max: ["Max", "MAXIMUM:", "En büyük"],
    min: ["min.", "Minimum", "Legkisebb"],
    statistics.fmean: ["Mean", "Mittelwert", "Moyenne", "Ø", "Keskiarvo", "平均"],
    statistics.stdev: ["Std dev", "Standardabweichung", "Écart-type", "s", "Szórás"],
    sum: ["Total", "Összeg"],
}
SERIES = [("up", "down"), ("Rising", "Falling"), ("steigend", "fallend"), ("↑", "↓"), ("INCREASING", "DECREASING")]
STATES = [("as found", "as left"), ("Before adjustment", "After adjustment"), ("vor Justage", "nach Justage")]

numbers = st.floats(-1e9, 1e9).map(lambda value: float(f"{value:.7g}"))
dialects = st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ",")])
errors = st.integers(-4000, 4000)
tables = st.lists(
    st.tuples(st.integers(-80, 90), errors, errors), min_size=3, max_size=9, unique_by=lambda row: row[0]
).map(lambda rows: [((10_000 * t + a) / 1e4, (10_000 * t + a + b) / 1e4) for t, a, b in rows])
footers = st.lists(
    st.sampled_from([(function, label) for function, labels in STATISTICS.items() for label in [*labels, ""]]),
    min_size=1,
    max_size=5,
)


def saved(rows, dialect):
    separator, mark = dialect
    lines = (
        [f"{cell:.4f}".replace(".", mark) if isinstance(cell, float) else str(cell) for cell in row] for row in rows
    )
    return "\n".join(map(separator.join, lines))


def questioned(dataset, line):
    """Whether a warning names this line."""
    return any(each["message"].startswith((f"line {line} ", f"line {line},")) for each in dataset["warnings"])


@given(st.lists(st.tuples(numbers, numbers), min_size=1, max_size=12), dialects, st.booleans())
def test_any_numbers_are_read_back(rows, dialect, swapped):
    lines = [("Reference (Pa)", "Reading (V)"), *(tuple(repr(x).replace(".", dialect[1]) for x in row) for row in rows)]
    try:
        dataset = parse(saved([line[:: -1 if swapped else 1] for line in lines], dialect))
    except CalchainError as error:
        assert error.code == "ambiguous_number"
    else:
        assert pairs(dataset) == [rows[line - 2] for line in dataset["rows"]]
        assert len(dataset["rows"]) == len(rows) or "overload_left_out" in codes(dataset)


@given(st.integers(len(HEAD), len(HEAD + BODY) - 1), st.text(max_size=4), st.integers(0, 3))
def test_damage_never_drops_a_row_in_silence(place, inserted, removed):
    text = (HEAD + BODY)[:place] + inserted + (HEAD + BODY)[place + removed :]
    try:
        dataset = parse(text.encode(errors="replace"))
    except CalchainError:
        return
    lines = [number for number, line in enumerate(text.split("\n"), 1) if number > 1 and any(map(str.isdigit, line))]
    comments = [each["row"] for each in dataset["left_out"] if each["reason"] == "comment"]
    assert set(lines) <= {*dataset["rows"], *comments} or dataset["warnings"], repr(text)


@settings(max_examples=150)
@given(tables, footers, dialects, st.sampled_from(["{}", "P{}", "#{}", "names"]), st.booleans())
def test_a_footer_is_never_a_point_in_silence(points, footer, dialect, style, apart):
    names = ["ice", "oil", "salt", "air", "dry block", "furnace", "sand", "alcohol", "fridge"]
    rows = [("Point", "Reference (°C)", "Reading (°C)")]
    rows += [(names[i] if style == "names" else style.format(i + 1), *point) for i, point in enumerate(points)]
    rows += [()] * apart
    first = len(rows) + 1
    rows += [(label, *map(function, zip(*points, strict=True))) for function, label in footer]
    dataset = parse(saved(rows, dialect))
    assert pairs(dataset)[: len(points)] == points
    assert all(questioned(dataset, line) for line in range(first, len(rows) + 1))
    assert style == "names" or pairs(dataset) == points


@settings(max_examples=80)
@given(tables, dialects, st.sampled_from(SERIES + STATES), st.sampled_from(["{}", "Reading {}", "UUT ({})"]), st.data())
def test_series_are_points_in_any_order_of_columns(points, dialect, names, pattern, data):
    order = data.draw(st.permutations(range(3)))
    rows = [("Reference / kPa", *(f"{pattern.format(name)} / kPa" for name in names))]
    rows += [(t, reading, round(reading + 0.25, 4)) for t, reading in points]
    dataset = parse(saved([[row[i] for i in order] for row in rows], dialect))
    found = (dataset["as_found"] or {"points": []})["points"] + dataset["points"]
    assert [(each["reference"], each["reading"]) for each in found] == [
        ({"value": row[0]}, {"value": row[i]}) for i in (1, 2) for row in rows[1:]
    ]
    directions = ("up", "down") if names in SERIES else (None, None)
    assert [each.get("direction") for each in found] == [each for each in directions for _ in points]


@settings(max_examples=120)
@given(
    tables,
    dialects,
    st.integers(0, 5000),
    st.integers(1, 3),
    st.integers(2, 5),
    st.sampled_from(["", "BATH"]),
    st.booleans(),
)
def test_numeric_headings_are_never_a_point_in_silence(points, dialect, start, step, count, word, units_row):
    channels = [start + step * i for i in range(count)]
    rows = [[word or channels[0], *channels[1:]]] + [["°C"] * count] * units_row
    rows += [[t] + [reading] * (count - 1) for t, reading in points]
    units = {"reference_unit": "degC", "reading_unit": "degC"}
    dataset = parse(saved(rows, dialect), reference_column="1", reading_column=str(count), **units)
    assert pairs(dataset)[-len(points) :] == points
    assert pairs(dataset) == points or questioned(dataset, 1)
