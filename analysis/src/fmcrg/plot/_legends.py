"""Where Matplotlib's legends go: below a figure of our own, and within a user's axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.container import ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox

from ._style import DISTRUSTED, is_customised, preferred

# The room between the columns of a legend, and after a marker, in units of the font size.
SPACING: dict[str, Any] = {"columnspacing": 1.2, "handletextpad": 0.5}
CORNERS = ("upper right", "upper left", "lower left", "lower right")
MARGIN_PIXELS = 3
MOST_COLUMNS = 6
# A legend may take this share of the width of its figure or axes.
WIDEST_SHARE = 0.96
# A legend that takes more than this share of the height of its axes would squash the data.
TALLEST_SHARE = 0.5
# The room between a legend and the data below it, as a share of the height of the axes.
CLEARANCE = 0.07


def below(figure: Figure) -> None:
    """Put one legend below all panels of a figure of our own, which grows to hold it."""
    entries = _entries(figure.axes)
    if not entries:
        return
    legend = _wide_legend(figure, entries, loc="outside lower center")
    if not is_customised("figure.figsize"):
        box = legend.get_window_extent()
        figure.set_figheight(figure.get_figheight() + box.height / figure.dpi)
        figure.set_figwidth(max(figure.get_figwidth(), box.width / figure.dpi / WIDEST_SHARE))


def within(all_axes: list[Axes]) -> None:
    """Give a legend to each of a user's axes that has something new to explain."""
    for axes in all_axes:
        if earlier := axes.get_legend():
            earlier.set_in_layout(False)
    # A layout changes the size of the axes, and so the places where a legend fits.
    figure = all_axes[0].figure.figure
    if figure and (layout := figure.get_layout_engine()):
        layout.execute(figure)

    explained: set[str] = set()
    for axes in all_axes:
        entries = _entries([axes])
        new = {label: handle for label, handle in entries.items() if label not in explained}
        if new:
            _place_clear_of_data(axes, new)
        explained.update(new)


def _place_clear_of_data(axes: Axes, entries: dict[str, Any]) -> None:
    """Take an empty corner. If there is none, make room above the data, or else beside them."""
    # Matplotlib's own choice, `loc="best"`, overlooks error bars.
    for corner in CORNERS:
        if _is_empty(axes, _legend(axes, entries, loc=corner).get_window_extent()):
            return

    # The backing hides the guide lines that run on beyond the data.
    backing = {"frameon": True, "edgecolor": "none", "framealpha": 1, "borderaxespad": 0.7}
    legend = _wide_legend(axes, entries, loc="upper center", **backing)
    box = legend.get_window_extent()
    height_share = box.height / axes.bbox.height
    if box.width > axes.bbox.width or height_share > TALLEST_SHARE:
        _legend(axes, entries, loc="upper left", bbox_to_anchor=(1, 1))
    else:
        stretch = 1 / (1 - height_share - CLEARANCE)
        _, top = (axes.transAxes - axes.transData).transform((0, stretch))
        axes.set_ylim(top=top)


def _is_empty(axes: Axes, box: Bbox) -> bool:
    """Whether a box of pixels lies within the axes, and no line, point, bar or band enters it."""
    if axes.bbox.count_contains(box.corners()) < 4:
        return False
    if any(band.get_window_extent().overlaps(box) for band in axes.patches):
        return False
    paths = [line.get_transform().transform_path(line.get_path()) for line in axes.lines]
    for error_bars in axes.collections:
        paths += [axes.transData.transform_path(bar) for bar in error_bars.get_paths()]
    drawn = [path for path in paths if np.isfinite(path.vertices).any()]
    return not any(path.intersects_bbox(box.padded(MARGIN_PIXELS), filled=False) for path in drawn)


def _entries(all_axes: list[Axes]) -> dict[str, Any]:
    """The handle of each label. Points come first, then lines and keys, and the cross last."""
    entries: dict[str, Any] = {}
    for axes in all_axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)

    def rank(label: str) -> int:
        if isinstance(entries[label], ErrorbarContainer):
            return 0
        return 2 if label == DISTRUSTED else 1

    return {label: entries[label] for label in sorted(entries, key=rank)}


def _wide_legend(owner: Axes | Figure, entries: dict[str, Any], **place: Any) -> Legend:
    """A legend with as many columns as fit into the width of its owner."""
    for columns in range(min(len(entries), MOST_COLUMNS), 1, -1):
        legend = _legend(owner, entries, ncols=columns, **place)
        if legend.get_window_extent().width < WIDEST_SHARE * owner.bbox.width:
            return legend
        legend.remove()
    return _legend(owner, entries, **place)


def _legend(owner: Axes | Figure, entries: dict[str, Any], **place: Any) -> Legend:
    style = {"fontsize": preferred("legend.fontsize"), "frameon": preferred("legend.frameon")}
    return owner.legend(list(entries.values()), list(entries), **(style | SPACING | place))
