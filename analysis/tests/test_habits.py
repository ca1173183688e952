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
from conftest import CHECKOUT, SMALL_STUDY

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
    results = fmcrg.load(exponents_run)
    first, fit = results.summary().row(0), results.exponents[0]
    assert (first.source, first.value, first.value_error) == ("joint fit", fit.eta, fit.eta_error)
    assert f"{fit.eta:.2f}"[:3] in repr(results) and "± 0.0" in results._repr_html_()


def test_all_that_is_loaded_shows_itself_in_brief(each_run):
    results = fmcrg.load(each_run)
    groups = [*results.shells, *results.membranes, *results.sheets, *results.scaling]
    tables = [own for group in groups for own in group.values() if isinstance(own, fmcrg.Table)]
    for own in [results, results.task_table, next(iter(results.tasks.values())), *groups, *tables]:
        assert len(repr(own).splitlines()) < 70 and "<table>" in own._repr_html_()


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


def test_a_run_keeps_the_notes_on_the_root(simulate, program):
    folder = simulate(SMALL_STUDY)
    annotate(folder / "results.h5")
    (folder / "study.toml").write_text(SMALL_STUDY.replace("50", "100"))
    program("run", folder / "study.toml", "-o", folder)
    assert not list(folder.glob("*.damaged"))
    notes = fmcrg.load(folder).attributes
    assert (notes.note, notes.mine_crc32) == ("for figure 4, after all", 7)
    assert (notes.window.tolist(), notes.authors.tolist()) == ([2, 9], ["a", "b"])
