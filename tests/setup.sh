#!/usr/bin/env bash
# The build on machines unlike this one, whose tools are played by small scripts.
set -euo pipefail
# shellcheck source=tests/support.sh
source "$(dirname "$0")/support.sh"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp -r "$FMCRG_HOME"/{Makefile,scripts,build.rs} .
mkdir analysis bin && touch analysis/pyproject.toml
unset MAKEFLAGS MPICC MPIRUN RANKS HDF5_DIR CARGO_FLAGS CARGO_TARGET_DIR

# tool NAME BODY
tool() { printf '#!/bin/bash\n%s\n' "$2" >"bin/$1" && chmod +x "bin/$1"; }
# says TEXT COMMAND...: with the tools first on the path.
says() {
    local output
    output=$(PATH=$scratch/bin:$PATH "${@:2}" 2>&1) || true
    [[ $output == *"$1"* ]] || fail "\`${*:2}\` did not say \`$1\`, but: $output"
    pass "$1"
}

tool apt-get 'echo "nothing should be installed"; exit 1'
# shellcheck disable=SC2016  # The tool expands it.
tool cargo 'echo "cargo $* with HDF5 in ${HDF5_DIR:-no prefix}"; ls "${HDF5_DIR:-.}/lib/" 2>/dev/null; true'
cores=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)
tool mpirun 'echo "mpirun (Open MPI) 4.1.4"'
says "mpirun --oversubscribe -n $cores " env OMP_NUM_THREADS=1 make --dry-run run
tool mpirun 'echo "HYDRA build details"'
says "mpirun -n 3 " make --dry-run run RANKS=3
tool mpirun.mpich 'echo "HYDRA build details"'
says "mpirun.mpich -n 3 " make --dry-run run RANKS=3 MPICC=mpicc.mpich

# A site with srun alone has every program of this machine but the launchers.
mkdir site
IFS=: read -ra folders <<<"$PATH"
for folder in "${folders[@]}"; do ln -s "$folder"/* site 2>/dev/null || true; done
rm -f site/{mpirun*,mpiexec*,cargo,apt-get} && cp bin/{cargo,apt-get} site
says "cargo build" env PATH="$scratch/site" make build
says $'\n"target/release/fmcrg" run' env PATH="$scratch/site" make --dry-run run

# prefix VERSION FOLDER-OF-LIBRARIES
prefix() {
    rm -rf hdf5 && mkdir -p hdf5/include "hdf5/$2" && touch "hdf5/$2/libhdf5.so"
    echo "#define H5_VERSION \"$1\"" >hdf5/include/H5pubconf.h
}
prefix 1.14.3 lib64
says libhdf5.so env HDF5_DIR="$scratch/hdf5" make build
says "HDF5 in no prefix" env HDF5_DIR="$scratch/hdf5" make build CARGO_FLAGS='--features static-hdf5'
rustc --edition 2024 build.rs -o build-script
says "error=HDF5_DIR is set" env HDF5_DIR=/ CARGO_FEATURE_STATIC_HDF5=1 ./build-script
for version in 1.12.0 1.10.5; do
    prefix "$version" lib
    says "HDF5 $version will not do" env HDF5_DIR="$scratch/hdf5" make build
done

# shellcheck disable=SC2016  # The tool expands it.
tool other-mpicc '[[ $1 == -show ]] && echo "cc -lother"; true'
says "clean --quiet --release --package mpi-sys" make build MPICC=other-mpicc

# python NAME MINOR: answers the version check as Python 3.MINOR, and pretends to make a venv.
# It calls the interpreter itself, since the python3 on the path may be a slow wrapper, as pyenv's is.
real_python=$(python3 -c 'import sys; print(sys.executable)')
python() {
    tool "$1" "[[ \$1 == -c ]] && exec $real_python -c \"import sys, venv, ensurepip; sys.version_info = (3, $2); \$2\"
        echo \"a venv by $1\"; exit 1"
}
for name in python3 python3.{10..14} python; do python "$name" 9; done
says "Python 3.10 or later" env ALREADY_INSTALLED=yes make .venv/plotting
mkdir -p .venv/bin && cp bin/python3 .venv/bin/python && touch .venv/plotting
python python3.12 12
says "a venv by python3.12" make .venv/plotting

conclude
