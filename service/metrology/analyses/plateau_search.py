"""Finds the melts and freezes in a log, whatever its unit and its pace.

A plateau is a stretch that stays within a band, and from which the log departs on both sides by several widths of that
band within the stretch's own duration. Bands are tried from the noise upwards, each in one pass over the log. The
directions of departure tell what the stretch is:

    before   after
    below    above   a melt
    above    below   a freeze
    below    below   a freeze if the log had been higher before the dip, its undercool; otherwise the furnace's top
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from service.metrology.arrays import Indices, Vector

Kind = Literal["melt", "freeze"]

MIN_SAMPLES = 12  # on a plateau, so that its central half leaves a cubic some degrees of freedom
_DEPARTURE = 4  # band widths
_PROBES = 0.5 ** np.arange(6, -1, -1)  # where departure is looked for, in durations from the stretch's ends
_BAND_RATIO = math.sqrt(2)
_NOISE_WIDTHS = 3  # the narrowest band, in standard deviations of the noise
_NARROWEST = 1e-6  # and as a part of the log's range
_NOISE_WANTED = 1 / 400  # after smoothing, as a part of the log's range
_MINOR = 0.03  # of a stretch's duration: plateaus within it that are shorter together are only its ripples
_LIMIT_SPREADS = 5  # a plateau ends where the log has left its level by this many spreads of its central half
# A plateau's flatness is its band over the spread of its central half. The figures come from simulated wandering.
_FLATNESS_CLEAR, _FLATNESS_FAINT, _FLATNESS_PROMINENT = 15, 5, 2.5
_PROMINENT = 0.3  # a departure of this part of the log's range
_RIPPLE = 1 / 8  # of the band of a plateau at the same level
_SPIKE = 10  # times the noise, and times the log's usual step from sample to sample at that place
_USUAL_STEPS = 21  # the samples over which the usual step is taken
_LOWER_QUARTILE = 0.3186  # of the size of a standard normal variable


@dataclass(frozen=True)
class Stretch:
    """The samples `first` to `last`, inclusive."""

    kind: Kind | Literal["top"]
    first: int
    last: int
    level: float
    band: float
    undercooled: bool = False
    clear: bool = False  # it is more than the wandering of a furnace is likely to make


def find_plateaus(times: Vector, values: Vector) -> list[Stretch]:
    """Every melt and freeze in the order of time. A furnace that pauses on its way looks like one too."""
    if len(values) < MIN_SAMPLES or np.ptp(values) == 0:
        return []
    noise = _noise(values)
    smooth = _smoothed(values, noise)
    span = float(np.ptp(smooth))
    band = max(_NOISE_WIDTHS * noise, resolution(values), _NARROWEST * span)
    found: list[Stretch] = []
    while band * _DEPARTURE < span:
        for offset in (0.0, 0.5):
            found = _merged(found, _stretches(times, smooth, band, offset), times)
        band *= _BAND_RATIO
    return list(_judged((_trimmed(each, smooth) for each in _without_tops(found, smooth)), smooth, span))


def by_level(plateaus: Sequence[Stretch]) -> list[list[Stretch]]:
    """The plateaus of each transition, lowest first: those that are nearer each other than their bands are wide."""
    groups: list[list[Stretch]] = []
    for each in sorted(plateaus, key=lambda each: each.level):
        if groups and each.level - groups[-1][-1].level <= max(each.band, groups[-1][-1].band):
            groups[-1].append(each)
        else:
            groups.append([each])
    floors = [_RIPPLE * max(each.band for each in group) for group in groups]
    return [
        sorted((each for each in group if each.band >= floor), key=lambda each: each.first)
        for group, floor in zip(groups, floors, strict=True)
    ]


def spikes(values: Vector) -> Indices:
    """The samples, alone or in twos, that leap far from the log and back, as a logger's overload mark does."""
    from scipy.ndimage import median_filter

    if len(values) < MIN_SAMPLES:
        return np.zeros(0, dtype=np.intp)
    usual_step = median_filter(np.abs(np.diff(values, prepend=values[0])), _USUAL_STEPS, mode="reflect")
    scale = np.maximum(usual_step, max(_noise(values), resolution(values)))
    return np.flatnonzero(np.abs(values - median_filter(values, 5, mode="mirror")) > _SPIKE * scale)


def resolution(values: Vector) -> float:
    """The least step between two values of the log."""
    steps = np.diff(np.unique(values))
    return float(steps.min()) if len(steps) else 0.0


