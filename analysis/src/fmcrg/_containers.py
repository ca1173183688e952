"""The two shapes that loaded data take."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._paths import at_home


class Group(dict[str, Any]):
    """Named values. `group.name` is the same as `group["name"]`."""

    def __getattribute__(self, name: str) -> Any:
        # Stored names come first, or a task's `update` would be the method of `dict`.
        return self[name] if name in self else super().__getattribute__(name)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"no {name!r} here; there are: {', '.join(self)}")

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *self]


class Table(Group):
    """Columns of equal length, ready for `pandas.DataFrame(table)`.

    Columns with a whole curve in each row are kept apart, in `table.curves`.
    """

    def __init__(self, columns: Mapping[str, NDArray[Any]]) -> None:
        super().__init__({name: data for name, data in columns.items() if data.ndim == 1})
        self.curves = Group({name: data for name, data in columns.items() if data.ndim > 1})

    def where(self, rows: NDArray[Any]) -> "Table":
        """The rows that a boolean mask or an array of indices selects."""
        return Table({name: data[rows] for name, data in {**self, **self.curves}.items()})

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Write the columns under a header line, with every digit."""
        with at_home(path).open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(self)
            writer.writerows(zip(*(column.tolist() for column in self.values()), strict=True))


def table_of(rows: Sequence[Mapping[str, Any]]) -> Table:
    """The single numbers and texts of some rows, with NaN where a row lacks one."""
    names = {name: None for row in rows for name, value in row.items() if np.isscalar(value)}
    return Table({name: _column([row.get(name) for row in rows]) for name in names})


def _column(cells: list[Any]) -> NDArray[Any]:
    # Among texts, NumPy would turn NaN into the text "nan".
    has_gaps_in_text = None in cells and any(isinstance(cell, str) for cell in cells)
    filled = [np.nan if cell is None else cell for cell in cells]
    column = np.array(filled, dtype=object if has_gaps_in_text else None)
    # So would it turn large seeds into floats, which keep only 16 digits.
    loses_digits = any(
        isinstance(cell, int) and cell != kept
        for cell, kept in zip(filled, column.tolist(), strict=True)
    )
    return np.array(filled, dtype=object) if loses_digits else column
