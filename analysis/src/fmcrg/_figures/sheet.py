"""Real sheets, in physical units."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._containers import Group, table_of
from .._results import Results
from .style import exact, log_scale, pair, panels, points, spread_of, with_error

MOST_SHEET_FIGURES = 24
DATA, THEORY = "#0072B2", "#D55E00"
PARAMETERS = {"size": "size (nm)", "temperature": "temperature (K)", "tension": "tension (N/m)"}


def figures(results: Results) -> Iterator[tuple[str, Figure]]:
    """Numbered from 1, in the order of the report."""
    if len(results.sheets) > 1:
        yield "sheets", overview(results.sheets)
    for number, sheet in spread_of(list(enumerate(results.sheets, 1)), MOST_SHEET_FIGURES):
        yield f"sheet_{number}", waves_and_correlation(sheet)
    for number, curve in enumerate(results.stress_strain, 1):
        yield f"stress_strain_{number}", stress_strain(curve)
    for number, series in enumerate(results.thermal_expansion, 1):
        yield f"thermal_expansion_{number}", thermal_expansion(series)


def title(own: Group, *more: str) -> str:
    """What `own` has of a material, a size and a temperature."""
    parts = [f"{exact(own.size_nm)} nm of {own.material}".removesuffix(" of custom")]
    parts += [f"{exact(own.temperature_k)} K"] if "temperature_k" in own else []
    if (pull := own.get("tension_n_per_m")) and (pull.x or pull.y):
        parts.append(f"{pair(pull.x, pull.y)} N/m")
    return ", ".join([*parts, *more])


def _parameters(sheet: Group) -> dict[str, object]:
    pull = sheet.tension_n_per_m
    stress = max(pull.x, pull.y)
    constants = [sheet[name] for name in ("bending_rigidity_ev", "young_modulus_n_per_m")]
    return {
        "size": sheet.size_nm,
        "temperature": sheet.temperature_k,
        "tension": stress,
        "rest": (*constants, sheet.poisson_ratio, sheet.lattice_constant_nm, pull.x == pull.y),
    }


def overview(sheets: list[Group]) -> Figure:
    """Against the one parameter that varies, or else against the sheet's number."""
    rows, table = [_parameters(sheet) for sheet in sheets], table_of(sheets)
    varied = [name for name in rows[0] if len({row[name] for row in rows}) > 1]
    against = varied[0] if len(varied) == 1 and varied[0] in PARAMETERS else None
    x = np.array([row[against] for row in rows]) if against else 1 + np.arange(len(rows))
    figure, all_axes = panels(2, 2, f"{len(sheets)} sheets")
    shown = {
        "rms_height_nm": "rms height (nm)",
        "hidden_area": "hidden area",
        "effective_young_modulus_n_per_m": "effective Young modulus (N/m)",
        "effective_poisson_ratio": "effective Poisson ratio",
    }
    for axes, (name, label) in zip(all_axes, shown.items(), strict=True):
        points(axes, x, table, name, color=DATA)
        axes.set(xlabel=PARAMETERS[against] if against else "sheet in the report", ylabel=label)
        if not against:
            axes.locator_params("x", integer=True)
        elif x.min() > 0 and x.max() > 8 * x.min():
            log_scale(axes, "x")
    return figure


def _bare(axes: Axes, value: float, sheet: Group) -> None:
    axes.axhline(value, color="0.45", linewidth=0.7, linestyle="--", label="bare")
    ginzburg, q = 2 * np.pi / sheet.ginzburg_length_nm, sheet.waves.q_per_nm
    if q[0] / 2 < ginzburg < 2 * q[-1]:
        axes.axvline(ginzburg, color=THEORY, linewidth=0.7, linestyle=":", label="$q_G$")


