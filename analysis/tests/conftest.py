"""Results files written by the real binary, which `make build` leaves in `target`."""

import subprocess
from pathlib import Path

import pytest

PROGRAM = Path(__file__).parents[2] / "target/release/fmcrg"

FULL_STUDY = """
[[shell]]
size = 60
cutoff = 6
inner_cutoff = [3, 4]
young_modulus = [2, 5, 8, 12, 16, 22]
sweeps = 800

[[membrane]]
size = [10, 20, 30, 40, 60, 80, 120]
cutoff = [1, 2, 3, 4, 6, 8, 12]
young_modulus = 9.8
sweeps = 8000
"""

EXPONENTS_STUDY = """
[[membrane]]
size = [80, 120, 160, 240]
cutoff = [8, 12, 16, 24]
cutoff_shape = "soft"
young_modulus = [2.3, 6.2]
sweeps = 1500
""" + "".join(
    f"[[shell]]\nsize = {10 * cutoff + 5}\ncutoff = {cutoff}\ninner_cutoff = 2\ntracers = 1\n"
    f"young_modulus = 7\nsweeps = 2000\ntracer_shape = '{shape}'\n"
    for cutoff, shape in [(4, "cross"), (6, "cross"), (6, "dumbbell"), (9, "dumbbell")]
)


@pytest.fixture(scope="session")
def program():
    def call(*words):
        return subprocess.run([PROGRAM, *words], check=True, capture_output=True, text=True).stdout

    return call


@pytest.fixture(scope="session")
def simulate(program, tmp_path_factory):
    def run(study):
        folder = tmp_path_factory.mktemp("Tröster run")
        (folder / "study.toml").write_text(study)
        program("run", folder / "study.toml", "-o", folder)
        return folder

    return run


@pytest.fixture(scope="session")
def full_run(simulate):
    return simulate(FULL_STUDY)


@pytest.fixture(scope="session")
def exponents_run(simulate):
    return simulate(EXPONENTS_STUDY)
