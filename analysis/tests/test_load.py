import errno
import json
import random
import shutil
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from conftest import PROGRAM, SMALL_STUDY, results_of

import fmcrg


def assert_mirrors(loaded, name, expected):
    """The field `name` of a loaded group or table holds what the JSON report does."""
    if isinstance(expected, dict) and {"value", "error"} <= set(expected):
        for part, number in expected.items():
            assert loaded[name if part == "value" else f"{name}_{part}"] == number
    elif isinstance(expected, dict):
        for key, value in expected.items():
            assert_mirrors(loaded[name], key, value)
    elif isinstance(expected, list):
        items = loaded[name]
        if isinstance(items, fmcrg.Table):
            rows = zip(*items.values(), strict=True)
            items = [dict(zip(items, row, strict=True)) for row in rows]
        assert len(items) == len(expected)
        for index, item in enumerate(expected):
            assert_mirrors(items, index, item)
    elif expected is None:
        assert loaded[name] is None or np.isnan(loaded[name])
    else:
        assert loaded[name] == expected


def test_the_stored_analysis_is_the_json_report(full_run, program):
    report = json.loads(program("analyze", full_run, "--json"))
    assert report["shells"][0]["fixed_point"] and report["scaling"][0]["fits"]
    results = results_of(full_run)
    for name, expected in report.items():
        assert_mirrors(vars(results), name, expected)


def test_the_joint_fit_and_shell_matching_are_stored_whole(exponents_run, program):
    report = json.loads(program("analyze", exponents_run, "--json"))
    results = results_of(exponents_run)
    assert results.exponents[0].eta_systematic_error > 0 and results.shell_matching[0].eta_error > 0
    for name, expected in report.items():
        assert_mirrors(vars(results), name, expected)


def test_band_averages_follow_from_the_stored_blocks(exponents_run):
    results = results_of(exponents_run)
    task = results.tasks["membrane_80_8_K2.3_soft_s1_w0"]
    stored = results.exponents[0].band_averages[0]
    assert (stored.cutoff, task.long_modes[:2].tolist()) == (8, [[1, 0], [1, 1]])
    for column, blocks in ((0, task.block_long_q4_green), (2, task.block_long_screening)):
        first_band = np.log(blocks.sum(axis=0)[:2] / task.sweeps).mean()
        # The stored logarithm is corrected for its bias, of half a relative variance.
        assert stored["values"][column] == pytest.approx(first_band, abs=3e-4)


def test_derivatives_are_stored_whole_and_follow_from_their_blocks(derivatives_run, program):
    report = json.loads(program("analyze", derivatives_run, "--json"))
    results = results_of(derivatives_run)
    for name, expected in report.items():
        assert_mirrors(vars(results), name, expected)
    task = results.tasks["membrane_320_32_K23.4_soft_derivatives_s1_w0"]
    first = task.block_coupled.sum(axis=0)
    lowered = first - task.coupled_spacing * task.block_coupled_by_coupling.sum(axis=0)
    plain = np.log(first[1] / first[0] / (lowered[1] / lowered[0])) / task.coupled_spacing
    derivatives = results.membranes[-1].derivatives
    assert derivatives.green_by_coupling[0] == pytest.approx(plain, rel=1e-9)
    assert results.commits == [task.commit]


def test_analyze_stores_its_own_choices(full_run, program, tmp_path):
    path = tmp_path / "other.h5"
    program("analyze", full_run, "--dispersion", "extrapolate", "--omega", "1.7", "-o", path)
    results = fmcrg.load(path)
    assert results.shells[0].fixed_point.eta == results.shells[0].extrapolate.fixed_point.eta
    assert results.scaling[0].fits.omega.tolist() == [1.7]


