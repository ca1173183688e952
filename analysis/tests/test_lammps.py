"""Real molecular dynamics of graphene, with LAMMPS and the potential REBO. It takes ten minutes."""

import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import ase.io
import numpy as np
import pytest
from ase import Atoms
from conftest import CHECKOUT, PROGRAM
from known_sheets import EV_PER_SQUARE_NM, honeycomb

import fmcrg

RELAX = """
units metal
read_data atoms.data
mass 1 12.011
pair_style rebo
pair_coeff * * CH.rebo C
{free_axes}
minimize 0 1e-9 20000 200000
print "found $(pe:%.12f) $(lx:%.12f) $(ly:%.12f)"
"""
# The variables of `inputs/graphene.lammps`. The longest run comes first.
RUNS = {
    "large": {"scale": 2, "steps": 300_000},
    "free": {"steps": 400_000},
    "fixed": {"cell": "fixed"},
    "stretched": {"cell": "fixed", "strain": 0.005},
}
# The first 5 ps are left out, which are so many frames, and so many rows of the stress.
FIRST_FRAMES, FIRST_ROWS = 50, 5


def lammps(folder, *words, script=None):
    folder.mkdir(exist_ok=True)
    command = ["lmp", *map(str, words)]
    done = subprocess.run(command, cwd=folder, input=script, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    return done.stdout


def relaxed(folder, positions, sides, free_axes=""):
    """The energy in eV and the sides in nm, once the atoms and the free axes have relaxed."""
    atoms = Atoms(f"C{len(positions)}", 10 * positions, cell=10 * np.array(sides), pbc=True)
    ase.io.write(folder / "atoms.data", atoms, "lammps-data")
    script = RELAX.format(free_axes=free_axes and f"fix cell all box/relax {free_axes}")
    found = re.search(r"^found (\S+) (\S+) (\S+)", lammps(folder, script=script), re.MULTILINE)
    return float(found[1]), np.array([float(found[2]), float(found[3])]) / 10


def constants_at_zero_temperature(folder):
    """a, Y and ν from stretching a flat cell, and κ from rolling it into a wide tube."""
    cells = np.array([96, 2 * 3**0.5])
    shares = honeycomb(cells, 1) / cells

    def flat(sides, free_axes=""):
        positions = np.column_stack([shares * sides, np.ones(len(shares))])
        return relaxed(folder, positions, [*sides, 3], free_axes)

    rest, sides = flat(0.246 * cells, "x 0 y 0")
    strain = 1e-3

    def modulus(direction):
        """The second derivative of the energy per area by a strain in this direction, in N/m."""
        energies = [flat(sides * (1 + sign * strain * np.array(direction)))[0] for sign in (-1, 1)]
        return EV_PER_SQUARE_NM * (sum(energies) - 2 * rest) / (strain**2 * sides.prod())

    c11 = modulus([1, 0])
    c12 = modulus([1, 1]) / 2 - c11
    radius, angles = sides[0] / (2 * np.pi), 2 * np.pi * shares[:, 0]
    across = radius * (1.5 + np.array([np.cos(angles), np.sin(angles)]))
    tube = np.column_stack([across[0], shares[:, 1] * sides[1], across[1]])
    bent, _ = relaxed(folder, tube, [3 * radius, sides[1], 3 * radius], "y 0")
    rigidity = 2 * radius**2 * (bent - rest) / sides.prod()
    return sides[0] / cells[0], c11 - c12**2 / c11, c12 / c11, rigidity


def dynamics(folder, variables):
    """The spectrum of a run, its mean stress in N/m, and the sides of its cell at 0 K."""
    words = [word for pair in variables.items() for word in ("-var", *pair)]
    printed = lammps(folder, "-in", CHECKOUT / "inputs/graphene.lammps", *words)
    sides = re.search(r"^The relaxed cell is (\S+) by (\S+)", printed, re.MULTILINE).groups()
    stresses = np.loadtxt(folder / "graphene.stress")[FIRST_ROWS:, 1]
    spectrum = fmcrg.spectrum(folder / "graphene.lammpstrj", skip=FIRST_FRAMES)
    return spectrum, stresses, [f"{side} Å" for side in sides]


def edited(text, **lines):
    """An input without its load, and with these lines in place of its own."""
    text = re.sub(rf"(?m)^({'|'.join(['tension', *lines])}) =.*\n", "", text)
    return text + "".join(f"{key} = {value}\n" for key, value in lines.items())


@pytest.mark.slow
def test_a_fit_to_one_run_of_graphene_predicts_the_others(tmp_path, simulate):
    a, young_modulus, poisson_ratio, bent = constants_at_zero_temperature(tmp_path)
    print(f"\nat 0 K: a = {a:.5f} nm, Y = {young_modulus:.1f} N/m, ν = {poisson_ratio:.3f}")
    print(f"by bending at 0 K: κ = {bent:.4f} eV")
    with ThreadPoolExecutor(2) as pool:
        started = {name: pool.submit(dynamics, tmp_path / name, RUNS[name]) for name in RUNS}
    runs, fits = {name: run.result() for name, run in started.items()}, {}
    for name, (spectrum, stresses, sides) in runs.items():
        fit = fits[name] = fmcrg.fit_sheet(
            spectrum,
            temperature="300 K",
            young_modulus=f"{young_modulus} N/m",
            poisson_ratio=poisson_ratio,
            lattice_constant=f"{a} nm",
            relaxed_size=sides,
            program=PROGRAM,
        )
        error = stresses.std() / np.sqrt(len(stresses))
        print(f"\n{name}: {spectrum}\n{fit}\nstress in LAMMPS: {stresses.mean():.4f} ± {error:.4f}")
        assert not fit.distrusted
        # The lattice at 300 K need not have quite the rigidity of 0 K.
        assert abs(fit.bending_rigidity_ev - bent) < 3 * fit.bending_rigidity_ev_error + 0.05 * bent
        assert abs(fit.stress_n_per_m - stresses.mean()) < 3 * (fit.stress_n_per_m_error + error)

    def predicted(**lines):
        return fmcrg.load(simulate(edited(fits["free"].input, **lines))).sheets[0]

    spectrum, _, (x, y) = runs["large"]
    height = predicted(size=f'{{ x = "{x}", y = "{y}" }}').rms_height_nm
    print(f"\nat twice the size: {height:.5f} nm, beside {spectrum.rms_height_nm:.5f} nm")
    assert height == pytest.approx(spectrum.rms_height_nm, rel=0.1)
    for name in ("fixed", "stretched"):
        sheet = predicted(strain=RUNS[name].get("strain", 0))
        stress = (sheet.stress_x_n_per_m + sheet.stress_y_n_per_m) / 2
        print(f"{name}: {stress:.4f} N/m, beside {runs[name][1].mean():.4f} N/m")
        assert stress == pytest.approx(runs[name][1].mean(), abs=0.1)
