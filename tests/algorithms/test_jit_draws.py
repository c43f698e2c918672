"""The generator of compiled code gives NumPy's numbers for NumPy's arguments."""

import gymnasium as gym
import ids
import numba
import numpy as np
import pytest

import byzenv
import byzenv.algorithms.jitted.draws
from byzenv.algorithms.jitted.generator import WORDS, generator_at, seed_generator

CHANCES = np.array([0.7, 0.0, 0.1, 0.15, 0.05])
LEVELS = np.array([0.5, 1.0, 2.0, 4.0, 8.0])


def draws(rng, population, count, shuffle):
    return (
        (rng.random(), rng.integers(7), rng.integers(5, 9), rng.random()),
        rng.integers(-3, 2**63),
        rng.integers(1, 3, (2, 4), np.int64, True),
        rng.choice(population, count),
        rng.choice(population, count, False, shuffle=shuffle),
        rng.choice(5, 4, False, CHANCES),
        rng.choice(LEVELS, size=count, p=CHANCES),
        rng.choice(5, p=CHANCES),
        rng.random(),
    )


compiled_draws = numba.njit(draws, inline="always")


@numba.njit
def seeded_draws(address, seed, population, count, shuffle):
    seed_generator(address, seed)
    return compiled_draws(generator_at(address), population, count, shuffle)


def test_the_generator_is_numpys():
    state = np.zeros(WORDS, np.int64)
    # NumPy changes its way of sampling without replacement between each pair of the large cases.
    samples = [(1, 1), (9, 0), (9, 2), (9, 9), (10_000, 600), (10_001, 200), (10_001, 201), (10_001, 501)]
    for seed in (0, 1, 2**32 - 1, 2**32, 2**52 - 12345):
        for case in ((*sample, shuffle) for sample in samples for shuffle in (True, False)):
            expected = draws(np.random.default_rng(seed), *case)
            np.testing.assert_equal(seeded_draws(state.ctypes.data, seed, *case), expected)
    for population, message in ((0, "population is empty"), (1, "larger than the population")):
        with pytest.raises(ValueError, match=message):
            seeded_draws(state.ctypes.data, 0, population, 2, True)


@pytest.mark.parametrize(
    ("draw", "advice"),
    [
        (lambda rng: rng.choice(2, CHANCES), "the second argument of rng.choice is the size; pass chances as p="),
        (lambda rng: rng.choice(LEVELS, axis=0), "leave out axis"),
        (lambda rng: rng.integers(LEVELS), "takes single numbers as low and high"),
    ],
)
def test_a_draw_that_cannot_be_matched_is_refused_with_advice(draw, advice):
    class Gambler:
        def start(self, setting, rng):
            draw(rng)

        def decide(self, item):
            return False

    # The message quotes the line of the lambda, which holds the advice too, so look only behind the quotation.
    with pytest.raises(byzenv.InputError, match=rf"`\): .*{advice}"):
        gym.make(ids.VALUE, algorithm=byzenv.jit(Gambler), n=20)
