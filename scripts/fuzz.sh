#!/usr/bin/env bash
# Runs libFuzzer on the readers of inputs and checkpoints. What it finds stays in target/fuzz.
#
#   scripts/fuzz.sh SECONDS [input|checkpoint]...
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:?usage: $0 SECONDS [input|checkpoint]...}
shift
(($# > 0)) || set -- input checkpoint

# With a target named, build scripts are spared these flags.
host=$(rustc --print host-tuple)
export RUSTFLAGS="--cfg fuzzing -C passes=sancov-module -C llvm-args=-sanitizer-coverage-level=4
    -C llvm-args=-sanitizer-coverage-inline-8bit-counters -C llvm-args=-sanitizer-coverage-pc-table
    -C llvm-args=-sanitizer-coverage-trace-compares"
RUSTFLAGS=${RUSTFLAGS//$'\n'/}
cp Cargo.lock fuzz/Cargo.lock
scripts/cargo.sh build --release --examples --manifest-path fuzz/Cargo.toml --target "$host" --target-dir target/fuzz

for reader in "$@"; do
    seeds=(inputs)
    [[ $reader == input ]] || seeds=(tests/data/format-*/checkpoints)
    mkdir -p "target/fuzz/corpus/$reader"
    "target/fuzz/$host/release/examples/$reader" -max_total_time="$seconds" -timeout=20 \
        -artifact_prefix="target/fuzz/$reader-" "target/fuzz/corpus/$reader" "${seeds[@]}"
done
