"""Reproduces the figures of docs/performance.md and the checks of docs/validation.md."""

import argparse
from collections.abc import Callable
from pathlib import Path

import accuracy
import cluster
import other_estimates
import progress
import speed


def main() -> None:
    benchmarks: dict[str, Callable[[], None]] = {
        "moves": lambda: speed.moves(arguments.brane),
        "hmc": lambda: speed.hmc(arguments.brane),
        "roofline": speed.roofline,
        "merit": speed.merit,
        "cutoffs": speed.cutoffs,
        "virials": speed.virials,
        "memory": cluster.memory,
        "ranks": cluster.ranks,
        "checkpoints": cluster.checkpoints,
        "many-tasks": cluster.many_tasks,
        "examples": cluster.examples,
        "progress": progress.time_left,
        "errors": accuracy.errors,
        "eta-errors": accuracy.eta_errors,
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
    for name in arguments.names or benchmarks:
        print(f"== {name}", flush=True)
        benchmarks[name]()


if __name__ == "__main__":
    main()
