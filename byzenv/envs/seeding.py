"""Where each environment's episodes get their seeds."""

from collections.abc import Sequence

import numpy as np

from byzenv.base.arrays import Ints
from byzenv.base.errors import InputError
from byzenv.games.randomness import derive, keys, stream

Seed = int | Sequence[int | None] | None
# A generator that has made more than 2 to this power draws is taken to have been moved by hand.
DRAW_BITS = 40


class EpisodeSeeds:
    """Episode k of an environment is child k of its key."""

    def __init__(self, count: int) -> None:
        self.start(np.random.SeedSequence(), count)
        # Where the generator that is followed stood after the last episode began.
        self.expected: object = None

    def start(self, sequence: np.random.SeedSequence, count: int, episode: int = 0) -> None:
        self.keys, self.episodes = keys(sequence, count), np.full(count, episode)

    def seed(self, seed: Seed) -> None:
        """One seed spawns a key for each environment. In a list, each acts as for a single one, and None goes on."""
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
        """Let Gymnasium's `np_random` decide the next episode: its seed gives the keys, and its draws so far give k."""
        bits = generator.bit_generator
        if not isinstance(bits, np.random.PCG64):
            self.start(np.random.SeedSequence(generator.integers(2**63)), len(self.keys))
            return
        if bits.state["state"] != self.expected:
            if (
                isinstance(bits.seed_seq, np.random.SeedSequence)
                and (draws := _draws_made(bits, bits.seed_seq)) is not None
            ):
                self.start(bits.seed_seq, len(self.keys), draws)
            else:
                self.start(np.random.SeedSequence(generator.integers(2**63)), len(self.keys))
                self.expected = None
                return
        bits.random_raw()
        self.expected = bits.state["state"]

    def next(self) -> Ints:
        seeds = derive(self.keys, self.episodes)
        self.episodes += 1
        return seeds


def _draws_made(bits: np.random.PCG64, sequence: np.random.SeedSequence) -> int | None:
    """Since it was seeded. Skipping 2^i draws flips bit i of the state and keeps those below."""
    twin, wanted, draws = np.random.PCG64(sequence), bits.state["state"], 0
    while (state := twin.state["state"]) != wanted:
        difference = state["state"] ^ wanted["state"]
        skip = difference & -difference
        if state["inc"] != wanted["inc"] or skip >> DRAW_BITS:
            return None
        twin.advance(skip)
        draws += skip
    return draws
