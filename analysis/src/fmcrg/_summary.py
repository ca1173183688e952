"""The numbers that a reader looks for first."""

from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np

from ._containers import Group
from ._display import load, material, other_grid

FIXED_POINT = {"young_modulus": "K*", "eta": "η", "omega": "ω"}
LANDAU = {"nu": "ν", "omega": "ω"}
HEXATIC = {"bending_rigidity": "κ*", "mu": "μ*", "omega": "ω", "fractal_dimension": "d_F"}
SHEET = {"rms_height_nm": "rms height in nm", "effective_young_modulus_n_per_m": "Y_eff in N/m"}
STRESSES = {
    "stress_x_n_per_m": "stress along x in N/m",
    "stress_y_n_per_m": "stress along y in N/m",
}


def has_failed_a_check(fit: Group) -> bool:
    return any(check.passed is False for check in fit.checks if isinstance(check, Group))


def rows(results: Group) -> Iterator[dict[str, Any]]:
    """From the fields of a results file. The η to quote comes first."""
    for fit in results.exponents:
        source = "joint fit" + f", {fit.components} components" * (fit.components > 1)
        doubt = fit.get("distrusted", has_failed_a_check(fit))
        yield from _rows(fit, {"eta": "η", "omega": "ω"}, source, doubt)
    for matching in results.shell_matching:
        source = f"shell matching, l′ = {matching.inner_cutoff}, u = {matching.coupling:.4g}"
        yield from _rows(matching, {"eta": "η"}, source, _doubt(matching, matching.steps))
    for shell in results.shells:
        if shell.fixed_point and results.options:
            fit = results.options.dispersion
            source = f"shell ({shell.size}, {shell.cutoff}, {shell.inner_cutoff}), `{fit}` fit"
            yield from _rows(shell.fixed_point, FIXED_POINT, source, _doubt(shell, shell[fit]))
    for series in results.scaling:
        for fit in map(series.fits.row, range(series.fits.row_count)):
            source = f"finite-size scaling, {_system(series, results.scaling)}, ω = {fit.omega:.3g}"
            yield from _rows(fit, {"eta": "η"}, source, _doubt(series, series.sizes))
    for number, result in enumerate(results.sheets, 1):
        x, y, unit = load(result)
        pull = f"{x:g}" if x == y else f"({x:g}, {y:g})"
        sheet = f"{result.size_nm:g} nm of {material(result)}, {result.temperature_k:g} K"
        source = f"sheet {number}: {sheet}, {pull} {unit}"
        yield from _rows(result, SHEET | STRESSES, source, result.get("distrusted"))
    for fit in results.landau_exponents:
        source = f"matched cutoffs, {_landau_class(fit)}"
        yield from _rows(fit, LANDAU, source, _doubt(fit, fit.pairs))
    for shell in (shell for shell in results.landau_shells if shell.fixed_point):
        source = f"shell {shell.cutoff}/{shell.inner_cutoff}, {_landau_class(shell)}"
        yield from _rows(shell.fixed_point, LANDAU, source, shell.distrusted)
    for shell in (shell for shell in results.hexatic_shells if shell.fixed_point):
        source = f"hexatic shell ({shell.size}, {shell.cutoff}, {shell.inner_cutoff})"
        source += f", K_A = {shell.hexatic_stiffness:.12g}{other_grid(shell, ', grid factor ')}"
        yield from _rows(shell.fixed_point, HEXATIC, source, shell.distrusted)


def _doubt(fit: Group, data: Group) -> bool:
    """Whether a fit is distrusted. A file of format 3 or earlier marks only its `data`."""
    return bool(fit.get("distrusted", np.any(data.get("distrusted", False))))


def _landau_class(row: Group) -> str:
    return f"Landau-Ginzburg d = {row.dimension}, σ = {row.sigma:.12g}"


def _system(series: Group, others: list[Group]) -> str:
    """Its K, and whatever else the series of finite-size scaling differ in."""
    names = {"cutoff_over_size": "l/L = {:.12g}", "cutoff_shape": "{}", "components": "d = {}"}
    varied = [name for name in names if len({other.get(name) for other in others}) > 1]
    parts = (names[name].format(series[name]) for name in varied)
    return ", ".join([f"K = {series.young_modulus:.12g}", *parts])


def _rows(row: Group, names: dict[str, str], source: str, doubt: object) -> list[dict[str, Any]]:
    return [
        {
            "quantity": quantity,
            "value": row[name],
            "value_error": row[f"{name}_error"],
            "source": source,
            "distrusted": bool(doubt),
        }
        for name, quantity in names.items()
        if 0 < _error_within_model(row, name) < _widest_error(name, row.get(name))
    ]


def _error_within_model(row: Group, name: str) -> float:
    """The convention for a sheet's shortest wave is no reason to leave a result out."""
    total, of_cutoff = row.get(f"{name}_error", 0), row.get(f"{name}_cutoff_error", 0)
    return float(np.sqrt(total**2 - of_cutoff**2))


def _widest_error(name: str, value: float | None) -> float:
    """No one learns anything from an exponent ± 1, or from a size ± itself. A stress may be 0."""
    return inf if name in STRESSES else 1 if name in ("eta", "omega") else value or 0
