"""Real sheets at several tensions or temperatures."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._containers import Group, Table
from ._canvas import Ax, Data, Drawing, Names, one
from ._labels import PER_CENT, pair, sheet_title, with_error
from ._style import DATA, GUIDE, THEORY, line, points
from ._ticks import log_scale


def _in_units(data: Table, name: str, unit: float) -> Group:
    return Group(data, **{key: data[key] / unit for key in (name, f"{name}_error")})


def stress_strain(
    curve: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """One of the `stress_strain` curves, and the power law of the ripples' share in it.

    Panels: strain (the main one), power_law.
    """
    curve = one(curve, "stress_strain", "points")
    pull = curve.direction
    title = sheet_title(curve) + f", pulled as {pair(pull.x, pull.y)}" * (pull.x != pull.y)
    both = {
        "strain": partial(_strain, curve.points),
        "power_law": partial(_power_law, curve),
    }
    return Drawing(title, both, "strain").draw(ax, panels, titles, legend, style)


def _strain(table: Table, axes: Axes) -> None:
    points(axes, table.stress_n_per_m, _in_units(table, "strain", 0.01), "strain")
    bonds = 100 * (table.strain - table.stretch)
    line(axes, table.stress_n_per_m, bonds, color=GUIDE, linestyle=":", label="a flat sheet")
    axes.set(xlabel="stress (N/m)", ylabel=f"strain {PER_CENT}")


def _power_law(curve: Group, axes: Axes) -> None:
    name, unit, label, offset = {
        "stretch": ("stretch", 0.01, f"strain from ripples {PER_CENT}", 0),
        "compliance": ("compliance_m_per_n", 1, "compliance from ripples (m/N)", -1),
    }[curve.exponent_source]
    shown = curve.points.where((curve.points.stress_n_per_m > 0) & (curve.points[name] > 0))
    values, x = _in_units(shown, name, unit), shown.stress_n_per_m
    points(axes, x, values, name)
    window = np.array([curve.lowest_stress_n_per_m, curve.highest_stress_n_per_m])
    if curve.exponent is not None:
        fitted = (window[0] <= x) & (x <= window[1])
        centre, level = (np.exp(np.log(column[fitted]).mean()) for column in (x, values[name]))
        for key, text, dashes, colour in (
            ("exponent", r"fit: $\alpha$", "-", DATA),
            ("expected_exponent", r"$\eta/(2 - \eta)$", "--", THEORY),
        ):
            law = level * (window / centre) ** (curve[key] + offset)
            text = f"{text} = {with_error(curve, key)}"
            line(axes, window, law, linestyle=dashes, color=colour, label=text)
    axes.set(xlabel="stress (N/m)", ylabel=label)
    if len(x):
        log_scale(axes, "xy")


def thermal_expansion(
    series: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """The hidden area of one of the `thermal_expansion` series, and the expansion that it gives.

    Panels: hidden_area, expansion_per_k (the main one).
    """
    series = one(series, "thermal_expansion", "steps")
    both = {
        "hidden_area": partial(_hidden_area, series.points),
        "expansion_per_k": partial(_expansion, series),
    }
    return Drawing(sheet_title(series), both, "expansion_per_k").draw(
        ax, panels, titles, legend, style
    )


def _hidden_area(table: Table, axes: Axes) -> None:
    points(axes, table.temperature_k, _in_units(table, "hidden_area", 0.01), "hidden_area")
    axes.set(xlabel="temperature (K)", ylabel=f"hidden area {PER_CENT}")


def _expansion(series: Group, axes: Axes) -> None:
    low, high = series.steps.lower_temperature_k, series.steps.higher_temperature_k
    steps = _in_units(series.steps, "expansion_per_k", 1e-6)
    label = "mean over the range of the bar"
    points(axes, (low + high) / 2, steps, "expansion_per_k", xerr=(high - low) / 2, label=label)
    axes.set(xlabel="temperature (K)", ylabel="linear expansion\nfrom ripples ($10^{-6}$/K)")
