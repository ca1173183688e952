"""How the commands write a figure to a file."""

import argparse
import math
import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._console import FAILURE, SUCCESS, fail, say

if TYPE_CHECKING:
    from .plot._catalogue import Entry

LOWEST_DPI, HIGHEST_DPI = 10, 2400
FORMATS = ["png", "pdf", "svg"]
# These override a user's matplotlibrc. Every label is mathtext, and no window is wanted.
REQUIRED_SETTINGS = {"text.parse_math": True, "interactive": False}


def add_figure_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--format", type=str.lower, choices=FORMATS, default="png", help="that of the figures")
    add("--dpi", type=_dpi, help="dots per inch; default: that of your matplotlibrc, or 160")
    add("--no-titles", action="store_false", dest="titles", help="leave the titles to a caption")


def _dpi(text: str) -> float:
    try:
        dpi = float(text)
    except ValueError:
        dpi = math.nan
    if not LOWEST_DPI <= dpi <= HIGHEST_DPI:
        raise argparse.ArgumentTypeError(f"expected a number from {LOWEST_DPI} to {HIGHEST_DPI}")
    return dpi


def prepare_matplotlib() -> str | None:
    """Import matplotlib for drawing into files. If that fails, say why."""
    # A notebook passes on a backend that its subprocesses may not have.
    os.environ["MPLBACKEND"] = "agg"
    try:
        import matplotlib  # noqa: F401
    except (OSError, ValueError) as error:
        return f"your matplotlibrc is unreadable: {error}"
    return None


def save(entry: "Entry", arguments: argparse.Namespace) -> int:
    """Draw one figure under the first settings that work, and return the exit status."""
    from matplotlib import pyplot, rc_context

    path: Path = arguments.output / f"{entry.name}.{arguments.format}"
    causes: list[str] = []
    for settings, remark in _settings_to_try():
        try:
            with rc_context(settings):
                entry.figure(arguments.titles).savefig(path, dpi=arguments.dpi)
        # Settings can break matplotlib in any way.
        except Exception as error:
            if isinstance(error, OSError) and error.filename == os.fspath(path):
                return fail(f"cannot write {path}: {error.strerror}", FAILURE)
            first_line = str(error).strip().partition("\n")[0]
            causes.append(first_line or type(error).__name__)
            continue
        finally:
            pyplot.close("all")
        if causes:
            warnings.warn(f"{remark}: {causes[0]}", stacklevel=1)
        say(str(path), sys.stdout)
        return SUCCESS
    return fail(f"cannot draw {path}: {causes[-1]}", FAILURE)


def _settings_to_try() -> Iterator[tuple[Any, str]]:
    """The user's own settings first and matplotlib's last, each with what to tell the user."""
    from matplotlib import rcParams, rcParamsDefault

    from .plot._style import HOUSE_STYLE, preferred

    own = {key: preferred(key) for key in HOUSE_STYLE} | REQUIRED_SETTINGS
    yield own, ""
    if rcParams["text.usetex"]:
        yield own | {"text.usetex": False}, "drawn without LaTeX, which your matplotlibrc asks for"
    defaults = {key: rcParamsDefault[key] for key in rcParamsDefault if key != "backend"}
    yield defaults | HOUSE_STYLE, "drawn without your matplotlibrc"
