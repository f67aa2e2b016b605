"""The generator and the samplers of kernels/noise/, by themselves."""

from pathlib import Path

import mpmath
import numpy as np
import pytest
from scipy import stats

from sweep.backends import devices
from sweep.codegen import Program, program
from sweep.measure.launcher import Launcher

BODY = program._expand("probes", {"probes": Path(__file__).with_name("samplers.cu").read_text()}, set())
PROBES = Program(BODY, program._formals(BODY), variables=1, operations=1000, is_scalar=False)
SIGNIFICANCE = 1e-3


def probe(kernel, *rows, seed=1, backend="cpu"):
    given = np.array(np.broadcast_arrays(*rows, *[0] * (4 - len(rows))), float).reshape(4, -1)
    device = devices(backend)[0]
    with device.activated():
        launcher = Launcher(PROBES, device)
        found = device.empty(given.shape, float)
        launcher.bind(seed=seed, stride=given.shape[1], given=device.upload(given), found=found)
        launcher.launch(kernel, given.shape[1], 1)
        return device.download(found)


@pytest.mark.parametrize(
    ("counter", "key", "expected"),
    [  # the known answers that Random123 publishes for philox4x32 with 10 rounds
        ("0 0 0 0", "0 0", "6627e8d5 e169c58d bc57ac4c 9b00dbd8"),
        ("ffffffff " * 4, "ffffffff " * 2, "408f276d 41c83b0e a20bc7c6 6d5451fd"),
        ("243f6a88 85a308d3 13198a2e 03707344", "a4093822 299f31d0", "d16cfe09 94fdcceb 5001e420 24126ea1"),
    ],
)
def test_philox_gives_its_known_answers(counter, key, expected, backend):
    counter, key, expected = ([int(word, 16) for word in text.split()] for text in (counter, key, expected))
    assert probe("words", *counter, seed=key[0] | key[1] << 32, backend=backend)[:, 0].tolist() == expected


def test_normals_are_normal_and_independent():
    draws = probe("normals", np.arange(500_000), 7)
    for row in draws:
        assert stats.kstest(row, "norm").pvalue > SIGNIFICANCE
    far = int((abs(draws) > 4).sum())
    assert stats.binomtest(far, draws.size, 2 * stats.norm.sf(4)).pvalue > SIGNIFICANCE
    neighbours = [np.roll(draws[0], 1), probe("normals", np.arange(500_000), 8)[0]]
    for power in (1, 2):
        correlations = np.corrcoef(np.array([*draws, *neighbours]) ** power) - np.eye(6)
        assert abs(correlations).max() < 4 / np.sqrt(500_000)


def test_every_part_of_the_address_counts():
    cells = [0, 1, 2**32, 2**32 + 1, 2**39]
    draws = [probe("normals", r, cells, seed=seed) for r in (0, 1, 2**32 - 1) for seed in (1, 2, 2**32 + 1)]
    assert len(np.unique(draws)) == np.size(draws)


@pytest.mark.parametrize("mean", [1e-3, 0.4, 3, 9.999, 10, 14.05, 33.25, 250.5, 1e4, 1e6 + 0.5, 1e9, 1e12])
def test_poisson_counts_have_their_distribution(mean):
    counts = probe("counts", np.arange(1_000_000), 0, mean)[0]
    assert (counts == counts.round()).all()
    scores = np.linspace(-3.8, 3.8, 200)
    edges = np.unique(np.floor(mean + np.sqrt(mean) * scores).clip(0))
    edges = edges[stats.poisson.cdf(edges, mean) > 2e-5]
    expected = np.diff([0, *stats.poisson.cdf(edges, mean), 1]) * len(counts)
    found = np.bincount(np.searchsorted(edges, counts), minlength=len(expected))
    assert stats.chisquare(found, expected).pvalue > SIGNIFICANCE
    assert abs(counts.mean() - mean) < 4 * np.sqrt(mean / len(counts))


def test_means_that_need_no_draw_pass_through():
    means = [0, 5e-324, 2e15, np.inf, np.nan]
    np.testing.assert_array_equal(probe("counts", 0, 0, means)[0], [0, 0, *means[2:]])


def test_a_count_does_not_depend_on_its_neighbours(backend):
    means = np.random.default_rng(1).permutation(np.geomspace(1e-2, 1e9, 999))
    together = probe("counts", np.arange(999), 0, means, backend=backend)[0]
    assert together.tolist() == [probe("counts", place, 0, means[place])[0, 0] for place in range(999)]


@pytest.mark.parametrize("mean", [10, 17.3, 1e3, 1e6 + 0.3, 1e9 - 0.7, 1e14])
def test_acceptance_is_decided_to_twelve_digits(mean):
    counts = np.unique(np.floor(mean + np.sqrt(mean) * np.linspace(-7, 7, 57)).clip(0))
    with mpmath.workdps(50):
        masses = np.array([mpmath.exp(k * mpmath.log(mean) - mean - mpmath.loggamma(k + 1)) for k in counts])
    assert probe("under", masses.astype(float) * (1 - 1e-12), counts, mean)[0].all()
    assert not probe("under", masses.astype(float) * (1 + 1e-12), counts, mean)[0].any()


def test_the_hat_covers_the_mass_and_the_squeezes_keep_clear_of_it():
    means = np.concatenate([np.linspace(10, 60, 2001), np.geomspace(60, 1e9, 400)])[:, None, None]
    a, b, height, squeeze = probe("hats", means.ravel())[..., None, None]
    counts = np.floor(means + np.sqrt(means) * np.linspace(-9, 12, 300)[:, None]).clip(0)
    # The chance of acceptance is extreme at the two ends of the interval of u that gives a count.
    offsets = abs(counts + np.array([0, 1]) - means - 0.43)
    middle = 2 * a + b / 2 + offsets
    margins = 0.5 - offsets / (middle + np.sqrt(middle**2 - 2 * b * offsets))
    accepted = stats.poisson.pmf(counts, means) * (a / margins**2 + b) / height
    assert 0.99 < accepted.max() < 1
    assert (accepted > squeeze)[margins >= 0.07].all()
    assert (accepted < margins)[margins < 0.013].all()
