"""The answer: effective exponents that meet in one η."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._containers import Group
from .style import MARKERS, panels, points, spread_of, told_apart, with_error

# For one height component, as cited in the paper, whose own two results are the last.
PUBLISHED = [
    (0.85, "functional RG"),
    (0.789, "screening, 2nd order"),
    (0.822, "Tröster, shells"),
    (0.7935, "Tröster, finite size"),
]
ANSWER = "#D55E00"
FAMILY_COLOURS = ["#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "black"]


def effective(fit: Group) -> Figure:
    """G on the left and K(M) on the right, back to back, so that long waves meet in the middle."""
    d, title = fit.components, "Effective exponents between cutoffs $l$ and about $2l$"
    figure, (left, right) = panels(1, 2, title + (f", for {d} components" if d > 1 else ""))
    screening = round(4 / (d + (16 - 2 * d + d * d) ** 0.5), 4)
    published = PUBLISHED if d == 1 else [(screening, "screening")]
    figure.set_figheight(4)
    right.sharey(left)
    couplings = spread_of(fit.couplings.tolist(), len(FAMILY_COLOURS))
    reach = 1.08 * fit.effective.x.max()
    sides = (
        (left, "green_eta", "height correlation $G$"),
        (right, "screening_eta", "modulus $K(M)$"),
    )
    for axes, name, source in sides:
        for rank, coupling in enumerate(couplings):
            pairs = fit.effective.where(fit.effective.coupling == coupling)
            # Families share their m/l, and their error bars would hide each other.
            x = pairs.x + 0.006 * reach * (rank - (len(couplings) - 1) / 2)
            style = {"color": FAMILY_COLOURS[rank], "marker": MARKERS[rank], "markersize": 3}
            label = f"coupling $u$ = {told_apart(coupling, fit.couplings, 2)}"
            # Many components can screen all of K(M) down into its noise.
            if f"{name}_error" in pairs:
                points(axes, x, pairs, name, label=label, elinewidth=0.5, capsize=0, **style)
        for value, _ in published:
            axes.axhline(value, color="0.45", linewidth=0.6, linestyle=":", zorder=0)
        _answer(axes, fit)
        axes.set(title=f"from the {source}", xlabel="$m/l$")
    left.set(xlim=(reach, 0), ylabel=r"effective $\eta$")
    right.set(xlim=(0, reach))
    right.tick_params(labelleft=False, right=False)
    margin = right.secondary_yaxis("right")
    labels = [f"{value} {source}" for value, source in published]
    margin.set_yticks([value for value, _ in published], labels, fontsize=7)
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def matching(matchings: list[Group], fits: list[Group]) -> Figure:
    figure, (axes,) = panels(1, 1, "Shell matching, between neighbouring cutoffs")
    figure.set_figheight(3.9)
    series = [(each, j) for each in matchings for j in np.unique(each.steps.j)]
    shown = spread_of(series, len(FAMILY_COLOURS))
    for (each, j), colour, marker in zip(shown, FAMILY_COLOURS, MARKERS, strict=False):
        steps = each.steps.where(each.steps.j == j)
        x = ((steps.smaller_cutoff + 0.5) * (steps.larger_cutoff + 0.5)) ** -0.5
        style = {"color": colour, "marker": marker}
        coupling = told_apart(each.coupling, (other.coupling for other in matchings), 2)
        label = f"$l' = {each.inner_cutoff}$, $j = {j}$, $u$ = {coupling}"
        points(axes, x, steps, "kappa_eta", markerfacecolor="white", **style)
        if "young_eta_error" in steps:
            points(axes, x, steps, "young_eta", **style)
        if each.eta is not None:
            label += rf": $\eta$ = {with_error(each, 'eta')}"
            points(axes, 0, each, "eta", color=colour, marker="*", markersize=7, clip_on=False)
        axes.plot([], [], marker, color=colour, label=label)
    for fit in fits:
        _answer(axes, fit)
    ylabel = "effective $\\eta$\nhollow: from $\\tilde\\kappa$; filled: from $\\tilde K$"
    axes.set(xlabel="$1/l$", ylabel=ylabel, xlim=(0, None))
    figure.legend(loc="outside lower center")
    return figure


def _answer(axes: Axes, fit: Group) -> None:
    if fit.eta is not None:
        span = (fit.eta - fit.eta_error, fit.eta + fit.eta_error)
        axes.axhspan(*span, color=ANSWER, alpha=0.25, linewidth=0, zorder=0)
        label = rf"joint fit: $\eta$ = {with_error(fit, 'eta')}"
        axes.axhline(fit.eta, color=ANSWER, linewidth=0.9, label=label, zorder=1)
