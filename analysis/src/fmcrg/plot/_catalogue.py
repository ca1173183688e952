"""Which figures a results file has data for, and what their files are called."""

from collections.abc import Callable, Iterator
from functools import partial, update_wrapper
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from .. import plot
from .._containers import Group
from .._display import other_grid
from .._results import Results
from ._labels import exact, told_apart
from ._landau import exponents_of
from ._sheet_groups import arranged
from ._sheet_overview import results_in
from ._style import spread_of

MOST_SHEET_FIGURES = 24


class Entry(NamedTuple):
    """One figure: the function that draws it, its data, and the end of its file's name."""

    draw: Callable[..., Any]
    data: Any
    suffix: str = ""
    is_informative: bool = True
    """A figure that shows only noise, or a single point, is drawn only on request."""

    @property
    def kind(self) -> str:
        return self.draw.__name__

    @property
    def name(self) -> str:
        return self.kind + self.suffix

    @property
    def names(self) -> list[str]:
        """A sheet's figure also goes by its task, which no later sheet changes."""
        task = self.data.get("task") if isinstance(self.data, Group) else None
        is_usual = self.kind == "sheet" or self.is_informative
        return [self.name, task] if task and is_usual else [self.name]

    def figure(self, titles: bool = True) -> Figure:
        figure: Figure = np.ravel(self.draw(self.data, titles=titles))[0].figure
        return figure


def catalogue(results: Results) -> Iterator[Entry]:
    for fit in results.exponents:
        if fit.effective:
            yield Entry(plot.exponents, fit, _components(fit), _verdict(fit))
    if results.shell_matching:
        is_informative = any(_verdict(matching) for matching in results.shell_matching)
        yield Entry(plot.shell_matching, results, "", is_informative)
    yield from _of_shells(results)
    yield from _of_scaling(results)
    if results.membranes:
        yield Entry(plot.green, results)
    if results.disorder_scaling:
        yield Entry(plot.disorder_scaling, results)
    yield from _of_sheets(results)
    yield from _of_landau(results)
    yield from _of_hexatic(results)
    if any("snapshot" in task for task in results.tasks.values()):
        yield Entry(plot.height_map, results)
    if results.tasks:
        yield Entry(plot.diagnostics, results)


def _of_shells(results: Results) -> Iterator[Entry]:
    for shell in results.shells:
        suffix = f"_{shell.size}_{shell.cutoff}_{shell.inner_cutoff}"
        if shell.get("tracer_shape") == "dumbbell":
            suffix += "_dumbbell"
        if shell.tracers:
            yield Entry(plot.free_energy, shell, suffix)
            yield Entry(plot.ratios, shell, suffix, shell.tracers.row_count > 1)
        if shell.paper.couplings:
            yield Entry(plot.flow, shell, suffix, shell.paper.couplings.row_count > 1)
    if any(limit.shells for limit in results.thick_limits):
        has_a_trend = any(limit.shells.row_count > 1 for limit in results.thick_limits)
        yield Entry(plot.thickness, results, "", has_a_trend)


def _of_scaling(results: Results) -> Iterator[Entry]:
    shares = [series.cutoff_over_size for series in results.scaling]
    for series in results.scaling:
        share = told_apart(series.cutoff_over_size, shares, 6)
        suffix = f"_K{exact(series.young_modulus)}_cutoff{share}"
        if series.get("cutoff_shape") == "soft":
            suffix += "_soft"
        suffix += _components(series)
        if series.effective_eta:
            yield Entry(plot.scaling, series, suffix, _verdict(series))
        if np.isfinite(series.omega_scan.get("eta", [])).any():
            yield Entry(plot.omega_scan, series, suffix, _verdict(series, "omega_scan_informative"))


def _of_sheets(results: Results) -> Iterator[Entry]:
    """Sheets and their series are numbered from 1, in the order of the report."""
    if len(results.sheets) > 1:
        yield Entry(plot.sheets, results)
    usual = spread_of(range(1, len(results.sheets) + 1), MOST_SHEET_FIGURES)
    for number, sheet in enumerate(results.sheets, 1):
        yield Entry(plot.sheet, sheet, f"_{number}", number in usual)
        if "thermal_rms_height_nm" in sheet:
            has_two_parts = sheet.curvature_disorder_per_nm > 0
            yield Entry(plot.spectra, sheet, f"_{number}", has_two_parts and number in usual)
    for number, curve in enumerate(results.stress_strain, 1):
        yield Entry(plot.stress_strain, curve, f"_{number}")
        if np.isfinite(curve.points.get("absolute_poisson_ratio", np.nan)).any():
            yield Entry(plot.poisson_ratio, curve, f"_{number}")
    for number, curve in enumerate(results.clamped_stress_strain, 1):
        yield Entry(plot.clamped_stress_strain, curve, f"_{number}")
    for number, series in enumerate(results.thermal_expansion, 1):
        yield Entry(plot.thermal_expansion, series, f"_{number}")
    for number, curve in enumerate(results.stress_temperature, 1):
        yield Entry(plot.stress_temperature, curve, f"_{number}")


def overview(results: Results, against: str | None, names: list[str]) -> Entry:
    """The figure of all sheets with these results, `against` a key. Both are checked first."""
    if not results.sheets:
        raise ValueError("these results have no sheets")
    arranged(results.sheets, against)
    known = results_in(results.sheet_table)
    if unknown := [name for name in names if name not in known]:
        raise ValueError(f"a sheet has no result `{unknown[0]}`; there are: {', '.join(known)}")
    draw = update_wrapper(partial(plot.sheets, against=against, panels=names), plot.sheets)
    return Entry(draw, results, f"_against_{against.replace('.', '_')}" if against else "")


def _of_landau(results: Results) -> Iterator[Entry]:
    def suffix(row: Group) -> str:
        return f"_d{row.dimension}_sigma{exact(row.sigma)}_{row.cutoff}"

    if any(fit.nu is not None for fit in results.landau_exponents):
        yield Entry(plot.landau_exponents, results)
    for path in results.landau_paths:
        draw = partial(plot.landau_thickness, exponents=exponents_of(results, path))
        yield Entry(update_wrapper(draw, plot.landau_thickness), path, suffix(path))
    for shell in results.landau_shells:
        if shell.flow:
            yield Entry(plot.landau_flow, shell, f"{suffix(shell)}_{shell.inner_cutoff}")


def _of_hexatic(results: Results) -> Iterator[Entry]:
    if any(shell.fixed_point for shell in results.hexatic_shells):
        yield Entry(plot.hexatic_fixed_points, results)
    for shell in results.hexatic_shells:
        if not shell.flow:
            continue
        suffix = f"_{shell.size}_{shell.cutoff}_{shell.inner_cutoff}"
        suffix += f"_KA{exact(shell.hexatic_stiffness)}{other_grid(shell, '_grid')}"
        yield Entry(plot.hexatic_flow, shell, suffix)
    if results.hexatic_membranes:
        yield Entry(plot.hexatic_green, results)


def _verdict(result: Group, field: str = "informative") -> bool:
    """Whether the program found that a figure shows something. An older file does not say."""
    return bool(result.get(field, True))


def _components(row: Group) -> str:
    """Older results have one component, and do not say so."""
    return f"_d{row.components}" if row.get("components", 1) > 1 else ""
