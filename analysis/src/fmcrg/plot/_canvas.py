"""From a figure's panels to the user's axes, or to a new figure."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from matplotlib import pyplot, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from numpy.typing import NDArray

from .._containers import Group
from .._results import Results
from . import _legends
from ._layers import Style, has_several_titles, layer
from ._style import is_customised, preferred
from ._ticks import tidy_linear_ticks
from ._wrapping import wrapped

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Ax = TypeVar("Ax", bound=Axes | Sequence[Axes] | NDArray[Any], default=Any)
else:
    from typing import TypeVar

    Ax = TypeVar("Ax", bound=Axes | Sequence[Axes] | NDArray[Any])

Data = Results | Group
Names = str | Sequence[str] | None
Panel = Callable[[Axes], None]

# In inches, for 10-point type: a journal's column and its page.
WIDTHS = (4.4, 7.2)
PANEL_HEIGHT, TITLE_HEIGHT = 2.8, 0.25
# Each further line of a title takes so many inches.
LINE_HEIGHT = 0.17
# A title may take this share of the width of a figure.
TITLE_SHARE = 0.95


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
    members = getattr(data, name) if isinstance(data, Results) else data
    if not members:
        raise ValueError(f"nothing to draw: `{name}` is empty")
    if isinstance(members, Group):
        return [members]
    return list(members.values() if isinstance(members, Mapping) else members)


@dataclass(frozen=True)
class Drawing:
    title: str
    panels: Mapping[str, Panel]
    main: str
    panel_height: float = PANEL_HEIGHT

    def draw(self, ax: Ax | None, panels: Names, titles: bool, legend: bool, style: Style) -> Ax:
        given = [] if ax is None else np.ravel(cast(Any, ax)).tolist()
        names = self._names(panels, len(given))
        all_axes = given or self._new_axes(len(names), titles)
        for name, axes in zip(names, all_axes, strict=True):
            with layer(axes, self.title, style):
                self.panels[name](axes)
            tidy_linear_ticks(axes)
        figure = cast(Figure, all_axes[0].figure)
        if ax is not None:
            if titles:
                size = preferred("axes.titlesize")
                text = wrapped(self.title, all_axes[0].bbox.width / figure.dpi, size)
                text = "" if has_several_titles(all_axes[0]) else text
                all_axes[0].set_title(text, fontsize=size)
            if legend:
                _legends.within(all_axes)
            return ax
        if titles:
            _add_title(figure, self.title)
        if legend:
            _legends.below(figure)
        return cast(Ax, all_axes[0] if len(all_axes) == 1 else np.array(all_axes))

    def _names(self, panels: Names, axes_count: int) -> list[str]:
        default = [self.main] if axes_count == 1 else list(self.panels)
        names = [panels] if isinstance(panels, str) else list(panels or default)
        if unknown := [name for name in names if name not in self.panels]:
            raise ValueError(f"no panel {unknown[0]!r}; there are: {', '.join(self.panels)}")
        if axes_count not in (0, len(names)):
            advice = "give one for each, or name some in `panels`"
            raise ValueError(f"{axes_count} axes for the panels {', '.join(names)}: {advice}")
        return names

    def _new_axes(self, count: int, titles: bool) -> list[Axes]:
        rows = 1 if count < 4 else 2
        size = np.array([WIDTHS[count > 1], rows * self.panel_height + titles * TITLE_HEIGHT])
        scale = rcParams["font.size"] / 10
        inches = None if is_customised("figure.figsize") else tuple(scale * size)
        figure = pyplot.figure(figsize=inches, layout=ConstrainedLayoutEngine(wspace=0.05))
        columns = -(-count // rows)
        all_axes = [figure.add_subplot(rows, columns, 1 + index) for index in range(count)]
        for axes in all_axes:
            for axis, far_side in (("x", "top"), ("y", "right")):
                side = {far_side: preferred(f"{axis}tick.{far_side}")}
                direction = preferred(f"{axis}tick.direction")
                axes.tick_params(cast(Any, axis), which="both", direction=direction, **side)
        return all_axes


def _add_title(figure: Figure, title: str) -> None:
    """To a figure of our own, which grows to hold all its lines."""
    size = preferred("figure.titlesize")
    text = wrapped(title, TITLE_SHARE * figure.get_figwidth(), size)
    figure.suptitle(text, fontsize=size)
    if not is_customised("figure.figsize"):
        further = text.count("\n") * LINE_HEIGHT * rcParams["font.size"] / 10
        figure.set_figheight(figure.get_figheight() + further)
