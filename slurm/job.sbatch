#!/usr/bin/env bash
# Runs a study under SLURM, and requeues itself until the study is finished.
#
#   sbatch --ntasks=N [--time=T ...] slurm/job.sbatch INPUT DIR [OPTIONS of fmcrg run]
#
# In a job array, %a in INPUT and DIR stands for the element's index.
#
# FMCRG           the program (default: fmcrg on PATH, else target/release/fmcrg)
# FMCRG_LAUNCHER  how to start the ranks (default: mpirun, else srun; or "srun --mpi=pmix")
# FMCRG_SETUP     a file to source first, for `module load` lines
#
# There is no --ntasks here, since it would override a user's --ntasks-per-node.
#SBATCH --job-name=fmcrg
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=fmcrg-%j.log

readonly WORK_LEFT=75
# The seconds that a launcher may outlive its run, as it does when it waits for a silent node.
readonly LINGERING=20

say() { echo "job.sbatch: $*" >&2; }

if (($# < 2)); then
    say "usage: sbatch slurm/job.sbatch INPUT DIR [OPTIONS]"
    exit 2
fi
input=$1 folder=$2 job=${SLURM_JOB_ID:-}
shift 2
if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
    input=${input//%a/$SLURM_ARRAY_TASK_ID} folder=${folder//%a/$SLURM_ARRAY_TASK_ID}
    # The SLURM_JOB_ID of the last element names the whole array.
    job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
fi

# `B:` sends SIGUSR1 to this shell alone. SIGTERM means scancel, or a preemption that SLURM
# requeues by itself. Either may also kill a command of this script, so none is relied on.
signalled='' cancelled=''
trap 'signalled=yes' USR1 USR2 XCPU
trap 'signalled=yes cancelled=yes' TERM INT HUP

if [[ -n ${FMCRG_SETUP:-} ]]; then
    # shellcheck source=/dev/null
    source "$FMCRG_SETUP" || [[ -n $cancelled ]] || exit 1
fi
program=${FMCRG:-$(command -v fmcrg || echo target/release/fmcrg)}
read -ra launcher <<<"${FMCRG_LAUNCHER:-$(command -v mpirun >/dev/null && echo mpirun || echo srun)}"
# Unlike mpirun, srun would let the other ranks wait for one that was killed.
export SLURM_WAIT=${SLURM_WAIT:-60}
if ((${SLURM_CPUS_PER_TASK:-1} > 1)); then
    # Open MPI 4 and 5 would bind all threads of a rank to one core.
    export OMPI_MCA_hwloc_base_binding_policy=${OMPI_MCA_hwloc_base_binding_policy:-none}
    export PRTE_MCA_hwloc_default_binding_policy=${PRTE_MCA_hwloc_default_binding_policy:-none}
fi
# By name, or inside a script that stands for it.
launches_by_srun() {
    [[ " ${launcher[*]} " =~ [\ /](mpirun|mpiexec)[^/\ ]*\  ]] && return 1
    [[ " ${launcher[*]} " =~ [\ /]srun\  ]] || grep -Iqsw srun "$(command -v "${launcher[0]}")"
}
if launches_by_srun; then
    # Since version 22.05, srun would give each rank one CPU.
    [[ -z ${SLURM_CPUS_PER_TASK:-} ]] || export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK
else
    # mpirun starts one helper on each node by srun, and all ranks there would share its CPUs.
    unset SRUN_CPUS_PER_TASK
fi

# Launchers lose exit statuses, so the run reports here too. Its nodes all see the job's folder.
outcome=$PWD/.fmcrg-$job-$$.outcome
[[ -w $PWD ]] || outcome=${TMPDIR:-/tmp}/${outcome##*/}
trap 'rm -f "$outcome"' EXIT
status='' progressed='' lost_a_rank='' asked_to_stop=''
read_outcome() {
    local word number
    [[ -r $outcome ]] || return 0
    while read -r word number; do
        case $word in
        progressed) progressed=yes ;;
        lost-a-rank) lost_a_rank=yes ;;
        asked-to-stop) asked_to_stop=yes ;;
        exit) status=$number ;;
        esac
    done <"$outcome"
}

# Signals are not passed on: some launchers die of them.
run() {
    local child ended_at=''
    "${launcher[@]}" "$program" run "$input" -o "$folder" --outcome-file "$outcome" "$@" &
    child=$!
    while kill -0 "$child" 2>/dev/null; do
        read_outcome
        if [[ -n $status ]]; then
            : "${ended_at:=$SECONDS}"
            ((SECONDS < ended_at + LINGERING)) || kill -TERM "$child" 2>/dev/null
            ((SECONDS < ended_at + LINGERING + 5)) || kill -KILL "$child" 2>/dev/null
        elif [[ -n $signalled && -z $asked_to_stop ]]; then
            "$program" stop "$folder" --no-wait ${job:+--slurm-job "$SLURM_JOB_ID"} >/dev/null 2>&1
        fi
        sleep 0.5
    done
    wait "$child"
    local by_launcher=$?
    read_outcome
    rm -f "$outcome"
    # A launcher that gives up on a silent node ends the run, which has done nothing wrong.
    [[ -n $status || -z $lost_a_rank ]] || status=$WORK_LEFT
    : "${status:=$by_launcher}"
}

# SLURM knows of a scancel before its signal gets here, and would requeue even a cancelled job.
is_cancelled() {
    local state
    state=$(squeue --noheader --format=%T --jobs "$job" 2>/dev/null)
    [[ -n $cancelled || $state == CANCELLED || $state == COMPLETING ]]
}

if [[ -n $signalled ]]; then status=$WORK_LEFT; else run "$@"; fi

if [[ $status == 0 ]]; then
    say "finished"
elif is_cancelled; then
    say "cancelled; submit again to resume"
elif [[ $status != "$WORK_LEFT" ]]; then
    say "failed with status $status; not requeueing"
elif [[ -n $asked_to_stop && -z $signalled ]]; then
    say "stopped on request; submit again to resume"
elif [[ -z $progressed ]]; then
    say "no progress in this job; not requeueing. Is --time well above the 120 s of --signal?"
    status=1
else
    say "work is left; requeueing"
    # A requeue sends SIGTERM too, perhaps before scontrol is done.
    [[ -n $cancelled ]] || scontrol requeue "$job" || [[ -n $cancelled ]] ||
        say "cannot requeue; submit again to resume"
fi
exit "$status"
