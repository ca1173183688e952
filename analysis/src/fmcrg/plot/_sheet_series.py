"""Real sheets at several tensions, strains or temperatures."""

from functools import partial
from statistics import geometric_mean
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .._containers import Group, Table
from ._canvas import Ax, Data, Drawing, Names, one
from ._labels import PER_CENT, pair, sheet_title, with_error, with_minus
from ._layers import PALETTE, Style
from ._scales import is_crowded, log_scale, scale_for_sweep
from ._style import DATA, GUIDE, THEORY, hollow, ink, key, line, points

# Two stresses that differ by less than this share are the same.
ROUNDING = 1e-9


def in_units(data: Table, name: str, unit: float) -> Group:
    """The columns of a table, with `name` and its error divided by `unit`."""
    return Group(data, **{column: data[column] / unit for column in (name, f"{name}_error")})


def _second(label: str) -> Style:
    """The style of the second series in a panel."""
    return {"color": THEORY, "marker": "s", "label": label} | hollow()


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
    both = {
        "strain": partial(_strain, curve.points),
        "power_law": partial(_power_law, curve),
    }
    return Drawing(_title_with_pull(curve), both, "strain").draw(ax, panels, titles, legend, style)


def _title_with_pull(curve: Group) -> str:
    pull, title = curve.direction, sheet_title(curve)
    if pull.x == pull.y:
        return title
    if 0 in (pull.x, pull.y):
        return f"{title}, pulled along ${'x' if pull.x else 'y'}$"
    return f"{title}, pulled as {pair(pull.x, pull.y)}"


