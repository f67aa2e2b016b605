#!/bin/sh
# A sweep on the GPUs of several nodes, with dask-cuda: sbatch jobs/slurm_dask_cuda.sbatch JOB.toml -o OUT.zarr
# Submit it from a folder that all nodes share, and again to resume.
#SBATCH --job-name=sweep
#SBATCH --output=sweep-%j.log
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --gres=gpu:4
#SBATCH --cpus-per-task=16
#SBATCH --time=4:00:00
set -eu
export PYTHONSAFEPATH=1  # or a sweep.py in this folder would hide the package

interface=${INTERFACE:-ib0}  # the cluster's private network: whoever reaches a scheduler can run code on it
scheduler=$PWD/scheduler-$SLURM_JOB_ID.json
trap 'rm -f "$scheduler"' EXIT

dask scheduler --interface "$interface" --dashboard-address 127.0.0.1:0 --scheduler-file "$scheduler" &
until [ -s "$scheduler" ]; do
    kill -0 $!
    sleep 1
done

# Two threads for each GPU, so that one compresses and writes while the other computes.
srun dask cuda worker --interface "$interface" --scheduler-file "$scheduler" --nthreads 2 --no-dashboard &

sweep run "$@" --backend cuda --scheduler "$scheduler"
