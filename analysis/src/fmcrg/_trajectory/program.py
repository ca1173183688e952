"""Running the program `fmcrg` for a fit. Lengths are in nm, energies in eV and stresses in N/m.

The program also reads the user's constants, so they take the units and get the checks of an input.
"""

import json
import os
import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from .._containers import Floats
from .._loading import load
from .._paths import at_home
from .._results import Results
from .errors import FitError

BOLTZMANN = 8.617333262e-5
"""In eV/K."""
EV_PER_SQUARE_NM = 0.1602176634
"""In N/m."""
BAD_INPUT = 2
# `make build` leaves the program here, if this package is installed from a checkout.
BUILT_PROGRAM = Path(__file__).parents[4] / "target/release/fmcrg"
# This sheet is run only to have its constants read, so it takes no time.
PROBE = {"bending_rigidity": "1 eV", "size": "1000 nm", "cutoff": 1, "sweeps": 2, "warmup": 10}

# The keys and the values of one `[[sheet]]`.
Keys = Mapping[str, Any]


@dataclass(frozen=True)
class Constants:
    """What the user has said of the sheet."""

    keys: Keys
    """The material and the temperature, as they were given."""
    temperature: float
    young_modulus: float
    poisson_ratio: float
    lattice_constant: float
    tension: Floats | None
    """The tension along x and y, if it is known."""
    relaxed_sides: Floats | None
    """The sides of the flat cell at 0 K, if they are known."""

    @property
    def kt(self) -> float:
        return BOLTZMANN * self.temperature

    def strains(self, stress: Floats) -> Floats:
        """The strains of the flat lattice under a `stress`, by Hooke's law."""
        return (stress - self.poisson_ratio * stress[::-1]) / self.young_modulus


class Program:
    def __init__(self, path: str | os.PathLike[str] | None, seed: int) -> None:
        if path is None:
            path = shutil.which("fmcrg") or BUILT_PROGRAM
        found = shutil.which(at_home(path))
        if found is None:
            raise FitError(
                f"the fit runs the program `fmcrg`, and found none at {path}; put it on your PATH, "
                "or say where it is with `program`"
            )
        self.path, self.seed = found, seed

    def run(self, sheets: Sequence[Keys]) -> Results:
        with TemporaryDirectory(prefix="fmcrg-") as folder:
            file, output = Path(folder, "fit.toml"), Path(folder, "run")
            tables = (f"[[sheet]]\n{lines(sheet)}" for sheet in sheets)
            file.write_text("\n".join([f"seed = {self.seed}", *tables]), encoding="utf-8")
            done = subprocess.run(
                [self.path, "run", file, "-o", output, "--device", "cpu"],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                env=os.environ | {"FMCRG_LOG": "warn"},
                check=False,
            )
            if done.returncode == BAD_INPUT:
                # The user has never seen this file, so its name and its lines would only confuse.
                raise FitError(re.sub(r"(?s).*?fit\.toml: (line \d+: )?", "", done.stderr).strip())
            if done.returncode != 0:
                raise RuntimeError(f"{self.path} has failed: {done.stderr.strip()}")
            return load(output)

    def read_constants(self, given: Keys, tension: Any, relaxed_size: Any) -> Constants:
        """Have the `given` keys of the material read. Those that are None count as left out."""
        keys = {key: value for key, value in given.items() if value is not None}
        probe = PROBE | keys | {"tension": 0 if tension is None else _axes(tension)}
        if relaxed_size is not None:
            probe["size"] = _axes(relaxed_size)
        task, *others = self.run([probe]).tasks.values()
        if others:
            raise FitError("a trajectory has just one temperature, one tension and one size")
        if "c11_n_per_m" in task or "lattice_constant_y_nm" in task:
            raise FitError(
                "the fit takes an isotropic material, which has one `young_modulus`, one "
                "`poisson_ratio` and one `lattice_constant`"
            )
        pulls = np.array([task.tension_x_n_per_m, task.tension_y_n_per_m])
        sides = np.array([task.get(f"size_{axis}_nm", task.size_nm) for axis in "xy"])
        return Constants(
            keys=keys,
            temperature=task.temperature_k,
            young_modulus=task.young_modulus_n_per_m,
            poisson_ratio=task.poisson_ratio,
            lattice_constant=task.lattice_constant_nm,
            tension=None if tension is None else pulls,
            relaxed_sides=None if relaxed_size is None else sides,
        )


def _axes(value: Any) -> Any:
    """A pair (x, y), in the form that an input has for it."""
    is_pair = isinstance(value, tuple | list | np.ndarray) and len(value) == len("xy")
    return dict(zip("xy", value, strict=True)) if is_pair else value


def pair(numbers: Floats, unit: str = "", digits: int = 12) -> Any:
    """The value of a key that has these two `numbers` along x and y."""
    x, y = (
        f"{number:.{digits}g} {unit}" if unit else float(f"{number:.{digits}g}")
        for number in numbers
    )
    return x if x == y else {"x": x, "y": y}


def lines(keys: Keys) -> str:
    return "".join(f"{key} = {_as_toml(value)}\n" for key, value in keys.items())


def _as_toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {_as_toml(own)}' for key, own in value.items())} }}"
    # JSON writes texts, numbers and lists as TOML does.
    return json.dumps(value, ensure_ascii=False, default=float)
