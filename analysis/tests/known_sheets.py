"""Frames of a sheet whose constants are known, from a sampler that shares no code with the program.

It is plain hybrid Monte Carlo for the energy of docs/method.md, in nm and eV. Many replicas run
side by side, and each gives some frames.
"""

from dataclasses import dataclass

import numpy as np
from ase import Atoms
from scipy.fft import irfft2, next_fast_len, rfft2

BOLTZMANN, EV_PER_SQUARE_NM = 8.617333262e-5, 0.1602176634
REPLICAS, WARMUP, LEAPFROG_STEPS = 20, 40, 8


@dataclass(frozen=True)
class KnownSheet:
    rigidity: float
    temperature: float
    young_modulus: float = 300
    poisson_ratio: float = 0.2
    sides: tuple[float, float] = (6, 6)
    lattice_constant: float = 0.25
    tension: float = 0
    strain: tuple[float, float] | None = None

    @property
    def constants(self):
        """The keywords of `fit_sheet`."""
        return {
            "temperature": f"{self.temperature} K",
            "young_modulus": f"{self.young_modulus} N/m",
            "poisson_ratio": self.poisson_ratio,
            "lattice_constant": f"{self.lattice_constant} nm",
        }


NEARLY_HARMONIC = KnownSheet(rigidity=2, temperature=100)
# The Ginzburg length is a quarter of the side, and ripples triple the rigidity of the longest wave.
STRONGLY_ANHARMONIC = KnownSheet(rigidity=0.7, temperature=900)


