import itertools
import re

import numpy as np
import pytest
from conftest import figures_of, legend_of, one_of_each_kind, results_of
from matplotlib import pyplot, rc_context
from matplotlib.axes import Axes

import fmcrg
from fmcrg import plot


def tick_labels(axis):
    low, high = sorted(axis.get_view_interval())
    ticks = [*axis.get_major_ticks(), *axis.get_minor_ticks()]
    return [
        artist.label1
        for artist in ticks
        if low <= artist.get_loc() <= high and artist.label1.get_text()
    ]


def assert_fit_to_print(figure, name):
    figure.draw_without_rendering()
    legends = [legend.get_window_extent() for legend in figure.legends]
    for axes in figure.axes:
        assert axes.get_xlabel() and axes.get_ylabel(), name
        assert axes.get_xlabel() not in axes.get_legend_handles_labels()[1], name
        for axis in (axes.xaxis, axes.yaxis):
            labels = tick_labels(axis)
            boxes = [label.get_window_extent().padded(1) for label in labels]
            assert labels and not any(a.overlaps(b) for a, b in itertools.pairwise(boxes)), name
            assert not any(
                re.search(r"times.*10\^{[01]}", artist.get_text()) for artist in labels
            ), name
        assert not any(box.overlaps(axes.get_tightbbox()) for box in legends), name
    for box in [*legends, *(text.get_window_extent() for text in figure.texts)]:
        assert box.x0 >= 0 and box.x1 <= figure.bbox.x1, name
    texts = [text.get_text() for legend in figure.legends for text in legend.get_texts()]
    assert not any("paper" in text for text in texts), name


def assert_legend_covers_no_point(axes):
    if legend := axes.get_legend():
        box = legend.get_window_extent()
        for line in (artist for artist in axes.lines if artist.get_linestyle() == "None"):
            assert not box.count_contains(axes.transData.transform(line.get_xydata()))


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")
def test_no_label_covers_another_or_the_data(every_kind):
    for entry in every_kind:
        assert_fit_to_print(entry.figure(), entry.name)
        pyplot.close()


@pytest.mark.slow
@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")
def test_no_label_covers_another_or_the_data_in_any_study(each_run):
    for entry in one_of_each_kind(each_run):
        assert_fit_to_print(entry.figure(), entry.name)
        pyplot.close()


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")
def test_a_figure_grows_with_its_type(full_run):
    with rc_context({"font.size": 18}):
        assert_fit_to_print(figures_of(results_of(full_run))["green"].figure(), "green")


def test_every_function_draws_on_the_axes_that_it_is_given(every_kind):
    for entry in every_kind:
        figure, (mine, given) = pyplot.subplots(1, 2, figsize=(10, 4))
        assert entry.draw(entry.data, ax=given) is given
        assert given.has_data() and given.get_title() and not mine.has_data()
        assert_legend_covers_no_point(given)
        assert (pyplot.get_fignums(), figure.legends, figure.texts) == ([figure.number], [], [])
        pyplot.close()


def test_panels_are_chosen_by_name_or_by_the_number_of_axes(full_run):
    results = results_of(full_run)
    shell, (_, grid) = results.shells[0], pyplot.subplots(2, 2)
    assert plot.flow(shell, grid, titles=False, legend=False) is grid
    assert not any(axes.get_legend() for axes in grid.flat)
    assert all(axes.has_data() and not axes.get_title() for axes in grid.flat)
    single = plot.flow(shell, panels="next_young_modulus")
    assert isinstance(single, Axes) and single.get_ylabel() == grid[1, 1].get_ylabel()
    for draw, message in [
        (lambda: plot.flow(shell, grid[0]), "2 axes for the panels kappa_ratio"),
        (lambda: plot.flow(shell, panels="omega"), "no panel 'omega'; there are: kappa_ratio"),
        (lambda: plot.flow(results), r"choose one, as in `results.shells\[0\]`"),
        (lambda: plot.sheets(results), "`sheets` is empty"),
    ]:
        with pytest.raises(ValueError, match=message):
            draw()


