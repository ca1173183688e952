"""Columns as CSV, in the form that the file's name says."""

import bz2
import csv
import gzip
import lzma
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ._paths import shown

OPENERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
OTHER_FORMATS = ".xlsx .xls .ods .json .h5 .hdf5 .parquet .npy .npz .pkl .zip .tar .zst .tex .html"


def write_csv(path: Path, columns: Mapping[str, NDArray[Any]]) -> None:
    name = Path(path.name.lower())
    kind = Path(name.stem).suffix if name.suffix in OPENERS else name.suffix
    if kind in OTHER_FORMATS.split():
        raise ValueError(f"{shown(path)}: `to_csv` writes no {kind}; use `to_pandas()` for that")
    with OPENERS.get(name.suffix, open)(path, "wt", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, delimiter="\t" if kind == ".tsv" else ",")
        writer.writerow(map(_cell, columns))
        cells = (map(_cell, column.tolist()) for column in columns.values())
        writer.writerows(zip(*cells, strict=True))


def _cell(value: object) -> object:
    """A spreadsheet would run a text with such a start as a formula."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value
