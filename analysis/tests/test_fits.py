"""The covariances and resamples that fits of one's own rest on."""

import numpy as np
import pytest
from conftest import CHECKOUT, results_of

import fmcrg

LISTS = ["exponents", "shell_matching", "shells", "thick_limits", "membranes", "scaling"]
LISTS += [
    "sheets",
    "stress_strain",
    "clamped_stress_strain",
    "thermal_expansion",
    "disorder_scaling",
]
LISTS += [
    "landau_exponents",
    "landau_shells",
    "landau_paths",
    "hexatic_membranes",
    "hexatic_shells",
]
FITS = {"fits", "windows", "omega_scan", "checks", "turning_points"}


def curves(group, path):
    """Every table of measured points in a group, with each of its columns that has errors."""
    for name, member in group.items():
        if isinstance(member, fmcrg.Table) and name not in FITS:
            columns = {**member, **member.curves}
            yield from ((f"{path}/{name}", member, x) for x in columns if f"{x}_error" in columns)
        elif type(member) is fmcrg.Group:
            yield from curves(member, f"{path}/{name}")


def all_curves(results):
    return [
        curve for name in LISTS for group in getattr(results, name) for curve in curves(group, name)
    ]


def test_every_curve_has_a_covariance_whose_diagonal_is_its_errors(each_run):
    found = all_curves(results_of(each_run))
    assert len(found) > 20
    for path, table, name in found:
        errors = {**table, **table.curves}[f"{name}_error"]
        spreads = np.sqrt(np.diagonal(table.covariance(name), axis1=-2, axis2=-1))
        if "extrapolate" in path:
            # The choice of fit counts twice, for up to √2; and 200 draws are good to 5 %.
            assert np.all((spreads > 0.75 * errors) & (spreads < 1.75 * errors)), (path, name)
        else:
            assert spreads == pytest.approx(errors, rel=1e-7, abs=1e-300, nan_ok=True), (path, name)


def test_a_free_energy_has_its_own_amplitudes_and_gives_the_programs_error(simulate):
    study = "[[shell]]\nsize = 60\ncutoff = 6\ninner_cutoff = 3\ntracers = [1, 3]\n"
    results = fmcrg.load(simulate(study + "young_modulus = 0.05\nsweeps = 8000"))
    assert {len(task.amplitudes) for task in results.tasks.values()} > {49}
    for row, task in enumerate(results.tasks.values()):
        tracer, f = results.shells[0].tracers.row(row), task.free_energy_amplitudes
        assert f == pytest.approx(tracer.amplitude_curve) and f[-1] == task.amplitudes[-1]
        powers = np.vander((f / f[-1]) ** 2, 5, increasing=True)
        weights = np.linalg.pinv(powers)[1] / (
            2 * (2 * np.pi * task.j / 60) ** 4 * (f[-1] / 60) ** 2
        )
        assert weights @ task.free_energy == pytest.approx(tracer.kappa_ratio)
        error = np.sqrt(weights @ task.covariance("free_energy") @ weights)
        assert error == pytest.approx(tracer.kappa_ratio_error)
        # 4,000 draws fix a spread to 1.1 %.
        assert np.std(task.resample("free_energy", 4000) @ weights) == pytest.approx(
            error, rel=0.05
        )


SEEDS = 30
TINY_STUDY = """
[sampling]
sweeps = 600
update = "heat-bath"

[[shell]]
size = 30
cutoff = 3
inner_cutoff = 1
young_modulus = 9

[[membrane]]
size = [20, 30, 40, 60]
cutoff = [2, 3, 4, 6]
young_modulus = 9

[[sheet]]
material = "graphene"
size = "3 nm"
temperature = "3000 K"
tension = [0, "2 N/m", "4 N/m", "6 N/m"]

[[sheet]]
material = "graphene"
size = "3 nm"
temperature = ["1000 K", "1500 K", "2000 K", "2500 K"]
"""


def variance_within_model(table, name, weights):
    """No seed changes a sheet's shortest wave, which moves all points of a curve the same way."""
    shifts = np.nan_to_num(table[f"{name}_cutoff_error"])
    if name == "correlation_nm2":
        # This one is the exception. The square difference 2 (C(0) − C(r)) tells the signs.
        of_difference = table.square_difference_nm2_cutoff_error
        if_same, if_opposite = (
            abs(2 * abs(shifts[0] + s * shifts) - of_difference) for s in (-1, 1)
        )
        shifts = np.where(if_same <= if_opposite, shifts, -shifts)
    return weights @ np.nan_to_num(table.covariance(name)) @ weights - (weights @ shifts) ** 2


