"""From a figure's panels to the user's axes, or to a new figure."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from matplotlib import pyplot, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from numpy.typing import NDArray

from .._containers import Group
from .._results import Results
from . import _legends
from ._layers import Style, has_several_titles, layer
from ._scales import tidy_linear_ticks
from ._style import is_customised, preferred

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Ax = TypeVar("Ax", bound=Axes | Sequence[Axes] | NDArray[Any], default=Any)
else:
    from typing import TypeVar

    Ax = TypeVar("Ax", bound=Axes | Sequence[Axes] | NDArray[Any])

Data = Results | Group
Names = str | Sequence[str] | None
Panel = Callable[[Axes], None]

# Sizes are in inches, and hold for type of this many points. With larger type, a figure grows.
USUAL_FONT_SIZE = 10
# One panel takes a journal's column, and several take its page.
COLUMN_WIDTH, PAGE_WIDTH = 4.4, 7.2
PANEL_HEIGHT = 2.8
TITLE_GAP = 0.1
MOST_PANELS_IN_A_ROW = 3
POINTS_PER_INCH = 72
# The mean width of a letter, as a share of the font size.
LETTER_WIDTH = 0.5


def one(data: Data, name: str, needed: str) -> Group:
    """The member of the list `name` that `data` is or has. Its field `needed` must be filled."""
    if isinstance(data, Results):
        members = getattr(data, name)
        if len(members) != 1:
            advice = f"; choose one, as in `results.{name}[0]`" if members else ""
            raise ValueError(f"`{name}` of these results has {len(members)} members{advice}")
        data = members[0]
    if not isinstance(data, Group) or needed not in data:
        raise TypeError(f"expected the results, or one of their `{name}`")
    if not data[needed]:
        raise ValueError(f"nothing to draw: `{needed}` is empty")
    return data


def several(data: Data | Sequence[Group], name: str) -> list[Group]:
    """The members of the list `name` that `data` is or has, be they one, some or all."""
    members = getattr(data, name) if isinstance(data, Results) else data
    if not members:
        raise ValueError(f"nothing to draw: `{name}` is empty")
    if isinstance(members, Group):
        return [members]
    return list(members.values() if isinstance(members, Mapping) else members)


@dataclass(frozen=True)
class Drawing:
    """A figure that is not drawn yet: its title, and a function that draws each named panel."""

    title: str
    panels: Mapping[str, Panel]
    main: str
    """The name of the panel that a single axes gets."""
    panel_height: float = PANEL_HEIGHT
    usual: Sequence[str] = ()
    """The names of the panels that are drawn unless others are asked for, if not all are."""

    def draw(self, ax: Ax | None, panels: Names, titles: bool, legend: bool, style: Style) -> Ax:
        """Draw on the user's axes `ax`, or else on a new figure, and return the axes."""
        if ax is None:
            all_axes = self._draw_new_figure(panels, titles, legend, style)
            return cast(Ax, all_axes[0] if len(all_axes) == 1 else np.array(all_axes))

        all_axes = np.ravel(cast(Any, ax)).tolist()
        self._draw_panels(self._names(panels, len(all_axes)), all_axes, style)
        if titles:
            _set_title(all_axes[0], "" if has_several_titles(all_axes[0]) else self.title)
        if legend:
            _legends.within(all_axes)
        return ax

    def _draw_new_figure(
        self, panels: Names, titles: bool, legend: bool, style: Style
    ) -> list[Axes]:
        names = self._names(panels, axes_count=0)
        figure = self._new_figure(len(names))
        all_axes = list(figure.axes)
        self._draw_panels(names, all_axes, style)
        if legend:
            _legends.below(figure)
        if titles:
            _add_title(figure, self.title)
        return all_axes

    def _draw_panels(self, names: list[str], all_axes: list[Axes], style: Style) -> None:
        for name, axes in zip(names, all_axes, strict=True):
            with layer(axes, self.title, style):
                self.panels[name](axes)
            tidy_linear_ticks(axes)

    def _names(self, panels: Names, axes_count: int) -> list[str]:
        """The names of the panels to draw, if the user has given so many axes."""
        if isinstance(panels, str):
            names = [panels]
        elif panels:
            names = list(panels)
        else:
            names = [self.main] if axes_count == 1 else list(self.usual or self.panels)
        if unknown := [name for name in names if name not in self.panels]:
            raise ValueError(f"no panel {unknown[0]!r}; there are: {', '.join(self.panels)}")
        if axes_count not in (0, len(names)):
            advice = "give one for each, or name some in `panels`"
            raise ValueError(f"{axes_count} axes for the panels {', '.join(names)}: {advice}")
        return names

    def _new_figure(self, panel_count: int) -> Figure:
        """A figure with empty axes for so many panels, in one or two rows."""
        rows = 1 if panel_count <= MOST_PANELS_IN_A_ROW else 2
        columns = math.ceil(panel_count / rows)
        width = COLUMN_WIDTH if panel_count == 1 else PAGE_WIDTH
        scale = rcParams["font.size"] / USUAL_FONT_SIZE
        inches = (scale * width, scale * rows * self.panel_height)
        figure = pyplot.figure(
            figsize=None if is_customised("figure.figsize") else inches,
            layout=ConstrainedLayoutEngine(wspace=0.05),
        )
        for index in range(panel_count):
            axes = figure.add_subplot(rows, columns, 1 + index)
            x_direction, y_direction = preferred("xtick.direction"), preferred("ytick.direction")
            axes.tick_params("x", which="both", direction=x_direction, top=preferred("xtick.top"))
            axes.tick_params(
                "y", which="both", direction=y_direction, right=preferred("ytick.right")
            )
        return figure


def _set_title(axes: Axes, title: str) -> None:
    """Set the title of a user's axes. Matplotlib alone would let it run over their neighbours."""
    size = preferred("axes.titlesize")
    letter_points = LETTER_WIDTH * FontProperties(size=size).get_size_in_points()
    letters = max(1, int(POINTS_PER_INCH * axes.bbox.width / axes.figure.dpi / letter_points))
    text = textwrap.fill(title, letters, break_long_words=False, break_on_hyphens=False)
    axes.set_title(text, fontsize=size, wrap=True)


def _add_title(figure: Figure, title: str) -> None:
    """Add a title to a figure of our own, which grows to hold all its lines."""
    text = figure.suptitle(title, fontsize=preferred("figure.titlesize"), wrap=True)
    if not is_customised("figure.figsize"):
        height = text.get_window_extent().height / figure.dpi
        figure.set_figheight(figure.get_figheight() + height + TITLE_GAP)
