"""Redraws the papers' figures through a running service. Nothing is stored.

python -m examples.figures [URL] [FOLDER]
"""

import itertools
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from examples import papers
from examples.service_client import DEFAULT_URL, poster


def saunders(post):
    figure = Figure(figsize=(10, 6.5), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True)
    for (left, right), variant, numbers in zip(panels, ("standard", "inverse-t"), ((1, 2), (5, 6)), strict=True):
        for colour, count in enumerate(papers.FIXED_POINT_SETS):
            if count > 3 or variant == "standard":
                t, u, error = papers.saunders(post, count, variant)
                left.plot(t, u, f"C{colour}", label=f"{count} points")
                right.plot(t, error, f"C{colour}")
        left.set(title=f"Fig. {numbers[0]}: {variant}", ylabel="u / °C", ylim=(0, 0.6))
        right.set(title=f"Fig. {numbers[1]}: {variant}", ylabel="Interpolation error / °C")
        left.legend()
    for axes in panels[1]:
        axes.set_xlabel("t / °C")
    return figure


def white_2017(post):
    figure = Figure(figsize=(10, 10), layout="constrained")
    cases = itertools.product(papers.SCHEMES, (papers.EVEN, papers.GAPPED))
    for number, (axes, (scheme, nodes)) in enumerate(zip(figure.subplots(4, 2).flat, cases, strict=True), 1):
        x = np.linspace(nodes[0] - 0.5, nodes[-1] + 0.5, 241)
        u, functions = papers.white_2017(post, scheme, nodes, x)
        axes.plot(x, functions, linewidth=0.8)
        axes.plot(x, u, "k", nodes, np.ones(len(nodes)), "ko", markersize=4)
        axes.set(title=f"Fig. {number}: {scheme}", xlabel="x", ylabel="u (black) and Fᵢ", ylim=(-1.2, 2.4))
    return figure


def white_2001(post):
    figure = Figure(figsize=(12, 4), layout="constrained")
    curves = [
        {
            "ITS-90": ("Hg-Ga", ["Hg", "Ga"], {}),
            "First order, Hg": ("Hg-Ga", ["Hg"], {"order": 1}),
            "First order, Ga": ("H2O-Ga", ["Ga"], {}),
            "Least squares": ("Hg-Ga", ["Hg", "Ga"], {"order": 1}),
        },
        {
            "ITS-90": ("H2O-In", ["In"], {}),
            "With Ga": ("H2O-In", ["Ga", "In"], {}),
            "With Ga at 0.1 mK, weighted": ("H2O-In", ["Ga", "In"], {"method": "wls", "u_gallium": 0.1}),
        },
        {"ITS-90": ("H2O-Zn", ["Sn", "Zn"], {})}
        | {
            f"With {', '.join(more)}": ("H2O-Zn", [*more, "Sn", "Zn"], {})
            for more in (["Ga"], ["In"], ["Cd"], ["Ga", "In", "Cd"])
        },
    ]
    ranges = (-60, 50), (-30, 190), (-20, 450)
    for number, (axes, schemes, span) in enumerate(zip(figure.subplots(1, 3), curves, ranges, strict=True), 1):
        for label, (subrange, names, options) in schemes.items():
            t = np.linspace(*{"First order, Hg": (span[0], 0), "First order, Ga": (0, span[1])}.get(label, span), 111)
            axes.plot(t, papers.white_2001(post, subrange, names, t, **options)[0], label=label)
        axes.set(title=f"Fig. {number}", xlabel="t / °C", ylabel="u / mK", ylim=(0, 0.9))
        axes.legend(fontsize=8, loc="upper center")
    return figure


def main(post, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, draw in (("saunders-2001", saunders), ("white-2017", white_2017), ("white-2001", white_2001)):
        figure = draw(post)
        for axes in figure.axes:
            axes.grid(color="0.9")
        figure.savefig(folder / f"{name}.png", dpi=90)
        print(folder / f"{name}.png")


if __name__ == "__main__":
    url, folder = (*sys.argv[1:], *(DEFAULT_URL, "figures")[len(sys.argv) - 1 :])
    main(poster(url), Path(folder))
