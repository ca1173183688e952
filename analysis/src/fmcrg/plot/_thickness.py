"""The exponents against shell thickness."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._containers import Group
from ._canvas import Ax, Data, Drawing, Names, several
from ._labels import fraction, with_error
from ._layers import MARKERS, Style
from ._style import DISPERSIONS, hollow, key, line, points

QUANTITIES = {"young_modulus": "K^*", "eta": r"\eta", "omega": r"\omega"}


def thickness(
    limits: Data | Sequence[Group],
    ax: Ax | None = None,
    *,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """K*, η and ω of some or all `thick_limits` against 1/b, with the lines that the data accept.

    Panels: young_modulus, eta (the main one), omega.
    """
    groups = several(limits, "thick_limits")
    three = {name: partial(_quantity, groups, name) for name in QUANTITIES}
    title = "Fixed points against the shell's thickness $b$"
    return Drawing(title, three, "eta").draw(ax, panels, titles, legend, style)


def _quantity(groups: list[Group], name: str, axes: Axes) -> None:
    """Draw one quantity of all groups. Each dispersion fit has a colour, and each size a marker.

    A group whose `size` is None pools the shells of all sizes that have the same l/L. Its line
    is drawn in place of theirs.
    """
    systems = sorted({(each.size, each.cutoff_over_size) for each in groups if each.size})
    pooled = {group.cutoff_over_size for group in groups if group.size is None}
    has_several_shares = len({group.cutoff_over_size for group in groups}) > 1
    for group in groups:
        if not group.shells:
            continue
        look = DISPERSIONS[group.dispersion]
        key(axes, look.label, color=look.colour, linestyle="-", linewidth=4)
        if group.size is not None:
            index = systems.index((group.size, group.cutoff_over_size))
            style: Style = {"marker": MARKERS[index % len(MARKERS)]}
            if index % 2:
                style |= hollow()
            points(axes, group.shells.inverse_b, group.shells, name, color=look.colour, **style)
            cutoff = round(group.size * group.cutoff_over_size)
            key(axes, f"$L$ = {group.size}, $l$ = {cutoff}", **style)
        elif not systems:
            points(axes, group.shells.inverse_b, group.shells, name, color=look.colour)
        has_own_line = group.size is None or group.cutoff_over_size not in pooled
        if has_own_line and group.limits and group.limits[name].limit is not None:
            remark = f", $l/L$ = {fraction(group.cutoff_over_size)}" if has_several_shares else ""
            _limit(axes, group, name, remark)
    axes.set(xlabel="$1/b$", ylabel=f"${QUANTITIES[name]}$", xlim=(-0.06, 1.02))


def _limit(axes: Axes, group: Group, name: str, remark: str) -> None:
    """Draw the straight line through a group's shells, and a star at its limit 1/b → 0."""
    fit, colour = group.limits[name], DISPERSIONS[group.dispersion].colour
    fitted = group.shells.where(group.shells.in_range)
    ends = np.array([0, fitted.inverse_b.max()])
    line(axes, ends, fit.limit + fit.slope * ends, color=colour, linewidth=0.8)
    doubt = any(fitted.get("distrusted", []))
    if doubt:
        remark += " (distrusted)"
    label = rf"${QUANTITIES[name]} \to$ {with_error(fit, 'limit')}{remark}"
    points(axes, 0, fit, "limit", color=colour, label=label, marker="*", size=2, distrusted=doubt)