class Sampler:
    def __init__(self, sheet):
        self.sheet, self.area = sheet, np.prod(sheet.sides)
        reaches = [int(side / sheet.lattice_constant / 2 + 1e-9) for side in sheet.sides]
        # On this grid, products of four waves have no aliases.
        self.shape = [next_fast_len(4 * reach + 1) for reach in reaches]
        count_x, count_y = self.shape
        self.m_x = np.fft.fftfreq(count_x, 1 / count_x).round().astype(int)[:, None]
        self.m_y = np.arange(count_y // 2 + 1)[None, :]
        self.q_x = 2 * np.pi * self.m_x / sheet.sides[0]
        self.q_y = 2 * np.pi * self.m_y / sheet.sides[1]
        self.q2 = self.q_x**2 + self.q_y**2
        self.is_mode = (abs(self.m_x) <= reaches[0]) & (self.m_y <= reaches[1]) & (self.q2 > 0)
        self.inverse_q4 = np.divide(1, self.q2**2, out=np.zeros_like(self.q2), where=self.q2 > 0)
        # A column with m_y > 0 also stands for −m.
        self.images = np.where(self.m_y > 0, 2, 1)
        self.kt = BOLTZMANN * sheet.temperature

    def total(self, terms):
        return (self.images * terms).sum(axis=(-2, -1))

    def real(self, amplitudes):
        return irfft2(amplitudes, self.shape, norm="forward")

    def stress_and_strain(self, h):
        """Those of the uniform strain of a fixed box, as xx, yy and xy. The stress is in eV/nm²."""
        sheet, power = self.sheet, abs(h) ** 2
        xx = sheet.strain[0] + self.total(self.q_x**2 * power) / 2
        yy = sheet.strain[1] + self.total(self.q_y**2 * power) / 2
        xy = self.total(self.q_x * self.q_y * power) / 2
        nu = sheet.poisson_ratio
        modulus = sheet.young_modulus / EV_PER_SQUARE_NM / (1 - nu**2)
        return modulus * np.array([xx + nu * yy, yy + nu * xx, (1 - nu) * xy]), (xx, yy, xy)

    def energy_and_gradient(self, h):
        """Both are over kT. The source of the in-plane stress is the Gaussian curvature."""
        sheet, modulus = self.sheet, self.sheet.young_modulus / EV_PER_SQUARE_NM
        factors = (self.q_x**2, self.q_y**2, self.q_x * self.q_y)
        xx, yy, xy = (self.real(-factor * h) for factor in factors)
        curvature = rfft2(xx * yy - xy**2, norm="forward")
        airy = modulus * self.inverse_q4 * curvature
        field = self.real(airy)
        of_xx, of_yy, of_xy = (rfft2(field * own, norm="forward") for own in (yy, xx, -2 * xy))
        stretching = -(factors[0] * of_xx + factors[1] * of_yy + factors[2] * of_xy)

        stiffness = sheet.rigidity * self.q2**2 + sheet.tension / EV_PER_SQUARE_NM * self.q2
        energy = self.total(stiffness * abs(h) ** 2 + (airy * curvature.conj()).real) / 2
        if sheet.strain is not None:
            stress, strain = self.stress_and_strain(h)
            for own, part, factor, count in zip(stress, strain, factors, (1, 1, 2), strict=True):
                energy = energy + count * own * part / 2
                stiffness = stiffness + count * own[:, None, None] * factor
        gradient = (stiffness * h + stretching) * self.is_mode
        return self.area / self.kt * energy, self.area / self.kt * gradient

    def sample(self, count, rng):
        """So many nearly independent sets of amplitudes h_q."""
        sheet = self.sheet
        modulus = sheet.young_modulus / EV_PER_SQUARE_NM
        # Any mass gives the right distribution. This one moves all waves about equally fast.
        pull = sheet.tension / EV_PER_SQUARE_NM + modulus * np.abs(sheet.strain or 0).max()
        pull += 0.1 * modulus * self.kt / sheet.rigidity
        mass = self.area / self.kt * (sheet.rigidity * self.q2**2 + pull * self.q2 + ~self.is_mode)

        def noise():
            white = rng.standard_normal((REPLICAS, *self.shape))
            return rfft2(white, norm="ortho") * self.is_mode

        h, kept = noise() / np.sqrt(mass) / 2, []
        energy, gradient = self.energy_and_gradient(h)
        for sweep in range(WARMUP + 2 * -(-count // REPLICAS)):
            step = rng.uniform(0.15, 0.3) * (0.5 if sweep < WARMUP // 4 else 1)
            p, new_h, new_gradient = noise() * np.sqrt(mass), h, gradient
            before = energy + self.total(abs(p) ** 2 / mass) / 2
            for _ in range(LEAPFROG_STEPS):
                p = p - step / 2 * new_gradient
                new_h = new_h + step * p / mass
                new_energy, new_gradient = self.energy_and_gradient(new_h)
                p = p - step / 2 * new_gradient
            after = new_energy + self.total(abs(p) ** 2 / mass) / 2
            accepts = rng.exponential(size=REPLICAS) > after - before
            h[accepts], gradient[accepts] = new_h[accepts], new_gradient[accepts]
            energy[accepts] = new_energy[accepts]
            if sweep >= WARMUP and sweep % 2:
                kept.append(h.copy())
        # The frames of one replica follow each other, as those of a trajectory do.
        return np.stack(kept, axis=1).reshape(-1, *h.shape[1:])[:count]

    def surface(self, h, places, derivative=1):
        """The height at some `places` in nm, after each amplitude is multiplied by `derivative`."""
        along_x = np.exp(1j * places[:, :1] * self.q_x.T)
        along_y = np.exp(1j * places[:, 1:] * self.q_y)
        return ((along_x @ (self.images * derivative * h)) * along_y).sum(axis=1).real


def honeycomb(sides, lattice_constant):
    """The places of the atoms in nm, strained a little so that whole cells fill these `sides`."""
    counts = np.round(np.array(sides) / [lattice_constant, lattice_constant * 3**0.5]).astype(int)
    cells = np.indices(counts).reshape(2, -1).T
    basis = np.array([[0, 0], [0.5, 1 / 6], [0.5, 0.5], [0, 2 / 3]])
    return (cells[:, None] + basis).reshape(-1, 2) / counts * sides


def atoms_at(places, heights, sides):
    positions = np.column_stack([places, heights + 2])
    return Atoms(f"C{len(places)}", 10 * positions, cell=10 * np.array([*sides, 4]), pbc=True)


def frames_of(sheet, count, seed, softening=0):
    """Frames of a honeycomb on that sheet, and its mean stress along x and y in N/m.

    With a `softening` s, the short waves are as tall as if their stiffness had the factor
    exp(−s (qa)²). The cell breathes unless the sheet has a strain.
    """
    rng, sampler = np.random.default_rng(seed), Sampler(sheet)
    amplitudes = sampler.sample(count, rng)
    places = honeycomb(sheet.sides, sheet.lattice_constant)
    factor = np.exp(softening * sampler.q2 * sheet.lattice_constant**2 / 2)
    frames = [atoms_at(places, sampler.surface(h, places, factor), sheet.sides) for h in amplitudes]
    if sheet.strain is not None:
        return frames, EV_PER_SQUARE_NM * sampler.stress_and_strain(amplitudes)[0][:2].mean(axis=1)
    for frame in frames:
        stretch = np.append(1 + 1e-4 * rng.standard_normal(2), 1)
        frame.set_cell(frame.cell.lengths() * stretch, scale_atoms=True)
    return frames, np.full(2, sheet.tension)
