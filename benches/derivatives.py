"""Coupled chains beside independent runs, in time for an error in an effective exponent."""

import math

import numpy as np
from numpy.typing import NDArray

import fmcrg
from harness import CORES, Folder, table

# At size = 10 × cutoff, this is u = 0.25.
YOUNG_MODULUS = 3.9
BANDS = 5
# These give the sweeps for each cutoff.
COUPLED = {32: 2000, 64: 900, 128: 480}
INDEPENDENT = {23: 12_000, 27: 12_000, 38: 8000, 45: 8000, 54: 6000, 76: 4000}
INDEPENDENT |= {91: 4000, 108: 2500, 152: 1500, 181: 1500}
# The two independent cutoffs differ by these factors: that of neighbours in a study, and an octave.
RATIOS = (2**0.5, 2.0)


def _study(is_begun: bool) -> str:
    return "\n".join(
        table(
            "membrane",
            size=10 * cutoff,
            cutoff=cutoff,
            young_modulus=YOUNG_MODULUS,
            cutoff_shape="soft",
            derivatives=cutoff in COUPLED,
            sweeps=sweeps if is_begun else 1,
        )
        for cutoff, sweeps in (COUPLED | INDEPENDENT).items()
    )


def _costs() -> dict[int, NDArray[np.float64]]:
    """For each cutoff, the variance times the CPU seconds after the warm-up.

    Each array has that of G in each band, and then that of K(M) in each band.
    """
    folder, seconds = Folder(), []
    for is_begun in (False, True):
        folder.run(_study(is_begun), threads=CORES)
        tasks = fmcrg.load(folder.path).tasks.values()
        seconds.append({task.cutoff: task.cpu_seconds for task in tasks})
    (fit,) = folder.json("analyze", ".")["exponents"]
    # A coupled task's derivatives replace the averages of its exact chain.
    covariances = {
        averages["cutoff"]: averages["covariance"]
        for averages in fit["band_averages"] + fit["derivative_averages"]
    }
    return {
        cutoff: np.diag(covariance)[: 2 * BANDS] * (seconds[1][cutoff] - seconds[0][cutoff])
        for cutoff, covariance in covariances.items()
    }


def merit() -> None:
    """1/(variance × time) of a derivative, over that of the best difference of two runs."""
    costs = _costs()
    for cutoff in COUPLED:
        for ratio in RATIOS:
            smaller, larger = round(cutoff / ratio**0.5), round(cutoff * ratio**0.5)
            span = math.log(larger / smaller)
            difference = (costs[smaller] ** 0.5 + costs[larger] ** 0.5) / span
            gains = (difference**2 / costs[cutoff]).reshape(2, BANDS)
            green, screening = np.exp(np.log(gains).mean(axis=1))
            print(
                f"cutoff {cutoff} against {smaller} and {larger}:",
                f"{green:.1f} times the merit for G, {screening:.1f} for K(M)",
            )
        errors = costs[cutoff][[2, 4]] ** 0.5
        print(
            f"  after 1 s, ∂ ln G/∂ ln l has ±{errors[0]:.4f} and ±{errors[1]:.4f} in bands 3 and 5"
        )
