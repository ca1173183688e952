"""Draws docs/figures from the committed reports, and from runs that it keeps in runs/figures."""

import json
import re
import subprocess
from pathlib import Path
from typing import Any

import numpy as np

import fmcrg
from fmcrg import Group, Table, plot

CHECKOUT = Path(__file__).resolve().parents[1]
PROGRAM = CHECKOUT / "target/release/fmcrg"
RUNS = CHECKOUT / "runs/figures"
DPI = 160

NARROW_SHELL = """
[[shell]]
size = 120
cutoff = 12
inner_cutoff = 8
young_modulus = [3, 7, 11, 18, 24]
update = "auto"
"""
# These two repeat a shell of their reports, which leave out its steps.
LANDAU_SHELL = """
[[landau]]
dimension = 1
sigma = 0.7
cutoff = 31
inner_cutoff = 13
target = { nu = 0.003, omega = 0.02 }
"""
HEXATIC_SHELL = """
[[hexatic]]
hexatic_stiffness = 16
size = 80
cutoff = 8
inner_cutoff = 3
target = { bending_rigidity = 0.04 }
"""


def loaded(value: Any) -> Any:
    """A part of a JSON report, in the shapes that `fmcrg.load` gives."""
    if isinstance(value, dict):
        fields = Group()
        for name, field in value.items():
            if isinstance(field, dict) and "value" in field:
                fields |= {name: field["value"], f"{name}_error": field["error"]}
            else:
                fields[name] = loaded(field)
        return fields
    if isinstance(value, list):
        rows = [loaded(row) for row in value]
        names = dict.fromkeys(name for row in rows if isinstance(row, dict) for name in row)
        columns = {name: [row.get(name) for row in rows] for name in names}
        return Table({name: column_of(cells) for name, cells in columns.items()})
    return value


def column_of(cells: list[Any]) -> Any:
    return np.array([np.nan if cell is None else cell for cell in cells])


def report_path(name: str) -> Path:
    return CHECKOUT / f"docs/reports/validation-{name}.json"


def reported(name: str, field: str) -> list[Group]:
    return [loaded(row) for row in json.loads(report_path(name).read_text())[field]]


def run(name: str, study: str) -> fmcrg.Results:
    words = ["run", "-", "-o", f"{RUNS / name}/"]
    subprocess.run([PROGRAM, *words], input=study, text=True, check=True)
    return fmcrg.load(RUNS / name)


def of_tutorial(name: str, tutorial: str = "tutorial") -> fmcrg.Results:
    page = (CHECKOUT / f"docs/{tutorial}.md").read_text()
    (study,) = re.findall(rf"```toml\n(# {name}\.toml\n.*?)```", page, re.DOTALL)
    return run(name, study)


def fitted_trajectory() -> Any:
    """The figure of the tutorial on trajectories."""
    trajectory = RUNS / "graphene.lammpstrj"
    if not trajectory.exists():
        words = ["-in", str(CHECKOUT / "inputs/graphene.lammps"), "-var", "steps", "400000"]
        subprocess.run(["lmp", *words], cwd=RUNS, check=True)
    spectrum = fmcrg.spectrum(trajectory, skip=50)
    fit = fmcrg.fit_sheet(
        spectrum,
        "300 K",
        young_modulus="244 N/m",
        poisson_ratio=0.394,
        lattice_constant="2.4602 Å",
        relaxed_size=("29.522254 Å", "29.828192 Å"),
        program=PROGRAM,
    )
    return plot.spectrum(spectrum, fit=fit)


def long_run() -> fmcrg.Results:
    """Fitted again, since a report has no curves."""
    path = RUNS / "exponents.h5"
    path.unlink(missing_ok=True)
    subprocess.run([PROGRAM, "analyze", report_path("exponents"), "-o", path], check=True)
    return fmcrg.load(path)


def save(name: str, axes: Any) -> None:
    np.ravel(axes)[0].figure.savefig(CHECKOUT / f"docs/figures/{name}.png", dpi=DPI)


def main() -> None:
    RUNS.mkdir(parents=True, exist_ok=True)
    joint = long_run()
    save("exponents", plot.exponents(joint))
    joint.shell_matching.extend(reported("matching", "shell_matching"))
    save("shell_matching", plot.shell_matching(joint))
    save("thickness", plot.thickness(reported("shells", "thick_limits")))
    save(
        "flow", plot.flow(run("example", (CHECKOUT / "inputs/validation-example.toml").read_text()))
    )
    save("ratios", plot.ratios(run("narrow-shell", NARROW_SHELL)))

    exponents = reported("landau", "landau_exponents")
    save("landau_exponents", plot.landau_exponents(exponents))
    path = max(reported("landau-shells", "landau_paths"), key=lambda path: path.cutoff)
    alike = next(row for row in exponents if (row.dimension, row.sigma) == (1, path.sigma))
    save("landau_thickness", plot.landau_thickness(path, exponents=alike))
    save("landau_flow", plot.landau_flow(run("landau-shell", LANDAU_SHELL)))

    save("hexatic_fixed_points", plot.hexatic_fixed_points(reported("hexatic", "hexatic_shells")))
    save("hexatic_flow", plot.hexatic_flow(run("hexatic-shell", HEXATIC_SHELL)))

    save("sheet", plot.sheet(of_tutorial("graphene")))
    save("stress_strain", plot.stress_strain(of_tutorial("series")))
    save("clamped_stress_strain", plot.clamped_stress_strain(of_tutorial("box")))
    curved = of_tutorial("real").sheet(defect_density_per_nm2=0, curvature_disorder_per_nm=0.6)
    save("spectra", plot.spectra(curved))
    save("stress_temperature", plot.stress_temperature(of_tutorial("cooled", "drums")))
    save("poisson_ratio", plot.poisson_ratio(of_tutorial("pulled", "drums")))
    save("spectrum", fitted_trajectory())
    save("disorder_scaling", plot.disorder_scaling(reported("disorder", "disorder_scaling")))


if __name__ == "__main__":
    main()
