"""Read the results of fmcrg as NumPy arrays. All physics and fits come from the file itself."""

from ._containers import Group, Table
from ._results import Results, ResultsError, load

__all__ = ["Group", "Results", "ResultsError", "Table", "load"]
