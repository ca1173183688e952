"""Read the results of fmcrg as NumPy arrays. All physics and fits come from the file itself."""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from ._checks import ResultsError
from ._containers import Group, Table
from ._loading import load
from ._results import Results

if TYPE_CHECKING:
    from . import plot as plot

__all__ = ["Group", "Results", "ResultsError", "Table", "load"]


def __getattr__(name: str) -> ModuleType:
    """`fmcrg.plot` is imported on first use, so that reading a file never waits for matplotlib."""
    if name == "plot":
        return importlib.import_module(".plot", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
