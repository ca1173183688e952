"""What a results file keeps, and what it holds, after further runs in its folder."""

import copy
import shutil

import h5py
import numpy as np
import pytest
from conftest import CHECKOUT, SMALL_STUDY

import fmcrg


def sheets(temperatures, rest=""):
    listed = [f"{temperature} K" for temperature in temperatures]
    start = "[[sheet]]\nmaterial = 'graphene'\nsize = '1 nm'\nsweeps = 300\nwarmup = 20\n"
    return f"{start}temperature = {listed}\n{rest}"


@pytest.fixture
def rerun(program):
    def run(folder, study):
        (folder / "study.toml").write_text(study)
        program("run", folder / "study.toml", "-o", folder)
        return fmcrg.load(folder)

    return run


def notes_of(results):
    return {sheet.temperature_k: sheet.get("note") for sheet in results.sheets}


def test_the_results_are_those_of_the_latest_input(simulate, rerun):
    results = rerun(simulate(sheets([100, 3000])), sheets([100, 300]))
    assert results.sheet_table.temperature_k.tolist() == [100, 300]
    assert sorted(results.task_table.temperature_k) == [100, 300]
    assert [task.temperature_k for task in results.other_tasks.values()] == [3000]


def test_a_note_follows_its_sheet_and_waits_while_the_input_lacks_it(simulate, rerun):
    folder = simulate(sheets([200, 300]))
    with h5py.File(folder / "results.h5", "r+") as file:
        file["analysis/sheets/0"].attrs["note"] = "cool"
        file["analysis/sheets/1"].attrs["note"] = "warm"
        file["analysis/sheets/1/waves/q_per_nm"].attrs["unit"] = "1/nm"
        file["analysis/sheets/rms_height_nm"] = [1.0, 2.0]
        file["notes"] = "my own"
    assert notes_of(rerun(folder, sheets([100, 200, 300]))) == {100: None, 200: "cool", 300: "warm"}
    for _ in range(2):
        assert notes_of(rerun(folder, sheets([100, 200]))) == {100: None, 200: "cool"}
    with h5py.File(folder / "results.h5") as file:
        ((title, waiting),) = file["notes_/analysis/sheets"].items()
        assert "temperature_k=300" in title and waiting.attrs["note"] == "warm"
    assert notes_of(rerun(folder, sheets([300]))) == {300: "warm"}
    with h5py.File(folder / "results.h5") as file:
        assert file["analysis/sheets/0/waves/q_per_nm"].attrs["unit"] == "1/nm"
        assert file["analysis/sheets/rms_height_nm"][1] == 2 and file["notes"][()] == b"my own"


def test_additions_outlast_a_file_with_no_analysis(simulate, program, rerun):
    folder = simulate(SMALL_STUDY)
    with h5py.File(folder / "results.h5", "r+") as file:
        file["analysis/my_fit"] = [0.8, 0.1]
    (folder / "study.toml").write_text(SMALL_STUDY.replace("50", "1_000_000_000"))
    with pytest.raises(Exception, match="exit status 75"):
        program("run", folder / "study.toml", "-o", folder, "--walltime", "1s")
    with h5py.File(folder / "results.h5") as file:
        assert "analysis" not in file and "my_fit" in file["notes/analysis"]
    rerun(folder, SMALL_STUDY)
    with h5py.File(folder / "results.h5") as file:
        assert file["analysis/my_fit"][0] == 0.8 and "notes" not in file


def test_a_file_whose_additions_cannot_be_copied_is_kept(simulate, rerun):
    folder = simulate(SMALL_STUDY)
    with h5py.File(folder / "results.h5", "r+") as file:
        file.attrs["see"] = file["input"].ref
    rerun(folder, SMALL_STUDY)
    with h5py.File(folder / "results.h5.old") as file:
        assert file[file.attrs["see"]].name == "/input"


def test_a_label_that_is_removed_is_not_kept_as_an_addition(simulate, rerun):
    folder = simulate(sheets([300], "name = 'A'\nareal_density = '2 mg/m^2'"))
    (task,) = rerun(folder, sheets([300])).tasks.values()
    assert "sheet_name" not in task and "areal_density_mg_per_m2" not in task


@pytest.mark.parametrize(
    "fixture",
    sorted(CHECKOUT.glob("tests/data/format-*/**/results.h5")),
    ids=lambda path: path.parent.name,
)
@pytest.mark.slow
def test_nothing_in_an_older_file_is_taken_for_an_addition(program, tmp_path, fixture):
    def names(path):
        found = set()
        with h5py.File(path) as file:
            file.visititems(
                lambda name, node: found.update([name], (f"{name}@{key}" for key in node.attrs))
            )
        return found

    shutil.copytree(fixture.parent / "checkpoints", tmp_path / "checkpoints")
    shutil.copy(fixture, tmp_path)
    program("run", fixture.with_name("study.toml"), "-o", tmp_path)
    results = tmp_path / "results.h5"
    with_additions = names(results)
    results.unlink()
    program("run", fixture.with_name("study.toml"), "-o", tmp_path)
    assert with_additions == names(results)


@pytest.mark.slow
def test_a_long_series_is_stored_and_read_in_proportion_to_its_length(simulate):
    count = 240
    path = (
        simulate(sheets([300], f"tension = {{ from = 0, to = '1 N/m', count = {count} }}"))
        / "results.h5"
    )
    with h5py.File(path) as file:
        points = file["analysis/stress_strain/0/points"]
        # A dense square would take 8 × 240 bytes for each point.
        assert all(column.id.get_storage_size() < 200 * count for column in points.values())
    results = fmcrg.load(path)
    points = results.stress_strain[0].points
    for name in ("strain", "compliance_m_per_n"):
        errors = np.sqrt(points.covariance(name).diagonal())
        np.testing.assert_allclose(errors, points[f"{name}_error"], rtol=1e-9)

    # So many tasks are read only when they are used, from the file as it was.
    path.unlink()
    assert f"tasks: {count}" in repr(results) and results.seeds == [1]
    assert results.tasks[f"{results.sheets[7].task}_s1_w0"].sweeps == 300
    assert type(copy.copy(results.other_tasks)) is dict
