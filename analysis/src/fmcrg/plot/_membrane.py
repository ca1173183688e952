"""The free membrane: G(q) and a height map."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from numpy.typing import NDArray

from .._containers import Group
from .._results import Results
from ._canvas import Ax, Data, Drawing, Names, several
from ._exponents import scsa_eta
from ._labels import departures, exact, sheet_title
from ._layers import MARKERS, Style
from ._scales import log_scale
from ._style import GUIDE, THEORY, colours, hollow, key, line, points, shown_of

MOST_SERIES = 8
# The harmonic law runs on beyond the data by this factor.
OVERHANG = 1.2
# The slope of η starts at this share of the first point, so that it covers none.
SLOPE_LEVEL = 0.6
# A height map has this many pixels a side for each unit of its cutoff, and at least so many.
PIXELS_PER_CUTOFF, FEWEST_PIXELS = 4, 128
# A longer strip is not drawn to scale, since it would be a mere line.
LARGEST_TRUE_ELONGATION = 4


def _name(system: Group) -> str:
    name = f"$L$ = {system.size}, $l$ = {system.cutoff}, $K$ = {exact(system.young_modulus)}"
    return name + departures(system)


def green(
    membranes: Data | Sequence[Group],
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """G(q) of some or all `membranes`, beside the harmonic law and the slope that η gives.

    That η is the joint fit's if `Results` have one, or else the SCSA's. Of more than eight
    membranes, those that differ in size and cutoff alone share a colour. If there are more
    colours than that, the legend says which are left out. Hollow markers show a frozen part.

    Panels: green (the main one), q4_green.
    """
    fits = membranes.exponents if isinstance(membranes, Results) else []
    every = several(membranes, "membranes")[::-1]
    both = {
        "green": partial(_correlation, every, fits, -4, r"$G(q) = \langle|f(q)|^2\rangle / L^2$"),
        "q4_green": partial(_correlation, every, fits, 0, "$q^4 G(q)$"),
    }
    title = "The height correlation function, along the axes"
    return Drawing(title, both, "green").draw(ax, panels, titles, legend, style)


def _wave_numbers(membrane: Group) -> np.ndarray:
    return np.asarray(2 * np.pi * membrane.green.m / membrane.size)


def _series(membranes: list[Group]) -> dict[str, list[Group]]:
    """The membranes that share each label. If there are few, each has its own."""
    if len(membranes) <= MOST_SERIES:
        return {_name(membrane): [membrane] for membrane in membranes}
    families: dict[str, list[Group]] = {}
    for membrane in membranes:
        name = f"$K$ = {exact(membrane.young_modulus)}{departures(membrane)}"
        families.setdefault(name, []).append(membrane)
    series = {}
    for name, members in families.items():
        if len(members) == 1:
            label = _name(members[0])
        else:
            cutoffs = [member.cutoff for member in members]
            label = f"{name}: {len(members)} sizes, $l$ = {min(cutoffs)} to {max(cutoffs)}"
        series[label] = members
    return series


def _correlation(every: list[Group], fits: list[Group], power: int, label: str, axes: Axes) -> None:
    """Draw q⁴G(q) times q to the `power`."""
    series = _series(every)
    names = shown_of(axes, list(series), MOST_SERIES, "series", str)
    for name, colour, marker in zip(names, colours(len(names)), MARKERS, strict=False):
        for rank, membrane in enumerate(series[name]):
            q, table = _wave_numbers(membrane), membrane.green
            curve = Group(g=table.q4_green * q**power, g_error=table.q4_green_error * q**power)
            style: Style = {"color": colour, "marker": marker, "label": None if rank else name}
            doubt = membrane.get("distrusted", False)
            points(axes, q, curve, "g", size=0.7, distrusted=doubt, **style)
            if membrane.get("disorder"):
                _frozen_part(axes, membrane, power, style | hollow() | {"label": None})
    shown = [membrane for name in names for membrane in series[name]]
    every_q = np.concatenate([_wave_numbers(membrane) for membrane in shown])
    ends = np.array([every_q.min() / OVERHANG, every_q.max() * OVERHANG])
    line(axes, ends, ends**power, color=GUIDE, linestyle=":", label="harmonic: $G = q^{-4}$")
    if clean := [membrane for membrane in shown if not membrane.get("disorder")]:
        _slope(axes, max(clean, key=lambda membrane: membrane.cutoff), fits, power)
    axes.set(xlabel="$q$", ylabel=label)
    log_scale(axes, "xy")


def _frozen_part(axes: Axes, membrane: Group, power: int, style: Style) -> None:
    q, table = _wave_numbers(membrane), membrane.green
    values, errors = table.frozen_q4_green * q**power, table.frozen_q4_green_error * q**power
    # Noise can take it below 0, for which logarithmic axes have no place.
    shown = values > 0
    curve, doubt = Group(g=values[shown], g_error=errors[shown]), membrane.distrusted
    points(axes, q[shown], curve, "g", size=0.7, distrusted=doubt, **style)
    key(axes, "the frozen part", marker="o", **hollow())


def _slope(axes: Axes, membrane: Group, fits: list[Group], power: int) -> None:
    """Draw the slope that η gives, along the longer waves of this membrane and just below them."""
    components = membrane.get("components", 1)
    etas = [(fit.eta, "joint fit") for fit in fits if fit.components == components and fit.eta]
    eta, source = etas[0] if etas else (scsa_eta(components), "SCSA")
    q = _wave_numbers(membrane)
    ends = np.array([q[0], max(2 * q[0], q[-1] / 3)])
    heights = SLOPE_LEVEL * abs(membrane.green.q4_green[0]) * (ends / q[0]) ** eta * ends**power
    label = rf"$G \propto q^{{\eta - 4}}$, $\eta$ = {eta:.3f} ({source})"
    line(axes, ends, heights, color=THEORY, linestyle="--", label=label)


def height_map(
    task: Data,
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """The last configuration of one of the `tasks`; of `Results`, that with the largest cutoff.

    Panel: heights. Keywords go to `Axes.imshow`; `color` is that of the crests.
    """
    free = [candidate for candidate in several(task, "tasks") if "snapshot" in candidate]
    if not free:
        raise ValueError("nothing to draw: only the task of a membrane or sheet has a `snapshot`")
    task = max(free, key=lambda candidate: candidate.cutoff)
    title = sheet_title(task) if task.kind == "sheet" else _name(task)
    panel = partial(_heights, task, style)
    drawing = Drawing(title, {"heights": panel}, "heights", panel_height=3.4)
    return drawing.draw(ax, panels, titles, legend, {})


def _real_space(task: Group) -> NDArray[np.float64]:
    """The heights f(x) on a grid, from the amplitudes f(q) of the first component of a snapshot."""
    side = max(PIXELS_PER_CUTOFF * task.cutoff, FEWEST_PIXELS)
    amplitudes = np.zeros((side, side), dtype=complex)
    amplitudes[task.modes[:, 1], task.modes[:, 0]] = task.snapshot[:, 0] + 1j * task.snapshot[:, 1]
    # The modes left out are the complex conjugates of those stored.
    return np.asarray(2 * np.fft.ifft2(amplitudes, norm="forward").real / task.size**2)


def _heights(task: Group, style: Style, axes: Axes) -> None:
    heights = _real_space(task)
    ratio = task.get("aspect_ratio", 1)
    if task.kind == "sheet":
        heights = task.height_unit_nm * heights
        size, unit, label = task.get("patch_nm", task.size_nm), " (nm)", "height (nm)"
    else:
        size, unit = task.size, ""
        label = "first component of $f$" if task.get("components", 1) > 1 else "height $f$"

    extent = (0, size * ratio**0.5, 0, size / ratio**0.5)
    keywords: Style = {"cmap": "RdBu_r", "origin": "lower", "extent": extent}
    if max(ratio, 1 / ratio) > LARGEST_TRUE_ELONGATION:
        keywords["aspect"] = "auto"
    if "norm" not in style:
        reach = abs(heights).max()
        keywords |= {"vmin": -reach, "vmax": reach}
    if "color" in style:
        keywords["cmap"] = LinearSegmentedColormap.from_list("", ["0.25", "white", style["color"]])
    keywords |= {name: setting for name, setting in style.items() if name != "color"}
    image = axes.imshow(heights, **keywords)
    beside = axes.inset_axes((1.04, 0, 0.05, 1))
    axes.figure.colorbar(image, cax=beside, label=style.get("label", label))
    axes.set(xlabel=f"$x${unit}", ylabel=f"$y${unit}")
    axes.grid(False)
