"""Counter-based randomness: every episode has its own seed, so batching and threads cannot change results."""

from enum import Enum

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import whole_number
from byzenv.compiled.jit import jit, lean
from byzenv.compiled.state import State

# Independent uses of one episode's seed.
ARRIVALS, COINS, PART, TILT = range(4)


class Stream(Enum):
    """The independent uses of a user's seed. The numbers are part of every stored result, so they never change."""

    # Reported scores. No attack is ever chosen on these episodes.
    SCORING = (0,)
    SCRIPT_VARIANTS = (1,)
    LEARNER_CHECKS = (1, 1)
    CHOOSING_ATTACKS = (1, 2)
    SHRINKING = (1, 3)
    PLAY_OFFS = (1, 4)
    LEARNER_WEIGHTS = (2, 0)
    LEARNER_ROLLOUTS = (2, 1)
    SCRIPT_COINS = (3, 0)
    RANDOM_SEARCH = (3, 1)
    CROSS_ENTROPY = (3, 2)
    PLAN_SEARCH = (3, 3)
    DESIGN_SEARCH = (3, 4)
    DESIGN_FOR_ATTACK = (3, 5)
    GREENS = (4,)
    MATROID = (4, 1)
    PAYOFF_TABLE = (5, 0)
    CEILING = (5, 1)
    BEST_RESPONSES = (5, 2)
    # The episodes of a Gymnasium environment.
    ENVIRONMENT = ()


def stream(seed: int, use: Stream = Stream.ENVIRONMENT, *indices: int) -> np.random.SeedSequence:
    """Return the randomness of one use of a seed. `indices` tell apart several of that use, such as rounds."""
    return np.random.SeedSequence(whole_number("seed", seed, 0), spawn_key=(*use.value, *indices))


def keys(sequence: np.random.SeedSequence, count: int) -> Ints:
    return sequence.generate_state(count, np.uint64).view(np.int64)


def episode_seeds(sequence: np.random.SeedSequence, first: int, count: int) -> Ints:
    return derive(np.repeat(keys(sequence, 1), count), np.arange(first, first + count))


@lean
def bits_at(seed: int, count: int) -> np.uint64:
    """Output number `count` of the SplitMix64 generator."""
    z = np.uint64(seed) + np.uint64(count) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@lean
def to_uniform(bits: np.uint64) -> float:
    """Strictly between 0 and 1. It leaves the lowest 12 bits unused."""
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@lean
def uniform_at(seed: int, count: int) -> float:
    return to_uniform(bits_at(seed, count))


@jit
def derive(seeds: Ints, indices: Ints) -> Ints:
    """Child number indices[i] of seeds[i]. Children use negative counts, which draws never do."""
    children = np.empty(len(seeds), np.int64)
    for i in range(len(seeds)):
        children[i] = np.int64(bits_at(seeds[i], -1 - indices[i]))
    return children


@jit
def for_use(seeds: Ints, use: int) -> Ints:
    return derive(seeds, np.full(len(seeds), use))


@jit
def first_children(seeds: Ints, count: int) -> Ints:
    """So many of each seed in turn."""
    return derive(np.repeat(seeds, count), np.arange(len(seeds) * count) % count)


@jit
def uniforms(seeds: Ints, count: int) -> Floats:
    """The first draws of each seed, one row a seed."""
    draws = np.empty((len(seeds), count))
    for row in range(len(seeds)):
        for column in range(count):
            draws[row, column] = uniform_at(seeds[row], column)
    return draws


class Coins(State):
    """An algorithm's private randomness.

    With `averaged` set, a single-pick algorithm follows all its branches at once and answers with the
    probability of a pick, which removes its coins from the noise.
    """

    seed: int
    used: int
    averaged: bool

    def uniform(self) -> float:
        self.used += 1
        return uniform_at(self.seed, self.used - 1)

    def below(self, count: int) -> int:
        return int(self.uniform() * count)

    def fork(self, source: "Coins") -> None:
        """Become a stream of its own, for an algorithm that tosses coins after the start."""
        self.seed, self.used, self.averaged = source.below(1 << 52), 0, source.averaged

    def choose(self, shares: Floats) -> None:
        """Give all the weight to one uniformly random branch or, when averaging, an equal share to each."""
        chosen, each = self.below(len(shares)), self.averaged / len(shares)
        for branch in range(len(shares)):
            shares[branch] = each
        if not self.averaged:
            shares[chosen] = 1.0
