#!/usr/bin/env bash
# Runs jobs on three nodes, which are network namespaces on a bridge. No traffic leaves them.
set -euo pipefail
# shellcheck source=tests/support.sh
source "$(dirname "$0")/support.sh"

prefix=fmcrg$$
ip netns add "$prefix-bridge" 2>/dev/null || skip "network namespaces take root's rights"
scratch=$(mktemp -d)
cd "$scratch"

on() { ip netns exec "$prefix-$1" "${@:2}"; }
processes_on() { ip netns pids "$prefix-$1" 2>/dev/null; }
end_all_processes() { for node in 1 2 3; do processes_on "$node"; done | xargs -r kill -KILL 2>/dev/null || true; }
link() { on bridge ip link set "port$1" "$2"; }

clean_up() {
    local status=$?
    ((status == 0)) || tail -n 30 ./*.log >&2 || true
    end_all_processes
    for name in 1 2 3 bridge; do ip netns delete "$prefix-$name" 2>/dev/null || true; done
    rm -rf "$scratch"
}
trap clean_up EXIT

on bridge ip link add switch up type bridge || skip "this kernel offers no bridge"
for node in 1 2 3; do
    ip netns add "$prefix-$node"
    on bridge ip link add "port$node" up master switch type veth peer name eth0 netns "$prefix-$node"
    on "$node" ip address add "10.77.0.$node/24" dev eth0
    on "$node" ip link set eth0 up
    on "$node" ip link set lo up
done

# What ssh would be: `enter ADDRESS COMMAND...`.
cat >enter <<SCRIPT
#!/usr/bin/env bash
node=\${1##*.}
shift
exec ip netns exec "$prefix-\$node" unshare -u bash -c "hostname node\$node; \$*"
SCRIPT
cat >launch <<SCRIPT
#!/usr/bin/env bash
exec "$scratch/enter" 10.77.0.1 exec mpirun --host 10.77.0.1,10.77.0.2,10.77.0.3 --bind-to none \
    --mca plm rsh --mca plm_rsh_agent "$scratch/enter" --mca plm_rsh_no_tree_spawn 1 \
    --mca pml ob1 --mca btl tcp,self --mca orte_tmpdir_base "$scratch" "\${@@Q}"
SCRIPT
# SLURM's part is played by two scripts; tests/slurm.sh has the real one.
mkdir bin
printf '#!/bin/sh\necho "$*" >>%s/scontrol.log\n' "$scratch" >bin/scontrol
printf '#!/bin/sh\necho RUNNING\n' >bin/squeue
chmod +x enter launch bin/*

printf '[[shell]]\nsize = 80\ncutoff = 8\ninner_cutoff = 2\nyoung_modulus = [5, 9]\nsweeps = 15000\n' >study.toml
sed 's/15000/3e9/' study.toml >long.toml
"$FMCRG" run study.toml -o plain >plain.log 2>&1

is_connected() {
    [[ $(on bridge bridge link show dev "port$1") == *forwarding* && $(on "$1" ip link show eth0) == *"state UP"* ]]
}

# A link takes a moment to come up, and a launch that meets no route hangs.
repair_cluster() {
    end_all_processes
    for node in 1 2 3; do link "$node" up; done
    for node in 1 2 3; do await "the link of node $node" is_connected "$node"; done
    for node in 1 2 3; do on "$node" ip neighbour flush dev eth0; done
}

# start INPUT DIR OPTIONS...: returns once all three nodes are at work.
start() {
    repair_cluster
    ./launch "$FMCRG" run "$1" -o "$2" --checkpoint-every 0.2s "${@:3}" >"$2.log" 2>&1 &
    job=$!
    await "checkpoints from three nodes" has_checkpoints "$2" 3
}
has_ended() { ! kill -0 "$job" 2>/dev/null; }
runs_no_rank() { [[ $(processes_on "$1" | xargs -r ps -o comm= -p) != *fmcrg* ]]; }
said() { grep -q "$2" "$1.log" || fail "$1 never said: $2"; }

# ends_with STATUS...: with any of these. A launcher that waits for a silent node has to be killed.
readonly KILLED=137
ends_with() {
    local status=0
    await "the launcher" has_ended
    wait "$job" 2>/dev/null || status=$?
    [[ " $* " == *" $status "* ]] || fail "the launcher gave $status, not $*"
}

start study.toml three
ends_with 0
said three "on 3 ranks"
same_bits plain three

start study.toml silent --silence-limit 3s
link 3 down
ends_with 0 $KILLED
said silent "finished in"
said silent "rank 2 has been silent"
same_bits plain silent

start long.toml walltime --walltime 8s
link 2 down
ends_with 75 $KILLED
said walltime "stopped by the time limit"
pass "the time limit ends a job that has a silent node"

start long.toml asked
./enter 10.77.0.3 "${FMCRG@Q} stop asked" >stop.log
ends_with 75
said asked "stopped by .fmcrg stop"
pass "a job is stopped from another node"

# Only the stop saves, so whatever is on disk has come through it.
printf '[[membrane]]\nsize = 10240\ncutoff = 1024\nyoung_modulus = 5\ncomponents = 4\nupdate = "heat-bath"\nwalkers = 2\n' >large.toml
repair_cluster
./launch "$FMCRG" run large.toml -o large >large.log 2>&1 &
job=$!
is_at_work() { { processes_on 2 && processes_on 3; } | xargs -r ps -o rss= -p | awk '$1 > 500000 { found = 1 } END { exit !found }'; }
await "the first rank" grep -qs "tasks in large" large.log
await "a large task on another node" is_at_work
"$FMCRG" stop large >stop.log
ends_with 75
[[ $(find large/checkpoints -name '*.ckpt' -size +300000000c | wc -l) == 2 ]] || fail "a large checkpoint was lost"
! grep -q "silent\|in time" large.log || fail "a transfer was taken for silence"
[[ $("$FMCRG" status large) == *"2 begun"* ]] || fail "a large checkpoint is damaged"
rm -r large
pass "a stop with 300 MB in flight loses nothing"

start long.toml headless --silence-limit 2s
link 1 down
for node in 2 3; do await "node $node to give up" runs_no_rank "$node"; done
pass "no worker outlives a silent rank 0"

repair_cluster
PATH=$scratch/bin:$PATH SLURM_JOB_ID=7 FMCRG_LAUNCHER=./launch \
    bash "$FMCRG_HOME/slurm/job.sbatch" long.toml batch --checkpoint-every 0.2s >batch.log 2>&1 &
job=$!
await "checkpoints from three nodes" has_checkpoints batch 3
link 3 down
kill -USR1 "$job"
ends_with 75
said scontrol "requeue 7"
pass "a job with a silent node stops and requeues"

conclude
