"""The exponents against shell thickness."""

import numpy as np
from matplotlib.figure import Figure

from .._containers import Group
from .style import DISPERSIONS, MARKERS, fraction, panels, points, with_error

QUANTITIES = {"young_modulus": "$K^*$", "eta": r"$\eta$", "omega": r"$\omega$"}


def _name(group: Group) -> str:
    return f"$L = {group.size}$, $l = {round(group.size * group.cutoff_over_size)}$"


def exponents(groups: list[Group]) -> Figure:
    figure, all_axes = panels(1, 3, "Fixed points against shell thickness")
    systems = sorted({(each.size, each.cutoff_over_size) for each in groups if each.size})
    pooled = {group.cutoff_over_size for group in groups if group.size is None}
    for axes, (name, label) in zip(all_axes, QUANTITIES.items(), strict=True):
        for group in filter(lambda group: group.shells, groups):
            colour, _ = DISPERSIONS[group.dispersion]
            if group.size is not None:
                index = systems.index((group.size, group.cutoff_over_size))
                style = {"marker": MARKERS[index % len(MARKERS)], "color": colour}
                style["markerfacecolor"] = "white" if index % 2 else colour
                style["label"] = f"{_name(group)}, {group.dispersion}"
                points(axes, group.shells.inverse_b, group.shells, name, **style)
            is_drawn = group.size is None or group.cutoff_over_size not in pooled
            if group.limits and is_drawn and (line := group.limits[name]).limit is not None:
                ends = np.array([0, group.shells.inverse_b[group.shells.in_range].max()])
                axes.plot(ends, line.limit + line.slope * ends, color=colour, linewidth=0.8)
                star = {"marker": "*", "markersize": 7, "color": colour}
                limit = with_error(line, "limit")
                if len({share for _, share in systems}) > 1:
                    limit += f", $l/L$ = {fraction(group.cutoff_over_size)}"
                points(axes, 0, line, "limit", label=limit, **star)
        axes.set(xlabel="$1/b$", ylabel=label, xlim=(-0.05, 1))
    for axes in all_axes:
        entries = list(zip(*axes.get_legend_handles_labels(), strict=True))
        if limits := [entry for entry in entries if "±" in entry[1]]:
            place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1)}
            axes.legend(*zip(*limits, strict=True), **place)
    series = [entry for entry in entries if "±" not in entry[1]]
    figure.legend(
        *zip(*series, strict=True), loc="outside lower center", ncols=min(len(systems), 3)
    )
    figure.set_figheight(4.0)
    return figure
