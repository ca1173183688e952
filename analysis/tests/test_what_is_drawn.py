"""Figures show what their data hold, and say what they leave out."""

import copy

import numpy as np
import pytest
from conftest import figures_of, results_of

import fmcrg
from fmcrg import Group, plot


def labels(axes):
    return "\n".join(axes.get_legend_handles_labels()[1])


def curves(axes):
    return [line for line in axes.lines if len(line.get_xdata()) > 20 and not line.get_marker()]


def informative(results):
    return {name for name, entry in figures_of(results).items() if entry.is_informative}


def test_a_joint_fit_has_no_figures_of_its_noisy_heights(derivatives_run):
    results = results_of(derivatives_run)
    assert "scaling_K3.9_cutoff0.1_soft" in figures_of(results)
    assert informative(results) == {"exponents", "green", "height_map", "diagnostics"}


@pytest.mark.parametrize(
    ("run", "name", "members", "field"),
    [
        ("full", "scaling_K9.8_cutoff0.1", "scaling", "informative"),
        ("full", "omega_scan_K9.8_cutoff0.1", "scaling", "omega_scan_informative"),
        ("exponents", "exponents", "exponents", "informative"),
        ("exponents", "shell_matching", "shell_matching", "informative"),
    ],
)
def test_noise_alone_is_drawn_only_on_request(request, run, name, members, field):
    results = results_of(request.getfixturevalue(f"{run}_run"))
    for verdict in (True, False):
        for member in getattr(results, members):
            member[field] = verdict
        assert name in figures_of(results) and (name in informative(results)) == verdict


def test_a_figure_is_informative_if_half_of_its_errors_of_eta_are_within_a_tenth(
    full_run, exponents_run, simulate
):
    # Between sizes so close, a short run cannot tell the slope.
    close = "[[membrane]]\nsize = [80, 90]\ncutoff = [8, 9]\nyoung_modulus = 5\nsweeps = 50"
    precise, noisy = results_of(exponents_run), fmcrg.load(simulate(close))
    fit, matching = precise.exponents[0], precise.shell_matching[0]
    (series,) = results_of(full_run).scaling
    cases = [
        (fit.informative, fit.effective.green_eta_error),
        (matching.informative, matching.steps.kappa_eta_error),
        (series.omega_scan_informative, series.omega_scan.eta_error),
        *((each.informative, each.effective_eta.eta_error) for each in [series, *noisy.scaling]),
    ]
    assert {verdict for verdict, _ in cases} == {True, False}
    for verdict, errors in cases:
        assert verdict == (np.nanmedian(errors) <= 0.1)


@pytest.mark.parametrize("run", ["exponents", "derivatives"])
def test_exponents_have_fitted_curves_and_sources(request, run):
    (fit,) = results_of(request.getfixturevalue(f"{run}_run")).exponents
    for axes in plot.exponents(fit):
        starts = np.array([line.get_xydata()[0] for line in curves(axes)])
        assert len(starts) >= 2 * len(fit.couplings) and not starts[:, 0].any()
        assert starts[:, 1] == pytest.approx(starts[0, 1])
        published = [label for label in labels(axes).splitlines() if label.startswith("0.")]
        assert len(published) == 4 and all(label.endswith(")") for label in published)


def test_a_flow_keeps_to_the_precise_steps_that_were_fitted(full_run):
    shell = results_of(full_run).shells[0]
    steps = shell.extrapolate.couplings

    def drawn_range():
        *_, curve = curves(plot.flow(shell, panels="young_ratio"))
        return curve.get_xdata()[[0, -1]].tolist()

    steps.next_young_modulus_error[:] = 0
    assert drawn_range() == pytest.approx([2, 22])
    steps.next_young_modulus_error[-1] = steps.next_young_modulus[-1]
    assert drawn_range() == pytest.approx([2, 16], abs=0.21)
    shell.extrapolate["fitted_range"] = [5, 16]
    assert drawn_range() == pytest.approx([5, 16], abs=0.21)


def test_green_shows_every_membrane_or_names_those_that_it_leaves_out(full_run):
    sizes = results_of(full_run).membranes
    every = [Group(each | {"young_modulus": modulus}) for each in sizes for modulus in (1, 2, 3)]
    axes = plot.green(every, panels="green")
    assert len(axes.containers) == len(every) and "not shown" not in labels(axes)
    every = [Group(sizes[0] | {"young_modulus": modulus}) for modulus in range(1, 11)]
    shown, left_out = labels(plot.green(every, panels="green")).split("not shown: 2 of 10")
    assert all(f"$K$ = {modulus}\n" in f"{shown}\n{left_out}\n" for modulus in range(1, 11))


def test_other_figures_say_what_they_leave_out(full_run, hexatic_run, exponents_run):
    full = results_of(full_run)
    assert "not shown: 1 of 6 values of $K$\n12" in labels(plot.ratios(full.shells[0])[0])
    assert "not shown" in labels(plot.diagnostics(full, panels="acceptance"))
    membrane = results_of(hexatic_run).hexatic_membranes[-1]
    many = [Group(membrane | {"mu": mu}) for mu in range(8)]
    assert "not shown: 1 of 8 membranes\n$\\mu$ = " in labels(plot.hexatic_green(many))
    matching = results_of(exponents_run).shell_matching[0]
    many = [Group(copy.copy(matching) | {"inner_cutoff": inner}) for inner in range(7)]
    assert "not shown: 1 of 7 series\n$l'$ = " in labels(plot.shell_matching(many))
