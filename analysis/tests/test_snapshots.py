"""Snapshots, as ASE reads them."""

import subprocess

import ase.io
import numpy as np
import pytest
from ase.neighborlist import neighbor_list
from conftest import PROGRAM

import fmcrg

CONSTANTS = (
    "bending_rigidity = '1.1 eV'\nyoung_modulus = '340 N/m'\npoisson_ratio = 0.17\n"
    "lattice_constant = '0.246 nm'"
)
# No size is a whole number of cells along either axis.
STUDY = "[sampling]\nsweeps = 300\n" + "".join(
    f"[[sheet]]\n{material}\nsize = '{size} nm'\ntemperature = '{kelvin} K'\n{load}\n"
    for material, size, kelvin, load in [
        ("material = 'graphene'\nname = 'pulled'", 3.2, 300, "tension = { x = '1 N/m', y = 0 }"),
        ("material = 'graphene'", 3.2, 1, "strain = { x = 0, y = '-2 %' }"),
        ("material = 'h-BN'", 3.2, 300, "strain = [0, { x = '3 %', y = 0 }]"),
        ("material = 'MoS2'", 4, 300, "strain = { x = '-5 %', y = 0 }"),
        (CONSTANTS, 3.3, 1, "strain = { x = '-2 %', y = 0 }"),
    ]
)


@pytest.fixture(scope="module")
def snapshot(simulate, tmp_path_factory):
    """The sheets, their frames, and what the program has logged."""
    folder, path = simulate(STUDY), tmp_path_factory.mktemp("frames") / "all.xyz"
    words = [PROGRAM, "snapshot", folder, "-o", path]
    log = subprocess.run(words, check=True, capture_output=True, text=True).stderr
    return fmcrg.load(folder).sheets, ase.io.read(path, ":"), log


def stress_of_bonds(frame, sheet):
    """By Hooke's law, from the mean length of the bonds in each direction."""
    bond = 10 * sheet.lattice_constant_nm
    if sheet.material == "MoS2":
        frame = frame[frame.numbers == 42]
    elif sheet.material != "custom":
        bond /= 3**0.5
    lengths, vectors = neighbor_list("dD", frame, 1.25 * bond)
    cos2 = np.round(4 * vectors[:, 0] ** 2 / (vectors[:, :2] ** 2).sum(axis=1)) / 4
    directions = np.unique(cos2)
    squares = [(lengths[cos2 == direction].mean() / bond) ** 2 for direction in directions]
    strain = np.sqrt(np.linalg.solve(np.c_[directions, 1 - directions], squares)) - 1
    ratio = sheet.poisson_ratio
    return sheet.young_modulus_n_per_m / (1 - ratio**2) * (strain + ratio * strain[::-1])


def test_the_bonds_of_a_frame_carry_the_reported_stress(snapshot):
    sheets, frames, _ = snapshot
    assert len(frames) == 6
    for sheet, frame in zip(sheets, frames, strict=True):
        reported = [sheet.stress_x_n_per_m, sheet.stress_y_n_per_m]
        found = stress_of_bonds(frame, sheet)
        # The file rounds each place by up to 5e-5 Å, which leaves about 0.001 N/m in a stress.
        assert frame.info["stress_n_per_m"] == pytest.approx(found, abs=0.005)
        assert found.mean() == pytest.approx(np.mean(reported), abs=0.005), sheet.task
        # On a cold ridge of curvature c, a bond of length d is a chord, and is short by (cd)²/24.
        # That is 1e-4 here, or 0.03 N/m, and the axis with no ripples cannot make up for it.
        assert found == pytest.approx(reported, abs=0.03), sheet.task
        if sheet.clamped:
            assert frame.info["cell_strain"].tolist() == [sheet.strain_x, sheet.strain_y]


def test_every_frame_has_the_same_keys_and_its_own_values(snapshot):
    sheets, frames, _ = snapshot
    for sheet, frame in zip(sheets, frames, strict=True):
        assert list(frame.info) == list(frames[0].info)
        assert (frame.info["name"], frame.info["clamped"]) == (sheet.name, sheet.clamped)
        assert np.isnan(frame.info["tension_n_per_m"]).all() == sheet.clamped


def test_a_material_with_no_atoms_says_so_in_the_file_and_in_the_log(snapshot):
    _, frames, log = snapshot
    says_so = ["placeholder" in frame.info["structure"] for frame in frames]
    assert says_so == [set(frame.symbols) == {"X"} for frame in frames]
    assert log.count("square lattice of the placeholder X") == sum(says_so) == 1