def waves_and_correlation(sheet: Group) -> Figure:
    figure, (rigidity, modulus, correlation, difference) = panels(2, 2, title(sheet))
    style = {"color": DATA, "markersize": 2.5}
    for axes, name, label in (
        (rigidity, "bending_rigidity_ev", r"$\kappa(q)$ (eV)"),
        (modulus, "young_modulus_n_per_m", "$Y(q)$ (N/m)"),
    ):
        points(axes, sheet.waves.q_per_nm, sheet.waves, name, **style)
        _bare(axes, sheet[name], sheet)
        axes.set(xlabel="$q$ (1/nm)", ylabel=label)
        # Under a strong tension, noise can take κ(q) of the longest waves below 0.
        log_scale(axes, "xy" if np.all(sheet.waves[name] > 0) else "x")
    rigidity.legend()
    points(
        correlation, sheet.correlation.distance_nm, sheet.correlation, "correlation_nm2", **style
    )
    correlation.axhline(0, color="black", linewidth=0.5)
    correlation.set(xlabel="$r$ (nm)", ylabel=r"$\langle h(r)\,h(0)\rangle$ (nm²)")
    apart = sheet.correlation.where(sheet.correlation.distance_nm > 0)
    points(difference, apart.distance_nm, apart, "square_difference_nm2", **style)
    difference.set(xlabel="$r$ (nm)", ylabel=r"$\langle(h(r) - h(0))^2\rangle$ (nm²)")
    log_scale(difference, "xy")
    return figure


def _in_units(data: Group, name: str, unit: float) -> Group:
    return Group({key: data[key] / unit for key in (name, f"{name}_error")})


def stress_strain(curve: Group) -> Figure:
    pull, all_points = curve.direction, curve.points
    how = [] if pull.x == pull.y else [f"pulled as {pair(pull.x, pull.y)}"]
    figure, (linear, ripples) = panels(1, 2, title(curve, *how))
    stress = all_points.stress_n_per_m
    points(linear, stress, _in_units(all_points, "strain", 0.01), "strain", color=DATA)
    bonds = 100 * (all_points.strain - all_points.stretch)
    linear.plot(stress, bonds, "--", color="0.45", label="a flat sheet")
    linear.set(xlabel="stress (N/m)", ylabel="strain (%)")
    linear.legend()

    name, unit, label, offset = {
        "stretch": ("stretch", 0.01, "strain from ripples (%)", 0),
        "compliance": ("compliance_m_per_n", 1, "compliance from ripples (m/N)", -1),
    }[curve.exponent_source]
    shown = all_points.where((stress > 0) & (all_points[name] > 0))
    values, x = _in_units(shown, name, unit), shown.stress_n_per_m
    points(ripples, x, values, name, color=DATA)
    window = np.array([curve.lowest_stress_n_per_m, curve.highest_stress_n_per_m])
    if curve.exponent is not None:
        fitted = (window[0] <= x) & (x <= window[1])
        centre, level = (np.exp(np.log(column[fitted]).mean()) for column in (x, values[name]))
        for key, text, dashes, colour in (
            ("exponent", r"fit: $\alpha$", "-", DATA),
            ("expected_exponent", r"$\eta/(2 - \eta)$", "--", THEORY),
        ):
            line = level * (window / centre) ** (curve[key] + offset)
            ripples.plot(
                window, line, dashes, color=colour, label=f"{text} = {with_error(curve, key)}"
            )
        ripples.legend()
    ripples.set(xlabel="stress (N/m)", ylabel=label)
    if len(x):
        log_scale(ripples, "xy")
    return figure


def thermal_expansion(series: Group) -> Figure:
    figure, (area, rate) = panels(1, 2, title(series))
    hidden = _in_units(series.points, "hidden_area", 0.01)
    points(area, series.points.temperature_k, hidden, "hidden_area", color=DATA)
    area.set(xlabel="temperature (K)", ylabel="hidden area (%)")
    low, high = series.steps.lower_temperature_k, series.steps.higher_temperature_k
    steps = _in_units(series.steps, "expansion_per_k", 1e-6)
    points(rate, (low + high) / 2, steps, "expansion_per_k", xerr=(high - low) / 2, color=DATA)
    rate.set(xlabel="temperature (K)", ylabel="linear expansion from ripples (10⁻⁶/K)")
    return figure
