"""`fmcrg.fit_sheet` and `fmcrg-fit`, on frames of sheets whose constants are known."""

import json
import pickle
import warnings
from dataclasses import replace
from functools import cache

import ase.io
import numpy as np
import pytest
from ase.build import graphene
from conftest import PROGRAM
from known_sheets import BOLTZMANN, NEARLY_HARMONIC, STRONGLY_ANHARMONIC, frames_of

import fmcrg
from fmcrg._trajectory.command import main

# These are a third as wide as the sheets of the slow tests, and as anharmonic.
SMALL = {"sides": (3, 3), "young_modulus": 900, "temperature": 600}
SMALL_ANHARMONIC = replace(STRONGLY_ANHARMONIC, **SMALL)
CLAMPED = replace(SMALL_ANHARMONIC, sides=(4, 3), young_modulus=300, strain=(-0.001, -0.005))


@cache
def known(sheet, count=300, seed=1, softening=0):
    """The frames of a sheet, its spectrum and its true stress."""
    frames, stress = frames_of(sheet, count, seed, softening)
    return frames, fmcrg.spectrum(frames), stress


def fit_of(spectrum, sheet, **keywords):
    return fmcrg.fit_sheet(spectrum, **sheet.constants, program=PROGRAM, **keywords)


def assert_recovered(fit, sheet):
    assert abs(fit.bending_rigidity_ev - sheet.rigidity) < 3 * fit.bending_rigidity_ev_error
    assert fit.bending_rigidity_ev == pytest.approx(sheet.rigidity, rel=0.05)
    assert fit.q > 1e-3
    assert not fit.distrusted


def test_the_bare_rigidity_comes_back_where_a_harmonic_fit_misses_it(simulate):
    _, spectrum, _ = known(SMALL_ANHARMONIC)
    fit = fit_of(spectrum, SMALL_ANHARMONIC)
    assert_recovered(fit, SMALL_ANHARMONIC)
    assert fit.harmonic.bending_rigidity_ev > 1.3 * SMALL_ANHARMONIC.rigidity
    assert fit.stress_n_per_m == fit.stress_n_per_m_error == 0
    assert repr(pickle.loads(pickle.dumps(fit))) == repr(fit)

    (sheet,) = fmcrg.load(simulate(fit.input)).sheets
    assert sheet.statistics == "classical"
    assert abs(sheet.rms_height_nm - spectrum.rms_height_nm) < 3 * spectrum.rms_height_nm_error

    (axes, _) = fmcrg.plot.spectrum(spectrum, fit=fit)
    labels = [text.get_text() for text in axes.figure.legends[0].get_texts()]
    assert [label.split()[0] for label in labels] == ["trajectory", "not", "anharmonic", "harmonic"]


def test_a_fixed_cell_gives_both_stresses_and_the_expansion_of_its_bonds():
    _, spectrum, stress = known(CLAMPED)
    # If the cell was this much smaller at 0 K, the bonds have grown by 0.3 %.
    relaxed = np.array(CLAMPED.sides) / (1.003 + np.array(CLAMPED.strain))
    fit = fit_of(spectrum, CLAMPED, relaxed_size=[f"{side} nm" for side in relaxed])
    assert_recovered(fit, CLAMPED)
    for axis, true in zip("xy", stress, strict=True):
        name = f"stress_{axis}_n_per_m"
        assert abs(fit[name] - true) < 3 * fit[f"{name}_error"] < stress[0] - stress[1]
    expansion = 0.003 / CLAMPED.temperature
    assert (
        abs(fit.bond_expansion_per_k - expansion) < 3 * fit.bond_expansion_per_k_error < expansion
    )


def test_the_last_digit_of_the_lattice_constant_does_not_cost_the_cell_a_mode():
    spectrum, fits = known(SMALL_ANHARMONIC)[1], []
    for lattice_constant in (0.25, 0.25001):
        sheet = replace(SMALL_ANHARMONIC, lattice_constant=lattice_constant)
        fits.append(fit_of(spectrum, sheet, relaxed_size="3 nm").bond_expansion_per_k)
    # Without its sixth modes, the cell would hide a tenth less of its area.
    assert fits[1] == pytest.approx(fits[0], rel=0.02)


def test_a_barostat_that_pulls_is_found_out_and_a_wrong_tension_is_distrusted():
    sheet = replace(SMALL_ANHARMONIC, tension=4)
    _, spectrum, _ = known(sheet)
    assert_recovered(fit_of(spectrum, sheet, tension="4 N/m"), sheet)
    with pytest.warns(UserWarning, match="not those of zero tension"):
        fit = fit_of(spectrum, sheet)
    assert abs(fit.stress_n_per_m - 4) < 3 * fit.stress_n_per_m_error < 1
    with pytest.warns(UserWarning):
        assert fit_of(spectrum, sheet, tension=("20 N/m", 0)).distrusted


