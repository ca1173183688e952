import ase.io
import numpy as np
import pytest
from ase.neighborlist import neighbor_list
from conftest import figures_of, legend_of, results_of

import fmcrg


def test_ase_reads_a_snapshot_whose_heights_are_the_tasks(sheets_run, program, tmp_path):
    program("snapshot", sheets_run, "-o", tmp_path / "all.xyz")
    results, frames = results_of(sheets_run), ase.io.read(tmp_path / "all.xyz", ":")
    assert [frame.get_chemical_formula() for frame in frames] == ["C2508", "C2508", "X121"]
    for frame, sheet in zip(frames, results.sheets, strict=True):
        assert frame.pbc.tolist() == [True, True, False]
        unstrained = frame.cell.lengths()[:2] / (1 + frame.info["cell_strain"])
        assert unstrained == pytest.approx(10 * sheet.size_nm, rel=0.02)
        assert frame.info["temperature_k"] == sheet.temperature_k
        assert 0 < frame.positions[:, 2].min() < frame.positions[:, 2].max() < frame.cell[2, 2]
    assert set(np.bincount(neighbor_list("i", frames[0], 1.7))) == {3}

    # The last sheet has every mode simulated, so Parseval's theorem holds to the file's digits.
    task = results.tasks[frames[2].info["task"]]
    rms_nm = task.height_unit_nm * np.sqrt(2 * np.sum(task.snapshot**2)) / task.size**2
    assert frames[2].positions[:, 2].std() == pytest.approx(10 * rms_nm, rel=1e-3)

    program("snapshot", sheets_run, "-o", tmp_path / "one.xyz", "--sheet", "2")
    assert ase.io.read(tmp_path / "one.xyz") == frames[1]


TAUT_STUDY = "[sampling]\nsweeps = 20\n" + "".join(
    f"[[sheet]]\nmaterial = '{material}'\ntemperature = '300 K'\ncutoff = 16\n{rest}\n"
    for material, rest in [
        ("graphene", "size = '12 nm'\ntension = '3 N/m'"),
        ("graphene", "size = '36 nm'\ntension = '3 N/m'\npatch = '12 nm'"),
        ("h-BN", """size = '12 nm'\nstrain = { x = 0.008, y = 0.004 }\nname = 'a "b" c'"""),
        ("MoS2", "size = '12 nm'\ntension = '3 N/m'"),
    ]
)


@pytest.mark.slow
def test_the_bonds_of_a_snapshot_carry_its_stress_by_hookes_law(simulate, program, tmp_path):
    folder = simulate(TAUT_STUDY)
    program("snapshot", folder, "-o", tmp_path / "all.xyz")
    frames, sheets = ase.io.read(tmp_path / "all.xyz", ":"), fmcrg.load(folder).sheets
    assert [frame.get_chemical_formula(empirical=True) for frame in frames] == [
        "C",
        "C",
        "BN",
        "MoS2",
    ]
    assert frames[2].info["name"] == sheets[2].name == 'a "b" c'
    for frame, sheet in zip(frames, sheets, strict=True):
        bond = 10 * sheet.lattice_constant_nm
        is_layered = sheet.material == "MoS2"
        middle, bond = (frame[frame.numbers == 42], bond) if is_layered else (frame, bond / 3**0.5)
        lengths = neighbor_list("d", middle, 1.25 * bond)
        assert len(lengths) == (6 if is_layered else 3) * len(middle)
        stress = (
            (lengths.mean() / bond - 1) * sheet.young_modulus_n_per_m / (1 - sheet.poisson_ratio)
        )
        # The model is a continuum, and a bond is as long as the shortest waves.
        assert stress == pytest.approx(
            (sheet.stress_x_n_per_m + sheet.stress_y_n_per_m) / 2, rel=0.1
        )
        assert frame.info["cell_strain"] == pytest.approx(
            [sheet.strain_x, sheet.strain_y], abs=3e-4
        )
        assert frame.cell.lengths()[:2] == pytest.approx(10 * sheet.size_nm, rel=0.04)
    # Over half of this variance is in a few long waves, so one frame has it within a factor 2.
    assert 0.7 < frames[1].positions[:, 2].std() / (10 * sheets[1].rms_height_nm) < 1.4


def test_the_table_of_sheets_has_the_same_columns_whatever_they_lack(sheets_run, odd_run):
    plain, odd = results_of(sheets_run), results_of(odd_run)
    assert set(plain.sheet_table) == set(odd.sheet_table)
    assert np.isnan(plain.sheet_table.quantum_hidden_area).tolist() == [False, False, True]
    buckled = odd.sheet(strain={"x": 0, "y": -0.08})
    assert buckled.buckled and buckled.tension_n_per_m is None
    assert buckled.stress_y_n_per_m in odd.summary().value
    legend = legend_of(figures_of(odd)["clamped_stress_strain_1"])
    assert {"along $x$", "along $y$", "Euler: $-$6.75 N/m"} <= legend


def test_tables_and_figures_keep_components_and_tensions_apart(sheets_run):
    results = results_of(sheets_run)
    assert results.sheet_table.tension_x_n_per_m.tolist() == [0.3, 3, 0]
    membranes = results.membrane_table
    assert len({*zip(membranes.size, membranes.components, membranes.tension_x, strict=True)}) == 8
    figures = figures_of(results)
    expected = {"sheets", "sheet_1", "sheet_3", "stress_strain_1", "scaling_K5_cutoff0.1_d3"}
    assert expected <= set(figures)
    assert sum("$L$" in text for text in legend_of(figures["green"])) == 8


def test_green_goes_by_direction_under_unequal_tensions(simulate):
    study = (
        "[[membrane]]\nsize = 20\ncutoff = 3\nyoung_modulus = 1e-9\ntension = { x = 0.3, y = 0 }"
    )
    (task,) = fmcrg.load(simulate(study)).tasks.values()
    (x, y), s = task.green_modes.T, 0.3 * (20 / (2 * np.pi)) ** 2
    exact = 1 / (1 + s * x**2 / (x**2 + y**2) ** 2)
    assert len(exact) == 15 and np.all(abs(task.q4_green - exact) < 4.5 * task.q4_green_error)


def test_the_convention_that_sheets_share_cancels_in_resamples_of_their_differences(sheets_run):
    table = results_of(sheets_run).sheet_table
    alike = table.where(table.material == "graphene")
    resamples = alike.resample("hidden_area", 4000)
    common = alike.hidden_area_cutoff_error
    own = np.sqrt(alike.hidden_area_error**2 - common**2)
    assert np.all(common > 5 * own)
    # 4,000 resamples fix an error to 1 %.
    assert resamples.std(axis=0) == pytest.approx(alike.hidden_area_error, rel=0.05)
    difference = np.linalg.norm([*own, common[1] - common[0]])
    assert np.diff(resamples).std() == pytest.approx(difference, rel=0.05)