def test_distrusted_points_and_no_others_are_crossed_out(odd_run, full_run):
    def crosses(axes):
        return [x for line in axes.lines if line.get_marker() == "x" for x in line.get_xdata()]

    odd = results_of(odd_run)
    tasks = odd.task_table
    is_short = tasks.sweeps < 100 * tasks.tau_int
    assert tasks.distrusted[is_short | (tasks.tunnels < 10)].all() and not tasks.distrusted.all()
    assert crosses(plot.diagnostics(odd, panels="tau_int")) == [*tasks.tau_int[tasks.distrusted]]
    tracers = odd.shells[-1].tracers
    at_tracers = [k for k in crosses(plot.ratios(odd.shells[-1], panels="kappa_ratio")) if k > 0]
    assert 0 < len(at_tracers) == tracers.distrusted.sum()

    # This shell is too thin for `extrapolate`, and its tasks are sound.
    full = results_of(full_run)
    thin = full.shells[1]
    assert thin.extrapolate.distrusted and not thin.paper.distrusted
    assert full.fixed_points.distrusted.tolist()[-2:] == [False, True]
    assert len(crosses(plot.flow(thin, panels="kappa_ratio"))) == 6
    assert not crosses(plot.green(full, panels="green"))


def test_the_reference_slope_of_green_is_the_joint_fits(exponents_run):
    results = results_of(exponents_run)
    (slope,) = (
        artist for artist in plot.green(results)[0].lines if "joint fit" in artist.get_label()
    )
    run, rise = np.diff(np.log(slope.get_xydata()), axis=0)[0]
    assert rise / run == pytest.approx(results.exponents[0].eta - 4)


def test_every_band_is_explained(full_run):
    figures = figures_of(results_of(full_run))
    assert any("tuning" in text for text in legend_of(figures["diagnostics"]))
    assert any("singular" in text for text in legend_of(figures["omega_scan_K9.8_cutoff0.1"]))


def test_the_height_map_obeys_parseval(full_run):
    task = results_of(full_run).tasks["membrane_60_6_K9.8_s1_w0"]
    heights = plot.height_map(task).images[0].get_array()
    assert np.mean(heights**2) == pytest.approx(2 * np.sum(task.snapshot**2) / 60**4)


def test_names_and_legends_keep_apart_what_the_program_does(simulate):
    study = (
        "[sampling]\nsweeps = 100\n[[membrane]]\nsize = 80\ncutoff = [4, 6, 8]\nyoung_modulus = 5\n"
    )
    legend = legend_of(figures_of(fmcrg.load(simulate(study)))["green"])
    assert sum("$L$" in text for text in legend) == 3
    close = "young_modulus = [13.3333, 13.3333333333]\n"
    study += f"[[membrane]]\nsize = [20, 40]\ncutoff = [2, 4]\n{close}"
    study += f"[[shell]]\nsize = 20\ncutoff = 2\ninner_cutoff = 1\n{close}"
    figures = figures_of(fmcrg.load(simulate(study)))
    assert {"scaling_K13.3333_cutoff0.1", "scaling_K13.3333333333_cutoff0.1"} <= set(figures)
    assert sum("$K$ =" in text for text in legend_of(figures["ratios_20_2_1"])) == 2


@pytest.mark.slow
def test_a_rejected_line_is_not_drawn(simulate, program, tmp_path):
    study = "[[shell]]\nsize = 60\ncutoff = 6\ninner_cutoff = [2, 3, 4, 5]\nupdate = 'auto'\n"
    folder = simulate(study + "young_modulus = [5, 8, 11, 14, 18, 24]\nsweeps = 3000")
    program("analyze", folder, "--inverse-b-range", "0:1", "-o", tmp_path / "all.h5")
    results = fmcrg.load(tmp_path / "all.h5")
    assert results.thick_limits[0].limits.eta.limit is None
    labels = plot.thickness(results, panels="eta").get_legend_handles_labels()[1]
    assert labels and not any(r"\pm" in label for label in labels)
