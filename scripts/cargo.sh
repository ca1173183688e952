#!/usr/bin/env bash
# cargo, with what the build scripts of the HDF5 and MPI crates overlook put right.
set -euo pipefail
target=${CARGO_TARGET_DIR:-target}
mkdir -p "$target"

# It would take precedence, and link HDF5 dynamically.
[[ $* != *static-hdf5* ]] || unset HDF5_DIR

# Only `lib` is searched.
if [[ -d ${HDF5_DIR:-} ]] && ! compgen -G "$HDF5_DIR/lib/libhdf5*" >/dev/null && [[ -d $HDF5_DIR/lib64 ]]; then
    prefix=$(cd "$HDF5_DIR" && pwd)
    HDF5_DIR=$(cd "$target" && pwd)/hdf5-prefix-$(cksum <<<"$prefix" | cut -d ' ' -f 1)
    mkdir -p "$HDF5_DIR"
    ln -sfn "$prefix/include" "$HDF5_DIR/include"
    ln -sfn "$prefix/lib64" "$HDF5_DIR/lib"
fi

# A change of MPI library is not noticed, and the old one stays linked.
library=$("${MPICC:-mpicc}" -show 2>/dev/null || true)
if [[ ! -f $target/mpi-library ]]; then
    echo "$library" >"$target/mpi-library"
elif [[ $(<"$target/mpi-library") != "$library" ]]; then
    cargo clean --quiet --release --package mpi-sys
    echo "$library" >"$target/mpi-library"
fi

exec cargo "$@"
