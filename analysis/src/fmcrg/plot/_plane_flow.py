"""Arrows and fixed points in the plane of two couplings."""

import numpy as np
from matplotlib.axes import Axes

from .._containers import Group
from ._layers import Style
from ._style import GUIDE, THEORY, points

# The longest arrow, as a share of the grid.
LONGEST_ARROW = 0.22


def arrows(axes: Axes, flow: Group, names: list[str], *, scaled_alike: bool) -> list[float]:
    """Draw the steps of a `flow` as arrows, and return the factors on their two components.

    The factors are round numbers that give the longest arrow a good length. If the components
    are not `scaled_alike`, each is scaled so that its own largest step has that length.
    """
    starts = np.array([flow[name] for name in names], dtype=float)
    steps = np.array([flow[f"next_{name}"] for name in names]) - starts
    spans = np.ptp(starts, axis=1, keepdims=True)
    shares_of_grid = abs(steps) / np.where(spans > 0, spans, np.inf)
    if scaled_alike:
        longest = [np.hypot(*shares_of_grid).max()] * 2
    else:
        longest = list(np.sqrt(2) * shares_of_grid.max(axis=1))
    factors = [float(f"{LONGEST_ARROW / length:.1g}") if length > 0 else 1 for length in longest]
    drawn = np.array(factors)[:, None] * steps
    axes.quiver(*starts, *drawn, angles="xy", scale_units="xy", scale=1, color=GUIDE)
    axes.update_datalim((starts + drawn).T)
    return factors


def fixed_point(axes: Axes, shell: Group, names: list[str], label: str) -> None:
    """Draw a star at the fixed point of a shell, in the plane of the couplings with these names."""
    found = shell.fixed_point
    x, y = names
    star: Style = {"color": THEORY, "marker": "*", "label": label, "zorder": 4, "size": 2.6}
    points(axes, found[x], found, y, xerr=found[f"{x}_error"], distrusted=shell.distrusted, **star)
