"""The two shapes that loaded data take: a `Group` of named values, and a `Table` of columns.

Both can resample their curves. The program stores the correlations of a curve x as a matrix N,
called `x_noise`, whose N Nᵀ is the covariance. If z is a vector of independent Gaussian numbers,
then x + N z is a resample of x. The seed of z comes from the values of the curve, so that two
curves get different numbers, and any selection from one curve gets the same.
"""

import html
import zlib
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._csv import write_csv
from ._display import MOST_ROWS, Rows, as_html, as_text, cells
from ._paths import at_home

if TYPE_CHECKING:
    import pandas

Floats = NDArray[np.float64]

NO_NOISE = (
    "the correlations of {!r} are not stored here. A task has those of `free_energy`, and the "
    "analysis those of its curves, but not of a list of fits. For an older file, `fmcrg analyze "
    "DIR -o FILE` writes one that has them"
)
# The stream of random numbers for what all sheets share: the convention for their shortest wave.
COMMON_STREAM = 0


class Group(dict[str, Any]):
    """Named values. `group.name` is the same as `group["name"]`."""

    def __getattribute__(self, name: str) -> Any:
        # Stored names come first, or a task's `update` would be the method of `dict`.
        return self[name] if name in self else super().__getattribute__(name)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"no {name!r} here; there are: {', '.join(self)}")

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *self]

    def covariance(self, name: str) -> Floats:
        """The covariance of the points of the curve `name`.

        It is noisy and often singular, so do not invert it.
        """
        _, noise = self._with_noise(name)
        return noise @ noise.swapaxes(-1, -2)

    def resample(self, name: str, count: int = 1000, seed: int = 0) -> Floats:
        """`count` Gaussian resamples of the curve `name`, one in each row, correlated as it is.

        Fit each as you fit the curve: the spread of the results is their error. Different curves
        get different random numbers from one `seed`, and selections of one curve get the same.
        """
        values, noise = self._with_noise(name)
        if values.ndim == 1:
            return values + self._deviations(name, noise, count, seed)

        # The column has a whole curve in each row, and each of those has its own noise.
        resamples = np.empty((count, *values.shape))
        for row, (curve, curve_noise) in enumerate(zip(values, noise, strict=True)):
            resamples[:, row] = curve + _correlated(curve_noise, seed, _digest(curve), count)
        return resamples

    def _deviations(self, name: str, noise: Floats, count: int, seed: int) -> Floats:
        """How far each of `count` resamples lies from the curve `name`."""
        return _correlated(noise, seed, self._stream(name), count)

    def _stream(self, name: str) -> int:
        """The number that tells this curve's random numbers from those of all others."""
        return _digest(self[name])

    def _with_noise(self, name: str) -> tuple[Floats, Floats]:
        """The values of a curve and its matrix N. A point with no error has NaN in its row."""
        errors = self._errors(name)
        noise = self._noise(name, errors)
        if noise is None and not np.any(errors > 0):
            return self[name], errors[..., None]
        if noise is None:
            raise ValueError(NO_NOISE.format(name))
        return self[name], np.where(np.isnan(errors)[..., None], np.nan, noise)

    def _errors(self, name: str) -> Floats:
        curves = [key for key in self if np.ndim(self.get(f"{key}_error", 0)) > 0]
        if name not in curves:
            raise ValueError(f"no curve {name!r} with errors here; there are: {', '.join(curves)}")
        return np.asarray(self[f"{name}_error"], dtype=float)

    def _noise(self, name: str, errors: Floats) -> Floats | None:
        return self.get(f"{name}_noise")

    def _shown_rows(self) -> tuple[Rows, str]:
        """The rows to print, of which the first is the header, and a line to go below them."""
        return [("name", "value"), *cells(self).items()], ""

    def __repr__(self) -> str:
        rows, footer = self._shown_rows()
        return f"{as_text(rows)}\n{footer}".strip()

    def _repr_html_(self) -> str:
        rows, footer = self._shown_rows()
        return f"{as_html(rows)}<p>{html.escape(footer)}</p>"


