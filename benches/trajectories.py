"""The time and the memory that a long trajectory takes, to be read and to be fitted."""

import gzip
import shutil
import sys
from pathlib import Path

import numpy as np

from harness import PROGRAM, Folder, measure

# The sheet is a square lattice with graphene's constants at 300 K. Lengths are in ångström.
CELLS, SPACING, FRAMES = 100, 2.46, 1000
KT_OVER_RIGIDITY, GINZBURG_WAVE_NUMBER = 0.0235, 0.165
HEADER = (
    "ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{atoms}\nITEM: BOX BOUNDS pp pp pp\n"
    "0 {side}\n0 {side}\n-20 20\nITEM: ATOMS id type x y z\n"
)
READ = "import fmcrg, pickle, sys; pickle.dump(fmcrg.spectrum(sys.argv[1]), open('spectrum', 'wb'))"
FIT = (
    "import fmcrg, pickle, sys; spectrum = pickle.load(open('spectrum', 'rb')); "
    "fmcrg.fit_sheet(spectrum, '300 K', material='graphene', program=sys.argv[1])"
)


def write_dump(path: Path) -> None:
    """Write Gaussian frames, whose κ(q) grows toward long waves about as the real one does."""
    rng, side = np.random.default_rng(1), CELLS * SPACING
    q = np.hypot(*np.meshgrid(*2 * [2 * np.pi * np.fft.fftfreq(CELLS, SPACING)]))
    q[0, 0] = np.inf
    stiffening = (1 + (GINZBURG_WAVE_NUMBER / q) ** 2) ** 0.4
    sizes = np.sqrt(KT_OVER_RIGIDITY / stiffening) / (SPACING * q**2)
    places = SPACING * np.indices((CELLS, CELLS)).reshape(2, -1).T
    starts = [f"{number} 1 {x:.5f} {y:.5f} " for number, (x, y) in enumerate(places, 1)]
    with path.open("w") as dump:
        for step in range(FRAMES):
            heights = np.fft.ifft2(sizes * np.fft.fft2(rng.standard_normal(q.shape))).real
            dump.write(HEADER.format(step=step, atoms=CELLS**2, side=side))
            rows = zip(starts, heights.ravel().tolist(), strict=True)
            dump.writelines(f"{start}{height:.5f}\n" for start, height in rows)


def cost() -> None:
    folder = Folder()

    def report(title: str, script: str, argument: Path) -> None:
        usage = measure([sys.executable, "-c", script, argument], folder.path)
        print(f"{title}: {usage.wall_seconds:.0f} s, {usage.peak_megabytes:.0f} MB", flush=True)

    plain, packed, longer = (folder.path / name for name in ("a.dump", "a.dump.gz", "b.dump"))
    write_dump(plain)
    report(f"{FRAMES} frames of {CELLS**2} atoms", READ, plain)
    report("their fit, with the stress of the fixed cell", FIT, PROGRAM)
    with plain.open("rb") as source, gzip.open(packed, "wb", compresslevel=1) as copy:
        shutil.copyfileobj(source, copy)
    report("the same frames, compressed", READ, packed)
    with longer.open("wb") as repeated:
        for _ in range(10):
            repeated.write(plain.read_bytes())
    report("ten times the frames", READ, longer)
