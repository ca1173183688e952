"""Any input, made small enough for a test."""

import sys
from pathlib import Path

import tomlkit

LARGEST_CUTOFF = 8
STUDIES = ("exponents", "shell", "membrane", "sheet", "landau", "hexatic")
LOOSE_TARGETS = {"eta": 0.05, "omega": 0.5, "nu": 0.5, "bending_rigidity": 5}
LOOSE_TARGETS |= dict.fromkeys(("rms_height", "young_modulus", "stress"), "30 %")
FOR_RESULTS = {"sweeps": 300, "max_sweeps": 300, "warmup": 60, "walkers": 2, "realisations": 4}
FOR_RUNNING = {"sweeps": 20, "max_sweeps": 20, "warmup": 10, "walkers": 2, "realisations": 4}


def shrunk(text, needs_results=True):
    """With the same tables and keys, but fewer sweeps, smaller cutoffs and looser targets.

    If it `needs_results`, the run is long enough for its fits. If not, it merely runs.
    """
    limits = FOR_RESULTS if needs_results else FOR_RUNNING
    study = tomlkit.parse(text).unwrap()
    lengths = {"sweeps": limits["sweeps"], "warmup": limits["warmup"]}
    study["sampling"] = study.get("sampling", {}) | lengths
    _shorten(study["sampling"], limits)
    for kind in STUDIES:
        for table in study.get(kind, []):
            _shorten(table, limits)
            if kind == "exponents":
                # A sweep of coupled chains is many trajectories.
                table |= {"sweeps": 1} if needs_results else {"sweeps": 1, "max_sweeps": 4}
            if table.keys() & {"disorder", "defect_density", "curvature_disorder"}:
                table.setdefault("realisations", limits["realisations"])
            if kind in ("shell", "membrane"):
                _narrow(table)
            if kind == "hexatic":
                table |= {"cutoff": 4} if "cutoff" in table else {}
                table |= {"inner_cutoff": 3} if "inner_cutoff" in table else {}
                table.pop("tracers", None)
            if kind in ("landau", "hexatic"):
                for key in table.keys() & {"sigma", "inner_cutoff", "hexatic_stiffness"}:
                    table[key] = _first(table[key])
                table["max_sweeps"] = limits["max_sweeps"]
    return tomlkit.dumps(study)


def _shorten(table, limits):
    for key, most in limits.items():
        if key in table:
            table[key] = min(table[key], most)
    if "target" in table:
        table["target"] = {name: LOOSE_TARGETS[name] for name in table["target"]}
        table["max_cpu_hours"] = 0.003
    if isinstance(table.get("components"), list):
        table["components"] = table["components"][:1]


def _first(numbers):
    if isinstance(numbers, dict):
        return numbers["from"]
    return numbers[0] if isinstance(numbers, list) else numbers


def _narrow(table):
    """To one system with the same cutoff/size, and one K unless it has a target."""
    size, cutoff = _first(table["size"]), _first(table["cutoff"])
    table["cutoff"] = min(cutoff, LARGEST_CUTOFF)
    table["size"] = size * table["cutoff"] // cutoff
    if "inner_cutoff" in table:
        table["inner_cutoff"] = min(_first(table["inner_cutoff"]), 3)
    if "tracers" in table:
        table["tracers"] = 1
    if "target" not in table:
        table["young_modulus"] = _first(table["young_modulus"])


if __name__ == "__main__":
    file = Path(sys.argv[1])
    file.write_text(shrunk(file.read_text(), needs_results="--for-results" in sys.argv))
