import math

import numpy as np
import pytest

import sweep
from sweep.store.tiling import MOST_BYTES, Tiling, bytes_per_cell
from tests.runs import plane


def grid(*sizes, starts=1, **sections):
    axes = {name: {"start": 1, "stop": 2, "num": size} for name, size in zip("abc", sizes, strict=False)}
    return sweep.Job(
        model={"map": "a*x*(b - c*x)"},
        parameters={"a": 1, "b": 1, "c": 1} | axes,
        initial={"x": {"start": 0.1, "stop": 0.9, "num": starts}},
        **sections,
    )


@pytest.mark.parametrize(
    "job", [grid(), grid(starts=70_001), grid(100_003), grid(307, 211, starts=3), grid(53, 2, 701, starts=2)]
)
def test_the_parts_cover_every_orbit_once(job):
    tiling, visits = Tiling.of(job), np.zeros(tuple(job.sizes.values()), int)
    for part in range(7):
        for tile in tiling.tiles(part, 7):
            assert visits[tiling.region(tile)].size == tiling.orbits(job, tile) > 0
            visits[tiling.region(tile)] += 1
    assert (visits == 1).all()
    assert tiling.tiles(0, 1000)


def test_a_cells_starts_stay_together_while_they_fit():
    assert Tiling.of(grid(300, 300, starts=500)).tile_shape[-1] == 500
    assert Tiling.of(grid(3, starts=10**6)).tile_shape[0] == 1


def test_small_jobs_keep_several_cores_busy():
    assert len(Tiling.of(grid(512, 512))) >= 8
    assert len(Tiling.of(grid(64, 64))) == 1
    assert len(Tiling.of(grid(64, 64, orbit={"transient": 10**6}))) >= 32
    assert len(Tiling.of(grid(64, 64, orbit={"max_steps": 10**8}))) >= 8


@pytest.mark.parametrize(
    "job", [plane(100_000, 50_000), grid(2155, 2155, 2155), grid(10**7, starts=1000), grid(10**5, 10**5)]
)
def test_ten_billion_orbits_need_under_100_000_files(job):
    assert job.orbits >= 10**10
    assert (len(Tiling.of(job)) + 2) * (len(job.outputs) + 1) < 100_000


def test_a_tile_fits_in_memory_whatever_the_grid():
    job = grid(10**6, 10**6)
    assert math.prod(Tiling.of(job).tile_shape) * bytes_per_cell(job) <= MOST_BYTES


@pytest.mark.parametrize("side", [16, 20, 21, 34, 64])
@pytest.mark.parametrize("parts", [2, 5, 8])
def test_parts_share_the_dear_regions(side, parts):
    tiling = Tiling((side, side), (1, 1))
    u, v = np.indices(tiling.shape) / side
    for dear in (u < 0.3, v > 0.7, u + v < 0.8, abs(u - v) < 0.2, np.hypot(u - 0.5, v - 0.4) < 0.3):
        cost = np.where(dear, 100, 1)
        loads = [sum(cost[tile] for tile in tiling.tiles(part, parts)) for part in range(parts)]
        assert max(loads) < 1.3 * np.mean(loads)
