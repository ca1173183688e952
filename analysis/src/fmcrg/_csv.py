"""Writing a table as CSV, so that its texts stay texts in pandas and in a spreadsheet."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ._paths import shown

if TYPE_CHECKING:
    import pandas

# A file with such a name would claim to be something that it is not.
OTHER_FORMATS = ".xlsx .xls .ods .json .h5 .hdf5 .parquet .npy .npz .pkl .tex .html"
# What pandas or a spreadsheet reads as a missing value, a truth value or a number, in lower case.
WORDS_FOR_VALUES = "na n/a <na> nan null none 1.#ind 1.#qnan true false inf infinity"
MONTHS = "january february march april may june july august september october november december"
# The letters that may stand between the digits of a number or a time, as in `1e5` and `5 pm`.
MARKS_AMONG_DIGITS = ("e", "t", "am", "pm")


def write_csv(path: Path, frame: "pandas.DataFrame") -> None:
    """Write the frame with every digit. pandas compresses it if the name asks for that."""
    if path.suffix.lower() in OTHER_FORMATS.split():
        advice = "use `to_pandas()` for that"
        raise ValueError(f"{shown(path)}: `to_csv` writes no {path.suffix}; {advice}")
    separator = "\t" if ".tsv" in [suffix.lower() for suffix in path.suffixes] else ","
    header = [_marked(name) if _is_formula(name) else name for name in map(str, frame.columns)]
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        # As objects, so that a column of large seeds with gaps keeps all its digits.
        frame[name] = np.array([_cell(value) for value in frame[name]], dtype=object)
    frame.to_csv(path, sep=separator, header=header, index=False, na_rep="nan")


def _cell(value: object) -> object:
    """A text gets a `'` in front if it would be read as something else, as in `analyze --csv`."""
    if not isinstance(value, str):
        return value
    lower = value.strip().lower()
    is_value = lower in WORDS_FOR_VALUES.split() or _is_number_or_date(lower)
    if is_value or _is_formula(value) or value.startswith("'"):
        return _marked(value)
    return value


def _marked(text: str) -> str:
    return f"'{text}"


def _is_formula(text: str) -> bool:
    """Whether a spreadsheet would run the text, or take it for one of its errors."""
    return text.lstrip().startswith(("=", "+", "-", "@", "#"))


def _is_number_or_date(text: str) -> bool:
    """Whether a text in lower case has digits, and only the words of a number or a date."""

    def is_of_number_or_date(word: str) -> bool:
        is_month = len(word) >= 3 and any(month.startswith(word) for month in MONTHS.split())
        return is_month or (word in MARKS_AMONG_DIGITS and not text[0].isalpha())

    words = re.findall(r"[^\W\d_]+", text)
    return bool(re.search("[0-9]", text)) and all(map(is_of_number_or_date, words))
