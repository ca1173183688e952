"""The `fmcrg-plot` command."""

import argparse
import logging
import sys
from pathlib import Path

import matplotlib

from ._figures import all_figures
from ._figures.style import STYLE
from ._results import ResultsError, load


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="fmcrg-plot", description="Draw every figure that a results file has data for."
    )
    parser.add_argument("results", type=Path, help="a results file, or a run's folder")
    parser.add_argument(
        "-o", "--output", type=Path, default="figures", metavar="DIR", help="default: figures"
    )
    parser.add_argument("--format", type=str.lower, choices=["png", "pdf"], default="png")
    arguments = parser.parse_args()
    # Embedding matplotlib's own fonts in a PDF draws complaints about their timestamps.
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    try:
        results = load(arguments.results)
    except ResultsError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    if results.options is None:
        advice = "`fmcrg analyze PATH -o FILE` writes a file that has one"
        print(f"warning: {results.path} has no analysis yet; {advice}", file=sys.stderr)
    try:
        arguments.output.mkdir(parents=True, exist_ok=True)
        with matplotlib.rc_context(STYLE):
            for name, figure in all_figures(results):
                path = arguments.output / f"{name}.{arguments.format}"
                figure.savefig(path)
                print(path)
    except OSError as error:
        print(f"error: cannot write the figures: {error}", file=sys.stderr)
        return 1
    return 0
