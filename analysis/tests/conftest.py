"""Results files written by the real binary, which `make build` leaves in `target`.

Simulating and drawing take most of the time, so the tests share a few runs.
"""

import fcntl
import gc
import os
import pickle
import shutil
import subprocess
from dataclasses import replace
from functools import cache, partial, update_wrapper
from pathlib import Path

import pytest
from known_sheets import NEARLY_HARMONIC, frames_of
from matplotlib import pyplot, rc_context

import fmcrg
from fmcrg._plot import main
from fmcrg.plot._catalogue import Entry, catalogue

CHECKOUT = Path(__file__).parents[2]
PROGRAM = CHECKOUT / "target/release/fmcrg"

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

DERIVATIVES_STUDY = """
[[membrane]]
size = [120, 160, 240, 320]
cutoff = [12, 16, 24, 32]
cutoff_shape = "soft"
derivatives = true
young_modulus = [3.9, 23.4]
warmup = 60
sweeps = 150
"""

SHEETS_STUDY = """
[sampling]
sweeps = 300

[[sheet]]
material = "graphene"
size = "8 nm"
temperature = "300 K"
tension = [{ x = "0.3 N/m", y = 0 }, { x = "3 N/m", y = 0 }]
cutoff = 8

[[sheet]]
bending_rigidity = "0.8 eV"
young_modulus = "100 N/m"
poisson_ratio = 0.3
lattice_constant = "4 Å"
size = "4.4 nm"
temperature = "200 K"

[[membrane]]
size = [40, 60]
cutoff = [4, 6]
young_modulus = 5
components = [1, 3]
tension = [0, { x = 0.1, y = 0 }]
"""

DISORDER_STUDY = """
[sampling]
sweeps = 60
warmup = 40

[[sheet]]
material = "phosphorene"
size = { x = ["3 nm", "6 nm"], y = "4 nm" }
temperature = "300 K"
substrate_stiffness = "1 eV/nm^4"
curvature_disorder = [0, "0.1 nm^-1", "0.2 nm^-1"]
realisations = 8

[[membrane]]
size = [20, 40, 80]
cutoff = [2, 4, 8]
young_modulus = 2
disorder = [0.5, 2]
realisations = 8
"""

DRUM_STUDY = """
[sampling]
sweeps = 400

[[sheet]]
material = "graphene"
size = "4 nm"
temperature = { from = "4 K", to = "400 K", count = 4, spacing = "log" }
clamped_at = { temperature = "300 K", tension = "1 N/m" }
bond_expansion = { "0 K" = 0, "400 K" = "8e-6 /K" }
frame_expansion = "2.6e-6 /K"
diameter = "3 µm"

[[sheet]]
material = "graphene"
size = "5 nm"
temperature = "300 K"
tension = { x = [0, { from = "0.1 N/m", to = "10 N/m", count = 5, spacing = "log" }], y = 0 }

[[sheet]]
material = "graphene"
size = "3 nm"
temperature = ["10 K", "60 K", "300 K"]
bond_expansion = "5e-6 /K"
"""

LANDAU_STUDY = """
[[landau]]
dimension = 1
sigma = [0.4, 0.7]
target.nu = 0.2
max_sweeps = 30000

[[landau]]
dimension = 1
sigma = 0.7
cutoff = 4
inner_cutoff = [2, 3]
target.nu = 0.05

[[landau]]
dimension = 2
sigma = 1.2
cutoff = 2
r = -0.25
u = 0.5
"""

HEXATIC_STUDY = """
[[hexatic]]
size = 40
cutoff = 4
inner_cutoff = 3
hexatic_stiffness = 16
bending_rigidity = [3.5, 4.5, 5.5]
mu = [0.01, 0.035, 0.06]
sweeps = 2000

[[hexatic]]
size = 40
cutoff = 4
inner_cutoff = 3
hexatic_stiffness = 0
bending_rigidity = 10
mu = 0.04
sweeps = 2000

[[hexatic]]
size = 40
cutoff = 4
hexatic_stiffness = 16
bending_rigidity = 4
mu = [-0.015, 0.04, 0.06]
sweeps = 2000
"""

# Too short, too few and too far apart.
ODD_STUDY = """
[[shell]]
size = 60
cutoff = 6
inner_cutoff = 3
young_modulus = [0.5, 3, 8, 40, 3000]
sweeps = 100

[[shell]]
size = 30
cutoff = 3
inner_cutoff = 1
young_modulus = 5
tracer_shape = "dumbbell"
sweeps = 300

[[membrane]]
size = [20, 1000000]
cutoff = [1, 5]
young_modulus = [1e-9, 13.3333333333]
sweeps = 30

[[sheet]]
material = "graphene"
size = "2 nm"
temperature = ["1 K", "300 K"]
tension = [0, "5 N/m"]
sweeps = 30

[[sheet]]
material = "MoS2"
name = "50 % of $5 and $6"
size = "3 nm"
temperature = "300 K"
strain = { x = 0, y = [0, -0.06, -0.08] }
sweeps = 30

[[sheet]]
material = "h-BN"
size = "1 mm"
temperature = "300 K"
tension = [0, "3 N/m"]
patch = "12 nm"
cutoff = 12
sweeps = 100
"""

