from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgba_array

from sweep.plot import palette
from sweep.regime import Regime

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
SIGHTS = {
    "normal": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
}
COLOURS = to_rgba_array(palette.COLOUR.swatches)


def colours_of(periods):
    return COLOURS[palette.swatches(np.full(len(periods), Regime.PERIODIC, np.uint8), np.array(periods)), :3]


def test_a_period_s_colour_does_not_depend_on_the_others():
    assert (colours_of([3, 40])[[0, 1]] == colours_of([1, 3, 40, 65536])[[1, 2]]).all()


def test_neighbouring_periods_differ():
    colours = colours_of(range(1, 1025))
    assert np.linalg.norm(np.diff(colours, axis=0), axis=1).min() > 0.15


def test_no_two_swatches_are_alike():
    assert len(np.unique(COLOURS, axis=0)) == palette.COUNT <= 32


@pytest.mark.parametrize("sight", SIGHTS)
def test_low_periods_chaos_and_extinction_suit_colour_blind_readers(sight):
    colours = np.vstack([colours_of(range(1, 7)), COLOURS[[Regime.CHAOTIC, Regime.EXTINCT], :3]])
    seen = np.clip(colours**2.2 @ np.transpose(SIGHTS[sight]), 0, 1) ** (1 / 2.2)
    assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 0.15


def test_what_is_drawn_on_top_has_no_period_s_colour():
    lines = to_rgba_array([*palette.COLOUR.lines[:3], *palette.COLOUR.directions])[:, None, :3]
    assert np.linalg.norm(lines - colours_of(range(1, 9)), axis=-1).min() > 0.25


def test_in_grey_every_entry_of_a_key_has_its_own_grey_or_texture():
    grey = palette.GREY
    listed = [*range(palette.PERIODS.start + grey.longest_named + 1)]
    listed.remove(Regime.PERIODIC)  # it never appears beside a period
    plain = to_rgba_array([grey.swatches[swatch] for swatch in listed if swatch not in grey.textures])
    assert (plain[:, :3] == plain[:, :1]).all()
    assert np.diff(np.sort(plain[:, 0])).min() > 0.09
    assert len(set(grey.textures.values())) == len(grey.textures)
