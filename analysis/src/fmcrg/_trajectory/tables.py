"""The tables of a spectrum, from the G of every mode in blocks of frames.

G(q) is the area times ⟨|h_q|²⟩, so a harmonic sheet has G = kT/(κq⁴ + σq²). A *mode* is one pair
±q, and a *shell* is a set of modes with nearly the same |q|. In one frame, |h_q|² scatters by as
much as its mean. So n independent frames give it the relative error 1/√n.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._containers import Floats, Table
from .averages import FEWEST_BLOCKS, inefficiency, variance_of_mean

# The wave numbers within a shell differ by less than this factor.
SHELL_WIDTH = 1.15
# A wave with fewer independent frames is *slow*. Its own scatter then does not tell its error.
FEWEST_INDEPENDENT_FRAMES = 5
# Blocks whose inefficiency is above this are surely correlated, and do not just look so by chance.
CORRELATED_BLOCKS = 4
DISTANCES_PER_OCTAVE = 4


def mode_table(
    numbers: NDArray[np.int_], edges: Floats, means: Floats, blocks: Floats, frames: int
) -> Table:
    """A row for each mode, which has these `numbers` along the two `edges` of the cell."""
    q_x, q_y = 2 * np.pi * np.linalg.inv(edges) @ numbers.T
    q = np.hypot(q_x, q_y)
    _, shell = np.unique(np.log(q / q.min()) // np.log(SHELL_WIDTH), return_inverse=True)
    counts = np.empty(len(q))
    for index in range(shell.max() + 1):
        members = shell == index
        counts[members] = _independent_frames(blocks[:, members] * q[members] ** 4, frames)
    return Table(
        {
            "m_x": numbers[:, 0],
            "m_y": numbers[:, 1],
            "q_x_per_nm": q_x,
            "q_y_per_nm": q_y,
            "q_per_nm": q,
            "spectrum_nm4": means,
            "spectrum_nm4_error": means / np.sqrt(counts),
            "independent_frames": counts,
            "shell": shell,
        }
    )


def _independent_frames(blocks: Floats, frames: int) -> float:
    """How many independent frames each mode of a shell is worth, from their q⁴G in `blocks`."""
    series = blocks.mean(axis=1)
    if len(series) < FEWEST_BLOCKS or np.ptp(series) == 0:
        return 1
    count = min(series.mean() ** 2 / (blocks.shape[1] * variance_of_mean(series)), frames)
    # A wave that hardly changes has little scatter too, and only its correlation gives it away.
    if (factor := inefficiency(series)) > CORRELATED_BLOCKS:
        count = min(count, len(series) / factor)
    return float(max(count, 1))


def shell_means(modes: Table, values: Floats) -> Floats:
    """The mean of some `values` of the `modes` within each shell."""
    return np.bincount(modes.shell, values) / np.bincount(modes.shell)


def shell_spectrum(modes: Table, spectrum: Floats) -> Floats:
    """G of each shell. We average q⁴G, which hardly varies within one."""
    q = modes.q_per_nm
    return shell_means(modes, q**4 * spectrum) / shell_means(modes, q) ** 4


def wave_table(modes: Table, blocks: Floats) -> Table:
    q, counts = shell_means(modes, modes.q_per_nm), np.bincount(modes.shell)
    frames = shell_means(modes, modes.independent_frames)
    spectrum = shell_spectrum(modes, modes.spectrum_nm4)
    errors = spectrum / np.sqrt(counts * frames)
    series = np.array([shell_spectrum(modes, block) for block in blocks])
    return Table(
        {"q_per_nm": q}
        | _curve("spectrum_nm4", spectrum, errors, series)
        | _curve("normal_spectrum_nm2", q**2 * spectrum, q**2 * errors, series)
        | {"modes": counts, "independent_frames": frames}
    )


def correlation_table(modes: Table, blocks: Floats, edges: Floats, shortest_nm: float) -> Table:
    """The correlations in real space, up to half the shorter edge. They have only these `modes`.

    Since the slopes are small, ⟨n(r)·n(0)⟩ = 1 − ⟨|∇h|²⟩ + ⟨∇h(r)·∇h(0)⟩.
    """
    sides = np.linalg.norm(edges, axis=1)
    steps = np.arange(DISTANCES_PER_OCTAVE * np.log2(sides.min() / 2 / shortest_nm))
    distances = np.append(0, sides.min() / 2 * 2 ** (-steps[::-1] / DISTANCES_PER_OCTAVE))
    along_x, along_y = (
        np.cos(2 * np.pi * np.outer(distances / side, numbers))
        for side, numbers in zip(sides, (modes.m_x, modes.m_y), strict=True)
    )
    # Each mode stands for two waves, and each of those has the mean square G/A.
    cosines, share = (along_x + along_y) / 2, 2 / np.linalg.det(edges)

    columns: dict[str, NDArray[Any]] = {"distance_nm": distances}
    for name, constant, weights in (
        ("correlation_nm2", 0, share * cosines),
        ("normal_correlation", 1, share * modes.q_per_nm**2 * (cosines - 1)),
    ):
        errors = np.array([error_of_sum(row, modes, blocks) for row in weights])
        columns |= _curve(name, constant + weights @ modes.spectrum_nm4, errors, blocks @ weights.T)
    return Table(columns)


def error_of_sum(weights: Floats, modes: Table, blocks: Floats) -> float:
    """The error of Σ weight × G over the `modes`."""
    measured = float(np.sqrt(variance_of_mean(blocks @ weights)))
    return max(measured, error_of_slow_waves(weights, modes))


def error_of_slow_waves(weights: Floats, modes: Table) -> float:
    """What the slow modes alone add to that error."""
    is_slow = modes.independent_frames < FEWEST_INDEPENDENT_FRAMES
    return float(np.linalg.norm((weights * modes.spectrum_nm4_error)[is_slow]))


def _curve(name: str, values: Floats, errors: Floats, series: Floats) -> dict[str, Floats]:
    """The columns of a curve. Its noise has these `errors`, correlated as the `series` is."""
    deviations = (series - series.mean(axis=0)).T
    lengths = np.linalg.norm(deviations, axis=1, keepdims=True)
    directions = np.divide(deviations, lengths, out=np.ones_like(deviations), where=lengths > 0)
    noise = errors[:, None] * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    return {name: values, f"{name}_error": errors, f"{name}_noise": noise}