@pytest.mark.slow
def test_resamples_scatter_as_runs_with_other_seeds_do(simulate):
    """The mean of a curve's points feels their correlations most."""
    runs = [all_curves(fmcrg.load(simulate(f"seed = {seed}{TINY_STUDY}"))) for seed in range(SEEDS)]
    ratios, naive = {}, {}
    for twins in zip(*runs, strict=True):
        path, _, name = twins[0]
        columns = [{**table, **table.curves} for _, table, _ in twins]
        errors = np.nan_to_num([sample[f"{name}_error"].ravel() for sample in columns])
        typical = errors.mean(axis=0)
        weights = np.divide(1, typical, out=np.zeros_like(typical), where=typical > 0)
        spread = np.std(
            [np.nan_to_num(sample[name].ravel()) @ weights for sample in columns], ddof=1
        )
        draws = [np.nan_to_num(table.resample(name, 200).reshape(200, -1)) for _, table, _ in twins]
        variances = [np.var(sample @ weights) for sample in draws]
        if f"{name}_cutoff_error" in columns[0]:
            variances = [variance_within_model(table, name, weights) for _, table, _ in twins]
        error = np.sqrt(np.mean(variances))
        ratios.setdefault((path, name), []).append(spread / error)
        naive[path, name] = spread / np.sqrt(np.mean(np.sum((errors * weights) ** 2, axis=1)))
    # Thirty seeds fix a spread to 13 %, so these bounds are 3.5 and 4 errors away.
    assert all(0.55 < ratio < 1.52 for of_curve in ratios.values() for ratio in of_curve), [
        pair for pair in ratios.items() if not 0.55 < min(pair[1]) <= max(pair[1]) < 1.52
    ]
    assert naive["shells/tracers", "free_energy_curve"] > 3
    assert naive["scaling/effective_eta", "eta"] < 0.8


def test_steps_add_up_to_the_error_of_their_ends(exponents_run):
    results = results_of(exponents_run)
    steps = results.shell_matching[0].steps
    spans = np.log((steps.larger_cutoff + 0.5) / (steps.smaller_cutoff + 0.5))
    ends = [results.shells[index].tracers for index in (0, -1)]
    variance = sum((row.kappa_ratio_error[0] / row.kappa_ratio[0]) ** 2 for row in ends)
    assert spans @ steps.covariance("kappa_eta") @ spans == pytest.approx(variance)

    # The pairs (8, 16) and (12, 24) share no membrane, and two bands of one pair share both.
    fit = results.exponents[0]
    pairs = fit.effective.where(fit.effective.coupling == fit.couplings[0])
    covariance, is_first = pairs.covariance("green_eta"), pairs.smaller_cutoff == 8
    assert np.allclose(covariance[np.ix_(is_first, ~is_first)], 0, atol=1e-15)
    both = sum(row["covariance"][0, 1] for row in fit.band_averages[:4] if row.cutoff in (8, 16))
    assert covariance[0, 1] == pytest.approx(both / np.log(2) ** 2)


def test_resamples_repeat_and_those_of_two_curves_are_independent(full_run):
    tracers = results_of(full_run).shells[0].tracers
    first, again, second = (tracers.row(i).resample("free_energy_curve")[:, -1] for i in (0, 0, 1))
    # 1,000 draws fix a correlation to 0.03.
    assert np.array_equal(first, again) and abs(np.corrcoef(first, second)[0, 1]) < 0.15
    assert tracers.resample("free_energy_curve", 7).shape == (7, 18, 49)


def test_an_unknown_covariance_is_never_taken_for_a_diagonal_one(full_run, program, tmp_path):
    results, old = results_of(full_run), CHECKOUT / "tests/data/format-1"
    for table, name in [
        (results.scaling[0].omega_scan, "eta"),
        (results.fixed_points, "eta"),
        (results.tasks["membrane_60_6_K9.8_s1_w0"], "q4_green"),
        (fmcrg.load(old).membranes[0].green, "q4_green"),
    ]:
        with pytest.raises(ValueError, match="not stored"):
            table.covariance(name)
    with pytest.raises(ValueError, match="there are: frozen_q4_green, q4_green, thermal_q4_green"):
        results.membranes[0].green.resample("m")
    program("analyze", old, "-o", tmp_path / "new.h5")
    assert fmcrg.load(tmp_path / "new.h5").membranes[0].green.covariance("q4_green").shape == (2, 2)


def test_the_fixture_of_the_noise_opens_and_is_what_its_blocks_give(program, tmp_path):
    stored = CHECKOUT / "tests/data/format-2/noise.h5"
    program("analyze", stored, "-o", tmp_path / "again.h5")
    old, new = (all_curves(fmcrg.load(path)) for path in (stored, tmp_path / "again.h5"))
    assert {"green_x", "screening", "tracers"} <= {path.split("/")[-1] for path, _, _ in old}
    known = {(path, name) for path, _, name in old}
    added = {name for path, _, name in new if (path, name) not in known}
    assert added == {"frozen_q4_green", "thermal_q4_green"}
    new = [curve for curve in new if (curve[0], curve[2]) in known]
    for (_, before, name), (_, after, _) in zip(old, new, strict=True):
        assert before.covariance(name) == pytest.approx(after.covariance(name), nan_ok=True)
