"""The periodic cell of a sheet: which two of its edges span the sheet, and where the atoms lie.

We call the first of those edges x, and the other y. All lengths are in nm.
"""

from dataclasses import dataclass

import numpy as np
from ase import Atoms

from .._containers import Floats
from .errors import TrajectoryError

NM_PER_ANGSTROM = 0.1
# No two atomic layers of one sheet lie further apart than this. Two sheets of graphene are 0.335 nm
# apart, and the layers of phosphorene 0.21 nm.
WIDEST_BONDED_GAP = 0.29
FEWEST_ATOMS = 16
# If an edge changes by more than this share of its length, the frames are not of one state.
LARGEST_CHANGE_OF_EDGE = 0.1


@dataclass(frozen=True)
class Layout:
    """The atoms of one frame, as seen from the plane of the sheet."""

    places: Floats
    """A row for each edge, with the place of each atom along it as a share from 0 to 1."""
    heights: Floats
    """The height of each atom above the mean plane."""
    edges: Floats
    """The two edges, as the rows of a 3D matrix."""


@dataclass(frozen=True)
class Orientation:
    """How the sheet lies in its cell. The first frame decides that for all."""

    order: list[int]
    """The axes of the cell that lie along x, along y and across the sheet."""
    tilt: int
    """Taking the edge x so many times from the edge y makes the cell most nearly a rectangle."""
    first_edges: Floats

    @classmethod
    def of(cls, frame: Atoms) -> "Orientation":
        if len(frame) < FEWEST_ATOMS:
            raise TrajectoryError(f"has only {len(frame)} atoms; a sheet needs {FEWEST_ATOMS}")
        cell, shares = _cell_and_shares(frame)
        is_periodic = frame.pbc & frame.cell.any(axis=1)
        if not frame.cell.any():
            raise TrajectoryError("has no cell; write a format that has one, such as a LAMMPS dump")
        if is_periodic.sum() < 2:
            directions = "only one direction" if is_periodic.any() else "no direction"
            raise TrajectoryError(f"is periodic in {directions}, but a sheet must be so in two")

        thicknesses = 1 / np.linalg.norm(np.linalg.inv(cell), axis=0)
        gaps = np.array([widest_gap(column)[1] for column in shares.T]) * thicknesses
        gaps[~is_periodic] = np.inf
        across = int(np.argmax(gaps))
        if gaps[across] < WIDEST_BONDED_GAP:
            raise TrajectoryError("has no vacuum beside its atoms, so it is bulk and no sheet")
        order = [axis for axis in range(3) if axis != across] + [across]
        x, y = cell[order[:2]]
        tilt = round(float(x @ y / (x @ x)))
        return cls(order, tilt, np.array([x, y - tilt * x]))

    def layout_of(self, frame: Atoms) -> Layout:
        cell, shares = _cell_and_shares(frame)
        x, y, _ = cell[self.order]
        edges = np.array([x, y - self.tilt * x])
        changes = np.linalg.norm(edges - self.first_edges, axis=1) / np.linalg.norm(edges, axis=1)
        if changes.max() > LARGEST_CHANGE_OF_EDGE:
            raise TrajectoryError(
                f"has a cell that has changed by {changes.max():.0%}, so the frames are not of one "
                "state; `skip` those before the change, or cut the file there"
            )
        across = self.order[2]
        if frame.pbc[across] and frame.cell[across].any():
            # The sheet may lie across the boundary. We cut the cell in its vacuum instead.
            shares[:, across] = (shares[:, across] - widest_gap(shares[:, across])[0]) % 1
        normal = np.cross(x, y) / np.linalg.norm(np.cross(x, y))
        along_x, along_y, heights = (shares @ cell @ np.linalg.inv([*edges, normal])).T
        return Layout(np.array([along_x, along_y]) % 1, heights - heights.mean(), edges)


def widest_gap(shares: Floats) -> tuple[float, float]:
    """The middle and the width of the widest gap between some places on a circle of length 1."""
    places = np.sort(shares % 1)
    widths = np.diff(places, append=places[0] + 1)
    widest = np.argmax(widths)
    return float(places[widest] + widths[widest] / 2), float(widths[widest])


def _cell_and_shares(frame: Atoms) -> tuple[Floats, Floats]:
    """The cell, with a unit vector for any edge that it lacks, and the positions in its edges."""
    cell = np.array(frame.cell.complete())
    if not (np.isfinite(frame.positions).all() and np.isfinite(cell).all()):
        raise TrajectoryError("has positions that are no numbers; the simulation has blown up")
    if np.linalg.matrix_rank(cell) < len(cell):
        raise TrajectoryError("has a cell with no volume")
    return NM_PER_ANGSTROM * cell, frame.positions @ np.linalg.inv(cell)
