"""Play episodes in lockstep. The Gymnasium and stable-baselines3 adapters are thin layers over these batches."""

from byzenv.envs.batches.adaptive import AdaptiveBatch
from byzenv.envs.batches.base import Batch
from byzenv.envs.batches.designed import DesignedBatch
from byzenv.envs.batches.oblivious import ObliviousBatch
from byzenv.envs.batches.prophet import ProphetBatch
from byzenv.envs.batches.rehearsing import RehearsingBatch
from byzenv.games.capabilities import Capability
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign


def make_batch(scenario: Scenario, count: int, group: int = 1, logged: bool = False) -> Batch:
    """Return a batch of `count` environments, of the kind that suits the scenario's adversary."""
    if scenario.rehearsing:
        return RehearsingBatch([scenario], count, logged)
    if isinstance(scenario, ScenarioToDesign):
        return DesignedBatch(scenario, count, group, logged, make_batch)
    if scenario.game.has(Capability.RAISES):
        return ProphetBatch(scenario, count, group, logged)
    return (AdaptiveBatch if scenario.adaptive else ObliviousBatch)(scenario, count, group, logged)