def test_tasks_are_in_the_units_of_the_paper(full_run):
    results = results_of(full_run)
    assert results.input == (full_run / "study.toml").read_text()
    walk = results.tasks["shell_60_6_3_K8_j2_s1_w0"]
    assert walk.update == "metropolis"
    assert walk.amplitudes[-1] == pytest.approx(2 * 60**2 * np.sqrt(1.6 / 8))
    force = walk.block_force.sum(axis=0) / walk.block_probability.sum(axis=0)
    trapezoids = (force[1:] + force[:-1]).sum() / 2 * walk.amplitudes[1]
    # The trapezoid rule on 48 intervals is off by under 1/48² for a cubic.
    assert trapezoids == pytest.approx(walk.free_energy[-1], rel=1e-3)

    free = results.tasks["membrane_60_6_K9.8_s1_w0"]
    x, y = free.green_modes.T
    images = np.where((y == 0) | (x == y), 4, 8)
    green = free.q4_green / (2 * np.pi * np.hypot(x, y) / 60) ** 4
    height = free.block_square_height.sum() / free.sweeps
    assert (images * green).sum() / 60**2 == pytest.approx(height)


def test_tables_go_to_pandas_and_csv_whole(full_run, tmp_path):
    results = results_of(full_run)
    tables = [results.shells[0].tracers, results.task_table, results.membrane_table]
    for table, rows in zip([*tables, results.fixed_points], [18, 49, 7, 4], strict=True):
        table.to_csv(tmp_path / "table.csv")
        # pandas reads the empty name of a GPU as NaN.
        read = pd.read_csv(tmp_path / "table.csv", dtype={"gpu": str}).fillna({"gpu": ""})
        assert len(read) == rows == table.row_count
        pd.testing.assert_frame_equal(read, pd.DataFrame(table), check_dtype=False)
        pd.testing.assert_frame_equal(table.to_pandas(), pd.DataFrame(table))


def test_a_misspelt_name_lists_the_right_ones(full_run):
    with pytest.raises(AttributeError, match="kappa_ratio"):
        _ = results_of(full_run).shells[0].tracers.kappa


@pytest.mark.parametrize("version", [1, 2])
def test_the_fixture_of_every_version_opens(version):
    results = fmcrg.load(Path(__file__).parents[2] / f"tests/data/format-{version}")
    assert (results.format_version, len(results.tasks), len(results.membranes)) == (version, 6, 3)
    assert len(results.exponents) == version - 1


def test_the_fixture_with_derivatives_opens():
    results = fmcrg.load(Path(__file__).parents[2] / "tests/data/format-3")
    assert results.format_version == 3 and results.membranes[1].derivatives.m.tolist() == [1]


def test_the_fixture_with_replicas_opens():
    results = fmcrg.load(Path(__file__).parents[2] / "tests/data/format-4")
    small, large = sorted(results.tasks.values(), key=lambda task: task.cutoff)
    assert (results.format_version, small.replicas, small.sweeps) == (4, 32, 64)
    assert "OpenCL" in small.gpu and large.high_bands.tolist() == [[65, 144]]


def test_unusable_files_say_why(full_run, tmp_path):
    (tmp_path / "cut").write_bytes((full_run / "results.h5").read_bytes()[:9000])
    h5py.File(tmp_path / "foreign", "w").close()
    with h5py.File(shutil.copy(full_run / "results.h5", tmp_path / "newer"), "r+") as file:
        file.attrs["format_version"] = 5
    messages = {"absent": "no such", "cut": "truncated", "foreign": "not one", "newer": "version 5"}
    for name, message in messages.items():
        with pytest.raises(fmcrg.ResultsError, match=message):
            fmcrg.load(tmp_path / name)


def test_a_tilde_is_the_home_folder(full_run, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "a").symlink_to(full_run)
    fmcrg.load("~/a").membrane_table.to_csv("~/a.csv")
    assert len(pd.read_csv(tmp_path / "a.csv")) == 7


def test_a_bad_path_is_explained_and_escaped(tmp_path):
    (tmp_path / "a\x1b\n").symlink_to("purged")
    with pytest.raises(fmcrg.ResultsError, match=r"link .*a\\x1b\\n is missing"):
        fmcrg.load(tmp_path / "a\x1b\n")


