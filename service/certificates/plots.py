"""The plots of a calibration: the same in the PDF, on the page and from the command line."""

import io
import math
import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from service.certificates.rounding import superscript
from service.certificates.symbols import Display, Shown, fine_unit, over_unit, unit_symbol
from service.errors import InvalidInput, NoSolution
from service.metrology.arrays import Vector
from service.metrology.curves.curve import Curve
from service.schemas.certifying.conformity import Conformity
from service.schemas.computing.calibrations import Calibration
from service.schemas.computing.fits import FitAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Plot = Literal["uncertainty", "residuals"]
Format = Literal["svg", "png", "pdf"]
Result = FitAnswer | Calibration

BLUE, RED, GREY = "#1f4068", "#b3261e", "#6b7280"
_WIDTH, _HEIGHT = 6.5, 2.25  # inches
_LEFT, _BOTTOM, _ACROSS, _UP = 0.115, 0.21, 0.865, 0.71  # where the axes lie, as shares of a panel
_SAMPLES = 401  # of u across the range
MOST_MARKED = 200  # points, beyond which their marks would run together
_HEADROOM = 1.12  # above the greatest u
_PLAIN_POWERS = range(-2, 5)  # of ten: ticks of these sizes have room beside the axis as they are
_STYLE: Any = {
    "font.family": ["serif", "DejaVu Serif"],  # the second for signs that STIX lacks
    "font.serif": ["Libertinus Serif", "STIXGeneral"],  # the certificate's, then one that matplotlib has
    "font.size": 10,
    "text.parse_math": False,  # a unit is the user's text
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e3e6ea",
    "grid.linewidth": 0.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "svg.fonttype": "none",
    "svg.hashsalt": "calchain",
}
_UNDATED: dict[Format, dict[str, None]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "png": {},
    "pdf": {"CreationDate": None},
}
_drawing = threading.Lock()  # matplotlib's style is global


def draw(
    result: Result,
    curve: Curve | None = None,
    plot: Plot | None = None,
    file_format: Format = "svg",
    display: Display | None = None,
) -> bytes:
    """One plot, or without `plot` all that the result has, one above the other.

    u is drawn across the calibrated range of `curve`; without one, through the rows of the result's table.
    Without a `display`, the units are the result's own.
    """
    if plot == "residuals" and not result.points:
        raise InvalidInput("this calibration was imported without points, so it has no residuals", code="no_points")
    panels: list[Any] = []
    if plot != "residuals":
        panels.append(lambda axes: _uncertainty(axes, result, curve, display))
    if plot == "residuals" or (plot is None and has_residuals(result)):
        panels.append(lambda axes: _residuals(axes, result, display))
    return render(panels, file_format)


def draw_conformity(result: Result, conformity: Conformity, display: Display) -> bytes:
    """The errors or deviations between their limits, as SVG."""
    return render([lambda axes: _errors(axes, result, conformity, display)], "svg")


def reference_title(result: Result) -> str:
    """With `radiation`, a reference is not the source's temperature but what the instrument ought to show."""
    return "Expected reading" if result.radiation else "Reference"


def has_residuals(result: Result) -> bool:
    """A curve through every point has only rounding errors to show."""
    return result.fit is not None and result.fit.dof > 0 and any(p.residual is not None for p in result.points)


