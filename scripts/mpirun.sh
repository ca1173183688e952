#!/usr/bin/env bash
# Prints the words that start RANKS ranks with the MPI of MPICC. With no launcher it prints
# nothing, and fmcrg then takes all cores by threads.
#
#   scripts/mpirun.sh RANKS
compiler=${MPICC:-mpicc}
# Debian calls the pair mpicc.mpich and mpirun.mpich.
name=${compiler##*/}
suffix=${name#"${name%%.*}"}
for launcher in "${compiler%"$name"}mpirun$suffix" mpirun mpiexec; do
    command -v "$launcher" >/dev/null || continue
    # Only Open MPI needs this flag to count hardware threads, and the others reject it.
    flag=''
    "$launcher" --version 2>&1 | grep -qE 'Open MPI|OpenRTE' && flag=' --oversubscribe'
    echo "$launcher$flag -n $1"
    break
done
