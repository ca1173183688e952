"""Read the results of fmcrg as NumPy arrays, draw them, and fit a sheet to a trajectory."""

import importlib
from typing import TYPE_CHECKING, Any

from ._checks import ResultsError
from ._containers import Group, Table
from ._loading import load
from ._results import Results
from ._trajectory.errors import FitError, TrajectoryError

if TYPE_CHECKING:
    from . import plot as plot
    from ._trajectory.findings import SheetFit
    from ._trajectory.fit import fit_sheet
    from ._trajectory.spectrum import Spectrum, spectrum

__all__ = [
    "FitError",
    "Group",
    "Results",
    "ResultsError",
    "SheetFit",
    "Spectrum",
    "Table",
    "TrajectoryError",
    "fit_sheet",
    "load",
    "spectrum",
]

# These are imported on first use, so that reading a file never waits for ASE, SciPy or matplotlib.
_MODULE_OF_NAME = {
    "SheetFit": "._trajectory.findings",
    "Spectrum": "._trajectory.spectrum",
    "fit_sheet": "._trajectory.fit",
    "spectrum": "._trajectory.spectrum",
}


def __getattr__(name: str) -> Any:
    if name == "plot":
        return importlib.import_module(".plot", __name__)
    if name in _MODULE_OF_NAME:
        return getattr(importlib.import_module(_MODULE_OF_NAME[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "plot"})
