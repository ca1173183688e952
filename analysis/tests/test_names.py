"""A user's text stays that text, and stays visible, in every file and figure."""

import csv

import ase.io
import numpy as np
import pandas as pd
import pytest
import tomlkit
from conftest import figures_of, legend_of
from matplotlib import pyplot

import fmcrg

VALUES = ["007", "1e5", "1_000", "1, 2", "T", "True", "nan", "NA", "None", "-inf", "MAR1", "3/4"]
TEXTS = ["'7", "=1+1", '_JSON "x"', 'a "b" \\', "Tom’s “film”", "A", "E1", "4 K sample", ","]  # noqa: RUF001
LONG_WORD, LONG_WORDS = "W" * 80, "a long name, of $5 and 3 % \\κ, " + "wide words " * 4 + "end"


def study_of(names, rest):
    sheet = {"material": "graphene", "size": "1 nm", "temperature": "300 K", "sweeps": 200}
    return tomlkit.dumps({"sheet": [sheet | {"name": name} | rest for name in names]})


@pytest.fixture(scope="module")
def named(simulate):
    return simulate(study_of(VALUES + TEXTS, {}))


@pytest.fixture(scope="module")
def drawn(simulate):
    strains = {"strain": {"x": 0, "y": [0, 0.004, 0.007]}}
    return fmcrg.load(simulate(study_of(["_b", LONG_WORD, LONG_WORDS], strains)))


def test_hdf5_and_ase_give_every_name_back(named, program, tmp_path):
    names = [sheet.name for sheet in fmcrg.load(named).sheets]
    assert sorted(names) == sorted(VALUES + TEXTS)
    program("snapshot", named, "-o", tmp_path / "all.xyz")
    assert [frame.info["name"] for frame in ase.io.read(tmp_path / "all.xyz", ":")] == names


def test_csv_marks_just_the_names_that_would_be_read_as_something_else(named, program, tmp_path):
    program("analyze", named, "--csv", tmp_path)
    table = fmcrg.load(named).sheet_table
    table.to_csv(tmp_path / "mine.csv")
    unmarked = {"T", '_JSON "x"', *TEXTS[3:]}
    expected = [name if name in unmarked else f"'{name}" for name in table.name.tolist()]
    for path in (tmp_path / "sheets.csv", tmp_path / "mine.csv"):
        with path.open(newline="", encoding="utf-8") as file:
            assert [row["name"] for row in csv.DictReader(file)] == expected
        # One row at a time, since pandas guesses the type from the whole column.
        with pd.read_csv(path, chunksize=1, usecols=["name"]) as rows:
            assert [row.name.item() for row in rows] == expected


def assert_within_figure(figure):
    figure.draw_without_rendering()
    inner = [artist for axes in figure.axes for artist in (axes.title, axes.get_legend()) if artist]
    for artist in [*figure.texts, *figure.legends, *inner]:
        assert figure.bbox.padded(1).count_contains(artist.get_window_extent().corners()) == 4


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")
def test_long_names_fit_titles_and_legends(drawn):
    for name, end in [(LONG_WORD, LONG_WORD), (LONG_WORDS, "widewordsend")]:
        sheet = drawn.sheet(name=name, strain=0)
        own = fmcrg.plot.sheet(sheet, panels="correlation_nm2").figure
        assert end in "".join(own.texts[0].get_text().split())
        assert_within_figure(own)
    figure, axes = pyplot.subplots(layout="constrained")
    fmcrg.plot.sheet(drawn.sheet(name=LONG_WORD, strain=0), axes)
    assert_within_figure(figure)
    assert_within_figure(fmcrg.plot.sheets(drawn, panels="hidden_area").figure)


def test_each_name_is_one_series_which_includes_the_strain_of_zero(drawn):
    axes = fmcrg.plot.sheets(drawn, panels="hidden_area")
    series = [item for item in axes.containers if item.get_label()[0] != "_"]
    assert len(series) == 3 and r"$\_$b, strained as (0, 1)" in legend_of(
        figures_of(drawn)["sheets"]
    )
    strains = [x for item in axes.containers for x in item[0].get_xdata()]
    assert sorted(strains) == [0] * 3 + [0.4] * 3 + [0.7] * 3


@pytest.mark.parametrize(
    "strain",
    [
        {"x": 0, "y": 0.7 / 100},
        {"x": 0.1 + 0.2 - 0.3, "y": "0.7 %"},
        (np.int64(0), np.float32(0.007)),
        np.linspace([0, -0.007], [0, 0.014], 4)[2],
    ],
)
def test_a_sheet_is_found_by_a_number_that_a_script_has_worked_out(drawn, strain):
    assert drawn.sheet(name="_b", strain=strain, size_nm=0.1 * 3 / 0.3).strain_y == 0.007


def test_a_lookup_finds_no_neighbour_and_takes_no_unit(drawn):
    with pytest.raises(LookupError, match="0 sheets have"):
        drawn.sheet(name="_b", strain=(0, 0.0070001))
    with pytest.raises(TypeError, match="a number with no unit"):
        drawn.sheet(size_nm="1 nm")


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")
def test_a_character_that_the_font_lacks_is_spelt_out(drawn):
    sheet = fmcrg.Group(drawn.sheets[0], name="Tröster 石")
    figure = fmcrg.plot.sheet(sheet, panels="correlation_nm2").figure
    assert "Tröster [U+77F3]" in figure.texts[0].get_text()
    assert_within_figure(figure)
