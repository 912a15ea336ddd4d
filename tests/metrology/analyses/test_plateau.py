"""Plateaus in simulated logs, whose answers are known."""

import numpy as np
import pytest

from service.errors import InvalidInput
from service.lab.analyses.running import analyse
from service.schemas.computing.analyses import PlateauRequest
from tests.simulated_logs import LEVEL, simulated_log


def analysed(times, values, kind="melt", **more):
    request = {"times": times.tolist(), "values": values.tolist(), "unit": "K", "kind": kind}
    return analyse(None, PlateauRequest.model_validate(request | more))


def refusal(*log, **more):
    with pytest.raises(InvalidInput) as caught:
        analysed(*log, **more)
    return caught.value


def with_gaps(rng, times, values):
    starts = rng.uniform(0, times[-1], 4)
    kept = ~((times[:, None] > starts) & (times[:, None] < starts + 25)).any(axis=1)
    return times[kept], values[kept]


LOGS = {
    "quiet": {},
    "noisy": {"noise": 0.05},
    "flat": {"rise": 0},
    "steep": {"rise": 1.5},
    "skewed": {"skew": 0.45},
    "correlated noise": {"noise": 0.01, "correlation": 0.9},
    "two cycles": {"cycles": 2, "scatter": 0.02, "pace": 4},
    "five cycles": {"cycles": 5, "scatter": 0.02, "pace": 6},
    "gaps": {"cycles": 2},
}


def coverage(name, kind, trials):
    """How often U covers the truth, and the median u."""
    rng, covered, u = np.random.default_rng(1), [], []
    for _ in range(trials):
        log = simulated_log(rng, **LOGS[name])
        answer = analysed(*(with_gaps(rng, *log) if name == "gaps" else log), kind)
        assert len(answer.cycles) == LOGS[name].get("cycles", 1)
        covered.append(abs(answer.outputs[0].value - LEVEL) <= answer.outputs[0].expanded)
        u.append(answer.outputs[0].u)
    return np.mean(covered), np.median(u)


@pytest.mark.parametrize("kind", ["melt", "freeze"])
@pytest.mark.parametrize("name", LOGS)
def test_the_expanded_uncertainty_covers_the_truth(name, kind):
    covered, u = coverage(name, kind, 20)
    assert covered >= 17 / 20  # 95.45 % fails this once in ninety times
    assert u < (0.007 if name in ("quiet", "flat") else 0.05)


def test_a_signal_gives_what_the_temperature_does_however_hot_the_log_starts():
    times, kelvin = simulated_log(np.random.default_rng(2), cycles=2)
    times, kelvin = np.append(np.arange(-2000, 0, 2), times), np.append(np.linspace(300, kelvin[0], 1000), kelvin)
    in_kelvin, in_signal = analysed(times, kelvin), analysed(times, np.exp(-22000 / kelvin), unit="A")
    assert -22000 / np.log(in_signal.outputs[0].value) == pytest.approx(in_kelvin.outputs[0].value, abs=0.002)
    assert in_kelvin.outputs[0].value == pytest.approx(LEVEL, abs=0.005)
    assert len(in_kelvin.cycles) == 2
    assert "pauses of the furnace" in in_kelvin.warnings[0].message  # its first hold looks like a melt


def test_the_longest_log():
    answer = analysed(*simulated_log(np.random.default_rng(3), cycles=3, pace=0.02, noise=0.01))
    assert [cycle.value for cycle in answer.cycles] == pytest.approx([LEVEL] * 3, abs=0.005)


def test_a_wandering_furnace_does_not_outvote_the_cell():
    for seed in range(10):
        answer = analysed(*simulated_log(np.random.default_rng(seed), hold=3000, noise=0.02, correlation=0.97))
        assert [cycle.value for cycle in answer.cycles] == pytest.approx([LEVEL], abs=0.1)


def test_a_spike_splits_no_plateau():
    times, values = simulated_log(np.random.default_rng(4))
    values[125] += 500
    assert len(analysed(times, values).cycles) == 1


def test_a_log_rounded_to_a_coarse_step_has_that_in_its_uncertainty():
    times, values = simulated_log(np.random.default_rng(5), rise=0)
    [output] = analysed(times, values.round(1)).outputs
    assert output.u == pytest.approx(0.1 / 12**0.5, rel=0.01)


