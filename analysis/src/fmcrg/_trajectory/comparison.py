"""The modes of a trajectory beside those of a simulated box, and the constants that fit them.

Atoms differ from the continuum at short waves. So we fit the continuum alone, and then with a
factor exp(c₁x + c₂x² + c₃x³) on its stiffness against bending, where x = (q/highest q)². The result
is the mean of these fits, weighted by how well each explains the data.

Lengths are in nm, energies in eV and stresses in N/m.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from .._containers import Floats
from .errors import FitError
from .likelihood import Optimum, best_fit
from .program import EV_PER_SQUARE_NM, Constants
from .spectrum import Spectrum
from .tables import FEWEST_INDEPENDENT_FRAMES, error_of_sum
from .waves import Box, Waves, interpolated, of_stress, rough_bending

# The fit takes the waves up to this share of π/a. Beyond it, few terms no longer follow the atoms.
HIGHEST_WAVE_NUMBER = 0.65
# The harmonic fit takes those up to this share, as people usually do, but at least so many shells.
HIGHEST_HARMONIC_WAVE_NUMBER, FEWEST_HARMONIC_SHELLS = 1 / 3, 3
# The priors of c₁, c₂ and c₃ have the widths s, s² and s³, for a faint and for a strong s. In a
# lattice of springs between neighbours, c₁ is about 0.5. Without priors, the terms could also mimic
# what ripples do to the long waves.
ATOMIC_TERMS = [scale ** np.arange(1, 4) for scale in (1 / 8, 1 / 2)]
# The prior probabilities of the continuum and of those two. Terms for the atoms make κ four times
# as noisy, so the result takes them only as far as the data call for them.
PRIORS_OF_RESULT = np.array([0.8, 0.1, 0.1])
# But terms that are too faint to be seen can still move κ by several per cent, and any real lattice
# has some. So the errors always allow for them.
PRIORS_OF_ERRORS = np.array([0, 0.5, 0.5])
FEWEST_SHELLS = 4
# The box has at most so many cells a side. That keeps a fit below a minute.
MOST_CELLS = 128
# A smaller box than the trajectory's stands only for the waves from this mode number of its own on.
LOWEST_MODE_OF_SMALLER_BOX = 2
# A cell whose angle has a smaller cosine than this counts as a rectangle.
LARGEST_COSINE = 0.02
# A side that falls short of a whole number of the shortest waves by less than this share has just
# shrunk, or its lattice constant is rounded. It keeps the last of its modes.
LARGEST_SHRINKING = 0.01
# The longest waves depend on the shape of the box and on how a barostat moves it. We allow for this
# share of what ripples add to their stiffness, divided by their mode number.
DOUBT_ABOUT_BOX = 0.1
# Up to four modes of a trajectory share one of a run, and so its noise.
MODES_OF_A_CLASS = 4


@dataclass(frozen=True)
class Trial:
    """One fit. Its parameters are ln κ, then any stresses over `stress_unit`, and then any c."""

    optimum: Optimum
    rigidity: float
    stress: Floats
    to_stress: Floats
    """The matrix that turns a change of the parameters into that of the two stresses."""


class Comparison:
    """The modes of a `spectrum` that enter a fit, and where they lie among those of the box."""

    def __init__(self, spectrum: Spectrum, constants: Constants) -> None:
        self.spectrum, self.constants = spectrum, constants
        self.box, is_same_box = _box_for(spectrum, constants)
        every = spectrum.modes
        if is_same_box:
            places = np.abs([every.m_x, every.m_y]).astype(float)
        else:
            places = (
                np.abs([every.q_x_per_nm, every.q_y_per_nm]) * self.box.sides[:, None] / (2 * np.pi)
            )

        self.highest_q = HIGHEST_WAVE_NUMBER * np.pi / constants.lattice_constant
        # Whole shells enter or stay out, so that a figure can show which.
        self.is_used = spectrum.waves.q_per_nm[every.shell] <= self.highest_q
        self.is_used &= every.independent_frames >= FEWEST_INDEPENDENT_FRAMES
        self.is_whole = bool(
            self.box.sides.prod() > (1 - 10 * LARGEST_SHRINKING) * spectrum.area_nm2
        )
        if not self.is_whole:
            lowest_q = 2 * np.pi * LOWEST_MODE_OF_SMALLER_BOX / self.box.sides.max()
            self.is_used &= spectrum.waves.q_per_nm[every.shell] >= lowest_q
        self.modes, self.places = every.where(self.is_used), places[:, self.is_used]
        self.shells = np.unique(self.modes.shell)
        if len(self.shells) < FEWEST_SHELLS:
            raise FitError(
                f"the fit needs {FEWEST_SHELLS} wave numbers below {self.highest_q:.2g}/nm with "
                f"{FEWEST_INDEPENDENT_FRAMES} independent frames each, and has {len(self.shells)}; "
                "take a longer trajectory, or a larger cell"
            )
        if not (self.modes.spectrum_nm4 > 0).all():
            raise FitError("the sheet is flat, and so tells nothing about its rigidity")
        self.vectors = np.array([self.modes.q_x_per_nm, self.modes.q_y_per_nm])

        q = self.modes.q_per_nm
        self.first_rigidity = float(np.median(constants.kt / (self.modes.spectrum_nm4 * q**4)))
        longest = np.argmin(q)
        stiffness = constants.kt / self.modes.spectrum_nm4[longest]
        self.stress_unit = float(EV_PER_SQUARE_NM * stiffness / q[longest] ** 2)
        """The stress that would give the longest wave all of its stiffness."""

    def model_errors(self, waves: Waves, rigidity: float, stress: Floats) -> Floats:
        """The relative error that the model's G has for each mode."""
        q = self.modes.q_per_nm
        rough = rough_bending(self.constants, rigidity, stress, q)
        of_ripples = (rough - rigidity * q**4) / (
            rough + of_stress(np.maximum(stress, 0), self.vectors)
        )
        of_box = DOUBT_ABOUT_BOX * of_ripples / np.hypot(*self.places)
        if waves.noise is None:
            return np.asarray(of_box)
        of_runs = np.sqrt(MODES_OF_A_CLASS) * interpolated(waves.noise, self.places)
        return np.asarray(np.hypot(of_box, of_runs))

    def counts(self, model_errors: Floats) -> Floats:
        """How many independent frames each mode is worth, if the model has these errors."""
        return np.asarray(1 / (1 / self.modes.independent_frames + model_errors**2))

    def stiffness(
        self, waves: Waves, rigidity: float, stress: Floats, of_atoms: Floats | float = 1
    ) -> Floats:
        """kT/G of each mode in the model, whose bending is multiplied by the factor `of_atoms`."""
        bending = rough_bending(self.constants, rigidity, stress, self.modes.q_per_nm)
        bending *= of_atoms * interpolated(waves.correction(rigidity), self.places)
        return bending + of_stress(stress, self.vectors)

    def fits(
        self, waves: Waves, counts: Floats, rigidity: float, stress: Floats, *, fits_stress: bool
    ) -> list[Trial]:
        """Fit without and with the terms for the atoms, starting from this κ and this `stress`."""
        q, measured = self.modes.q_per_nm, self.modes.spectrum_nm4 / self.constants.kt
        first_term = 3 if fits_stress else 1

        def state(parameters: Floats) -> tuple[float, Floats]:
            own = self.stress_unit * parameters[1:first_term] if fits_stress else stress
            return float(np.exp(parameters[0])), own

        def ratios_at(parameters: Floats) -> Floats:
            series = np.append(0, parameters[first_term:])
            of_atoms = np.exp(np.polynomial.polynomial.polyval((q / self.highest_q) ** 2, series))
            return np.asarray(measured * self.stiffness(waves, *state(parameters), of_atoms))

        start = np.append(np.log(rigidity), np.maximum(stress, 0) / self.stress_unit)[:first_term]
        trials = []
        for terms in (np.empty(0), *ATOMIC_TERMS):
            widths = np.append(np.full(first_term, np.inf), terms)
            optimum = best_fit(ratios_at, counts, np.append(start, 0 * terms), widths)
            to_stress = self.stress_unit * np.eye(2, len(widths), 1) * fits_stress
            trials.append(Trial(optimum, *state(optimum.parameters), to_stress))
            start = optimum.parameters[:first_term]
        return trials

    def statistical_error(self, influence: Floats) -> float:
        """The error of a parameter that moves with ln G of each mode as its `influence` says."""
        blocks = self.spectrum.blocks[:, self.is_used]
        measured = error_of_sum(influence / self.modes.spectrum_nm4, self.modes, blocks)
        # A scatter may be small by chance. Independent waves give a second estimate.
        return max(measured, float(np.sqrt(influence**2 @ (1 / self.modes.independent_frames))))

    def harmonic_fit(self) -> tuple[Optimum, float]:
        """The usual fit of κq⁴ + σq², and the wave number at which it ends.

        Its parameters are ln κ and σ over `stress_unit`.
        """
        q, measured = self.modes.q_per_nm, self.modes.spectrum_nm4 / self.constants.kt
        highest_q = max(
            HIGHEST_HARMONIC_WAVE_NUMBER * np.pi / self.constants.lattice_constant,
            q[self.modes.shell == self.shells[FEWEST_HARMONIC_SHELLS - 1]].max(),
        )

        def ratios_at(parameters: Floats) -> Floats:
            tension = self.stress_unit * parameters[1] / EV_PER_SQUARE_NM
            return np.asarray(measured * (np.exp(parameters[0]) * q**4 + tension * q**2))

        counts = np.where(q <= highest_q, self.modes.independent_frames, 0)
        start = np.array([np.log(self.first_rigidity), 0])
        return best_fit(ratios_at, counts, start, np.full(2, np.inf)), highest_q


