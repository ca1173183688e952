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
TWO_FIGURES = ["--only", "green", "height_map"]
ONE_FIGURE = ["--only", "green"]


def drawn(folder):
    return sorted(path.stem for path in folder.iterdir())


@pytest.mark.slow
def test_a_full_study_gives_every_figure(plot_command, full_run, tmp_path):
    outcome = plot_command(full_run / "results.h5", tmp_path)
    assert (outcome.returncode, outcome.stderr) == (0, "")
    expected = [
        f"{kind}_60_6_{inner}" for kind in ("flow", "free_energy", "ratios") for inner in "34"
    ]
    expected += ["diagnostics", "green", "height_map", "thickness"]
    expected += ["omega_scan_K9.8_cutoff0.1", "scaling_K9.8_cutoff0.1"]
    assert drawn(tmp_path) == sorted(expected)
    assert all(imread(path).std() > 0.05 for path in tmp_path.iterdir())


@pytest.mark.slow
def test_the_answer_is_drawn(plot_command, exponents_run, tmp_path):
    outcome = plot_command(exponents_run, tmp_path / "all")
    assert (outcome.returncode, outcome.stderr) == (0, "")
    expected = {"exponents", "shell_matching", "free_energy_65_6_2_dumbbell"}
    assert expected <= set(drawn(tmp_path / "all"))


def test_the_answer_is_drawn_also_from_a_json_report(
    plot_command, exponents_run, program, tmp_path
):
    (tmp_path / "report.json").write_text(program("analyze", exponents_run, "--json"))
    program("analyze", tmp_path / "report.json", "-o", tmp_path / "refit.h5")
    assert plot_command(tmp_path / "refit.h5", tmp_path / "refit").stderr == ""
    assert drawn(tmp_path / "refit") == ["exponents"]


def test_a_version_1_file_is_still_drawn(plot_command, tmp_path):
    outcome = plot_command(OLD, tmp_path)
    assert (outcome.returncode, outcome.stderr) == (0, "") and "green" in drawn(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "expected"),
    [
        ("[[shell]]\ninner_cutoff = 1", ["diagnostics", "free_energy_30_3_1"]),
        ("[[shell]]\ninner_cutoff = [1, 2]\nsweeps = 1", ["diagnostics"]),
        ("[[membrane]]", ["diagnostics", "green", "height_map"]),
    ],
)
def test_a_small_study_gives_what_it_has_data_for(
    plot_command, simulate, tmp_path, study, expected
):
    folder = simulate(study + "\nsize = 30\ncutoff = 3\nyoung_modulus = 5")
    outcome = plot_command(folder, tmp_path, "--format", "pdf")
    assert (outcome.returncode, outcome.stderr, drawn(tmp_path)) == (0, "", expected)
    assert all(path.read_bytes().startswith(b"%PDF") for path in tmp_path.iterdir())


def test_all_adds_the_figures_of_a_single_point(plot_command, simulate, tmp_path):
    folder = simulate("[[shell]]\nsize = 30\ncutoff = 3\ninner_cutoff = 1\nyoung_modulus = 5")
    assert plot_command(folder, tmp_path, "--all").stderr == ""
    assert drawn(tmp_path) == ["diagnostics", "free_energy_30_3_1", "ratios_30_3_1"]


def test_a_file_with_no_analysis_says_how_to_get_one(plot_command, full_run, tmp_path):
    path = shutil.copy(full_run / "results.h5", tmp_path)
    with h5py.File(path, "r+") as file:
        del file["analysis"]
    assert "fmcrg analyze" in plot_command(path, tmp_path / "figures").stderr
    assert drawn(tmp_path / "figures") == ["diagnostics", "height_map"]


def test_a_bad_file_is_one_line_and_status_2(plot_command, tmp_path):
    outcome = plot_command(__file__, tmp_path)
    assert (outcome.returncode, len(outcome.stderr.splitlines())) == (2, 1)


@pytest.fixture
def plot_with(plot_command, tmp_path):
    """Draws some small figures into `out`, under these settings."""

    def call(settings, *options):
        path = tmp_path / "matplotlibrc"
        path.write_bytes(settings)
        return plot_command(OLD, tmp_path / "out", *options, settings=path)

    return call


