#!/usr/bin/env bash
# Runs the scripts in slurm/ under a real one-node SLURM that listens on loopback only.
set -euo pipefail

FMCRG_HOME=$(cd "$(dirname "$0")/.." && pwd)
export FMCRG_HOME FMCRG=$FMCRG_HOME/target/release/fmcrg PATH=$PATH:/usr/sbin
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
scratch=$(mktemp -d)
export SLURM_CONF=$scratch/slurm.conf
cd "$scratch"
daemons=()

clean_up() {
    local status=$?
    ((status == 0)) || tail -n 30 ./*.log >&2 || true
    timeout 5 scancel --me 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$scratch"
}
trap clean_up EXIT

# await WHAT COMMAND...: polls for at most two minutes.
await() {
    local what=$1 deadline=$((SECONDS + 120))
    shift
    until "$@"; do
        ((SECONDS < deadline)) || { echo "timed out waiting for $what" >&2; exit 1; }
        sleep 0.2
    done
}

start_cluster() {
    local host port=$((20000 + RANDOM % 10000))
    host=$(hostname -s)
    chmod 755 .
    mkdir state spool
    (umask 077 && head -c 128 /dev/urandom >munge.key)
    cat >slurm.conf <<CONF
ClusterName=local
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$scratch/munge.sock,cred_expire=5
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=4 State=UNKNOWN
PartitionName=debug Nodes=ALL Default=YES MaxTime=INFINITE State=UP
PartitionName=zen3_0512 Nodes=ALL MaxTime=INFINITE State=UP
PartitionName=skylake_0096 Nodes=ALL MaxTime=INFINITE State=UP
CONF
    munged --foreground --force --key-file="$scratch/munge.key" --socket="$scratch/munge.sock" \
        --pid-file="$scratch/munge.pid" --seed-file="$scratch/munge.seed" >munged.log 2>&1 &
    daemons+=($!)
    await munged test -S munge.sock
    slurmctld -D >slurmctld.log 2>&1 &
    daemons+=($!)
    slurmd -D >slurmd.log 2>&1 &
    daemons+=($!)
    await "the node" node_is_idle
}

node_is_idle() { [[ $(sinfo --noheader --partition=debug --format=%T 2>/dev/null) == idle ]]; }
has_ended() { [[ -z $(squeue --noheader --jobs "$1" 2>/dev/null) ]]; }
has_checkpoint() { compgen -G "$1/checkpoints/*.ckpt" >/dev/null; }
submit() { sbatch --parsable --ntasks=2 --ntasks-per-node=2 "$@"; }
numbers() { "$FMCRG" analyze "$1" --json | grep -v cpu_seconds; }

# expect JOB TEXT: the job ends, and its log has the text.
passed=0
expect() {
    await "job $1" has_ended "$1"
    grep -q "$2" "fmcrg-$1.log" || { echo "job $1 never said: $2" >&2; exit 1; }
    echo "job $1: $2"
    passed=$((passed + 1))
}

start_cluster
printf '[[shell]]\nsize = 80\ncutoff = 8\ninner_cutoff = 2\nyoung_modulus = 9\nsweeps = 20000\n' >study.toml
"$FMCRG" run study.toml -o plain >plain.log 2>&1

for pair in "job mpirun --oversubscribe" "vsc5 srun --mpi=pmix"; do
    read -r script launcher <<<"$pair"
    job=$(FMCRG_LAUNCHER=$launcher submit "$FMCRG_HOME/slurm/$script.sbatch" study.toml "$script" --checkpoint-every 0.2s)
    await "a checkpoint" has_checkpoint "$script"
    scancel --batch --signal=USR1 "$job"
    for text in "on 2 ranks" "stopped by SIGUSR1" "work is left; requeueing" resuming "sbatch: finished"; do
        expect "$job" "$text"
    done
    diff <(numbers plain) <(numbers "$script")
done

export FMCRG_LAUNCHER="srun --mpi=pmix"
echo 'sead = 1' >bad.toml
expect "$(submit "$FMCRG_HOME/slurm/vsc4.sbatch" bad.toml bad)" "failed with status 2; not requeueing"
expect "$(submit "$FMCRG_HOME/slurm/job.sbatch" study.toml stuck --walltime 1ms)" "no progress"
expect "$(FMCRG_LAUNCHER="srun --mpi=none" submit "$FMCRG_HOME/slurm/job.sbatch" study.toml none)" "rank 0 of 1"

sed 's/20000/20000000/' study.toml >long.toml
job=$(submit "$FMCRG_HOME/slurm/job.sbatch" long.toml cancelled --checkpoint-every 0.2s)
await "a checkpoint" has_checkpoint cancelled
scancel "$job"
expect "$job" "cancelled; submit again"

job=$(SLURM_WAIT=1 submit "$FMCRG_HOME/slurm/job.sbatch" long.toml killed --checkpoint-every 0.2s)
await "a checkpoint" has_checkpoint killed
kill -KILL "$(sed -n 's/.*process //p' killed/lock)"
expect "$job" "failed with status"

echo "slurm: $passed passed, 0 failed"
