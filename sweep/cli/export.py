"""Write a store as one NetCDF or CSV file, for R, Julia or MATLAB.

examples:
  sweep export job.zarr -o job.nc
  sweep export job.zarr -o job.csv --variables regime,period,mean_yield
"""

import argparse
from pathlib import Path

from sweep.cli import options


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_store(parser)
    parser.add_argument(
        "-o", "--output", required=True, type=Path, metavar="FILE", help="ends in .nc or .csv"
    )
    parser.add_argument("--variables", metavar="A,B", help="only these, and regime (default: all)")


def execute(arguments: argparse.Namespace) -> int:
    import sweep
    from sweep.cli import reports
    from sweep.job import fields
    from sweep.store.export import export

    result = sweep.open(arguments.store)
    if arguments.variables is not None:
        known = list(map(str, result.data_vars))
        chosen = {
            fields.choice(name.strip(), "--variables", known) for name in arguments.variables.split(",")
        }
        # The first variable tells results from pending cells.
        result = result[[name for name in known if name in chosen or name == known[0]]]
    path = arguments.output.expanduser()
    export(result, path)
    reports.line("wrote", f"{path}, {reports.size(path.stat().st_size)}")
    return 0
