"""Rectangles, anisotropy, substrates and disorder: their cost, and the routes to large sheets."""

from math import hypot
from typing import Any

from harness import Folder, cargo, study
from sheets import graphene, sheets_in

# With these lengths, each comparison at the cutoff 60 takes under a minute.
CLEAN, DISORDERED = {"sweeps": 5000}, {"sweeps": 80, "warmup": 60, "realisations": 64}
ANISOTROPY = {
    "bending_rigidity": {"x": "0.5 eV", "y": "2 eV", "xy": "0.4 eV"},
    "elastic_constants": {"c11": "150 N/m", "c22": "600 N/m", "c12": "90 N/m", "c66": "60 N/m"},
}
VACANCIES = {"defect_density": "0.08 nm^-2", "defect_area": "-0.027 nm^2"}
CURVATURE = {"curvature_disorder": "0.8 nm^-1"}
RESULTS = [
    "rms_height_nm",
    "frozen_rms_height_nm",
    "thermal_rms_height_nm",
    "contraction_x",
    "contraction_y",
    "stress_x_n_per_m",
    "stress_y_n_per_m",
    "effective_young_modulus_n_per_m",
    "effective_young_modulus_y_n_per_m",
    "effective_poisson_ratio",
]


def force() -> None:
    """The time of a force with every term, divided by that of a plain square."""
    for cutoff in (24, 48, 96):
        words = [f"{kind}{cutoff}" for _ in range(5) for kind in ("plain", "all")]
        times = cargo("run", "--release", "--example", "force", *words)
        print(f"force with every term at cutoff {cutoff}: {min(times[1::2]) / min(times[::2]):.2f}")


def vacancies() -> None:
    """The time that 50 nm of graphene with double vacancies takes, as it comes."""
    keys = {"material": "graphene", "size": "50 nm", "temperature": "300 K"} | VACANCIES
    folder = Folder()
    usage = folder.run(study("sheet", 1, **keys), threads=2)
    (sheet,) = sheets_in(folder)
    height = sheet["rms_height_nm"]
    print(
        f"{usage.wall_seconds:.0f} s, {usage.peak_megabytes:.0f} MB: a height of",
        f"{height['value']:.4f} nm to {height['statistical_error'] / height['value']:.2%}",
    )


def _print_shifts(title: str, cheap: Any, dear: Any) -> None:
    """Print how far three results lie apart in per cent, and the largest pull of any result."""
    pulls, shifts = {}, []
    for name in RESULTS:
        first, second = cheap[name], dear[name]
        if first and second and (error := hypot(first["error"], second["error"])):
            pulls[name] = abs(first["value"] - second["value"]) / error
    for name in ("rms_height_nm", "hidden_area", "effective_young_modulus_n_per_m"):
        first, second = cheap[name], dear[name]
        error = hypot(first["error"], second["error"]) / second["value"]
        shifts.append(f"{name} {first['value'] / second['value'] - 1:+.2%} ± {error:.2%}")
    worst = max(pulls, key=lambda name: pulls[name])
    print(f"{title}: {', '.join(shifts)}; pull {pulls[worst]:.1f} in {worst}", flush=True)


def one_loop() -> None:
    """A sheet of 30 nm with each term, at the cutoffs 30 and 60."""
    cases: dict[str, dict[str, Any]] = {
        "rectangle": CLEAN | {"size": {"x": "30 nm", "y": "12 nm"}},
        "anisotropy": CLEAN | ANISOTROPY,
        "substrate": CLEAN | {"substrate_stiffness": "20 eV/nm^4"},
        "vacancies": DISORDERED | VACANCIES,
        "curvature": DISORDERED | CURVATURE,
    }
    for title, keys in cases.items():
        for load in ({"tension": 0}, {"strain": 0}):
            sheet = {"size": "30 nm"} | keys | load
            _print_shifts(f"{title}, {load}", *(graphene(**sheet, cutoff=n) for n in (30, 60)))


def patches() -> None:
    """A patch or a scale model with each term, against the whole sheet."""
    taut = {"size": "60 nm", "tension": "1 N/m"}
    strip = {"size": {"x": "120 nm", "y": "10 nm"}}
    few = DISORDERED | {"realisations": 24}
    cases: dict[str, dict[str, Any]] = {
        "taut strip": CLEAN | taut | strip,
        "taut anisotropy": CLEAN | taut | ANISOTROPY,
        "substrate": CLEAN | {"size": "60 nm", "substrate_stiffness": "2 eV/nm^4"},
        "taut curvature": few | taut | CURVATURE,
        "slack rectangle": CLEAN | {"size": {"x": "120 nm", "y": "60 nm"}},
        "slack vacancies": few | VACANCIES | {"size": "80 nm"},
    }
    for title, keys in cases.items():
        _print_shifts(title, *(graphene(**keys, patch=patch) for patch in ("30 nm", False)))
