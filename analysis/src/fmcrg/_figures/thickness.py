"""The exponents against shell thickness."""

import numpy as np
from matplotlib.figure import Figure

from .._containers import Group
from .style import DISPERSIONS, MARKERS, panels, points, with_error

QUANTITIES = {"young_modulus": "$K^*$", "eta": r"$\eta$", "omega": r"$\omega$"}


def exponents(groups: list[Group]) -> Figure:
    figure, all_axes = panels(1, 3, "Fixed points against shell thickness")
    sizes = sorted({group.size for group in groups} - {None})
    pooled = {group.cutoff_over_size for group in groups if group.size is None}
    for axes, (name, label) in zip(all_axes, QUANTITIES.items(), strict=True):
        for group in filter(lambda group: group.shells, groups):
            colour, _ = DISPERSIONS[group.dispersion]
            if group.size is not None:
                index = sizes.index(group.size)
                style = {"marker": MARKERS[index % len(MARKERS)], "color": colour}
                style["markerfacecolor"] = "white" if index % 2 else colour
                style["label"] = f"$L = {group.size}$, {group.dispersion}"
                points(axes, group.shells.inverse_b, group.shells, name, **style)
            if group.limits and (group.size is None or group.cutoff_over_size not in pooled):
                line = group.limits[name]
                ends = np.array([0, group.shells.inverse_b[group.shells.in_range].max()])
                axes.plot(ends, line.limit + line.slope * ends, color=colour, linewidth=0.8)
                star = {"marker": "*", "markersize": 7, "color": colour}
                points(axes, 0, line, "limit", label=with_error(line, "limit"), **star)
        axes.set(xlabel="$1/b$", ylabel=label, xlim=(-0.05, 1))
    for axes in all_axes:
        entries = list(zip(*axes.get_legend_handles_labels(), strict=True))
        if limits := [entry for entry in entries if "±" in entry[1]]:
            place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1)}
            axes.legend(*zip(*limits, strict=True), **place)
    series = [entry for entry in entries if "±" not in entry[1]]
    figure.legend(*zip(*series, strict=True), loc="outside lower center", ncols=min(len(sizes), 4))
    figure.set_figheight(4.0)
    return figure