def poisson_ratio(
    curve: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """The absolute Poisson ratio of one of the `stress_strain` curves, which pulls along one axis.

    Panels: absolute_poisson_ratio.
    """
    curve, name = one(curve, "stress_strain", "points"), "absolute_poisson_ratio"
    shown = curve.points.where(np.isfinite(curve.points.get(name, np.nan * curve.points.strain)))
    if not shown.row_count:
        raise ValueError(
            "nothing to draw: that ratio takes a pull along one axis, and the tension 0"
        )

    def draw(axes: Axes) -> None:
        points(axes, shown.stress_n_per_m, shown, name)
        axes.axhline(0, color=ink(), linewidth=0.5)
        bare = curve.c12_n_per_m / curve["c22_n_per_m" if curve.direction.x else "c11_n_per_m"]
        axes.axhline(bare, color=GUIDE, linewidth=0.7, linestyle="--", label="a flat sheet")
        axes.set(xlabel="stress (N/m)", ylabel="absolute Poisson ratio")
        scale_for_sweep(axes, shown.stress_n_per_m)

    return Drawing(_title_with_pull(curve), {name: draw}, name).draw(
        ax, panels, titles, legend, style
    )


def _strain(table: Table, axes: Axes) -> None:
    pulled = table.where(table.strain > 0)
    is_logarithmic = is_crowded(pulled.stress_n_per_m)
    if is_logarithmic:
        # The strains count from the first point, which such axes have no place for.
        table = pulled
    points(axes, table.stress_n_per_m, in_units(table, "strain", 0.01), "strain")
    bonds = 100 * (table.strain - table.stretch)
    line(axes, table.stress_n_per_m, bonds, color=GUIDE, linestyle=":", label="a flat sheet")
    axes.set(xlabel="stress (N/m)", ylabel=f"strain {PER_CENT}")
    if is_logarithmic:
        log_scale(axes, "xy")


def _power_law(curve: Group, axes: Axes) -> None:
    """Draw what the exponent α was fitted to: the stretch ∝ σ^α, or its slope ∝ σ^(α − 1)."""
    if curve.exponent_source == "stretch":
        name, unit, label, offset = "stretch", 0.01, f"strain from ripples {PER_CENT}", 0
    else:
        name, unit, label, offset = "compliance_m_per_n", 1, "compliance from ripples (m/N)", -1
    shown = curve.points.where((curve.points.stress_n_per_m > 0) & (curve.points[name] > 0))
    stresses, values = shown.stress_n_per_m, in_units(shown, name, unit)
    points(axes, stresses, values, name)

    if curve.exponent is not None:
        window = np.array([curve.lowest_stress_n_per_m, curve.highest_stress_n_per_m])
        is_fitted = (window[0] <= stresses) & (stresses <= window[1])
        # Both laws pass through the centre of the fitted points.
        centre, level = geometric_mean(stresses[is_fitted]), geometric_mean(values[name][is_fitted])
        for field, text, dashes, colour in (
            ("exponent", r"fit: $\alpha$", "-", DATA),
            ("expected_exponent", r"$\eta/(2 - \eta)$", "--", THEORY),
        ):
            law = level * (window / centre) ** (curve[field] + offset)
            text = f"{text} = {with_error(curve, field)}"
            line(axes, window, law, linestyle=dashes, color=colour, label=text)
    axes.set(xlabel="stress (N/m)", ylabel=label)
    if shown.row_count:
        log_scale(axes, "xy")


def clamped_stress_strain(
    curve: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """One of the `clamped_stress_strain` curves, with its buckling stress beside Euler's.

    Panels: stress (the main one), rms_height_nm.
    """
    curve = one(curve, "clamped_stress_strain", "points")
    table = curve.points
    # The x axis of the figure is the strain that varies most.
    axis, other = "xy" if np.ptp(table.strain_x) >= np.ptp(table.strain_y) else "yx"
    along, across = table[f"strain_{axis}"], table[f"strain_{other}"]
    title, label = sheet_title(curve), f"strain along ${axis}$ {PER_CENT}"
    if np.array_equal(along, across):
        label = f"strain along both axes {PER_CENT}"
    elif np.ptp(across) == 0:
        title += rf", {100 * across[0]:.12g} $\%$ strain along ${other}$"
    else:
        ratio = across @ along / (along @ along)
        title += rf", $\epsilon_{other}/\epsilon_{axis}$ = {ratio:.6g}"
    both = {
        "stress": partial(_stresses, curve, 100 * along, label),
        "rms_height_nm": partial(_heights, table, 100 * along, label),
    }
    return Drawing(title, both, "stress").draw(ax, panels, titles, legend, style)


def draw_stresses(axes: Axes, x: NDArray[Any], table: Table) -> None:
    """Draw the stresses of a `table` against `x`: one series, or two if the axes differ."""
    if np.allclose(table.stress_x_n_per_m, table.stress_y_n_per_m, rtol=ROUNDING, atol=0):
        points(axes, x, table, "stress_x_n_per_m")
    else:
        points(axes, x, table, "stress_x_n_per_m", label="along $x$")
        points(axes, x, table, "stress_y_n_per_m", **_second("along $y$"))


def _stresses(curve: Group, strains: NDArray[Any], label: str, axes: Axes) -> None:
    draw_stresses(axes, strains, curve.points)
    ends, euler = [strains.min(), strains.max()], curve.euler_stress_n_per_m
    text = f"Euler: {with_minus(f'{euler:.3g}')} N/m"
    line(axes, ends, [euler] * 2, color=GUIDE, linestyle="--", label=text)
    if (onset := curve.buckling_stress_n_per_m) is not None:
        text = f"buckling: {with_error(curve, 'buckling_stress_n_per_m')} N/m"
        line(axes, ends, [onset] * 2, color=ink(), linestyle=":", label=text)
    axes.set(xlabel=label, ylabel="stress (N/m)")
    scale_for_sweep(axes, strains)


def _heights(table: Table, strains: NDArray[Any], label: str, axes: Axes) -> None:
    points(axes, strains, table, "rms_height_nm")
    axes.set(xlabel=label, ylabel="rms height (nm)")
    scale_for_sweep(axes, strains)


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
    drawing = Drawing(sheet_title(series), both, "expansion_per_k")
    return drawing.draw(ax, panels, titles, legend, style)


def _beside_quantum(
    axes: Axes, x: NDArray[Any], table: Table, name: str, unit: float, **style: Any
) -> None:
    """Draw the column `name`. If it is classical and the density is known, draw its twin too."""
    twin = f"quantum_{name}"
    is_known = np.isfinite(table.get(twin, np.nan)).any()
    if is_known and not np.array_equal(table[twin], table[name]):
        points(axes, x, in_units(table, name, unit), name, label="classical", **style)
        points(axes, x, in_units(table, twin, unit), twin, **(style | _second("quantum")))
    else:
        points(axes, x, in_units(table, name, unit), name, **style)


def _hidden_area(table: Table, axes: Axes) -> None:
    _beside_quantum(axes, table.temperature_k, table, "hidden_area", 0.01)
    axes.set(xlabel="temperature (K)", ylabel=f"hidden area {PER_CENT}")
    scale_for_sweep(axes, table.temperature_k)


def _expansion(series: Group, axes: Axes) -> None:
    steps = series.steps
    low, high = steps.lower_temperature_k, steps.higher_temperature_k
    middle, half = (low + high) / 2, (high - low) / 2
    _beside_quantum(axes, middle, steps, "expansion_per_k", 1e-6, xerr=half)
    label, total = "linear expansion\nfrom ripples ($10^{-6}$/K)", "total_expansion_per_k"
    if np.isfinite(steps.get(total, np.nan)).any():
        style: Style = {"color": PALETTE[1], "marker": "^", "label": "with the bonds"}
        points(axes, middle, in_units(steps, total, 1e-6), total, xerr=half, **style)
        key(axes, "ripples alone", color=DATA, marker="o")
        label = "linear expansion ($10^{-6}$/K)"
    axes.set(xlabel="temperature (K); mean over each bar", ylabel=label)
    scale_for_sweep(axes, series.points.temperature_k)
