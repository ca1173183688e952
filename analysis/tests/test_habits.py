"""What people do to any Python object, and to any HDF5 file."""

import copy
import dataclasses
import pickle
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest
from conftest import CHECKOUT, SMALL_STUDY, results_of

import fmcrg


def test_results_go_through_asdict_pickle_and_copy(exponents_run):
    results = fmcrg.load(exponents_run)
    tracers, plain = results.shells[0].tracers, dataclasses.asdict(results)
    assert plain["exponents"][0]["eta"] == results.exponents[0].eta
    assert plain["shells"][0]["tracers"]["kappa_ratio"] == tracers.kappa_ratio
    for twin in (pickle.loads(pickle.dumps(results)), copy.deepcopy(results)):
        for name in ("free_energy_curve", "kappa_ratio"):
            assert np.array_equal(twin.shells[0].tracers.resample(name), tracers.resample(name))


def test_a_summary_is_short_and_leads_with_the_answer(exponents_run):
    results = results_of(exponents_run)
    first, fit = results.summary().row(0), results.exponents[0]
    assert (first.source, first.value, first.value_error) == ("joint fit", fit.eta, fit.eta_error)
    assert f"{fit.eta:.2f}"[:3] in repr(results) and "± 0.0" in results._repr_html_()


def test_an_older_file_is_summed_up_by_its_stored_numbers(program, tmp_path):
    path = CHECKOUT / "tests/data/format-3/sheets/results.h5"
    old = fmcrg.load(path)
    first = old.summary().row(0)
    assert (first.value, first.source) == (old.sheets[0].rms_height_nm, "sheets[0]")
    assert "rms height" in repr(old) and "rms height" in old._repr_html_()
    program("analyze", path, "-o", tmp_path / "new.h5")
    new = fmcrg.load(tmp_path / "new.h5")
    assert new.summary().value[0] == new.sheets[0].rms_height_nm


def test_all_that_is_loaded_shows_itself_in_brief(each_run):
    results = results_of(each_run)
    groups = [*results.shells, *results.membranes, *results.sheets, *results.scaling]
    tables = [item for group in groups for item in group.values() if isinstance(item, fmcrg.Table)]
    for item in [results, results.task_table, next(iter(results.tasks.values())), *groups, *tables]:
        assert len(repr(item).splitlines()) < 80 and "<table>" in item._repr_html_()


def test_html_is_escaped():
    assert "<i>" not in fmcrg.Table({"note": np.array(["<i>"])})._repr_html_()


def test_reading_needs_no_matplotlib_and_plot_no_import_of_its_own():
    script = "import sys, fmcrg; assert 'matplotlib' not in sys.modules; fmcrg.plot.flow"
    subprocess.run([sys.executable, "-c", script], check=True)


NOTES = {
    "note": "for figure 3",
    "window": [2.0, 9.0],
    "authors": ["a", "b"],
    "raw": np.bytes_("x"),
    "nothing": h5py.Empty("f"),
    "mine_crc32": 7,
    "small": np.float32(0.1),
    "impedance": 1 + 2j,
    "record": np.array([(1, 2.5)], dtype=[("j", "i2"), ("x", "f8")]),
}


def annotate(path):
    """Every group gets every note, and some get members too. Then one text is rewritten."""
    with h5py.File(path, "r+") as file:
        nodes = [file]
        file.visititems(lambda _, node: nodes.append(node))
        for node in nodes:
            node.attrs.update(NOTES)
        for group in [node for node in nodes if isinstance(node, h5py.Group)]:
            group.create_dataset("zeros", data=np.zeros(77), fletcher32=True)
            group.create_dataset("many_zeros", data=np.zeros(9000), chunks=9000, fletcher32=True)
            group["latin"] = np.bytes_("Tröster".encode("latin-1"))
            group["link"] = h5py.SoftLink("/nowhere")
            group.create_group("my_fit").attrs["layout"] = [1, 2]
    with h5py.File(path, "r+") as file:
        file.attrs.modify("note", "for figure 4, after all")


@pytest.mark.parametrize("version", [1, 2])
def test_a_users_own_attributes_and_members_do_no_harm(program, tmp_path, version):
    original = CHECKOUT / f"tests/data/format-{version}/results.h5"
    annotate(path := shutil.copy(original, tmp_path))
    results, before = fmcrg.load(path), fmcrg.load(original)
    assert results.attributes.note == "for figure 4, after all"
    assert list(results.tasks) == list(before.tasks)
    task = next(iter(results.tasks.values()))
    assert (task.window.tolist(), task.mine_crc32, task.zeros.shape) == ([2, 9], 7, (77,))
    assert results.membranes[0].green.to_pandas().equals(before.membranes[0].green.to_pandas())
    assert results.task_table.row_count == 6 and "tasks: 6" in repr(results)
    assert program("analyze", path, "--json") == program("analyze", original, "--json")


def test_a_run_keeps_all_additions(simulate, program):
    folder = simulate(SMALL_STUDY)
    annotate(folder / "results.h5")
    (task,) = fmcrg.load(folder).tasks
    shutil.copy(folder / "results.h5", folder / "before.h5")
    (folder / "study.toml").write_text(SMALL_STUDY.replace("50", "100"))
    program("run", folder / "study.toml", "-o", folder)
    assert not list(folder.glob("results.h5.*")) and fmcrg.load(folder).tasks[task].sweeps == 100
    groups = ["/", "tasks", f"tasks/{task}", "analysis", "analysis/membranes"]
    groups += ["analysis/membranes/0", "analysis/membranes/0/green", "analysis/shells"]
    datasets = ["input", f"tasks/{task}/snapshot", "analysis/membranes/0/green/q4_green"]
    with h5py.File(folder / "before.h5") as old, h5py.File(folder / "results.h5") as new:
        for place in groups + datasets:
            for name in NOTES:
                assert repr(new[place].attrs[name]) == repr(old[place].attrs[name])
        for place in groups:
            assert new[place]["many_zeros"].shape == (9000,) and "my_fit" in new[place]
            assert new[place].get("link", getlink=True).path == "/nowhere"


def test_a_wiped_chunk_of_our_own_is_still_noticed(simulate):
    large = "[[membrane]]\nsize = 700\ncutoff = 70\nyoung_modulus = 5\nwarmup = 10\nsweeps = 5"
    path = simulate(large) / "results.h5"
    with h5py.File(path, "r+") as file:
        (task,) = file["tasks"].values()
        task["snapshot"][...] = 0
    with pytest.raises(fmcrg.ResultsError, match="snapshot is wiped"):
        fmcrg.load(path)


def test_selections_of_a_curve_are_resampled_as_the_whole_is(full_run):
    results = results_of(full_run)
    tracers = results.shells[0].tracers
    green = results.membranes[-1].green
    for table, name in (
        (green, "q4_green"),
        (tracers, "kappa_ratio"),
        (tracers, "free_energy_curve"),
    ):
        whole = table.resample(name, 50)
        for rows in (np.array([0, 1]), np.array([4, 2, 2])):
            np.testing.assert_allclose(table.where(rows).resample(name, 50), whole[:, rows])
        twice = table.where(np.arange(1, 5)).where(np.array([2]))
        np.testing.assert_allclose(twice.resample(name, 50), whole[:, [3]])
    curves = tracers.resample("free_energy_curve", 50)
    np.testing.assert_allclose(tracers.row(3).resample("free_energy_curve", 50), curves[:, 3])
