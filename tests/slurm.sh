#!/usr/bin/env bash
# Runs the scripts in slurm/ under a real SLURM of two nodes that listens on loopback only.
set -euo pipefail
# shellcheck source=tests/support.sh
source "$(dirname "$0")/support.sh"
((EUID == 0)) || skip "SLURM's daemons take root's rights"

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

start_cluster() {
    local host port=$((20000 + RANDOM % 10000))
    host=$(hostname -s)
    chmod 755 .
    mkdir state {spool,tmp}-{"$host",second}
    (umask 077 && head -c 128 /dev/urandom >munge.key)
    cat >slurm.conf <<CONF
ClusterName=local
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$scratch/munge.sock,cred_expire=5
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=sched_interval=1,bf_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool-%n
TmpFS=$scratch/tmp-%n
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd-%n.pid
NodeName=$host NodeAddr=127.0.0.1 Port=$((port + 1)) CPUs=8 State=UNKNOWN
NodeName=second NodeAddr=127.0.0.1 Port=$((port + 2)) CPUs=8 State=UNKNOWN
PartitionName=debug Nodes=$host Default=YES MaxTime=INFINITE State=UP
PartitionName=zen3_0512 Nodes=$host MaxTime=INFINITE State=UP
PartitionName=skylake_0096 Nodes=$host MaxTime=INFINITE State=UP
PartitionName=zen3_0512_a100x2 Nodes=$host MaxTime=INFINITE State=UP
PartitionName=zen2_0256_a40x2 Nodes=$host MaxTime=INFINITE State=UP
PartitionName=zen4_0768_h100x4 Nodes=$host MaxTime=INFINITE State=UP
PartitionName=both Nodes=ALL MaxTime=INFINITE State=UP
CONF
    munged --foreground --force --key-file="$scratch/munge.key" --socket="$scratch/munge.sock" \
        --pid-file="$scratch/munge.pid" --seed-file="$scratch/munge.seed" >munged.log 2>&1 &
    daemons+=($!)
    await munged test -S munge.sock
    slurmctld -D >slurmctld.log 2>&1 &
    daemons+=($!)
    for node in "$host" second; do
        slurmd -D -N "$node" >"slurmd-$node.log" 2>&1 &
        daemons+=($!)
    done
    await "the nodes" nodes_are_idle
}

nodes_are_idle() { [[ $(sinfo --noheader --partition=both --format=%T 2>/dev/null) == idle ]]; }
has_ended() { [[ -z $(squeue --noheader --jobs "$1" 2>/dev/null) ]]; }
submit() { sbatch --parsable --ntasks=2 --ntasks-per-node=2 "$@"; }
readonly SCRIPT=$FMCRG_HOME/slurm/job.sbatch OFTEN=(--checkpoint-every 0.2s)

# expect JOB TEXT: the job ends, and its log has the text.
expect() {
    await "job $1" has_ended "$1"
    grep -q "$2" "fmcrg-$1.log" || fail "job $1 never said: $2"
    pass "job $1: $2"
}

# has_checkpoints_since FILE DIR COUNT: so many checkpoints are newer than the file.
has_checkpoints_since() { (($(find "$2/checkpoints" -name '*.ckpt' -newer "$1" 2>/dev/null | wc -l) >= $3)); }

# ran_once LOG
ran_once() { (($(grep -c "tasks in" "$1") == 1)) || fail "$1 tells of more than one run"; }

start_cluster
printf '[[shell]]\nsize = 80\ncutoff = 8\ninner_cutoff = 2\nyoung_modulus = 9\nsweeps = 20000\n' >study.toml
sed 's/20000/20000000/' study.toml >long.toml
sed 's/20000/100/' study.toml >short.toml
"$FMCRG" run study.toml -o plain >plain.log 2>&1

# SLURM holds a requeued job back for several seconds, and a suspension has to last as long. So
# the next four jobs are all set waiting first, and checked afterwards.

