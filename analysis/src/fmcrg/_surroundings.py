"""matplotlib as `fmcrg-plot` needs it, whatever the user's settings ask for."""

import os
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# Every label is mathtext, and a window would only get in the way.
REQUIRED = {"text.parse_math": True, "interactive": False}


def import_matplotlib() -> None:
    # A notebook passes on a backend that its subprocesses may not have.
    os.environ["MPLBACKEND"] = "agg"
    try:
        import matplotlib  # noqa: F401
    except (OSError, ValueError) as error:
        warnings.warn(f"your matplotlibrc is unreadable, and is left out: {error}", stacklevel=1)
        _import_without_settings()


def _import_without_settings() -> None:
    for name in [name for name in sys.modules if name.startswith("matplotlib.")]:
        del sys.modules[name]
    # The matplotlibrc of the working folder hides all others.
    home = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "matplotlibrc").touch()
        os.chdir(folder)
        try:
            import matplotlib  # noqa: F401
        finally:
            os.chdir(home)


def fallbacks() -> Iterator[tuple[Any, str]]:
    """Settings to try in turn, from the user's own to matplotlib's, and what to say of each."""
    from matplotlib import rcParams, rcParamsDefault

    from .plot._style import HOUSE_STYLE, preferred

    styled = {key: preferred(key) for key in HOUSE_STYLE} | REQUIRED
    yield styled, ""
    if rcParams["text.usetex"]:
        yield (
            styled | {"text.usetex": False},
            "drawn without LaTeX, which your matplotlibrc asks for",
        )
    plain = {key: rcParamsDefault[key] for key in rcParamsDefault if key != "backend"}
    yield plain | HOUSE_STYLE, "drawn without your matplotlibrc"
