"""The `fmcrg-plot` command."""

import argparse
import fnmatch
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from ._checks import ResultsError
from ._console import BAD_INPUT, FAILURE, SUCCESS, brief_warnings, fail
from ._loading import load
from ._paths import at_home
from ._results import Results
from ._saving import FORMATS, add_figure_options, prepare_matplotlib, save

if TYPE_CHECKING:
    from .plot._catalogue import Entry


def main(words: list[str] | None = None) -> int:
    """Run the command with these arguments, or else those of the process, and return its status."""
    arguments = _parser().parse_args(words)
    with brief_warnings():
        try:
            results = load(arguments.results)
        except ResultsError as error:
            return fail(str(error), BAD_INPUT)
        if results.options is None and not results.warnings:
            advice = "`fmcrg analyze PATH -o FILE` writes a file that has one"
            warnings.warn(f"{results.path} has no analysis yet; {advice}", stacklevel=1)

        if complaint := prepare_matplotlib():
            return fail(complaint, BAD_INPUT)

        try:
            entries = _wanted(results, arguments)
        except (LookupError, ValueError) as error:
            return fail(str(error), BAD_INPUT)
        try:
            arguments.output.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            return fail(f"cannot write the figures: {error}", FAILURE)
        # A figure that fails holds up no other.
        statuses = [save(entry, arguments) for entry in entries]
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
    only = "only these figures, such as flow, sheet_2, 'sheet_4nm_300K_*' or 'ratios_240_*'"
    add("--only", nargs="+", action="extend", default=[], metavar="NAME", help=only)
    add("--against", metavar="KEY", help="draw all sheets against this key, such as defect_density")
    show = "draw these results of all sheets, such as frozen_rms_height_nm"
    add("--show", nargs="+", action="extend", default=[], metavar="RESULT", help=show)
    add("--all", action="store_true", help="also the figures that show only noise or one point")
    add_figure_options(parser)
    return parser


def _folder(text: str) -> Path:
    path = at_home(text)
    if path.suffix.lower().removeprefix(".") in FORMATS and not path.is_dir():
        advice = "for one figure, add --only NAME, and --format for its type"
        raise argparse.ArgumentTypeError(f"expected a folder, not the name of a file; {advice}")
    return path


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
