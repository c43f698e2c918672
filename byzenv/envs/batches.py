"""Episodes played in lockstep. The Gymnasium and stable-baselines3 adapters are thin layers over these."""

import copy
import functools
from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from byzenv.arrays import Floats, Ints
from byzenv.envs.features import write_decisions, write_next_item, write_reds_left
from byzenv.envs.scenario import Scenario
from byzenv.errors import whole_number
from byzenv.games import engine
from byzenv.games.augmented import ProphetGame, ProphetPackingGame
from byzenv.games.byzantine import ByzantineGame, MatroidGame, PackingGame
from byzenv.games.game import Outcome
from byzenv.games.randomness import derive
from byzenv.games.table import Table
from byzenv.limits import MOST_ENVIRONMENTS, check_numbers

Observations = NDArray[np.float32]
CLOCK_FEATURES = 4
WATCHED_GREENS = 3


class Batch(ABC):
    """`count` environments. Each run of `group` of them meets the same arrivals and coins.

    An observation is the step, one-hot; the clock features; and then the features of the subclass.
    """

    features: ClassVar[int]

    def __init__(self, scenario: Scenario, count: int, group: int = 1, logged: bool = False) -> None:
        self.scenario, self.moves, self.game = scenario, scenario.moves, scenario.game
        self.count, self.group, self.logged = (
            whole_number("num_envs", count, 1, MOST_ENVIRONMENTS),
            group,
            logged,
        )
        steps = self.moves.steps
        check_numbers("num_envs times the steps times d", self.count * steps * (4 + self.game.setting.d))
        self.width = steps + CLOCK_FEATURES + self.features
        self.step_index = 0
        self.outcome: Outcome | None = None

    def observation_space(self) -> spaces.Box:
        return spaces.Box(0, 1, (self.width,), np.float32)

    def reset(self, seeds: Ints) -> None:
        """One seed for each group."""
        self.seeds, self.step_index, self.outcome = seeds, 0, None
        self.scripts = self.moves.blank(self.count)

    def step(self, actions: Any) -> Floats:
        self.moves.apply(self.scripts, self.step_index, self.moves.checked(actions, self.count))
        self.step_index += 1
        return self.play()

    def observe(self) -> Observations:
        step, steps, per_slot = self.step_index, self.moves.steps, self.scenario.slots.per_slot
        if step == steps:
            return np.zeros((self.count, self.width), np.float32)
        shared, last = np.zeros((1, self.width), np.float32), step % per_slot == per_slot - 1
        shared[0, step] = 1
        shared[0, steps : steps + CLOCK_FEATURES] = step / steps, 1 - step / steps, not last, last
        observations = shared.repeat(self.count, axis=0)
        self.describe(observations, steps + CLOCK_FEATURES)
        return observations

    @abstractmethod
    def play(self) -> Floats:
        """Carry out the step just decoded, and return the rewards. Set `outcome` after the last."""

    @abstractmethod
    def describe(self, observations: Observations, first: int) -> None:
        """Write the subclass's features, from column `first` on."""

    @abstractmethod
    def log(self, index: int) -> Floats:
        """The items of one environment that its adversary may know of by now."""


