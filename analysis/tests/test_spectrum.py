"""`fmcrg.spectrum`, on frames whose waves are known."""

import gzip
import tracemalloc
import warnings

import ase.io
import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk, graphene, mx2, nanotube
from known_sheets import KnownSheet, Sampler, atoms_at, honeycomb

import fmcrg

SIDES = (4.0, 3.0)
SAMPLER = Sampler(KnownSheet(rigidity=1, temperature=300, sides=SIDES))
PLACES = honeycomb(SIDES, 0.25)
AREA, KT_OVER_RIGIDITY = 12, 0.025


def harmonic_waves(count, seed=1, memory=0.0):
    """Amplitudes with G = kT/κq⁴. Each frame keeps this share of the one before."""
    white = np.random.default_rng(seed).standard_normal((count, *SAMPLER.shape))
    for index in range(1, count):
        white[index] = memory * white[index - 1] + np.sqrt(1 - memory**2) * white[index]
    sizes = np.sqrt(KT_OVER_RIGIDITY / AREA * SAMPLER.inverse_q4) * SAMPLER.is_mode
    return sizes * np.fft.rfft2(white, norm="ortho")


def frames_with(waves, places=PLACES):
    return [atoms_at(places, SAMPLER.surface(h, places), SIDES) for h in waves]


def quiet_spectrum(*arguments, **keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return fmcrg.spectrum(*arguments, **keywords)


WAVES = harmonic_waves(12)
FRAMES = frames_with(WAVES)


def plain_spectrum(modes):
    return AREA * (abs(WAVES[:, modes.m_x, modes.m_y]) ** 2).mean(axis=0)


def assert_same(found, tolerance=1e-6):
    clean = quiet_spectrum(FRAMES)
    assert found.frames == clean.frames
    assert found.rms_height_nm == pytest.approx(clean.rms_height_nm, rel=tolerance)
    assert found.waves.spectrum_nm4 == pytest.approx(clean.waves.spectrum_nm4, rel=tolerance)


def test_the_spectrum_and_the_correlations_are_those_of_the_waves():
    found = quiet_spectrum(FRAMES)
    modes, plain = found.modes, plain_spectrum(found.modes)
    assert (found.frames, found.atoms, found.layers, found.is_cell_fixed) == (12, 448, 1, True)
    # A honeycomb mixes up waves that differ by one of its reciprocal vectors, which are 29/nm long.
    is_resolved = modes.q_per_nm < 11
    assert modes.spectrum_nm4[is_resolved] == pytest.approx(plain[is_resolved], rel=1e-6)
    heights = np.array([frame.positions[:, 2] for frame in FRAMES]) / 10
    assert found.rms_height_nm == pytest.approx(np.sqrt(heights.var(axis=1).mean()))
    assert found.waves.normal_spectrum_nm2 == pytest.approx(
        found.waves.q_per_nm**2 * found.waves.spectrum_nm4
    )

    # These are true unit normals of the same waves, which differ at the fourth order in the slope.
    kept = WAVES * (SAMPLER.q2 <= modes.q_per_nm.max() ** 2 + 1e-9)

    def normals(h, places):
        slopes = [SAMPLER.surface(h, places, 1j * q) for q in (SAMPLER.q_x, SAMPLER.q_y)]
        vectors = np.array([*slopes, np.ones(len(places))])
        return vectors / np.linalg.norm(vectors, axis=0)

    for row in (1, -1):
        shifts = found.correlation.distance_nm[row] * np.eye(2)
        products = [normals(h, PLACES) * normals(h, PLACES + r) for h in kept for r in shifts]
        tilt = 1 - np.mean(products) * 3
        assert 1 - found.correlation.normal_correlation[row] == pytest.approx(tilt, rel=0.03)
    assert found.correlation.normal_correlation[0] == 1


def moved(frame, rng):
    """The frame with its atoms shuffled, shifted across every boundary, and partly unwrapped."""
    frame = frame[rng.permutation(len(frame))]
    frame.translate([13, -7, 20])
    frame.wrap()
    frame.positions[:, :2] += rng.integers(-2, 3, (len(frame), 2)) * frame.cell.lengths()[:2]
    return frame


def turned(frame, _):
    """The frame in the plane of y and z."""
    return Atoms(frame.symbols, frame.positions[:, [2, 0, 1]], cell=[40, 40, 30], pbc=True)


def tilted(frame, _):
    """The same periodic sheet, in a cell with other edges."""
    x, y, z = frame.cell
    return Atoms(frame.symbols, frame.positions, cell=[x, y + x, z + x / 3], pbc=True)


def without_vacuum(frame, _):
    return Atoms(frame.symbols, frame.positions, cell=[40, 30, 0], pbc=[True, True, False])


@pytest.mark.parametrize("change", [moved, turned, tilted, without_vacuum])
def test_it_does_not_matter_how_the_atoms_lie_in_the_cell(change):
    rng = np.random.default_rng(2)
    assert_same(quiet_spectrum(change(frame, rng) for frame in FRAMES))


def dump_of(frames, columns="x y z"):
    text = ""
    for step, frame in enumerate(frames):
        bounds = "".join(f"0 {side}\n" for side in frame.cell.lengths())
        text += f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(frame)}\n"
        text += f"ITEM: BOX BOUNDS pp pp pp\n{bounds}ITEM: ATOMS id type {columns}\n"
        rows = frame.get_scaled_positions() if "xs" in columns else frame.positions
        text += "".join(f"{n} 1 {x:.9f} {y:.9f} {z:.9f}\n" for n, (x, y, z) in enumerate(rows, 1))
    return text


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("run@300K.lammpstrj", lambda: dump_of(FRAMES).encode()),
        ("dump.graphene", lambda: dump_of(FRAMES, "xs ys zs").encode()),
        ("Tröster.lammpstrj", lambda: dump_of(FRAMES, "xu yu zu").replace("\n", "\r\n").encode()),
        ("run.lammpstrj.gz", lambda: gzip.compress(dump_of(FRAMES).encode())),
        ("run.xyz.gz", None),
        ("run.traj", None),
    ],
)
def test_a_file_gives_what_its_frames_give(name, content, tmp_path):
    if content:
        (tmp_path / name).write_bytes(content())
    else:
        ase.io.write(tmp_path / name, FRAMES)
    assert_same(quiet_spectrum(tmp_path / name), tolerance=1e-5)
    assert quiet_spectrum(str(tmp_path / name), skip=5).frames == 7


