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
# The exit status of a run that has stopped at its time limit.
WORK_LEFT = 75
POLL_SECONDS = 0.02
CORES = len(os.sched_getaffinity(0))


@dataclass(frozen=True)
class Usage:
    wall_seconds: float
    cpu_seconds: float
    peak_megabytes: float


def measure(command: Sequence[str | Path], folder: Path) -> Usage:
    """Run a command in a folder, whose file `log` gets its messages, and say what it used."""
    start, peak_megabytes = time.perf_counter(), 0.0
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=log)
    while True:
        has_ended, status, usage = os.wait4(process.pid, os.WNOHANG)
        if has_ended:
            break
        # The peak that wait4 reports would include this interpreter's, from before the exec.
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
        if found:
            peak_megabytes = int(found[1]) * 1024 / 1e6
        time.sleep(POLL_SECONDS)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, WORK_LEFT):
        raise RuntimeError(f"{command} failed:\n{(folder / 'log').read_text()}")
    return Usage(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_megabytes)


def cargo(verb: str, *words: str) -> list[float]:
    """The numbers that a benchmark in Rust prints."""
    command = ["cargo", verb, "--quiet", "--locked", *os.environ.get("CARGO_FLAGS", "").split()]
    printed = subprocess.check_output([*command, *words], cwd=CHECKOUT)
    return [float(word) for word in printed.split()]


def committed_report(name: str) -> Any:
    """The report of `inputs/validation-NAME.toml` that the manual quotes."""
    return json.loads((CHECKOUT / f"docs/reports/validation-{name}.json").read_text())


def mpirun(ranks: int) -> list[str]:
    return ["mpirun", "--oversubscribe", "-n", str(ranks)]


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)


def table(kind: str, **keys: object) -> str:
    """One table of an input, such as `[[shell]]`, with these keys."""
    return "\n".join([f"[[{kind}]]", *(f"{key} = {_toml(item)}" for key, item in keys.items())])


def study(kind: str, seed: int = 1, **keys: object) -> str:
    """A whole input that has one such table."""
    return f"seed = {seed}\n{table(kind, **keys)}"


class Folder:
    """A run's folder, which is deleted with this object."""

    def __init__(self) -> None:
        self._directory = tempfile.TemporaryDirectory()
        self.path = Path(self._directory.name)

    def run(self, text: str, *options: str, under: Sequence[str] = (), threads: int = 1) -> Usage:
        """Run this input, `under` a command such as `mpirun` if one is given."""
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
    """Print the spread of some estimates that were `found` with several seeds, and their error."""
    for name in names:
        values = [one[name]["value"] for one in found]
        errors = [one[name].get("statistical_error", one[name]["error"]) for one in found]
        ratio = stdev(values) / fmean(error**2 for error in errors) ** 0.5
        print(
            f"{title}, {name}: mean {fmean(values):.5g}, spread {stdev(values):.2g},",
            f"{ratio:.2f} times the statistical error",
            flush=True,
        )
