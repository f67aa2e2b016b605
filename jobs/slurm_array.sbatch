#!/bin/sh
# A sweep as a Slurm array: sbatch jobs/slurm_array.sbatch JOB.toml -o OUT.zarr
# Submit it again to resume. `sweep submit` writes a script like this one for you.
#SBATCH --job-name=sweep
#SBATCH --output=sweep-%A_%a.log
#SBATCH --array=0-15
#SBATCH --cpus-per-task=8
#SBATCH --mem=4G
#SBATCH --time=4:00:00

# To submit only some tasks again, as with --array=3,7, set PARTS to the size of the whole array.
exec sweep run "$@" --part "$SLURM_ARRAY_TASK_ID/${PARTS:-$SLURM_ARRAY_TASK_COUNT}"
