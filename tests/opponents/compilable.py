"""Plain classes in the styles that people write, all of which `byzenv.jit` must compile."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

LEVELS = [0.5, 1.0, 2.0]


class Record:
    best = 0

    def decide(self, item):
        record, self.best = item.value > self.best, max(self.best, item.value)
        return record and item.time > 0.37 and item.fits


class Tosser:
    """Keeps its generator, has a field that starts as None, and one that turns into a float only late."""

    def __init__(self, intervals=4, mode="max"):
        self.intervals, self.mode, self.threshold, self.late = intervals, mode, None, 0

    def start(self, setting, rng):
        self.rng, self.n = rng, setting.n
        self.opens = rng.integers(self.intervals) / (2 * self.intervals) + 0.01 * rng.normal()
        self.factor = rng.choice(LEVELS) * rng.uniform(0.9, 1.1) + rng.choice(2, p=[0.3, 0.7]) / 10

    def decide(self, item):
        if item.index > 50:
            self.late = item.time / 4
        if item.time < self.opens or self.threshold is None:
            self.threshold = (
                item.value if self.threshold is None or self.mode != "max" else max(self.threshold, item.value)
            )
            return False
        return item.fits and item.value >= self.factor * self.threshold * (1 - self.late) and self.rng.random() < 0.7


def clipped(price, most=50.0):
    return min(max(price, 0.0), most)


class Prices:
    needs_estimate = True

    def start(self, setting, rng):
        self.setting, self.prices = setting, np.full(setting.d, setting.estimate / setting.budget / setting.d)
        self.used = [0.0] * setting.d

    @property
    def pace(self):
        return self.setting.budget / self.setting.n

    def cost(self, size, markup=1.0):
        return markup * sum(price * amount for price, amount in zip(self.prices, size, strict=True))

    def price(self, item):
        return self.cost(item.size, markup=1.1)

    def decide(self, item):
        take = item.fits and item.value >= self.price(item) and not any(used > 1e9 for used in self.used)
        before = self.prices
        self.prices = before * np.exp(0.05 * (take * np.asarray(item.size) - self.pace))
        for row in range(len(before)):
            self.prices[row] = clipped((self.prices[row] + before[row]) / 2)
            self.used[row] += take * item.size[row]
        return take


@dataclass
class Basis:
    top: int = 3

    def start(self, setting, rng):
        self.setting, self.picked, self.best = setting, [], []

    def decide(self, item):
        heapq.heappush(self.best, item.value)
        if len(self.best) > self.top:
            heapq.heappop(self.best)
        if item.time < 0.3 or item.value < self.best[0]:
            return False
        self.picked.append(item.index)
        if not self.setting.is_independent(self.picked):
            self.picked.pop()
            return False
        return True


class Sampler:
    def start(self, setting, rng):
        self.threshold = setting.sample(rng).max() * setting.sizes[0, 0]

    @staticmethod
    def halved(value):
        return value / math.sqrt(4)

    def decide(self, item):
        return item.fits and item.value > self.halved(self.threshold)
