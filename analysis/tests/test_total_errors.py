"""The headline numbers have their total errors, and the verdicts of the report."""

import numpy as np
from conftest import results_of


def test_the_summary_has_the_total_error_and_the_verdict_of_each_shell(full_run):
    results = results_of(full_run)
    summary = results.summary()
    couplings = summary.where(summary.quantity == "K*")
    points = [shell.fixed_point for shell in results.shells]
    totals = [
        np.hypot(point.young_modulus_statistical_error, point.young_modulus_systematic_error)
        for point in points
    ]
    assert np.allclose(couplings.value_error, totals)
    gap = abs(points[0].young_modulus - results.shells[0].extrapolate.fixed_point.young_modulus)
    assert couplings.value_error[0] >= gap
    # The second shell is too thin for `extrapolate` to check the paper's fit.
    assert couplings.distrusted.tolist() == [False, True]


def test_a_table_has_both_parts_of_its_total_errors(landau_run):
    shells = results_of(landau_run).landau_paths[0].shells
    assert np.allclose(
        np.hypot(shells.u_statistical_error, shells.u_systematic_error), shells.u_error
    )
    covariance = shells.covariance("nu")
    assert np.allclose(covariance.diagonal(), shells.nu_error**2)
    assert np.isclose(covariance[0, 1], shells.nu_systematic_error[:2].prod())
