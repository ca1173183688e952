import json

import numpy as np
import pytest
from conftest import figures_of, legend_of, results_of

import fmcrg
from fmcrg import plot


def test_python_has_the_numbers_of_the_report(landau_run, program):
    results, report = results_of(landau_run), json.loads(program("analyze", landau_run, "--json"))
    nu, point = report["landau_exponents"][0]["nu"], report["landau_shells"][0]["fixed_point"]
    assert results.landau_exponents[0].nu_systematic_error == nu["systematic_error"]
    assert results.landau_shells[0].fixed_point.u_error == point["u"]["error"]
    ratios = [field["binder_ratio"]["value"] for field in report["landau_fields"]]
    assert results.landau_field_table.binder_ratio.tolist() == ratios
    assert results.landau_fields[-1].binder_ratio == ratios[-1]
    first = results.summary().row(0)
    assert (first.quantity, first.value, first.value_error) == ("ν", nu["value"], nu["error"])


def test_a_tasks_moments_give_its_susceptibility(landau_run):
    results = results_of(landau_run)
    (task,) = (task for task in results.tasks.values() if task.dimension == 2)
    sums = task.moment_sums.sum(axis=0)
    assert np.isclose(sums[0] / sums[12], results.landau_fields[-1].susceptibility, rtol=1e-12)


def test_the_figures_show_the_fixed_point_the_matched_exponents_and_other_peoples(landau_run):
    results = results_of(landau_run)
    figures = figures_of(results)
    assert "height_map" not in figures
    assert "critical line" in legend_of(figures["landau_flow_d1_sigma0.7_4_2"])
    assert "by matching cutoffs" in legend_of(figures["landau_thickness_d1_sigma0.7_4"])
    labels = legend_of(figures["landau_exponents"])
    assert "Zheng, numerical RG" in labels and "Luijten (1997)" not in labels
    assert len(plot.diagnostics(results)) == 4
    with pytest.raises(ValueError, match="no search has found"):
        plot.landau_exponents(fmcrg.Group(results.landau_exponents[0], nu=None))
