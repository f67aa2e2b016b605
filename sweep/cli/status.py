"""Tell how far a store is, how fast it is filling, and what is missing.

examples:
  sweep status job.zarr
  sweep status job.zarr --parts 16        also list the unfinished parts of a run with --part I/16
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from sweep.cli import options

if TYPE_CHECKING:
    from sweep.store.store import Store
    from sweep.store.tiling import Tile


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_store(parser)
    parser.add_argument(
        "--parts", type=options.count, metavar="N", help="list which of N parts are unfinished"
    )


def execute(arguments: argparse.Namespace) -> int:
    from sweep.cli import reports
    from sweep.engine.progress import duration
    from sweep.store.inspection import pace
    from sweep.store.store import Store

    store = Store.at(arguments.store)
    job, tiling, pending = store.job, store.tiling, store.pending()
    done, left = sorted(set(tiling.tiles()) - set(pending)), tiling.orbits(job, *pending)
    reports.grid(job)
    share = reports.percent(1 - left / job.orbits)
    reports.line(
        "progress", f"{share}, {len(done):,} of {len(tiling):,} tiles{'' if pending else ': complete'}"
    )
    if so_far := pace(store, done):
        idle = duration(max(0, time.time() - so_far.last_finished))
        reports.line("rate", f"{so_far.orbits_per_second:,.0f} orbits/s; the last tile came {idle} ago")
    reports.regimes(store)
    reports.algorithms(store)
    if pending:
        time_left = f", about {duration(left / so_far.orbits_per_second)} at that rate" if so_far else ""
        reports.line("missing", f"{len(pending):,} tile(s), {left:,} orbits{time_left}")
        reports.some([reports.place(store, tile) for tile in sorted(pending)[: reports.LISTED]], len(pending))
        if arguments.parts:
            reports.line("parts", f"{_unfinished(store, pending, arguments.parts)} are unfinished")
    return 0


def _unfinished(store: Store, pending: Sequence[Tile], parts: int) -> str:
    """In the form that `sbatch --array` takes: 0-3,7."""
    missing = set(pending)
    numbers = [part for part in range(parts) if not missing.isdisjoint(store.tiling.tiles(part, parts))]
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
