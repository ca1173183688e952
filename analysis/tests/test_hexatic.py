import json

import numpy as np
import pytest
from conftest import figures_of, legend_of, results_of

from fmcrg import plot


def test_python_has_the_numbers_of_the_report(hexatic_run, program):
    results, report = results_of(hexatic_run), json.loads(program("analyze", hexatic_run, "--json"))
    fluid, hexatic = results.hexatic_shells
    line = report["hexatic_shells"][1]["critical_line"]
    assert fluid.fixed_point is None
    assert hexatic.critical_line.mu_error.tolist() == [point["mu"]["error"] for point in line]
    areas = [membrane["excess_area"]["value"] for membrane in report["hexatic_membranes"]]
    assert results.hexatic_membrane_table.excess_area.tolist() == areas
    assert [membrane.breakdown for membrane in results.hexatic_membranes] == ["buckled", None, None]
    first = results.summary().row(0)
    assert (first.quantity, first.value) == ("κ*", hexatic.fixed_point.bending_rigidity)


def test_a_tasks_sums_give_its_excess_area(hexatic_run):
    results = results_of(hexatic_run)
    free = results.tasks["hexatic_40_4_KA16.0_kappa4.0_mu0.06_s1_w0"]
    area = free.surface_sums[:, 1].sum() / free.sweeps
    assert np.isclose(area, results.hexatic_membranes[2].excess_area, rtol=1e-12)
    held = results.tasks["hexatic-shell_40_4_3_KA0.0_kappa10.0_mu0.04_j1_s1_w0"]
    area = held.block_observable[:, 0].sum() / held.block_probability[:, 0].sum()
    assert np.isclose(area, results.hexatic_shells[0].tracers.excess_area[0], rtol=1e-12)


def test_the_figures_show_the_critical_line_the_fixed_point_and_one_loop(hexatic_run):
    results = results_of(hexatic_run)
    figures = figures_of(results)
    labels = legend_of(figures["hexatic_flow_40_4_3_KA16"])
    assert {"critical line", "one loop"} <= set(labels)
    assert any(label.startswith("fixed point") for label in labels)
    assert "critical line" not in legend_of(figures["hexatic_flow_40_4_3_KA0"])
    assert "one loop: $K_A/4$" in legend_of(figures["hexatic_fixed_points"])
    assert "distrusted" in legend_of(figures["hexatic_green"])
    with pytest.raises(ValueError, match="no shell has a fixed point"):
        plot.hexatic_fixed_points(results.hexatic_shells[0])
