"""Coins for the literal algorithms: those of one episode, or every possible outcome in turn."""

import functools

import numpy as np

from byzenv.games.randomness import COINS, PART, for_use, uniforms


@functools.lru_cache(maxsize=16)
def _draws(seed, count):
    return uniforms(np.array([seed]), count)[0].tolist()


class Coins:
    def __init__(self, seed, part_draw=None):
        self.seed, self.part_draw, self.used, self.draws = seed, part_draw, 0, []

    @classmethod
    def of_episode(cls, seed):
        """A maker of fresh copies of the coins that the engine uses with this seed."""
        seeds = np.array([seed])
        return functools.partial(cls, int(for_use(seeds, COINS)[0]), float(uniforms(for_use(seeds, PART), 1)[0, 0]))

    def uniform(self):
        if self.used >= len(self.draws):
            self.draws = _draws(self.seed, 8 * (self.used + 8))
        self.used += 1
        return self.draws[self.used - 1]

    def below(self, count):
        return int(self.uniform() * count)

    def chance(self, probability):
        return self.uniform() < probability

    def fork(self):
        return Coins(self.below(1 << 52))

    def skip(self, count):
        """Pass over coins that belong to a branch not taken."""
        self.used += count

    def part(self, weights):
        """Choose within a mixture. Nested mixtures share one draw, which is stretched to [0, 1) again."""
        part = 0
        while part < len(weights) - 1 and self.part_draw > weights[part]:
            self.part_draw -= weights[part]
            part += 1
        self.part_draw /= weights[part]
        return part


class _Branch:
    """Coins that fall as `path` says and then always on the first outcome, noting what else could happen."""

    def __init__(self, path):
        self.path, self.used, self.probability, self.others = path, 0, 1.0, []

    def part(self, weights):
        possible = [outcome for outcome, weight in enumerate(weights) if weight > 0]
        if self.used == len(self.path):
            self.others += [(*self.path, outcome) for outcome in possible[1:]]
            self.path = (*self.path, possible[0])
        outcome = self.path[self.used]
        self.used += 1
        self.probability *= weights[outcome]
        return outcome

    def below(self, count):
        return self.part([1 / count] * count)

    def chance(self, probability):
        return self.part([1 - probability, probability]) == 1

    def fork(self):
        return self

    def skip(self, count):
        pass


def pick_chances(play, stream):
    """The exact probability that each item is picked, from every way the coins can fall."""
    chances, paths = [0.0] * len(stream), [()]
    while paths:
        coins = _Branch(paths.pop())
        for item in play(stream, coins):
            chances[item.position] += coins.probability
        paths += coins.others
    return chances
