"""Checks of fluid and hexatic membranes: their errors, their grid, and the critical line."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from harness import CORES, Folder, print_spreads, study

SEEDS = 30
FIXED_POINT = ["bending_rigidity", "mu", "omega", "y_mu", "fractal_dimension"]


def _report(seed: int = 1, threads: int = CORES, **keys: object) -> Any:
    folder = Folder()
    folder.run(study("hexatic", seed, **keys), threads=threads)
    return folder.json("analyze", ".")


def _shown(estimate: dict[str, float]) -> str:
    return f"{estimate['value']:.5g} ± {estimate['error']:.2g}"


def errors() -> None:
    """The spread over seeds of a short search."""

    def shell(seed: int) -> Any:
        keys = {"cutoff": 8, "inner_cutoff": 5, "hexatic_stiffness": 40}
        return _report(seed, 1, target={"bending_rigidity": 0.5}, **keys)["hexatic_shells"][0]

    with ThreadPoolExecutor(CORES) as pool:
        shells = list(pool.map(shell, range(1, SEEDS + 1)))
    print_spreads("fixed point", FIXED_POINT, [one["fixed_point"] for one in shells])
    print_spreads("critical line", ["mu"], [one["critical_line"][0] for one in shells])


def grid() -> None:
    """What twice the points a side do to the softest membranes that the manual quotes."""

    def compare(title: str, names: list[str], found: list[Any]) -> None:
        for name in names:
            usual, finer = (one[name] for one in found)
            noise = usual.get("statistical_error", usual["error"])
            shift = (finer["value"] - usual["value"]) / noise
            print(f"{title}, {name}: {_shown(usual)} moves by {shift:+.2f} errors", flush=True)

    def reports(**keys: Any) -> list[Any]:
        return [_report(size=80, cutoff=8, grid_factor=factor, **keys) for factor in (6, 12)]

    shell = {"inner_cutoff": 3, "mu": "auto", "sweeps": 40_000}
    found = reports(hexatic_stiffness=16, bending_rigidity="auto", **shell)
    compare("K_A = 16", FIXED_POINT, [one["hexatic_shells"][0]["fixed_point"] for one in found])
    found = reports(hexatic_stiffness=0, bending_rigidity=2, **(shell | {"mu": 0.028}))
    compare("fluid", ["rate"], [one["hexatic_shells"][0]["softening"][0] for one in found])
    found = reports(hexatic_stiffness=16, bending_rigidity=4, mu=0.03, sweeps=400_000)
    names = ["excess_area", "mean_square_height"]
    compare("free", names, [one["hexatic_membranes"][0] for one in found])


def tracers() -> None:
    """Whether κ̃ at long wavelengths depends on the tracers that it is extrapolated from."""
    for inner_cutoff, cutoff, sweeps, choices_of_tracers in [
        (3, 8, 1_000_000, [[1, 3], [1, 2, 3]]),
        (10, 25, 50_000, [[1, 3, 5], [1, 7, 10]]),
    ]:
        for numbers in choices_of_tracers:
            keys = {"size": 10 * cutoff, "cutoff": cutoff, "inner_cutoff": inner_cutoff}
            keys |= {"hexatic_stiffness": 16, "bending_rigidity": 4, "walkers": 2, "sweeps": sweeps}
            (step,) = _report(tracers=numbers, mu=0.03, **keys)["hexatic_shells"][0]["flow"]
            found = _shown(step["next_bending_rigidity"])
            print(f"shell {cutoff}/{inner_cutoff}, tracers {numbers}: κ̃ = {found}", flush=True)


def critical_line() -> None:
    """q⁴G of free membranes at a shell's μ_c, at its `free_mu`, and 20 % on either side of that."""
    for stiffness, cutoff in [(80, 8), (80, 16), (40, 8), (16, 8)]:
        kappa = stiffness / 4
        keys = {"size": 10 * cutoff, "cutoff": cutoff, "hexatic_stiffness": stiffness}
        shell = _report(inner_cutoff=3, bending_rigidity=kappa, mu="auto", sweeps=4000, **keys)
        point = shell["hexatic_shells"][0]["critical_line"][0]
        print(
            f"K_A = {stiffness}, κ = {kappa}, cutoff {cutoff}:",
            f"μ_c = {_shown(point['mu'])}, free {_shown(point['free_mu'])}",
        )
        mus = [point["mu"]["value"], *(point["free_mu"]["value"] * x for x in (0.8, 1, 1.2))]
        free = _report(bending_rigidity=kappa, mu=mus, sweeps=100_000, **keys)
        for one in free["hexatic_membranes"]:
            shown = [one["green"][m - 1]["q4_green"] for m in (1, 2, 4, cutoff)]
            cells = (f"{kappa * x['value']:.3f}({1e3 * kappa * x['error']:.0f})" for x in shown)
            place = f"  μ = {one['mu']:.5f}: κq⁴G at m = 1, 2, 4, {cutoff}:"
            print(place, *cells, one["breakdown"] or "", flush=True)
