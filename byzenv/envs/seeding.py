"""Gives each episode of each environment in a batch its seed."""

from collections.abc import Sequence

import numpy as np

from byzenv.base.arrays import Ints
from byzenv.base.errors import InputError
from byzenv.games.randomness import derive, keys, stream

Seed = int | Sequence[int | None] | None
# A generator that is more than 2 ** DRAW_BITS draws past its seed is assumed to have had its state set directly.
DRAW_BITS = 40


class EpisodeSeeds:
    """The source of episode seeds for `count` environments.

    Each environment has a key, and the seed of its episode k is derived from that key and k alone.
    """

    def __init__(self, count: int) -> None:
        self.start(np.random.SeedSequence(), count)
        # `follow` left its generator in this state. Any other state means that the user has set or used it.
        self.expected_state: object = None

    def start(self, sequence: np.random.SeedSequence, count: int, episode: int = 0) -> None:
        """Draw a key for each environment from `sequence`, and make `episode` the number of the next episode."""
        self.keys, self.episodes = keys(sequence, count), np.full(count, episode)

    def seed(self, seed: Seed) -> None:
        """Restart the environments from `seed`, or from fresh entropy if it is None.

        One number gives every environment a different key. A list has an entry for each environment: a number seeds it
        as it would seed a single environment, and None lets it carry on.
        """
        count = len(self.keys)
        if not isinstance(seed, Sequence | np.ndarray):
            self.start(np.random.SeedSequence() if seed is None else stream(seed), count)
            return
        if len(seed) != count:
            raise InputError(f"got {len(seed)} seeds for {count} environments")
        for index, one in enumerate(seed):
            if one is not None:
                self.keys[index], self.episodes[index] = keys(stream(one), 1)[0], 0

    def follow(self, generator: np.random.Generator) -> None:
        """Let Gymnasium's `np_random` decide the next episode, and take one draw from it.

        The generator's seed gives the keys, and the number of draws that it has made gives the episode's number, so
        restoring the generator replays episodes. If those cannot be recovered, the draw itself gives new keys.
        """
        bits = generator.bit_generator
        if not isinstance(bits, np.random.PCG64):
            self.start(np.random.SeedSequence(generator.integers(2**63)), len(self.keys))
            return
        if bits.state["state"] != self.expected_state:
            if (
                isinstance(bits.seed_seq, np.random.SeedSequence)
                and (draws := _draws_made(bits, bits.seed_seq)) is not None
            ):
                self.start(bits.seed_seq, len(self.keys), draws)
            else:
                self.start(np.random.SeedSequence(generator.integers(2**63)), len(self.keys))
                self.expected_state = None
                return
        bits.random_raw()
        self.expected_state = bits.state["state"]

    def next(self) -> Ints:
        """Return the seed of each environment's next episode, and count that episode as started."""
        seeds = derive(self.keys, self.episodes)
        self.episodes += 1
        return seeds


def _draws_made(bits: np.random.PCG64, sequence: np.random.SeedSequence) -> int | None:
    """Return how many draws `bits` has made since `sequence` seeded it, or None if that cannot be found.

    Skipping 2^i draws flips bit i of PCG64's state and keeps the bits below, so a fresh twin can catch up bit by bit.
    """
    twin, wanted, draws = np.random.PCG64(sequence), bits.state["state"], 0
    while (state := twin.state["state"]) != wanted:
        difference = state["state"] ^ wanted["state"]
        skip = difference & -difference
        if state["inc"] != wanted["inc"] or skip >> DRAW_BITS:
            return None
        twin.advance(skip)
        draws += skip
    return draws
