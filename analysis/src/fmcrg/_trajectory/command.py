"""The `fmcrg-fit` command."""

import argparse
import json
import sys
from functools import partial, update_wrapper
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from .._console import BAD_INPUT, FAILURE, INTERRUPTED, brief_warnings, fail, say, warn
from .._containers import Table
from .._paths import at_home
from .._saving import add_figure_options, prepare_matplotlib, save
from .errors import FitError, TrajectoryError

if TYPE_CHECKING:
    from .findings import SheetFit
    from .spectrum import Spectrum

# Users go on to edit this file, so it is never overwritten.
INPUT_NAME = "sheet.toml"
MATERIAL_KEYS = ("material", "young_modulus", "poisson_ratio", "lattice_constant", "temperature")
BAR_OF_FIT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
# A log gets a new state of a progress bar at most this often, and a terminal far more often.
SECONDS_IN_A_LOG, SECONDS_ON_A_TERMINAL = 10, 0.1


def main(words: list[str] | None = None) -> int:
    """Run the command with these arguments, or else those of the process, and return its status."""
    arguments = _parser().parse_args(words)
    if (arguments.output / INPUT_NAME).exists():
        advice = "choose another folder with -o, or remove that file"
        return fail(
            f"{arguments.output} has the {INPUT_NAME} of an earlier fit; {advice}", BAD_INPUT
        )
    with brief_warnings():
        if complaint := prepare_matplotlib():
            return fail(complaint, BAD_INPUT)
        try:
            return _fit_and_save(arguments)
        except (FitError, TrajectoryError) as error:
            return fail(str(error), BAD_INPUT)
        except (OSError, RuntimeError) as error:
            return fail(str(error), FAILURE)
        except KeyboardInterrupt:
            return fail("interrupted", INTERRUPTED)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fmcrg-fit",
        description="Fit the bare bending rigidity of a sheet to a trajectory, and the stress of a "
        "fixed cell. Quantities take a unit, as in '300 K'.",
    )
    add = parser.add_argument
    add("trajectory", type=at_home, help="a file that ASE reads; it may be compressed")
    add("-o", "--output", type=at_home, default="fit", metavar="DIR", help="default: fit")
    add("--temperature", required=True, metavar="T")
    add("--material", help="such as graphene; it stands for the next three")
    add("--young-modulus", metavar="Y")
    add("--poisson-ratio", metavar="NU")
    add("--lattice-constant", metavar="A", help="the side of the unit cell, not a bond")
    add("--skip", type=_count, default=0, metavar="N", help="leave out the first N frames")
    both = "; one value, or two for x and y"
    add("--tension", nargs="+", metavar="SIGMA", help=f"that of a barostat, if it is not 0{both}")
    relaxed = f"the size of the cell at 0 K, which gives the expansion of the bonds{both}"
    add("--relaxed-size", nargs="+", metavar="L", help=relaxed)
    add("--trajectory-format", metavar="NAME", help="ASE's name for it, if ASE cannot guess that")
    add("--seed", type=_count, default=1, metavar="N", help="for the fit's own runs; default: 1")
    add("--program", metavar="PATH", help="default: the fmcrg on your PATH")
    add_figure_options(parser)
    return parser


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError("expected a whole number from 0")
    return int(text)


def _fit_and_save(arguments: argparse.Namespace) -> int:
    # These imports take a second, which `--help` need not wait for.
    from .fit import fit_with
    from .frames import frames_of
    from .program import Program
    from .spectrum import name_of, spectrum_of

    # A slip in the constants or in the folder shows before a long trajectory is read.
    program = Program(arguments.program, arguments.seed)
    given = {key: getattr(arguments, key) for key in MATERIAL_KEYS}
    constants = program.read_constants(given, arguments.tension, arguments.relaxed_size)
    arguments.output.mkdir(parents=True, exist_ok=True)

    pause = SECONDS_ON_A_TERMINAL if sys.stderr.isatty() else SECONDS_IN_A_LOG
    remarks: list[str] = []
    frames = frames_of(arguments.trajectory, arguments.skip, arguments.trajectory_format, remarks)
    with tqdm(frames, "reading", unit=" frames", mininterval=pause) as counted:
        spectrum = spectrum_of(counted, name_of(arguments.trajectory), arguments.skip, remarks)
    _report(spectrum)
    _save_table(spectrum.waves, arguments.output / "spectrum.csv")
    _save_table(spectrum.correlation, arguments.output / "correlation.csv")

    with tqdm(desc="fitting", total=1, bar_format=BAR_OF_FIT, mininterval=pause) as bar:
        fit = fit_with(program, spectrum, constants, lambda share: bar.update(share - bar.n))
    _report(fit)
    _save_text(_as_json(spectrum, fit), arguments.output / "fit.json")
    _save_text(fit.input, arguments.output / INPUT_NAME)
    return _save_figure(spectrum, fit, arguments)


def _report(result: "Spectrum | SheetFit") -> None:
    for remark in result.warnings:
        warn(remark)
    for line in repr(result).splitlines():
        say(line, sys.stdout)


def _save_table(table: Table, path: Path) -> None:
    table.to_csv(path)
    say(str(path), sys.stdout)


def _save_text(text: str, path: Path) -> None:
    path.write_text(text, encoding="utf-8")
    say(str(path), sys.stdout)


def _as_json(spectrum: "Spectrum", fit: "SheetFit") -> str:
    """The fit, and the single numbers of its spectrum."""
    numbers: dict[str, Any] = {
        name: value
        for name, value in vars(spectrum).items()
        if isinstance(value, int | float | list)
    }
    whole = {**fit, "spectrum": numbers}
    return json.dumps(whole, indent=2, default=lambda array: array.tolist()) + "\n"


def _save_figure(spectrum: "Spectrum", fit: "SheetFit", arguments: argparse.Namespace) -> int:
    from .. import plot
    from ..plot._catalogue import Entry

    draw = update_wrapper(partial(plot.spectrum, fit=fit), plot.spectrum)
    return save(Entry(draw, spectrum), arguments)
