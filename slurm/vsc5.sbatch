#!/usr/bin/env bash
# slurm/job.sbatch on one node of VSC-5. Not tried there: confirm the names with `sinfo` and `sqos`.
#
#   sbatch [--nodes=N] slurm/vsc5.sbatch INPUT DIR [OPTIONS of fmcrg run]
#
# Submit from the checkout, or set FMCRG_HOME to it.
#
#SBATCH --job-name=fmcrg
#SBATCH --partition=zen3_0512 --qos=zen3_0512
#SBATCH --nodes=1 --ntasks-per-node=128 --ntasks-per-core=1
#SBATCH --time=72:00:00
#SBATCH --signal=B:USR1@120 --requeue --open-mode=append --output=fmcrg-%j.log

exec bash "${FMCRG_HOME:-$SLURM_SUBMIT_DIR}/slurm/job.sbatch" "$@"
