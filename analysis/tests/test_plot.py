import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from matplotlib.image import imread

import fmcrg
from fmcrg._figures import all_figures
from fmcrg._figures.membrane import height_map


def plot(results, output, *options):
    command = [Path(sys.executable).with_name("fmcrg-plot"), results, "-o", output, *options]
    return subprocess.run(command, capture_output=True, text=True)


def drawn(folder):
    return sorted(path.stem for path in folder.iterdir())


def test_a_full_study_gives_every_figure(full_run, tmp_path):
    outcome = plot(full_run / "results.h5", tmp_path)
    assert (outcome.returncode, outcome.stderr) == (0, "")
    expected = [
        f"{kind}_60_6_{inner}" for kind in ("flow", "free_energy", "ratios") for inner in "34"
    ]
    expected += ["diagnostics", "green", "height_map", "thickness"]
    expected += ["omega_scan_K9.8_cutoff0.1", "scaling_K9.8_cutoff0.1"]
    assert drawn(tmp_path) == sorted(expected)
    assert all(imread(path).std() > 0.05 for path in tmp_path.iterdir())


def test_the_answer_is_drawn_also_from_a_json_report(exponents_run, program, tmp_path):
    outcome = plot(exponents_run, tmp_path / "all")
    assert (outcome.returncode, outcome.stderr) == (0, "")
    expected = {"exponents", "shell_matching", "ratios_65_6_2", "ratios_65_6_2_dumbbell"}
    assert expected <= set(drawn(tmp_path / "all"))
    (tmp_path / "report.json").write_text(program("analyze", exponents_run, "--json"))
    program("analyze", tmp_path / "report.json", "-o", tmp_path / "refit.h5")
    assert plot(tmp_path / "refit.h5", tmp_path / "refit").stderr == ""
    assert drawn(tmp_path / "refit") == ["exponents"]


def test_a_version_1_file_is_still_drawn(tmp_path):
    outcome = plot(Path(__file__).parents[2] / "tests/data/format-1", tmp_path)
    assert (outcome.returncode, outcome.stderr) == (0, "") and "green" in drawn(tmp_path)


@pytest.mark.parametrize(
    ("study", "expected"),
    [
        ("[[shell]]\ninner_cutoff = 1", ["diagnostics", "free_energy_30_3_1", "ratios_30_3_1"]),
        ("[[shell]]\ninner_cutoff = [1, 2]\nsweeps = 1", ["diagnostics"]),
        ("[[membrane]]", ["diagnostics", "green", "height_map"]),
    ],
)
def test_a_small_study_gives_what_it_has_data_for(simulate, tmp_path, study, expected):
    folder = simulate(study + "\nsize = 30\ncutoff = 3\nyoung_modulus = 5")
    outcome = plot(folder, tmp_path, "--format", "pdf")
    assert (outcome.returncode, outcome.stderr, drawn(tmp_path)) == (0, "", expected)
    assert all(path.read_bytes().startswith(b"%PDF") for path in tmp_path.iterdir())


def test_a_file_with_no_analysis_says_how_to_get_one(full_run, tmp_path):
    path = shutil.copy(full_run / "results.h5", tmp_path)
    with h5py.File(path, "r+") as file:
        del file["analysis"]
    assert "fmcrg analyze" in plot(path, tmp_path / "figures").stderr
    assert drawn(tmp_path / "figures") == ["diagnostics", "height_map"]


def test_a_bad_file_is_one_line_and_status_2(tmp_path):
    outcome = plot(__file__, tmp_path)
    assert (outcome.returncode, len(outcome.stderr.splitlines())) == (2, 1)


def test_the_height_map_obeys_parseval(full_run):
    task = fmcrg.load(full_run).tasks["membrane_60_6_K9.8_s1_w0"]
    heights = height_map(task).axes[0].images[0].get_array()
    assert np.mean(heights**2) == pytest.approx(2 * np.sum(task.snapshot**2) / 60**4)


def test_names_and_legends_keep_apart_what_the_program_does(simulate):
    study = (
        "[sampling]\nsweeps = 100\n[[membrane]]\nsize = 80\ncutoff = [4, 6, 8]\nyoung_modulus = 5\n"
    )
    legend = dict(all_figures(fmcrg.load(simulate(study))))["green"].legends[0]
    assert len({text.get_text() for text in legend.get_texts()}) == 3
    close = "young_modulus = [13.3333, 13.3333333333]\n"
    study += f"[[membrane]]\nsize = [20, 40]\ncutoff = [2, 4]\n{close}"
    study += f"[[shell]]\nsize = 20\ncutoff = 2\ninner_cutoff = 1\n{close}"
    figures = dict(all_figures(fmcrg.load(simulate(study))))
    assert {"scaling_K13.3333_cutoff0.1", "scaling_K13.3333333333_cutoff0.1"} <= set(figures)
    assert len({text.get_text() for text in figures["ratios_20_2_1"].legends[0].get_texts()}) == 2


def test_a_rejected_line_is_not_drawn(simulate, program, tmp_path):
    study = "[[shell]]\nsize = 60\ncutoff = 6\ninner_cutoff = [2, 3, 4, 5]\nupdate = 'auto'\n"
    folder = simulate(study + "young_modulus = [5, 8, 11, 14, 18, 24]\nsweeps = 3000")
    program("analyze", folder, "--inverse-b-range", "0:1", "-o", tmp_path / "all.h5")
    results = fmcrg.load(tmp_path / "all.h5")
    assert results.thick_limits[0].limits.eta.limit is None
    labels = dict(all_figures(results))["thickness"].axes[1].get_legend_handles_labels()[1]
    assert not any("±" in label for label in labels)
