"""The long run of coupled chains, against the long run of the exact sampler that format 2 keeps.

Short runs of today's program must agree with each of the two, or that says nothing about it.
"""

import json

import numpy as np
import pytest
from conftest import CHECKOUT
from numpy.polynomial import Polynomial

LARGEST_CUTOFF = 96


def by_membrane(report, name):
    (fit,) = json.loads(report)["exponents"]
    return {(row["young_modulus"], row["cutoff"]): row for row in fit[name]}


COUPLED_REPORT = (CHECKOUT / "docs/reports/validation-exponents.json").read_text()
COUPLED = by_membrane(COUPLED_REPORT, "derivative_averages")
EXACT = by_membrane((CHECKOUT / "tests/data/format-2/report.json").read_text(), "band_averages")


def pulls(row, reference):
    """How many errors each value of a short run lies from that of the long one."""
    assert len(row["values"]) == len(reference["values"])
    variances = np.diag(row["covariance"]) + np.diag(reference["covariance"])
    return (np.array(row["values"]) - reference["values"]) / np.sqrt(variances)


@pytest.mark.parametrize(
    ("run", "name", "long_run"),
    [
        ("derivatives_run", "derivative_averages", COUPLED),
        ("exponents_run", "band_averages", EXACT),
    ],
    ids=["coupled chains", "exact sampler"],
)
def test_a_short_run_agrees_with_the_long_one(request, program, run, name, long_run):
    short_run = by_membrane(program("analyze", request.getfixturevalue(run), "--json"), name)
    common = short_run.keys() & long_run.keys()
    found = np.concatenate([pulls(short_run[key], long_run[key]) for key in common])
    print(f"{len(found)} values, rms {np.sqrt(np.mean(found**2)):.2f}, most {abs(found).max():.2f}")
    # The errors rest on some 30 blocks. Student's t then passes 5 once in 40,000 values.
    assert len(found) >= 8 and abs(found).max() < 5
    # For eight or more independent values, an rms above 2 has a chance below 1 in 10,000.
    assert np.sqrt(np.mean(found**2)) < 2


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
