"""Rectangles, anisotropy and disorder, in tables, figures and snapshots."""

import ase.io
import numpy as np
import pytest
from conftest import figures_of, legend_of, results_of

from fmcrg import Group, plot


def drawn(axes):
    """The points of each labelled series."""
    labelled = [series for series in axes.containers if series.get_label()[0] != "_"]
    return {series.get_label(): series[0].get_xydata() for series in labelled}


def trusted(sheets):
    return [Group(sheet, distrusted=False) for sheet in sheets]


def test_tables_have_the_same_columns_with_and_without_disorder(disorder_run, sheets_run):
    results, clean = results_of(disorder_run), results_of(sheets_run)
    assert set(results.sheet_table) == set(clean.sheet_table)
    assert set(results.membrane_table) == set(clean.membrane_table)
    table = results.sheet_table
    assert table.rms_height_nm == pytest.approx(
        np.hypot(table.frozen_rms_height_nm, table.thermal_rms_height_nm)
    )
    assert np.array_equal(table.realisations > 0, table.frozen_rms_height_nm > 0)
    steps = results.disorder_scaling[0].steps
    assert np.diag(steps.covariance("thermal_eta")) == pytest.approx(steps.thermal_eta_error**2)


def test_a_sheet_is_drawn_along_both_axes_beside_the_bare_values_of_each(disorder_run):
    (sheet,) = trusted([results_of(disorder_run).sheet(size_x_nm=6, curvature_disorder_per_nm=0.2)])
    axes = plot.sheet(sheet, panels="young_modulus_n_per_m")
    assert "6 $\\times$ 4 nm of phosphorene" in axes.figure.texts[0].get_text()
    for axis in "xy":
        assert np.array_equal(
            drawn(axes)[f"along ${axis}$"][:, 1], sheet[f"waves_{axis}"].young_modulus_n_per_m
        )
    levels = [
        line.get_ydata()[0]
        for line in axes.lines
        if line.get_linestyle() == "--" and len(line.get_ydata())
    ]
    assert levels == pytest.approx([24.4 - 17.1**2 / 103.8, 103.8 - 17.1**2 / 24.4])
    spectra = drawn(plot.spectra(sheet, panels="spectra"))
    assert np.array_equal(spectra["frozen, along $y$"][:, 1], sheet.waves_y.frozen_spectrum_nm4)
    assert np.array_equal(spectra["thermal, along $x$"][:, 1], sheet.waves_x.thermal_spectrum_nm4)


def test_any_result_is_drawn_against_any_key(disorder_run):
    sheets = trusted(results_of(disorder_run).sheets)
    usual = drawn(plot.sheets(sheets, panels="frozen_rms_height_nm"))
    assert list(usual) == ["$L_x$ = 3 nm", "$L_x$ = 6 nm"]
    assert usual["$L_x$ = 3 nm"][:, 0].tolist() == [0, 0.1, 0.2]
    axes = plot.sheets(sheets, against="size.x", panels="strain_y")
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("size along $x$ (nm)", r"strain y ($\%$)")
    expected = [
        [sheet.size_x_nm, sheet.strain_y / 0.01]
        for sheet in sheets
        if sheet.curvature_disorder_per_nm == 0.1
    ]
    assert drawn(axes)[r"$\beta$ = 0.1 nm$^{-1}$"].tolist() == expected
    stiffer = [
        Group(sheets[0], bending_rigidity_ev=kappa, material_label=f"κ = {kappa}")
        for kappa in (1.0, 2.0)
    ]
    (series,) = plot.sheets(stiffer, against="bending_rigidity", panels="hidden_area").containers
    assert series[0].get_xdata().tolist() == [1, 2]


def test_the_command_takes_the_key_and_the_results_and_names_those_there_are(
    disorder_run, plot_command, tmp_path
):
    done = plot_command(disorder_run, tmp_path, "--against", "size.x", "--show", "rms_slope")
    assert (done.returncode, [path.name for path in tmp_path.iterdir()]) == (
        0,
        ["sheets_against_size_x.png"],
    )
    for options, message in [
        (["--against", "colour"], "there are: size, size.x"),
        (["--against", "strain"], "not all of these sheets have a given strain"),
        (["--show", "height"], "frozen_rms_height_nm"),
    ]:
        done = plot_command(disorder_run, tmp_path, *options)
        assert done.returncode == 2 and message in done.stderr


def test_only_random_curvature_brings_the_figures_of_a_frozen_part(disorder_run):
    figures = figures_of(results_of(disorder_run))
    assert sum(entry.kind == "spectra" and entry.is_informative for entry in figures.values()) == 4
    assert "the frozen part" in legend_of(figures["green"])
    assert "$K$ = 2, $f$ = 0.5" in legend_of(figures["disorder_scaling"])


def test_a_rectangle_keeps_its_shape_in_a_height_map_and_a_snapshot(
    disorder_run, program, tmp_path
):
    results = results_of(disorder_run)
    program(
        "snapshot",
        disorder_run,
        "-o",
        tmp_path / "a.xyz",
        "--sheet",
        "size.x=6 nm, curvature_disorder=0",
    )
    frame = ase.io.read(tmp_path / "a.xyz")
    assert frame.get_chemical_formula() == f"P{4 * 18 * 9}"
    assert frame.cell.lengths()[:2] == pytest.approx([18 * 3.3, 9 * 4.62], rel=0.01)
    image = plot.height_map(results.tasks[frame.info["task"]]).images[0]
    assert image.get_extent() == pytest.approx([0, 6, 0, 4])
