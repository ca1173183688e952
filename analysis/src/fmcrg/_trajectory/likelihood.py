"""Fitting the stiffness of some waves to their measured G, by maximum likelihood.

The mean of |h_q|² over n independent frames has a gamma distribution. With the ratio x of the
measured G to the fitted one, the *deviance* 2 Σ n (x − 1 − ln x) then takes the place of χ². Unlike
least squares with measured errors, it has no bias toward the waves that are low by chance.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._containers import Floats

MOST_STEPS = 200
MOST_HALVINGS = 40
# The fit ends once a step lowers the deviance by less than this.
TOLERANCE = 1e-8
# The parameters must be of order 1, so that this step suits the derivatives by all of them.
DERIVATIVE_STEP = 1e-6

Ratios = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Optimum:
    parameters: Floats
    deviance: float
    ratios: Floats
    """The measured G of each wave, over the fitted one."""
    influence: Floats
    """How each parameter moves with ln G of each wave. It has a row for each parameter."""


def best_fit(ratios_at: Ratios, counts: Floats, start: Floats) -> Optimum:
    """Find the best parameters by Fisher's scoring, which is Newton's method for a likelihood.

    `ratios_at` gives x for some parameters, and must be positive at the `start`. Each wave is worth
    so many `counts` of independent frames.
    """

    def deviance_of(ratios: Floats) -> float:
        if not (ratios > 0).all():
            return np.inf
        return float(2 * counts @ (ratios - 1 - np.log(ratios)))

    parameters, ratios = start, ratios_at(start)
    for _ in range(MOST_STEPS):
        steps = DERIVATIVE_STEP * np.eye(len(start))
        slopes = np.array([ratios_at(parameters + step) / ratios - 1 for step in steps])
        slopes /= DERIVATIVE_STEP
        influence = -np.linalg.pinv((slopes * counts) @ slopes.T) @ (slopes * counts)

        deviance, step = deviance_of(ratios), influence @ (ratios - 1)
        step /= max(np.abs(step).max(), 1)
        for _ in range(MOST_HALVINGS):
            if deviance_of(ratios_at(parameters + step)) < deviance:
                parameters = parameters + step
                ratios = ratios_at(parameters)
                break
            step /= 2
        if deviance - deviance_of(ratios) < TOLERANCE:
            break
    return Optimum(parameters, deviance_of(ratios), ratios, influence)
