"""From a log to the value of its plateaus."""

from collections.abc import Iterator, Sequence

import numpy as np

from service.errors import InvalidInput, LimitExceeded, NoSolution, abridged, pointing_at
from service.lab import units
from service.lab.analyses import plots
from service.lab.analyses.reduction import Reduction
from service.metrology.analyses import plateau, plateau_search
from service.metrology.analyses.plateau import Cycle
from service.metrology.analyses.plateau_search import Kind, Stretch
from service.metrology.arrays import Vector
from service.schemas.base import Notice
from service.schemas.computing.analyses import MAX_CYCLES, Limits, PlateauMeasurement, PlateauRequest

_LONGEST_GAP = 0.5  # of a plateau's duration: across a longer one, its two ends may not even be of one cycle
_STRAY = 10  # a cycle that lies this many times further from the others than they lie from each other


def reduce(request: PlateauRequest) -> Reduction:
    times, values = np.array(request.times), np.array(request.values)
    if len(back := np.flatnonzero(np.diff(times) < 0)):
        i = back[0] + 1
        message = f"the times must be in order, but {times[i]:g} s follows {times[i - 1]:g} s"
        raise InvalidInput(message, code="times_out_of_order", pointer=f"/times/{i}")
    warnings: list[Notice] = []
    unit = units.as_temperature(request.unit)  # a log in C is none of a charge
    times, values = _without_spikes(times, values, warnings)
    if not units.is_temperature(unit):
        warnings += _question_polarity(times, values)
    if request.limits:
        cycles = list(_within_limits(request.kind, times, values, request.limits))
    else:
        found = _of_the_cell(request.kind, times, values, warnings)
        cycles = _measurable(request.kind, times, values, found, warnings)
    value, terms = plateau.mean(cycles, plateau_search.resolution(values))
    components = [
        {"name": term.name, "u": term.u, "dof": term.dof if np.isfinite(term.dof) else None} for term in terms
    ]
    measurement = {
        "name": f"{request.kind.capitalize()} plateau",
        "inputs": [{"name": "plateau", "value": value, "unit": unit, "components": components}],
    }
    return Reduction(
        measurement,
        lambda _: plots.of_plateaus(times, values, unit, cycles, value),
        [*warnings, *_remarks(cycles, request.kind, unit)],
        PlateauMeasurement,
        {"cycles": [vars(cycle) | {"u": cycle.u} for cycle in cycles]},
    )


def _without_spikes(times: Vector, values: Vector, warnings: list[Notice]) -> tuple[Vector, Vector]:
    if len(found := plateau_search.spikes(values)):
        listed = abridged([f"{values[i]:.7g} at {times[i]:g} s" for i in found], 5)
        message = f"{len(found)} sample(s) leap far from their neighbours, and are left out as spikes: {listed}"
        warnings.append(Notice(code="spikes_left_out", message=message, pointer=f"/values/{found[0]}"))
    return np.delete(times, found), np.delete(values, found)


def _question_polarity(times: Vector, values: Vector) -> Iterator[Notice]:
    """An inverting amplifier gives a negative signal that falls as the cell warms, so its freezes look like melts."""

    def has_undercool(log: Vector) -> bool:
        return any(each.undercooled for each in plateau_search.find_plateaus(times, log))

    if values.max() <= 0 and has_undercool(-values) and not has_undercool(values):
        yield Notice(
            code="falling_signal",
            message="the signal is negative and its undercools point upwards, so it seems to fall as the temperature "
            "rises, and freezes would be taken for melts",
            pointer="/values",
            severity="doubt",
            advice="Reverse the sign of the values.",
        )


def _cycle(kind: Kind, times: Vector, values: Vector, start: float, end: float) -> Cycle:
    return (plateau.melt if kind == "melt" else plateau.freeze)(times, values, start, end)


def _within_limits(kind: Kind, times: Vector, values: Vector, limits: Sequence[Limits]) -> Iterator[Cycle]:
    for i, each in enumerate(limits):
        with pointing_at(f"/limits/{i}"):
            if i and each.start < limits[i - 1].end:
                raise InvalidInput("these limits begin before the last ones end; give each plateau once, in order")
            if each.start < times[0] or each.end > times[-1]:
                raise InvalidInput(f"these limits are outside the log, which runs from {times[0]:g} to {times[-1]:g} s")
            cycle = _cycle(kind, times, values, each.start, each.end)
        yield cycle


