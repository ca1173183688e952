"""The speed of one thread."""

import math
from pathlib import Path
from statistics import median, variance

from harness import Folder, cargo, measure, mode_count, steady_sweep, study

ROUNDS = 15
MERIT_SEEDS = 32


def _brane_sweep(brane: Path, cutoff: int, sweeps: int) -> float:
    """The CPU seconds of one of brane's sweeps, which has (2N+1)² moves, without its start-up."""
    seconds = []
    for count in (0, sweeps):
        folder, words = Folder(), ["nt=1", f"N={cutoff}", f"MTH={count}", "M=0"]
        seconds.append(measure([brane, *words], folder.path).cpu_seconds)
    return (seconds[1] - seconds[0]) / sweeps


def _one_hit_move(cutoff: int, sweeps: int, instructions: str = "") -> float:
    """The CPU seconds of one Metropolis move, on these vector instructions or else the best."""
    keys = {"size": 10 * cutoff, "cutoff": cutoff, "young_modulus": 9.8, "warmup": 20, "hits": 1}
    under = ["env", f"FMCRG_SIMD={instructions}"]
    return steady_sweep(sweeps, under, update="metropolis", **keys)[0] / mode_count(cutoff)


def moves(brane: Path | None) -> None:
    """A one-hit Metropolis move at cutoff 24, on each instruction set."""
    flags = Path("/proc/cpuinfo").read_text()
    known = {"avx512": "avx512vl", "avx2": "avx2", "neon": "asimd", "scalar": ""}
    ours: dict[str, list[float]] = {name: [] for name, flag in known.items() if flag in flags}
    theirs = []
    for _ in range(ROUNDS):
        for name, times in ours.items():
            times.append(_one_hit_move(24, 200, name))
        if brane:
            theirs.append(_brane_sweep(brane, 24, 10) / 49**2)
    for name, times in ours.items():
        print(f"{name}: {1e6 * median(times):.2f} µs a move")
        if brane:
            ratios = sorted(other / ours for other, ours in zip(theirs, times, strict=True))
            spread = f"{ratios[0]:.1f} to {ratios[-1]:.1f}"
            print(f"  brane {1e6 * median(theirs):.1f} µs: {median(ratios):.1f} times ({spread})")


def hmc(brane: Path | None) -> None:
    """One independent sample by HMC at cutoff 100."""
    keys = {"size": 201, "cutoff": 100, "young_modulus": 1.508, "update": "hmc"}
    seconds, task, _ = steady_sweep(1500, (), **keys)
    sample = 2 * task.tau_int * seconds
    print(f"{1e3 * seconds:.1f} ms a trajectory, τ_int {task.tau_int:.2f}: {1e3 * sample:.1f} ms")
    print(f"⟨exp(−ΔH)⟩ = {task.exp_minus_delta_h:.4f} ± {task.exp_minus_delta_h_error:.4f}")
    if brane:
        sweep = _brane_sweep(brane, 100, 1)
        print(f"brane {sweep:.1f} s a sweep: {sweep / sample:.0f} times")


def roofline() -> None:
    """The kernel's multiplications and FMAs, and the force's operations, against the CPU's peak."""
    (peak,) = cargo("bench", "--bench", "fma_peak")
    print(f"peak {peak / 1e9:.1f} G FMA/s in f64")
    for cutoff, sweeps in ((12, 3000), (24, 300), (48, 20)):
        # For each M: 9 in the sums, which cover 1/8 of the points twice; 7 in the 35 % that move.
        operations = (2 * cutoff + 1) ** 2 * (9 * 1.125 + 7 * 0.35)
        rate = operations / _one_hit_move(cutoff, sweeps)
        print(f"cutoff {cutoff}: {rate / 1e9:.1f} G/s, {100 * rate / peak:.0f} % of the peak")

    def share(transforms: float, side: int, seconds: float) -> float:
        """The share of the peak that so many complex transforms for each line of a grid reach.

        As is customary, a transform of length n counts as 5 n log₂ n operations.
        """
        # An FMA is two operations, and a vector holds twice as many numbers in single precision.
        return transforms * side * 5 * side * math.log2(side) / seconds / (4 * peak)

    for cutoff in (8, 24, 64, 128):
        seconds = cargo("run", "--release", "--example", "force", str(cutoff), f"h{cutoff}")
        # A real field takes n/2 transforms along x, and one along y for each row of its spectrum.
        crystalline = share(6 * (1 / 2 + 1 / 4) + 2, 4 * cutoff, seconds[0])
        hexatic = share(10 * (1 / 2 + 1 / 6) + 2, 6 * cutoff, seconds[1])
        print(
            f"force at cutoff {cutoff}: {1e6 * seconds[0]:.1f} µs, {crystalline:.0%} of the peak;",
            f"hexatic {1e6 * seconds[1]:.1f} µs, {hexatic:.0%},",
            f"or {hexatic / crystalline:.2f} of that",
        )


