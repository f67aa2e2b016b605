"""The generator and the samplers of kernels/noise/, by themselves."""

from pathlib import Path

import mpmath
import numpy as np
import pytest
from scipy import stats

from sweep.backends import devices
from sweep.codegen import Program, program
from sweep.measure.launcher import Launcher

BODY = program._expand("probes", {"probes": Path(__file__).with_name("samplers.cu").read_text}, set())
PROBES = Program(
    BODY,
    program._formals(BODY),
    variables=1,
    is_bare=True,
    operations=1000,
    is_scalar=False,
    is_sampling=True,
)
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
    assert_follow(probe("counts", np.arange(1_000_000), 0, mean)[0], stats.poisson(mean))


@pytest.mark.parametrize(
    ("trials", "chance"),
    [
        (1, 0.3),
        (5, 0.9),
        (19, 0.5),
        (20, 0.5),
        (33, 0.69),
        (100, 0.099),
        (1000, 0.999),
        (250, 0.2),
        (10**9, 0.4),
        (10**12, 3e-11),
    ],
)
def test_binomial_counts_have_their_distribution(trials, chance):
    assert_follow(probe("successes", np.arange(400_000), 0, trials, chance)[0], stats.binom(trials, chance))


@pytest.mark.parametrize("mean", [3, 40])
def test_a_vast_number_of_trials_gives_poisson_counts(mean):
    assert_follow(probe("successes", np.arange(100_000), 0, 1e100, mean * 1e-100)[0], stats.poisson(mean))


def test_binomial_arguments_at_and_past_their_limits():
    cases = [
        (7, 0, 0),
        (7, 1, 7),
        (7, -1, 0),
        (7, 2, 7),
        (7.9, 1, 7),
        ((1 - 0.8) * 5, 1, 1),
        (-3, 0.5, 0),
        (0, 0.5, 0),
    ]
    trials, chances, expected = np.transpose(
        [*cases, (np.nan, 0.5, np.nan), (7, np.nan, np.nan), (1e17, 0.25, 2.5e16)]
    )
    np.testing.assert_array_equal(probe("successes", 0, 0, trials, chances)[0], expected)


def assert_follow(counts, law):
    assert (counts == counts.round()).all()
    assert law.support()[0] <= counts.min() <= counts.max() <= law.support()[1]
    edges = np.unique(np.floor(law.mean() + law.std() * np.linspace(-3.8, 3.8, 200)).clip(0))
    edges = edges[(law.cdf(edges) > 2e-5) & (law.sf(edges) > 0)]
    expected = np.diff([0, *law.cdf(edges), 1]) * len(counts)
    found = np.bincount(np.searchsorted(edges, counts), minlength=len(expected))
    assert stats.chisquare(found, expected).pvalue > SIGNIFICANCE
    assert abs(counts.mean() - law.mean()) < 4 * law.std() / np.sqrt(len(counts))


def test_means_that_need_no_draw_pass_through():
    means = [-1, 0, 5e-324, 2e15, np.inf, np.nan]
    np.testing.assert_array_equal(probe("counts", 0, 0, means)[0], [0, 0, 0, *means[3:]])


@pytest.mark.exhaustive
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
    margins = margins_at(abs(counts + np.array([0, 1]) - means - 0.43), a, b)
    accepted = stats.poisson.pmf(counts, means) * (a / margins**2 + b) / height
    assert 0.99 < accepted.max() < 1
    assert (accepted > squeeze)[margins >= 0.07].all()
    assert (accepted < margins)[margins < 0.013].all()


def margins_at(offsets, a, b):
    middle = 2 * a + b / 2 + offsets
    return 0.5 - offsets / (middle + np.sqrt(middle**2 - 2 * b * offsets))


@pytest.mark.parametrize("chance", [0.5, 0.493, 0.47, 0.41, 0.33, 0.26, 0.17, 0.08, 0.003, 1e-8])
def test_the_binomial_hat_covers_the_mass_and_its_squeeze_keeps_clear_of_it(chance):
    means = np.concatenate([np.linspace(10, 60, 501), np.geomspace(60, 1e7, 60)])
    trials = np.unique(np.ceil(means / chance))[:, None, None]
    means = trials * chance
    a, b, height, squeeze = probe("binomial_hats", trials.ravel(), means.ravel())[..., None, None]
    counts = np.floor(means + np.sqrt(means) * np.linspace(-9, 12, 170)[:, None]).clip(0)
    margins = margins_at(abs(counts + np.array([0, 1]) - means - 0.5), a, b)
    accepted = stats.binom.pmf(counts, trials, chance) * (a / margins**2 + b) / height
    assert 0.98 < accepted.max() < 1
    assert (accepted > squeeze)[margins >= 0.07].all()


@pytest.mark.parametrize(
    ("trials", "mean"), [(20, 10), (57, 11.3), (10**6, 17.3), (10**9, 4e8), (10**14, 1e13)]
)
def test_binomial_acceptance_is_decided_to_eleven_digits(trials, mean):
    counts = np.unique(np.floor(mean + np.sqrt(mean) * np.linspace(-7, 7, 57)).clip(0, trials))
    with mpmath.workdps(50):
        chance = mpmath.mpf(mean) / trials
        masses = [
            mpmath.binomial(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in map(int, counts)
        ]
    for factor, is_under in ((1 - 1e-11, 1), (1 + 1e-11, 0)):
        assert (
            probe("under_binomial", np.array(masses, float) * factor, counts, trials, mean)[0] == is_under
        ).all()
