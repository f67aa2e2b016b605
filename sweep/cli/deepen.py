"""Spend a longer budget on a store's chaotic and undecided orbits, into a new store.

The other orbits are copied. The new store agrees with a fresh run under that budget.

examples:
  sweep deepen job.zarr -o deep.zarr --max-steps 1e6          run again, it resumes
  sweep deepen job.zarr -o deep.zarr --max-steps 1e7 --part 3/16
"""

import argparse

from sweep.cli import filling, options


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_store(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="OUT.zarr", help="the new store's path or URL"
    )
    parser.add_argument(
        "--max-steps", required=True, type=options.steps, metavar="N", help="the new budget of each orbit"
    )
    filling.add_options(parser)


def execute(arguments: argparse.Namespace) -> int:
    from sweep.engine.deepening import plan

    job, shallow = plan(arguments.store, arguments.max_steps)
    filling.fill(job, arguments.output, arguments, shallow)
    return 0