def test_a_file_that_is_behind_its_folder_says_so(simulate):
    folder = simulate(SMALL_STUDY)
    (folder / "study.toml").write_text(SMALL_STUDY.replace("50", "100"))
    line = 'ulimit -f 8; exec "$0" run study.toml -o .'
    assert subprocess.run(["bash", "-c", line, PROGRAM], cwd=folder).returncode == 1
    with pytest.warns(UserWarning, match="is behind its folder"):
        behind = fmcrg.load(folder)
    assert "is behind" in behind.warnings[0] and behind.warning_codes[0] == "results-behind"
    assert len(behind.warning_codes) == len(behind.warnings)


def test_a_file_that_is_replaced_under_the_reader_is_read_again(full_run, monkeypatch):
    failures, real_file = [OSError(errno.ESTALE, "Stale file handle")] * 2, h5py.File

    def flaky_file(*arguments):
        if failures:
            raise failures.pop()
        return real_file(*arguments)

    monkeypatch.setattr(h5py, "File", flaky_file)
    monkeypatch.setattr(time, "sleep", lambda _: None)
    assert len(fmcrg.load(full_run).tasks) == 49
    failures.append(OSError(errno.EIO, "EIO"))
    with pytest.raises(fmcrg.ResultsError, match=r"cannot read .*: Input/output error"):
        fmcrg.load(full_run)


def test_large_seeds_keep_their_digits(simulate, program, tmp_path):
    seeds = [1, 2**64 - 3]
    folders = [simulate(f'seed = "{seed}"\n{SMALL_STUDY}') for seed in seeds]
    program("analyze", *folders, "-o", tmp_path / "both.h5")
    assert sorted(fmcrg.load(tmp_path / "both.h5").task_table.seed.tolist()) == seeds


def test_a_damaged_file_is_refused_or_whole(simulate, tmp_path):
    def contents(path):
        return json.dumps(vars(fmcrg.load(path)), default=plain)

    def plain(value):
        return value.tolist() if isinstance(value, np.ndarray) else None

    original = simulate(SMALL_STUDY) / "results.h5"
    whole, expected, rng, refused = original.read_bytes(), contents(original), random.Random(1), 0
    for _ in range(400):
        damaged, start = bytearray(whole), rng.randrange(len(whole))
        count = len(damaged[start : start + rng.choice([1, 1, 8, 512])])
        damaged[start : start + count] = rng.choice([bytes(count), rng.randbytes(count)])
        (tmp_path / "damaged.h5").write_bytes(damaged)
        try:
            assert contents(tmp_path / "damaged.h5") == expected, start
        except fmcrg.ResultsError:
            refused += 1
    assert refused > 200


def test_a_hole_among_the_texts_is_refused_before_hdf5_can_loop_in_it(full_run, tmp_path):
    damaged = bytearray((full_run / "results.h5").read_bytes())
    start = damaged.index(b"GCOL") + 16
    damaged[start : start + 512] = bytes(512)
    (tmp_path / "damaged.h5").write_bytes(damaged)
    with pytest.raises(fmcrg.ResultsError, match="fails its checksum"):
        fmcrg.load(tmp_path / "damaged.h5")


def test_a_file_that_is_open_for_writing_is_not_taken_for_damaged(full_run, tmp_path):
    path = Path(shutil.copy(full_run / "results.h5", tmp_path))
    expected = fmcrg.load(path).input
    with h5py.File(path, "r+"):
        assert fmcrg.load(path).input == expected


def test_a_garbled_text_is_noticed_in_a_file_that_a_user_has_added_to(full_run, tmp_path):
    path = Path(shutil.copy(full_run / "results.h5", tmp_path))
    with h5py.File(path, "r+") as file:
        file.attrs["note"] = "mine"
    assert fmcrg.load(path).attributes.note == "mine"
    path.write_bytes(path.read_bytes().replace(b"A. Troester", b"A. Troestor"))
    with pytest.raises(fmcrg.ResultsError, match="a text of / is garbled"):
        fmcrg.load(path)
