"""What a fit has found: the constants with their errors, the goodness of fit, and an input file."""

import numpy as np
from scipy.stats import chi2

from .._containers import Floats, Group, Table
from .._display import with_error
from .comparison import PRIORS_OF_ERRORS, Comparison, Trial, mean_state, weights_of
from .program import EV_PER_SQUARE_NM, lines, pair
from .tables import shell_spectrum
from .waves import Waves

# As in the program, a fit with a lower Q than the first is poor, and its errors are widened. One
# with a lower Q than the second is distrusted.
POOR_FIT, REJECTED_FIT = 0.01, 1e-4
# The rough formula leads from the stress of the runs to the fitted one. This share of that step
# is in doubt.
DOUBT_ABOUT_STEP = 0.3
SHOWN_DIGITS = 6
# A side that is rounded down could lose the last of its modes.
DIGITS_OF_SIZE = 10

INPUT = """\
# The sheet that was fitted to {frames} frames of {atoms} atoms. Run it with `fmcrg run FILE`.
# Any other `size`, `temperature` and load may take the place of these, and so may lists of them.
# The fit gave κ = {rigidity} eV. No error of a run includes that error.

[[sheet]]
{material}\
# Molecular dynamics has no zero-point motion. For a real sheet, take this line out and give the
# `areal_density`.
statistics = "classical"
{state}"""


class SheetFit(Group):
    """The result of `fmcrg.fit_sheet`. Its keys are also attributes."""

    def __repr__(self) -> str:
        def shown(group: Group, name: str, unit: str) -> str:
            return f"{with_error(group[name], group[f'{name}_error'])} {unit}"

        rows = {"bare κ": shown(self, "bending_rigidity_ev", "eV")}
        rows["κ of a harmonic fit"] = shown(self.harmonic, "bending_rigidity_ev", "eV")
        for axis in "xy":
            if self[f"stress_{axis}_n_per_m_error"] > 0:
                rows[f"stress along {axis}"] = shown(self, f"stress_{axis}_n_per_m", "N/m")
        if self.bond_expansion_per_k is not None:
            expansion = (1e6 * self[f"bond_expansion_per_k{part}"] for part in ("", "_error"))
            rows["bond expansion"] = f"{with_error(*expansion)} ppm/K"
        rows["χ²/dof"] = f"{self.chi_squared:.1f}/{self.degrees_of_freedom}, so Q = {self.q:.2g}"
        if self.distrusted:
            rows["verdict"] = "distrusted"
        return "\n".join(f"{label}: {text}" for label, text in rows.items())


