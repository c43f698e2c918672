"""The random draws from which changes are made."""

import math
import random
from collections.abc import Mapping, Sequence
from typing import TypeVar

Option = TypeVar("Option")


class Chance(random.Random):
    """This is Python's generator, which is quicker than NumPy's for single numbers, with a few more draws."""

    def weighted(self, weights: Mapping[Option, float], **allowed: object) -> Option:
        """Draw an option by its weight. An option that is named in `allowed` takes part only if that is true."""
        options = [option for option in weights if allowed.get(str(option), True)]
        return self.choices(options, [weights[option] for option in options])[0]

    def scale(self, least: float, most: float) -> float:
        """Draw a number between the two, as likely to be of one order of magnitude as of another."""
        return least * math.exp(self.random() * math.log(max(most, least) / least))

    def step(self, least: float, most: float) -> float:
        """Draw a step of either sign, whose length is on any scale between the two."""
        return self.choice([-1, 1]) * self.scale(least, most)

    def shuffled(self, options: Sequence[Option]) -> list[Option]:
        return self.sample(options, len(options))
