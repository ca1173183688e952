"""Ticks that are few and plain, however wide or narrow the range."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import (
    AutoLocator,
    Formatter,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    ScalarFormatter,
)

# Beyond these, plain numbers would be longer than powers of ten.
PLAIN = (1e-3, 1e4)
# Labels are wider than matplotlib allows for.
SHARE_OF_ROOM = 0.75
# Of a digit, over the size of its font.
DIGIT_WIDTH = 0.64


class _Sparse(LogLocator):
    def tick_values(self, vmin: float, vmax: float) -> Any:
        axis: Any = self.axis
        low, high = sorted([vmin, vmax])
        room = int(np.clip(SHARE_OF_ROOM * axis.get_tick_space(), 2, 7))
        if not high > 7 * low > 0:
            ticks = np.array(MaxNLocator(min(room, 5), steps=[1, 2, 5]).tick_values(low, high))
            return ticks[(low <= ticks) & (ticks <= high)]
        powers = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)))
        choices = [(powers, [1, 2, 5]), (powers, [1, 3])] if high < 300 * low else []
        choices += [(powers[powers % stride == 0], [1]) for stride in range(1, len(powers) + 1)]
        for decades, multiples in choices:
            ticks = np.outer(10.0**decades, multiples).ravel()
            if len(ticks := ticks[(low <= ticks) & (ticks <= high)]) <= room:
                break
        return ticks


class _Roomy(AutoLocator):
    """For an x axis: drops ticks until their labels have room, which matplotlib does not check."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        axis: Any = self.axis
        points = 72 * axis.axes.bbox.width / axis.figure.dpi
        room = points / (DIGIT_WIDTH * axis.majorTicks[0].label1.get_fontsize())
        for bins in range(6, 0, -1):
            ticks = np.array(MaxNLocator(bins, steps=[1, 2, 5]).tick_values(vmin, vmax))
            labels = axis.get_major_formatter().format_ticks(ticks)
            digits = 1.2 + max(len(re.sub(r"[${}]|\\[a-z]+", "", label)) for label in labels)
            if digits * abs(vmax - vmin) / (ticks[1] - ticks[0]) <= room:
                break
        return ticks


class _Plain(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:.12g}"

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        if all(PLAIN[0] <= value <= PLAIN[1] for value in values):
            return [self(value) for value in values]
        parts = [f"{value:.9e}".split("e") for value in values]
        if all(float(digits) == 1 for digits, _ in parts):
            return [f"$10^{{{int(power)}}}$" for _, power in parts]
        if all(PLAIN[0] / 10 <= value < 100 * PLAIN[1] for value in values):
            return [self(value) for value in values]
        return [rf"${self(float(digits))}{{\times}}10^{{{int(power)}}}$" for digits, power in parts]


def log_scale(axes: Axes, which: str) -> None:
    """For the axes in `which`, such as "xy". Call it after drawing."""
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        axis.set_major_locator(_Sparse())
        axis.set_major_formatter(_Plain())
        axis.set_minor_formatter(NullFormatter())


def log_scale_if_wide(axes: Axes, which: str, values: Any) -> None:
    if 0 < 8 * np.min(values) < np.max(values):
        log_scale(axes, which)


def tidy_linear_ticks(axes: Axes) -> None:
    if type(axes.xaxis.get_major_locator()) is AutoLocator:
        axes.xaxis.set_major_locator(_Roomy())
    for axis in (axes.xaxis, axes.yaxis):
        # A common factor is then written as a power of ten, and not as "1e7".
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_useMathText(True)