def test_the_limits_that_were_found_give_the_same_result_and_can_be_moved():
    log = simulated_log(np.random.default_rng(6), cycles=2)
    found = analysed(*log)
    limits = [{"start": cycle.start, "end": cycle.end} for cycle in found.cycles]
    assert analysed(*log, limits=limits).outputs == found.outputs
    assert analysed(*log, limits=limits[1:]).outputs[0].value == found.cycles[1].value
    assert "outside the log" in refusal(*log, limits=[{"start": -5, "end": 300}]).message
    assert refusal(*log, limits=limits[::-1]).pointer == "/limits/1"
    assert refusal(*log, limits=[{"start": 300, "end": 310}]).code == "too_few_samples"


def test_an_exact_cubic_gives_its_point_of_inflection():
    times = np.arange(101.0)
    [cycle] = analysed(
        times, 7 + 1e-3 * (times - 58) + 1e-5 * (times - 58) ** 3, limits=[{"start": 0, "end": 100}]
    ).cycles
    assert (cycle.time, cycle.value, *cycle.window) == pytest.approx((58, 7, 25, 75))


TIMES = np.arange(3000.0)
NO_PLATEAU = {
    "constant": np.zeros(3000),
    "ramp": 0.02 * TIMES,
    "settling": -20 * np.exp(-TIMES / 200),
    "sine": 10 * np.sin(TIMES / 100),
    "furnace without a cell": np.clip(30 * np.sin(TIMES / 100), -10, 10),
    "random walk": np.cumsum(np.random.default_rng(7).normal(0, 0.1, 3000)),
    "staircase": np.round(0.02 * TIMES),
}


@pytest.mark.parametrize("name", NO_PLATEAU)
@pytest.mark.parametrize("kind", ["melt", "freeze"])
def test_a_log_with_no_plateau_is_refused(name, kind):
    noise = np.random.default_rng(8).normal(0, 0.01, 3000) * (name != "staircase")
    assert refusal(TIMES, 1500 + NO_PLATEAU[name] + noise, kind).code == "no_plateau"


def test_two_cells_in_one_log_are_not_averaged():
    times, values = simulated_log(np.random.default_rng(9))
    assert refusal(np.append(times, times + 2000), np.append(values, values + 400)).code == "several_plateaus"


def test_a_stray_cycle_is_named():
    times, values = simulated_log(np.random.default_rng(10), cycles=4)
    answer = analysed(times, values - 0.3 * (times < 640))
    assert [each.code for each in answer.warnings] == ["stray_cycle"]


if __name__ == "__main__":
    for name in LOGS:
        print(
            name, *("{:.1%}, u = {:.4f} K".format(*coverage(name, kind, 200)) for kind in ("melt", "freeze")), sep=" | "
        )


@pytest.mark.parametrize(("kind", "time"), [("melt", 400), ("freeze", 930)])
@pytest.mark.parametrize("spike", [[LEVEL + 0.5], [9.9e37, 9.9e37], [0]])
def test_a_spike_on_a_plateau_is_left_out_and_named(kind, time, spike):
    times, values = simulated_log(np.random.default_rng(3))
    clean, first = analysed(times, values, kind), np.searchsorted(times, time)
    values[first : first + len(spike)] = spike
    answer = analysed(times, values, kind)
    assert answer.outputs[0].value == pytest.approx(clean.outputs[0].value, abs=0.001)
    assert [each.pointer for each in answer.warnings if each.code == "spikes_left_out"] == [f"/values/{first}"]


@pytest.mark.parametrize("log", LOGS.values(), ids=LOGS)
def test_a_sound_log_has_no_spikes(log):
    answer = analysed(*simulated_log(np.random.default_rng(4), **log))
    assert "spikes_left_out" not in [each.code for each in answer.warnings]


@pytest.mark.parametrize(("sign", "wanted"), [(1, []), (-1, ["falling_signal"])])
def test_a_negative_signal_is_doubted_where_it_falls_with_the_temperature(sign, wanted):
    times, values = simulated_log(np.random.default_rng(5))
    answer = analysed(times, sign * (values - LEVEL) - 100, unit="mV")
    assert [each.code for each in answer.warnings if each.severity == "doubt"] == wanted
