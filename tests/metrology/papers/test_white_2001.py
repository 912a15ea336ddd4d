"""White 2001: the sensitivity functions of an SPRT, and what his text says of his figures."""

import numpy as np
import pytest

from examples.papers import SPRT, white_2001

ZINC_RANGE = np.linspace(5, 419, 30)
REDUNDANT = ["Ga", "In", "Sn", "Cd", "Zn"]


def ratios(names):
    return np.array([SPRT[name][1] for name in names])


def test_eq_8(shared_api):
    _, w, functions = white_2001(shared_api.post, "Hg-Ga", ["Hg", "Ga"], np.linspace(-38, 29, 9), order=1)
    hg, ga = ratios(["Hg", "Ga"])
    written = [(hg - w) * (hg - 1) + (ga - w) * (ga - 1), (hg - 1) * (w - 1), (ga - 1) * (w - 1)]
    # The scale's two reference functions miss 1 at the water point by 10⁻⁸.
    assert pytest.approx(np.array(written) / ((hg - 1) ** 2 + (ga - 1) ** 2), abs=2e-8) == functions.T


def test_eqs_18_and_19(shared_api):
    _, w, functions = white_2001(shared_api.post, "H2O-Zn", REDUNDANT, ZINC_RANGE)
    wi = ratios(REDUNDANT)
    delta = ((wi - 1) ** 2).sum() * ((wi - 1) ** 4).sum() - ((wi - 1) ** 3).sum() ** 2
    for wj, found in zip(wi, functions.T[1:], strict=True):
        total = ((wi - 1) ** 2 * (wi - wj) * (wi - w[:, None])).sum(axis=1)
        assert found == pytest.approx((wj - 1) * (w - 1) / delta * total, abs=1e-9)
    for power in range(3):
        assert functions @ np.append(1, wi) ** power == pytest.approx(w**power, abs=1e-9)


def test_eqs_22_to_25(shared_api):
    _, w, functions = white_2001(shared_api.post, "H2O-Zn", REDUNDANT, ZINC_RANGE)
    wi = ratios(REDUNDANT)
    terms, at_w = np.array([wi - 1, (wi - 1) ** 2]), np.array([w - 1, (w - 1) ** 2]).T
    inverse = np.linalg.inv(terms @ terms.T)
    assert functions[:, 1:] == pytest.approx(-at_w @ inverse @ -terms, abs=1e-9)
    assert functions[:, 0] == pytest.approx(w - at_w @ inverse @ terms @ wi, abs=1e-9)


def test_fig_1_least_squares_helps_at_the_ends_and_beyond(shared_api):
    t = [-60, SPRT["Hg"][0], SPRT["Ga"][0], 50]
    defined = white_2001(shared_api.post, "Hg-Ga", ["Hg", "Ga"], t)[0]
    assert defined[1:3] == pytest.approx(0.5, rel=1e-4)
    assert (white_2001(shared_api.post, "Hg-Ga", ["Hg", "Ga"], t, order=1)[0] < 0.85 * defined).all()


def test_fig_2_gallium_helps_only_when_it_is_weighted(shared_api):
    t = [-30, SPRT["In"][0]]
    defined = white_2001(shared_api.post, "H2O-In", ["In"], t)[0]
    plain = white_2001(shared_api.post, "H2O-In", ["Ga", "In"], t)[0]
    weighted = white_2001(shared_api.post, "H2O-In", ["Ga", "In"], t, method="wls", u_gallium=0.1)[0]
    assert 0.95 < plain[1] / defined[1] < 1
    assert 0.7071 < weighted[1] / defined[1] < 0.9
    assert weighted[0] > defined[0]


def test_fig_3_every_redundant_point_helps(shared_api):
    t = ZINC_RANGE[1:]
    defined, *singles, all_three = (
        white_2001(shared_api.post, "H2O-Zn", [*more, "Sn", "Zn"], t)[0]
        for more in ([], ["Ga"], ["In"], ["Cd"], ["Ga", "In", "Cd"])
    )
    assert (np.array(singles) < 1.001 * defined).all()
    assert (all_three < 1.001 * np.array(singles)).all()