class Table(Group):
    """Columns of equal length. As for any dictionary, `len` counts the columns; see `row_count`.

    Columns with a whole curve in each row are kept apart, in `table.curves`.
    """

    def __init__(
        self,
        columns: Mapping[str, NDArray[Any]] | Iterable[tuple[str, NDArray[Any]]],
        attributes: Mapping[str, Any] | None = None,
    ) -> None:
        arrays = dict(columns)
        super().__init__({name: data for name, data in arrays.items() if data.ndim == 1})
        self.curves = Group({name: data for name, data in arrays.items() if data.ndim > 1})
        self.attributes = Group(attributes or {})
        # A selection keeps the streams of random numbers of the table that it was taken from.
        self._streams: dict[str, int] = {}

    @property
    def row_count(self) -> int:
        return max(map(len, self._all_columns().values()), default=0)

    def where(self, rows: NDArray[Any]) -> "Table":
        """The rows that a boolean mask or an array of indices selects."""
        columns = {name: data[rows] for name, data in self._all_columns().items()}
        selection = Table(columns, self.attributes)
        selection._streams = {name: self._stream(name) for name in self if f"{name}_error" in self}
        return selection

    def row(self, index: int) -> Group:
        """One row, with its curves."""
        return Group({name: data[index] for name, data in self._all_columns().items()})

    def to_pandas(self) -> "pandas.DataFrame":
        """The columns, without the `curves`."""
        import pandas

        return pandas.DataFrame(self)

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Write the columns under a header line, with every digit.

        A name in `.tsv` gets tabs, and one in `.gz`, `.bz2` or `.xz` is compressed.
        """
        write_csv(at_home(path), self.to_pandas())

    def _all_columns(self) -> dict[str, Any]:
        return {**self, **self.curves}

    def _with_noise(self, name: str) -> tuple[Floats, Floats]:
        return self.curves._with_noise(name) if name in self.curves else super()._with_noise(name)

    def _stream(self, name: str) -> int:
        return self._streams.get(name) or super()._stream(name)

    def _noise(self, name: str, errors: Floats) -> Floats | None:
        if not self.attributes.get("independent_rows"):
            return self.curves.get(f"{name}_noise")
        if f"{name}_cutoff_error" not in self:
            return np.diag(errors)
        # Sheets come from different tasks, but all share the convention for their shortest wave.
        # So N is diagonal, with one more column for that.
        common = self[f"{name}_cutoff_error"]
        return np.column_stack([np.diag(np.sqrt(errors**2 - common**2)), common])

    def _deviations(self, name: str, noise: Floats, count: int, seed: int) -> Floats:
        if not self.attributes.get("independent_rows"):
            return super()._deviations(name, noise, count, seed)
        deviations = _correlated(noise[:, len(noise) :], seed, COMMON_STREAM, count)
        # Each row has its own random numbers, in whichever selection it is.
        for row, (value, error) in enumerate(zip(self[name], noise.diagonal(), strict=True)):
            deviations[:, row] += error * _normal(seed, _digest([value, error]), count)
        return deviations

    def _shown_rows(self) -> tuple[Rows, str]:
        count = self.row_count
        shown = range(min(count, MOST_ROWS))
        rows = [cells({name: self[name][index] for name in self}) for index in shown]
        header = list(rows[0] if rows else self)
        footer = f"… and {count - MOST_ROWS} more rows" if count > MOST_ROWS else ""
        return [header, *(list(row.values()) for row in rows)], footer


def _digest(values: ArrayLike) -> int:
    return zlib.crc32(np.asarray(values).tobytes())


def _normal(seed: int, stream: int, *shape: int) -> Floats:
    return np.random.default_rng([seed, stream]).standard_normal(shape)


def _correlated(noise: Floats, seed: int, stream: int, count: int) -> Floats:
    """`count` rows of Gaussian numbers, each of which has the covariance N Nᵀ of this noise."""
    return (noise @ _normal(seed, stream, noise.shape[1], count)).T


def table_of(rows: Sequence[Mapping[str, Any]], *, are_independent: bool = False) -> Table:
    """A table of the single numbers and texts of some rows, with NaN where a row lacks one."""
    singles = [{name: value for name, value in row.items() if np.isscalar(value)} for row in rows]
    names = dict.fromkeys(name for row in singles for name in row)
    columns = {name: _column([row.get(name) for row in singles]) for name in names}
    return Table(columns, {"independent_rows": True} if are_independent else None)


def _column(cells: list[Any]) -> NDArray[Any]:
    """An array with NaN for None. It holds Python's own objects where NumPy would change one."""
    filled = [np.nan if cell is None else cell for cell in cells]
    # Among texts, NumPy would turn NaN into the text "nan".
    if None in cells and any(isinstance(cell, str) for cell in cells):
        return np.array(filled, dtype=object)
    # It may also turn large seeds into floats, which keep only 16 digits.
    column = np.array(filled)
    pairs = zip(filled, column.tolist(), strict=True)
    if any(isinstance(cell, int) and cell != kept for cell, kept in pairs):
        return np.array(filled, dtype=object)
    return column
