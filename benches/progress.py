"""How well the progress display foretells the end of a job."""

import contextlib
import os
import pty
import re
import subprocess
import time
from typing import NamedTuple

import numpy as np

from harness import CHECKOUT, PROGRAM, Folder, study, table

UNITS = {"s": 1, "min": 60, "h": 3600}
# In the last seconds, a tick of the display is a large share of what is left.
LAST_SECONDS = 4


class Forecast(NamedTuple):
    """What one progress bar said."""

    elapsed_seconds: float
    percentage: float
    seconds_left: float
    is_lower_bound: bool


def forecasts(folder: Folder, text: str) -> list[Forecast]:
    """Run an input on a terminal, and collect the bars that it draws."""
    (folder.path / "study.toml").write_text(text)
    screen, terminal = pty.openpty()
    command = [str(PROGRAM), "run", "study.toml", "-o", ".", "--threads", "2"]
    start, seen = time.monotonic(), []
    with subprocess.Popen(command, cwd=folder.path, stdout=subprocess.DEVNULL, stderr=terminal):
        os.close(terminal)
        # Linux ends a terminal with an error.
        with contextlib.suppress(OSError):
            while drawn := os.read(screen, 4096).decode(errors="replace"):
                if bar := re.search(r"(\d+) %, .* (about|at least) ([\d.]+) (\w+) left", drawn):
                    left = float(bar[3]) * UNITS[bar[4]]
                    elapsed = time.monotonic() - start
                    seen.append(Forecast(elapsed, float(bar[1]), left, bar[2] == "at least"))
    os.close(screen)
    return seen


def time_left() -> None:
    """The time shown over the time that was really left, from the first forecast on."""
    shell = {"size": 120, "cutoff": 12, "inner_cutoff": 5, "young_modulus": [6, 10, 14]}
    large = {"size": 640, "cutoff": 64, "young_modulus": [3, 5, 7]}
    small = {"size": 240, "cutoff": 24, "young_modulus": [4, 9]}
    coupled = {"cutoff_shape": "soft", "derivatives": True}
    studies = {
        "quickstart": (CHECKOUT / "inputs/quickstart.toml").read_text(),
        "three long tasks": study("membrane", 1, sweeps=3000, **large),
        "target_error": study("shell", 1, sweeps=500, target_error=0.004, **shell),
        "unlike tasks": study("membrane", 1, sweeps=600, components=[1, 16], **small)
        + f"\n{table('shell', sweeps=4000, **shell)}\n"
        + table("membrane", sweeps=600, **small, **coupled),
        "resumed": study("shell", 1, sweeps=20_000, **shell),
    }
    for name, text in studies.items():
        folder = Folder()
        if name == "resumed":
            folder.run(text, "--walltime", "20s", threads=2)
            print(f"status before resuming: {100 * folder.json('status', '.')['progress']:.0f} %")
        times, percentages, shown, is_bound = np.array(forecasts(folder, text)).T
        left = times[-1] - times
        print(f"{name}: {times[-1]:.0f} s; from {times[0]:.1f} s and {percentages[0]:.0f} % on")
        for word, rows in (("about", is_bound == 0), ("at least", is_bound == 1)):
            if (counted := rows & (left > LAST_SECONDS)).any():
                ratios = shown[counted] / left[counted]
                print(
                    f'  "{word}": {ratios.min():.2f} to {ratios.max():.2f} times the truth,',
                    f"within 30 % for {100 * np.mean(abs(ratios - 1) <= 0.3):.0f} % of the time",
                    flush=True,
                )