def plot_in_own_process(settings, folder, **surroundings):
    """Draws two small figures by the installed command, with a `matplotlibrc` in its folder."""
    (folder / "matplotlibrc").write_bytes(settings)
    command = [Path(sys.executable).with_name("fmcrg-plot"), OLD, "-o", "out", *TWO_FIGURES]
    usual = {"capture_output": True, "text": True, "cwd": folder}
    return subprocess.run(command, **usual | surroundings)


def test_svg_has_the_users_font_and_size_and_no_title(plot_with, tmp_path):
    settings = b"svg.fonttype: none\nfont.family: DejaVu Serif\nfont.size: 13\n"
    assert plot_with(settings, *ONE_FIGURE, "--format", "SVG").stderr == ""
    text = (tmp_path / "out/green.svg").read_text()
    assert "13px" in text and "DejaVu Serif" in text and "correlation function" in text
    assert plot_with(settings, *ONE_FIGURE, "--format", "svg", "--no-titles").stderr == ""
    assert "correlation function" not in (tmp_path / "out/green.svg").read_text()


@pytest.mark.parametrize(("options", "dpi"), [([], 50), (["--dpi", "80"], 80)])
def test_sizes_are_the_users(plot_with, tmp_path, options, dpi):
    assert plot_with(b"figure.figsize: 8, 5\nsavefig.dpi: 50\n", *ONE_FIGURE, *options).stderr == ""
    assert imread(tmp_path / "out/green.png").shape[:2] == (5 * dpi, 8 * dpi)


def assert_drawn_with_a_warning(outcome, folder, warning):
    assert (outcome.returncode, drawn(folder / "out")) == (0, ["green", "height_map"])
    lines = outcome.stderr.splitlines()
    assert warning in outcome.stderr and len(lines) <= 4
    assert all(line.startswith("warning: ") for line in lines)


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        (b"font.family: No Such Font", "not found"),
        (b"figure.figsize: 1e6, 1e6", "without your matplotlibrc"),
    ],
)
def test_no_settings_keep_a_figure_from_being_drawn(plot_with, tmp_path, settings, warning):
    assert_drawn_with_a_warning(plot_with(settings, *TWO_FIGURES), tmp_path, warning)


def test_figures_are_drawn_without_the_latex_and_the_backend_that_are_asked_for(tmp_path):
    settings = b"text.usetex: True\nbackend: GTK4Cairo\ntext.parse_math: False"
    # No LaTeX is on this path, whatever the machine has.
    variables = {"PATH": str(tmp_path), "MPLBACKEND": "none such"}
    outcome = plot_in_own_process(settings, tmp_path, env=os.environ | variables)
    assert_drawn_with_a_warning(outcome, tmp_path, "without LaTeX")


def test_settings_that_matplotlib_cannot_read_are_named(tmp_path):
    outcome = plot_in_own_process(b"# Tr\xf6ster, in Latin-1", tmp_path)
    assert outcome.returncode == 2 and "your matplotlibrc is unreadable" in outcome.stderr


def test_a_file_that_cannot_be_written_or_a_reader_that_has_left_stops_no_other(tmp_path):
    (tmp_path / "out/green.png").mkdir(parents=True)
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"capture_output": False, "stdout": writer, "stderr": subprocess.PIPE}
    outcome = plot_in_own_process(b"", tmp_path, **streams)
    os.close(writer)
    assert (outcome.returncode, len(outcome.stderr.splitlines())) == (1, 1)
    assert "green.png" in outcome.stderr and (tmp_path / "out/height_map.png").exists()


def test_only_takes_kinds_names_and_patterns(plot_command, full_run, tmp_path):
    outcome = plot_command(
        full_run, tmp_path, "--only", "flow,ratios_60_6_4", "scal*", "--only", "sheet"
    )
    expected = ["flow_60_6_3", "flow_60_6_4", "ratios_60_6_4", "scaling_K9.8_cutoff0.1"]
    assert (outcome.returncode, drawn(tmp_path)) == (0, expected)
    assert "no data for `sheet`" in outcome.stderr


@pytest.mark.parametrize("options", [["--only", "grean"], ["--dpi", "nan"], ["--dpi", "1e6"]])
def test_a_bad_option_is_named_and_nothing_is_drawn(plot_command, tmp_path, options):
    outcome = plot_command(OLD, tmp_path, *options)
    assert (outcome.returncode, drawn(tmp_path)) == (2, [])
    assert options[0] in outcome.stderr.splitlines()[-1]