def findings(
    comparison: Comparison,
    waves: Waves,
    trials: list[Trial],
    model_errors: Floats,
    remarks: list[str],
) -> SheetFit:
    """Sum up the `trials`, which were fitted to these `waves`."""
    weights, (rigidity, stress) = weights_of(trials), mean_state(trials)
    best, with_atoms = trials[int(np.argmax(weights))], weights_of(trials, PRIORS_OF_ERRORS)
    fit = SheetFit(_goodness(comparison, best, model_errors))
    widening = 1.0
    if fit.q < POOR_FIT:
        widening = np.sqrt(fit.chi_squared / fit.degrees_of_freedom)
        remarks.append(
            f"the fit is poor (Q = {fit.q:.1g}), so its errors are {widening:.1f} times as wide; "
            "check the constants, and that the sheet is isotropic, free and in equilibrium"
        )
    is_beyond_model = any(sheet.distrusted for sheet in waves.sheets)
    if is_beyond_model:
        remarks.append("the program distrusts a sheet like this; run the fit's `input` to see why")
    fit["distrusted"] = bool(fit.q < REJECTED_FIT or is_beyond_model)

    def estimate(name: str, values: Floats, slopes: list[Floats], doubt: float = 0) -> None:
        """Store the mean of the trials' `values`, which have these `slopes` by their parameters."""
        value, noises, doubts = values[0] + weights @ (values - values[0]), [], []
        for trial, slope, own_value in zip(trials, slopes, values, strict=True):
            influence, of_priors = slope @ trial.optimum.influence, slope @ trial.optimum.of_priors
            noises.append(comparison.statistical_error(influence))
            doubts.append(
                np.linalg.norm([*influence * model_errors, *of_priors, own_value - value, doubt])
            )
        statistical = widening * np.sqrt(with_atoms @ np.square(noises))
        systematic = widening * np.sqrt(with_atoms @ np.square(doubts))
        fit[name], fit[f"{name}_error"] = float(value), float(np.hypot(statistical, systematic))
        fit[f"{name}_statistical_error"] = float(statistical)
        fit[f"{name}_systematic_error"] = float(systematic)

    slopes = [trial.rigidity * np.eye(len(trial.optimum.parameters))[0] for trial in trials]
    estimate("bending_rigidity_ev", np.array([trial.rigidity for trial in trials]), slopes)
    fit["cutoff_shift_ev"] = _cutoff_shift(comparison, waves, rigidity * best.optimum.influence[0])
    for name, axes in (("stress_x", [1, 0]), ("stress_y", [0, 1]), ("stress", [0.5, 0.5])):
        values = np.array([trial.stress @ axes for trial in trials])
        doubt = DOUBT_ABOUT_STEP * float((stress - waves.stress) @ axes)
        estimate(f"{name}_n_per_m", values, [axes @ trial.to_stress for trial in trials], doubt)

    fit.update(_bond_expansion(comparison, waves, fit))
    fit["harmonic"] = _harmonic(comparison)
    fit["temperature_k"] = comparison.constants.temperature
    fit["waves"] = _curves(comparison, waves, best, fit)
    fit["input"] = _input(comparison, fit, waves.lattice_strain(rigidity, stress))
    fit["warnings"] = remarks
    return fit


def _goodness(comparison: Comparison, best: Trial, model_errors: Floats) -> dict[str, float]:
    """χ² over the shells, since over single modes a smooth misfit would be lost in their noise.

    Among the long waves, we split each shell into the halves that lie nearer to x and to y. That
    shows an anisotropic sheet. Short waves depend on their direction in any lattice.
    """
    counts, (q_x, q_y) = comparison.counts(model_errors), np.abs(comparison.vectors)
    is_long = comparison.modes.q_per_nm < comparison.highest_q / 2
    _, group = np.unique(2 * comparison.modes.shell + (is_long & (q_x < q_y)), return_inverse=True)
    totals = np.bincount(group, counts)
    ratios = np.bincount(group, counts * best.optimum.ratios) / totals
    chi_squared = float(2 * totals @ (ratios - 1 - np.log(ratios)))
    # A parameter with a prior takes only a part of a degree of freedom, but we count all of it.
    freedom = max(len(totals) - len(best.optimum.parameters), 1)
    q = float(chi2.sf(chi_squared, freedom))
    return {"chi_squared": chi_squared, "degrees_of_freedom": freedom, "q": q}


def _cutoff_shift(comparison: Comparison, waves: Waves, influence: Floats) -> float:
    """How far κ would move if the shortest wave were √2 times longer or shorter than π/a."""
    table = waves.sheets[0].waves or waves.sheets[0].waves_x
    shares = table.thermal_spectrum_nm4_cutoff_error / table.thermal_spectrum_nm4
    return abs(float(influence @ np.interp(comparison.modes.q_per_nm, table.q_per_nm, shares)))


def _stress(fit: SheetFit, part: str = "") -> Floats:
    return np.array([fit[f"stress_{axis}_n_per_m{part}"] for axis in "xy"])


