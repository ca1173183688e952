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

# These colours can be told apart in grey, and by colour-blind readers.
PALETTE = ["#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C6D31"]
SPARE_COLOURS = [*PALETTE, *(to_hex(colormaps["tab20"](index)) for index in range(20))]
MARKERS = "os^Dv<>p"
# A legend with more characters in a line would squeeze its axes.
LONGEST_LINE = 40
# Of the user's keywords for the points, these apply to fitted curves too.
FOR_LINES_TOO = ("color", "alpha", "zorder", "linewidth", "marker")


@dataclass
class Layer:
    """One panel of one drawing. It keeps no artist, since those would keep their axes alive."""

    title: str
    keywords: Style
    """The user's keywords for the data."""
    was_autoscaled: tuple[bool, bool]
    """Whether the x and y axes followed the data before this layer was drawn."""
    turn: int = 0
    """How many layers the axes had before this one."""
    taken_colours: set[str] = field(default_factory=set)
    colours: dict[str, str] = field(default_factory=dict)
    """The colour that this layer uses in place of each usual one."""
    lines: slice = field(default_factory=lambda: slice(0))
    """The part of `axes.lines` that this layer drew."""
    containers: slice = field(default_factory=lambda: slice(0))
    """The part of `axes.containers`, which are the series of points, that this layer drew."""
    first_line: Callable[[], Line2D | None] = lambda: None
    """A weak reference, by which we can tell whether the axes have been cleared since."""
    is_named: bool = False

    def restyled(self, style: Style, *, is_points: bool) -> Style:
        """The `style` of a series, with this layer's colour and marker and the user's keywords."""
        style = style | {"color": self._colour(to_hex(style["color"]))}
        wanted = {name: setting for name, setting in self.keywords.items() if name != "label"}
        if style.get("marker") in list(MARKERS):
            style["marker"] = MARKERS[(MARKERS.index(style["marker"]) + self.turn) % len(MARKERS)]
        else:
            # A star or a cross has a meaning, and a plain line is to stay plain.
            wanted.pop("marker", None)
        if not is_points:
            wanted = {name: setting for name, setting in wanted.items() if name in FOR_LINES_TOO}
        return style | wanted

    def _colour(self, usual: str) -> str:
        """The `usual` colour, or a spare one if an earlier layer has taken it."""
        if usual not in self.colours:
            candidates = (colour.lower() for colour in (usual, *SPARE_COLOURS))
            free = (colour for colour in candidates if colour not in self.taken_colours)
            self.colours[usual] = next(free, usual)
            self.taken_colours.add(self.colours[usual])
        return self.colours[usual]

    def name_series(self, axes: Axes, name: str, *, keeps_label: bool) -> None:
        """Put `name` into the legend: before each label, or else as that of the first series."""
        series: list[Any] = axes.containers[self.containers] or axes.lines[self.lines][:1]
        # Matplotlib gives a label that begins with an underscore to whatever has none.
        labelled = [artist for artist in series if not (artist.get_label() or "_").startswith("_")]
        if len(labelled) > 1 or (labelled and keeps_label):
            for artist in labelled:
                label = f"{name}: {artist.get_label()}"
                if len(label) > LONGEST_LINE:
                    label = label.replace(": ", ":\n", 1)
                artist.set_label(label)
        elif series:
            (labelled or series)[0].set_label(name)
        self.is_named = True


CURRENT: ContextVar[Layer] = ContextVar("layer")
_LAYERS: WeakKeyDictionary[Axes, list[Layer]] = WeakKeyDictionary()


@contextmanager
def layer(axes: Axes, title: str, keywords: Style) -> Iterator[None]:
    """While this lasts, series are drawn on `axes` unlike those of earlier drawings."""
    # The axes may have been cleared since the last drawing.
    earlier = [drawn for drawn in _LAYERS.get(axes, []) if drawn.first_line() in axes.lines]
    x_limits, y_limits = axes.get_xlim(), axes.get_ylim()
    taken_colours = set()
    if earlier:
        taken_colours = {to_hex(line.get_color()) for line in axes.lines}
        # A panel or its legend may have fixed the limits, which would hide the new data.
        axes.set_autoscalex_on(earlier[0].was_autoscaled[0])
        axes.set_autoscaley_on(earlier[0].was_autoscaled[1])
    new = Layer(
        title,
        keywords=normalize_kwargs(keywords, Line2D),
        was_autoscaled=(axes.get_autoscalex_on(), axes.get_autoscaley_on()),
        turn=len(earlier),
        taken_colours=taken_colours,
    )
    line_count, container_count = len(axes.lines), len(axes.containers)

    token = CURRENT.set(new)
    try:
        yield
    finally:
        CURRENT.reset(token)

    new.lines = slice(line_count, len(axes.lines))
    new.containers = slice(container_count, len(axes.containers))
    if len(axes.lines) > line_count:
        new.first_line = ref(axes.lines[line_count])
    # Limits that this panel has fixed grow to hold the earlier ones.
    if earlier and not axes.get_autoscalex_on():
        axes.xaxis.set_view_interval(*x_limits)
    if earlier and not axes.get_autoscaley_on():
        axes.yaxis.set_view_interval(*y_limits)
    _LAYERS[axes] = [*earlier, new]
    _name_layers(axes, new)


def _name_layers(axes: Axes, new: Layer) -> None:
    """Put the user's label into the legend, and the titles of all other layers if they differ."""
    label = new.keywords.get("label")
    if label is not None:
        new.name_series(axes, str(label), keeps_label=False)
    if has_several_titles(axes):
        for drawn in _LAYERS[axes]:
            if not drawn.is_named:
                drawn.name_series(axes, drawn.title, keeps_label=True)


def has_several_titles(axes: Axes) -> bool:
    """Whether the layers differ in their titles. The axes then have none, and the legend all."""
    return len({drawn.title for drawn in _LAYERS.get(axes, [])}) > 1
