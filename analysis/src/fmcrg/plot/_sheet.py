"""Real sheets, in physical units: each on its own, and all side by side."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._containers import Group
from .._results import sheet_table
from ._canvas import Ax, Data, Drawing, Names, one, several
from ._labels import material, sheet_title
from ._layers import MARKERS, PALETTE, Style
from ._scales import log_scale, log_scale_if_wide
from ._sheet_groups import UNITS, arranged, by_material
from ._style import GUIDE, THEORY, ink, points

WAVES = {"bending_rigidity_ev": r"$\kappa(q)$ (eV)", "young_modulus_n_per_m": "$Y(q)$ (N/m)"}
CORRELATIONS = {
    "correlation_nm2": r"$\langle h(r)\,h(0)\rangle$ (nm$^2$)",
    "square_difference_nm2": r"$\langle(h(r) - h(0))^2\rangle$ (nm$^2$)",
}
RESULTS = {
    "rms_height_nm": "rms height (nm)",
    "hidden_area": "hidden area",
    "effective_young_modulus_n_per_m": r"$Y_\mathrm{eff}$ (N/m)",
    "effective_poisson_ratio": r"$\nu_\mathrm{eff}$",
}


def sheet(
    sheet: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """κ(q), Y(q) and the height correlation of one of the `sheets`.

    Panels: bending_rigidity_ev (the main one), young_modulus_n_per_m, correlation_nm2,
    square_difference_nm2.
    """
    sheet = one(sheet, "sheets", "waves")
    four = {name: partial(_waves, sheet, name) for name in WAVES}
    four |= {name: partial(_correlation, sheet, name) for name in CORRELATIONS}
    drawing = Drawing(sheet_title(sheet), four, "bending_rigidity_ev", panel_height=2.6)
    return drawing.draw(ax, panels, titles, legend, style)


def _waves(sheet: Group, name: str, axes: Axes) -> None:
    q, ginzburg = sheet.waves.q_per_nm, 2 * np.pi / sheet.ginzburg_length_nm
    points(axes, q, sheet.waves, name, size=0.7, distrusted=sheet.get("distrusted", False))
    axes.axhline(sheet[name], color=GUIDE, linewidth=0.7, linestyle="--", label="bare value")
    if q[0] / 2 < ginzburg < 2 * q[-1]:
        label = "Ginzburg wave number $q_G$"
        axes.axvline(ginzburg, color=THEORY, linewidth=0.9, linestyle=":", label=label)
    axes.set(xlabel="$q$ (1/nm)", ylabel=WAVES[name])
    # Under a strong tension, noise can take κ(q) of the longest waves below 0.
    log_scale(axes, "xy" if np.all(sheet.waves[name] > 0) else "x")


def _correlation(sheet: Group, name: str, axes: Axes) -> None:
    is_difference = name == "square_difference_nm2"
    table = sheet.correlation
    if is_difference:
        # Logarithmic axes have no place for r = 0.
        table = table.where(table.distance_nm > 0)
    doubt = sheet.get("distrusted", False)
    points(axes, table.distance_nm, table, name, size=0.7, distrusted=doubt)
    axes.set(xlabel="$r$ (nm)", ylabel=CORRELATIONS[name])
    if is_difference:
        log_scale(axes, "xy")
    else:
        axes.axhline(0, color=ink(), linewidth=0.5)


def sheets(
    sheets: Data | Sequence[Group],
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """Some or all `sheets` against the parameter that has the most values, or else by number.

    Panels: rms_height_nm (the main one), hidden_area, effective_young_modulus_n_per_m,
    effective_poisson_ratio.
    """
    members = several(sheets, "sheets")
    four = {name: partial(_overview, members, name) for name in RESULTS}
    materials = {material(member) for member in members}
    title = f"{len(members)} sheets" + (f" of {min(materials)}" if len(materials) == 1 else "")
    drawing = Drawing(title, four, "rms_height_nm", panel_height=2.6)
    return drawing.draw(ax, panels, titles, legend, style)


def _overview(members: list[Group], name: str, axes: Axes) -> None:
    table = sheet_table(members)
    against, values, series = arranged(members)
    # With too many series for the colours, the sheets are drawn by number, and by material alone.
    if len(series) > len(PALETTE):
        against, values, series = "", 1 + np.arange(len(members)), by_material(members)
    # If even the materials are too many, all are one series.
    if len(series) > len(PALETTE):
        series = {"": list(range(len(members)))}
    for rank, (label, rows) in enumerate(series.items()):
        style: Style = {"color": PALETTE[rank], "marker": MARKERS[rank], "label": label or None}
        points(axes, values[rows], table.where(np.array(rows)), name, **style)
    if against:
        axes.set(xlabel=f"{against} ({UNITS[against]})")
        log_scale_if_wide(axes, "x", values)
    else:
        axes.set(xlabel="sheet, by its place in the list")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set(ylabel=RESULTS[name])
    log_scale_if_wide(axes, "y", table[name])
