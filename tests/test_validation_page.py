"""Each figure of the validation page's published examples is computed here, and compared at the page's digits."""

import json
import re
from functools import cache

import numpy as np
import pytest

from examples import papers
from tests.simulated import ROOT

SECTION = (ROOT / "docs/validation.md").read_text(encoding="utf-8").split("## Published examples")[1].split("\n## ")[0]
ROWS = {name: ours for name, _, ours in re.findall(r"^\| (.+) \| (.+) \| (.+) \|$", SECTION, re.MULTILINE)[2:]}
NIST = "NIST Statistical Reference Datasets: 18 problems, the non-linear ones from both starts"


def steps(case):
    return json.loads((ROOT / f"tests/acceptance/cases/{case}.json").read_text(encoding="utf-8"))["steps"]


def line(step, last):
    def figures(api):
        answer = api.fit(steps("curves-straight-lines")[step]["body"])
        return [*(each[field] for each in answer["parameters"] for field in ("value", "u")), answer["fit"][last]]

    return figures


def trials(step, *fields):
    def figures(api):
        [output] = api.post("/v1/measurements", steps("monte-carlo")[step]["body"], dry_run=True)["outputs"]
        return [output["monte_carlo"][field] for field in fields]

    return figures


def interpolated(api, scheme, nodes):
    return papers.white_2017(api.post, scheme, nodes, np.linspace(nodes[0], nodes[-1], 81))[0]


def at_indium(api, names, **more):
    return papers.white_2001(api.post, "H2O-In", names, [papers.SPRT["In"][0]], **more)


def with_gallium(api, **more):
    """u at indium, in per cent of what it is without the gallium point."""
    return 100 * at_indium(api, ["Ga", "In"], **more)[0] / at_indium(api, ["In"])[0]


def weight_of_indium(api):
    _, gallium, indium = at_indium(api, ["Ga", "In"])[2][0]
    return [(indium / gallium) * (papers.SPRT["In"][1] - 1) / (papers.SPRT["Ga"][1] - 1)]


@cache
def saunders(api, count, variant):
    return papers.saunders(api.post, count, variant)


def worst(api, variant, counts=(10,), high=2500):
    curves = [saunders(api, count, variant) for count in counts]
    return max(np.abs(errors[(t >= 961) & (t <= high)]).max() for t, _, errors in curves)


FIGURES = {
    "ISO/TS 28037, clause 6: a, b, χ²": line(0, "chi_squared"),
    "ISO/TS 28037, clause 7": line(1, "chi_squared"),
    "ISO/TS 28037, clause 10": line(2, "chi_squared"),
    "GUM H.3: y₁, y₂, s": line(3, "residual_sd"),
    "JCGM 101, 9.2.4: the 95 % interval": trials(0, "low", "high"),
    "JCGM 101, 9.3: u by Monte Carlo": trials(1, "u"),
    "White 2017, Fig. 2: u in the gap": lambda api: [interpolated(api, "Lagrange", papers.GAPPED)[40]],
    "White 2017, Fig. 3: u halfway between points": lambda api: [interpolated(api, "Straight lines", papers.EVEN)[8]],
    "White 2017, Fig. 5: the spline's largest u": lambda api: [interpolated(api, "Natural spline", papers.EVEN).max()],
    "White 2001, Fig. 2: the weight of In over that of Ga": weight_of_indium,
    "White 2001, Fig. 2: u at In, with Ga added": lambda api: 100 - with_gallium(api),
    "White 2001, Fig. 2: u at In with Ga added and weighted": lambda api: with_gallium(
        api, method="wls", u_gallium=0.1
    ),
    "Saunders 2001: the worst error of eq. 14": lambda api: [worst(api, "standard")],
    "Saunders 2001: the worst error of eq. 16": lambda api: [
        worst(api, "inverse-t", counts) for counts in ((10,), (4, 5))
    ],
    "Saunders 2001: the worst error of eq. 21": lambda api: [
        worst(api, "inverse-t-cubed"),
        worst(api, "inverse-t") / worst(api, "inverse-t-cubed"),
        worst(api, "inverse-t-cubed", (4, 5)),
    ],
    "Saunders 2001: the worst error of eq. 21, out to 3000 °C": lambda api: [
        worst(api, "inverse-t-cubed", each, 3000) for each in ((10,), (4, 5))
    ],
}


def printed(cell):
    """Each decimal number, and any uncertainty in brackets behind it, to within half its last digit."""
    for number, decimals, u in re.findall(r"(-?\d+\.([\d ]*\d))(?:\(([\d.]+)\))?", cell.replace("−", "-")):
        digit = 10.0 ** -len(decimals.replace(" ", ""))
        yield pytest.approx(float(number.replace(" ", "")), abs=0.501 * digit)
        if u:
            yield pytest.approx(float(u) * (1 if "." in u else digit), abs=0.501 * digit)


@pytest.mark.parametrize("name", [name for name in ROWS if name != NIST])
def test_a_row_states_what_calchain_gives(shared_api, name):
    assert list(FIGURES[name](shared_api)) == list(printed(ROWS[name]))


def test_nists_problems(shared_api):
    assert ROWS[NIST] == "All within 10⁻⁷, relative, but for Lanczos1's deviations, which are within 10⁻³"
    problems = steps("curves-nist")
    assert len({step["about"].split(",")[0] for step in problems}) == 18
    for step in problems:
        values, u = (step["expect"][f"parameters.*.{field}"]["is"] for field in ("value", "u"))
        found = shared_api.fit(step["body"])["parameters"]
        assert [each["value"] for each in found] == pytest.approx(values, rel=1e-7, abs=0)
        within = {"rel": 1e-3 if "Lanczos1" in step["about"] else 1e-7, "abs": 0 if any(u) else 1e-12}
        assert [each["u"] for each in found] == pytest.approx(u, **within)