def weights_of(trials: list[Trial], priors: Floats = PRIORS_OF_RESULT) -> Floats:
    """The probability of each fit, if they had these `priors` before the data were seen."""
    evidence = np.array([trial.optimum.log_evidence for trial in trials])
    with np.errstate(divide="ignore"):
        return np.asarray(softmax(evidence + np.log(priors)))


def mean_state(trials: list[Trial]) -> tuple[float, Floats]:
    """κ and the stress, as weighted means over the `trials`."""
    weights = weights_of(trials)
    rigidity = weights @ [trial.rigidity for trial in trials]
    stresses = np.array([trial.stress for trial in trials])
    # Written like this, a stress that was not fitted stays exactly what it is.
    return float(rigidity), stresses[0] + weights @ (stresses - stresses[0])


def _box_for(spectrum: Spectrum, constants: Constants) -> tuple[Box, bool]:
    """The box to simulate, and whether it has just the modes of the trajectory's cell.

    An oblique cell gets a rectangle with the same area, and a very large one gets a smaller box.
    """
    is_rectangle = abs(np.cos(np.radians(spectrum.angle_degrees))) < LARGEST_COSINE
    sides = np.array([spectrum.size_x_nm, spectrum.size_y_nm])
    if not is_rectangle:
        sides *= np.sqrt(spectrum.area_nm2 / sides.prod())
    elif constants.relaxed_sides is not None:
        sides = constants.relaxed_sides
    largest_side = MOST_CELLS * constants.lattice_constant
    is_same_box = is_rectangle and sides.max() <= largest_side
    sides = np.minimum(sides, largest_side)
    shortest_wave = 2 * constants.lattice_constant
    whole_waves = shortest_wave * ((1 + LARGEST_SHRINKING) * sides // shortest_wave)
    return Box(constants, np.maximum(sides, whole_waves)), bool(is_same_box)