def merit() -> None:
    """1/(variance × CPU seconds) at (120, 12, 5), K = 9.8, j = 2, warm-up included."""
    system = {"size": 120, "cutoff": 12, "inner_cutoff": 5, "young_modulus": 9.8, "tracers": 2}
    settings: dict[str, tuple[str, dict[str, object]]] = {
        "one hit, histogram": ("histogram", {"hits": 1, "sweeps": 4000}),
        "metropolis": ("mean-force", {"sweeps": 2500}),
        "heat-bath": ("mean-force", {"update": "heat-bath", "sweeps": 2500}),
        "hmc": ("mean-force", {"update": "hmc", "sweeps": 7000}),
    }
    tracers: dict[str, list[dict[str, dict[str, float]]]] = {name: [] for name in settings}
    seconds = dict.fromkeys(settings, 0.0)
    for seed in range(MERIT_SEEDS):
        for name, (estimator, keys) in settings.items():
            folder = Folder()
            folder.run(study("shell", seed, **system, **keys))
            report = folder.json("analyze", ".", "--estimator", estimator)
            tracers[name] += report["shells"][0]["tracers"]
            seconds[name] += folder.task().cpu_seconds / MERIT_SEEDS
    for ratio in ("kappa_ratio", "young_ratio"):
        variances = {name: variance(t[ratio]["value"] for t in tracers[name]) for name in settings}
        merits = {name: 1 / (variances[name] * seconds[name]) for name in settings}
        for name, value in merits.items():
            spread, gain = variances[name] ** 0.5, value / merits["one hit, histogram"]
            print(f"{ratio}, {name}: {seconds[name]:.2f} s, spread {spread:.2g}, {gain:.0f} times")


def _local_sweep(cutoff: int, update: str) -> float:
    """The CPU seconds of a sweep by an update that moves one mode at a time."""
    keys = {"size": 10 * cutoff, "cutoff": cutoff, "young_modulus": 9.8, "update": update}
    if cutoff <= 48:
        return steady_sweep(40_000_000 // cutoff**4 + 3, (), warmup=10, **keys)[0]
    # A whole sweep would take too long, so the outermost modes stand for all.
    folder = Folder()
    shell = study("shell", 1, inner_cutoff=cutoff - 1, tracers=1, tracer_trials=1, **keys)
    folder.run(shell, "--walltime", f"{cutoff / 32}s")
    status = folder.json("status", ".")
    # On average, the stop falls in the middle of a sweep.
    visits = (status["sweeps_done"] + 0.5) * 4 * cutoff
    return float(status["cpu_seconds"] / visits * mode_count(cutoff))


def cutoffs() -> None:
    """Milliseconds a sweep or trajectory of the free membrane at K = 9.8, cutoff/size = 1/10."""
    for cutoff in (12, 24, 48, 96, 256):
        local = [1e3 * _local_sweep(cutoff, update) for update in ("metropolis", "heat-bath")]
        keys = {"size": 10 * cutoff, "cutoff": cutoff, "young_modulus": 9.8, "update": "hmc"}
        seconds, task, usage = steady_sweep(1_000_000 // cutoff**2 + 10, (), warmup=70, **keys)
        print(
            f"cutoff {cutoff}: metropolis {local[0]:.3g}, heat-bath {local[1]:.3g}, "
            f"hmc {1e3 * seconds:.3g} (step {task.hmc_step:.2f}, "
            f"acceptance {task.mean_acceptance:.2f}, {usage.peak_megabytes:.0f} MB)"
        )


def control_variates() -> None:
    """What the control variates gain in the variance of K(M), and what a trajectory costs."""
    keys = {"size": 320, "cutoff": 32, "young_modulus": 6.2}
    square = steady_sweep(3000, (), **keys)[0]
    # With the first sweep, these fill 192 equal blocks.
    soft, task, _ = steady_sweep(192 * 64 - 1, (), cutoff_shape="soft", **keys)
    print(f"a trajectory: {1e3 * soft:.2f} ms soft, {1e3 * square:.2f} ms square")
    on_axis = task.long_modes[:, 1] == 0
    means = task.block_long_screening[:, on_axis] / task.block_long_sweeps[:, None]
    plain = task.screening_error[: on_axis.sum()] ** 2
    gains = plain / (means.var(axis=0, ddof=1) / len(means))
    print("K(M) at M = 1, 2, …:", *(f"{gain:.1f}" for gain in gains))


def components() -> None:
    """The time of a force and of a sweep with d components, divided by that with one."""
    for cutoff in (24, 64):
        words = [f"{cutoff}x{d}" for _ in range(3) for d in (1, 2, 5, 16)]
        times = cargo("run", "--release", "--example", "force", *words)
        ratios = (min(times[i::4]) / min(times[::4]) for i in (1, 2, 3))
        print(f"force at cutoff {cutoff}, d = 2, 5, 16:", *(f"{ratio:.1f}" for ratio in ratios))

    def sweep(update: str, sweeps: int, **more: object) -> float:
        keys = {"size": 240, "cutoff": 24, "young_modulus": 1, "warmup": 10, "update": update}
        return steady_sweep(sweeps, (), **(keys | more))[0]

    for update in ("metropolis", "heat-bath"):
        for d in (2, 16):
            rounds = (sweep(update, 64 // d, components=d) / sweep(update, 64) for _ in range(5))
            print(f"{update} sweep at cutoff 24, d = {d}: {median(rounds):.1f}")
