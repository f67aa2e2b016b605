"""Write the bifurcation curves of a job with two axes as CSV.

examples:
  sweep curves job.toml                   write job.curves.csv, for periods up to 4
  sweep curves job.toml --max-period 6 --set r=2.5 -o curves.csv
"""

import argparse
from pathlib import Path

from sweep.cli import options
from sweep.errors import JobError


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_job(parser)
    parser.add_argument(
        "--max-period", type=int, default=4, metavar="N", help="the longest period of a cycle (default: 4)"
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE.csv", help="default: the job's name with .curves.csv, here"
    )


def execute(arguments: argparse.Namespace) -> int:
    import sweep
    from sweep.cli import reports
    from sweep.store.files import check_destination, drafting

    path = (arguments.output or Path(f"{Path(arguments.job).stem}.curves.csv")).expanduser()
    if path.suffix.lower() != ".csv":
        raise JobError(f"{path}: the name must end in .csv")
    check_destination(path)
    table = sweep.curves(options.read_job(arguments), arguments.max_period)
    with drafting(str(path)) as draft:
        table.to_csv(draft, index=False, lineterminator="\n")
    reports.line("wrote", f"{path}, {table['curve'].nunique()} curve(s), {len(table):,} points")
    return 0
