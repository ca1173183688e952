"""From the atoms of one frame to the amplitudes h_q of its waves, where h(r) = Σ h_q exp(iq·r).

The plain sum h_q = (1/N) Σ z exp(−iq·r) over the atoms has two flaws. Where atoms crowd or are
missing, the tall long waves leak into the faint short ones. And where the sheet has several atomic
layers, a slope moves them sideways against each other. So we first find the smooth surface of the
long waves, and sum only over how far each atom lies from its own layer of that surface.

No step needs to know which atom is which, so the atoms may come in any order. Lengths are in nm.
"""

import finufft
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from .._containers import Floats
from .cell import WIDEST_BONDED_GAP, Layout, widest_gap
from .errors import TrajectoryError

Amplitudes = NDArray[np.complex128]

# The *spacing* of some atoms is the side of a square that has the area of one of them. The next
# lengths and wave numbers are in units of that, for all atoms or for those of one layer.
# The smooth surface has the waves up to this wave number, which any lattice resolves.
SMOOTH_WAVE_NUMBER = 0.6
# The spectrum ends at this one, which is about π/a in graphene.
HIGHEST_WAVE_NUMBER = 2.0
# The histogram that shows the layers is blurred over this length.
LAYER_BLUR = 0.04
# An empty strip of this width is an edge, and an empty square of that side is a hole.
WIDEST_STRIP, WIDEST_HOLE = 2.5, 4.0
# An atom may lie this far from its layer, if that is more than a bond allows.
FURTHEST_ATOM = 1.5

# A peak of that histogram is a layer if it rises by this share of the highest peak.
LEAST_PROMINENCE = 0.3
# The histogram of a sheet has some tens of bins. Atoms that need more than these are none.
MOST_BINS = 10_000
# The longest wave may be a million times as tall as the shortest.
TRANSFORM_TOLERANCE = 1e-10


class Surface:
    """The layers and the modes of a sheet, as its first frame has them."""

    def __init__(self, first: Layout) -> None:
        area = float(np.linalg.norm(np.cross(*first.edges)))
        self.sides = np.linalg.norm(first.edges, axis=1)
        spacing = np.sqrt(area / len(first.heights))

        reaches = (HIGHEST_WAVE_NUMBER / spacing * self.sides / (2 * np.pi)).astype(int)
        m_x, m_y = np.meshgrid(*(np.arange(-reach, reach + 1) for reach in reaches), indexing="ij")
        modes = np.stack([m_x, m_y], axis=-1)
        wave_numbers = 2 * np.pi * np.linalg.norm(modes @ np.linalg.pinv(first.edges).T, axis=-1)
        self._is_smooth = wave_numbers < SMOOTH_WAVE_NUMBER / spacing

        self.layers = _layers(self._split(first)[1], LAYER_BLUR * spacing)
        """The height of each atomic layer above the middle of the sheet."""
        self.spacing = spacing * np.sqrt(len(self.layers))
        """The spacing of the atoms within one layer."""
        # The modes m and −m have the same power, so we keep one of each pair.
        is_upper = (m_y > 0) | ((m_y == 0) & (m_x > 0))
        self._is_kept = is_upper & (wave_numbers < HIGHEST_WAVE_NUMBER / self.spacing)
        self.modes: NDArray[np.int_] = modes[self._is_kept]

        self._check_coverage(first)
        if len(self.layers) > 1 and (gap := np.diff(self.layers).max()) > WIDEST_BONDED_GAP:
            raise TrajectoryError(
                f"has layers that are {gap:.2f} nm apart, which is too far for a bond, so it holds "
                "several sheets or a substrate; keep the atoms of one sheet"
            )
        if not self._is_kept.any():
            raise TrajectoryError("has a cell that is too small for a single wave")

    def measure(self, frame: Layout) -> tuple[Floats, float]:
        """|h_q|² of each of the `modes`, and the mean square height of the atoms."""
        self._check_coverage(frame)
        smooth, above_surface = self._split(frame)
        layer = np.searchsorted((self.layers[1:] + self.layers[:-1]) / 2, above_surface)
        # The thickness breathes, so each frame has its own heights of the layers.
        means = np.bincount(layer, above_surface) / np.maximum(np.bincount(layer), 1)
        above_layer = above_surface - means[layer]
        distances = np.abs(above_surface - self.layers[layer])
        if (distances > max(WIDEST_BONDED_GAP, FURTHEST_ATOM * self.spacing)).any():
            raise TrajectoryError(
                f"has atoms up to {distances.max():.2f} nm off the sheet, so it is folded or "
                "broken, or holds something else too; keep the atoms of one flat sheet"
            )
        amplitudes = (smooth + self._transform(frame, above_layer))[self._is_kept]
        return np.abs(amplitudes) ** 2, float(np.var(frame.heights - means[layer]))

    def _split(self, frame: Layout) -> tuple[Amplitudes, Floats]:
        """The amplitudes of the smooth surface, and the height of each atom above that."""
        smooth = self._transform(frame, frame.heights) * self._is_smooth
        x, y = 2 * np.pi * frame.places
        surface = finufft.nufft2d2(x, y, smooth, eps=TRANSFORM_TOLERANCE, isign=1, nthreads=1)
        return smooth, frame.heights - surface.real

    def _transform(self, frame: Layout, heights: Floats) -> Amplitudes:
        x, y = 2 * np.pi * frame.places
        terms, shape = heights.astype(complex) / len(heights), self._is_smooth.shape
        sums = finufft.nufft2d1(x, y, terms, shape, eps=TRANSFORM_TOLERANCE, isign=-1, nthreads=1)
        return np.asarray(sums)

    def _check_coverage(self, frame: Layout) -> None:
        """Refuse atoms that do not cover the cell, since the model has no edges."""
        for places, side in zip(frame.places, self.sides, strict=True):
            if (width := widest_gap(places)[1] * side) > WIDEST_STRIP * self.spacing:
                raise TrajectoryError(
                    f"has a gap of {width:.1f} nm within its plane, so it is a ribbon, a flake or "
                    "a tube; a sheet must join its periodic images along both axes"
                )
        bins = np.maximum(self.sides / (WIDEST_HOLE * self.spacing), 1).astype(int)
        counts, _ = np.histogramdd(frame.places.T, bins, [(0, 1), (0, 1)])
        if not counts.all():
            raise TrajectoryError("has a hole, but a sheet must cover its cell")


def _layers(heights: Floats, blur: float) -> Floats:
    """The `heights` at which atoms gather. A margin keeps their peaks off the histogram's ends."""
    step, margin = blur / 2, 5 * blur
    count = int((np.ptp(heights) + 2 * margin) / step)
    if count > MOST_BINS:
        raise TrajectoryError(f"has atoms that lie {np.ptp(heights):.0f} nm apart across its plane")
    counts, ends = np.histogram(heights, count, (heights.min() - margin, heights.max() + margin))
    density = gaussian_filter1d(counts.astype(float), blur / step)
    peaks, shapes = find_peaks(density, prominence=LEAST_PROMINENCE * density.max())
    # In a small sheet, noise makes peaks too. But it does not leave a deep valley beside them.
    is_layer = shapes["prominences"] > (1 - LEAST_PROMINENCE) * density[peaks]
    return np.asarray(ends[peaks[is_layer]] + step / 2)
