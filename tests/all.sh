#!/usr/bin/env bash
# The tests of `make test`, once they are compiled. The arguments are cargo's options.
set -uo pipefail
cd "$(dirname "$0")/.." || exit
log=$(mktemp)
trap 'rm -f "$log"' EXIT
status=0

# No unit test looks at a clock, so they take the time that the tests of whole jobs spend asleep.
# PoCL compiles one kernel at a time, so there are more threads than cores.
nice -n 19 scripts/cargo.sh test "$@" --lib -- --test-threads $(($(nproc) + 2)) >"$log" 2>&1 &
scripts/cargo.sh test "$@" --test cli || status=1
.venv/bin/pytest -q --numprocesses 2 --dist worksteal analysis || status=1
tests/setup.sh || status=1
wait $! || status=1
cat "$log"

((status == 0)) || echo "Some tests have failed; see above." >&2
exit "$status"
