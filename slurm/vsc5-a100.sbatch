#!/usr/bin/env bash
# slurm/job.sbatch on the two A100s of one node of VSC-5. Not tried there: confirm the names with `sinfo`.
#
#   sbatch [--nodes=N] slurm/vsc5-a100.sbatch INPUT DIR [OPTIONS of fmcrg run]
#
# Submit from the checkout, or set FMCRG_HOME to it. FMCRG_SETUP must load a CUDA module.
#
#SBATCH --job-name=fmcrg
#SBATCH --partition=zen3_0512_a100x2 --qos=zen3_0512_a100x2
#SBATCH --gres=gpu:2 --ntasks-per-node=2 --cpus-per-task=64 --ntasks-per-core=1
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@120 --requeue --open-mode=append --output=fmcrg-%j.log

# A job that pays for GPUs is to fail at once if it cannot use them.
[[ " $* " == *" --device"* ]] || set -- "$@" --device gpu
exec bash "${FMCRG_HOME:-$SLURM_SUBMIT_DIR}/slurm/job.sbatch" "$@"
