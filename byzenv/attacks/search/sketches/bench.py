"""What the parts of one search share: the opponent, the randomness, and the work that is left."""

from typing import cast

import numpy as np

from byzenv.attacks.search.sketches.canvas import AnyCanvas
from byzenv.attacks.search.sketches.raise_canvas import RaiseCanvas
from byzenv.attacks.search.sketches.red_canvas import RedCanvas
from byzenv.base.arrays import Ints
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.capabilities import Capability
from byzenv.games.randomness import episode_seeds
from byzenv.scenarios.scenario import Scenario

# Nominal seconds. Cheaper episodes count as this much, since more of them would add little.
CHEAPEST_EPISODE = 5e-5


class Bench:
    def __init__(self, scenario: Scenario, sequence: np.random.SeedSequence, like: "Bench | None" = None) -> None:
        """Sketches can be carried over from a bench that this one is `like`."""
        self.scenario = scenario
        self.match, self.nominal_match = scenario.for_tuning.match, scenario.match
        self.canvas: AnyCanvas
        if scenario.game.has(Capability.RAISES):
            self.canvas = RaiseCanvas(AugmentedInstance.of(scenario.instance), self.match.rule.tells_price())
        else:
            self.canvas = RedCanvas(ByzantineInstance.of(scenario.instance), cast(RedCanvas, like and like.canvas))
        self.high_value = self.canvas.rungs(self.canvas.patterns[0]).high[0]
        changing, self._playing = sequence.spawn(2)
        self.rng, self._drawn = np.random.default_rng(changing), 0
        self.episode_work = max(scenario.episode_cost / 1e9, CHEAPEST_EPISODE)
        # In nominal seconds, which are counted and never timed.
        self.spent = 0.0

    def fresh_seeds(self, count: int) -> Ints:
        self._drawn += count
        return episode_seeds(self._playing, self._drawn - count, count)
