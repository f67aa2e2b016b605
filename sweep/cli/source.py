"""Print the whole CUDA source of a job's kernels.

examples:
  sweep source job.toml > kernel.cu
"""

import argparse

from sweep.cli import options


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_job(parser)


def execute(arguments: argparse.Namespace) -> int:
    from sweep.measure import cuda_source

    print(cuda_source(options.read_job(arguments)).rstrip("\n"))
    return 0
