#!/usr/bin/env bash
# Installs the Debian packages that a job lacks, or says what to load where it may not.
#
#   scripts/setup.sh build|python|lint|opencl|lammps|slurm|nodes|mpich
# shellcheck disable=SC2317  # The checks are called through `need`.
set -euo pipefail

missing=() advice=()
exec 3>&2

# need "DEBIAN PACKAGES" "ADVICE ELSEWHERE" CHECK...
need() {
    local packages hint=$2
    read -ra packages <<<"$1"
    shift 2
    "$@" >/dev/null 2>&1 || { missing+=("${packages[@]}"); advice+=("$hint"); }
}

hdf5_version() {
    if [[ -n ${HDF5_DIR:-} ]]; then
        cat "$HDF5_DIR"/include/H5pubconf*.h 2>/dev/null | sed -n 's/^#define H5_VERSION "\([0-9.]*\).*/\1/p'
    else
        pkg-config --modversion hdf5 2>/dev/null
    fi
}
# Only from 1.10.7 and 1.12.1 can a program turn off HDF5's file locks.
has_hdf5() {
    local version
    [[ ${CARGO_FLAGS:-} != *static-hdf5* ]] || return 0
    read -r version <<<"$(hdf5_version)"
    if [[ $version == 1.12.0 ]] || { [[ -n $version ]] && ! sort -CV <<<$'1.10.7\n'"$version"; }; then
        [[ -n ${HDF5_DIR:-} || $version == 1.12.0 ]] || return 1
        echo "HDF5 $version will not do: load 1.10.7 or later but not 1.12.0, or add CARGO_FLAGS='--features static-hdf5'." >&3
        exit 1
    fi
    [[ -n $version || -n ${HDF5_DIR:-} ]]
}
has_libclang() {
    [[ -n ${LIBCLANG_PATH:-} ]] || compgen -G '/usr/lib/llvm-*/lib/libclang.so' || compgen -G '/usr/lib64/libclang.so*'
}
has_pocl() { grep -rqi pocl "${OCL_ICD_VENDORS:-/etc/OpenCL/vendors}"; }
# These take no pipe: under pipefail, one fails now and then if its reader ends before its writer.
has_opencl_header() { cc -E -x c - <<<'#include <CL/cl.h>'; }
has_lammps() { lmp -log none <<<$'units metal\nregion r block 0 9 0 9 0 9\ncreate_box 1 r\npair_style rebo\npair_coeff * * CH.rebo C'; }
has_mpi() { "${MPICC:-mpicc}" -E -x c - <<<'#include <mpi.h>'; }

case ${1:-} in
build)
    command -v cargo >/dev/null || { echo "Rust is missing: install it with rustup, or load its module." >&2; exit 1; }
    need "build-essential pkg-config" "a C compiler and pkg-config: module load gcc pkgconf" hash cc pkg-config
    need "libopenmpi-dev openmpi-bin" "MPI: module load openmpi, or set MPICC" has_mpi
    need "libhdf5-dev" "HDF5 1.10.7 or later: set HDF5_DIR, or add CARGO_FLAGS='--features static-hdf5'" has_hdf5
    need "libclang-dev" "libclang: module load llvm, and set LIBCLANG_PATH" has_libclang
    ;;
python) need "python3 python3-venv" "Python 3.10 or later: module load python" "$(dirname "$0")/python.sh" ;;
lint)
    need shellcheck shellcheck hash shellcheck
    { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1 || rustup component add rustfmt clippy
    ;;
opencl)
    need "pocl-opencl-icd" "PoCL, which runs OpenCL on a CPU" has_pocl
    need "ocl-icd-opencl-dev" "OpenCL's header and libOpenCL.so" has_opencl_header
    ;;
lammps) need "lammps lammps-data" "LAMMPS as lmp, with its potentials: module load lammps" has_lammps ;;
slurm) PATH=$PATH:/usr/sbin need "slurm-wlm munge bsdutils" "SLURM, munge and script" hash slurmctld slurmd sbatch munged script ;;
nodes) PATH=$PATH:/usr/sbin need "iproute2 util-linux procps hostname" "ip, unshare, ps and hostname" hash ip unshare ps hostname ;;
mpich)
    # Open MPI goes in first, so that it stays the default.
    MPICC=mpicc "$0" build
    need "mpich libmpich-dev" "MPICH, as mpicc.mpich and mpirun.mpich" hash mpicc.mpich mpirun.mpich
    ;;
*) echo "usage: $0 build|python|lint|opencl|lammps|slurm|nodes|mpich" >&2; exit 2 ;;
esac

((${#missing[@]} > 0)) || exit 0
if command -v apt-get >/dev/null && [[ -z ${ALREADY_INSTALLED:-} ]]; then
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
    if ((EUID == 0)) || sudo -n true 2>/dev/null || { [[ -t 0 && " $(id -Gn) " == *" sudo "* ]]; }; then
        echo "Installing ${missing[*]}" >&2
        "${as_root[@]}" apt-get update -qq
        "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
        # The packages of an old distribution may be too old.
        ALREADY_INSTALLED=yes exec "$0" "$@"
    fi
fi
echo "These are missing, and cannot be installed from here (see docs/clusters.md):" >&2
printf '  %s\n' "${advice[@]}" >&2
echo "On Debian they are: ${missing[*]}" >&2
exit 1
