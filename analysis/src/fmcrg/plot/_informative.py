"""Whether the data of a figure show something, so that it is drawn without being asked for."""

import numpy as np
from numpy.typing import ArrayLike

from .._containers import Group
from .._results import Results

# Published values of η lie within 0.1 of 0.8, so a larger error tells none of them apart.
LARGEST_ERROR = 0.1
# As in the summary that `fmcrg analyze` prints.
LARGEST_ERROR_OF_BY_PRODUCT = 0.03


def _is_resolved(errors: ArrayLike, largest: float) -> bool:
    """Whether at least half of the points that exist are so precise."""
    known = np.asarray(errors, dtype=float)
    known = known[np.isfinite(known)]
    return bool(known.size and np.median(known) <= largest)


def exponents(fit: Group) -> bool:
    errors = fit.effective.green_eta_error
    return len(errors) > 1 and _is_resolved(errors, LARGEST_ERROR)


def shell_matching(results: Results) -> bool:
    errors = [matching.steps.kappa_eta_error for matching in results.shell_matching]
    return any(_is_resolved(each, LARGEST_ERROR) for each in errors)


def ratios(shell: Group) -> bool:
    return bool(shell.tracers.row_count > 1)


def flow(shell: Group) -> bool:
    return bool(shell.paper.couplings.row_count > 1)


def thickness(results: Results) -> bool:
    return any(limit.shells.row_count > 1 for limit in results.thick_limits)


def scaling(series: Group, results: Results) -> bool:
    if _is_by_product(series, results):
        return _is_resolved(series.fits.get("eta_error", []), LARGEST_ERROR_OF_BY_PRODUCT)
    return _is_resolved(series.effective_eta.eta_error, LARGEST_ERROR)


def omega_scan(series: Group, results: Results) -> bool:
    largest = LARGEST_ERROR_OF_BY_PRODUCT if _is_by_product(series, results) else LARGEST_ERROR
    return _is_resolved(series.omega_scan.eta_error, largest)


def _is_by_product(series: Group, results: Results) -> bool:
    """Whether these membranes also give an η by the joint fit, which is far more precise."""
    components = series.get("components", 1)
    return series.get("cutoff_shape") == "soft" and any(
        fit.components == components and fit.eta is not None for fit in results.exponents
    )
