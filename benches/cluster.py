"""Whole jobs: ranks, checkpoints, many tasks and memory."""

import os
from statistics import median

import numpy as np

import fmcrg
from harness import PROGRAM, Folder, measure, mpirun, study

DEFAULT_CHECKPOINT_SECONDS = 300
SMALL_SHELL = {"size": 120, "cutoff": 12, "inner_cutoff": 5}


def ranks() -> None:
    """Two ranks against one, and 32 ranks on however few cores."""
    text = study("shell", 1, young_modulus=list(range(2, 26, 2)), sweeps=1500, **SMALL_SHELL)
    gains, busy_ranks = [], []
    for _ in range(3):
        plain, shared = Folder(), Folder()
        one = plain.run(text, under=mpirun(1)).wall_seconds
        two = shared.run(text, under=mpirun(2)).wall_seconds
        gains.append(one / two)
        # Unlike the gain, this does not depend on how fast the cores happen to be.
        busy_ranks.append(shared.json("status", ".")["cpu_seconds"] / two)
    print(f"two ranks: {median(gains):.2f} times one ({min(gains):.2f} to {max(gains):.2f})")
    print(f"of two ranks, {median(busy_ranks):.2f} are inside a task on average")
    crowded = Folder()
    crowded.run(text, under=mpirun(32))
    of_one, of_many = fmcrg.load(plain.path).tasks, fmcrg.load(crowded.path).tasks
    pairs = zip(of_one.values(), of_many.values(), strict=True)
    are_equal = all(np.array_equal(one.block_force, many.block_force) for one, many in pairs)
    print("32 ranks equal one:", are_equal)


def checkpoints() -> None:
    """What a checkpoint costs, with the writer and the task sharing one core."""
    text = study(
        "shell", size=240, cutoff=24, inner_cutoff=10, young_modulus=9.8, tracers=2, sweeps=600
    )
    interval, costs = 0.01, []
    one_core = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
    for _ in range(3):
        rare = Folder().run(text, under=one_core).wall_seconds
        often = Folder().run(text, "--checkpoint-every", f"{interval}s", under=one_core)
        checkpoint_count = rare / interval
        costs.append((often.wall_seconds - rare) / checkpoint_count)
    share = 100 * median(costs) / DEFAULT_CHECKPOINT_SECONDS
    print(f"{1e3 * median(costs):.2f} ms a checkpoint: {share:.1g} % at the default interval")


def many_tasks() -> None:
    """Time and memory against the number of tiny tasks."""
    keys = {"size": 30, "cutoff": 3, "inner_cutoff": 2, "sweeps": 30, "warmup": 10}
    for tasks in (2_000, 20_000):
        text = study("shell", 1, young_modulus=list(range(4, 24, 2)), walkers=tasks // 20, **keys)
        folder = Folder()
        usages = {"run": folder.run(text, threads=2), "resume": folder.run(text, threads=2)}
        usages["analyze"] = measure([PROGRAM, "analyze", "results.h5"], folder.path)
        for verb, usage in usages.items():
            print(
                f"{tasks} tasks, {verb}: {usage.wall_seconds:.1f} s, {usage.peak_megabytes:.0f} MB"
            )
        if tasks == 2_000:
            seconds = Folder().run(text, under=mpirun(2)).wall_seconds
            print(f"{tasks} tasks on two ranks: {1e3 * seconds / tasks:.1f} ms a task, all told")


def memory() -> None:
    """The peak memory of a process that runs one task, at cutoffs 36 and 256."""
    keys = {"size": 360, "cutoff": 36, "inner_cutoff": 35, "young_modulus": 10, "tracers": 35}
    for sweeps in (800, 8000):
        usage = Folder().run(study("shell", 1, sweeps=sweeps, **keys))
        print(f"{sweeps} sweeps: {usage.peak_megabytes:.1f} MB")
    large = {"size": 2560, "cutoff": 256, "young_modulus": 6.2, "warmup": 50}
    for shape in ("square", "soft"):
        # These sweeps fill as many blocks as a task ever has.
        text = study("membrane", 1, cutoff_shape=shape, sweeps=768, **large)
        usage = Folder().run(text, "--checkpoint-every", "5s")
        print(f"cutoff 256, {shape}: {usage.peak_megabytes:.0f} MB")
