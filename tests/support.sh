# shellcheck shell=bash
# What the tests of whole jobs share. They run in a scratch folder.

FMCRG_HOME=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
export FMCRG_HOME FMCRG=${FMCRG:-$FMCRG_HOME/target/release/fmcrg} PATH=$PATH:/usr/sbin
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
suite=$(basename "$0" .sh) passed=0

# skip CAUSE: ends the suite, with a failure if NO_SKIPS is set.
skip() {
    echo "$suite: SKIPPED, since $1" >&2
    [[ -z ${NO_SKIPS:-} ]] || fail "a skip is not allowed here"
    echo "$suite: 0 passed, 0 failed, 1 skipped"
    exit 0
}

fail() { echo "$suite: $*" >&2; exit 1; }
pass() { echo "ok: $*"; passed=$((passed + 1)); }
conclude() { echo "$suite: $passed passed, 0 failed"; }

# await WHAT COMMAND...: polls for at most two minutes.
await() {
    local what=$1 deadline=$((SECONDS + 120))
    shift
    until "$@"; do
        ((SECONDS < deadline)) || fail "timed out waiting for $what"
        sleep 0.1
    done
}

has_checkpoints() { (($(compgen -G "$1/checkpoints/*.ckpt" | wc -l) >= ${2:-1})); }

# same_bits DIR DIR: every dataset of every task is the same in both results files.
same_bits() {
    "$FMCRG_HOME/.venv/bin/python" - "$@" <<'PYTHON' || fail "$2 differs from $1"
import sys, fmcrg
first, second = (
    {(name, key): data.tobytes() for name, task in fmcrg.load(folder).tasks.items()
     for key, data in task.items() if hasattr(data, "tobytes")}
    for folder in sys.argv[1:]
)
sys.exit(not first or first != second)
PYTHON
    pass "$2 has the bits of $1"
}
