"""Coupled chains beside independent runs, in time for an error in an effective exponent."""

import math

import numpy as np
from numpy.typing import NDArray

import fmcrg
from harness import CORES, Folder, table

# At size = 10 × cutoff, this is u = 0.25.
YOUNG_MODULUS = 3.9
BANDS = 5
# The sweeps of each cutoff. The independent ones lie a factor √2 to either side of a coupled one.
COUPLED = {32: 2000, 64: 900, 128: 480}
INDEPENDENT = {23: 20_000, 45: 8000, 91: 4000, 181: 1500}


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
    """By cutoff: variance × CPU seconds, of G in each band and then of K(M), without warm-up."""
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
    costs, others = _costs(), list(INDEPENDENT)
    for cutoff, smaller, larger in zip(COUPLED, others[:-1], others[1:], strict=True):
        difference = (costs[smaller] ** 0.5 + costs[larger] ** 0.5) / math.log(larger / smaller)
        gains = (difference**2 / costs[cutoff]).reshape(2, BANDS)
        for name, by_band in zip(("G", "K(M)"), gains, strict=True):
            mean = np.exp(np.log(by_band).mean())
            listed = " ".join(f"{gain:.0f}" for gain in by_band)
            print(f"cutoff {cutoff}, {name}: {mean:.0f} times the merit; by band {listed}")
        errors = costs[cutoff][[2, 4]] ** 0.5
        print(
            f"  after 1 s, ∂ ln G/∂ ln l has ±{errors[0]:.4f} and ±{errors[1]:.4f} in bands 3 and 5"
        )
