"""Simulated logs of a fixed-point cell, whose points of inflection and freezing maxima are known."""

import numpy as np

LEVEL = 1597.39


def melt_shape(x, rise, skew):
    """From x = −1 to 1. It is zero at its only point of inflection, x = skew, and is no cubic."""
    z = x - skew
    return rise * (0.3 * z + 0.15 * z**3 + 0.04 * skew * z**4 + 0.1 * z**5) + 2 * x**41


def freeze_shape(x, rise):
    """From x = 0 to 1, recovering from an undercool of 3 K. Its maximum is zero."""

    def shape(x):
        return -3 * np.exp(-60 * x) - 0.3 * rise * x - 2 * x**40

    return shape(x) - shape(np.linspace(0, 1, 20001)).max()


def simulated_log(rng, cycles=1, noise=0.002, rise=0.2, scatter=0.0, pace=2.0, skew=0.15, hold=150, correlation=0.0):
    """Times and kelvin. Each cycle holds at −15 K, melts for 400 s, holds at +15 K, undercools, and freezes."""
    from scipy.signal import lfilter

    x = np.linspace(0, 1, 2001)
    knots, levels, clock = [], [], 0.0
    for _ in range(cycles):
        own = LEVEL + scatter * rng.normal()
        for duration, part in (
            (hold, np.full(2, LEVEL - 15)),
            (400, own + melt_shape(2 * x - 1, rise, skew)),
            (hold, np.full(2, LEVEL + 15)),
            (300, own + freeze_shape(x, rise)),
        ):
            knots.append(clock + np.linspace(0, duration, len(part)))
            levels.append(part)
            clock += duration + 60
    times = np.arange(0, clock + hold, pace)
    clean = np.interp(times, np.append(np.concatenate(knots), clock), np.append(np.concatenate(levels), LEVEL - 15))
    errors = lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], rng.normal(size=len(times)))
    return times, clean + noise * errors
