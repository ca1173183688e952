"""Other people's exponents. docs/physics.md and docs/validation.md have the references."""

from typing import NamedTuple

SCSA = "SCSA, Le Doussal and Radzihovsky (1992)"
# η of the flat phase with one height component.
ETAS = {
    "functional RG, Hasselmann and Braghin (2011)": 0.85,
    "momentum shells, Tröster (2015)": 0.822,
    "finite-size scaling, Tröster (2015)": 0.7935,
    "second-order SCSA, Gazit (2009)": 0.789,
}


class Source(NamedTuple):
    """A publication of y_t = 1/ν in the long-range Landau-Ginzburg model."""

    label: str
    marker: str
    values: dict[int, list[tuple[float, float, float]]]
    """For each dimension, a list of σ, y_t and the error of y_t."""


# All are as Z. Zheng gives them in github.com/Canonical111/LRI_public, commit 450fe1f (CC BY 4.0).
# Those of other authors are second-hand.
SOURCES = [
    Source(
        "Zheng, numerical RG",
        "+",
        {
            1: [
                (0.6, 0.51702, 0.00071),
                (0.65, 0.51610, 0.00035),
                (0.7, 0.50889, 0.00011),
                (0.75, 0.49433, 0.00005),
                (0.8, 0.47039, 0.00003),
                (0.85, 0.43374, 0.00003),
                (0.9, 0.37789, 0.00003),
                (0.95, 0.28658, 0.00003),
            ]
        },
    ),
    Source(
        "Zheng, Monte Carlo",
        "s",
        {
            1: [(0.875, 0.4100, 0.0015), (0.9, 0.3801, 0.0022)],
            2: [(1.2, 1.0369, 0.0022)],
            3: [(1.6, 1.5269, 0.0023)],
        },
    ),
    Source(
        "Angelini et al. (2014)",
        "D",
        {
            1: [(0.654533, 0.506, 0.014), (0.875, 0.4124, 0.0013)],
            2: [(1.2, 1.024, 0.034), (1.30906, 1.014, 0.033), (1.6, 0.996, 0.033)],
        },
    ),
    Source(
        "Luijten (1997)",
        "v",
        {
            2: [(1.2, 1.02, 0.03), (1.4, 1.04, 0.03), (1.6, 1.03, 0.02)],
            3: [(1.6, 1.523, 0.016), (1.8, 1.54, 0.04)],
        },
    ),
]