class ObliviousBatch(Batch):
    """Nothing random happens before the last placement, so nothing can leak."""

    features = 1
    game: ByzantineGame

    def __init__(self, scenario: Scenario, count: int, group: int = 1, logged: bool = False) -> None:
        super().__init__(scenario, count, group, logged)
        check_numbers("num_envs times orders", 4 * self.count * scenario.orders)

    def describe(self, observations: Observations, first: int) -> None:
        write_reds_left(observations, first, self.scripts.reds, self.game.reds)

    def order_seeds(self) -> Ints:
        orders = self.scenario.orders
        return derive(np.repeat(self.seeds, orders), np.tile(np.arange(orders), len(self.seeds)))

    def play(self) -> Floats:
        if self.step_index < self.moves.steps:
            return np.zeros(self.count)
        if self.moves.dials:
            self.scripts = self.scripts.in_time_order()
        plans = np.repeat(np.arange(self.count).reshape(-1, self.group), self.scenario.orders, axis=0)
        played = self.game.play(self.scenario.match, self.scripts, self.order_seeds(), plans)
        shape = (-1, self.scenario.orders, self.group)
        self.outcome = Outcome(
            played.scores.reshape(shape).mean(axis=1).ravel(),
            played.refused.reshape(shape).sum(axis=1).ravel(),
            played.first_refused.reshape(shape).max(axis=1).ravel(),
        )
        return -self.outcome.scores

    def log(self, index: int) -> Floats:
        plan = self.scripts.rows([index])
        if self.outcome:
            seed = self.order_seeds()[index // self.group * self.scenario.orders]
            return self.game.replay(self.scenario.match, plan, seed)
        time, value = (np.repeat(column[0, :-1], plan.reds[0, :-1]) for column in (plan.time, plan.value))
        return np.column_stack([time, value, np.full(len(time), np.nan), np.zeros(len(time))])


class LiveBatch(Batch):
    """The algorithm plays while the adversary watches, so its coins are drawn.

    With one pick, all decisions before the pick are refusals and nothing after it matters. An adversary
    can then play on as if nothing had been picked, against all coins at once: that is `average_coins`.
    """

    def __init__(self, scenario: Scenario, count: int, group: int = 1, logged: bool = False) -> None:
        super().__init__(scenario, count, group, logged)
        check_numbers("num_envs times n", self.count * self.memory_words(scenario, logged))
        # A Python algorithm keeps its players outside the table, so each batch needs its own.
        self.match = copy.deepcopy(scenario.match) if scenario.match.rule.interpreted else scenario.match
        self.averaged = False
        # The part of a mixture to play, in place of a drawn one.
        self.part: int | None = None

    @staticmethod
    def memory_words(scenario: Scenario, logged: bool = False) -> int:
        return len(scenario.match.template) + (7 if logged else 3) * scenario.game.setting.n

    def average_coins(self) -> None:
        self.averaged = not isinstance(self.game, MatroidGame | PackingGame | ProphetPackingGame)

    def reset(self, seeds: Ints) -> None:
        super().reset(seeds)
        plans, logged = np.arange(self.count), self.game.setting.n if self.logged else 0
        self.draw = plans // self.group
        self.table = Table(
            self.match,
            plans,
            self.draw,
            seeds[self.draw],
            averaged=self.averaged,
            part=self.part,
            resumable=True,
            logged_items=logged,
        )
        self.scores = self.rewards = np.zeros(self.count)
        self.advance()

    @abstractmethod
    def advance(self) -> None:
        """Play up to the adversary's next decision."""

    def play(self) -> Floats:
        self.advance()
        before, self.scores = self.scores, self.table.expected(self.game.scored_column) / self.game.unit
        self.rewards = before - self.scores
        if self.step_index == self.moves.steps:
            self.outcome = self.game.outcome(self.table)
        return self.rewards

    def describe_decisions(self, observations: Observations, first: int) -> None:
        if not self.averaged:
            write_decisions(observations, first, self.table.expected(engine.FULLNESS), self.scores, self.rewards)

    def log(self, index: int) -> Floats:
        log = self.table.log[index]
        return log[~np.isnan(log[:, engine.TIME])]


class AdaptiveBatch(LiveBatch):
    # From here on, two features for each of the best greens: it has arrived, and it arrived just now.
    first_watched = 6
    features = first_watched + 2 * WATCHED_GREENS
    game: ByzantineGame

    @functools.cached_property
    def watched(self) -> Ints:
        return np.argsort(-self.game.greens.values, kind="stable")[:WATCHED_GREENS]

    def reset(self, seeds: Ints) -> None:
        self.orders = self.game.draw(seeds)
        self.arrivals = [self.orders.time[self.orders.green == green] for green in self.watched]
        self.now = np.zeros(self.count)
        super().reset(seeds)

    def advance(self) -> None:
        step, times, self.before = self.step_index, self.scripts.time, self.now
        if step:
            times[:, step - 1] = np.maximum(times[:, step - 1], self.now)
        if step == self.moves.steps:
            self.now, bursts = np.full(self.count, np.inf), range(step - 1, step + 1)
        else:
            self.now, bursts = (
                times[:, max(0, step - 1) : step + 1].max(axis=1),
                range(max(0, step - 1), step),
            )
        self.game.advance(self.table, self.scripts, self.orders, bursts, self.now)

    def describe(self, observations: Observations, first: int) -> None:
        self.describe_decisions(observations, first)
        features = observations[:, first:].T
        write_reds_left(observations, first + 3, self.scripts.reds, self.game.reds)
        features[4] = self.now
        features[5] = self.table.by_part(engine.GREENS_SHOWN)[:, 0] / len(self.game.greens.values)
        for rank, arrival in enumerate(self.arrivals):
            arrived = arrival[self.draw] < self.now
            features[self.first_watched + 2 * rank] = arrived
            features[self.first_watched + 2 * rank + 1] = arrived & (arrival[self.draw] >= self.before)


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


def make_batch(scenario: Scenario, count: int, group: int = 1, logged: bool = False) -> Batch:
    if isinstance(scenario.game, ProphetGame):
        return ProphetBatch(scenario, count, group, logged)
    return (AdaptiveBatch if scenario.adaptive else ObliviousBatch)(scenario, count, group, logged)
