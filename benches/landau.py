"""The Landau-Ginzburg model: whose transforms are faster, and whether its errors are honest."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from harness import CORES, Folder, cargo, print_spreads, study

SEEDS = 30
EXPONENTS = ["y_t", "omega"]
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


def errors() -> None:
    """The spread over seeds of a short study by each route."""

    def report(seed: int, **keys: object) -> Any:
        folder = Folder()
        folder.run(study("landau", seed, dimension=1, sigma=0.7, target={"nu": 0.03}, **keys))
        return folder.json("analyze", ".")

    seeds = range(1, SEEDS + 1)
    with ThreadPoolExecutor(CORES) as pool:
        print_spreads(
            "matching", EXPONENTS, [one["landau_exponents"][0] for one in pool.map(report, seeds)]
        )
        shells = pool.map(lambda seed: report(seed, cutoff=16, inner_cutoff=8), seeds)
        print_spreads(
            "shell", EXPONENTS, [one["landau_shells"][0]["fixed_point"] for one in shells]
        )
