"""The answer: effective exponents that meet in one η."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._containers import Group
from .._results import Results
from ._canvas import Ax, Data, Drawing, Names, one, several
from ._labels import told_apart, with_error
from ._layers import MARKERS, PALETTE, Style
from ._published import ETAS, SCSA
from ._style import GUIDE, THEORY, hollow, key, line, points, shown_of

DASHES = [":", "--", "-.", (0, (8, 3))]
SOURCES = {"green": "$G$", "screening": "$K(M)$"}
# An error bar may leave its panel if it is longer than so many times the median one.
LONGEST_ERROR_BAR = 3


def scsa_eta(components: int) -> float:
    """η in the self-consistent screening approximation (SCSA)."""
    return float(4 / (components + (16 - 2 * components + components**2) ** 0.5))


def exponents(
    fit: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """Effective η against m/l for one of the `exponents`, with the joint fit and published values.

    Each band of modes has its own fitted curve, since the box affects the lowest ones.
    Panels: green (the main one), screening.
    """
    fit = one(fit, "exponents", "effective")
    title = "Effective exponents, between cutoffs $l$ and about $2l$"
    if fit.get("method") == "derivatives":
        title = r"Effective exponents, from the derivatives by $\ln{l}$"
    if fit.components > 1:
        title += f", for {fit.components} components"
    both = {source: partial(_effective, fit, source) for source in SOURCES}
    return Drawing(title, both, "green", panel_height=3.2).draw(ax, panels, titles, legend, style)


def _effective(fit: Group, source: str, axes: Axes) -> None:
    name_of = partial(told_apart, others=fit.couplings, digits=2)
    couplings = shown_of(axes, fit.couplings.tolist(), len(PALETTE), "values of $u$", name_of)
    for rank, coupling in enumerate(couplings):
        pairs = fit.effective.where(fit.effective.coupling == coupling)
        label = f"coupling $u$ = {name_of(coupling)}"
        style: Style = {"color": PALETTE[rank], "marker": MARKERS[rank], "label": label}
        points(axes, pairs.x, pairs, f"{source}_eta", size=0.85, elinewidth=0.5, **style)
        _fitted_curves(fit, coupling, source, PALETTE[rank], axes)
    published = ETAS if fit.components == 1 else {SCSA: round(scsa_eta(fit.components), 4)}
    for (name, value), dashes in zip(published.items(), DASHES, strict=False):
        style = {"color": GUIDE, "linewidth": 0.7, "linestyle": dashes, "zorder": 0}
        axes.axhline(value, label=f"{value}: {name}", **style)
    _answer(axes, fit)
    axes.set(xlabel="$m/l$", ylabel=rf"effective $\eta$ from {SOURCES[source]}")
    axes.set(xlim=(0, 1.08 * fit.effective.x.max()), ylim=_range(fit, list(published.values())))


def _fitted_curves(fit: Group, coupling: float, source: str, colour: str, axes: Axes) -> None:
    """Draw the fitted curve of each band at one coupling. Files of earlier releases have none."""
    if curves := fit.get("fitted_curve"):
        for row in np.flatnonzero((curves.coupling == coupling) & (curves.observable == source)):
            curve = curves.row(int(row))
            line(axes, curve.x, curve.eta, color=colour, linewidth=0.6, alpha=0.7)
        key(axes, "one fit, for each band of $m$", linestyle="-", linewidth=0.6)


def _range(fit: Group, published: list[float]) -> tuple[float, float]:
    """The range of η that both panels show."""
    ends = list(published)
    if fit.eta is not None:
        ends.append(fit.eta)
    for source in SOURCES:
        etas, errors = fit.effective[f"{source}_eta"], fit.effective[f"{source}_eta_error"]
        # Many components can screen all of K(M) down into its noise.
        if np.isfinite(etas).any():
            errors = np.minimum(errors, LONGEST_ERROR_BAR * np.nanmedian(errors))
            ends += [np.nanmin(etas - errors), np.nanmax(etas + errors)]
    margin = 0.05 * (max(ends) - min(ends))
    return min(ends) - margin, max(ends) + margin


def shell_matching(
    matchings: Data | Sequence[Group],
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """The steps of some or all of `shell_matching` against 1/l. `Results` add their joint fit.

    Panel: steps.
    """
    fits = matchings.exponents if isinstance(matchings, Results) else []
    steps = partial(_steps, several(matchings, "shell_matching"), fits)
    title = "Shell matching, between neighbouring cutoffs"
    return Drawing(title, {"steps": steps}, "steps").draw(ax, panels, titles, legend, style)


def _steps(matchings: list[Group], fits: list[Group], axes: Axes) -> None:
    series = {}
    for each in matchings:
        coupling = told_apart(each.coupling, (other.coupling for other in matchings), 2)
        for j in np.unique(each.steps.j):
            series[f"$l'$ = {each.inner_cutoff}, $j$ = {j}, $u$ = {coupling}"] = (each, j)
    for rank, label in enumerate(shown_of(axes, list(series), len(PALETTE), "series", str)):
        each, j = series[label]
        steps = each.steps.where(each.steps.j == j)
        # A step lies at the geometric mean of its two cutoffs, each of which acts as l + ½.
        x = ((steps.smaller_cutoff + 0.5) * (steps.larger_cutoff + 0.5)) ** -0.5
        style: Style = {"color": PALETTE[rank], "marker": MARKERS[rank]}
        points(axes, x, steps, "kappa_eta", label=label, **hollow(), **style)
        points(axes, x, steps, "young_eta", **style)
        if each.eta is not None:
            star: Style = {"color": PALETTE[rank], "marker": "*", "size": 2}
            limit = rf"limit: $\eta$ = {with_error(each, 'eta')}"
            points(axes, 0, each, "eta", label=limit, **star)
    key(axes, r"hollow: from $\tilde\kappa$", marker="o", **hollow())
    key(axes, r"filled: from $\tilde K$", marker="o")
    for fit in fits:
        if fit.components == 1:
            _answer(axes, fit)
    axes.set(xlabel="$1/l$", ylabel=r"effective $\eta$")
    axes.update_datalim([(0, 0)], updatey=False)


def _answer(axes: Axes, fit: Group) -> None:
    """Draw the η of a joint fit as a line, within a band of its error."""
    if fit.eta is not None:
        label = rf"joint fit: $\eta$ = {with_error(fit, 'eta')}"
        if _has_failed_a_check(fit):
            label += "\n(distrusted: a check failed)"
        span = (fit.eta - fit.eta_error, fit.eta + fit.eta_error)
        axes.axhspan(*span, color=THEORY, alpha=0.3, linewidth=0, zorder=0, label=label)
        axes.axhline(fit.eta, color=THEORY, linewidth=0.9, zorder=1)


def _has_failed_a_check(fit: Group) -> bool:
    return any(check.passed is False for check in fit.checks if isinstance(check, Group))
