"""The panels of each analysis's plot."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from service.certificates.plots import BLUE, GREY, RED
from service.certificates.symbols import fine_unit, over_unit, unit_symbol
from service.lab.analyses.reduction import Panel
from service.metrology.analyses import non_linearity
from service.metrology.analyses.non_linearity import NonLinearity
from service.metrology.analyses.plateau import Cycle
from service.metrology.analyses.size_of_source import Profile
from service.metrology.arrays import Indices, Matrix, Vector
from service.metrology.curves.axes import Affine
from service.schemas.computing.measurements import Output

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWN = 1500  # stretches of a log, each drawn by its lowest and highest sample
_OVERLAID = 12  # cycles


def of_plateaus(times: Vector, values: Vector, unit: str, cycles: Sequence[Cycle], mean: float) -> list[Panel]:
    """The whole log with the limits, and the plateaus magnified and laid over each other."""

    def log(axes: "Axes") -> None:
        drawn = _envelope(values, _DRAWN)
        axes.plot(times[drawn], values[drawn], color=BLUE, linewidth=0.9)
        spans = [(cycle.start, cycle.end - cycle.start) for cycle in cycles]
        axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), color=BLUE, alpha=0.1, linewidth=0)
        axes.plot([each.time for each in cycles], [each.value for each in cycles], "o", color=RED, markersize=4)
        _label(axes, "Time / s", over_unit("Log", unit_symbol(unit)))

    def magnified(axes: "Axes") -> None:
        shown, reach = cycles[:: -(-len(cycles) // _OVERLAID)], 0.0
        for cycle in shown:
            quarter = (cycle.end - cycle.start) / 4
            reach = max(reach, np.abs(values[np.abs(times - cycle.start - 2 * quarter) <= quarter] - mean).max())
        symbol, change = fine_unit(unit, reach)
        factor = change.scale
        for cycle in shown:
            own = np.flatnonzero((times >= cycle.start) & (times <= cycle.end))
            own = own[_envelope(values[own], _DRAWN // len(shown))]
            axes.plot(times[own] - cycle.start, (values[own] - mean) * factor, color=GREY, linewidth=0.6)
            fitted = np.linspace(*cycle.window, 50)
            axes.plot(fitted - cycle.start, (cycle.curve(fitted) - mean) * factor, color=BLUE, linewidth=1.6, zorder=3)
            at = cycle.time - cycle.start, (cycle.value - mean) * factor
            axes.errorbar(*at, cycle.u * factor, fmt="o", color=RED, markersize=4, capsize=2, linewidth=1, zorder=4)
        if reach:
            axes.set_ylim(-3 * reach * factor, 3 * reach * factor)
        _label(axes, "Time from the start of the plateau / s", over_unit("From the result", symbol))

    return [log, magnified]


def of_size_of_source(diameters: Vector, sigma: Vector, profile: Profile, target: float) -> list[Panel]:
    """The effect and the radiance that weights it, each with the range of the integral shaded."""

    def panel(x: Vector, y: Vector, quantity: str) -> Panel:
        def draw(axes: "Axes") -> None:
            axes.axvspan(target, min(profile.edge, diameters[-1]), color=BLUE, alpha=0.1, linewidth=0)
            axes.plot(x, y, ".-" if len(x) <= 100 else "-", color=BLUE, linewidth=1)
            axes.set_xlim(0, max(profile.edge, diameters[-1]))
            _label(axes, "Diameter", quantity)

        return draw

    across = np.unique(2 * np.abs(profile.positions))
    return [panel(diameters, sigma, "Effect"), panel(across, profile.radiance(across), "Relative radiance")]


def of_non_linearity(signals: Matrix, fitted: NonLinearity, unit: str, k: float) -> list[Panel]:
    """The additions beside the fit, and the correction relative to the highest signal's, with its U."""
    signal = over_unit("Signal", unit_symbol(unit))

    def additions(axes: "Axes") -> None:
        order = np.argsort(signals[:, 2])
        axes.semilogx(signals[order, 2], fitted.fitted[order], color=GREY, linewidth=1)
        axes.plot(signals[:, 2], non_linearity.shortfall(signals), "o", color=BLUE, markersize=4)
        _label(axes, signal, "Shortfall of the sum")

    def correction(axes: "Axes") -> None:
        x = np.geomspace(signals.min() / signals.max(), 1, 200)
        terms = non_linearity.terms(x) - non_linearity.terms(x[-1:])
        relative = terms @ fitted.coefficients
        expanded = k * np.sqrt(np.abs(np.sum(terms @ fitted.covariance * terms, axis=1)))
        axes.semilogx(x * signals.max(), relative, color=BLUE, linewidth=1.4)
        axes.fill_between(x * signals.max(), relative - expanded, relative + expanded, color=BLUE, alpha=0.1, lw=0)
        _label(axes, signal, "Relative correction, ± U")

    return [additions, correction]


def of_temperature_drop(temperature: float, unit: str, kelvin: Affine, drop: Output) -> list[Panel]:
    """The drop of this cavity at other temperatures, if its conductivity were the same there."""

    def draw(axes: "Axes") -> None:
        symbol, change = fine_unit("K", drop.value)
        factor = change.scale
        ratios = np.linspace(0.5, 1.1, 50)
        at, growth = kelvin.back(ratios * kelvin(temperature)), ratios**4 * factor
        low, high = (drop.value - drop.expanded) * growth, (drop.value + drop.expanded) * growth
        axes.fill_between(at, low, high, color=BLUE, alpha=0.1, linewidth=0)
        axes.plot(at, drop.value * growth, color=BLUE, linewidth=1.4)
        axes.plot(temperature, drop.value * factor, "o", color=RED, markersize=4)
        _label(axes, over_unit("Temperature", unit_symbol(unit)), over_unit("Drop, ± U", symbol))

    return [draw]


def _envelope(values: Vector, stretches: int) -> Indices:
    """The samples that draw the same picture as all of them would."""
    parts = np.array_split(np.arange(len(values)), min(stretches, len(values)))
    return np.unique([part[pick(values[part])] for part in parts for pick in (np.argmin, np.argmax)])


def _label(axes: "Axes", x: str, y: str) -> None:
    axes.set_xlabel(x)
    axes.set_ylabel(y)
    if axes.get_xscale() == "log":  # its own labels are mathematical text, which the style turns off
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("{x:g}" if np.divide(*axes.get_xlim()) > 0.1 else "")
    axes.locator_params(axis="y", nbins=5)
    axes.ticklabel_format(axis="y", scilimits=(-3, 5))
