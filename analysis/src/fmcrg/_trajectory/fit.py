"""`fmcrg.fit_sheet`: runs of the program and fits to them, in turns, until the two agree."""

import os
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from .._containers import Floats
from .comparison import Comparison, Trial, mean_state
from .errors import FitError
from .findings import SheetFit, findings
from .program import EV_PER_SQUARE_NM, Constants, Program
from .spectrum import Spectrum
from .waves import BRACKET, Waves, rough_bending

MOST_SHORT_ROUNDS, MOST_LONG_ROUNDS = 5, 2
# A long run has this many sweeps for each independent frame, which makes its noise the smaller one.
SWEEPS_PER_FRAME = 20
FEWEST_SWEEPS = 4000
# Its sweeps times the modes of its box stay below this, which one core does in about 20 s.
MOST_WORK = 4e7
# A short run has this share of those sweeps.
SHORT_SHARE = 1 / 8
# A fit agrees with its runs if their stresses differ by less than this share of the stiffness of
# the longest wave.
LARGEST_CHANGE_OF_STIFFNESS = 0.15
# If a stress lowers the deviance of a breathing cell by this much, the cell was not slack.
# Chance does so once in 10⁵ times.
DEVIANCE_OF_A_TENSION = 23
# A real lattice has a number of atoms in this range, in each layer of a square of the side a.
ATOMS_PER_CELL = (0.4, 5)
# The sides at 0 K differ by less than this share from those of the trajectory.
LARGEST_STRAIN = 0.1


def fit_sheet(
    spectrum: Spectrum,
    temperature: str,
    *,
    material: str | None = None,
    young_modulus: str | None = None,
    poisson_ratio: float | None = None,
    lattice_constant: str | None = None,
    tension: Any = None,
    relaxed_size: Any = None,
    seed: int = 1,
    program: str | os.PathLike[str] | None = None,
) -> SheetFit:
    """Fit the bare bending rigidity of a sheet to its `spectrum`, and the stress of a fixed cell.

    The fit is classical, and takes the anharmonic G(q) from runs of the `program`, which by default
    is the `fmcrg` on your PATH. Quantities are texts with a unit, as in an input: "300 K".

    A `material` stands for the `young_modulus`, the `poisson_ratio` and the `lattice_constant`.
    `tension` is that of a barostat, if it is not 0. With the `relaxed_size` of the cell, which is
    that at 0 K, the fit also gives the expansion of the bonds. Each of those two may be a pair
    (x, y).

    Bad constants, and a spectrum that cannot be fitted, raise a `FitError` that says why.
    """
    if not isinstance(spectrum, Spectrum):
        raise TypeError("expected what `fmcrg.spectrum` returns")
    runner = Program(program, seed)
    given = {
        "material": material,
        "young_modulus": young_modulus,
        "poisson_ratio": poisson_ratio,
        "lattice_constant": lattice_constant,
        "temperature": temperature,
    }
    fit = fit_with(runner, spectrum, runner.read_constants(given, tension, relaxed_size))
    for remark in fit.warnings:
        warnings.warn(remark, stacklevel=2)
    return fit


def fit_with(
    program: Program,
    spectrum: Spectrum,
    constants: Constants,
    show_progress: Callable[[float], object] = lambda _: None,
) -> SheetFit:
    """Do that fit. `show_progress` gets the share of the work that is done."""
    _check_sizes(spectrum, constants)
    search = _Search(Comparison(spectrum, constants), program)
    sweeps = _sweeps(search.comparison)
    for count in range(1, MOST_SHORT_ROUNDS + 1):
        search.advance(round(SHORT_SHARE * sweeps))
        show_progress(count * SHORT_SHARE)
        if search.is_settled() and not search.finds_tension():
            break
    for _ in range(MOST_LONG_ROUNDS):
        search.advance(sweeps)
        if search.is_settled() and not search.finds_tension():
            break
    else:
        search.remarks.append("the fit has not settled on the constants of its last run")
    show_progress(1)
    return findings(
        search.comparison, search.waves, search.trials, search.model_errors, search.remarks
    )


