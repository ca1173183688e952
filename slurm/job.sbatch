#!/usr/bin/env bash
# Runs a study under SLURM, and requeues itself until the study is finished.
#
#   sbatch [--ntasks=N --time=T ...] slurm/job.sbatch INPUT DIR [OPTIONS of fmcrg run]
#
# FMCRG           the program (default: fmcrg on PATH, else target/release/fmcrg)
# FMCRG_LAUNCHER  how to start the ranks (default: mpirun; or "srun --mpi=pmix")
# FMCRG_SETUP     a file to source first, for `module load` lines
#
#SBATCH --job-name=fmcrg
#SBATCH --ntasks=4
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=fmcrg-%j.log

readonly WORK_LEFT=75

say() { echo "job.sbatch: $*" >&2; }

if (($# < 2)); then
    say "usage: sbatch slurm/job.sbatch INPUT DIR [OPTIONS]"
    exit 2
fi
input=$1 folder=$2
shift 2

# `B:` signals this shell alone, which must pass the signal on. SIGTERM means scancel, or a
# preemption that SLURM requeues by itself.
child='' signalled='' cancelled=''
# shellcheck disable=SC2317  # The traps call it.
pass_on() { signalled=yes; [[ -z $child ]] || kill -USR1 "$child" 2>/dev/null; }
trap pass_on USR1
trap 'cancelled=yes; pass_on' TERM

if [[ -n ${FMCRG_SETUP:-} ]]; then
    # shellcheck source=/dev/null
    source "$FMCRG_SETUP" || exit 1
fi
program=${FMCRG:-$(command -v fmcrg || echo target/release/fmcrg)}
read -ra launcher <<<"${FMCRG_LAUNCHER:-mpirun}"
# Unlike mpirun, srun would let the other ranks wait for ever for one that was killed.
export SLURM_WAIT=${SLURM_WAIT:-60}

sweeps_done() {
    local count
    count=$("$program" status "$folder" --json 2>/dev/null | sed -n 's/.*"sweeps_done": \([0-9]*\).*/\1/p')
    echo "${count:-0}"
}

before=$(sweeps_done)
status=$WORK_LEFT
if [[ -z $signalled ]]; then
    "${launcher[@]}" "$program" run "$input" -o "$folder" "$@" &
    child=$!
    # A signal ends `wait` early, so wait until the child has really gone.
    while kill -0 "$child" 2>/dev/null; do wait "$child"; done
    wait "$child"
    status=$?
fi

if ((status == 0)); then
    say "finished"
elif [[ -n $cancelled ]]; then
    say "cancelled; submit again to resume"
elif ((status != WORK_LEFT)); then
    say "failed with status $status; not requeueing"
elif (($(sweeps_done) <= before)); then
    say "no progress in this job; not requeueing. Is --time well above the 120 s of --signal?"
    status=1
else
    say "work is left; requeueing"
    scontrol requeue "$SLURM_JOB_ID" || say "cannot requeue; submit again to resume"
fi
exit "$status"
