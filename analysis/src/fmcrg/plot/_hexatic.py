"""Fluid and hexatic membranes: one shell's flow, κ* against K_A, and q⁴G(q)."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._containers import Group, table_of
from .._display import other_grid
from ._canvas import Ax, Data, Drawing, Names, Panel, one, several
from ._labels import exact, with_error
from ._layers import MARKERS, PALETTE, Style
from ._plane_flow import arrows, fixed_point
from ._scales import log_scale, log_scale_if_wide
from ._style import DATA, GUIDE, THEORY, colours, key, line, points, shown_of

COUPLINGS = ["bending_rigidity", "mu"]
ONE_LOOP: Style = {"color": GUIDE, "linestyle": "--", "label": "one loop"}
MOST_MEMBRANES = 7
# The line of one loop runs on beyond the data by this factor.
OVERHANG = 1.3


def hexatic_flow(
    shell: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """The steps in (κ, μ) of one of the `hexatic_shells`, with its critical line and fixed point.

    Panels: flow (the main one), softening, and critical_line if there is one. μ runs away far
    faster than κ moves, so each component of the arrows has its own factor.
    """
    shell = one(shell, "hexatic_shells", "flow")
    parts: dict[str, Panel] = {
        "flow": partial(_flow, shell),
        "softening": partial(_softening, shell),
    }
    if shell.critical_line:
        parts["critical_line"] = partial(_critical_line, shell)
    title = f"$K_A$ = {exact(shell.hexatic_stiffness)}, {_name(shell)}"
    return Drawing(title, parts, "flow").draw(ax, panels, titles, legend, style)


def _name(shell: Group) -> str:
    grid = other_grid(shell, ", grid factor ")
    return f"$L$ = {shell.size}, $l$ = {shell.cutoff}, $l'$ = {shell.inner_cutoff}{grid}"


def _flow(shell: Group, axes: Axes) -> None:
    of_kappa, of_mu = arrows(axes, shell.flow, COUPLINGS, scaled_alike=False)
    label = rf"a step, with $\Delta\kappa \times$ {of_kappa:g} and $\Delta\mu \times$ {of_mu:g}"
    points(axes, shell.flow.bending_rigidity, shell.flow, "mu", size=0.7, label=label)
    _line_and_point(shell, axes)
    axes.set(xlabel=r"$\kappa$", ylabel=r"$\mu$")


def _line_and_point(shell: Group, axes: Axes) -> None:
    if critical := shell.critical_line:
        line(axes, critical.bending_rigidity, critical.mu, color=THEORY, label="critical line")
    if found := shell.fixed_point:
        label = rf"fixed point: $\kappa^*$ = {with_error(found, 'bending_rigidity')}"
        fixed_point(axes, shell, COUPLINGS, label)


def _softening(shell: Group, axes: Axes) -> None:
    rows = shell.softening
    points(axes, rows.bending_rigidity, rows, "rate", distrusted=shell.distrusted)
    line(axes, rows.bending_rigidity, rows.one_loop_rate, **(ONE_LOOP | {"marker": "_"}))
    axes.axhline(0, color=GUIDE, linewidth=0.5)
    axes.set(xlabel=r"$\kappa$", ylabel=r"$(\kappa' - \kappa)/\ln b$")
    log_scale_if_wide(axes, "x", rows.bending_rigidity)


def _critical_line(shell: Group, axes: Axes) -> None:
    critical = shell.critical_line
    kappa, mu, error = critical.bending_rigidity, critical.mu, critical.mu_error
    axes.fill_between(kappa, mu - error, mu + error, color=THEORY, alpha=0.25, linewidth=0)
    if np.isfinite(critical.get("free_mu", [])).any():
        free, error = critical.free_mu, critical.free_mu_error
        axes.fill_between(kappa, free - error, free + error, color=DATA, alpha=0.2, linewidth=0)
        line(axes, kappa, free, color=DATA, label=r"$\mu_c$ of a free membrane")
    line(axes, kappa, critical.one_loop_mu, **ONE_LOOP)
    _line_and_point(shell, axes)
    axes.set(xlabel=r"$\kappa$", ylabel=r"$\mu_c$")
    log_scale_if_wide(axes, "x", kappa)


def hexatic_fixed_points(
    shells: Data | Sequence[Group],
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """κ* of some or all `hexatic_shells` against K_A, beside one loop's K_A/4.

    Panels: bending_rigidity (the main one), ratio.
    """
    found = [shell for shell in several(shells, "hexatic_shells") if shell.fixed_point]
    if not found:
        raise ValueError("nothing to draw: no shell has a fixed point")
    both = {
        name: partial(_against_stiffness, found, name) for name in ("bending_rigidity", "ratio")
    }
    title = "The fixed point of the crinkled phase"
    return Drawing(title, both, "bending_rigidity").draw(ax, panels, titles, legend, style)


def _against_stiffness(shells: list[Group], name: str, axes: Axes) -> None:
    """Draw κ* against K_A, or its ratio to the K_A/4 of one loop, with a series for each shell."""
    is_ratio = name == "ratio"
    for turn, label in enumerate(dict.fromkeys(map(_name, shells))):
        alike = [shell for shell in shells if _name(shell) == label]
        stiffness = np.array([shell.hexatic_stiffness for shell in alike])
        table = table_of([shell.fixed_point for shell in alike])
        unit = stiffness / 4 if is_ratio else 1
        shown = Group(y=table.bending_rigidity / unit, y_error=table.bending_rigidity_error / unit)
        look: Style = {
            "color": PALETTE[turn % len(PALETTE)],
            "marker": MARKERS[turn % len(MARKERS)],
        }
        doubts = [shell.distrusted for shell in alike]
        points(axes, stiffness, shown, "y", distrusted=doubts, label=label, **look)

    every = [shell.hexatic_stiffness for shell in shells]
    ends = np.array([min(every) / OVERHANG, max(every) * OVERHANG])
    one_loop = ONE_LOOP | {"label": "one loop: $K_A/4$"}
    if is_ratio:
        line(axes, ends, [1, 1], **one_loop)
        axes.set(xlabel="$K_A$", ylabel=r"$4\kappa^*/K_A$")
        log_scale(axes, "x")
    else:
        line(axes, ends, ends / 4, **one_loop)
        axes.set(xlabel="$K_A$", ylabel=r"$\kappa^*$")
        log_scale(axes, "xy")


def hexatic_green(
    membranes: Data | Sequence[Group],
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """κ q⁴G(q) of up to seven `hexatic_membranes`. It is level at the fixed point.

    Panel: q4_green.
    """
    every = several(membranes, "hexatic_membranes")
    title = "The height correlation function, along the axes"
    drawing = Drawing(title, {"q4_green": partial(_correlation, every)}, "q4_green")
    return drawing.draw(ax, panels, titles, legend, style)


def _correlation(every: list[Group], axes: Axes) -> None:
    symbols = {"hexatic_stiffness": "$K_A$", "bending_rigidity": r"$\kappa$", "mu": r"$\mu$"}
    symbols |= {"size": "$L$", "cutoff": "$l$", "grid_factor": "grid factor"}
    varied = [name for name in symbols if len({membrane[name] for membrane in every}) > 1]

    def label_of(membrane: Group) -> str:
        names = varied or ["hexatic_stiffness", *COUPLINGS]
        return ", ".join(f"{symbols[name]} = {exact(membrane[name])}" for name in names)

    shown = shown_of(axes, every, MOST_MEMBRANES, "membranes", label_of)
    for membrane, colour in zip(shown, colours(len(shown)) if varied else [DATA], strict=True):
        table, kappa = membrane.green, membrane.bending_rigidity
        q = 2 * np.pi * table.m / membrane.size
        curve = Group(y=kappa * table.q4_green, y_error=kappa * table.q4_green_error)
        label = label_of(membrane)
        points(axes, q, curve, "y", distrusted=membrane.distrusted, color=colour, label=label)
        if membrane.one_loop_excess_area is not None:
            line(axes, q, kappa * table.one_loop_q4_green, color=colour, linestyle="--")
    key(axes, "one loop", linestyle="--")
    axes.set(xlabel="$q$", ylabel=r"$\kappa\, q^4 G(q)$")
    log_scale(axes, "x")
    heights = [membrane.bending_rigidity * membrane.green.q4_green for membrane in shown]
    log_scale_if_wide(axes, "y", np.concatenate(heights))
