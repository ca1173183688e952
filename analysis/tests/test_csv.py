"""`fmcrg analyze --csv`, against the results file."""

import csv
import json
import subprocess

import numpy as np
import pandas as pd
import pytest
from conftest import CHECKOUT, results_of

import fmcrg


def read(folder, name):
    """By way of JSON, since not every pandas reads the last digit of a number."""
    with (folder / f"{name}.csv").open(newline="", encoding="utf-8") as file:
        return pd.DataFrame(
            {key: parsed(cell) for key, cell in row.items()} for row in csv.DictReader(file)
        )


def parsed(cell):
    try:
        return json.loads(cell or "NaN")
    except ValueError:
        return cell


def test_every_table_is_there_with_every_digit(each_run, program, tmp_path):
    program("analyze", each_run, "--csv", tmp_path / "new/tables")
    results, folder, compared = results_of(each_run), tmp_path / "new/tables", 0
    for name, members in vars(results).items():
        for row, group in enumerate(members if isinstance(members, list) else [], 1):
            tables = group.items() if isinstance(group, fmcrg.Group) else []
            for inner, table in tables:
                if isinstance(table, fmcrg.Table) and table.row_count and "curve" not in inner:
                    frame = read(folder, f"{name}_{inner}").query(f"row == {row}")
                    for column in (header for header in table if table[header].dtype.kind in "fi"):
                        written = np.asarray(frame.get(column, np.nan), dtype=float)
                        np.testing.assert_array_equal(written, table[column], f"{inner} {column}")
                        compared += 1
    assert compared > 40
    if results.warnings:
        assert read(folder, "warnings").text.tolist() == results.warnings


def test_a_row_says_which_system_it_is_of(full_run, program, tmp_path):
    program("analyze", full_run, "--csv", tmp_path)
    shell = results_of(full_run).shells[1]
    tracer = shell.tracers.row(5)
    which = f"inner_cutoff == 4 and young_modulus == {tracer.young_modulus} and j == {tracer.j}"
    curve = read(tmp_path, "shells_tracers_curve").query(which)
    assert curve.free_energy_error.tolist() == tracer.free_energy_curve_error.tolist()
    assert curve.amplitude.tolist() == tracer.amplitude_curve.tolist()
    assert read(tmp_path, "shells").fixed_point_eta[1] == shell.fixed_point.eta
    assert len(read(tmp_path, "scaling_fitted_curve").groupby("omega")) == 2


def test_no_file_is_overwritten(program, tmp_path):
    (tmp_path / "shells.csv").write_text("mine")
    for target, message in [(tmp_path, "never overwrites"), (tmp_path / "shells.csv", "a folder")]:
        with pytest.raises(subprocess.CalledProcessError) as failure:
            program("analyze", CHECKOUT / "tests/data/format-2", "--csv", target)
        assert failure.value.returncode == 2 and message in failure.value.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_to_csv_follows_the_name_and_writes_no_formula(tmp_path):
    table = fmcrg.Table({"note": np.array(["=1+1", "plain"]), "x": np.array([-1.5, 2])})
    for name, separator in (("a.csv", ","), ("a.csv.gz", ","), ("a.tsv", "\t"), ("a.tsv.xz", "\t")):
        table.to_csv(tmp_path / name)
        frame = pd.read_csv(tmp_path / name, sep=separator)
        assert frame.to_dict("list") == {"note": ["'=1+1", "plain"], "x": [-1.5, 2]}
    with pytest.raises(ValueError, match="to_pandas"):
        table.to_csv(tmp_path / "a.xlsx")


def test_a_column_of_errors_is_there_even_if_no_row_has_a_value(odd_run):
    dumbbells, crosses = (shell.tracers for shell in results_of(odd_run).shells)
    assert np.isnan(dumbbells.young_ratio).all() and list(dumbbells) == list(crosses)
