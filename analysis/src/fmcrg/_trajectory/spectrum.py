"""`fmcrg.spectrum`: one pass over the frames of a trajectory, and the means that it gives."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from os import PathLike

import numpy as np
from ase import Atoms

from .._containers import Floats, Table
from .._display import with_error
from .._paths import shown
from .averages import FEWEST_BLOCKS, Blocks, length_of_transient, variance_of_mean
from .cell import Orientation
from .errors import TrajectoryError
from .frames import Source, frames_of
from .heights import Surface
from .tables import (
    FEWEST_INDEPENDENT_FRAMES,
    correlation_table,
    error_of_slow_waves,
    mode_table,
    wave_table,
)

# A cell is fixed if its sides vary by less than this share, which is about the rounding of a file.
FIXED_CELL_TOLERANCE = 1e-7
# Each frame gives these numbers, and then |h_q|² of every mode.
HEIGHT, SIDE_X, SIDE_Y, COSINE, FIRST_MODE = range(5)


@dataclass(frozen=True)
class Spectrum:
    """What a trajectory says of its ripples. The error of any `x` is called `x_error`."""

    frames: int
    """How many frames have entered the means."""
    atoms: int
    layers: int
    """The atomic layers of the sheet: one for graphene, and three for MoS₂."""
    size_x_nm: float
    size_x_nm_error: float
    size_y_nm: float
    size_y_nm_error: float
    angle_degrees: float
    """The mean angle between the two edges of the cell."""
    is_cell_fixed: bool
    """It is false only if both sides breathe."""
    rms_height_nm: float
    rms_height_nm_error: float
    waves: Table
    """A row for each shell, with G(q) and the normal–normal correlation q²G(q)."""
    correlation: Table
    """A row for each distance, with ⟨h(r) h(0)⟩ and ⟨n(r)·n(0)⟩ as means over both edges."""
    modes: Table
    """A row for each mode."""
    blocks: Floats = field(repr=False)
    """The G of every mode in consecutive blocks of frames, with a row for each block."""
    warnings: list[str]

    @property
    def area_nm2(self) -> float:
        return self.size_x_nm * self.size_y_nm * float(np.sin(np.radians(self.angle_degrees)))

    def __repr__(self) -> str:
        layers = f" in {self.layers} layers" if self.layers > 1 else ""
        cell = "fixed" if self.is_cell_fixed else "breathing"
        height = with_error(self.rms_height_nm, self.rms_height_nm_error)
        return (
            f"{self.frames} frames of {self.atoms} atoms{layers}, in a {cell} cell of "
            f"{self.size_x_nm:.4g} nm by {self.size_y_nm:.4g} nm\nrms height: {height} nm"
        )


def spectrum(trajectory: Source, skip: int = 0, *, format: str | None = None) -> Spectrum:
    """G(q), the normal–normal correlation and the rms height of a periodic sheet.

    The `trajectory` is a file that ASE reads, which may be compressed, or any iterable of its
    `Atoms`. The first `skip` frames are left out, and so are any further ones that are clearly not
    in equilibrium. `format` is ASE's name for the format, if it cannot guess that.

    Anything but a single periodic sheet raises a `TrajectoryError` that says why.
    """
    remarks: list[str] = []
    frames = frames_of(trajectory, checked_skip(skip), format, remarks)
    found = spectrum_of(frames, name_of(trajectory), skip, remarks)
    for remark in found.warnings:
        warnings.warn(remark, stacklevel=2)
    return found


def checked_skip(skip: int) -> int:
    if not isinstance(skip, int | np.integer) or skip < 0:
        raise ValueError(f"`skip` counts frames, so it must be a whole number from 0, not {skip!r}")
    return int(skip)


def name_of(trajectory: Source) -> str:
    return shown(trajectory) if isinstance(trajectory, str | PathLike) else "the trajectory"


def spectrum_of(frames: Iterable[Atoms], name: str, skip: int, remarks: list[str]) -> Spectrum:
    """The spectrum of the `frames` that are left after `skip`. Messages call them `name`."""
    try:
        sums = _add_up(frames, skip, remarks)
    except TrajectoryError as error:
        raise TrajectoryError(f"{name} {error}") from error.__cause__
    _drop_transient(sums.blocks, skip, remarks)
    return _averaged(sums, remarks)


@dataclass
class _Sums:
    surface: Surface
    atoms: int
    blocks: Blocks
    is_cell_fixed: bool


def _add_up(frames: Iterable[Atoms], skip: int, remarks: list[str]) -> _Sums:
    frames = iter(frames)
    frame = next(frames, None)
    if frame is None:
        raise TrajectoryError(f"has no frames after the first {skip}" if skip else "has no frames")
    orientation, atoms = Orientation.of(frame), len(frame)
    surface = Surface(orientation.layout_of(frame))

    blocks, has_moved = Blocks(), np.zeros(2, dtype=bool)
    while frame is not None:
        number = skip + blocks.frames
        if len(frame) != atoms:
            if len(frame) > atoms or next(frames, None) is not None:
                raise TrajectoryError(f"goes from {atoms} to {len(frame)} atoms in frame {number}")
            remarks.append(f"the last frame, {number}, is not complete, and is left out")
            break
        try:
            layout = orientation.layout_of(frame)
            powers, square_height = surface.measure(layout)
        except TrajectoryError as error:
            raise TrajectoryError(f"in frame {number} {error}") from None
        sides = np.linalg.norm(layout.edges, axis=1)
        has_moved |= np.abs(sides / surface.sides - 1) > FIXED_CELL_TOLERANCE
        cosine = layout.edges[0] @ layout.edges[1] / sides.prod()
        blocks.add(np.array([square_height, *sides, cosine, *powers]))
        frame = next(frames, None)
    return _Sums(surface, atoms, blocks, is_cell_fixed=not has_moved.all())


def _drop_transient(blocks: Blocks, skip: int, remarks: list[str]) -> None:
    """The height shows how the long waves settle, and the mean over modes how the short ones do."""
    series, mean = blocks.series(), blocks.mean()
    if not (mean[FIRST_MODE:] > 0).all():
        return
    of_short_waves = (series[:, FIRST_MODE:] / mean[FIRST_MODE:]).mean(axis=1)
    count = max(map(length_of_transient, (np.sqrt(series[:, HEIGHT]), of_short_waves)))
    if count:
        blocks.drop_first(count)
        first = skip + count * blocks.length
        remarks.append(f"the frames before number {first} are not in equilibrium, and are left out")


def _averaged(sums: _Sums, remarks: list[str]) -> Spectrum:
    mean, series, frames = sums.blocks.mean(), sums.blocks.series(), sums.blocks.frames
    side_x, side_y, cosine = mean[SIDE_X], mean[SIDE_Y], mean[COSINE]
    edges = np.array([[side_x, 0], [side_y * cosine, side_y * np.sqrt(1 - cosine**2)]])
    area = np.linalg.det(edges)
    blocks = area * series[:, FIRST_MODE:]
    modes = mode_table(sums.surface.modes, edges, area * mean[FIRST_MODE:], blocks, frames)

    is_slow = modes.independent_frames < FEWEST_INDEPENDENT_FRAMES
    if frames < FEWEST_BLOCKS:
        remarks.append(f"so few frames count as one in the errors; take {FEWEST_BLOCKS} or more")
    elif is_slow.any():
        remarks.append(
            f"{is_slow.sum()} waves up to q = {modes.q_per_nm[is_slow].max():.2g}/nm hardly change "
            "within these frames, so they and the height may be out of equilibrium; run for longer"
        )
    # Each mode stands for two waves, and each of those adds G/A to the mean square height.
    of_slow_waves = error_of_slow_waves(np.full(modes.row_count, 2 / area), modes)
    error = max(np.sqrt(variance_of_mean(series[:, HEIGHT])), of_slow_waves)
    height = float(np.sqrt(mean[HEIGHT]))
    return Spectrum(
        frames=frames,
        atoms=sums.atoms,
        layers=len(sums.surface.layers),
        size_x_nm=float(side_x),
        size_x_nm_error=float(np.sqrt(variance_of_mean(series[:, SIDE_X]))),
        size_y_nm=float(side_y),
        size_y_nm_error=float(np.sqrt(variance_of_mean(series[:, SIDE_Y]))),
        angle_degrees=float(np.degrees(np.arccos(cosine))),
        is_cell_fixed=sums.is_cell_fixed,
        rms_height_nm=height,
        rms_height_nm_error=float(error / (2 * height)) if height else 0.0,
        waves=wave_table(modes, blocks),
        correlation=correlation_table(modes, blocks, edges, sums.surface.spacing),
        modes=modes,
        blocks=blocks,
        warnings=remarks,
    )
