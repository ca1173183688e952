"""One momentum shell: free energies, ratios and the flow."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._containers import Group, Table
from ._canvas import Ax, Data, Drawing, Names, one
from ._labels import exact, with_error
from ._scales import log_scale
from ._style import DISPERSIONS, GUIDE, Look, colours, hollow, ink, key, line, points, shown_of

RATIOS = {"kappa_ratio": r"$\tilde\kappa(k)$", "young_ratio": r"$\tilde K(k)/K$"}
# A flow over a wider range of K is drawn against its logarithm.
WIDEST_LINEAR_RANGE = 15
# Between steps with a larger relative error in K′, a fit swings as their noise takes it.
NOISIEST_STEP = 0.1
MOST_TRACERS, MOST_COUPLINGS = 10, 5


def _title(shell: Group) -> str:
    title = f"$L$ = {shell.size}, $l$ = {shell.cutoff}, $l'$ = {shell.inner_cutoff}"
    return title + (", dumbbells" if shell.get("tracer_shape") == "dumbbell" else "")


def free_energy(
    shell: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    young_modulus: float | None = None,
    **style: Any,
) -> Ax:
    """E(f) of the tracers of one of the `shells`, at the K nearest `young_modulus` or else K*.

    Panels: linear (the main one), logarithmic.
    """
    shell = one(shell, "shells", "tracers")
    couplings = np.unique(shell.tracers.young_modulus)
    default = shell.fixed_point.young_modulus if shell.fixed_point else np.median(couplings)
    coupling = couplings[np.argmin(abs(couplings - (young_modulus or default)))]
    tracers = shell.tracers.where(shell.tracers.young_modulus == coupling)
    both = {
        "linear": partial(_energies, tracers, False),
        "logarithmic": partial(_energies, tracers, True),
    }
    title = f"{_title(shell)}, $K$ = {exact(coupling)}"
    return Drawing(title, both, "linear").draw(ax, panels, titles, legend, style)


def _energies(tracers: Table, is_logarithmic: bool, axes: Axes) -> None:
    every = [tracers.row(index) for index in range(tracers.row_count)]
    chosen = shown_of(axes, every, MOST_TRACERS, "values of $j$", lambda tracer: str(tracer.j))
    for tracer, colour in zip(chosen, colours(len(chosen)), strict=True):
        energies, errors = tracer.free_energy_curve, tracer.free_energy_curve_error
        shown = energies > (0 if is_logarithmic else -np.inf)
        x = np.linspace(0, 1, len(energies))[shown]
        curve = Group(e=energies[shown], e_error=errors[shown])
        style = {"color": colour, "label": f"$j$ = {tracer.j}", "size": 0.55}
        points(axes, x, curve, "e", distrusted=tracer.get("distrusted", False), **style)
        line(axes, x, tracer.fitted_curve[shown], color=colour)
    key(axes, "polynomial fit", linestyle="-")
    axes.set(xlabel=r"amplitude $f/f_\mathrm{max}$", ylabel=r"free energy $E/k_\mathrm{B}T$")
    if is_logarithmic:
        log_scale(axes, "y")


def ratios(
    shell: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """The coarse-grained rigidity and modulus of one of the `shells` against k, and their limits.

    Panels: kappa_ratio (the main one) and, unless the tracers are dumbbells, young_ratio.
    """
    shell = one(shell, "shells", "tracers")
    names = [name for name in RATIOS if np.isfinite(shell.tracers[name]).any()]
    both = {name: partial(_ratio, shell, name) for name in names}
    return Drawing(_title(shell), both, "kappa_ratio").draw(ax, panels, titles, legend, style)


def _ratio(shell: Group, name: str, axes: Axes) -> None:
    every = np.unique(shell.tracers.young_modulus).tolist()
    couplings = shown_of(axes, every, MOST_COUPLINGS, "values of $K$", exact)
    for coupling, colour in zip(couplings, colours(len(couplings)), strict=True):
        tracers = shell.tracers.where(shell.tracers.young_modulus == coupling)
        k = 2 * np.pi / shell.size * tracers.j
        points(axes, k, tracers, name, color=colour, label=f"$K$ = {exact(coupling)}")
        line(axes, k, tracers[name], color=colour, linestyle=":")
        for dispersion, look in DISPERSIONS.items():
            if steps := shell[dispersion].couplings:
                limit = steps.where(steps.young_modulus == coupling)
                points(axes, 0, limit, name, color=colour, marker=look.marker, **hollow())
                key(axes, f"at $k = 0$: {look.label}", marker=look.marker, **hollow())
    axes.set(xlabel="wave number $k$", ylabel=RATIOS[name])


def flow(
    shell: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """The RG step of one of the `shells` against K, and its fixed point, by both dispersion fits.

    Each curve keeps to the K that were fitted, and ends at the last step that is precise to 10 %.
    Panels: kappa_ratio, young_ratio, eta (the main one), next_young_modulus.
    """
    shell = one(shell, "shells", "paper")
    if not shell.paper.couplings:
        raise ValueError("nothing to draw: this shell has no `couplings`")
    labels = {
        "kappa_ratio": r"$\tilde\kappa$",
        "young_ratio": r"$\tilde K/K$",
        "eta": r"$\eta(K)$ and $\eta_K(K)$",
        "next_young_modulus": "$K'$",
    }
    four = {name: partial(_flow, shell, name, labels[name]) for name in labels}
    title = f"{_title(shell)}, thickness $b$ = {shell.b:.3g}"
    return Drawing(title, four, "eta", panel_height=2.5).draw(ax, panels, titles, legend, style)


def _flow(shell: Group, name: str, label: str, axes: Axes) -> None:
    for dispersion, look in DISPERSIONS.items():
        if (fitted := shell[dispersion]).couplings:
            _against_coupling(axes, fitted, name, look, label=_with_fixed_point(fitted, look))
            if name == "eta":
                _against_coupling(axes, fitted, "eta_k", look, "--", **hollow())
            if fitted.fixed_point and name in ("eta", "next_young_modulus"):
                _star(axes, fitted, "eta" if name == "eta" else "young_modulus", look)
    couplings = _fitted(shell.paper).young_modulus
    is_wide = couplings[-1] > WIDEST_LINEAR_RANGE * couplings[0]
    if name == "eta":
        key(axes, r"$\eta_K$", marker="o", linestyle="--", **hollow())
    if name == "next_young_modulus":
        # The diagonal is clipped to the range of the data, which can be far flatter.
        style = {"color": GUIDE, "linestyle": ":", "label": "$K' = K$", "scaley": False}
        if is_wide:
            log_scale(axes, "y")
        axes.set_ylim(axes.get_ylim())
        line(axes, couplings, couplings, **style)
    if is_wide:
        log_scale(axes, "x")
    axes.set(xlabel="$K$", ylabel=label)


def _with_fixed_point(flow: Group, look: Look) -> str:
    """The label of one dispersion fit, with a line for each number of its fixed point."""
    if not (point := flow.fixed_point):
        return look.label
    symbols = {"young_modulus": "K^*", "eta": r"\eta", "omega": r"\omega"}
    lines = [f"${symbol}$ = {with_error(point, name)}" for name, symbol in symbols.items()]
    if flow.get("distrusted"):
        lines.append("(distrusted)")
    return "\n".join([look.label, *lines])


def _star(axes: Axes, flow: Group, name: str, look: Look) -> None:
    point = flow.fixed_point
    style = {"marker": "*", "size": 3, "markeredgecolor": ink(), "markeredgewidth": 0.5}
    style |= {"color": look.colour, "zorder": 5, "distrusted": flow.get("distrusted", False)}
    points(axes, point.young_modulus, point, name, xerr=point.young_modulus_error, **style)
    key(axes, "fixed point", marker="*", markersize=9, markeredgewidth=0.5, **hollow())


def _fitted(flow: Group) -> Table:
    """The steps that were fitted. Others may lie decades away, and squeeze these into a corner."""
    steps: Table = flow.couplings
    if flow.get("fitted_range") is None:
        return steps
    low, high = flow.fitted_range
    return steps.where((low <= steps.young_modulus) & (steps.young_modulus <= high))


def _against_coupling(
    axes: Axes, flow: Group, name: str, look: Look, dashes: str = "-", **style: Any
) -> None:
    steps = _fitted(flow)
    points(axes, steps.young_modulus, steps, name, color=look.colour, marker=look.marker, **style)
    if curve := flow.fitted_curve:
        low, high = _determined_range(steps, flow.fixed_point)
        # Rounding must not cut off the curve's last point.
        curve = curve.where((low <= curve.young_modulus) & (curve.young_modulus <= high * 1.000001))
        line(axes, curve.young_modulus, curve[name], color=look.colour, linestyle=dashes)


def _determined_range(steps: Table, fixed_point: Group | None) -> tuple[float, float]:
    """The range of K that holds all precise steps, and the two steps around the fixed point."""
    couplings = steps.young_modulus
    kept = couplings[steps.next_young_modulus_error <= NOISIEST_STEP * steps.next_young_modulus]
    if fixed_point:
        above = max(1, int(np.searchsorted(couplings, fixed_point.young_modulus)))
        kept = np.append(kept, couplings[above - 1 : above + 1])
    return kept.min(initial=np.inf), kept.max(initial=0)
