"""The Landau-Ginzburg model: whose transforms are faster, and whether its errors are honest."""

from concurrent.futures import ThreadPoolExecutor
from statistics import fmean, stdev
from typing import Any

from harness import CORES, Folder, cargo, study

SEEDS = 30
CUTOFFS = ["8", "24", "64", "128"]


def transforms() -> None:
    """`rustfft` against the project's own FFT, in two dimensions."""
    seconds = cargo("run", "--release", "--example", "transforms", *CUTOFFS)
    for index, cutoff in enumerate(CUTOFFS):
        own, library, force, membrane, lines = seconds[5 * index : 5 * index + 5]
        print(
            f"cutoff {cutoff}: rustfft takes {library / own:.1f} times as long for a field;",
            f"{membrane / force:.1f} times a membrane's whole force for its transforms,",
            f"and {lines / force:.2f} times for their lines alone",
        )


def _spread(title: str, found: list[Any]) -> None:
    for name in ("y_t", "omega"):
        values = [one[name]["value"] for one in found]
        errors = [one[name].get("statistical_error", one[name]["error"]) for one in found]
        ratio = stdev(values) / fmean(error**2 for error in errors) ** 0.5
        print(
            f"{title}, {name}: mean {fmean(values):.4f}, spread {stdev(values):.4f},",
            f"{ratio:.2f} times the statistical error",
            flush=True,
        )


def errors() -> None:
    """The spread over seeds of a short study by each route."""

    def report(seed: int, **keys: object) -> Any:
        folder = Folder()
        folder.run(study("landau", seed, dimension=1, sigma=0.7, target={"nu": 0.03}, **keys))
        return folder.json("analyze", ".")

    seeds = range(1, SEEDS + 1)
    with ThreadPoolExecutor(CORES) as pool:
        _spread("matching", [one["landau_exponents"][0] for one in pool.map(report, seeds)])
        shells = pool.map(lambda seed: report(seed, cutoff=16, inner_cutoff=8), seeds)
        _spread("shell", [one["landau_shells"][0]["fixed_point"] for one in shells])
