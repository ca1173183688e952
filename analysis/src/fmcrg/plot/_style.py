"""Colours, markers and the few settings in which these figures differ from matplotlib's."""

from collections.abc import Callable, Sequence
from textwrap import wrap
from typing import Any, NamedTuple, TypeVar

import numpy as np
from matplotlib import colormaps, rcParams, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike

from .._containers import Group
from ._layers import CURRENT, LONGEST_LINE, PALETTE

T = TypeVar("T")


class Look(NamedTuple):
    """How one series is drawn and named."""

    label: str
    colour: str
    marker: str


# A user's own settings override each of these.
HOUSE_STYLE: dict[Any, Any] = {
    "legend.fontsize": "small",
    "legend.frameon": False,
    "axes.titlesize": "medium",
    "figure.titlesize": "medium",
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "savefig.dpi": 160,
    "pdf.fonttype": 42,
}
DATA, THEORY, GUIDE = PALETTE[0], "#D55E00", "0.5"
DISPERSIONS = {
    "paper": Look("reweighted $k^4$ fit", DATA, "o"),
    "extrapolate": Look("extrapolation in $k$", THEORY, "s"),
}
DISTRUSTED = "distrusted"
MOST_LINES_OF_NAMES = 6
DISTRUSTED_ALPHA = 0.45
# The cross on a distrusted point is this much larger than its marker, up to a size in points.
CROSS_SCALE, LARGEST_CROSS = 1.3, 6


def is_customised(key: Any) -> bool:
    return bool(rcParams[key] != rcParamsDefault[key])


def preferred(key: Any) -> Any:
    """The user's setting, or else ours."""
    is_theirs = is_customised(key) or (key == "savefig.dpi" and is_customised("figure.dpi"))
    return rcParams[key] if is_theirs else HOUSE_STYLE[key]


def ink() -> Any:
    """The colour of text, which is black unless the user's style is dark."""
    return rcParams["text.color"]


def hollow() -> dict[str, Any]:
    """The style of a hollow marker."""
    return {"markerfacecolor": rcParams["axes.facecolor"]}


def colours(count: int) -> list[Any]:
    """So many colours for series that have an order, without the darkest and the palest."""
    return list(colormaps["viridis"](np.linspace(0.1, 0.88, count)))


def spread_of(items: Sequence[T], most: int) -> list[T]:
    """Evenly chosen items, including the first and the last."""
    chosen = np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    return [items[index] for index in chosen]


def shown_of(
    axes: Axes, items: Sequence[T], most: int, kind: str, name: Callable[[T], str] | None = None
) -> list[T]:
    """Choose at `most` so many of the `items`, and say in the legend which are left out.

    The legend counts them as so many of their `kind`. It lists them too, if they have a `name`
    and the list is short.
    """
    chosen = spread_of(range(len(items)), most)
    left_out = [item for index, item in enumerate(items) if index not in chosen]
    if left_out:
        lines = [name(item) for item in left_out] if name else []
        # Plain numbers share their lines, but a name with a formula has one to itself.
        if not any("$" in text for text in lines):
            lines = wrap(", ".join(lines), LONGEST_LINE)
        if len(lines) > MOST_LINES_OF_NAMES:
            lines = []
        key(axes, "\n".join([f"not shown: {len(left_out)} of {len(items)} {kind}", *lines]))
    return [items[index] for index in chosen]


def line(axes: Axes, x: ArrayLike, y: ArrayLike, **style: Any) -> None:
    """Draw a line. It takes the user's keywords too, unless it is only a guide in grey or black."""
    plain = {"linewidth": preferred("lines.linewidth"), "marker": "", "linestyle": "-"}
    style = plain | style
    if not any(to_hex(style["color"]) == to_hex(colour) for colour in (GUIDE, ink())):
        style = CURRENT.get().restyled(style, is_points=False)
    axes.plot(x, y, **style)


def key(axes: Axes, label: str, **style: Any) -> None:
    """Add an entry to the legend that stands for a kind of marker or line."""
    plain = {"color": ink(), "markersize": 1.3 * preferred("lines.markersize")}
    line(axes, [], [], label=label, **(plain | {"linestyle": "none"} | style))


def points(
    axes: Axes,
    x: ArrayLike,
    data: Group,
    name: str,
    *,
    size: float = 1,
    xerr: ArrayLike | None = None,
    distrusted: ArrayLike | None = None,
    **style: Any,
) -> None:
    """Draw the values `name` of `data` against `x`, with any error bars.

    Points that are `distrusted`, which by default `data` says, are pale and crossed out.
    `size` scales the markers.
    """
    doubt = data.get("distrusted", False) if distrusted is None else distrusted
    columns = (x, data[name], data.get(f"{name}_error", 0), 0 if xerr is None else xerr, doubt)
    xs, ys, errors, widths, doubts = np.broadcast_arrays(*map(np.atleast_1d, columns))
    size *= preferred("lines.markersize")
    plain = {"marker": "o", "color": DATA, "elinewidth": 0.8, "markersize": size}
    style = plain | {"linestyle": "none", "capsize": rcParams["errorbar.capsize"]} | style
    style = CURRENT.get().restyled(style, is_points=True)

    def draw(rows: Any, **more: Any) -> None:
        width = None if xerr is None else widths[rows]
        axes.errorbar(xs[rows], ys[rows], errors[rows], width, **(style | more))

    draw(~doubts)
    if doubts.any():
        draw(doubts, alpha=DISTRUSTED_ALPHA, label=None)
        cross_size = min(CROSS_SCALE * size, LARGEST_CROSS)
        cross = {"color": ink(), "markersize": cross_size, "markeredgewidth": 0.6}
        line(axes, xs[doubts], ys[doubts], linestyle="none", marker="x", zorder=6, **cross)
        key(axes, DISTRUSTED, marker="x", markeredgewidth=0.6)
