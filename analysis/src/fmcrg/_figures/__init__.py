"""The figures. Each is drawn from stored numbers and curves; none repeats a fit."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from .._results import Results
from . import diagnostics, exponents, membrane, sheet, shell, thickness
from .style import components_suffix, exact, told_apart


def all_figures(results: Results) -> Iterator[tuple[str, Figure]]:
    """Every figure that there are data for, with its file name."""
    for fit in results.exponents:
        if fit.effective:
            yield f"exponents{components_suffix(fit)}", exponents.effective(fit)
    if results.shell_matching:
        fits = [fit for fit in results.exponents if fit.components == 1]
        yield "shell_matching", exponents.matching(results.shell_matching, fits)
    for system in results.shells:
        name = f"{system.size}_{system.cutoff}_{system.inner_cutoff}"
        name += "_dumbbell" if system.get("tracer_shape") == "dumbbell" else ""
        if system.tracers:
            yield f"free_energy_{name}", shell.free_energy(system)
            yield f"ratios_{name}", shell.ratios(system)
        if system.paper.couplings:
            yield f"flow_{name}", shell.flow(system)
    if any(limit.shells for limit in results.thick_limits):
        yield "thickness", thickness.exponents(results.thick_limits)
    shares = [series.cutoff_over_size for series in results.scaling]
    for series in results.scaling:
        share = told_apart(series.cutoff_over_size, shares, 6)
        name = f"K{exact(series.young_modulus)}_cutoff{share}"
        name += "_soft" if series.get("cutoff_shape") == "soft" else ""
        name += components_suffix(series)
        if series.effective_eta:
            yield f"scaling_{name}", membrane.scaling(series)
        if "eta_error" in series.omega_scan:
            yield f"omega_scan_{name}", membrane.omega_scan(series)
    if results.membranes:
        yield "green", membrane.green(results.membranes)
    yield from sheet.figures(results)
    if free := [task for task in results.tasks.values() if task.kind != "shell"]:
        yield "height_map", membrane.height_map(max(free, key=lambda task: task.cutoff))
    if results.tasks:
        yield "diagnostics", diagnostics.page(list(results.tasks.values()))
