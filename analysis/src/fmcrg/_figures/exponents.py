"""The answer: effective exponents that meet in one η."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter, ScalarFormatter

from .._containers import Group
from .style import MARKERS, colours, panels, points, spread_of, with_error

# For one height component, as cited in the paper, whose own two results are the last.
PUBLISHED = [
    (0.85, "functional RG"),
    (0.78922, "screening, 2nd order"),
    (0.822, "Tröster, shells"),
    (0.7935, "Tröster, finite size"),
]
ANSWER = "#D55E00"
MOST_FAMILIES = 6


def effective(fit: Group) -> Figure:
    """All of the data, and a close-up of the long waves beside the published values."""
    title = r"Effective exponents of the free membrane, between cutoffs $l$ and about $2l$"
    figure, (whole, close) = panels(1, 2, title)
    figure.set_figheight(3.9)
    couplings = spread_of(fit.couplings.tolist(), MOST_FAMILIES)
    handles = []
    for coupling, colour, marker in zip(couplings, colours(len(couplings)), MARKERS, strict=False):
        pairs = fit.effective.where(fit.effective.coupling == coupling)
        style: dict[str, Any] = {"color": colour, "marker": marker, "markeredgewidth": 0.8}
        for axes in (whole, close):
            points(axes, pairs.x, pairs, "green_eta", markerfacecolor="white", **style)
            points(axes, pairs.x, pairs, "screening_eta", **style)
        handles.append(Line2D([], [], linestyle="none", label=f"$u = {coupling:.2g}$", **style))
    for face, label in (("white", "from $G$"), ("grey", "from $K(M)$")):
        style = {"color": "grey", "marker": "o", "markerfacecolor": face, "linestyle": "none"}
        handles.append(Line2D([], [], label=label, **style))

    whole.set(xlabel="$m/l$", ylabel=r"effective $\eta$", xlim=(0, None))
    _log_axis(close, [0.01, 0.02, 0.05, 0.1, 0.2])
    close.set(xlabel="$m/l$", ylim=(0.755, 0.86))
    if fit.eta is not None:
        _answer(whole, fit)
        handles.append(_answer(close, fit))
    _published(close)
    figure.legend(handles=handles, loc="outside lower center", ncols=min(len(handles), 6))
    return figure


def matching(matchings: list[Group], fits: list[Group]) -> Figure:
    figure, (axes,) = panels(1, 1, "Shell matching, between neighbouring cutoffs")
    figure.set_figheight(3.9)
    series = [(each, j) for each in matchings for j in np.unique(each.steps.j)]
    shown = spread_of(series, MOST_FAMILIES)
    for (each, j), colour, marker in zip(shown, colours(len(shown)), MARKERS, strict=False):
        steps = each.steps.where(each.steps.j == j)
        x = ((steps.smaller_cutoff + 0.5) * (steps.larger_cutoff + 0.5)) ** -0.5
        style = {"color": colour, "marker": marker}
        label = f"$l' = {each.inner_cutoff}$, $j = {j}$, $u = {each.coupling:.2g}$"
        points(axes, x, steps, "kappa_eta", markerfacecolor="white", **style)
        if "young_eta_error" in steps:
            points(axes, x, steps, "young_eta", **style)
        if each.eta is not None:
            label += rf": $\eta$ = {with_error(each, 'eta')}"
            points(axes, 0, each, "eta", color=colour, marker="*", markersize=9, clip_on=False)
        axes.plot([], [], linestyle="none", label=label, **style)
    for fit in fits:
        if fit.eta is not None:
            _answer(axes, fit)
    ylabel = "effective $\\eta$\nhollow: from $\\tilde\\kappa$; filled: from $\\tilde K$"
    axes.set(xlabel="$1/l$", ylabel=ylabel, xlim=(0, None))
    figure.legend(loc="outside lower center")
    return figure


def _answer(axes: Axes, fit: Group) -> Line2D:
    span = (fit.eta - fit.eta_error, fit.eta + fit.eta_error)
    axes.axhspan(*span, color=ANSWER, alpha=0.25, linewidth=0)
    label = rf"joint fit: $\eta$ = {with_error(fit, 'eta')}"
    return axes.axhline(fit.eta, color=ANSWER, linewidth=0.9, label=label, zorder=1)


def _published(axes: Axes) -> None:
    for value, _ in PUBLISHED:
        axes.axhline(value, color="0.45", linewidth=0.6, linestyle=":", zorder=0)
    margin = axes.secondary_yaxis("right")
    labels = [f"{value:.3g} {source}" for value, source in PUBLISHED]
    margin.set_yticks([value for value, _ in PUBLISHED], labels, fontsize=7)
    axes.tick_params(right=False)


def _log_axis(axes: Axes, ticks: list[float]) -> None:
    """Logarithmic in x, with plain numbers at those of the `ticks` that are in view."""
    axes.set_xscale("log")
    left, right = axes.get_xlim()
    axes.set_xticks([tick for tick in ticks if left <= tick <= right])
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.xaxis.set_minor_formatter(NullFormatter())
