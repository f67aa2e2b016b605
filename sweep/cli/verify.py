"""Check every chunk of a store against its checksum, and mend it if asked.

The exit status is 0 if the store is complete and sound, and 1 if not.

examples:
  sweep verify job.zarr
  sweep verify job.zarr --repair          compute just the damaged and missing tiles
"""

import argparse

from sweep.cli import options


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_store(parser)
    parser.add_argument("--repair", action="store_true", help="compute what is damaged or missing")
    options.add_backend(parser)


def execute(arguments: argparse.Namespace) -> int:
    from sweep.cli import reports
    from sweep.engine.running import into_store
    from sweep.engine.threads import Threads
    from sweep.store.inspection import discard, find_faults
    from sweep.store.store import Store

    store = Store.at(arguments.store)
    faults = find_faults(store)
    unfinished = set(store.pending()) - {fault.tile for fault in faults}
    if not faults and not unfinished:
        reports.line("store", f"{arguments.store} is complete and sound: {len(store.tiling):,} tiles checked")
        return 0
    if faults:
        reports.line("faults", f"{len(faults):,} file(s)")
        reports.some([f"{fault.key} is {fault.kind}" for fault in faults], len(faults))
    if unfinished:
        reports.line("pending", f"{len(unfinished):,} of {len(store.tiling):,} tiles are not computed yet")
    if not arguments.repair:
        reports.line(
            "store", f"{arguments.store} is {'not sound' if faults else 'unfinished'}; --repair mends it"
        )
        return 1
    threads = Threads(arguments.backend)
    threads.prepare(store.job)  # delete nothing unless it can be computed again
    discard(store, faults)
    reports.work(into_store(store.job, arguments.store, threads, progress=True), threads.description)
    return 0
