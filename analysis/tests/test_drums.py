"""Drums, Poisson ratios and sweeps over decades, in tables and in figures."""

import numpy as np
import pytest
from conftest import figures_of, results_of

from fmcrg import plot


def test_a_drum_has_its_mounting_in_the_table_and_its_curves_can_be_resampled(drum_run):
    results = results_of(drum_run)
    table = results.sheet_table
    drums = table.where(table.clamped_temperature_k == 300)
    assert drums.frame_expansion_x_per_k.tolist() == [2.6e-6] * 4
    assert drums.clamped_tension_y_n_per_m.tolist() == [1] * 4
    (curve,) = results.stress_temperature
    assert curve.points.drum_frequency_mhz.tolist() == drums.drum_frequency_mhz.tolist()
    assert results.sheet(temperature_k=4, strain=0).mounting.strain_origin == "the clamped state"

    (pulled,) = results.stress_strain
    for points, name in (
        (curve.points, "drum_frequency_mhz"),
        (pulled.points.where(pulled.points.stress_n_per_m > 0), "absolute_poisson_ratio"),
        (results.sheet(temperature_k=4).correlation, "normal_correlation"),
    ):
        assert np.sqrt(points.covariance(name).diagonal()) == pytest.approx(points[f"{name}_error"])


def test_a_sweep_over_decades_gets_a_logarithmic_axis(drum_run):
    results = results_of(drum_run)
    figures = figures_of(results)
    for name in (
        "stress_temperature_1",
        "stress_strain_1",
        "poisson_ratio_1",
        "thermal_expansion_1",
    ):
        assert {axes.get_xscale() for axes in figures[name].figure().axes} == {"log"}, name
    pulled = [sheet for sheet in results.sheets if sheet.size_nm == 5]
    assert plot.sheets(pulled, panels="rms_height_nm").get_xscale() == "symlog"
    assert plot.sheets([pulled[0], *pulled[-2:]], panels="rms_height_nm").get_xscale() == "linear"


def test_a_title_has_what_the_sheets_share_and_a_panel_has_the_units_of_the_report(drum_run):
    drums = [sheet for sheet in results_of(drum_run).sheets if sheet.clamped]
    _, area, stress, _ = plot.sheets(drums)
    title = area.figure.texts[0].get_text()
    assert title.startswith(
        "4 sheets of graphene, 4 nm, clamped at 300 K and 1 N/m, bonds by table"
    )
    assert area.containers[0][0].get_ydata() == pytest.approx([100 * s.hidden_area for s in drums])
    assert (area.get_ylabel(), stress.get_xlabel()) == (r"hidden area ($\%$)", "temperature (K)")
    assert (
        "18.57 K," in plot.sheet(drums[1], panels="normal_correlation").figure.texts[0].get_text()
    )
