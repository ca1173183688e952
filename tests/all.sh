#!/usr/bin/env bash
# The tests of `make test`, once they are compiled. The arguments are cargo's options.
set -uo pipefail
cd "$(dirname "$0")/.." || exit
log=$(mktemp)
trap 'rm -f "$log"' EXIT
status=0
# Many tests wait, for a job or for PoCL's compiler, so there are more threads than cores.
threads=$(($(nproc) + 2))

cargo_test() { scripts/cargo.sh test "$@" --no-fail-fast -- --test-threads "$threads"; }

# No unit test looks at a clock, so they take the time that the tests of whole jobs spend asleep.
(
    renice -n 19 $BASHPID >/dev/null
    cargo_test "$@" --lib || status=1
    cargo_test "$@" --doc || status=1
    exit "$status"
) >"$log" 2>&1 &
cargo_test "$@" --test cli || status=1
.venv/bin/pytest -q --numprocesses 2 --dist worksteal -m "not slow" analysis || status=1
tests/setup.sh || status=1
wait $! || status=1
cat "$log"

((status == 0)) || echo "Some tests have failed; see above." >&2
exit "$status"
