"""SPRTs: the sub-ranges of ITS-90, ratios, and the coefficients that readouts take."""

import numpy as np
import pytest

from service.metrology.curves.axes import Affine, Axes
from service.metrology.models.sprt import Sprt
from service.metrology.thermometry.its90 import reference_ratio
from tests.calling import codes, column, doubts
from tests.metrology.models.certificates import typed_in
from tests.simulated import request, sprt

OHMS = Axes("degC", "ohm", Affine(1, 273.15))
COEFFICIENTS = {"R_tpw": 25.5, "a4": -1.2e-4, "b4": -3.6e-6, "a8": -1.3e-4, "b8": -2e-6}


def test_all_eleven_subranges_return_their_fixed_points(shared_api):
    points = [point for point in shared_api.get("/v1/fixed-points")["items"] if point["reference_ratio"]]
    subranges = {name for point in points for name in point["subranges"]}
    assert len(subranges) == 11
    for name in subranges:
        used = [point for point in points if name in point["subranges"] or point["name"] == "H2O"]
        pairs = [(each["kelvin"], each["reference_ratio"] - 1e-4 * (each["reference_ratio"] - 1)) for each in used]
        if name == "H2-H2O":  # the scale's two further points, with W_r of the reference function
            pairs += [(17.035, 0.00229646 + 1e-4), (20.27, 0.00423536 + 1e-4)]
        table = {"readings": [w for _, w in pairs]}
        answer = shared_api.fit(
            request({"type": "its90-sprt", "subranges": [name]}, ("K", "1"), pairs, 1e-4, 0, table=table)
        )
        assert column(answer, "reference") == pytest.approx([t for t, _ in pairs], abs=3e-6), name
        assert column(answer, "u") == pytest.approx([1e-4] * len(pairs), rel=1e-3), name


def test_a_fresh_triple_point_takes_r_tpw_out(shared_api):
    stored = shared_api.calibrate(sprt())
    [kept], [fresh] = (shared_api.evaluate(stored, references=[0.01], ratio=ratio)["rows"] for ratio in (False, True))
    assert kept["u"] == pytest.approx(np.hypot(3e-4, 5e-6 * kept["slope"]), rel=1e-3)
    assert kept["slope"] == pytest.approx(1 / (25.5 * 3.9885e-3), rel=1e-3)
    assert (fresh["reading"], fresh["u"]) == pytest.approx((1, 0), abs=1e-8)


def test_an_sprt_says_when_it_is_impure_or_not_interpolated(shared_api):
    assert not {"purity_criteria", "least_squares"} & set(codes(shared_api.fit(sprt())))
    impure = sprt()
    impure["points"][1]["reading"]["value"] = 25.5 * 0.8445
    assert "purity_criteria" not in codes(shared_api.fit(impure))  # W(Ga) passes, and either criterion suffices
    impure |= {"model": {"type": "its90-sprt", "subranges": ["Ar-H2O"]}, "points": impure["points"][:3]}
    assert "purity_criteria" in codes(shared_api.fit(impure))
    redundant = sprt()
    redundant["points"].append({"reference": {"fixed_point": "In", "u": 3e-4}, "reading": 25.5 * 1.609728672})
    assert "least_squares" in codes(shared_api.fit(redundant))


@pytest.mark.parametrize(
    ("subranges", "names"),
    [
        (("Ar-H2O", "H2O-Zn"), "a4 b4 a8 b8"),
        (("H2O-Ag", "O2-H2O"), "a6 b6 c6 d a3 b3 c1"),
        (("H2-H2O",), "a1 b1 c1 c2 c3 c4 c5"),
        (("H2O-Ga",), "a11"),
    ],
)
def test_an_sprts_coefficients_take_their_subranges_numbers(subranges, names):
    model = Sprt(axes=OHMS, subranges=subranges)
    assert model.readout(model.equation(0)).names == ["R_tpw", *names.split()]


def test_only_the_points_that_the_scale_defines_are_spared_advice(shared_api):
    model, defined = Sprt(axes=OHMS, subranges=("Ar-H2O",)), np.array([-189.3442, -38.8344, 0.01])
    assert model.has_defined_points(defined)
    assert not model.has_defined_points(defined + np.array([0, 30, 0]))
    assert "amplification" not in codes(shared_api.fit(sprt()))


def test_a_table_in_ratios_is_refitted_without_r_tpw(shared_api):
    table = {"references": [0.01, 200], "ratio": True, "include": ["sensitivities"]}
    water, row = shared_api.fit(sprt(table=table, monte_carlo={"trials": 20_000, "seed": 1}))["table"]["rows"]
    assert (water["monte_carlo"]["u"], *water["sensitivities"]["references"]) == pytest.approx([0] * 6, abs=1e-7)
    assert row["monte_carlo"]["u"] == pytest.approx(row["u"], rel=0.03)


def test_the_defined_points_do_amplify_so_that_sparing_them_is_what_keeps_quiet(shared_api):
    def at(mercury):
        pairs = [(t, float(reference_ratio(np.array(t)))) for t in (83.8058, mercury, 273.16)]
        return codes(
            shared_api.fit(request({"type": "its90-sprt", "subranges": ["Ar-H2O"]}, ("K", "1"), pairs, 1e-4, 0))
        )

    assert "amplification" not in at(234.3156)
    assert "amplification" in at(236)


def test_the_answers_readout_imports_as_the_same_curve(shared_api):
    fitted = shared_api.fit(sprt())
    stated = {each["name"].upper().replace("_", ""): each["value"] for each in fitted["readout"]}
    assert list(stated) == ["RTPW", "A4", "B4", "A8", "B8"]
    imported = shared_api.imported(typed_in(sprt()["model"], stated, fitted["range"]))
    assert column(imported, "reading") == pytest.approx(column(fitted, "reading"), rel=1e-12)
    assert codes(imported) == ["correlation_assumed"]


def test_slips_in_copying_coefficients_are_caught(shared_api):
    model, span = sprt()["model"], [-189, 419]
    assert doubts(shared_api.imported(typed_in(model, COEFFICIENTS | {"a8": -0.13}, span))) == [
        "implausible_parameters"
    ]
    assert "outside_subrange" in codes(shared_api.imported(typed_in(model, COEFFICIENTS, [-189, 660])))
    of_aluminium = {name.replace("8", "7"): value for name, value in COEFFICIENTS.items()}
    assert "a8, b8" in shared_api.imported(typed_in(model, of_aluminium, span), 422)["detail"]


@pytest.mark.parametrize("ratio", [False, True])
def test_a_standard_read_in_degrees_is_the_same_standard(shared_api, ratio):
    stored = shared_api.calibrate(sprt())
    [row] = shared_api.evaluate(stored, references=[300], ratio=ratio)["rows"]
    cited = {"calibration": stored["id"], "ratio": ratio}
    alone = shared_api.difference(cited | {"indicated": 300}, {"value": 0})
    against_ohms = shared_api.difference(cited | {"indicated": 300}, cited | {"reading": row["reading"]})
    assert (alone["value"], alone["u"]) == pytest.approx((300, row["u"]), rel=1e-9)
    assert (against_ohms["value"], against_ohms["u"]) == pytest.approx((0, 0), abs=1e-9)
