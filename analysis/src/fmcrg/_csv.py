"""Columns as CSV, in the form that the file's name says."""

import bz2
import csv
import gzip
import lzma
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ._paths import shown

OPENERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
OTHER_FORMATS = ".xlsx .xls .ods .json .h5 .hdf5 .parquet .npy .npz .pkl .zip .tar .zst .tex .html"
# What pandas or a spreadsheet reads as a missing value, a truth value or a number, in lower case.
WORDS_FOR_VALUES = "na n/a <na> nan null none 1.#ind 1.#qnan true false inf infinity"
MONTHS = "january february march april may june july august september october november december"
# The letters that may stand between the digits of a number or a time, as in `1e5` and `5 pm`.
MARKS_AMONG_DIGITS = ("e", "t", "am", "pm")


def write_csv(path: Path, columns: Mapping[str, NDArray[Any]]) -> None:
    name = Path(path.name.lower())
    kind = Path(name.stem).suffix if name.suffix in OPENERS else name.suffix
    if kind in OTHER_FORMATS.split():
        raise ValueError(f"{shown(path)}: `to_csv` writes no {kind}; use `to_pandas()` for that")
    with OPENERS.get(name.suffix, open)(path, "wt", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, delimiter="\t" if kind == ".tsv" else ",")
        writer.writerow(_cell(name) if _is_formula(name) else name for name in map(str, columns))
        cells = (map(_cell, column.tolist()) for column in columns.values())
        writer.writerows(zip(*cells, strict=True))


def _cell(value: object) -> object:
    """A text gets a `'` in front if it would be read as something else, as in `analyze --csv`."""
    if not isinstance(value, str):
        return value
    lower = value.strip().lower()
    is_value = lower in WORDS_FOR_VALUES.split() or _is_number_or_date(lower)
    return f"'{value}" if is_value or _is_formula(value) or value.startswith("'") else value


def _is_formula(text: str) -> bool:
    """Whether a spreadsheet would run it, or take it for one of its errors."""
    return text.lstrip().startswith(("=", "+", "-", "@", "#"))


def _is_number_or_date(text: str) -> bool:
    """Whether a text in lower case has digits, and only the words of a number or a date."""

    def is_of_number_or_date(word: str) -> bool:
        is_month = len(word) >= 3 and any(month.startswith(word) for month in MONTHS.split())
        return is_month or (word in MARKS_AMONG_DIGITS and not text[0].isalpha())

    words = re.findall(r"[^\W\d_]+", text)
    return bool(re.search("[0-9]", text)) and all(map(is_of_number_or_date, words))
