"""What the commands print about runs and stores."""

from collections.abc import Sequence

from sweep.engine import estimate as estimation
from sweep.engine.progress import duration
from sweep.engine.running import Work
from sweep.job import Job
from sweep.store import algorithm
from sweep.store.inspection import regime_shares
from sweep.store.store import Store
from sweep.store.tiling import Tile

LISTED = 8


def line(label: str, text: object, width: int = 9) -> None:
    print(f"{label:<{width}} {text}")


def some(items: Sequence[str], total: int) -> None:
    for item in items[:LISTED]:
        line("", item)
    if total > LISTED:
        line("", f"and {total - LISTED:,} more")


def place(store: Store, tile: Tile) -> str:
    """Where a tile lies, in the values of the axes."""
    spans = []
    for name, span in zip(store.job.sizes, store.tiling.region(tile), strict=True):
        values = store.job.axes[name][span] if name in store.job.axes else range(span.start, span.stop)
        spans.append(f"{name} {values[0]:g}" + (f" to {values[-1]:g}" if len(values) > 1 else ""))
    return ", ".join(spans) or "the only cell"


def grid(job: Job) -> None:
    sizes = [*job.sizes.items(), *job.kind.pooled.items()]
    dimensions = " × ".join(f"{name} {size:,}" for name, size in sizes)
    line("job", job.title or job.model.name)
    line("orbits", f"{job.orbits:,} ({dimensions})")


def regimes(store: Store) -> None:
    if "regime" in store.job.outputs:
        shares = sorted(regime_shares(store).items(), key=lambda item: -item[1])
        line("regimes", ", ".join(f"{regime.name.lower()} {percent(share)}" for regime, share in shares))


def algorithms(store: Store) -> None:
    makers = store.algorithms()
    if mixed := algorithm.mixture(makers):
        line("algorithm", mixed)
    elif algorithm.mixture([*makers, algorithm.current()]):
        line(
            "algorithm",
            f"that of regime-sweep {min(makers)}, not this one's; `sweep run --overwrite` redoes it",
        )


def work(done: Work, hardware: str) -> None:
    store, total = done.store, len(done.store.tiling)
    grid(store.job)
    if done.tiles:
        line("back end", hardware)
        pace = f"{duration(done.seconds)}, {done.orbits / done.seconds:,.0f} orbits/s"
        line("computed", f"{done.tiles:,} of {total:,} tiles, {done.orbits:,} orbits in {pace}")
    else:
        line("computed", "nothing: no tile was left to do")
    algorithms(store)
    if done.tiles_left:
        line("store", f"{store.files.name}, with {done.tiles_left:,} of {total:,} tiles left to other parts")
    else:
        regimes(store)
        line("store", f"{store.files.name}, complete")


def estimate(job: Job, out: str, backend: str) -> None:
    found = estimation.estimate(job, backend)
    grid(job)
    line("back end", found.hardware)
    line("time", f"about {duration(found.seconds)} here, going by a sample of {found.sampled:,} orbits")
    line("disk", f"about {size(found.bytes)} in {found.files:,} files, for {found.tiles:,} tile(s)")
    line("store", f"{out}, not written: this is a dry run")


def percent(share: float) -> str:
    """Never 0% for some, nor 100% for not all."""
    if 0 < share < 0.001:
        return "<0.1%"
    return ">99.9%" if 0.999 < share < 1 else f"{share:.1%}"


def size(count: float) -> str:
    for unit, length in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if count >= length:
            return f"{count / length:,.1f} {unit}"
    return f"{count:.0f} bytes"
