"""Coupled chains on a GPU, beside one core of the same machine. FMCRG_GPU names the runtime."""

import os
import re
import subprocess

import numpy as np

import fmcrg
from harness import CHECKOUT, Folder, study

IS_STAND_IN = os.environ.get("FMCRG_GPU") == "opencl-cpu"
CUTOFFS = (32,) if IS_STAND_IN else (32, 64, 128, 256, 340)
LARGEST_CUTOFF = 64 if IS_STAND_IN else 512
# At size = 10 × cutoff, this is u = 0.25.
YOUNG_MODULUS = 3.9
# A GPU runs two tasks at once.
WALKERS = 2
# A covariance takes so many sweeps per unit of the cutoff, and a timing so many per replica.
SWEEPS_PER_CUTOFF = 6
TIMED_SWEEPS = 60
# A core is timed over this many sweeps divided by the cutoff.
CORE_WORK = 3200
# The column of ∂ ln G/∂ ln l in the third band.
THIRD_BAND = 2


def _study(cutoff: int, sweeps: int, **keys: int) -> str:
    return study(
        "membrane",
        size=10 * cutoff,
        cutoff=cutoff,
        young_modulus=YOUNG_MODULUS,
        cutoff_shape="soft",
        derivatives=True,
        sweeps=sweeps,
        **keys,
    )


def _totals(folder: Folder) -> tuple[float, int]:
    """The seconds and the measured sweeps of all tasks."""
    tasks = fmcrg.load(folder.path).tasks.values()
    return sum(task.cpu_seconds for task in tasks), sum(task.sweeps for task in tasks)


def _seconds_per_sweep(
    folder: Folder, cutoff: int, device: str, sweeps: int, walkers: int
) -> float:
    """Extend a run a little and then by more. The time to set up cancels in the difference."""
    first = next(iter(fmcrg.load(folder.path).tasks.values()))
    totals = [_totals(folder)]
    for goal in (first.sweeps + 1, first.sweeps + 2 * first.replicas + sweeps):
        folder.run(_study(cutoff, goal, walkers=walkers), "--device", device)
        totals.append(_totals(folder))
    short, long = np.diff(totals, axis=0)
    extra_seconds, extra_sweeps = long - short
    return float(extra_seconds / extra_sweeps)


def _variance_of_one_sweep(folder: Folder) -> float:
    (averages,) = folder.json("analyze", ".")["exponents"][0]["derivative_averages"]
    return float(averages["covariance"][THIRD_BAND][THIRD_BAND] * _totals(folder)[1])


def _merit(cutoff: int) -> None:
    folder = Folder()
    folder.run(_study(cutoff, 1, walkers=WALKERS), "--device", "gpu")
    replicas = next(iter(fmcrg.load(folder.path).tasks.values())).replicas
    sweeps = max(SWEEPS_PER_CUTOFF * cutoff // WALKERS, TIMED_SWEEPS * replicas)
    on_gpu = _seconds_per_sweep(folder, cutoff, "gpu", sweeps, WALKERS)
    variance = _variance_of_one_sweep(folder)
    # The core goes on with the same chains at the same step, so a sweep of it is worth as much.
    on_core = _seconds_per_sweep(folder, cutoff, "cpu", max(replicas, CORE_WORK // cutoff), 1)
    print(
        f"cutoff {cutoff}, {replicas} replicas: 1/(variance × time) of ∂ ln G/∂ ln l in band 3 is",
        f"{1 / (variance * on_gpu):.3g}/s, and on a core {1 / (variance * on_core):.3g}/s;",
        f"{on_core / on_gpu:.3g} times as much",
        flush=True,
    )
    if cutoff == CUTOFFS[0]:
        single = Folder()
        single.run(_study(cutoff, 2000), "--device", "cpu")
        ratio = variance / _variance_of_one_sweep(single)
        print(f"  a sweep has {ratio:.2f} times the variance of one of a single chain on a core")


def _memory() -> None:
    folder = Folder()
    text = _study(LARGEST_CUTOFF, 1, warmup=10, walkers=WALKERS)
    folder.run(text, "--device", "gpu", under=["env", "FMCRG_LOG=fmcrg=debug"])
    found = re.findall(r"takes (\d+) bytes of its GPU", (folder.path / "log").read_text())
    print(f"cutoff {LARGEST_CUTOFF}: {WALKERS} tasks take {sum(map(int, found)) / 1e9:.2f} GB")


def _eta() -> None:
    folder = Folder()
    usage = folder.run(study("exponents", 1001, target={"eta": 0.002}), "--device", "auto")
    eta = folder.json("analyze", ".")["exponents"][0]["eta"]
    print(f"η = {eta['value']:.4f} ± {eta['error']:.4f} in {usage.wall_seconds:.0f} s")


def has_gpu() -> bool:
    """Whether `--device gpu` finds one."""
    folder = Folder()
    try:
        folder.run(study("membrane", size=20, cutoff=2, young_modulus=5), "--device", "gpu")
    except RuntimeError:
        return False
    return True


def speed() -> None:
    if not has_gpu():
        print("there is no GPU; with FMCRG_GPU=opencl-cpu, the CPU stands in for one")
        return
    flags = os.environ.get("CARGO_FLAGS", "").split()
    example = ["cargo", "run", "--quiet", "--locked", "--release", *flags, "--example", "gpu_force"]
    subprocess.run([*example, *map(str, CUTOFFS)], cwd=CHECKOUT, check=True)
    for cutoff in CUTOFFS:
        _merit(cutoff)
    _memory()
    if not IS_STAND_IN:
        _eta()
