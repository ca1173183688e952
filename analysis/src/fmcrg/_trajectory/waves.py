"""The stiffness of any wave of a sheet, from runs of the program at constants nearby.

A wave has the stiffness k = kT/G = κ r(q) q⁴ + σ_x q_x² + σ_y q_y², where r is the factor by which
the ripples stiffen it. We write r as a rough formula times a correction. The program gives that
correction for every mode, at two values of κ, and we interpolate between those. So the formula only
guides the fit from one run to the next, and tells how r changes with a small change of the stress.

Lengths are in nm, energies in eV and stresses in N/m.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import map_coordinates

from .._containers import Floats, Group
from .errors import FitError
from .program import EV_PER_SQUARE_NM, Constants, Program, pair

# The exponent with which r grows toward long waves in the rough formula.
ROUGH_ETA = 0.8
# In that formula, a tension σ keeps r from growing beyond the wave with κ q² = this share of σ.
SHARE_OF_TENSION = 0.3
# The two runs have a ln κ that lies this far below and above the fitted one.
BRACKET = 0.1
# The correction is extrapolated to so many times that distance at most.
FURTHEST_EXTRAPOLATION = 2
# No trial stress may leave a wave less than this share of its stiffness against bending.
LEAST_SHARE_OF_BENDING = 1e-3


def rough_bending(constants: Constants, rigidity: float, stress: Floats, q: Floats) -> Floats:
    """κ r(q) q⁴ by the rough formula, which is exact at first order in the Young modulus."""
    young_modulus = constants.young_modulus / EV_PER_SQUARE_NM
    ginzburg_squared = 3 * young_modulus * constants.kt / (16 * np.pi * rigidity**2)
    flattened = SHARE_OF_TENSION * max(stress.mean(), 0) / (EV_PER_SQUARE_NM * rigidity)
    stiffening = (1 + 2 / ROUGH_ETA * ginzburg_squared / (q**2 + flattened)) ** (ROUGH_ETA / 2)
    return np.asarray(rigidity * stiffening * q**4)


def of_stress(stress: Floats, wave_vectors: Floats) -> Floats:
    """What a `stress` adds to the stiffness of some waves, whose q_x and q_y are the two rows."""
    return np.asarray(np.tensordot(stress, wave_vectors**2, 1) / EV_PER_SQUARE_NM)


@dataclass(frozen=True)
class Box:
    """A periodic rectangle that the program simulates with all its modes."""

    constants: Constants
    sides: Floats

    @property
    def wave_vectors(self) -> Floats:
        """q_x and q_y of the modes with m_x, m_y ≥ 0, each as a grid that those numbers index."""
        reaches = np.round(self.sides / (2 * self.constants.lattice_constant), 9).astype(int)
        grids = 2 * np.pi * np.indices(reaches + 1) / self.sides[:, None, None]
        # There is no mode m = 0. We give it the wave vector of a neighbour, to interpolate near it.
        grids[:, 0, 0] = grids[:, 1, 1]
        return np.asarray(grids)

    def contraction(self, spectrum: Floats) -> Floats:
        """The share of its length along x and y that ripples take up, if they have this G."""
        images = np.full(spectrum.shape, 4.0)
        images[0, :] /= 2
        images[:, 0] /= 2
        images[0, 0] = 0
        slopes = (self.wave_vectors**2 * images * spectrum).sum(axis=(1, 2)) / self.sides.prod()
        return np.asarray(slopes / 2)


@dataclass(frozen=True)
class Waves:
    """What the latest two runs say of the waves in a box. Before any run, the correction is 1."""

    box: Box
    rigidity: float = 1
    """The κ between those of the two runs."""
    corrections: Floats | None = None
    """A grid of the correction for each of the two runs."""
    noise: Floats | None = None
    """A grid of the relative error of their mean G."""
    sheets: tuple[Group, ...] = ()
    """Their rows of the report."""

    @property
    def stress(self) -> Floats:
        """The mean stress of the two runs."""
        return np.asarray(np.mean([_stress_of(sheet) for sheet in self.sheets], axis=0))

    def correction(self, rigidity: float) -> Floats:
        """The grid of the correction at this κ."""
        if self.corrections is None:
            return np.ones(self.box.wave_vectors.shape[1:])
        lower, upper = self.corrections
        place = np.log(rigidity / self.rigidity) / BRACKET
        place = np.clip(place, -FURTHEST_EXTRAPOLATION, FURTHEST_EXTRAPOLATION)
        return np.asarray((lower + upper) / 2 + place * (upper - lower) / 2)

    def spectrum(self, rigidity: float, stress: Floats) -> Floats:
        """The grid of G."""
        vectors = self.box.wave_vectors
        rough = rough_bending(self.box.constants, rigidity, stress, np.hypot(*vectors))
        stiffness = rough * self.correction(rigidity) + of_stress(stress, vectors)
        stiffness = np.maximum(stiffness, LEAST_SHARE_OF_BENDING * rough)
        return np.asarray(self.box.constants.kt / stiffness)

    def lattice_strain(self, rigidity: float, stress: Floats) -> Floats:
        """The strain against the flat lattice at which the box has this `stress`."""
        ripples = self.box.contraction(self.spectrum(rigidity, stress))
        return self.box.constants.strains(stress) - ripples

    def run_again(
        self, program: Program, rigidity: float, stress: Floats, sweeps: int, *, is_clamped: bool
    ) -> "Waves":
        """Run the box on both sides of this κ, at this `stress` or in a fixed box that has it."""
        constants, tables = self.box.constants, []
        for own in rigidity * np.exp([-BRACKET, BRACKET]):
            if is_clamped:
                load = {"strain": pair(self._strain_at(own, rigidity, stress))}
            else:
                load = {"tension": pair(stress, "N/m")}
            state = {"bending_rigidity": f"{own:.12g} eV", "size": pair(self.box.sides, "nm")}
            every_mode = max(self.box.wave_vectors.shape[1:])
            work = {"cutoff": every_mode, "sweeps": sweeps, "walkers": 1, "statistics": "classical"}
            tables.append({**constants.keys, **state, **load, **work})
        results = program.run(tables)
        if len(results.sheets) < len(tables):
            raise FitError(f"a sheet like this one has no results: {' '.join(results.warnings)}")

        sheets = sorted(results.sheets, key=lambda sheet: float(sheet.bending_rigidity_ev))
        tasks = sorted(results.tasks.values(), key=lambda task: float(task.bending_rigidity_ev))
        corrections, noises = zip(*map(self._measured, sheets, tasks), strict=True)
        noise = np.hypot(*noises) / 2
        return replace(
            self,
            rigidity=rigidity,
            corrections=np.array(corrections),
            noise=noise,
            sheets=tuple(sheets),
        )

    def _strain_at(self, rigidity: float, fitted_rigidity: float, stress: Floats) -> Floats:
        """The strain that gives about the fitted `stress` to a sheet with another κ.

        Near buckling, G is very sensitive to κ. So we scale the fitted G as if it had no
        compression.
        """
        constants, vectors = self.box.constants, self.box.wave_vectors
        of_tension = of_stress(np.maximum(stress, 0), vectors)
        fitted, own = (
            rough_bending(constants, kappa, stress, np.hypot(*vectors)) + of_tension
            for kappa in (fitted_rigidity, rigidity)
        )
        spectrum = self.spectrum(fitted_rigidity, stress) * fitted / own
        return constants.strains(stress) - self.box.contraction(spectrum)

    def _measured(self, sheet: Group, task: Group) -> tuple[Floats, Floats]:
        """The grids of the correction and of its noise, from one run."""
        vectors, rigidity, stress = (
            self.box.wave_vectors,
            sheet.bending_rigidity_ev,
            _stress_of(sheet),
        )
        q = np.hypot(*vectors)
        m_x, m_y = task.green_modes.T
        green, error = np.empty((2, *q.shape))
        for grid, values in ((green, task.q4_green), (error, task.q4_green_error)):
            if q.shape[0] == q.shape[1]:
                # If nothing tells the axes apart, the task lists only one of the two mirror images.
                grid[m_y, m_x] = values
            grid[m_x, m_y] = values
            grid[0, 0] = grid[1, 1]
        bending = rigidity * q**4 / green - of_stress(stress, vectors)
        return bending / rough_bending(self.box.constants, rigidity, stress, q), error / green


def interpolated(grid: Floats, places: Floats) -> Floats:
    """The values of a `grid` of modes at some mode numbers, which need not be whole."""
    return np.asarray(map_coordinates(grid, places, order=1, mode="nearest"))


def _stress_of(sheet: Group) -> Floats:
    return np.array([sheet.stress_x_n_per_m, sheet.stress_y_n_per_m])