SMALL_STUDY = "[[membrane]]\nsize = 20\ncutoff = 2\nyoung_modulus = 5\nsweeps = 50\n"


@cache
def _pickled(folder):
    return pickle.dumps(fmcrg.load(folder))


def results_of(shared_run):
    """A copy that a test may change. Each run is read only once."""
    return pickle.loads(_pickled(shared_run))


def figures_of(results):
    return {entry.name: entry for entry in catalogue(results)}


def one_of_each_kind(folder):
    return {entry.kind: entry for entry in figures_of(results_of(folder)).values()}.values()


def legend_of(entry):
    """The different labels in the legend of a figure."""
    return {text.get_text() for legend in entry.figure().legends for text in legend.get_texts()}


def pytest_collection_finish():
    # Otherwise every full collection would search all that has been imported.
    gc.freeze()


@pytest.fixture
def plot_command(capfd):
    """`fmcrg-plot` within this process, which spares it the second that its imports take."""

    def call(results, output, *options, settings=None):
        words = [str(word) for word in (results, "-o", output, *options)]
        with rc_context(fname=settings):
            try:
                status = main(words)
            except SystemExit as refusal:
                status = refusal.code
        return subprocess.CompletedProcess(words, status, *capfd.readouterr())

    return call


@pytest.fixture(autouse=True)
def no_open_figures():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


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
def simulate_once(program, tmp_path_factory):
    """For all of pytest's processes. They only read the folder."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def run(name, study, starts_from=None):
        folder = shared / f"Tröster {name}"
        with (shared / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (folder / "results.h5").exists():
                folder.mkdir()
                if starts_from:
                    shutil.copytree(starts_from / "checkpoints", folder / "checkpoints")
                (folder / "study.toml").write_text(study)
                program("run", folder / "study.toml", "-o", folder)
        return folder

    return run


@pytest.fixture(scope="session")
def full_run(simulate_once):
    return simulate_once("full", FULL_STUDY)


@pytest.fixture(scope="session")
def exponents_run(simulate_once):
    return simulate_once("exponents", EXPONENTS_STUDY)


@pytest.fixture(scope="session")
def derivatives_run(simulate_once):
    return simulate_once("derivatives", DERIVATIVES_STUDY)


@pytest.fixture(scope="session")
def sheets_run(simulate_once):
    return simulate_once("sheets", SHEETS_STUDY)


@pytest.fixture(scope="session")
def odd_run(simulate_once):
    return simulate_once("odd", ODD_STUDY)


@pytest.fixture(scope="session")
def disorder_run(simulate_once):
    return simulate_once("disorder", DISORDER_STUDY)


@pytest.fixture(scope="session")
def drum_run(simulate_once):
    return simulate_once("drum", DRUM_STUDY)


@pytest.fixture(scope="session")
def fitted_spectrum():
    """The figure of a small trajectory and its fit."""
    sheet = replace(NEARLY_HARMONIC, sides=(3, 3))
    spectrum = fmcrg.spectrum(frames_of(sheet, 60, seed=1, softening=0.06)[0])
    fit = fmcrg.fit_sheet(spectrum, **sheet.constants, program=PROGRAM)
    return Entry(
        update_wrapper(partial(fmcrg.plot.spectrum, fit=fit), fmcrg.plot.spectrum), spectrum
    )


@pytest.fixture(scope="session")
def landau_run(simulate_once):
    return simulate_once("landau", LANDAU_STUDY)


@pytest.fixture(scope="session")
def hexatic_run(simulate_once):
    return simulate_once("hexatic", HEXATIC_STUDY)


@pytest.fixture(
    params=[
        "full",
        "exponents",
        "derivatives",
        "sheets",
        "odd",
        "disorder",
        "drum",
        "landau",
        "hexatic",
    ]
)
def each_run(request):
    return request.getfixturevalue(f"{request.param}_run")


@pytest.fixture
def every_kind(request, fitted_spectrum):
    """One figure of each kind. Where there is a choice, it is that of the odd study."""
    names = ("drum", "disorder", "hexatic", "landau", "exponents", "full", "odd")
    runs = [request.getfixturevalue(f"{name}_run") for name in names]
    entries = {entry.kind: entry for run in runs for entry in one_of_each_kind(run)}
    entries["spectrum"] = fitted_spectrum
    assert sorted(entries) == fmcrg.plot.__all__
    return entries.values()
