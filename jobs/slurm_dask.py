"""A sweep on Dask workers that dask-jobqueue starts as Slurm jobs. Run it again to resume.

python jobs/slurm_dask.py JOB.toml OUT.zarr --interface ib0
"""

import argparse

from dask_jobqueue import SLURMCluster
from distributed import Client

import sweep

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("job")
parser.add_argument("out")
parser.add_argument("--interface", required=True, help="the cluster's private network, such as ib0")
parser.add_argument("--jobs", type=int, default=8, help="the most Slurm jobs at a time")
parser.add_argument("--cores", type=int, default=16, help="for each Slurm job")
arguments = parser.parse_args()
job = sweep.Job(arguments.job)

cluster = SLURMCluster(
    cores=arguments.cores,
    processes=1,  # kernels release the GIL, so threads are enough
    memory=f"{arguments.cores + 1}GB",
    walltime="01:00:00",
    # Retire before the time limit, or Dask counts the kill against the tiles in flight.
    worker_extra_args=["--lifetime", "55m", "--lifetime-stagger", "2m", "--no-dashboard"],
    job_script_prologue=["export PYTHONSAFEPATH=1"],  # or a sweep.py in this folder would hide the package
    interface=arguments.interface,
    scheduler_options={"dashboard_address": "127.0.0.1:0"},
)
with cluster, Client(cluster) as client:
    cluster.adapt(minimum_jobs=1, maximum_jobs=arguments.jobs)  # also replaces the workers that retire
    sweep.run(job, arguments.out, client=client, progress=True)
