"""The `fmcrg-plot` command."""

import argparse
import fnmatch
import logging
import math
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from ._checks import ResultsError
from ._loading import load
from ._paths import at_home, shown
from ._results import Results

if TYPE_CHECKING:
    from .plot._catalogue import Entry

SUCCESS, FAILURE, BAD_INPUT = 0, 1, 2
LOWEST_DPI, HIGHEST_DPI = 10, 2400
FORMATS = ["png", "pdf", "svg"]
# These override a user's matplotlibrc. Every label is mathtext, and no window is wanted.
REQUIRED_SETTINGS = {"text.parse_math": True, "interactive": False}


def main(words: list[str] | None = None) -> int:
    """Run the command with these arguments, or else those of the process, and return its status."""
    arguments = _parser().parse_args(words)
    with _brief_warnings():
        try:
            results = load(arguments.results)
        except ResultsError as error:
            return _fail(str(error), BAD_INPUT)
        if results.options is None and not results.warnings:
            advice = "`fmcrg analyze PATH -o FILE` writes a file that has one"
            warnings.warn(f"{results.path} has no analysis yet; {advice}", stacklevel=1)

        # A notebook passes on a backend that its subprocesses may not have.
        os.environ["MPLBACKEND"] = "agg"
        try:
            import matplotlib  # noqa: F401
        except (OSError, ValueError) as error:
            return _fail(f"your matplotlibrc is unreadable: {error}", BAD_INPUT)

        try:
            entries = _wanted(results, arguments)
        except (LookupError, ValueError) as error:
            return _fail(str(error), BAD_INPUT)
        try:
            arguments.output.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            return _fail(f"cannot write the figures: {error}", FAILURE)
        # A figure that fails holds up no other.
        statuses = [_save(entry, arguments) for entry in entries]
        return max(statuses, default=SUCCESS)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fmcrg-plot",
        description="Draw the figures of a results file whose data show something.",
        epilog="Fonts and sizes follow your matplotlibrc.",
    )
    add = parser.add_argument
    add("results", type=at_home, help="a results file, or a run's folder")
    add("-o", "--output", type=_folder, default="figures", metavar="DIR", help="default: figures")
    add("--format", type=str.lower, choices=FORMATS, default="png")
    add("--dpi", type=_dpi, help="dots per inch; default: that of your matplotlibrc, or 160")
    only = "only these figures, such as flow, sheet_2, 'sheet_4nm_300K_*' or 'ratios_240_*'"
    add("--only", nargs="+", action="extend", default=[], metavar="NAME", help=only)
    add("--against", metavar="KEY", help="draw all sheets against this key, such as defect_density")
    show = "draw these results of all sheets, such as frozen_rms_height_nm"
    add("--show", nargs="+", action="extend", default=[], metavar="RESULT", help=show)
    add("--all", action="store_true", help="also the figures that show only noise or one point")
    add("--no-titles", action="store_false", dest="titles", help="leave the titles to a caption")
    return parser


def _folder(text: str) -> Path:
    path = at_home(text)
    if path.suffix.lower().removeprefix(".") in FORMATS and not path.is_dir():
        advice = "for one figure, add --only NAME, and --format for its type"
        raise argparse.ArgumentTypeError(f"expected a folder, not the name of a file; {advice}")
    return path


def _dpi(text: str) -> float:
    try:
        dpi = float(text)
    except ValueError:
        dpi = math.nan
    if not LOWEST_DPI <= dpi <= HIGHEST_DPI:
        raise argparse.ArgumentTypeError(f"expected a number from {LOWEST_DPI} to {HIGHEST_DPI}")
    return dpi


def _wanted(results: Results, arguments: argparse.Namespace) -> list["Entry"]:
    """`--against` and `--show` ask for one figure, and `--only` may add others to it."""
    from .plot._catalogue import overview

    if not (arguments.against or arguments.show):
        return _chosen(results, arguments.only, also_uninformative=arguments.all)
    own = overview(results, arguments.against, arguments.show)
    others = _chosen(results, arguments.only, also_uninformative=False) if arguments.only else []
    return [own, *(entry for entry in others if entry.kind != own.kind)]


def _chosen(results: Results, only: list[str], *, also_uninformative: bool) -> list["Entry"]:
    """The figures to draw. Each word of `only` holds patterns, with commas between them."""
    from . import plot
    from .plot._catalogue import catalogue

    entries = list(catalogue(results))
    if not only:
        return [entry for entry in entries if entry.is_informative or also_uninformative]

    patterns = [pattern for word in only for pattern in word.lower().split(",") if pattern]
    for pattern in patterns:
        if any(_matches(entry, pattern) for entry in entries):
            continue
        if pattern not in plot.__all__:
            kinds = ", ".join(dict.fromkeys(entry.kind for entry in entries))
            raise LookupError(f"--only: no figure is called `{pattern}`; there are: {kinds}")
        warnings.warn(f"{results.path} has no data for `{pattern}`", stacklevel=1)
    return [entry for entry in entries if any(_matches(entry, pattern) for pattern in patterns)]


def _matches(entry: "Entry", pattern: str) -> bool:
    is_named = any(fnmatch.fnmatchcase(name.lower(), pattern) for name in entry.names)
    return is_named or pattern == entry.kind


def _save(entry: "Entry", arguments: argparse.Namespace) -> int:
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
                return _fail(f"cannot write {path}: {error.strerror}", FAILURE)
            first_line = str(error).strip().partition("\n")[0]
            causes.append(first_line or type(error).__name__)
            continue
        finally:
            pyplot.close("all")
        if causes:
            warnings.warn(f"{remark}: {causes[0]}", stacklevel=1)
        _say(str(path), sys.stdout)
        return SUCCESS
    return _fail(f"cannot draw {path}: {causes[-1]}", FAILURE)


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


def _say(text: str, stream: TextIO | None) -> None:
    """Print a line. A reader that has left, or that knows only ASCII, is no reason to stop."""
    if stream is not None:
        with suppress(OSError):
            os.write(stream.fileno(), f"{shown(text)}\n".encode(stream.encoding, "replace"))


def _fail(message: str, status: int) -> int:
    _say(f"error: {message}", sys.stderr)
    return status


@contextmanager
def _brief_warnings() -> Iterator[None]:
    """Print each warning once, as one line. matplotlib logs a missing font for every label."""
    said: set[str] = set()

    def warn(message: object, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            _say(f"warning: {' '.join(str(message).split())}", sys.stderr)

    class Relay(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            warn(record.getMessage())

    relay, matplotlib_log = Relay(logging.WARNING), logging.getLogger("matplotlib")
    # Embedding matplotlib's own fonts in a PDF draws complaints about their timestamps.
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.showwarning = warn
        matplotlib_log.addHandler(relay)
        try:
            yield
        finally:
            matplotlib_log.removeHandler(relay)
