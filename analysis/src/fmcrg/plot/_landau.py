"""The Landau-Ginzburg model: one shell's flow, the exponents against b, and ν against σ."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._containers import Group, table_of
from .._results import Results
from ._canvas import Ax, Data, Drawing, Names, Panel, one, several
from ._labels import exact, with_error
from ._layers import MARKERS, PALETTE, Style
from ._plane_flow import arrows, fixed_point
from ._published import SOURCES
from ._scales import log_scale
from ._style import GUIDE, THEORY, ink, key, line, points

SYMBOLS = {"r": "$r^*$", "u": "$u^*$", "nu": r"$\nu$", "omega": r"$\omega$"}


def landau_flow(
    shell: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """The steps in (r, u) of one of the `landau_shells`, with its fixed point and critical line.

    Panel: flow. All arrows are scaled by one factor.
    """
    shell = one(shell, "landau_shells", "flow")
    title = f"{_class(shell)}, $l$ = {shell.cutoff}, $l'$ = {shell.inner_cutoff}"
    drawing = Drawing(title, {"flow": partial(_flow, shell)}, "flow", panel_height=3.6)
    return drawing.draw(ax, panels, titles, legend, style)


def _class(row: Group) -> str:
    return rf"$d$ = {row.dimension}, $\sigma$ = {exact(row.sigma)}"


def _flow(shell: Group, axes: Axes) -> None:
    flow = shell.flow
    factor, _ = arrows(axes, flow, ["r", "u"], scaled_alike=True)
    points(axes, flow.r, flow, "u", size=0.7, label=f"start of a step, drawn {factor:g} times")
    if shell.critical_line:
        critical = shell.critical_line
        line(axes, critical.r, critical.u, color=THEORY, label="critical line")
    if found := shell.fixed_point:
        fixed_point(axes, shell, ["r", "u"], rf"fixed point: $\nu$ = {with_error(found, 'nu')}")
    axes.set(xlabel="$r$", ylabel="$u$")


def landau_thickness(
    path: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    exponents: Group | None = None,
    **style: Any,
) -> Ax:
    """The fixed points of one of the `landau_paths` against b, with any turning points.

    Bands show one of the `landau_exponents`; of `Results`, that with the same d and σ.
    Panels: r, u, nu (the main one), omega.
    """
    results = path if isinstance(path, Results) else None
    path = one(path, "landau_paths", "shells")
    if exponents is None and results is not None:
        exponents = exponents_of(results, path)
    four: dict[str, Panel] = {name: partial(_against_b, path, exponents, name) for name in SYMBOLS}
    title = f"Fixed points against the shell's thickness, {_class(path)}, $l$ = {path.cutoff}"
    return Drawing(title, four, "nu", panel_height=2.5).draw(ax, panels, titles, legend, style)


def exponents_of(results: Results, path: Group) -> Group | None:
    """The one of the `landau_exponents` that has the same d and σ as a path, if there is one."""
    alike = (row for row in results.landau_exponents if _class(row) == _class(path))
    return next(alike, None)


def _against_b(path: Group, exponents: Group | None, name: str, axes: Axes) -> None:
    points(axes, path.shells.b, path.shells, name, label="one shell")
    turns = path.turning_points
    for turn in map(turns.row, range(turns.row_count)):
        dashes = ":" if turn.turning_coupling == "r" else "--"
        label = f"turning point of {SYMBOLS[turn.turning_coupling]}"
        axes.axvline(turn.b, color=GUIDE, linestyle=dashes, linewidth=0.8, label=label)
    if exponents and exponents.get(name) is not None:
        value, error = exponents[name], exponents[f"{name}_error"]
        band: Style = {"color": THEORY, "alpha": 0.4, "label": "by matching cutoffs"}
        axes.axhspan(value - error, value + error, **band)
    axes.set(xlabel="$b$", ylabel=SYMBOLS[name])
    log_scale(axes, "x")


def landau_exponents(
    exponents: Data | Sequence[Group],
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """ν and ω of some or all `landau_exponents` against σ, with published values and theory.

    Panels: nu (the main one), omega.
    """
    rows = [row for row in several(exponents, "landau_exponents") if row.nu is not None]
    if not rows:
        raise ValueError("nothing to draw: no search has found its fixed point yet")
    both = {name: partial(_against_sigma, rows, name) for name in ("nu", "omega")}
    title = "Exponents of the long-range Landau-Ginzburg model"
    return Drawing(title, both, "nu").draw(ax, panels, titles, legend, style)


def _against_sigma(rows: list[Group], name: str, axes: Axes) -> None:
    for dimension in sorted({row.dimension for row in rows}):
        table = table_of([row for row in rows if row.dimension == dimension])
        look = {"color": PALETTE[dimension - 1], "marker": MARKERS[0], "zorder": 4}
        points(axes, table.sigma, table, name, label=f"$d$ = {dimension}", **look)
        # The theory is exact up to σ = d/2, and of first order in ε = 2σ − d beyond that.
        sigma = np.linspace(min(table.sigma.min(), 0.45 * dimension), dimension / 2 + 0.1, 200)
        epsilon = 2 * sigma - dimension
        theory = 1 / (sigma - np.maximum(epsilon, 0) / 3) if name == "nu" else abs(epsilon)
        label = r"Gaussian, and first order in $\varepsilon$"
        line(axes, sigma, theory, color=GUIDE, linewidth=0.8, label=label)
        if name == "nu":
            _mark_published(dimension, axes)
    axes.set(xlabel=r"$\sigma$", ylabel=SYMBOLS[name])


def _mark_published(dimension: int, axes: Axes) -> None:
    for source in SOURCES:
        if dimension not in source.values:
            continue
        look: Style = {"color": ink(), "marker": source.marker, "markerfacecolor": "none"}
        for sigma, y_t, error in source.values[dimension]:
            line(axes, [sigma] * 2, [1 / (y_t - error), 1 / (y_t + error)], color=GUIDE)
            line(axes, sigma, 1 / y_t, markersize=7, markeredgewidth=0.6, linestyle="none", **look)
        key(axes, source.label, **look)
