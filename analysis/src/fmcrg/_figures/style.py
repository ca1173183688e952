"""What all figures share."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeVar

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

from .._containers import Group

T = TypeVar("T")

STYLE: Any = {
    "font.size": 9,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "axes.titlesize": 9,
    "figure.titlesize": 10,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "savefig.dpi": 160,
    "pdf.fonttype": 42,
}
# Told apart in grey and by colour-blind readers.
DISPERSIONS = {"paper": ("#0072B2", "o"), "extrapolate": ("#D55E00", "s")}
POINTS: dict[str, Any] = {"marker": "o", "linestyle": "none", "elinewidth": 0.8, "capsize": 1.5}
LARGEST_SIZE = 10**6
MARKERS = "os^Dv<>p"
KAPPA = r"$\tilde\kappa$"
YOUNG = r"$\tilde K/K$"
HEIGHT = r"$\langle(\Delta f)^2\rangle$"


def panels(rows: int, columns: int, title: str) -> tuple[Figure, list[Axes]]:
    """A figure as wide as a journal's page, or as one column of it."""
    width = 4.4 if columns == 1 else 7.2
    figure = Figure(figsize=(width, 0.5 + 2.7 * rows), layout="constrained")
    figure.suptitle(title)
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def colours(count: int) -> list[Any]:
    return list(matplotlib.colormaps["viridis"](np.linspace(0, 0.88, count)))


def points(axes: Axes, x: ArrayLike, data: Group, name: str, **style: Any) -> None:
    """The values `name` of `data` with their error bars."""
    axes.errorbar(x, data[name], data[f"{name}_error"], **(POINTS | style))


def log_scale(axes: Axes, which: str) -> None:
    """With a few plain numbers for ticks, however narrow the range. Call it after drawing."""
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        low, high = axis.get_view_interval()
        steps = (1.0,) if high > 300 * low else (1.0, 2.0, 5.0)
        axis.set_major_locator(LogLocator(subs=steps) if high > 6 * low else MaxNLocator(5))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


def spread_of(items: Sequence[T], most: int) -> list[T]:
    """Evenly chosen items, including the first and the last."""
    chosen = np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    return [items[index] for index in chosen]


def exact(number: float) -> str:
    """With every digit that the program keeps, so that it can be pasted into an input."""
    return next(text for digits in range(6, 18) if float(text := f"{number:.{digits}g}") == number)


def told_apart(number: float, others: Iterable[float], digits: int) -> str:
    """To `digits` digits, or as many more as tell it from all `others`."""
    rivals = [other for other in others if other != number]
    while any(f"{other:.{digits}g}" == f"{number:.{digits}g}" for other in rivals):
        digits += 1
    return f"{number:.{digits}g}"


def pair(x: float, y: float) -> str:
    return exact(x) if x == y else f"({exact(x)}, {exact(y)})"


def components_suffix(own: Group) -> str:
    """For a file name. Older results have one component, and do not say so."""
    return f"_d{own.components}" if own.get("components", 1) > 1 else ""


def fraction(cutoff_over_size: float) -> Fraction:
    return Fraction(cutoff_over_size).limit_denominator(LARGEST_SIZE)


def with_error(data: Group, name: str) -> str:
    """Such as `0.8674 ± 0.0011`."""
    value, error = data[name], data[f"{name}_error"]
    decimals = int(np.clip(1 - np.floor(np.log10(max(error, 1e-12))), 0, 8))
    return f"{value:.{decimals}f} ± {error:.{decimals}f}"
