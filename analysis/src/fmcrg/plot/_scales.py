"""Linear and logarithmic axes. Their ticks and labels come from Matplotlib's own classes."""

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from numpy.typing import ArrayLike

# Values whose ends differ by more than this factor are drawn against their logarithm.
WIDE_RATIO = 8
# A sweep would crowd near 0 of a linear axis if its median is below this share of its largest size.
SHARE_OF_CROWDED_SWEEP = 0.25
# On its axis, the way from 0 to the first power of ten is as long as so many decades.
DECADES_TO_ZERO = 0.6
# A logarithmic axis whose ends differ by less than this factor gets evenly spaced numbers.
EVEN_TICKS_RATIO = 7
# Up to this factor, it gets ticks at 1, 2 and 5 times each power of ten.
THREE_TICKS_RATIO = 30
# Up to this factor, it gets them at 1 and 3 times. Beyond it, the powers of ten are enough.
TWO_TICKS_RATIO = 300
# Between these, a plain number is no longer than a power of ten.
SMALLEST_PLAIN, LARGEST_PLAIN = 5e-4, 2e4
# With more intervals, the labels of a narrow panel would touch.
MOST_INTERVALS = 5


def log_scale(axes: Axes, which: str) -> None:
    """Make the axes in `which`, such as "xy", logarithmic. Call it after drawing the data."""
    if "x" in which:
        axes.set_xscale("log")
        _choose_log_ticks(axes.xaxis, *axes.get_xlim())
    if "y" in which:
        axes.set_yscale("log")
        _choose_log_ticks(axes.yaxis, *axes.get_ylim())


def log_scale_if_wide(axes: Axes, which: str, values: ArrayLike) -> None:
    """Do so only if the values are positive, and span about a decade or more."""
    if 0 < WIDE_RATIO * np.min(values) < np.max(values):
        log_scale(axes, which)


def is_crowded(sizes: ArrayLike) -> bool:
    """Whether most of some positive `sizes` would crowd near 0 on a linear axis.

    Even steps from 0 span a wide ratio too, but they do not crowd.
    """
    distinct = np.unique(sizes)
    return bool(distinct.size and np.median(distinct) < SHARE_OF_CROWDED_SWEEP * distinct.max())


def scale_for_sweep(axes: Axes, values: ArrayLike) -> None:
    """Make the x axis logarithmic if a parameter takes these `values` over about a decade or more.

    A sweep that has 0 or negative values gets an axis that is linear only near 0.
    """
    distinct = np.unique(values)
    sizes = np.abs(distinct[distinct != 0])
    if distinct.min() > 0:
        log_scale_if_wide(axes, "x", distinct)
    elif is_crowded(sizes):
        threshold = 10 ** np.floor(np.log10(sizes.min()))
        axes.set_xscale("symlog", linthresh=threshold, linscale=DECADES_TO_ZERO)
        axes.autoscale_view()
        if threshold >= SMALLEST_PLAIN and sizes.max() <= LARGEST_PLAIN:
            axes.xaxis.set_major_formatter(lambda x, _: ticker.Formatter.fix_minus(f"{x:g}"))


def _choose_log_ticks(axis: Axis, *limits: float) -> None:
    """By default, a short range gets crowded labels such as 2 × 10⁰, or only a single one."""
    low, high = sorted(limits)
    axis.set_minor_formatter(ticker.NullFormatter())
    if high < EVEN_TICKS_RATIO * low:
        axis.set_major_locator(ticker.MaxNLocator(MOST_INTERVALS, steps=[1, 2, 5]))
        axis.set_major_formatter(ticker.ScalarFormatter(useOffset=False))
        return
    if high < TWO_TICKS_RATIO * low:
        multiples = [1, 2, 5] if high < THREE_TICKS_RATIO * low else [1, 3]
        axis.set_major_locator(ticker.LogLocator(subs=multiples))
        label_all = (np.inf, np.inf)
        axis.set_major_formatter(ticker.LogFormatterSciNotation(minor_thresholds=label_all))
    if low >= SMALLEST_PLAIN and high <= LARGEST_PLAIN:
        axis.set_major_formatter("{x:g}")


def tidy_linear_ticks(axes: Axes) -> None:
    """Give the x axis few ticks, and write a common factor as a power of ten and not as 1e7."""
    if type(axes.xaxis.get_major_locator()) is ticker.AutoLocator:
        axes.locator_params("x", nbins=MOST_INTERVALS, steps=[1, 2, 5])
    for axis in (axes.xaxis, axes.yaxis):
        formatter = axis.get_major_formatter()
        if isinstance(formatter, ticker.ScalarFormatter):
            # Mathtext is slow to draw, so only the axes that have such a factor use it.
            formatter.set_locs(axis.get_majorticklocs().tolist())
            if formatter.get_offset():
                formatter.set_useMathText(True)
