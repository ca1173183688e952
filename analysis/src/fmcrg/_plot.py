"""The `fmcrg-plot` command."""

import argparse
import logging
import sys
import warnings

import matplotlib

from ._figures import all_figures
from ._figures.style import STYLE
from ._paths import at_home, shown
from ._results import ResultsError, load


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="fmcrg-plot", description="Draw every figure that a results file has data for."
    )
    parser.add_argument("results", type=at_home, help="a results file, or a run's folder")
    parser.add_argument(
        "-o", "--output", type=at_home, default="figures", metavar="DIR", help="default: figures"
    )
    parser.add_argument("--format", type=str.lower, choices=["png", "pdf"], default="png")
    arguments = parser.parse_args()
    # Embedding matplotlib's own fonts in a PDF draws complaints about their timestamps.
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(record=True) as lags:
            warnings.simplefilter("always", UserWarning)
            results = load(arguments.results)
    except ResultsError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    for lag in lags:
        print(f"warning: {lag.message}", file=sys.stderr)
    if results.options is None and not lags:
        advice = "`fmcrg analyze PATH -o FILE` writes a file that has one"
        print(f"warning: {shown(results.path)} has no analysis yet; {advice}", file=sys.stderr)
    try:
        arguments.output.mkdir(parents=True, exist_ok=True)
        with matplotlib.rc_context(STYLE):
            for name, figure in all_figures(results):
                path = arguments.output / f"{name}.{arguments.format}"
                figure.savefig(path)
                print(shown(path))
    except OSError as error:
        print(f"error: cannot write the figures: {shown(error)}", file=sys.stderr)
        return 1
    return 0