@pytest.mark.parametrize("missing", [20, 448 * 20])
def test_a_file_that_is_still_being_written_gives_its_whole_frames(missing, tmp_path):
    text = dump_of([*FRAMES, FRAMES[0]])
    (tmp_path / "run.lammpstrj").write_text(text[:-missing])
    found = quiet_spectrum(tmp_path / "run.lammpstrj")
    assert_same(found)
    assert any("12" in remark for remark in found.warnings)


def test_layers_that_tilt_with_the_slope_give_the_waves_of_the_middle():
    frames = []
    for h in WAVES:
        # The layers are those of MoS₂, and the long waves are taller than they are apart.
        h = h * np.where(SAMPLER.q2 < 3, 4, 0.3)
        slopes = np.array([SAMPLER.surface(h, PLACES, 1j * q) for q in (SAMPLER.q_x, SAMPLER.q_y)])
        layers = [
            atoms_at(PLACES - offset * slopes.T, SAMPLER.surface(h, PLACES) + offset, SIDES)
            for offset in (-0.156, 0, 0.156)
        ]
        frames.append(sum(layers[1:], layers[0]))
    found = quiet_spectrum(frames)
    long_waves = found.modes.where(found.modes.q_per_nm < 5)
    gains = np.where(long_waves.q_per_nm**2 < 3, 4, 0.3) ** 2
    assert found.layers == 3
    # A plain sum over the atoms would be off by 2(qd)²·⅔, which is 80 % at the last of these waves.
    # What is left is of the second order in slopes of 0.3.
    ratios = long_waves.spectrum_nm4 / (gains * plain_spectrum(long_waves))
    assert np.median(ratios) == pytest.approx(1, abs=0.05)


def test_missing_atoms_do_not_leak_long_waves_into_short_ones():
    rng = np.random.default_rng(3)
    tall = WAVES * np.where(SAMPLER.q2 < 3, 4, 1)
    found = quiet_spectrum(frames_with(tall, PLACES[rng.permutation(len(PLACES))[4:]]))
    short = found.modes.where((found.modes.q_per_nm > 6) & (found.modes.q_per_nm < 10))
    # In a plain sum, four vacancies would add 60 % to these waves.
    assert np.mean(short.spectrum_nm4 / plain_spectrum(short)) == pytest.approx(1, abs=0.05)


def test_a_hexagonal_cell_has_the_waves_of_its_own_lattice():
    frame = mx2(size=(9, 9, 1), vacuum=10)
    shares = frame.get_scaled_positions()
    frame.positions[:, 2] += 0.4 * np.cos(2 * np.pi * shares[:, 0])
    found = quiet_spectrum(frame)
    tallest = found.modes.row(np.argmax(found.modes.spectrum_nm4))
    assert found.layers == 3
    assert abs(found.angle_degrees - 90) == pytest.approx(30)
    assert tallest.q_per_nm == pytest.approx(4 * np.pi / (np.sqrt(3) * 9 * 0.318))
    assert tallest.spectrum_nm4 == pytest.approx(found.area_nm2 * 0.02**2)
    assert found.rms_height_nm == pytest.approx(0.04 / np.sqrt(2))


