"""Several drawings on one axes: each gets its own colours, markers and name in the legend."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary, ref

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D

Style = dict[str, Any]

# Told apart in grey and by colour-blind readers.
PALETTE = ["#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C6D31"]
SPARE_COLOURS = [*PALETTE, *(to_hex(colormaps["tab20"](index)) for index in range(20))]
MARKERS = "os^Dv<>p"
# A wider legend would squeeze its axes.
LONGEST_LINE = 40
FOR_LINES_TOO = ("color", "alpha", "zorder", "linewidth")


@dataclass
class Layer:
    """One panel of one drawing. It keeps no artist, since those would keep their axes alive."""

    title: str
    keywords: Style
    was_autoscaled: tuple[bool, bool]
    turn: int = 0
    taken_colours: set[str] = field(default_factory=set)
    colours: dict[str, str] = field(default_factory=dict)
    lines: slice = field(default_factory=lambda: slice(0))
    containers: slice = field(default_factory=lambda: slice(0))
    first_line: Callable[[], Line2D | None] = lambda: None
    is_named: bool = False

    def restyled(self, style: Style, *, is_points: bool) -> Style:
        """The `style` of a series of the data, as this layer and its caller want it."""
        style = style | {"color": self._colour(to_hex(style["color"]))}
        wanted = {name: setting for name, setting in self.keywords.items() if name != "label"}
        if style.get("marker") in list(MARKERS):
            style["marker"] = MARKERS[(MARKERS.index(style["marker"]) + self.turn) % len(MARKERS)]
        else:
            wanted.pop("marker", None)
        kept = (*FOR_LINES_TOO, "marker")
        return style | {
            name: setting for name, setting in wanted.items() if is_points or name in kept
        }

    def _colour(self, usual: str) -> str:
        if usual not in self.colours:
            spare = (colour.lower() for colour in (usual, *SPARE_COLOURS))
            free = (colour for colour in spare if colour not in self.taken_colours)
            self.colours[usual] = next(free, usual)
            self.taken_colours.add(self.colours[usual])
        return self.colours[usual]

    def name_series(self, axes: Axes, name: str, *, keeps_label: bool) -> None:
        """Puts `name` into the legend: for the first series, or before each that has a label."""
        series: list[Any] = axes.containers[self.containers] or axes.lines[self.lines][:1]
        labelled = [artist for artist in series if not (artist.get_label() or "_").startswith("_")]
        if len(labelled) > 1 or (labelled and keeps_label):
            for artist in labelled:
                label = f"{name}: {artist.get_label()}"
                artist.set_label(
                    label if len(label) <= LONGEST_LINE else label.replace(": ", ":\n", 1)
                )
        elif series:
            (labelled or series)[0].set_label(name)
        self.is_named = True


CURRENT: ContextVar[Layer] = ContextVar("layer")
_LAYERS: WeakKeyDictionary[Axes, list[Layer]] = WeakKeyDictionary()


@contextmanager
def layer(axes: Axes, title: str, keywords: Style) -> Iterator[None]:
    """While it lasts, series are drawn on `axes` unlike those of earlier drawings."""
    # The axes may have been cleared since.
    earlier = [drawn for drawn in _LAYERS.get(axes, []) if drawn.first_line() in axes.lines]
    _LAYERS[axes] = earlier
    taken = {to_hex(line.get_color()) for line in axes.lines} if earlier else set()
    limits = (axes.get_xlim(), axes.get_ylim())
    if earlier:
        # A panel or its legend may have fixed the limits, which would hide the new data.
        axes.set_autoscalex_on(earlier[0].was_autoscaled[0])
        axes.set_autoscaley_on(earlier[0].was_autoscaled[1])
    is_autoscaled = (axes.get_autoscalex_on(), axes.get_autoscaley_on())
    drawn = Layer(title, normalize_kwargs(keywords, Line2D), is_autoscaled, len(earlier), taken)
    lines, containers = len(axes.lines), len(axes.containers)
    token = CURRENT.set(drawn)
    try:
        yield
    finally:
        CURRENT.reset(token)
    drawn.lines, drawn.containers = (
        slice(lines, len(axes.lines)),
        slice(containers, len(axes.containers)),
    )
    drawn.first_line = next(map(ref, axes.lines[drawn.lines]), drawn.first_line)
    # Limits that this panel has fixed grow to hold the earlier ones.
    if earlier and not axes.get_autoscalex_on():
        axes.xaxis.set_view_interval(*limits[0])
    if earlier and not axes.get_autoscaley_on():
        axes.yaxis.set_view_interval(*limits[1])
    earlier.append(drawn)
    if (label := drawn.keywords.get("label")) is not None:
        drawn.name_series(axes, str(label), keeps_label=False)
    for each in (each for each in earlier if not each.is_named and has_several_titles(axes)):
        each.name_series(axes, each.title, keeps_label=True)


def has_several_titles(axes: Axes) -> bool:
    """If so, no one title is true of the axes, and the legend has them all."""
    return len({drawn.title for drawn in _LAYERS.get(axes, [])}) > 1
