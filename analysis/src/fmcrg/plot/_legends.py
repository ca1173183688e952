"""Legends that cover no data."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox

from ._style import DISTRUSTED, is_customised, preferred
from ._wrapping import wrapped

MOST_COLUMNS = 6
CORNERS = ("upper right", "upper left", "lower left", "lower right")
# As a share of its axes. A taller legend would squash the data.
TALLEST = 0.5
# A legend may stick out about as far as the labels of the axes do.
WIDEST = 1.3
# A label may take this share of the width of its figure or axes. Its marker needs the rest.
LABEL_SHARE = 0.85


def below(figure: Figure) -> None:
    """One for all panels of a figure of our own, which grows to hold it."""
    if entries := _entries(figure.axes):
        legend = _legend(figure, entries, figure.bbox.width, loc="outside lower center")
        if not is_customised("figure.figsize"):
            box = legend.get_window_extent()
            figure.set_figheight(figure.get_figheight() + box.height / figure.dpi)
            figure.set_figwidth(max(figure.get_figwidth(), 1.04 * box.width / figure.dpi))


def within(all_axes: list[Axes]) -> None:
    """One for each of a user's axes that has something new to explain."""
    explained: set[str] = set()
    for earlier in filter(None, (axes.get_legend() for axes in all_axes)):
        earlier.set_in_layout(False)
    # A layout changes the size of the axes, and so where a legend fits.
    if (figure := all_axes[0].figure.figure) and (layout := figure.get_layout_engine()):
        layout.execute(figure)
    for axes in all_axes:
        entries = {
            label: handle for label, handle in _entries([axes]).items() if label not in explained
        }
        if entries:
            _place(axes, entries)
        explained |= set(entries)


def _place(axes: Axes, entries: dict[str, Any]) -> None:
    """In an empty corner, or else in room made above the data, or else beside the axes."""
    limits, scale = axes.get_ylim(), axes.yaxis.get_transform()
    for corner in CORNERS:
        if _is_empty(axes, _legend(axes, entries, 0, loc=corner).get_window_extent()):
            return
    # Its backing hides the guide lines that run on beyond the data.
    backing = {"frameon": True, "edgecolor": "none", "framealpha": 1, "borderaxespad": 0.7}
    legend = _legend(axes, entries, axes.bbox.width, loc="upper center", **backing)
    # If a layout made room for a wide one, the axes would shrink, and it would stick out further.
    legend.set_in_layout(False)
    box = legend.get_window_extent()
    if box.width > WIDEST * axes.bbox.width or (share := box.height / axes.bbox.height) > TALLEST:
        _legend(axes, entries, 0, loc="upper left", bbox_to_anchor=(1, 1))
    else:
        low, high = scale.transform(limits)
        axes.set_ylim(top=scale.inverted().transform([low + (high - low) / (0.95 - share)])[0])


def _is_empty(axes: Axes, box: Bbox) -> bool:
    paths = [line.get_transform().transform_path(line.get_path()) for line in axes.lines]
    paths += [
        axes.transData.transform_path(bar)
        for collection in axes.collections
        for bar in collection.get_paths()
    ]
    finite = (path for path in paths if np.isfinite(path.vertices).any())
    is_inside = axes.bbox.count_contains(box.corners()) == 4
    return is_inside and not any(
        outline.intersects_bbox(box.padded(3), filled=False) for outline in finite
    )


def _entries(all_axes: list[Axes]) -> dict[str, Any]:
    """Each label once. Series of points come before the lines and keys that explain them."""
    entries: dict[str, Any] = {}
    for axes in all_axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    order = sorted(
        entries, key=lambda text: (text == DISTRUSTED, not isinstance(entries[text], tuple))
    )
    return {label: entries[label] for label in order}


def _legend(owner: Axes | Figure, entries: dict[str, Any], room: float, **place: Any) -> Legend:
    """With as many columns as fit into `room` pixels, or one."""
    style = {"fontsize": preferred("legend.fontsize"), "frameon": preferred("legend.frameon")}
    style |= {"columnspacing": 1.2, "handletextpad": 0.5} | place
    inches = LABEL_SHARE * owner.bbox.width / owner.figure.dpi
    labels = [wrapped(label, inches, style["fontsize"]) for label in entries]
    for columns in range(min(len(entries), MOST_COLUMNS) if room else 1, 0, -1):
        legend = owner.legend(list(entries.values()), labels, ncols=columns, **style)
        if columns == 1 or legend.get_window_extent().width < 0.96 * room:
            break
        legend.remove()
    return legend
