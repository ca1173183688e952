"""Finite-size scaling of the free membrane's height."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._containers import Group, Table
from ._canvas import Ax, Data, Drawing, Names, one
from ._labels import departures, exact, fraction, told_apart, with_error
from ._layers import PALETTE, Style
from ._scales import log_scale
from ._style import DATA, GUIDE, THEORY, hollow, ink, line, points

PARAMETERS = ("eta", "delta", "alpha", "beta", "gamma")
FIT_COLOURS = [DATA, THEORY, *PALETTE[1:]]


def _title(series: Group) -> str:
    title = f"$K$ = {exact(series.young_modulus)}, $l/L$ = {fraction(series.cutoff_over_size)}"
    return title + departures(series)


def scaling(
    series: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """The mean square height of one of the `scaling` series against L, and its local exponent.

    Panels: mean_square_height (the main one), effective_eta.
    """
    series = one(series, "scaling", "effective_eta")
    both = {
        "mean_square_height": partial(_heights, series),
        "effective_eta": partial(_slopes, series),
    }
    title = f"Finite-size scaling, {_title(series)}"
    return Drawing(title, both, "mean_square_height").draw(ax, panels, titles, legend, style)


def _heights(series: Group, axes: Axes) -> None:
    points(axes, series.sizes.size, series.sizes, "mean_square_height", color=ink())
    _fits(series, "mean_square_height", axes)
    axes.set(xlabel="$L$", ylabel=r"$\langle(\Delta f)^2\rangle$")
    log_scale(axes, "xy")


def _slopes(series: Group, axes: Axes) -> None:
    pairs = series.effective_eta
    x = np.sqrt(pairs.smaller_size * pairs.larger_size)
    points(axes, x, pairs, "eta", color=ink())
    _fits(series, "effective_eta", axes)
    axes.set(xlabel="$L$", ylabel=r"effective $\eta$ between sizes")
    log_scale(axes, "x")


def _fits(series: Group, name: str, axes: Axes) -> None:
    """Draw the fitted curve `name` for each ω that was fitted."""
    for row in range(series.fitted_curve.row_count):
        curve = series.fitted_curve.row(row)
        eta = with_error(series.fits.where(series.fits.omega == curve.omega).row(0), "eta")
        label = rf"$\omega$ = {told_apart(curve.omega, series.fits.omega, 3)}: $\eta$ = {eta}"
        colour = FIT_COLOURS[row % len(FIT_COLOURS)]
        dashes = "--" if row % 2 else "-"
        line(axes, curve.size, curve[name], label=label, color=colour, linestyle=dashes)


def omega_scan(
    series: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """The parameters of the finite-size fit of one of the `scaling` series, against its ω.

    Panels: eta (the main one), delta, alpha, beta, gamma, goodness.
    """
    series = one(series, "scaling", "omega_scan")
    scan = series.omega_scan
    if not np.isfinite(scan.eta).any():
        raise ValueError("nothing to draw: no fit of `omega_scan` has a result")
    six = {name: partial(_parameter, scan, name) for name in PARAMETERS}
    six["goodness"] = partial(_goodness, scan)
    title = rf"The finite-size fit against $\omega$, {_title(series)}"
    return Drawing(title, six, "eta", panel_height=2.3).draw(ax, panels, titles, legend, style)


def _parameter(scan: Table, name: str, axes: Axes) -> None:
    points(axes, scan.omega, scan, name, size=0.7)
    if name in ("delta", "beta"):
        axes.axhline(0, color=ink(), linewidth=0.5)
    _against_omega(scan, rf"$\{name}$", axes)


def _goodness(scan: Table, axes: Axes) -> None:
    measures = Group(reduced=scan.chi_squared / scan.degrees_of_freedom, q=scan.q)
    points(axes, scan.omega, measures, "reduced", size=0.7, color=PALETTE[1], label=r"$\chi^2$/dof")
    square = {"color": THEORY, "marker": "s", "label": "$Q$, the chance of a worse fit", **hollow()}
    points(axes, scan.omega, measures, "q", size=0.7, **square)
    _against_omega(scan, "goodness of fit", axes)


def _against_omega(scan: Table, label: str, axes: Axes) -> None:
    """Label a panel of the scan, and shade the values of ω at which the fit is singular."""
    half_step = (scan.omega[1] - scan.omega[0]) / 2
    band: Style = {
        "color": GUIDE,
        "alpha": 0.25,
        "label": r"singular: a correction mimics $\delta$",
    }
    for omega in scan.omega[scan.singular]:
        axes.axvspan(omega - half_step, omega + half_step, linewidth=0, **band)
    axes.set(xlabel=r"$\omega$", ylabel=label)