# SLURM takes 2 s to stop the ranks, and a worker would give up on rank 0 after another 4 s.
suspended_job=$(FMCRG_LAUNCHER="srun --mpi=pmix" submit "$SCRIPT" long.toml suspended "${OFTEN[@]}" --silence-limit 2s)
await "a checkpoint" has_checkpoints suspended 2
scontrol suspend "$suspended_job"
sleep 8 &
suspension=$!

# Like Intel MPI's mpirun, this is a shell script that any signal kills.
printf '#!/bin/sh\nmpirun --oversubscribe "$@"\nexit $?\n' >wrapped
chmod +x wrapped
declare -A requeued_jobs
for pair in "job ./wrapped" "vsc5 srun --mpi=pmix"; do
    read -r script launcher <<<"$pair"
    job=$(FMCRG_LAUNCHER=$launcher submit "$FMCRG_HOME/slurm/$script.sbatch" study.toml "$script" "${OFTEN[@]}")
    await "a checkpoint" has_checkpoints "$script"
    scancel --batch --signal=USR1 "$job"
    requeued_jobs[$script]=$job
done

# The last element of an array requeues, while one sibling is finished and one is running.
cp short.toml element0.toml && cp long.toml element1.toml && cp study.toml element2.toml
array=$(FMCRG_LAUNCHER="srun --mpi=pmix" sbatch --parsable --array=0-2 --output=element%a.log \
    "$SCRIPT" element%a.toml element%a "${OFTEN[@]}")
for element in 0 1 2; do await "a checkpoint" has_checkpoints "element$element"; done
scancel --batch --signal=USR1 "${array}_2"

for script in "${!requeued_jobs[@]}"; do
    for text in "on 2 ranks" "stopped by" "work is left; requeueing" resuming "sbatch: finished"; do
        expect "${requeued_jobs[$script]}" "$text"
    done
    same_bits plain "$script"
done

await "the last element" grep -q "sbatch: finished" element2.log
grep -q requeueing element2.log || fail "the last element did not requeue"
ran_once element0.log && ran_once element1.log
scancel "$array"
same_bits plain element2

# Both ranks are back at work once they have saved twice, since a first checkpoint may be an old one.
wait "$suspension"
scontrol resume "$suspended_job"
for _ in 1 2; do
    touch moment
    await "checkpoints after the suspension" has_checkpoints_since moment suspended 2
done
scancel "$suspended_job"
expect "$suspended_job" "cancelled; submit again"
! grep -q "silent" "fmcrg-$suspended_job.log" || fail "a suspension was taken for silence"

# One rank with two threads, which mpirun must not bind to one core.
job=$(FMCRG_LAUNCHER=mpirun sbatch --parsable --ntasks=1 --cpus-per-task=2 "$SCRIPT" long.toml threads "${OFTEN[@]}")
await "a checkpoint" has_checkpoints threads
allowed_cpus() { grep Cpus_allowed_list "/proc/$1/status"; }
[[ $(allowed_cpus "$(sed -n 's/.*process //p' threads/lock)") == "$(allowed_cpus self)" ]] || fail "the threads are bound"
"$FMCRG" stop threads
expect "$job" "on 1 rank × 2 threads"
expect "$job" "stopped on request"

# Each rank notes the CPUs that its step has on its node. Open MPI is kept to loopback.
cat >noting <<SCRIPT
#!/bin/sh
echo "\$SLURM_CPUS_ON_NODE" >>"$scratch/cpus"
exec "$FMCRG" "\$@"
SCRIPT
chmod +x noting
for launcher in "mpirun --mca oob_tcp_if_include lo" "srun --mpi=pmix"; do
    : >cpus
    # Many sites advise their users to export this.
    job=$(SRUN_CPUS_PER_TASK=2 FMCRG=./noting FMCRG_LAUNCHER=$launcher OMPI_MCA_btl=tcp,self OMPI_MCA_btl_tcp_if_include=lo \
        sbatch --parsable --partition=both --nodes=2 --ntasks-per-node=3 --cpus-per-task=2 "$SCRIPT" short.toml two)
    expect "$job" "on 6 ranks × 2 threads"
    [[ $(grep -c '^6$' cpus) == 6 ]] || fail "under $launcher, the ranks had these CPUs: $(<cpus)"