def render(panels: Sequence[Any], file_format: Format) -> bytes:
    """One file in the certificates' style. Each panel is a function that draws on the axes that it is given."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    output, count = io.BytesIO(), len(panels)
    with _drawing, rc_context(_STYLE):
        figure = Figure(figsize=(_WIDTH, _HEIGHT * count))
        for i, panel in enumerate(reversed(panels)):  # fixed margins: a layout engine would draw everything twice
            panel(figure.add_axes((_LEFT, (i + _BOTTOM) / count, _ACROSS, _UP / count)))
        figure.savefig(output, format=file_format, dpi=200, metadata=_UNDATED[file_format])
    return output.getvalue()


def _units(result: Result, display: Display | None, largest: float) -> tuple[Shown, Shown]:
    """Of the two axes, where the differences that are drawn reach `largest`."""
    if display:
        return display.reference, display.difference
    return Shown(unit_symbol(result.units.reference)), fine_unit(result.units.reference, largest)


def _label(axes: "Axes", result: Result, across: Shown, quantity: str, up: Shown) -> None:
    axes.set_xlabel(over_unit(reference_title(result), across.symbol))
    axes.set_ylabel(over_unit(quantity, up.symbol))
    axes.yaxis.set_label_coords(-0.095, 0.5)
    axes.locator_params(axis="y", nbins=5)
    power = math.floor(math.log10(max(map(abs, axes.get_ylim()))))
    if power not in _PLAIN_POWERS:  # matplotlib would write 1e-3
        axes.yaxis.set_major_formatter(lambda tick, _: f"{round(tick / 10**power, 6) + 0:g}".replace("-", "−"))
        axes.text(0, 1.02, f"× 10{superscript(str(power))}", transform=axes.transAxes)


def _profile(result: Result, curve: Curve | None) -> tuple[Vector, Vector]:
    if curve is not None and curve.range[0] < curve.range[1]:  # a single point has no range to draw across
        try:
            references = curve.across(_SAMPLES).references
        except NoSolution:  # it is flat somewhere, and u has no bound there
            pass
        else:
            return references.values, references.u
    rows = sorted(result.table.rows, key=lambda row: row.reference)
    return np.array([row.reference for row in rows]), np.array([row.u for row in rows])


def _uncertainty(axes: "Axes", result: Result, curve: Curve | None, display: Display | None) -> None:
    references, u = _profile(result, curve)
    across, up = _units(result, display, 2 * u.max())
    references, u = across.change(references), u * up.scale
    axes.fill_between(references, u, color=BLUE, alpha=0.08, linewidth=0)
    axes.plot(references, u, color=BLUE, linewidth=1.4, marker="o" if np.ptp(references) == 0 else "")
    if 0 < len(result.points) <= MOST_MARKED:
        at = [across(point.reference) for point in result.points]
        axes.plot(at, np.zeros(len(at)), "^", color=GREY, markersize=4, clip_on=False, zorder=3)
    axes.set_ylim(0, (_HEADROOM * u.max()) or 1)
    _label(axes, result, across, "Standard uncertainty", up)


def _residuals(axes: "Axes", result: Result, display: Display | None) -> None:
    points = [point for point in result.points if point.residual is not None]
    residuals = np.array([point.residual if has_residuals(result) else 0.0 for point in points], dtype=float)
    largest = np.abs(residuals).max(initial=0)
    across, up = _units(result, display, largest)
    axes.axhline(0, color=GREY, linewidth=0.7)
    size = 4.5 if len(points) <= MOST_MARKED else 1.5
    axes.plot([across(point.reference) for point in points], residuals * up.scale, "o", color=BLUE, markersize=size)
    reach = (1.25 * largest * up.scale) or 1
    axes.set_ylim(-reach, reach)
    _label(axes, result, across, "Residual", up)


def _errors(axes: "Axes", result: Result, conformity: Conformity, display: Display) -> None:
    decisions = sorted(conformity.decisions, key=lambda decision: decision.reference)
    across, up = display.reference, display.difference
    references = np.array([across(decision.reference) for decision in decisions])

    def values(field: str) -> Vector:
        scaled: Vector = np.array([getattr(decision, field) for decision in decisions], dtype=float) * up.scale
        return scaled

    axes.axhline(0, color=GREY, linewidth=0.7)
    is_crowded = len(decisions) > MOST_MARKED
    tick, size, cap, width = ("", 1, 0, 0.2) if is_crowded else ("_", 4, 2, 1)
    for side in ("lower", "upper"):
        axes.plot(references, values(f"acceptance_{side}"), "--", marker=tick, color=GREY, linewidth=0.8)
        axes.plot(references, values(f"tolerance_{side}"), "-", marker=tick, color="black", linewidth=0.9)
    passed, unjudged = (np.array([each.outcome == kind for each in decisions]) for kind in ("pass", "no_verdict"))
    for chosen, marker, colour in ((passed, "o", BLUE), (unjudged, "o", GREY), (~passed & ~unjudged, "s", RED)):
        errors, bars = values("error")[chosen], values("expanded")[chosen]
        axes.errorbar(
            references[chosen], errors, bars, fmt=marker, color=colour, markersize=size, capsize=cap, linewidth=width
        )
    _label(axes, result, across, conformity.judged.title(), up)