def _bond_expansion(comparison: Comparison, waves: Waves, fit: SheetFit) -> dict[str, float | None]:
    """The strain of the cell against that at 0 K which the model does not explain, per kelvin."""
    spectrum, constants = comparison.spectrum, comparison.constants
    if constants.relaxed_sides is None:
        return {"bond_expansion_per_k": None, "bond_expansion_per_k_error": None}
    strain = np.mean([spectrum.size_x_nm, spectrum.size_y_nm] / constants.relaxed_sides) - 1
    of_cell = np.mean(
        [spectrum.size_x_nm_error, spectrum.size_y_nm_error] / constants.relaxed_sides
    )

    rigidity, stress = fit.bending_rigidity_ev, _stress(fit)
    explained = waves.lattice_strain(rigidity, stress).mean()
    of_rigidity = waves.lattice_strain(rigidity + fit.bending_rigidity_ev_error, stress).mean()
    of_stress = waves.lattice_strain(rigidity, stress + fit.stress_n_per_m_error).mean()
    error = np.linalg.norm([of_cell, of_rigidity - explained, of_stress - explained])
    return {
        "bond_expansion_per_k": float((strain - explained) / constants.temperature),
        "bond_expansion_per_k_error": float(error / constants.temperature),
    }


def _harmonic(comparison: Comparison) -> Group:
    """The usual fit. Its errors are statistical ones, as those that people quote are."""
    optimum, highest_q = comparison.harmonic_fit()
    rigidity, unit = float(np.exp(optimum.parameters[0])), comparison.stress_unit
    of_rigidity, of_stress = map(comparison.statistical_error, optimum.influence)
    return Group(
        bending_rigidity_ev=rigidity,
        bending_rigidity_ev_error=rigidity * of_rigidity,
        stress_n_per_m=float(unit * optimum.parameters[1]),
        stress_n_per_m_error=unit * of_stress,
        highest_q_per_nm=float(highest_q),
    )


def _curves(comparison: Comparison, waves: Waves, best: Trial, fit: SheetFit) -> Table:
    """G of both fits, for each shell that entered ours."""
    modes, harmonic = comparison.modes, fit.harmonic
    modes = Table(modes | {"shell": np.searchsorted(comparison.shells, modes.shell)})
    q = modes.q_per_nm
    tension = harmonic.stress_n_per_m / EV_PER_SQUARE_NM
    of_harmonic_fit = comparison.constants.kt / (
        harmonic.bending_rigidity_ev * q**4 + tension * q**2
    )
    continuum = comparison.stiffness(waves, fit.bending_rigidity_ev, _stress(fit))
    return Table(
        {
            "q_per_nm": comparison.spectrum.waves.q_per_nm[comparison.shells],
            "spectrum_nm4": shell_spectrum(modes, modes.spectrum_nm4 / best.optimum.ratios),
            "continuum_spectrum_nm4": shell_spectrum(modes, comparison.constants.kt / continuum),
            "harmonic_spectrum_nm4": shell_spectrum(modes, of_harmonic_fit),
        }
    )


def _input(comparison: Comparison, fit: SheetFit, lattice_strain: Floats) -> str:
    """An input for the fitted material, in the state of the trajectory."""
    spectrum, constants, stress = comparison.spectrum, comparison.constants, _stress(fit)
    material = {key: value for key, value in constants.keys.items() if key != "temperature"}
    material["bending_rigidity"] = f"{fit.bending_rigidity_ev:.{SHOWN_DIGITS}g} eV"
    bond_strain = 0
    if fit.bond_expansion_per_k is not None:
        material["bond_expansion"] = f"{fit.bond_expansion_per_k:.{SHOWN_DIGITS}g} /K"
        bond_strain = fit.bond_expansion_per_k * constants.temperature

    sides = (
        comparison.box.sides if comparison.is_whole else [spectrum.size_x_nm, spectrum.size_y_nm]
    )
    state = {
        "size": pair(np.array(sides), "nm", DIGITS_OF_SIZE),
        "temperature": constants.keys["temperature"],
    }
    # A tension means the same at any size, but cannot be negative. We take a strain only where a
    # tension of 0 would not do.
    if (stress < -2 * _stress(fit, "_error")).any():
        state["strain"] = pair(lattice_strain + bond_strain, digits=SHOWN_DIGITS)
    else:
        state["tension"] = pair(np.maximum(stress, 0), "N/m", SHOWN_DIGITS)
    return INPUT.format(
        frames=spectrum.frames,
        atoms=spectrum.atoms,
        rigidity=with_error(fit.bending_rigidity_ev, fit.bending_rigidity_ev_error),
        material=lines(material),
        state=lines(state),
    )
