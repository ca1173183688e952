"""The curves of one real sheet, in physical units."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .._containers import Group, Table
from ._canvas import Ax, Data, Drawing, Names, one
from ._labels import NORMALS, sheet_title
from ._layers import PALETTE, Style
from ._scales import log_scale
from ._style import GUIDE, THEORY, ink, key, points

WAVES = {"bending_rigidity_ev": r"$\kappa(q)$ (eV)", "young_modulus_n_per_m": "$Y(q)$ (N/m)"}
CORRELATIONS = {
    "correlation_nm2": r"$\langle h(r)\,h(0)\rangle$ (nm$^2$)",
    "square_difference_nm2": r"$\langle(h(r) - h(0))^2\rangle$ (nm$^2$)",
    "normal_correlation": NORMALS,
}
USUAL_PANELS = [*WAVES, "correlation_nm2", "square_difference_nm2"]
AXIS_STYLES: dict[str, Style] = {
    "x": {"label": "along $x$", "color": PALETTE[0], "marker": "o"},
    "y": {"label": "along $y$", "color": PALETTE[1], "marker": "s"},
}


class Curve(NamedTuple):
    axis: str
    """Either "x" or "y", or empty for the mean of both."""
    table: Table
    style: Style


def curves(sheet: Group, name: str) -> list[Curve]:
    """The `waves` or the `correlation` of a sheet: one mean of both axes, or a curve for each."""
    if sheet[name]:
        return [Curve("", sheet[name], {})]
    return [Curve(axis, sheet[f"{name}_{axis}"], style) for axis, style in AXIS_STYLES.items()]


def sheet(
    sheet: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """κ(q), Y(q) and the height correlation of one of the `sheets`, along both axes if they differ.

    Panels: bending_rigidity_ev (the main one), young_modulus_n_per_m, correlation_nm2,
    square_difference_nm2. normal_correlation may be named too.
    """
    sheet = one(sheet, "sheets", "rms_height_nm")
    every = {name: partial(_waves, sheet, name) for name in WAVES}
    every |= {name: partial(_correlation, sheet, name) for name in CORRELATIONS}
    drawing = Drawing(
        sheet_title(sheet), every, "bending_rigidity_ev", panel_height=2.6, usual=USUAL_PANELS
    )
    return drawing.draw(ax, panels, titles, legend, style)


def _bare_value(sheet: Group, name: str, axis: str) -> float:
    """The κ or the Y that a wave along an axis has in the flat lattice."""
    if not axis:
        return float(sheet[name])
    if name == "bending_rigidity_ev":
        return float(sheet[f"bending_rigidity_{axis}_ev"])
    determinant = sheet.c11_n_per_m * sheet.c22_n_per_m - sheet.c12_n_per_m**2
    return float(determinant / (sheet.c11_n_per_m if axis == "x" else sheet.c22_n_per_m))


def _waves(sheet: Group, name: str, axes: Axes) -> None:
    every, doubt = curves(sheet, "waves"), sheet.get("distrusted", False)
    for axis, table, style in every:
        points(axes, table.q_per_nm, table, name, size=0.7, distrusted=doubt, **style)
        bare = _bare_value(sheet, name, axis)
        axes.axhline(bare, color=style.get("color", GUIDE), linewidth=0.7, linestyle="--")
    key(axes, "bare value", color=GUIDE, linewidth=0.7, linestyle="--")
    q = np.concatenate([curve.table.q_per_nm for curve in every])
    ginzburg = 2 * np.pi / sheet.ginzburg_length_nm
    if q.min() / 2 < ginzburg < 2 * q.max():
        label = "Ginzburg wave number $q_G$"
        axes.axvline(ginzburg, color=THEORY, linewidth=0.9, linestyle=":", label=label)
    axes.set(xlabel="$q$ (1/nm)", ylabel=WAVES[name])
    # Under a strong tension, noise can take κ(q) of the longest waves below 0.
    log_scale(axes, "xy" if all(np.all(curve.table[name] > 0) for curve in every) else "x")


def _correlation(sheet: Group, name: str, axes: Axes) -> None:
    is_difference, doubt = name == "square_difference_nm2", sheet.get("distrusted", False)
    for _, whole_table, style in curves(sheet, "correlation"):
        # Logarithmic axes have no place for r = 0.
        table = whole_table.where(whole_table.distance_nm > 0) if is_difference else whole_table
        points(axes, table.distance_nm, table, name, size=0.7, distrusted=doubt, **style)
    axes.set(xlabel="$r$ (nm)", ylabel=CORRELATIONS[name])
    if is_difference:
        log_scale(axes, "xy")
    elif name == "correlation_nm2":
        axes.axhline(0, color=ink(), linewidth=0.5)
