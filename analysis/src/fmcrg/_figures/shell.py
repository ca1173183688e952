"""One momentum shell: free energies, ratios and the flow."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._containers import Group, Table
from .style import DISPERSIONS, KAPPA, YOUNG, colours, exact, panels, points, spread_of, with_error


def _title(shell: Group) -> str:
    title = f"$(L, l, l') = ({shell.size}, {shell.cutoff}, {shell.inner_cutoff})$"
    return title + (", dumbbells" if shell.get("tracer_shape") == "dumbbell" else "")


def free_energy(shell: Group) -> Figure:
    """At the K nearest the fixed point, on a linear and on a logarithmic scale."""
    couplings = np.unique(shell.tracers.young_modulus)
    wanted = shell.fixed_point.young_modulus if shell.fixed_point else np.median(couplings)
    coupling = couplings[np.argmin(abs(couplings - wanted))]
    tracers = shell.tracers.where(shell.tracers.young_modulus == coupling)
    figure, (linear, logarithmic) = panels(1, 2, f"{_title(shell)}, $K$ = {exact(coupling)}")
    rows = spread_of(range(len(tracers.j)), 10)
    for row, colour in zip(rows, colours(len(rows)), strict=True):
        curve = Group({name: values[row] for name, values in tracers.curves.items()})
        amplitudes = np.linspace(0, 1, len(curve.fitted_curve))
        for axes in (linear, logarithmic):
            axes.plot(amplitudes[1:], curve.fitted_curve[1:], color=colour)
            style = {"color": colour, "markersize": 2, "label": f"$j = {tracers.j[row]}$"}
            points(axes, amplitudes, curve, "free_energy_curve", **style)
            axes.set(xlabel=r"$f_c / f_\mathrm{max}$", ylabel=r"$\tilde E / k_\mathrm{B}T$")
    linear.legend(ncols=2, title="lines: polynomial fits", title_fontsize=7.5)
    logarithmic.set_yscale("log", nonpositive="mask")
    return figure


def ratios(shell: Group) -> Figure:
    title = f"{_title(shell)}; at $k = 0$, the limits by paper (○) and extrapolate (□)"
    has_young = "young_ratio_error" in shell.tracers
    figure, both = panels(1, 1 + has_young, title if has_young else _title(shell))
    couplings = spread_of(np.unique(shell.tracers.young_modulus).tolist(), 5)
    unit = 2 * np.pi / shell.size
    labels = {
        "kappa_ratio": "$a(k)$ over its bare value",
        "young_ratio": "$b(k)$ over its bare value",
    }
    for axes, (name, label) in zip(both, labels.items(), strict=False):
        for coupling, colour in zip(couplings, colours(len(couplings)), strict=True):
            tracers = shell.tracers.where(shell.tracers.young_modulus == coupling)
            style = {"linestyle": ":", "label": f"$K$ = {exact(coupling)}"}
            points(axes, unit * tracers.j, tracers, name, color=colour, **style)
            for dispersion, (_, marker) in DISPERSIONS.items():
                if steps := shell[dispersion].couplings:
                    limit = steps.where(steps.young_modulus == coupling)
                    style = {"marker": marker, "markerfacecolor": "white"}
                    points(axes, 0 * limit.young_modulus, limit, name, color=colour, **style)
        axes.set(xlabel="$k$", ylabel=label)
    figure.legend(*both[0].get_legend_handles_labels(), loc="outside right center")
    return figure


def flow(shell: Group) -> Figure:
    figure, (kappa, young, crossing, step) = panels(2, 2, f"{_title(shell)}, $b = {shell.b:.3g}$")
    for dispersion, (colour, marker) in DISPERSIONS.items():
        data = shell[dispersion]
        if not data.couplings:
            continue
        _against_coupling(kappa, data, "kappa_ratio", colour, marker, label=dispersion)
        _against_coupling(young, data, "young_ratio", colour, marker)
        _against_coupling(crossing, data, "eta", colour, marker)
        _against_coupling(crossing, data, "eta_k", colour, marker, hollow=True)
        _against_coupling(step, data, "next_young_modulus", colour, marker)
        if point := data.fixed_point:
            star = {"marker": "*", "markersize": 10, "color": colour, "markeredgecolor": "black"}
            star |= {"markeredgewidth": 0.5, "zorder": 5, "xerr": point.young_modulus_error}
            label = rf"$\eta$ = {with_error(point, 'eta')}"
            points(crossing, point.young_modulus, point, "eta", label=label, **star)
            label = f"$K^*$ = {with_error(point, 'young_modulus')}\n"
            label += rf"$\omega$ = {with_error(point, 'omega')}"
            points(step, point.young_modulus, point, "young_modulus", label=label, **star)
    lowest = _fitted(shell.paper).young_modulus[0]
    step.axline((lowest, lowest), slope=1, color="grey", linewidth=0.7, linestyle=":")
    labels = (KAPPA, YOUNG, r"$\eta(K)$, filled; $\eta_K(K)$, hollow", "$K'$")
    for axes, label in zip((kappa, young, crossing, step), labels, strict=True):
        axes.set(xlabel="$K$", ylabel=label)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="lower right")
    return figure


def _fitted(flow: Group) -> Table:
    """The steps in the fit. Those decades away would squeeze these into a corner."""
    steps: Table = flow.couplings
    if flow.get("fitted_range") is None:
        return steps
    low, high = flow.fitted_range
    return steps.where((low <= steps.young_modulus) & (steps.young_modulus <= high))


def _against_coupling(
    axes: Axes,
    data: Group,
    name: str,
    colour: str,
    marker: str,
    *,
    label: str | None = None,
    hollow: bool = False,
) -> None:
    face = "white" if hollow else colour
    style = {"color": colour, "marker": marker, "markerfacecolor": face, "label": label}
    steps = _fitted(data)
    points(axes, steps.young_modulus, steps, name, **style)
    if curve := data.fitted_curve:
        axes.plot(curve.young_modulus, curve[name], "--" if hollow else "-", color=colour)
