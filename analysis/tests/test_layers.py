"""Several drawings on one axes, and Matplotlib's keywords."""

import pytest
from conftest import figures_of, legend_of, one_of_each_kind
from matplotlib import pyplot
from matplotlib.colors import to_hex

import fmcrg

TWO_MATERIALS = "[sampling]\nsweeps = 300\n" + "".join(
    "[[sheet]]\nmaterial = 'graphene'\nsize = '2 nm'\ntemperature = ['200 K', '300 K']\n"
    f"tension = [0, '1 N/m']\nbending_rigidity = '{kappa} eV'\n"
    for kappa in (1.1, 2)
)


@pytest.fixture(scope="module")
def two_materials(simulate_once):
    return fmcrg.load(simulate_once("two materials", TWO_MATERIALS))


def looks(containers):
    return {(to_hex(item[0].get_color()), item[0].get_marker()) for item in containers}


def texts(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_every_function_takes_keywords_and_cycles_its_style(every_kind):
    assert_take_keywords_and_cycle_their_style(every_kind)


@pytest.mark.slow
def test_every_function_takes_keywords_and_cycles_its_style_in_any_study(each_run):
    assert_take_keywords_and_cycle_their_style(one_of_each_kind(each_run))


def assert_take_keywords_and_cycle_their_style(entries):
    for entry in entries:
        _, (styled, shared) = pyplot.subplots(2)
        entry.draw(entry.data, styled, color="red", label="mine", alpha=0.7, zorder=3)
        if entry.kind == "height_map":
            assert to_hex(styled.images[0].cmap(1.0)) == "#ff0000"
            continue
        assert {colour for colour, _ in looks(styled.containers)} == {"#ff0000"}, entry.kind
        assert any(text.startswith("mine") for text in texts(styled)), entry.kind
        count = len(entry.draw(entry.data, shared, legend=False).containers)
        entry.draw(entry.data, shared, legend=False)
        first, second = looks(shared.containers[:count]), looks(shared.containers[count:])
        assert not {colour for colour, _ in first} & {colour for colour, _ in second}, entry.kind
        pyplot.close()


def test_two_sheets_on_one_axes_are_told_apart(two_materials):
    axes = pyplot.subplots()[1]
    for kappa in (1.1, 2):
        sheet = two_materials.sheet(bending_rigidity_ev=kappa, temperature_k=300, tension_n_per_m=0)
        fmcrg.plot.sheet(sheet, axes)
    assert len({marker for _, marker in looks(axes.containers)}) == 2 and not axes.get_title()
    assert texts(axes)[:2] == [
        "2 nm of graphene, 300 K",
        r"2 nm of graphene with $\kappa$ = 2 eV, 300 K",
    ]
    axes.clear()
    fmcrg.plot.sheet(sheet, axes, c="k", ms=9, marker="*", label="alone")
    assert looks(axes.containers) == {("#000000", "*")} and texts(axes)[0] == "alone"
    assert axes.get_title()
    with pytest.raises(LookupError, match="4 sheets have"):
        two_materials.sheet(temperature_k=300)


def test_a_second_drawing_is_within_the_limits(two_materials):
    axes = pyplot.subplots(figsize=(4, 2.5))[1]
    fmcrg.plot.thermal_expansion(two_materials.thermal_expansion[0], axes).set_ylim(axes.get_ylim())
    for series in two_materials.thermal_expansion[1:]:
        low, high = fmcrg.plot.thermal_expansion(series, axes).get_ylim()
        assert low < 1e6 * series.expansion_per_k < high


def test_titles_legends_and_the_summary_name_the_material(two_materials):
    figures = figures_of(two_materials)
    titles = set()
    for entry in figures.values():
        titles.add((entry.kind, entry.figure().get_suptitle()))
        pyplot.close()
    assert len(titles) == len(figures)
    assert sum("2 eV" in text for text in legend_of(figures["sheets"])) == 2
    assert len({source.split(": ")[1] for source in two_materials.summary().source}) == 8


def test_the_command_finds_a_sheet_by_its_task_and_takes_no_file_for_its_folder(
    two_materials, plot_command, tmp_path
):
    path, task = two_materials.path, two_materials.sheets[2].task
    assert plot_command(path, tmp_path, "--only", task).returncode == 0
    assert "expected a folder" in plot_command(path, tmp_path / "figure.pdf").stderr
    assert [path.name for path in tmp_path.iterdir()] == ["sheet_3.png"]
