"""Quenched disorder: the frozen and thermal parts of the height, and how they scale."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._containers import Group
from ._canvas import Ax, Data, Drawing, Names, one, several
from ._exponents import scsa_eta
from ._labels import departures, exact, sheet_title
from ._layers import MARKERS, Style
from ._scales import log_scale
from ._sheet import curves
from ._style import GUIDE, THEORY, colours, hollow, ink, key, points, shown_of

# The SCSA's η at strong disorder, from Le Doussal and Radzihovsky, arXiv:cond-mat/9208023.
DISORDERED_SCSA_ETA = 0.449
MOST_SERIES = 8


def spectra(
    sheet: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """The thermal and the frozen spectrum of one of the `sheets`, as the area times ⟨|h_q|²⟩.

    Panels: spectra (the main one), q4_spectra.
    """
    sheet = one(sheet, "sheets", "thermal_rms_height_nm")
    both = {
        "spectra": partial(_spectra, sheet, 0, r"$A\,\langle|h_q|^2\rangle$ (nm$^4$)"),
        "q4_spectra": partial(_spectra, sheet, 4, r"$q^4 A\,\langle|h_q|^2\rangle$"),
    }
    return Drawing(sheet_title(sheet), both, "spectra").draw(ax, panels, titles, legend, style)


def _spectra(sheet: Group, power: int, label: str, axes: Axes) -> None:
    """Draw both parts times q to the `power`."""
    for axis, table, style in curves(sheet, "waves"):
        along = f", along ${axis}$" if axis else ""
        frozen_style = hollow() if axis else hollow() | {"color": THEORY}
        for part, own_style in (("thermal", {}), ("frozen", frozen_style)):
            name = f"{part}_spectrum_nm4"
            # The frozen part may be 0, or below it by its noise.
            shown = table.where(table[name] > 0)
            if shown.row_count:
                factor = shown.q_per_nm**power
                curve = Group(g=factor * shown[name], g_error=factor * shown[f"{name}_error"])
                look = style | own_style | {"label": part + along}
                points(
                    axes, shown.q_per_nm, curve, "g", size=0.8, distrusted=sheet.distrusted, **look
                )
    axes.set(xlabel="$q$ (1/nm)", ylabel=label)
    log_scale(axes, "xy")


def disorder_scaling(
    series: Data | Sequence[Group],
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """The effective exponents of some or all series of `disorder_scaling`, and their disorder.

    An exponent is drawn at the geometric mean of f_eff over its two cutoffs.

    Panels: effective_disorder (the main one), eta, thermal_eta, disorder_exponent.
    """
    every = several(series, "disorder_scaling")
    four = {
        "effective_disorder": partial(_effective_disorder, every),
        "eta": partial(_eta, every, "eta", r"$\eta$ of the whole $G$"),
        "thermal_eta": partial(_eta, every, "thermal_eta", r"$\eta$ of the thermal part"),
        "disorder_exponent": partial(_disorder_exponent, every),
    }
    drawing = Drawing(
        "Membranes with random curvature", four, "effective_disorder", panel_height=2.6
    )
    return drawing.draw(ax, panels, titles, legend, style)


def _name(series: Group) -> str:
    return f"$K$ = {exact(series.young_modulus)}{departures(series)}"


def _styled(every: list[Group], axes: Axes) -> list[tuple[Group, Style]]:
    shown = shown_of(
        axes, sorted(every, key=lambda own: own.disorder), MOST_SERIES, "series", _name
    )
    looks = zip(shown, colours(len(shown)), MARKERS, strict=False)
    return [
        (own, {"color": colour, "marker": marker, "label": _name(own)})
        for own, colour, marker in looks
    ]


def _effective_disorder(every: list[Group], axes: Axes) -> None:
    for series, style in _styled(every, axes):
        sizes = series.sizes.where(series.sizes.effective_disorder > 0)
        points(axes, sizes.cutoff, sizes, "effective_disorder", linestyle="-", **style)
    axes.set(xlabel="cutoff $l$", ylabel=r"$f_\mathrm{eff}$, frozen over thermal")
    log_scale(axes, "xy")


def _exponents(every: list[Group], name: str, label: str, axes: Axes) -> None:
    for series, style in _styled(every, axes):
        disorder = series.sizes.effective_disorder
        is_known = (
            np.isfinite(series.steps.get(name, np.nan)) & (disorder[:-1] > 0) & (disorder[1:] > 0)
        )
        if is_known.any():
            middles = np.sqrt((disorder[:-1] * disorder[1:])[is_known])
            points(axes, middles, series.steps.where(is_known), name, **style)
    axes.set(xlabel=r"$f_\mathrm{eff}$", ylabel=label)
    log_scale(axes, "x")


def _eta(every: list[Group], name: str, label: str, axes: Axes) -> None:
    _exponents(every, name, label, axes)
    if all(series.components == 1 for series in every):
        for eta, kind, dashes in (
            (scsa_eta(1), "clean", ":"),
            (DISORDERED_SCSA_ETA, "disordered", "--"),
        ):
            axes.axhline(eta, color=GUIDE, linewidth=0.8, linestyle=dashes)
            key(axes, f"SCSA, {kind}: {eta:.3f}", color=GUIDE, linestyle=dashes)


def _disorder_exponent(every: list[Group], axes: Axes) -> None:
    _exponents(every, "disorder_exponent", r"$\varphi$, with which $f_\mathrm{eff}$ fades", axes)
    axes.axhline(0, color=ink(), linewidth=0.5)