def _noise(values: Vector) -> float:
    """Second differences see no ramp, and at a lag they see correlated noise. Their lower quartile sees no corner."""
    bends = (np.abs(np.diff(values[::lag], 2)) for lag in (1, MIN_SAMPLES // 3))
    return max(float(np.quantile(each, 0.25)) for each in bends) / _LOWER_QUARTILE / math.sqrt(6)


def _smoothed(values: Vector, noise: float) -> Vector:
    """Without spikes, and averaged no more than the noise asks for."""
    from scipy.ndimage import median_filter, uniform_filter1d

    despiked = median_filter(values, 5, mode="nearest")
    wanted = _NOISE_WANTED * float(np.ptp(despiked)) or math.inf
    width = int(np.clip((noise / wanted) ** 2, 1, max(1, len(values) // 100)))
    smooth: Vector = uniform_filter1d(despiked, width, mode="nearest")
    return smooth


def _stretches(times: Vector, smooth: Vector, band: float, offset: float) -> Iterator[Stretch]:
    bins = np.floor((smooth - smooth.min()) / band + offset)
    edges = np.flatnonzero(np.diff(bins, prepend=np.nan, append=np.nan) != 0)
    long_enough = np.diff(edges) >= MIN_SAMPLES
    first, last = edges[:-1][long_enough], edges[1:][long_enough] - 1
    level = smooth[(first + last) // 2]
    reach = (times[last] - times[first])[:, None] * _PROBES

    def departure(at: Vector) -> Vector:
        """+1 or −1 as the nearest probe that has departed is above or below, and 0 if none has."""
        away = (np.interp(at, times, smooth) - level[:, None]) / band
        signs = np.sign(away) * (np.abs(away) >= _DEPARTURE)
        nearest: Vector = signs[np.arange(len(level)), np.argmax(signs != 0, axis=1)]
        return nearest

    before, after = departure(times[first, None] - reach), departure(times[last, None] + reach)
    kinds: dict[tuple[int, int], Kind | Literal["top"]] = {(-1, 1): "melt", (1, -1): "freeze", (-1, -1): "top"}
    for i in np.flatnonzero(before * after):
        if kind := kinds.get((int(before[i]), int(after[i]))):
            yield Stretch(kind, int(first[i]), int(last[i]), float(level[i]), band)


def _merged(found: list[Stretch], wider: Iterator[Stretch], times: Vector) -> list[Stretch]:
    """A wider stretch takes the place of those that it overlaps, unless it would swallow other transitions."""
    merged: list[Stretch] = []
    i = 0
    for new in wider:
        while i < len(found) and found[i].first <= new.last:
            merged.append(found[i])
            i += 1
        inside: list[Stretch] = []
        while merged and merged[-1].last >= new.first:
            inside.insert(0, merged.pop())
        durations = [(times[each.last] - times[each.first], each.kind) for each in inside if each.kind != "top"]
        itself = max((time for time, kind in durations if (kind == "melt") == (new.kind == "melt")), default=0.0)
        others = sum(time for time, _ in durations) - itself
        if others > _MINOR * (times[new.last] - times[new.first]):
            merged += inside
        else:  # the edge of the new band may cut through the plateau
            parts = [new, *inside]
            merged.append(replace(new, first=min(each.first for each in parts), last=max(each.last for each in parts)))
    return merged + found[i:]


def _without_tops(found: list[Stretch], smooth: Vector) -> Iterator[Stretch]:
    since, melt = 0, None
    for each in found:
        if each.kind == "melt":
            since, melt = each.last, each
            yield each
            continue
        lead_in = smooth[since : (each.first + each.last) // 2]
        was_higher = np.flatnonzero(lead_in > each.level + each.band)
        if len(was_higher):
            dip = each.level - lead_in[was_higher[-1] :].min()
            settled = np.ptp(smooth[(each.first + each.last) // 2 : (each.first + 3 * each.last) // 4])
            undercooled = bool(dip > _LIMIT_SPREADS * settled)
            # A furnace that overshoots and settles also falls, holds and falls, but above the melt.
            if undercooled or melt is None or each.level <= melt.level + max(melt.band, each.band):
                since = each.last
                yield replace(each, kind="freeze", undercooled=undercooled)


def _judged(found: Iterable[Stretch], smooth: Vector, span: float) -> Iterator[Stretch]:
    for each in found:
        quarter = (each.last - each.first) // 4
        spread = float(np.ptp(smooth[each.first + quarter : each.last - quarter + 1]))
        needed = _FLATNESS_PROMINENT if _DEPARTURE * each.band >= _PROMINENT * span else _FLATNESS_CLEAR
        if each.band >= min(needed, _FLATNESS_FAINT) * spread:
            yield replace(each, clear=each.band >= needed * spread)


def _trimmed(stretch: Stretch, smooth: Vector) -> Stretch:
    """Without the ramps and the undercool that its band took in."""
    for _ in range(3):
        own, quarter = smooth[stretch.first : stretch.last + 1], (stretch.last - stretch.first) // 4
        centre = own[quarter : len(own) - quarter]
        level = float(np.median(centre))
        away = np.flatnonzero(np.abs(own - level) > _LIMIT_SPREADS * np.ptp(centre))
        first, last = away[away < quarter].max(initial=-1) + 1, away[away > quarter].min(initial=len(own)) - 1
        if last - first + 1 < MIN_SAMPLES:
            break
        stretch = replace(stretch, first=stretch.first + int(first), last=stretch.first + int(last), level=level)
    return stretch
