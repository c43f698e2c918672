"""Provide counter-based randomness. Every episode has its own seed, so batching and threads cannot change results."""

from enum import Enum

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import whole_number
from byzenv.compiled.jit import jit, lean
from byzenv.compiled.state import State

# Independent uses of one episode's seed.
ARRIVALS, COINS, PART, TILT, PINNED, PILOT, OPPONENT, REHEARSED, SCORED = range(9)
# A seed drawn from `Coins` is below this, since one uniform holds 52 random bits.
SEED_COUNT = 1 << 52


class Stream(Enum):
    """Each use of a user's seed has its own stream. Stored results depend on these numbers, so they never change."""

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
    REHEARSALS = (3, 4)
    DESIGN_FOR_ATTACK = (3, 5)
    REHEARSED_EPISODES = (3, 6)
    CHOOSING_PLANS = (3, 7)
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
    """Return the first `count` 64-bit seeds of a stream."""
    return sequence.generate_state(count, np.uint64).view(np.int64)


def episode_seeds(sequence: np.random.SeedSequence, first: int, count: int) -> Ints:
    """Return the seeds of `count` episodes of a stream, from episode number `first` on."""
    return derive(np.repeat(keys(sequence, 1), count), np.arange(first, first + count))


@lean
def bits_at(seed: int, count: int) -> np.uint64:
    """Return output number `count` of the SplitMix64 generator with this seed."""
    z = np.uint64(seed) + np.uint64(count) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@lean
def to_uniform(bits: np.uint64) -> float:
    """Turn 64 random bits into a number strictly between 0 and 1. The lowest 12 bits stay unused."""
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@lean
def uniform_at(seed: int, count: int) -> float:
    """Return uniform number `count` of this seed."""
    return to_uniform(bits_at(seed, count))


@jit
def derive(seeds: Ints, indices: Ints) -> Ints:
    """Return child seed number indices[i] of each seeds[i]. Children use negative counts, which draws never do."""
    children = np.empty(len(seeds), np.int64)
    for i in range(len(seeds)):
        children[i] = np.int64(bits_at(seeds[i], -1 - indices[i]))
    return children


@jit
def for_use(seeds: Ints, use: int) -> Ints:
    """Return the child of each episode's seed that serves one use, such as ARRIVALS or COINS."""
    return derive(seeds, np.full(len(seeds), use))


@jit
def first_children(seeds: Ints, count: int) -> Ints:
    """Return the first `count` children of the first seed, then those of the second, and so on."""
    return derive(np.repeat(seeds, count), np.arange(len(seeds) * count) % count)


@jit
def uniforms(seeds: Ints, count: int) -> Floats:
    """Return the first `count` uniforms of each seed, as an array [seeds, count]."""
    draws = np.empty((len(seeds), count))
    for row in range(len(seeds)):
        for column in range(count):
            draws[row, column] = uniform_at(seeds[row], column)
    return draws


class Coins(State):
    """Coins are an algorithm's private randomness.

    With `averaged` set, a single-pick algorithm follows all its branches at once and answers with the probability of a
    pick, which removes its coins from the noise.
    """

    seed: int
    used: int
    averaged: bool

    def uniform(self) -> float:
        self.used += 1
        return uniform_at(self.seed, self.used - 1)

    def below(self, count: int) -> int:
        """Draw a whole number from 0 to count - 1."""
        return int(self.uniform() * count)

    def fork(self, source: "Coins") -> None:
        """Seed these coins from `source`, so that an algorithm can keep them and toss them after the start."""
        self.seed, self.used, self.averaged = source.below(SEED_COUNT), 0, source.averaged

    def choose(self, shares: Floats) -> None:
        """Give all the weight to one uniformly random branch or, when averaging, an equal share to each."""
        chosen, each = self.below(len(shares)), self.averaged / len(shares)
        for branch in range(len(shares)):
            shares[branch] = each
        if not self.averaged:
            shares[chosen] = 1.0
