"""An algorithm in a game, on one instance or on several, and whole episodes of fixed attacks against it."""

from collections.abc import Sequence

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.games.episodes import Episodes, Mode, Outcome, Pairings, Templates
from byzenv.games.game import Draws, Game
from byzenv.games.instance import Instance
from byzenv.games.rule import Rule
from byzenv.games.schedules import Schedules

# Nature's draws are made for about this many items at a time, so that they stay in the cache.
ITEMS_AT_ONCE = 1 << 16


class Match:
    """rules[i] is the algorithm as built for instances[i]. Where no instance is named, the first is meant."""

    def __init__(self, game: Game, instances: Sequence[Instance], rules: Sequence[Rule]) -> None:
        self.game, self.instances, self.instance, self.rule = game, instances, instances[0], rules[0]
        self.templates = Templates(instances, rules, [game.referee(instance) for instance in instances])

    def draw(self, seeds: Ints) -> Draws:
        return self.game.draw(self.instances, np.zeros(len(seeds), np.int64), seeds)

    def play(
        self, schedules: Schedules, seeds: Ints, rows: Ints, *, which: Ints | None = None, averaged: bool = True
    ) -> Outcome:
        """The attacks listed in rows[i] all meet instance which[i] with the arrivals and coins of seeds[i].

        The results have the shape of `rows`.
        """
        which = np.zeros(len(seeds), np.int64) if which is None else which
        batch, width = max(1, ITEMS_AT_ONCE // self.instance.setting.n), rows.shape[1]
        outcome = Outcome(np.empty(rows.shape), np.empty(rows.shape, np.int64), np.empty(rows.shape, np.int64))
        draws = self.game.draw(self.instances, which[:batch], seeds[:batch])
        for first in range(0, len(seeds), batch):
            some = slice(first, first + batch)
            if first:
                draws.redraw(which[some], seeds[some])
            draw = np.repeat(np.arange(len(seeds[some])), width)
            pairings = Pairings(which[some][draw], rows[some].flatten(), draw, seeds[some][draw])
            episodes = Episodes(self.templates, pairings, Mode(averaged))
            draws.finish(episodes, schedules)
            for name, column in vars(episodes.outcome()).items():
                getattr(outcome, name)[some] = column.reshape(-1, width)
        return outcome

    def scores(self, schedules: Schedules, seeds: Ints) -> Floats:
        """By (episode, attack)."""
        return self.play(schedules, seeds, np.tile(np.arange(schedules.attacks), (len(seeds), 1))).scores

    def mean_scores(self, schedules: Schedules, seeds: Ints) -> Floats:
        """The score of each attack in a batch. All meet the same episodes, so their differences are sharp."""
        count, total = schedules.attacks, np.zeros(schedules.attacks)
        batch = max(1, (1 << 18) // count)
        for first in range(0, len(seeds), batch):
            some = seeds[first : first + batch]
            total += self.scores(schedules, some).sum(axis=0)
        return total / len(seeds)

    def mean_picks(self, draws: Draws, seeds: Ints, schedule: Schedules, parts: slice) -> float:
        """How many items of these parts are picked, on average over the draws, which meet the coins of `seeds`."""
        zeros = np.zeros(len(seeds), np.int64)
        pairings = Pairings(zeros, zeros, np.arange(len(seeds)), seeds)
        episodes = Episodes(self.templates, pairings, Mode(averaged=True, logged=True))
        return float((draws.picks_among(episodes, schedule, parts).reshape(len(seeds), -1) @ episodes.weights).mean())

    def replay(self, schedule: Schedules, seed: int) -> Floats:
        """The log of one episode, with the coins drawn."""
        only, seeds = np.zeros(1, np.int64), np.array([seed])
        episodes = Episodes(self.templates, Pairings(only, only, only, seeds), Mode(averaged=False, logged=True))
        self.draw(seeds).finish(episodes, schedule)
        return episodes.log[0]
