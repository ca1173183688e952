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
MOST_HALVINGS = 20
# The fit ends once no step lowers the deviance by this much.
TOLERANCE = 1e-8
# The parameters must be of order 1, so that this step suits the derivatives by all of them.
DERIVATIVE_STEP = 1e-6

Ratios = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Optimum:
    parameters: Floats
    deviance: float
    """This includes the squares of the parameters over their prior widths."""
    ratios: Floats
    """The measured G of each wave, over the fitted one."""
    influence: Floats
    """How each parameter moves with ln G of each wave. It has a row for each parameter."""
    of_priors: Floats
    """How each moves if the centre of a prior is off by its width, with a column for each prior."""
    log_evidence: float
    """The logarithm of the likelihood, integrated over the parameters with their priors."""


def best_fit(ratios_at: Ratios, counts: Floats, start: Floats, widths: Floats) -> Optimum:
    """Find the best parameters by Fisher's scoring, which is Newton's method for a likelihood.

    `ratios_at` gives x for some parameters, and must be positive at the `start`. Each wave is worth
    so many `counts` of independent frames. Each parameter has a Gaussian prior about 0, whose width
    is among the `widths` and may be infinite.
    """

    def deviance_at(parameters: Floats) -> float:
        ratios = ratios_at(parameters)
        if not (ratios > 0).all():
            return np.inf
        of_priors = np.sum((parameters / widths) ** 2)
        return float(2 * counts @ (ratios - 1 - np.log(ratios)) + of_priors)

    parameters, deviance = start, deviance_at(start)
    for _ in range(MOST_STEPS):
        ratios, steps = ratios_at(parameters), DERIVATIVE_STEP * np.eye(len(start))
        slopes = np.array([ratios_at(parameters + step) / ratios - 1 for step in steps])
        slopes /= DERIVATIVE_STEP
        covariance = np.linalg.inv((slopes * counts) @ slopes.T + np.diag(widths**-2))
        influence = -covariance @ (slopes * counts)

        step = influence @ (ratios - 1) - covariance @ (parameters / widths**2)
        step /= max(np.abs(step).max(), 1)
        halved = (parameters + step / 2**count for count in range(MOST_HALVINGS))
        better = next((own for own in halved if deviance_at(own) < deviance - TOLERANCE), None)
        if better is None:
            break
        parameters, deviance = better, deviance_at(better)

    volume = np.linalg.slogdet(covariance)[1] / 2 - np.log(widths[np.isfinite(widths)]).sum()
    ratios = ratios_at(parameters)
    return Optimum(
        parameters, deviance, ratios, influence, covariance / widths, volume - deviance / 2
    )
