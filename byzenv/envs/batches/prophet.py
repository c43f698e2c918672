"""An adversary that raises values as they come."""

from byzenv.arrays import Ints
from byzenv.envs.batches.base import Observations
from byzenv.envs.batches.live import LiveBatch
from byzenv.envs.features import write_next_item
from byzenv.envs.scenario import Scenario
from byzenv.games import engine
from byzenv.games.augmented import ProphetGame


class ProphetBatch(LiveBatch):
    features = 7
    game: ProphetGame

    @staticmethod
    def memory_words(scenario: Scenario, logged: bool = False) -> int:
        return len(scenario.match.template) + (5 if logged else 1) * scenario.game.setting.n

    def reset(self, seeds: Ints) -> None:
        self.bases = self.game.draw(seeds)
        super().reset(seeds)

    def advance(self) -> None:
        self.game.advance(self.table, self.scripts, self.bases, range(max(0, self.step_index - 1), self.step_index))

    def describe(self, observations: Observations, first: int) -> None:
        self.describe_decisions(observations, first)
        t = self.scripts.ends[self.step_index - 1] if self.step_index else 0
        prices, reference = self.table.by_part(engine.PRICE)[:, 0], self.game.references[t] or self.game.unit
        size = self.game.instance.sizes[t].sum() / self.game.setting.d
        write_next_item(observations, first + 3, self.bases[:, t], self.draw, prices, reference, size)
