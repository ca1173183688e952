"""Whether quoted errors match the spread over seeds."""

import os
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean, variance
from typing import Any

from harness import Folder, study

SEEDS = 32
COUPLINGS = [3, 6, 9, 12, 16, 20, 25]
CASES: dict[str, tuple[str, dict[str, object]]] = {
    "(60, 6, 3), metropolis": (
        "shell",
        {"size": 60, "cutoff": 6, "inner_cutoff": 3, "young_modulus": COUPLINGS, "sweeps": 1500},
    ),
    "(120, 12, 5), hmc to a target error": (
        "shell",
        {"size": 120, "cutoff": 12, "inner_cutoff": 5, "young_modulus": COUPLINGS}
        | {"update": "hmc", "sweeps": 700, "target_error": 0.01, "max_sweeps": 1500},
    ),
    "(120, 12, 11), j = 11, heat-bath": (
        "shell",
        {"size": 120, "cutoff": 12, "inner_cutoff": 11, "young_modulus": [6, 10, 14]}
        | {"tracers": 11, "update": "heat-bath", "sweeps": 3000},
    ),
    "free membranes, hmc": (
        "membrane",
        {"size": [60, 90, 120], "cutoff": [6, 9, 12], "young_modulus": 9.8, "sweeps": 2000},
    ),
}


def _estimates(folder: Folder) -> Iterator[tuple[str, object, Any]]:
    """(quantity, which one, estimate) for all that is compared."""
    report = folder.json("analyze", ".")
    histogram = folder.json("analyze", ".", "--estimator", "histogram")
    for prefix, shells in (("", report["shells"]), ("histogram ", histogram["shells"])):
        for tracer in shells[0]["tracers"] if shells else []:
            for name in ("kappa_ratio", "young_ratio"):
                yield prefix + name, (tracer["young_modulus"], tracer["j"]), tracer[name]
    for shell in report["shells"]:
        for dispersion in ("paper", "extrapolate"):
            for name, estimate in (shell[dispersion]["fixed_point"] or {}).items():
                yield f"{dispersion} {name}", None, estimate
    for membrane in report["membranes"]:
        yield "mean_square_height", membrane["size"], membrane["mean_square_height"]
        for green in membrane["green"]:
            yield "q4_green", (membrane["size"], green["m"]), green["q4_green"]


def errors() -> None:
    """The spread over seeds divided by the quoted error, each as a root mean square."""
    for title, (kind, keys) in CASES.items():
        found: dict[str, dict[object, list[Any]]] = defaultdict(lambda: defaultdict(list))
        for seed in range(SEEDS):
            folder = Folder()
            folder.run(study(kind, seed, **keys), threads=len(os.sched_getaffinity(0)))
            for quantity, which, estimate in _estimates(folder):
                found[quantity][which].append(estimate)
        print(title)
        for quantity, series in found.items():
            squares = [
                variance(e["value"] for e in seeds) / fmean(e["error"] ** 2 for e in seeds)
                for seeds in series.values()
            ]
            extremes = f"{min(squares) ** 0.5:.2f} to {max(squares) ** 0.5:.2f}"
            count = f"{len(squares)} × {min(map(len, series.values()))} seeds"
            print(f"  {quantity}: {fmean(squares) ** 0.5:.2f} ({extremes}; {count})")
