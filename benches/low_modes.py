"""The time to a given error in G, beside an earlier build."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import fmcrg
from harness import CORES, PROGRAM, Folder, study

BANDS = [(1, 2), (4, 5), (8, 13), (16, 26), (29, 64)]
# For each cutoff: how often the builds take turns, and the sweeps of each walker in a turn.
TURNS = {24: (6, 3000), 64: (3, 1500), 128: (2, 750)}


def _variances_and_seconds(
    program: Path, cutoff: int, seed: int
) -> tuple[NDArray[np.float64], float]:
    """A walker's mean relative variance of the modes in each band, and its time."""
    keys = {"size": 10 * cutoff, "cutoff": cutoff, "young_modulus": 9.8, "update": "hmc"}
    folder = Folder(program)
    folder.run(
        study("membrane", seed, sweeps=TURNS[cutoff][1], walkers=CORES, **keys), threads=CORES
    )
    tasks = list(fmcrg.load(folder.path).tasks.values())
    squares = (tasks[0].green_modes ** 2).sum(axis=1)
    variances = np.mean([(task.q4_green_error / task.q4_green) ** 2 for task in tasks], axis=0)
    bands = [variances[(low <= squares) & (squares <= high)].mean() for low, high in BANDS]
    return np.array(bands), float(np.mean([task.cpu_seconds for task in tasks]))


def merit(earlier: Path | None) -> None:
    """1/(variance × CPU seconds) over the earlier build's, warm-up included."""
    if not earlier:
        print("skipped: it takes an earlier build")
        return
    for cutoff, (turns, _) in TURNS.items():
        found = [
            [_variances_and_seconds(program, cutoff, seed) for program in (earlier, PROGRAM)]
            for seed in range(turns)
        ]
        variances = [np.sum([turn[build][0] for turn in found], axis=0) for build in (0, 1)]
        seconds = [sum(turn[build][1] for turn in found) for build in (0, 1)]
        speed = seconds[0] / seconds[1]
        gains = " ".join(f"{gain:.1f}" for gain in speed * variances[0] / variances[1])
        print(
            f"cutoff {cutoff}: {speed:.2f} times the speed; merit by band of |m|² {gains}",
            flush=True,
        )
