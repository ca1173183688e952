import os
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import pytest
from conftest import CHECKOUT
from matplotlib.image import imread

OLD = CHECKOUT / "tests/data/format-1"


def plot(results, output, *options, **surroundings):
    command = [Path(sys.executable).with_name("fmcrg-plot"), results, "-o", output, *options]
    return subprocess.run(command, **{"capture_output": True, "text": True} | surroundings)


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
    expected = {"exponents", "shell_matching", "free_energy_65_6_2_dumbbell"}
    assert expected <= set(drawn(tmp_path / "all"))
    (tmp_path / "report.json").write_text(program("analyze", exponents_run, "--json"))
    program("analyze", tmp_path / "report.json", "-o", tmp_path / "refit.h5")
    assert plot(tmp_path / "refit.h5", tmp_path / "refit").stderr == ""
    assert drawn(tmp_path / "refit") == ["exponents"]


def test_a_version_1_file_is_still_drawn(tmp_path):
    outcome = plot(OLD, tmp_path)
    assert (outcome.returncode, outcome.stderr) == (0, "") and "green" in drawn(tmp_path)


@pytest.mark.parametrize(
    ("study", "expected"),
    [
        ("[[shell]]\ninner_cutoff = 1", ["diagnostics", "free_energy_30_3_1"]),
        ("[[shell]]\ninner_cutoff = [1, 2]\nsweeps = 1", ["diagnostics"]),
        ("[[membrane]]", ["diagnostics", "green", "height_map"]),
    ],
)
def test_a_small_study_gives_what_it_has_data_for(simulate, tmp_path, study, expected):
    folder = simulate(study + "\nsize = 30\ncutoff = 3\nyoung_modulus = 5")
    outcome = plot(folder, tmp_path, "--format", "pdf")
    assert (outcome.returncode, outcome.stderr, drawn(tmp_path)) == (0, "", expected)
    assert all(path.read_bytes().startswith(b"%PDF") for path in tmp_path.iterdir())


def test_all_adds_the_figures_of_a_single_point(simulate, tmp_path):
    folder = simulate("[[shell]]\nsize = 30\ncutoff = 3\ninner_cutoff = 1\nyoung_modulus = 5")
    assert plot(folder, tmp_path, "--all").stderr == ""
    assert drawn(tmp_path) == ["diagnostics", "free_energy_30_3_1", "ratios_30_3_1"]


def test_a_file_with_no_analysis_says_how_to_get_one(full_run, tmp_path):
    path = shutil.copy(full_run / "results.h5", tmp_path)
    with h5py.File(path, "r+") as file:
        del file["analysis"]
    assert "fmcrg analyze" in plot(path, tmp_path / "figures").stderr
    assert drawn(tmp_path / "figures") == ["diagnostics", "height_map"]


def test_a_bad_file_is_one_line_and_status_2(tmp_path):
    outcome = plot(__file__, tmp_path)
    assert (outcome.returncode, len(outcome.stderr.splitlines())) == (2, 1)


def plot_with(settings, folder, *options, **surroundings):
    """Two small figures, under a `matplotlibrc` in the working folder."""
    (folder / "matplotlibrc").write_bytes(settings)
    only = ["--only", "green", "height_map"]
    return plot(OLD, folder / "out", *only, *options, cwd=folder, **surroundings)


def test_svg_has_the_users_font_and_size_and_no_title(tmp_path):
    settings = b"svg.fonttype: none\nfont.family: DejaVu Serif\nfont.size: 13\n"
    assert plot_with(settings, tmp_path, "--format", "SVG").stderr == ""
    text = (tmp_path / "out/green.svg").read_text()
    assert "13px" in text and "DejaVu Serif" in text and "correlation function" in text
    assert plot_with(settings, tmp_path, "--format", "svg", "--no-titles").stderr == ""
    assert "correlation function" not in (tmp_path / "out/green.svg").read_text()


@pytest.mark.parametrize(("options", "dpi"), [([], 50), (["--dpi", "80"], 80)])
def test_sizes_are_the_users(tmp_path, options, dpi):
    assert plot_with(b"figure.figsize: 8, 5\nsavefig.dpi: 50\n", tmp_path, *options).stderr == ""
    assert imread(tmp_path / "out/green.png").shape[:2] == (5 * dpi, 8 * dpi)


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        (b"text.usetex: True\nbackend: GTK4Cairo\ntext.parse_math: False", "without LaTeX"),
        (b"font.family: No Such Font", "not found"),
        (b"figure.figsize: 1e6, 1e6", "without your matplotlibrc"),
    ],
)
def test_no_settings_keep_a_figure_from_being_drawn(tmp_path, settings, warning):
    # No LaTeX is on this path, whatever the machine has.
    variables = {"PATH": str(tmp_path), "MPLBACKEND": "none such"}
    outcome = plot_with(settings, tmp_path, env=os.environ | variables)
    assert (outcome.returncode, drawn(tmp_path / "out")) == (0, ["green", "height_map"])
    lines = outcome.stderr.splitlines()
    assert warning in outcome.stderr and len(lines) <= 4
    assert all(line.startswith("warning: ") for line in lines)


def test_settings_that_matplotlib_cannot_read_are_named(tmp_path):
    outcome = plot_with(b"# Tr\xf6ster, in Latin-1", tmp_path)
    assert outcome.returncode == 2 and "your matplotlibrc is unreadable" in outcome.stderr


def test_a_file_that_cannot_be_written_or_a_reader_that_has_left_stops_no_other(tmp_path):
    (tmp_path / "out/green.png").mkdir(parents=True)
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"capture_output": False, "stdout": writer, "stderr": subprocess.PIPE}
    outcome = plot_with(b"", tmp_path, **streams)
    os.close(writer)
    assert (outcome.returncode, len(outcome.stderr.splitlines())) == (1, 1)
    assert "green.png" in outcome.stderr and (tmp_path / "out/height_map.png").exists()


def test_only_takes_kinds_names_and_patterns(full_run, tmp_path):
    outcome = plot(full_run, tmp_path, "--only", "flow,ratios_60_6_4", "scal*", "--only", "sheet")
    expected = ["flow_60_6_3", "flow_60_6_4", "ratios_60_6_4", "scaling_K9.8_cutoff0.1"]
    assert (outcome.returncode, drawn(tmp_path)) == (0, expected)
    assert "no data for `sheet`" in outcome.stderr


@pytest.mark.parametrize("options", [["--only", "grean"], ["--dpi", "nan"], ["--dpi", "1e6"]])
def test_a_bad_option_is_named_and_nothing_is_drawn(tmp_path, options):
    outcome = plot(OLD, tmp_path, *options)
    assert (outcome.returncode, drawn(tmp_path)) == (2, [])
    assert options[0] in outcome.stderr.splitlines()[-1]
