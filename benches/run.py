"""Reproduces the figures of docs/performance.md and the checks of docs/validation.md."""

import argparse
import re
import subprocess
from collections.abc import Callable
from pathlib import Path

import accuracy
import cluster
import derivatives
import further_terms
import gpu
import hexatic
import landau
import other_estimates
import poisson
import progress
import sheets
import speed
import targets
import trajectories
from harness import CORES, PROGRAM


def print_build_and_machine() -> None:
    version = subprocess.check_output([PROGRAM, "--version"], text=True).strip()
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{version} on {CORES} cores of {model[1] if model else 'an unnamed processor'}")


def main() -> None:
    benchmarks: dict[str, Callable[[], None]] = {
        "moves": lambda: speed.moves(arguments.brane),
        "hmc": lambda: speed.hmc(arguments.brane),
        "roofline": speed.roofline,
        "transforms": landau.transforms,
        "merit": speed.merit,
        "cutoffs": speed.cutoffs,
        "control-variates": speed.control_variates,
        "components": speed.components,
        "sheets": sheets.cost,
        "one-loop": sheets.one_loop,
        "patches": sheets.patches,
        "ensembles": sheets.ensembles,
        "terms-force": further_terms.force,
        "terms-one-loop": further_terms.one_loop,
        "terms-patches": further_terms.patches,
        "vacancies": further_terms.vacancies,
        "trajectories": trajectories.cost,
        "poisson": poisson.limits,
        "memory": cluster.memory,
        "ranks": cluster.ranks,
        "checkpoints": cluster.checkpoints,
        "many-tasks": cluster.many_tasks,
        "coupled": derivatives.merit,
        "gpu": gpu.speed,
        "quickstart": targets.quickstart,
        "paper-example": targets.paper_example,
        "eta": targets.eta,
        "auto": targets.auto,
        "target-errors": targets.shell_errors,
        "paper-errors": targets.paper_example_errors,
        "progress": progress.time_left,
        "errors": accuracy.errors,
        "eta-errors": accuracy.eta_errors,
        "landau-errors": landau.errors,
        "hexatic-errors": hexatic.errors,
        "hexatic-grid": hexatic.grid,
        "hexatic-tracers": hexatic.tracers,
        "hexatic-critical": hexatic.critical_line,
        "other-estimates": other_estimates.explain,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(benchmarks)}; default: all")
    parser.add_argument(
        "--brane", type=lambda path: Path(path).resolve(), help="a binary of saykind/brane"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(benchmarks):
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    print_build_and_machine()
    for name in arguments.names or benchmarks:
        print(f"== {name}", flush=True)
        benchmarks[name]()


if __name__ == "__main__":
    main()
