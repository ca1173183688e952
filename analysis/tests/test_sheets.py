import os
import re
import subprocess
import sys
from pathlib import Path

import ase.io
import numpy as np
import pytest
from ase.neighborlist import neighbor_list
from conftest import PROGRAM

import fmcrg
from fmcrg._figures import all_figures

STUDY = """
[sampling]
sweeps = 300

[[sheet]]
material = "graphene"
size = "8 nm"
temperature = "300 K"
tension = [{ x = "0.3 N/m", y = 0 }, { x = "3 N/m", y = 0 }]
cutoff = 8

[[sheet]]
bending_rigidity = "0.8 eV"
young_modulus = "100 N/m"
poisson_ratio = 0.3
lattice_constant = "4 Å"
size = "4.4 nm"
temperature = "200 K"

[[membrane]]
size = [40, 60]
cutoff = [4, 6]
young_modulus = 5
components = [1, 3]
tension = [0, { x = 0.1, y = 0 }]
"""


@pytest.fixture(scope="module")
def sheets_run(simulate):
    return simulate(STUDY)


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

    # The last sheet has no folded waves, so Parseval's theorem holds to the file's digits.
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
    figures = dict(all_figures(results))
    expected = {"sheets", "sheet_1", "sheet_3", "stress_strain_1", "scaling_K5_cutoff0.1_d3"}
    assert expected <= set(figures)
    assert len({text.get_text() for text in figures["green"].legends[0].get_texts()}) == 7


def test_green_goes_by_direction_under_unequal_tensions(simulate):
    study = (
        "[[membrane]]\nsize = 20\ncutoff = 3\nyoung_modulus = 1e-9\ntension = { x = 0.3, y = 0 }"
    )
    (task,) = fmcrg.load(simulate(study)).tasks.values()
    (x, y), s = task.green_modes.T, 0.3 * (20 / (2 * np.pi)) ** 2
    exact = 1 / (1 + s * x**2 / (x**2 + y**2) ** 2)
    assert len(exact) == 15 and np.all(abs(task.q4_green - exact) < 4.5 * task.q4_green_error)


def test_the_tutorial_runs_and_gives_what_it_shows(tmp_path):
    page = (Path(__file__).parents[2] / "docs/tutorial.md").read_text()
    path = os.pathsep.join([str(PROGRAM.parent), str(Path(sys.executable).parent), os.defpath])
    blocks, printed = re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL), ""
    for language, text in blocks:
        if language == "toml":
            name = text.splitlines()[0].removeprefix("# ")
            (tmp_path / name).write_text(f"[sampling]\nsweeps = 300\nwarmup = 60\n{text}")
        elif language != "text":
            command = ["sh", "-ec", text] if language == "sh" else [sys.executable, "-c", text]
            printed += subprocess.check_output(
                command, cwd=tmp_path, env=os.environ | {"PATH": path}, text=True
            )
    figures = {file.stem for file in tmp_path.glob("figures/*")}
    assert {"sheet_1", "height_map", "stress_strain_1", "thermal_expansion_1"} <= figures
    assert "η/(2 − η)" in printed.replace("\n  ", " ")

    (sheet,) = fmcrg.load(tmp_path / "runs/graphene").sheets
    shown = re.search(r"50 +300 +0 +([\d.]+)\(\d+\) +([\d.]+)", page)
    # Five errors, since so short a run knows its own to 20 %.
    assert abs(float(shown[1]) - sheet.rms_height_nm) < 5 * sheet.rms_height_nm_error
    assert abs(float(shown[2]) / 100 - sheet.hidden_area) < 5 * sheet.hidden_area_error
