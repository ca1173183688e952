"""Sheets: their cost, and what one-loop matching, a patch and a fixed box change."""

from collections.abc import Iterable, Iterator
from math import hypot, sqrt
from statistics import fmean
from typing import Any

from harness import CORES, Folder, mpirun, study, table

GRAPHENE = {"material": "graphene", "temperature": "300 K", "statistics": "classical"}
SINGLE = [
    "rms_height_nm",
    "hidden_area",
    "effective_young_modulus_n_per_m",
    "effective_poisson_ratio",
]
CURVES = {
    "waves": ("q_per_nm", ["bending_rigidity_ev", "young_modulus_n_per_m"]),
    "correlation": ("distance_nm", ["correlation_nm2", "square_difference_nm2"]),
}


def _without_cutoff_errors(value: Any) -> Any:
    """The sheets that we compare have the same shortest wave, so its convention does not count."""
    if isinstance(value, list):
        return [_without_cutoff_errors(item) for item in value]
    if isinstance(value, dict) and "cutoff_error" in value:
        return value | {"error": sqrt(value["error"] ** 2 - value["cutoff_error"] ** 2)}
    if isinstance(value, dict):
        return {key: _without_cutoff_errors(item) for key, item in value.items()}
    return value


def sheets_in(folder: Folder) -> Any:
    return _without_cutoff_errors(folder.json("analyze", ".")["sheets"])


def cost() -> None:
    """Classical graphene on two threads, as it comes but for a short run of 500 nm."""
    runs: list[dict[str, Any]] = [
        {"size": "50 nm"},
        {"size": "50 nm", "strain": {"x": -0.005, "y": 0}},
        {"size": "500 nm", "sweeps": 200},
        {"size": "5 um", "tension": "0.1 N/m"},
        {"size": "1 mm"},
    ]
    for keys in runs:
        folder, text = Folder(), study("sheet", 1, **GRAPHENE, **keys, walkers=2)
        (folder.path / "study.toml").write_text(text)
        plan = folder.json("plan", "study.toml", "--ranks", "2")
        # Threads share one process, whose peak is then that of the whole job.
        usage = folder.run(text, threads=2)
        (sheet,) = sheets_in(folder)
        print(
            f"{keys}, cutoff {sheet['cutoff']}: {usage.wall_seconds:.0f} s,",
            f"planned {3600 * plan['wall_hours']:.0f} s; {usage.peak_megabytes:.0f} MB,",
            f"planned {plan['memory_bytes_per_rank'] / 1e6:.0f} MB a rank",
        )
        for name in SINGLE:
            if estimate := sheet[name]:
                print(f"  {name} {estimate['value']:.5g} ± {estimate['error']:.2g}", flush=True)


def _shifts(usual: Any, doubled: Any) -> Iterator[tuple[str, list[tuple[float, float]]]]:
    """Each number's shift and the error of that, as shares of it or of the mean square height."""

    def shift(name: str, base: Any, other: Any) -> tuple[float, float]:
        scales = {"effective_poisson_ratio": 1, "correlation_nm2": height**2}
        scale = scales.get(name, base["value"])
        error = hypot(base["error"], other["error"])
        return (other["value"] - base["value"]) / scale, error / scale

    height = usual["rms_height_nm"]["value"]
    for name in SINGLE:
        yield name, [shift(name, usual[name], doubled[name])]
    for curve, (x, names) in CURVES.items():
        others = {point[x]: point for point in doubled[curve]}
        for name in names:
            points = [point for point in usual[curve] if point[name]["value"] != 0]
            yield name, [shift(name, point[name], others[point[x]][name]) for point in points]


def one_loop() -> None:
    """Doubling the cutoff. The first case has that of a large sheet, in units of q_G."""
    for size, cutoff, sweeps in (("30 nm", 21, 60_000), ("100 nm", 72, 5000), ("200 nm", 144, 800)):
        for tension in ("0 N/m", "0.1 N/m"):
            keys = {"size": size, "tension": tension, "sweeps": sweeps // 2, "walkers": 2}
            tables = [table("sheet", **GRAPHENE, **keys, cutoff=n * cutoff) for n in (1, 2)]
            folder = Folder()
            folder.run("\n".join(tables), under=mpirun(CORES))
            usual, doubled = sheets_in(folder)
            print(
                f"{size}, {tension}, cutoff {cutoff}: one-loop error {usual['folding_error']:.2%}"
            )
            for name, shifts in _shifts(usual, doubled):
                weights = [error**-2 for _, error in shifts]
                mean = fmean([shift for shift, _ in shifts], weights)
                beyond = sum(abs(shift) > max(0.01, 2 * error) for shift, error in shifts)
                print(
                    f"  {name}: {mean:+.2%}, best error {min(e for _, e in shifts):.2%},",
                    f"rms pull {fmean((s / e) ** 2 for s, e in shifts) ** 0.5:.2f};",
                    f"{beyond} of {len(shifts)} beyond 1 % and two errors",
                    flush=True,
                )


def compare(title: str, names: Iterable[str], first: Any, second: Any) -> None:
    print(title)
    for name in names:
        value, error = first[name]["value"], first[name]["error"]
        other, its_error = second[name]["value"], second[name]["error"]
        print(
            f"  {name}: {value:.5g} ± {error:.2g} against {other:.5g} ± {its_error:.2g},",
            f"{value / other - 1:+.2%}, pull {(value - other) / hypot(error, its_error):+.1f}",
            flush=True,
        )


def graphene(**keys: object) -> Any:
    """Run one classical sheet, with these keys in place of its own, and return its results."""
    folder = Folder()
    folder.run(study("sheet", 1, **(GRAPHENE | keys), walkers=2), threads=2)
    (sheet,) = sheets_in(folder)
    return sheet


def patches() -> None:
    """Patches and scale models of 280 nm, against the whole sheet."""
    cases: list[tuple[dict[str, Any], list[object]]] = [
        ({"tension": "0.1 N/m"}, [True]),
        ({"tension": {"x": "0.1 N/m", "y": 0}}, [True]),
        ({"strain": -0.001}, [True]),
        ({"tension": "0.004 N/m"}, ["35 nm", "70 nm"]),
        ({"tension": 0}, ["17.5 nm", "35 nm", "70 nm", True]),
    ]
    for load, sides in cases:
        whole = graphene(size="280 nm", **load, patch=False, sweeps=1500)
        names = [*SINGLE, "stress_x_n_per_m"] if whole["clamped"] else SINGLE
        for side in sides:
            patch = graphene(size="280 nm", **load, patch=side, sweeps=5000)
            kind = "scale model" if patch["extrapolated"] else "patch"
            compare(f"{load}, {kind} of {patch['simulated_size_nm']:.3g} nm", names, patch, whole)


def ensembles() -> None:
    """A sheet at the strain that a tension gave."""
    for size, tension in (("100 nm", 0.1), ("100 nm", 1), ("5 um", 0.1)):
        pulled = graphene(size=size, tension=f"{tension} N/m", sweeps=5000)
        strain = (pulled["strain_x"]["value"] + pulled["strain_y"]["value"]) / 2
        held = graphene(size=size, strain=strain, sweeps=5000)
        # The strain's own error moves the stress.
        bulk = pulled["effective_bulk_modulus_n_per_m"]["value"]
        pulled["stress_x_n_per_m"]["error"] = bulk * pulled["hidden_area"]["error"]
        compare(f"{size} at {strain:.4%}", ["stress_x_n_per_m", *SINGLE], held, pulled)
