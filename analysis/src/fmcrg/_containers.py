"""The two shapes that loaded data take."""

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

NO_NOISE = (
    "the correlations of {!r} are not stored here. A task has those of `free_energy`, and the "
    "analysis those of its curves, but not of a list of fits. For an older file, `fmcrg analyze "
    "DIR -o FILE` writes one that has them"
)


class Group(dict[str, Any]):
    """Named values. `group.name` is the same as `group["name"]`."""

    def __getattribute__(self, name: str) -> Any:
        # Stored names come first, or a task's `update` would be the method of `dict`.
        return self[name] if name in self else super().__getattribute__(name)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"no {name!r} here; there are: {', '.join(self)}")

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *self]

    def covariance(self, name: str) -> NDArray[np.float64]:
        """Of the points of the curve `name`. It is noisy and often singular: do not invert it."""
        _, noise = self._with_noise(name)
        return noise @ noise.swapaxes(-1, -2)

    def resample(self, name: str, count: int = 1000, seed: int = 0) -> NDArray[np.float64]:
        """`count` Gaussian resamples of the curve `name`, one in each row, correlated as it is.

        Fit each as you fit the curve: the spread of the results is their error. Different curves
        get different random numbers from one `seed`, and selections of one curve get the same.
        """
        values, noise = self._with_noise(name)
        if values.ndim == 1:
            return values + self._deviations(name, noise, count, seed)
        rows = zip(values, noise, strict=True)
        deviations = [
            (noise @ _normal(seed, _digest(row), noise.shape[1], count)).T for row, noise in rows
        ]
        return values + np.reshape(deviations, (len(values), count, values.shape[1])).swapaxes(0, 1)

    def _deviations(
        self, name: str, noise: NDArray[np.float64], count: int, seed: int
    ) -> NDArray[np.float64]:
        return (noise @ _normal(seed, self._stream(name), noise.shape[1], count)).T

    def _stream(self, name: str) -> int:
        """What tells this curve's random numbers from those of all others."""
        return _digest(self[name])

    def _with_noise(self, name: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The values, and the matrix N whose N Nᵀ is their covariance."""
        errors = self._errors(name)
        noise = self._noise(name, errors)
        if noise is None and np.isnan(errors).all():
            return self[name], errors[..., None]
        if noise is None:
            raise ValueError(NO_NOISE.format(name))
        return self[name], np.where(np.isnan(errors)[..., None], np.nan, noise)

    def _errors(self, name: str) -> NDArray[np.float64]:
        curves = [key for key in self if np.ndim(self.get(f"{key}_error", 0)) > 0]
        if name not in curves:
            raise ValueError(f"no curve {name!r} with errors here; there are: {', '.join(curves)}")
        return np.asarray(self[f"{name}_error"], dtype=float)

    def _noise(self, name: str, errors: NDArray[np.float64]) -> NDArray[np.float64] | None:
        return self.get(f"{name}_noise")

    def _shown_rows(self) -> tuple[Rows, str]:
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
        self._streams: dict[str, int] = {}

    @property
    def row_count(self) -> int:
        return max(map(len, {**self, **self.curves}.values()), default=0)

    def where(self, rows: NDArray[Any]) -> "Table":
        """The rows that a boolean mask or an array of indices selects."""
        columns = {name: data[rows] for name, data in {**self, **self.curves}.items()}
        selection = Table(columns, self.attributes)
        selection._streams = {name: self._stream(name) for name in self if f"{name}_error" in self}
        return selection

    def row(self, index: int) -> Group:
        """One row, with its curves."""
        return Group({name: data[index] for name, data in {**self, **self.curves}.items()})

    def to_pandas(self) -> "pandas.DataFrame":
        """The columns, without the `curves`."""
        import pandas

        return pandas.DataFrame(self)

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Write the columns under a header line, with every digit.

        A name in `.tsv` gets tabs, and one in `.gz`, `.bz2` or `.xz` is compressed.
        """
        write_csv(at_home(path), self.to_pandas())

    def _with_noise(self, name: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return self.curves._with_noise(name) if name in self.curves else super()._with_noise(name)

    def _stream(self, name: str) -> int:
        return self._streams.get(name) or super()._stream(name)

    def _deviations(
        self, name: str, noise: NDArray[np.float64], count: int, seed: int
    ) -> NDArray[np.float64]:
        if not self.attributes.get("independent_rows"):
            return super()._deviations(name, noise, count, seed)
        # Each row has its own random numbers, in whichever selection it is.
        rows = zip(self[name], noise.diagonal(), strict=True)
        deviations = [error * _normal(seed, _digest([x, error]), count) for x, error in rows]
        common = noise[:, len(noise) :] @ _normal(seed, 0, noise.shape[1] - len(noise), count)
        return np.asarray(np.reshape(deviations, (len(noise), count)) + common).T

    def _noise(self, name: str, errors: NDArray[np.float64]) -> NDArray[np.float64] | None:
        if not self.attributes.get("independent_rows"):
            return self.curves.get(f"{name}_noise")
        if f"{name}_cutoff_error" not in self:
            return np.diag(errors)
        # Sheets come from different tasks, but all share the convention for their shortest wave.
        common = self[f"{name}_cutoff_error"]
        return np.column_stack([np.diag(np.sqrt(errors**2 - common**2)), common])

    def _shown_rows(self) -> tuple[Rows, str]:
        count = self.row_count
        rows = [cells({n: self[n][row] for n in self}) for row in range(min(count, MOST_ROWS))]
        header = list(rows[0] if rows else self)
        footer = f"… and {count - MOST_ROWS} more rows" if count > MOST_ROWS else ""
        return [header, *(list(row.values()) for row in rows)], footer


def _digest(values: ArrayLike) -> int:
    return zlib.crc32(np.asarray(values).tobytes())


def _normal(seed: int, stream: int, *shape: int) -> NDArray[np.float64]:
    return np.random.default_rng([seed, stream]).standard_normal(shape)


def table_of(rows: Sequence[Mapping[str, Any]], *, are_independent: bool = False) -> Table:
    """The single numbers and texts of some rows, with NaN where a row lacks one."""
    singles = [{name: value for name, value in row.items() if np.isscalar(value)} for row in rows]
    names = {name: None for row in singles for name in row}
    columns = {name: _column([row.get(name) for row in singles]) for name in names}
    return Table(columns, {"independent_rows": True} if are_independent else None)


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
