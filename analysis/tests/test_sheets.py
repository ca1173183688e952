import ase.io
import numpy as np
import pytest
from ase.neighborlist import neighbor_list
from conftest import figures_of, legend_of

import fmcrg


def test_ase_reads_a_snapshot_whose_heights_are_the_tasks(sheets_run, program, tmp_path):
    program("snapshot", sheets_run, "-o", tmp_path / "all.xyz")
    results, frames = fmcrg.load(sheets_run), ase.io.read(tmp_path / "all.xyz", ":")
    assert [frame.get_chemical_formula() for frame in frames] == ["C2508", "C2508", "X121"]
    for frame, sheet in zip(frames, results.sheets, strict=True):
        assert frame.pbc.tolist() == [True, True, False]
        assert frame.cell.lengths()[:2] == pytest.approx(10 * sheet.size_nm, rel=0.02)
        assert frame.info["temperature_k"] == sheet.temperature_k
        assert 0 < frame.positions[:, 2].min() < frame.positions[:, 2].max() < frame.cell[2, 2]
    assert set(np.bincount(neighbor_list("i", frames[0], 1.7))) == {3}

    # The last sheet has every mode simulated, so Parseval's theorem holds to the file's digits.
    task = results.tasks[frames[2].info["task"]]
    rms_nm = task.height_unit_nm * np.sqrt(2 * np.sum(task.snapshot**2)) / task.size**2
    assert frames[2].positions[:, 2].std() == pytest.approx(10 * rms_nm, rel=1e-3)

    program("snapshot", sheets_run, "-o", tmp_path / "one.xyz", "--sheet", "2")
    assert ase.io.read(tmp_path / "one.xyz") == frames[1]


def test_tables_and_figures_keep_components_and_tensions_apart(sheets_run):
    results = fmcrg.load(sheets_run)
    assert results.sheet_table.tension_x_n_per_m.tolist() == [0.3, 3, 0]
    membranes = results.membrane_table
    assert len({*zip(membranes.size, membranes.components, membranes.tension_x, strict=True)}) == 8
    figures = figures_of(results)
    expected = {"sheets", "sheet_1", "sheet_3", "stress_strain_1", "scaling_K5_cutoff0.1_d3"}
    assert expected <= set(figures)
    assert sum("$L$" in text for text in legend_of(figures["green"])) == 7


def test_green_goes_by_direction_under_unequal_tensions(simulate):
    study = (
        "[[membrane]]\nsize = 20\ncutoff = 3\nyoung_modulus = 1e-9\ntension = { x = 0.3, y = 0 }"
    )
    (task,) = fmcrg.load(simulate(study)).tasks.values()
    (x, y), s = task.green_modes.T, 0.3 * (20 / (2 * np.pi)) ** 2
    exact = 1 / (1 + s * x**2 / (x**2 + y**2) ** 2)
    assert len(exact) == 15 and np.all(abs(task.q4_green - exact) < 4.5 * task.q4_green_error)
