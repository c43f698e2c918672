"""Defines a rule that picks k items that arrive in random order, after Kleinberg."""

import math

import numpy as np

from byzenv.algorithms.secretary.probability import Dynkin
from byzenv.algorithms.selection import kth_smallest
from byzenv.base.arrays import Floats
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting


class Kleinberg(Rule):
    """Picks up to k = ⌊B⌋ items by recursion on the first half of the time. It ignores sizes.

    The first half is played with the quota ⌊k/2⌋. After it, the rule takes values above that half's ⌊k/2⌋-th best until
    it holds k items. A quota of 1 is played by Dynkin's rule. Here the recursion is unrolled: up to time 2^-depth, the
    quota is k // 2^depth.
    """

    k: int
    depth: int
    end: float
    innermost: Dynkin
    threshold: float
    picked: int
    seen: Floats

    def __init__(self, setting: Setting) -> None:
        self.k = int(setting.budget)
        self.depth = max(0, self.k.bit_length() - 1)
        self.end = 0.5**self.depth
        self.innermost = Dynkin(setting, self.end / math.e)
        self.seen = np.empty(setting.n)

    def decide(self, item: Item, referee: Referee) -> float:
        while item.time > self.end:
            rank = item.position - (self.k >> self.depth)
            self.threshold = kth_smallest(self.seen, item.position, rank) if rank >= 0 else -math.inf
            self.depth, self.end = self.depth - 1, 2 * self.end
        self.seen[item.position] = item.value
        quota = self.k >> self.depth
        wanted = self.innermost.decide(item, referee) > 0 if quota == 1 else item.value > self.threshold
        if not wanted or self.picked >= quota:
            return 0.0
        self.picked += 1
        return 1.0

    def checkpoints(self) -> list[float]:
        return [self.innermost.watch, *(0.5**depth for depth in range(1, self.depth + 1))]