class _Search:
    """The latest runs, and the fits to them."""

    def __init__(self, comparison: Comparison, program: Program) -> None:
        self.comparison, self.program = comparison, program
        tension = comparison.constants.tension
        self.fits_stress = comparison.spectrum.is_cell_fixed and tension is None
        self.waves = Waves(comparison.box)
        self.rigidity = comparison.first_rigidity
        self.stress: Floats = np.zeros(2) if tension is None else tension
        self.remarks: list[str] = []
        self._refit()

    def _fits(self, *, fits_stress: bool) -> list[Trial]:
        counts = self.comparison.counts(self.model_errors)
        return self.comparison.fits(
            self.waves, counts, self.rigidity, self.stress, fits_stress=fits_stress
        )

    def _refit(self) -> None:
        self.model_errors = self.comparison.model_errors(self.waves, self.rigidity, self.stress)
        self.trials = self._fits(fits_stress=self.fits_stress)
        if self.waves.sheets:
            self.rigidity, self.stress = mean_state(self.trials)
        else:
            # The rough formula alone is too rough for the terms of the atoms.
            self.rigidity, self.stress = self.trials[0].rigidity, self.trials[0].stress

    def advance(self, sweeps: int) -> None:
        self.waves = self.waves.run_again(
            self.program, self.rigidity, self.stress, sweeps, is_clamped=self.fits_stress
        )
        self._refit()

    def is_settled(self) -> bool:
        """Whether the fitted constants lie near those that were run."""
        q = self.comparison.modes.q_per_nm.min(keepdims=True)
        bending = rough_bending(self.comparison.constants, self.rigidity, self.stress, q) / q**2
        stiffness = EV_PER_SQUARE_NM * bending + np.maximum(self.stress, 0)
        change = np.abs(self.stress - self.waves.stress) / stiffness
        is_bracketed = abs(np.log(self.rigidity / self.waves.rigidity)) < BRACKET
        return bool(is_bracketed and change.max() < LARGEST_CHANGE_OF_STIFFNESS)

    def finds_tension(self) -> bool:
        """Whether a cell that we took to be slack is not. Its stress is then fitted."""
        if self.fits_stress or self.comparison.constants.tension is not None:
            return False
        with_stress = self._fits(fits_stress=True)
        gain = self.trials[-1].optimum.deviance - with_stress[-1].optimum.deviance
        if gain < DEVIANCE_OF_A_TENSION:
            return False
        self.remarks.append(
            "the cell breathes, but its long waves are not those of zero tension, so its stress is "
            "fitted too; if you know the `tension`, give it"
        )
        self.fits_stress = True
        self._refit()
        return True


def _sweeps(comparison: Comparison) -> int:
    wanted = max(SWEEPS_PER_FRAME * comparison.modes.independent_frames.max(), FEWEST_SWEEPS)
    return int(min(wanted, MOST_WORK / comparison.box.wave_vectors[0].size))


def _check_sizes(spectrum: Spectrum, constants: Constants) -> None:
    """Refuse lengths that cannot be those of this trajectory, as when its unit is not ångström."""
    atoms = spectrum.atoms / spectrum.layers * constants.lattice_constant**2 / spectrum.area_nm2
    if not ATOMS_PER_CELL[0] < atoms < ATOMS_PER_CELL[1]:
        raise FitError(
            f"with a `lattice_constant` of {constants.lattice_constant:g} nm, a cell would have "
            f"{atoms:.2g} atoms in each layer; check that, and that the trajectory is in ångström"
        )
    sides = np.array([spectrum.size_x_nm, spectrum.size_y_nm])
    relaxed = constants.relaxed_sides
    if relaxed is not None and np.abs(sides / relaxed - 1).max() > LARGEST_STRAIN:
        raise FitError(
            f"the `relaxed_size` is {relaxed[0]:g} nm by {relaxed[1]:g} nm, but the cell is "
            f"{sides[0]:.4g} nm by {sides[1]:.4g} nm"
        )
