"""Which points of an indicating instrument are repeats of each other."""

import numpy as np
import pytest

from service.metrology.curves.repeats import groups_of


def grouped(references, labels=None, u=0.01):
    count = len(references)
    groups, remarks = groups_of(np.array(references, dtype=float), np.full(count, u), labels or [None] * count)
    return [group.tolist() for group in groups], bool(remarks)


@pytest.mark.parametrize(
    ("references", "sizes"),
    [
        ([0.01, 50, 100.02, 99.98, 50.03, -0.02], [2, 2, 2]),
        ([1, 10, 100, 1000, 10_000], [1] * 5),
        ([0, 0.5, 1, 1.5, 2, 1000], [1] * 6),
        ([0, 1, 1, 100, 200], [1, 2, 1, 1]),
        (list(range(200)), [1] * 200),
        (list(range(900, 1100, 10)), [1] * 20),
        ([37.01, 36.99, 37.0], [3]),
        ([36, 37, 38], [1] * 3),
    ],
)
def test_plain_cases_need_no_remark(references, sizes):
    groups, is_remarked = grouped(references)
    assert ([len(group) for group in groups], is_remarked) == (sizes, False)


def test_a_bath_that_drifts_about_one_point_is_remarked():
    assert grouped([37.1, 36.9, 37.0]) == ([[0], [1], [2]], True)


def test_repeats_about_zero_are_found_without_uncertainties():
    assert grouped([0.01, -0.02, 50, 50], u=0)[0] == [[0, 1], [2, 3]]


def test_labels_that_recur_decide():
    assert grouped([0, 0.001, 100, 104], ["a", "b", "c", "c"]) == ([[0], [1], [2, 3]], False)


@pytest.mark.parametrize("labels", [["up", "up", "down", "down"], ["gauge"] * 4])
def test_labels_of_runs_do_not(labels):
    assert grouped([0, 100, 100, 0], labels)[0] == [[0, 3], [1, 2]]


def test_labels_of_baths_do_not():
    assert grouped([-40, 0, 50, 100], ["cold", "cold", "oil", "oil"])[0] == [[0], [1], [2], [3]]


def test_points_over_very_many_decades_stay_apart():
    assert len(grouped(2.0 ** np.arange(-300, 300), u=1e-99)[0]) == 600