def test_a_hexagonal_cell_is_fitted_too():
    flat, rng = graphene(size=(14, 14, 1), vacuum=10), np.random.default_rng(1)
    modes = np.indices((13, 13)).reshape(2, -1).T - 6
    modes = modes[modes.any(axis=1)]
    q = 20 * np.pi * np.linalg.norm(modes @ flat.cell.reciprocal()[:2], axis=1)
    sheet = replace(NEARLY_HARMONIC, temperature=10, lattice_constant=0.246)
    # The real part of each of the two waves ±q has half of the variance.
    sizes = np.sqrt(BOLTZMANN * 10 / (flat.cell.area(2) / 100 * sheet.rigidity * q**4))
    waves = sizes * np.exp(2j * np.pi * flat.get_scaled_positions()[:, :2] @ modes.T)
    frames = [flat.copy() for _ in range(200)]
    for frame in frames:
        frame.positions[:, 2] += 10 * (waves @ (rng.standard_normal((len(q), 2)) @ [1, 1j])).real
    assert_recovered(fit_of(fmcrg.spectrum(frames), sheet), sheet)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            {"temperature": 300},
            '^`temperature` must be a temperature with its unit, such as "300 K"',
        ),
        ({"young_modulus": None}, "lacks the key `young_modulus`"),
        ({"temperature": ["1 K", "2 K"]}, "just one temperature"),
        ({"material": "phosphorene", "young_modulus": None, "poisson_ratio": None}, "isotropic"),
        ({"lattice_constant": "2.5 nm"}, "atoms in each layer"),
        ({"relaxed_size": "30 nm"}, "but the cell is 3 nm by 3 nm"),
        ({"program": "/nowhere/fmcrg"}, "found none at /nowhere/fmcrg"),
    ],
)
def test_bad_constants_are_refused_with_their_cause(change, cause):
    keywords = SMALL_ANHARMONIC.constants | {"program": PROGRAM} | change
    with pytest.raises(fmcrg.FitError, match=cause):
        fmcrg.fit_sheet(known(SMALL_ANHARMONIC)[1], **keywords)


def test_too_few_frames_are_refused():
    with pytest.warns(UserWarning, match="so few frames"):
        spectrum = fmcrg.spectrum(known(SMALL_ANHARMONIC)[0][:3])
    with pytest.raises(fmcrg.FitError, match="take a longer trajectory"):
        fit_of(spectrum, SMALL_ANHARMONIC)


def test_the_command_writes_the_fit_and_never_overwrites_its_input(tmp_path, capfd):
    ase.io.write(tmp_path / "run.traj", known(SMALL_ANHARMONIC)[0])
    output = tmp_path / "my fit"
    words = [str(tmp_path / "run.traj"), "-o", str(output), "--program", str(PROGRAM), "--skip=20"]
    words += [f"--{k.replace('_', '-')}={v}" for k, v in SMALL_ANHARMONIC.constants.items()]
    assert main([*words, "--temperature", "600"]) == 2
    assert "`temperature` must be" in capfd.readouterr().err
    assert not output.exists()

    assert main(words) == 0
    printed = capfd.readouterr()
    assert "bare κ: 0." in printed.out
    assert "280 frames" in printed.err
    assert "fitting: 100%" in printed.err
    names = {"spectrum.csv", "correlation.csv", "fit.json", "sheet.toml", "spectrum.png"}
    assert {file.name for file in output.iterdir()} == names
    fit = fmcrg.Group(json.loads((output / "fit.json").read_text()))
    assert_recovered(fit, SMALL_ANHARMONIC)
    assert (output / "sheet.toml").read_text("utf-8") == fit.input

    (output / "sheet.toml").write_text("edited")
    assert main(words) == 2
    assert (output / "sheet.toml").read_text() == "edited"


SEEDS = 20
FIXED = replace(STRONGLY_ANHARMONIC, strain=(-0.004, -0.006))
CASES = {
    "nearly harmonic": (NEARLY_HARMONIC, 0),
    "strongly anharmonic": (STRONGLY_ANHARMONIC, 0),
    "in a fixed cell": (FIXED, 0),
    # Graphene's atoms soften the short waves about as much as those of the next two.
    "with atoms": (STRONGLY_ANHARMONIC, 0.06),
    "with atoms in a fixed cell": (FIXED, 0.06),
    # These are the hardest: they move κ by 6 %, and the data can barely see them.
    "with faint atoms": (STRONGLY_ANHARMONIC, 0.015),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_errors_cover_the_truth_over_many_seeds(case):
    (sheet, softening), rows = CASES[case], []
    for seed in range(1, SEEDS + 1):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frames, stress = frames_of(sheet, 400, seed, softening)
            fit = fit_of(fmcrg.spectrum(frames), sheet, seed=seed)
        miss = fit.stress_n_per_m - stress.mean()
        of_stress = miss / fit.stress_n_per_m_error if sheet.strain else 0
        found = (fit.bending_rigidity_ev, fit.bending_rigidity_ev_error)
        rows.append([*found, fit.harmonic.bending_rigidity_ev, of_stress])
    values, errors, harmonic, of_stress = np.array(rows).T
    pulls, furthest = (values - sheet.rigidity) / errors, abs(values / sheet.rigidity - 1).max()
    rms, rms_of_stress = np.sqrt(np.mean(np.square([pulls, of_stress]), axis=1))
    print(
        f"\n{case}: κ = {values.mean():.4f} eV, mean error {errors.mean():.4f}, furthest "
        f"{furthest:.1%}, rms pull {rms:.2f}, {np.sum(abs(pulls) < 1)} within one error, harmonic "
        f"{harmonic.mean():.3f}, rms pull of the stress {rms_of_stress:.2f}"
    )
    # The rms of 20 pulls is 1 ± 0.16. An error that is twice too wide or too narrow fails.
    assert max(rms, rms_of_stress) < 1.5
    if softening:
        assert rms > 0.5
    else:
        # The errors allow for atoms, which these frames lack. So we bound the miss itself.
        assert furthest < 0.05
