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
from typing import TYPE_CHECKING, TextIO

from ._checks import ResultsError
from ._loading import load
from ._paths import at_home, shown
from ._results import Results
from ._surroundings import fallbacks, import_matplotlib

if TYPE_CHECKING:
    from .plot._catalogue import Entry

FAILURE, BAD_INPUT = 1, 2
DPI_RANGE = (10, 2400)
FILE_SUFFIXES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".zip", ".tar", ".gz")


def main() -> int:
    arguments = _parser().parse_args()
    with _brief_warnings():
        try:
            results = load(arguments.results)
        except ResultsError as error:
            return _fail(str(error), BAD_INPUT)
        if results.options is None and not results.warnings:
            advice = "`fmcrg analyze PATH -o FILE` writes a file that has one"
            warnings.warn(f"{results.path} has no analysis yet; {advice}", stacklevel=1)
        import_matplotlib()
        try:
            entries = _chosen(results, arguments.only or ["*"] * arguments.all)
            arguments.output.mkdir(parents=True, exist_ok=True)
        except LookupError as error:
            return _fail(str(error), BAD_INPUT)
        except OSError as error:
            return _fail(f"cannot write the figures: {error}", FAILURE)
        return max((_save(entry, arguments) for entry in entries), default=0)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fmcrg-plot",
        description="Draw the figures of a results file whose data show something.",
        epilog="Fonts and sizes follow your matplotlibrc.",
    )
    add = parser.add_argument
    add("results", type=at_home, help="a results file, or a run's folder")
    add("-o", "--output", type=_folder, default="figures", metavar="DIR", help="default: figures")
    add("--format", type=str.lower, choices=["png", "pdf", "svg"], default="png")
    add("--dpi", type=_dpi, help="dots per inch; default: that of your matplotlibrc, or 160")
    only = "only these figures, such as flow, sheet_2, 'sheet_4nm_300K_*' or 'ratios_240_*'"
    add("--only", nargs="+", action="extend", default=[], metavar="NAME", help=only)
    add("--all", action="store_true", help="also the figures that show only noise or one point")
    add("--no-titles", action="store_false", dest="titles", help="leave the titles to a caption")
    return parser


def _folder(text: str) -> Path:
    path = at_home(text)
    looks_like_file = text == "-" or path.suffix.lower() in FILE_SUFFIXES
    if looks_like_file and not (path.is_dir() or text.endswith("/")):
        advice = "for one figure, add --only NAME, and --format for its type"
        raise argparse.ArgumentTypeError(f"expected a folder, not the name of a file; {advice}")
    return path


def _dpi(text: str) -> float:
    dpi, (low, high) = math.nan, DPI_RANGE
    with suppress(ValueError):
        dpi = float(text)
    if not low <= dpi <= high:
        raise argparse.ArgumentTypeError(f"expected a number from {low} to {high}")
    return dpi


def _chosen(results: Results, only: list[str]) -> list["Entry"]:
    from . import plot
    from .plot._catalogue import catalogue

    patterns = [pattern for word in only for pattern in word.lower().split(",") if pattern]
    entries = list(catalogue(results))

    def matches(entry: "Entry", pattern: str) -> bool:
        is_named = any(fnmatch.fnmatchcase(name.lower(), pattern) for name in entry.names)
        return is_named or pattern == entry.kind

    for pattern in patterns:
        if pattern != "*" and not any(matches(entry, pattern) for entry in entries):
            if pattern not in plot.__all__:
                kinds = ", ".join(dict.fromkeys(entry.kind for entry in entries))
                raise LookupError(f"--only: no figure is called `{pattern}`; there are: {kinds}")
            warnings.warn(f"{results.path} has no data for `{pattern}`", stacklevel=1)
    if not only:
        return [entry for entry in entries if entry.is_informative]
    return [entry for entry in entries if any(matches(entry, each) for each in patterns)]


def _save(entry: "Entry", arguments: argparse.Namespace) -> int:
    """Under the first settings that work. A figure that fails holds up no other."""
    from matplotlib import pyplot, rc_context

    path: Path = arguments.output / f"{entry.name}.{arguments.format}"
    causes: list[str] = []
    for settings, remark in fallbacks():
        try:
            with rc_context(settings):
                entry.figure(arguments.titles).savefig(path, dpi=arguments.dpi)
        # Settings can break matplotlib in any way.
        except Exception as error:
            if isinstance(error, OSError) and error.filename == os.fspath(path):
                return _fail(f"cannot write {path}: {error.strerror}", FAILURE)
            causes.append(str(error).strip().partition("\n")[0] or type(error).__name__)
            continue
        finally:
            pyplot.close("all")
        if causes:
            warnings.warn(f"{remark}: {causes[0]}", stacklevel=1)
        _say(str(path), sys.stdout)
        return 0
    return _fail(f"cannot draw {path}: {causes[-1]}", FAILURE)


def _say(text: str, stream: TextIO | None) -> None:
    """A reader that has left, or that knows only ASCII, is no reason to stop."""
    if stream is not None:
        with suppress(OSError):
            os.write(stream.fileno(), f"{shown(text)}\n".encode(stream.encoding, "replace"))


def _fail(message: str, status: int) -> int:
    _say(f"error: {message}", sys.stderr)
    return status


@contextmanager
def _brief_warnings() -> Iterator[None]:
    """One line for each, once. matplotlib logs a missing font for every label."""
    said: set[str] = set()

    def warn(message: object, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            _say(f"warning: {' '.join(str(message).split())}", sys.stderr)

    class Relay(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            warn(record.getMessage())

    logging.getLogger("matplotlib").addHandler(Relay(logging.WARNING))
    # Embedding matplotlib's own fonts in a PDF draws complaints about their timestamps.
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.showwarning = warn
        yield
