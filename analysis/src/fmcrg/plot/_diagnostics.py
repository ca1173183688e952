"""One page that shows whether the sampling can be trusted."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._containers import Group, table_of
from ._canvas import Ax, Data, Drawing, Names, Panel, several
from ._scales import log_scale, log_scale_if_wide
from ._style import DATA, GUIDE, THEORY, colours, line, points, shown_of

MOST_CURVES, MOST_ACCEPTANCES = 60, 12
THIN: dict[str, Any] = {"linewidth": 0.6, "alpha": 0.5, "color": DATA}
WANTED_ACCEPTANCE = (0.3, 0.4)


def diagnostics(
    tasks: Data | Sequence[Group],
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """How well some or all `tasks` have sampled.

    Panels: histogram and ln_f if there are tracers, acceptance, tau_int (the main one).
    """
    members = several(tasks, "tasks")
    parts: dict[str, Panel] = {}
    if walks := [task for task in members if "histogram" in task]:
        parts = {"histogram": partial(_flatness, walks), "ln_f": partial(_ln_f, walks)}
    parts |= {"acceptance": partial(_acceptance, members), "tau_int": partial(_samples, members)}
    title = "Diagnostics of 1 task" if len(members) == 1 else f"Diagnostics of {len(members)} tasks"
    drawing = Drawing(title, parts, "tau_int", panel_height=2.6)
    return drawing.draw(ax, panels, titles, legend, style)


def _style_of(walk: Group) -> dict[str, Any]:
    if walk.get("distrusted"):
        return THIN | {"color": THEORY, "linestyle": "--", "label": "a distrusted tracer's walk"}
    return THIN | {"label": "a tracer's walk"}


def _flatness(walks: list[Group], axes: Axes) -> None:
    for walk in shown_of(axes, walks, MOST_CURVES, "walks"):
        share = walk.amplitudes / walk.amplitudes[-1]
        line(axes, share, walk.histogram / walk.histogram.mean(), **_style_of(walk))
    axes.set(xlabel=r"amplitude $f/f_\mathrm{max}$", ylabel="visits over their mean")


def _ln_f(walks: list[Group], axes: Axes) -> None:
    for walk in shown_of(axes, walks, MOST_CURVES, "walks"):
        # The increment is halved step by step, and from the last halving on it is 1/t.
        times, increments = walk.ln_f_history.T
        line(axes, times[:-1], increments[:-1], drawstyle="steps-post", **_style_of(walk))
        switch, end = times[-2:]
        tail = [increments[-2], 1 / switch, increments[-1]]
        line(axes, [switch, switch, end], tail, **_style_of(walk))
    axes.set(xlabel="$t$, in trials per node", ylabel="Wang-Landau increment")
    log_scale(axes, "xy")


def _acceptance(tasks: list[Group], axes: Axes) -> None:
    """Draw the acceptance of each mode, or that of each task if none has Metropolis moves."""
    if tuned := [task for task in tasks if "acceptance" in task]:
        tuned = shown_of(axes, tuned, MOST_ACCEPTANCES, "acceptances")
        label = "the acceptance that tuning aims for"
        axes.axhspan(*WANTED_ACCEPTANCE, color=GUIDE, alpha=0.2, linewidth=0, label=label)
        for task, colour in zip(tuned, colours(len(tuned)), strict=True):
            q = 2 * np.pi * np.hypot(*task.modes.T) / task.size
            dots = {"marker": ".", "linestyle": "none", "markersize": 2, "rasterized": True}
            line(axes, q, task.acceptance, color=colour, **dots)
        axes.set(xlabel="$|q|$; a colour for each task", ylabel="Metropolis acceptance")
    else:
        table = table_of(tasks)
        points(axes, table.cutoff, table, "mean_acceptance")
        axes.set(xlabel="cutoff $l$", ylabel="acceptance of each task", ylim=(0, 1.05))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))


def _samples(tasks: list[Group], axes: Axes) -> None:
    table = table_of(tasks)
    # Independent samples have τ_int = ½, and only noise gives less.
    table["samples"] = table.sweeps / (2 * np.maximum(table.tau_int, 0.5))
    points(axes, table.tau_int, table, "samples")
    axes.set(xlabel=r"$\tau_\mathrm{int}$ in sweeps", ylabel="independent samples of a task")
    log_scale_if_wide(axes, "x", table.tau_int)
    log_scale(axes, "y")
