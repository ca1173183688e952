#!/usr/bin/env bash
# slurm/job.sbatch on one H100 of MUSICA. Not tried there: confirm the names with `sinfo`.
#
#   sbatch --account=A [--nodes=N --gres=gpu:4] slurm/musica-h100.sbatch INPUT DIR [OPTIONS of fmcrg run]
#
# Submit from the checkout, or set FMCRG_HOME to it. FMCRG_SETUP must load a CUDA module.
#
# MUSICA gives the job one task and 22 CPUs for each GPU. It does not set up Lmod in a batch job,
# so the file that FMCRG_SETUP names must do that before its `module load` lines.
#
#SBATCH --job-name=fmcrg
#SBATCH --partition=zen4_0768_h100x4 --qos=zen4_0768_h100x4
#SBATCH --gres=gpu:1
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@120 --requeue --open-mode=append --output=fmcrg-%j.log

# A job that pays for GPUs is to fail at once if it cannot use them.
[[ " $* " == *" --device"* ]] || set -- "$@" --device gpu
exec bash "${FMCRG_HOME:-$SLURM_SUBMIT_DIR}/slurm/job.sbatch" "$@"
