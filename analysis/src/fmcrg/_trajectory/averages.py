"""Means over the frames of a trajectory, with errors that allow for their correlation.

We keep only the sums over consecutive *blocks* of frames. Whenever there are too many, neighbouring
blocks are merged, so the memory does not grow with the trajectory.
"""

import numpy as np

from .._containers import Floats

MOST_BLOCKS = 256
# The scatter of fewer blocks than these tells nothing about their correlation.
FEWEST_BLOCKS = 8
# We look at the correlation again with blocks that are this many times as long, and so on, down to
# so many blocks. A wave that swings for long looks uncorrelated after a quarter of its period.
COARSENING, FEWEST_COARSE_BLOCKS = 4, 16
# The start of a trajectory is out of equilibrium if it lies this many errors from the rest.
ERRORS_OF_A_TRANSIENT = 5


class Blocks:
    """The running sums of some numbers that each frame gives."""

    def __init__(self) -> None:
        self.frames = 0
        self.length = 1
        """The frames in each block. The last block may have fewer."""
        self._sums: list[Floats] = []

    def add(self, numbers: Floats) -> None:
        if self.frames == MOST_BLOCKS * self.length:
            pairs = zip(self._sums[::2], self._sums[1::2], strict=True)
            self._sums = [first + second for first, second in pairs]
            self.length *= 2
        if self.frames % self.length == 0:
            self._sums.append(np.zeros_like(numbers))
        self._sums[-1] += numbers
        self.frames += 1

    def drop_first(self, count: int) -> None:
        del self._sums[:count]
        self.frames -= count * self.length

    def mean(self) -> Floats:
        return np.asarray(sum(self._sums) / self.frames)

    def series(self) -> Floats:
        """The means of the whole blocks, with a row for each."""
        return np.array(self._sums[: self.frames // self.length]) / self.length


def inefficiency(series: Floats) -> float:
    """The factor by which correlation raises the variance of the mean of a `series`.

    It is twice the integrated autocorrelation time, summed up to where Geyer's sums of pairs of
    correlations stop being positive. See Statistical Science 7, 473 (1992).
    """
    count = len(series)
    if count < FEWEST_BLOCKS or np.ptp(series) == 0:
        return count
    deviations = series - series.mean()
    covariances = np.correlate(deviations, deviations, "full")[count - 1 :]
    pairs = covariances[: count // 2 * 2].reshape(-1, 2).sum(axis=1) / covariances[0]
    window = int(np.argmax(np.append(pairs, 0) <= 0))
    factor = 2 * pairs[:window].sum() - 1
    # Each covariance lacks the variance of the mean, since we have subtracted that mean.
    kept_share = max(1 - (4 * window - 2) / count, 0.5)
    return float(np.clip(factor / kept_share, 1, count))


def variance_of_mean(series: Floats) -> float:
    """The squared error of the mean of a `series` of blocks, which may be correlated."""
    variance = float(series.var()) * inefficiency(series) / max(len(series) - 1, 1)
    count = len(series) // COARSENING
    if count < FEWEST_COARSE_BLOCKS:
        return variance
    coarser = series[: count * COARSENING].reshape(count, COARSENING).mean(axis=1)
    of_coarser = variance_of_mean(coarser)
    # The longer blocks give a noisier variance. We take it only if it is larger beyond that noise.
    return of_coarser if of_coarser > variance * (1 + 2 * np.sqrt(2 / count)) else variance


def length_of_transient(series: Floats) -> int:
    """How many of the first blocks of a `series` are clearly out of equilibrium, up to half."""
    if len(series) < 2 * FEWEST_BLOCKS:
        return 0
    # The best cut is that which leaves the mean of the rest with the least naive error.
    cut = int(np.argmin([series[n:].var() / len(series[n:]) for n in range(len(series) // 2)]))
    if cut == 0:
        return 0
    start, rest = series[:cut], series[cut:]
    error = np.sqrt(variance_of_mean(rest) * (1 + len(rest) / cut))
    return cut if abs(start.mean() - rest.mean()) > ERRORS_OF_A_TRANSIENT * error else 0
