"""How well the progress display foretells the end of a job."""

import contextlib
import os
import pty
import re
import subprocess
import time

import numpy as np

from harness import CHECKOUT, PROGRAM, Folder, study

UNITS = {"s": 1, "min": 60, "h": 3600}
# In the last seconds, a tick of the display is a large share of what is left.
LAST_SECONDS = 4


def forecasts(folder: Folder, text: str) -> list[tuple[float, float, float]]:
    """The time, the percentage and the seconds left of each bar that a run draws on a terminal."""
    (folder.path / "study.toml").write_text(text)
    screen, terminal = pty.openpty()
    command = [str(PROGRAM), "run", "study.toml", "-o", ".", "--threads", "2"]
    start, seen = time.monotonic(), []
    with subprocess.Popen(command, cwd=folder.path, stdout=subprocess.DEVNULL, stderr=terminal):
        os.close(terminal)
        # Linux ends a terminal with an error.
        with contextlib.suppress(OSError):
            while drawn := os.read(screen, 4096).decode(errors="replace"):
                if bar := re.search(r"(\d+) %, .* about ([\d.]+) (\w+) left", drawn):
                    left = float(bar[2]) * UNITS[bar[3]]
                    seen.append((time.monotonic() - start, float(bar[1]), left))
    os.close(screen)
    return seen


def time_left() -> None:
    """The time shown over the time that was really left, from the first forecast on."""
    shell = {"size": 120, "cutoff": 12, "inner_cutoff": 5, "young_modulus": [6, 10, 14]}
    large = {"size": 640, "cutoff": 64, "young_modulus": [3, 5, 7]}
    studies = {
        "quickstart": (CHECKOUT / "inputs/quickstart.toml").read_text(),
        "three long tasks": study("membrane", 1, sweeps=3000, **large),
        "target_error": study("shell", 1, sweeps=500, target_error=0.004, **shell),
        "resumed": study("shell", 1, sweeps=20_000, **shell),
    }
    for name, text in studies.items():
        folder = Folder()
        if name == "resumed":
            folder.run(text, "--walltime", "20s", threads=2)
            print(f"status before resuming: {100 * folder.json('status', '.')['progress']:.0f} %")
        times, percentages, shown = np.array(forecasts(folder, text)).T
        left = times[-1] - times
        ratios = shown[left > LAST_SECONDS] / left[left > LAST_SECONDS]
        print(
            f"{name}: {times[-1]:.0f} s; from {times[0]:.1f} s and {percentages[0]:.0f} % on,",
            f"{ratios.min():.2f} to {ratios.max():.2f} times the truth,",
            f"within 30 % for {100 * np.mean(abs(ratios - 1) <= 0.3):.0f} % of the time",
            flush=True,
        )
