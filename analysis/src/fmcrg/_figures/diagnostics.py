"""One page that shows whether the sampling can be trusted."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._containers import Group
from .style import panels, spread_of

MOST_CURVES = 60
THIN: dict[str, Any] = {"linewidth": 0.6, "alpha": 0.5, "color": "#0072B2"}


def page(tasks: list[Group]) -> Figure:
    walks = spread_of([task for task in tasks if task.kind == "shell"], MOST_CURVES)
    figure, all_axes = panels(2 if walks else 1, 2, f"Diagnostics of {len(tasks)} tasks")
    if walks:
        _flatness(all_axes[0], walks)
        _modification_factor(all_axes[1], walks)
    _acceptance(all_axes[-2], tasks)
    independent = [task.sweeps / (2 * max(task.tau_int, 0.5)) for task in tasks]
    all_axes[-1].semilogy([task.tau_int for task in tasks], independent, "o", alpha=0.6)
    all_axes[-1].set(xlabel=r"$\tau_\mathrm{int}$ in sweeps", ylabel="independent samples")
    return figure


def _flatness(axes: Axes, walks: list[Group]) -> None:
    for walk in walks:
        share = walk.amplitudes / walk.amplitudes[-1]
        axes.plot(share, walk.histogram / walk.histogram.mean(), **THIN)
    axes.set(xlabel=r"$f_c / f_\mathrm{max}$", ylabel="visits over their mean")


def _modification_factor(axes: Axes, walks: list[Group]) -> None:
    for walk in walks:
        halvings, (end, last) = walk.ln_f_history[:-1], walk.ln_f_history[-1]
        axes.step(*halvings.T, where="post", **THIN)
        start = halvings[-1, 0]
        axes.plot([start, start, end], [halvings[-1, 1], 1 / start, last], **THIN)
    axes.set(xlabel="$t$, in trials per node", ylabel=r"Wang-Landau $\ln f$")
    axes.loglog()


def _acceptance(axes: Axes, tasks: list[Group]) -> None:
    if tuned := spread_of([task for task in tasks if "acceptance" in task], 12):
        axes.axhspan(0.3, 0.4, color="0.9", linewidth=0)
        for task in tuned:
            q = 2 * np.pi * np.hypot(*task.modes.T) / task.size
            axes.plot(q, task.acceptance, ".", markersize=2, rasterized=True)
        axes.set(xlabel="$|q|$", ylabel="Metropolis acceptance by mode")
    else:
        axes.plot([task.cutoff for task in tasks], [task.mean_acceptance for task in tasks], "o")
        axes.set(xlabel="cutoff $l$", ylabel="acceptance by task", ylim=(0, 1.05))
