"""The long run of coupled chains, against the long run of the exact sampler that format 2 keeps."""

import json

import numpy as np
import pytest
from conftest import CHECKOUT
from numpy.polynomial import Polynomial

LARGEST_CUTOFF = 96


def by_membrane(path, name):
    (fit,) = json.loads((CHECKOUT / path).read_text())["exponents"]
    return {(row["young_modulus"], row["cutoff"]): row for row in fit[name]}


COUPLED = by_membrane("docs/reports/validation-exponents.json", "derivative_averages")
EXACT = by_membrane("tests/data/format-2/report.json", "band_averages")


def integral_weights(points):
    """Of the polynomial through them, from the first to the last."""
    integrals = (
        Polynomial.fit(points, unit, len(points) - 1).integ() for unit in np.eye(len(points))
    )
    return [integral(points[-1]) - integral(points[0]) for integral in integrals]


def bias_terms(modulus, neighbours, observable, band):
    """(row, part, weight) of the coupled chains' mean slope in ln l, less the exact sampler's.

    The slope at this K is the cubic through its values and derivatives at the two neighbours.
    """
    cutoffs = [c for c in (16, 24, 32, 48, 64, 96) if len(COUPLED[3.9, c]["values"]) > 4 * band]
    span, width = np.log(LARGEST_CUTOFF / cutoffs[0]), np.log(neighbours[1] / neighbours[0])
    share = np.log(modulus / neighbours[0]) / width
    ends = {cutoffs[0]: -1 / span, LARGEST_CUTOFF: 1 / span}
    for neighbour, near, sign in zip(neighbours, (1 - share, share), (1, -1), strict=True):
        for cutoff, weight in zip(cutoffs, integral_weights(np.log(cutoffs)), strict=True):
            yield (
                COUPLED[neighbour, cutoff],
                observable / 4,
                near**2 * (3 - 2 * near) * weight / span,
            )
        for cutoff, weight in ends.items():
            slope = sign * width * near**2 * (1 - near)
            yield COUPLED[neighbour, cutoff], (2 + observable) / 4, slope * weight
    for cutoff, weight in ends.items():
        yield EXACT[modulus, cutoff], observable / 2, -weight


@pytest.mark.parametrize(("observable", "lever"), [(0, -1), (1, 2)], ids=["G", "K(M)"])
def test_the_integrated_derivatives_are_the_differences_of_the_exact_sampler(observable, lever):
    couplings = {6.2: (3.9, 9.4), 18.7: (9.4, 23.4)}
    cases = [(*coupling, band) for coupling in couplings.items() for band in range(1, 5)]
    sums = {}
    for modulus, neighbours, band in cases:
        for row, part, weight in bias_terms(modulus, neighbours, observable, band):
            _, weights = sums.setdefault(id(row), (row, np.zeros(len(row["values"]))))
            weights[int(part * len(weights)) + band] += weight / lever / len(cases)
    bias = sum(weights @ row["values"] for row, weights in sums.values())
    error = sum(weights @ row["covariance"] @ weights for row, weights in sums.values()) ** 0.5
    print(f"bias of the effective η: {bias:+.5f} ± {error:.5f}")
    assert abs(bias) < min(4 * error, 0.001) and error < 0.0005
