"""Running the release binary in a scratch folder, and measuring it from outside."""

import json
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

import fmcrg

CHECKOUT = Path(__file__).resolve().parents[1]
PROGRAM = CHECKOUT / "target/release/fmcrg"
WORK_LEFT = 75
CORES = len(os.sched_getaffinity(0))


@dataclass(frozen=True)
class Usage:
    wall_seconds: float
    cpu_seconds: float
    peak_megabytes: float


def measure(command: Sequence[str | Path], folder: Path) -> Usage:
    start, peak = time.perf_counter(), 0.0
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=log)
    # The peak that wait4 reports would include this interpreter's, from before the exec.
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
        peak = int(found[1]) * 1024 / 1e6 if found else peak
        time.sleep(0.02)
    process.returncode = os.waitstatus_to_exitcode(ended[1])
    if process.returncode not in (0, WORK_LEFT):
        raise RuntimeError(f"{command} failed:\n{(folder / 'log').read_text()}")
    return Usage(time.perf_counter() - start, ended[2].ru_utime + ended[2].ru_stime, peak)


def cargo(verb: str, *words: str) -> list[float]:
    """The numbers that a benchmark in Rust prints."""
    command = ["cargo", verb, "--quiet", "--locked", *os.environ.get("CARGO_FLAGS", "").split()]
    return [
        float(word) for word in subprocess.check_output([*command, *words], cwd=CHECKOUT).split()
    ]


def mpirun(ranks: int) -> list[str]:
    return ["mpirun", "--oversubscribe", "-n", str(ranks)]


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)


def table(kind: str, **keys: object) -> str:
    return "\n".join([f"[[{kind}]]", *(f"{key} = {_toml(item)}" for key, item in keys.items())])


def study(kind: str, seed: int = 1, **keys: object) -> str:
    return f"seed = {seed}\n{table(kind, **keys)}"


class Folder:
    """A run's folder, which is deleted with this object."""

    def __init__(self) -> None:
        self._directory = tempfile.TemporaryDirectory()
        self.path = Path(self._directory.name)

    def run(self, text: str, *options: str, under: Sequence[str] = (), threads: int = 1) -> Usage:
        (self.path / "study.toml").write_text(text)
        # A benchmark is of the CPU unless it says otherwise.
        device = [] if "--device" in options else ["--device", "cpu"]
        words = ["run", "study.toml", "-o", ".", "--threads", str(threads), *device, *options]
        return measure([*under, PROGRAM, *words], self.path)

    def json(self, *words: str) -> Any:
        return json.loads(subprocess.check_output([PROGRAM, *words, "--json"], cwd=self.path))

    def task(self) -> fmcrg.Group:
        (only,) = fmcrg.load(self.path).tasks.values()
        return only


def steady_sweep(
    sweeps: int, under: Sequence[str] = (), /, **keys: object
) -> tuple[float, fmcrg.Group, Usage]:
    """The CPU seconds of a free membrane's sweep after warm-up, with its task and usage."""
    folder = Folder()
    folder.run(study("membrane", 1, sweeps=1, **keys), under=under)
    warmup_seconds = folder.task().cpu_seconds
    usage = folder.run(study("membrane", 1, sweeps=1 + sweeps, **keys), under=under)
    task = folder.task()
    return (task.cpu_seconds - warmup_seconds) / sweeps, task, usage


def mode_count(cutoff: int) -> int:
    return 2 * cutoff * (cutoff + 1)


def print_spreads(title: str, names: Sequence[str], found: list[Any]) -> None:
    """Of some estimates that were `found` with several seeds, beside their errors."""
    for name in names:
        values = [one[name]["value"] for one in found]
        errors = [one[name].get("statistical_error", one[name]["error"]) for one in found]
        ratio = stdev(values) / fmean(error**2 for error in errors) ** 0.5
        print(
            f"{title}, {name}: mean {fmean(values):.5g}, spread {stdev(values):.2g},",
            f"{ratio:.2f} times the statistical error",
            flush=True,
        )