done

# in_two_components LAUNCHER TEXT
in_two_components() {
    expect "$(FMCRG_LAUNCHER=$1 sbatch --parsable --partition=both --ntasks=1 : \
        --partition=both --ntasks=2 "$SCRIPT" short.toml parts)" "$2"
}
in_two_components "srun --mpi=pmix" "3 tasks in 2 components, but the run has 1 rank.*--het-group=0-1"
OMPI_MCA_btl=tcp,self OMPI_MCA_btl_tcp_if_include=lo in_two_components "srun --mpi=pmix --het-group=0-1" "on 3 ranks"

# `script` lends a terminal. Only the first task's shell reads from it.
for mpi in pmix pmi2; do
    typed="$FMCRG run short.toml -o typed"
    printf '%s\n' "$typed" "$typed" "srun --overlap --mpi=pmix $typed </dev/null" exit |
        timeout 60 script --quiet --command "srun --ntasks=2 --mpi=$mpi --pty bash --norc -i" typed.log >/dev/null
    [[ $(grep -c 'on 1 rank' typed.log) == 2 ]] || fail "a typed command did not run alone"
    [[ $mpi != pmix ]] || grep -q 'on 2 ranks' typed.log || fail "a typed srun did not start MPI"
    pass "commands run in the shell of srun --pty --mpi=$mpi"
done

export FMCRG_LAUNCHER="srun --mpi=pmix"
expect "$(sbatch --parsable --nodes=1 --ntasks-per-node=8 "$SCRIPT" short.toml eight)" "on 8 ranks"

# These jobs must all fail, each for its own reason.
echo 'sead = 1' >bad.toml
with_bad_input=$(submit "$FMCRG_HOME/slurm/vsc4.sbatch" bad.toml bad)
without_time=$(submit "$SCRIPT" study.toml stuck --walltime 1ms)
without_mpi=$(FMCRG_LAUNCHER="srun --mpi=none" submit "$SCRIPT" study.toml none)
# This cluster has no GPUs, which the scripts for them must not pass over.
gpu_jobs=()
for script in vsc5-a100 vsc5-a40 musica-h100; do
    gpu_jobs+=("$(CUDA_VISIBLE_DEVICES="" FMCRG_GPU=cuda submit --gres=none --cpus-per-task=1 "$FMCRG_HOME/slurm/$script.sbatch" study.toml "$script")")
done
expect "$with_bad_input" "failed with status 2; not requeueing"
expect "$without_time" "no progress"
expect "$without_mpi" "rank 0 of 1"
for job in "${gpu_jobs[@]}"; do expect "$job" "finds no GPU"; done

# scancel comes while the script sets up, and then just as it decides whether to requeue.
echo 'touch setting-up; sleep 60' >slow-setup.sh
job=$(FMCRG_SETUP=./slow-setup.sh submit "$SCRIPT" long.toml early)
await "the setup" test -e setting-up
scancel "$job"
expect "$job" "cancelled; submit again"
# shellcheck disable=SC2016  # The job expands it.
echo 'squeue() { touch deciding; sleep 60; command squeue "$@"; }' >slow-squeue.sh
job=$(FMCRG_SETUP=./slow-squeue.sh submit "$SCRIPT" long.toml late --walltime 2s)
await "the decision" test -e deciding
scancel "$job"
expect "$job" "cancelled; submit again"
ran_once "fmcrg-$job.log"

# A rank that is killed fails the job.
job=$(SLURM_WAIT=1 submit "$SCRIPT" long.toml killed "${OFTEN[@]}")
await "a checkpoint" has_checkpoints killed
kill -KILL "$(sed -n 's/.*process //p' killed/lock)"
expect "$job" "failed with status"

! compgen -G '.fmcrg-*.outcome' >/dev/null || fail "outcome files were left behind"
conclude
