"""Studies that choose their own work: their cost, their range, and the honesty of their errors."""

from concurrent.futures import ThreadPoolExecutor
from statistics import fmean, variance
from typing import Any

from harness import CHECKOUT, CORES, Folder, committed_report, mpirun, study

SEEDS = 30
SMALL_SHELL = {"size": 120, "cutoff": 12, "inner_cutoff": 5}
# Cutoff/size from 1/2 to 1/100, and shells from one mode wide to b = 12.
SHELLS = [
    (24, 12, 5),
    (48, 12, 11),
    (1200, 12, 5),
    (6, 3, 2),
    (1600, 16, 15),
    (48, 24, 23),
    (160, 16, 4),
    (2400, 24, 2),
]


def _input(name: str) -> str:
    return (CHECKOUT / f"inputs/{name}.toml").read_text()


def _shown(estimates: dict[str, Any]) -> str:
    return ", ".join(f"{k} {e['value']:.4g} ± {e['error']:.2g}" for k, e in estimates.items())


def _on_two_ranks(title: str, text: str) -> tuple[float, Any]:
    """Run a study and say how it went. Return the CPU seconds in its tasks, and its report."""
    folder = Folder()
    (folder.path / "study.toml").write_text(text)
    planned = 3600 * folder.json("plan", "study.toml", "--ranks", "2")["wall_hours"]
    wall = folder.run(text, under=mpirun(2)).wall_seconds
    seconds, report = folder.json("status", ".")["cpu_seconds"], folder.json("analyze", ".")
    print(
        f"{title}: {wall:.0f} s, planned {planned:.0f} s;",
        f"{seconds:.0f} CPU s in tasks, {seconds / (2 * wall):.1%} of two ranks",
    )
    for fit in report.get("exponents", []):
        largest = max(averages["cutoff"] for averages in fit["band_averages"])
        print(f"  joint fit: {_shown({'eta': fit['eta']})}, with cutoffs up to {largest}")
        for warning in report["warnings"]:
            print(f"  warning: {warning}")
    for shell in report["shells"]:
        print(f"  shell: {_shown(shell['paper']['fixed_point'])}", flush=True)
    return seconds, report


def paper_example() -> None:
    """The paper's example, to its target."""
    texts = {seed: f"seed = {seed}\n{_input('paper-example')}" for seed in range(1, 7)}
    seconds = [_on_two_ranks(f"seed {seed}", text)[0] for seed, text in texts.items()]
    print(f"{fmean(seconds):.0f} CPU s on average")


def paper_example_errors() -> None:
    """The spread of the paper's example over seeds, against its quoted errors."""

    def fixed_point(seed: int) -> dict[str, Any]:
        folder = Folder()
        folder.run(f"seed = {seed}\n{_input('paper-example')}")
        return dict(folder.json("analyze", ".")["shells"][0]["paper"]["fixed_point"])

    with ThreadPoolExecutor(CORES) as pool:
        runs = list(pool.map(fixed_point, range(101, 101 + SEEDS)))
    for name in runs[0]:
        _describe(name, f"{SEEDS} seeds", [run[name] for run in runs])


def _describe(name: str, title: str, found: list[dict[str, float]]) -> tuple[float, float]:
    """Print the mean of some estimates and their spread. Return the mean and its variance."""
    values = [estimate["value"] for estimate in found]
    spread = variance(values) ** 0.5
    ratio = spread / fmean(estimate["error"] ** 2 for estimate in found) ** 0.5
    print(f"  {name}, {title}: mean {fmean(values):.4f}, spread {spread:.4f},", end=" ")
    print(f"{ratio:.2f} of the error", flush=True)
    return fmean(values), spread**2 / len(values)


def eta() -> None:
    """η to ±0.005 in all, with ten seeds: their time, their scatter, and their mean."""
    # The long run has the first seeds, which would share its tasks.
    texts = {
        f"seed {seed}": study("exponents", seed, target={"eta": 0.005}) for seed in range(101, 111)
    }
    etas = [_on_two_ranks(*each)[1]["exponents"][0]["eta"] for each in texts.items()]
    values = [eta["value"] for eta in etas]
    spread = variance(values) ** 0.5
    for part in ("statistical_error", "error"):
        error = fmean(eta[part] ** 2 for eta in etas) ** 0.5
        print(f"spread {spread:.4f}, which is {spread / error:.2f} of the {part} {error:.4f}")
    long_run = committed_report("exponents")
    mean = {"value": fmean(values), "error": spread / len(values) ** 0.5}
    print(_shown({"mean": mean, "long run": long_run["exponents"][0]["eta"]}))


def quickstart() -> None:
    """What `make run` runs."""
    _on_two_ranks("quickstart", _input("quickstart"))


def auto() -> None:
    """K* by `young_modulus = "auto"`, over the guess that it starts from."""
    for size, cutoff, inner in SHELLS:
        folder, keys = Folder(), {"size": size, "cutoff": cutoff, "inner_cutoff": inner}
        folder.run(
            study("shell", young_modulus="auto", target={"eta": 0.01}, **keys), threads=CORES
        )
        report, seconds = folder.json("analyze", "."), folder.json("status", ".")["cpu_seconds"]
        found = report["shells"][0]["paper"]["fixed_point"]
        guess = 1000 * (cutoff / size) ** 2
        ratio = found["young_modulus"]["value"] / guess
        print(
            f"({size}, {cutoff}, {inner}): {_shown(found)};",
            f"{ratio:.2f} of the guess, {seconds:.0f} CPU s",
            flush=True,
        )
        for warning in report["warnings"]:
            print(f"  warning: {warning}", flush=True)


def _over_seeds(**keys: object) -> list[dict[str, Any]]:
    def estimates(seed: int) -> dict[str, Any]:
        folder = Folder()
        folder.run(study("shell", seed, **keys))
        return dict(folder.json("analyze", ".")["shells"][0]["paper"]["fixed_point"])

    # The two kinds of study share task names, so other seeds keep them independent.
    first = 0 if "target" in keys else SEEDS
    with ThreadPoolExecutor(CORES) as pool:
        return list(pool.map(estimates, range(first, first + SEEDS)))


def _compare(adaptive: list[dict[str, Any]], fixed: list[dict[str, Any]]) -> None:
    for name in adaptive[0]:
        means, variances = [], []
        for title, runs in (("adaptive", adaptive), ("fixed", fixed)):
            found = [run[name] for run in runs if run[name]]
            mean, its_variance = _describe(name, f"{len(found)} {title}", found)
            means.append(mean)
            variances.append(its_variance)
        print(
            f"  {name}, difference: {means[0] - means[1]:+.4f} ± {sum(variances) ** 0.5:.4f}",
            flush=True,
        )


def shell_errors() -> None:
    """The spread over seeds against the quoted error, and the mean against that of a fixed grid."""
    grid = {"from": 2, "to": 24, "count": 12}
    _compare(
        _over_seeds(young_modulus="auto", target={"eta": 0.003, "omega": 0.08}, **SMALL_SHELL),
        _over_seeds(young_modulus=grid, update="auto", sweeps=1500, **SMALL_SHELL),
    )
