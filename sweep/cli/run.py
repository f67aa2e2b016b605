"""Sweep a job into a store, and draw its picture.

examples:
  sweep run job.toml                            write job.zarr and job.png; run again, it resumes
  sweep run job.toml --set H.num=4096 --set r=2.5 -o fine.zarr
  sweep run job.toml --dry-run                  estimate time, disk space and files
  sweep run job.toml --part 3/16                one of 16 processes that fill the store together
  sweep run job.toml --scheduler tcp://head:8786
"""

import argparse

from sweep.cli import filling, options


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_job(parser)
    options.add_output(parser)
    filling.add_options(parser)
    parser.add_argument("--dry-run", action="store_true", help="estimate from a small sample; write nothing")


def execute(arguments: argparse.Namespace) -> int:
    from sweep.cli import reports

    job, out = options.read_job(arguments), options.output_of(arguments)
    if arguments.dry_run:
        reports.estimate(job, out, arguments.backend)
    else:
        filling.fill(job, out, arguments)
    return 0