def test_the_errors_allow_for_correlated_frames():
    memory, count = 0.9, 600
    found = fmcrg.spectrum(frames_with(harmonic_waves(count, memory=memory)))
    waves = found.waves.where(found.waves.q_per_nm < 11)
    # The square of an amplitude keeps the square of its memory.
    expected = count * (1 - memory**2) / (1 + memory**2)
    # Each of a dozen shells knows its own count to about 35 %.
    assert np.median(waves.independent_frames) == pytest.approx(expected, rel=0.35)
    pulls = (waves.spectrum_nm4 - KT_OVER_RIGIDITY / waves.q_per_nm**4) / waves.spectrum_nm4_error
    assert 0.4 < np.sqrt(np.mean(pulls**2)) < 1.7
    exact = np.sqrt(KT_OVER_RIGIDITY / AREA * SAMPLER.total(SAMPLER.inverse_q4 * SAMPLER.is_mode))
    assert abs(found.rms_height_nm - exact) < 3 * found.rms_height_nm_error < 0.15 * exact
    spread = waves.resample("spectrum_nm4", 4000).std(axis=0)
    assert spread == pytest.approx(waves.spectrum_nm4_error, rel=0.06)


def test_frames_that_hardly_change_count_as_few():
    found = quiet_spectrum(frames_with(harmonic_waves(40, memory=0.9999)))
    assert "hardly change" in found.warnings[-1]
    assert np.median(found.waves.independent_frames) < 8
    assert quiet_spectrum(FRAMES[:1] * 20).waves.independent_frames.max() == 1


def test_a_flat_start_is_left_out():
    waves = harmonic_waves(100)
    waves[:12] *= np.linspace(0, 0.7, 12)[:, None, None]
    with pytest.warns(UserWarning, match="before number 12 are not in equilibrium"):
        assert fmcrg.spectrum(frames_with(waves), skip=2).frames == 88


def test_the_memory_does_not_grow_with_the_frames_of_a_dump(tmp_path):
    def peak(count):
        (tmp_path / "run.lammpstrj").write_text(dump_of(FRAMES[:1]) * count)
        tracemalloc.start()
        quiet_spectrum(tmp_path / "run.lammpstrj")
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(10)
    # The positions alone of 256 further frames would take 2.7 MB.
    assert peak(512) < peak(256) + 0.5e6


def with_cell(frame, cell):
    frame = frame.copy()
    frame.cell, frame.pbc = cell, True
    return frame


def raised(frame, height):
    frame = frame.copy()
    frame.translate([0, 0, height])
    return frame


FRAME = FRAMES[0]
FROM_MIDDLE = np.hypot(*(FRAME.positions[:, :2] - [20, 15]).T)
NO_SHEETS = {
    "is bulk": [bulk("C", cubic=True) * 3],
    "no cell": [Atoms(FRAME.symbols, FRAME.positions)],
    "only one direction": [nanotube(8, 8, length=4, vacuum=10)],
    "a ribbon, a flake or a tube": [with_cell(FRAME, [55, 30, 40])],
    "a tube": [with_cell(nanotube(8, 8, length=6, vacuum=10), [30, 30, 14.76])],
    "a hole": [FRAME[FROM_MIDDLE > 11]],
    "several sheets": [FRAME + raised(FRAME, 3.35)],
    "several sheets or": [FRAME + raised(FRAMES[1], 15)],
    "frame 1 has atoms up to 0.9. nm off": [
        FRAME,
        FRAME[1:] + Atoms("Ar", [FRAME[0].position + 10]),
    ],
    "from 448 to 447 atoms in frame 1": [FRAME, FRAME[1:], FRAME],
    "blown up": [FRAME, raised(FRAME, np.nan)],
    "not of one state": [FRAME, with_cell(FRAME, [30, 30, 40])],
    "only 2 atoms": [graphene(vacuum=10)],
    "no frames": [],
}


@pytest.mark.parametrize("cause", NO_SHEETS)
def test_what_is_no_single_periodic_sheet_is_refused_with_its_cause(cause):
    with pytest.raises(fmcrg.TrajectoryError, match=cause):
        fmcrg.spectrum(NO_SHEETS[cause])


def test_a_bad_file_or_skip_is_refused_with_its_cause(tmp_path):
    (tmp_path / "notes.txt").write_text("these are no atoms\n")
    (tmp_path / "run.lammpstrj").write_text(dump_of(FRAMES))
    for name, skip, cause in (
        ("missing.lammpstrj", 0, "missing.lammpstrj cannot be read.*No such file"),
        ("notes.txt", 0, "notes.txt cannot be read"),
        ("run.lammpstrj", 12, "no frames after the first 12"),
        ("run.lammpstrj", -1, "`skip` counts frames"),
    ):
        with pytest.raises(ValueError, match=cause):
            fmcrg.spectrum(tmp_path / name, skip)