def _of_the_cell(kind: Kind, times: Vector, values: Vector, warnings: list[Notice]) -> list[Stretch]:
    """A furnace that pauses leaves plateaus too. The cell's are at the level with most signs of a transition."""
    found = plateau_search.find_plateaus(times, values)
    levels = [group for group in plateau_search.by_level(found) if any(each.kind == kind for each in group)]
    if not levels:
        other = f", only {len(found)} {found[0].kind}(s)" if found and found[0].kind != kind else ""
        raise NoSolution(
            f"the log has no {kind}{other}: a plateau is a level stretch of at least {plateau_search.MIN_SAMPLES} "
            "samples, with the ramps on both sides of it. If the log is cut short of those, give `limits`",
            code="no_plateau",
            pointer="/values",
        )

    def evidence(group: list[Stretch]) -> tuple[bool, bool, int, int]:
        clear, undercooled = any(each.clear for each in group), any(each.undercooled for each in group)
        return clear, undercooled, len({each.kind for each in group}), len(group)

    def listed(stretches: list[Stretch]) -> str:
        return abridged([f"{s.level:.7g} from {times[s.first]:g} s to {times[s.last]:g} s" for s in stretches], 5)

    best, *others = sorted(levels, key=evidence, reverse=True)
    if rivals := [each for each in others if evidence(each) == evidence(best)]:
        raise NoSolution(
            f"the log has plateaus at several levels ({listed([group[0] for group in (best, *rivals)])}), and nothing "
            "shows which is the cell's; give `limits`",
            code="several_plateaus",
            pointer="/values",
        )
    if not any(each.clear for each in best):
        message = f"the {kind} at {best[0].level:.7g} stands out so little that it may be a wandering of the furnace"
        advice = "Look at the plot, and confirm the plateau by giving its `limits`."
        warnings.append(
            Notice(code="faint_plateau", message=message, pointer="/values", severity="doubt", advice=advice)
        )
    if rest := [each for group in others for each in group if each.kind == kind and each.clear]:
        message = f"level stretches elsewhere are taken for pauses of the furnace: {listed(rest)}"
        warnings.append(_left_out(message))
    return [each for each in best if each.kind == kind]


def _measurable(kind: Kind, times: Vector, values: Vector, found: list[Stretch], warnings: list[Notice]) -> list[Cycle]:
    if len(found) > MAX_CYCLES:
        raise LimitExceeded(f"the log has {len(found)} cycles, and the limit is {MAX_CYCLES}", pointer="/values")
    cycles, causes = [], []
    for each in found:
        own = times[each.first : each.last + 1]
        if np.diff(own).max() > _LONGEST_GAP * np.ptp(own):
            causes.append(f"the log has a gap over most of the {kind} from {own[0]:g} s to {own[-1]:g} s")
            continue
        try:
            cycles.append(_cycle(kind, times, values, float(own[0]), float(own[-1])))
        except InvalidInput as error:
            causes.append(error.message)
    if not cycles:
        raise NoSolution(causes[0], code="no_plateau", pointer="/times")
    if causes:
        warnings.append(_left_out(f"{len(causes)} of {len(found)} {kind}s are left out: {abridged(causes, 3)}"))
    return cycles


def _left_out(message: str) -> Notice:
    advice = "Look at the plot, and give `limits` to choose the plateaus yourself."
    return Notice(code="plateau_left_out", message=message, pointer="/values", advice=advice)


def _remarks(cycles: list[Cycle], kind: Kind, unit: str) -> Iterator[Notice]:
    if flat := sum(not cycle.located for cycle in cycles):
        message = (
            f"{flat} of {len(cycles)} melt(s) show no point of inflection within their central half; the value at the "
            "middle is taken, and its uncertainty allows for the whole rise of the melt"
        )
        yield Notice(code="no_inflection", message=message, pointer="/values")
    if len(cycles) > 2:
        median = np.median([cycle.value for cycle in cycles])
        *rest, furthest = sorted(cycles, key=lambda cycle: abs(cycle.value - median))
        others = np.array([cycle.value for cycle in rest])
        if abs(off := furthest.value - others.mean()) > _STRAY * max(np.ptp(others), furthest.u):
            yield Notice(
                code="stray_cycle",
                message=f"the {kind} from {furthest.start:g} s lies {off:.3g} {unit} from the rest, yet counts",
                pointer="/values",
                advice="If it is at fault, as a cell's first melt often is, leave it out of `limits`.",
            )
