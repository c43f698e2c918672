"""Play batches for the adversary of the prophet games."""

from byzenv.base.arrays import Ints
from byzenv.envs.batches.base import Observations
from byzenv.envs.batches.live import LiveBatch
from byzenv.envs.features import write_next_item
from byzenv.games import engine
from byzenv.games.augmented.draws import AugmentedDraws
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.scenarios.scenario import Scenario


class ProphetBatch(LiveBatch):
    """In this batch the adversary sees the next item's base value and price, and then raises the items of a slot."""

    features = 7
    instance: AugmentedInstance

    @staticmethod
    def memory_words(scenario: Scenario, logged: bool = False) -> int:
        return scenario.match.templates.width + (6 if logged else 1) * scenario.instance.setting.n

    def reset(self, seeds: Ints) -> None:
        self.draws = AugmentedDraws(self.instance, seeds)
        super().reset(seeds)

    def advance(self) -> None:
        done = self.step_index * self.moves.parts_per_step
        self.draws.advance(self.episodes, self.schedules, range(max(0, done - self.moves.parts_per_step), done))

    def describe(self, observations: Observations, first: int) -> None:
        self.describe_decisions(observations, first)
        t = self.schedules.ends[self.step_index * self.moves.parts_per_step - 1] if self.step_index else 0
        prices, reference = self.episodes.by_part(engine.PRICE)[:, 0], self.instance.references[t] or self.instance.unit
        size = self.instance.base.sizes[t].sum() / self.instance.setting.d
        write_next_item(observations, first + 3, self.draws.bases[:, t], self.draw, prices, reference, size)
