"""Whether quoted errors match the spread over seeds."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean, variance
from typing import Any

from harness import CORES, Folder, study, table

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
    """Each estimate that is compared, after its quantity and the system or mode that it is of."""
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
            folder.run(study(kind, seed, **keys), threads=CORES)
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


def _small_eta_study(seed: int) -> str:
    cutoffs = [12, 16, 24, 32]
    soft = {"cutoff_shape": "soft", "young_modulus": [2.3, 6.2], "sweeps": 2000}
    tables = [table("membrane", size=[10 * cutoff for cutoff in cutoffs], cutoff=cutoffs, **soft)]
    matched = {"inner_cutoff": 2, "tracers": 1, "young_modulus": 7, "update": "auto"}
    tables += [table("shell", size=10 * c + 5, cutoff=c, **matched) for c in (4, 5, 7, 11)]
    return "\n".join([f"seed = {seed}", *tables])


def eta_errors() -> None:
    """The spread of η over seeds beside its errors, and how often a check fails by chance."""
    joint, matched = [], []
    for seed in range(SEEDS):
        folder = Folder()
        folder.run(_small_eta_study(seed), threads=CORES)
        report = folder.json("analyze", ".")
        joint.append(report["exponents"][0])
        matched.append(report["shell_matching"][0])
    matched_etas = [
        each["eta"] | {"statistical_error": each["eta_statistical_error"]}
        for each in matched
        if each["eta"]
    ]
    joint_etas = [each["eta"] for each in joint if each["eta"]]
    for title, etas in (("joint fit", joint_etas), ("shell matching", matched_etas)):
        values = [eta["value"] for eta in etas]
        spread = variance(values) ** 0.5
        statistical = fmean(eta["statistical_error"] ** 2 for eta in etas) ** 0.5
        whole = fmean(eta["error"] ** 2 for eta in etas) ** 0.5
        print(f"{title}: {len(etas)} of {SEEDS} seeds give an η, with the mean {fmean(values):.4f}")
        print(f"  spread {spread:.4f}, statistical error {statistical:.4f}, whole {whole:.4f}")
        print(f"  spread over statistical error: {spread / statistical:.2f}")
    verdicts = [check["passed"] for each in joint for check in each["checks"]]
    print(f"{verdicts.count(False)} of {len(verdicts)} checks fail")
