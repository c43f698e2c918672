"""One algorithm and one referee, packed for the engine, and the episodes being played against them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from byzenv.arrays import Floats, Ints
from byzenv.compiled.jit import jit_for
from byzenv.compiled.lowering import Kind
from byzenv.compiled.state import callback_words, pack
from byzenv.games.engine import LEDGER_COLUMNS, Desk, Jobs
from byzenv.games.randomness import COINS, PART, for_use, uniforms
from byzenv.games.referee import Referee
from byzenv.games.rule import Rule


class Match:
    def __init__(self, rule: Rule, referee: Referee) -> None:
        self.rule, self.referee = rule, referee
        rule_block = pack(rule)
        self.referee_start = len(rule_block)
        self.template = np.concatenate([rule_block, pack(referee)])
        self.classes: tuple[type, type] = (type(rule), type(referee))
        self.kinds = [Kind(cls) for cls in self.classes]
        self.part_weights = np.array(rule.part_weights())
        self.callback_words = callback_words(type(rule)) + [
            self.referee_start + word for word in callback_words(type(referee))
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        # The template holds addresses of Python objects, so a copy must be packed anew.
        return Match, (self.rule, self.referee)

    def draw_parts(self, seeds: Ints) -> Ints:
        if len(self.part_weights) == 1:
            return np.zeros(len(seeds), np.int64)
        draws = uniforms(for_use(seeds, PART), 1)[:, 0]
        return np.searchsorted(np.cumsum(self.part_weights)[:-1], draws)


class Table:
    """Episode i plays row plan[i] of an attack on row draw[i] of nature's draws, with coins from seeds[i].

    With averaged coins each episode is played once for every part of a mixture. Otherwise the part is drawn,
    unless it is given.
    """

    def __init__(
        self,
        match: Match,
        plan: Ints,
        draw: Ints,
        seeds: Ints,
        *,
        averaged: bool,
        part: int | None = None,
        resumable: bool = False,
        logged_items: int = 0,
    ) -> None:
        self.match, self.averaged, self.fresh, self.episodes = match, averaged, True, len(seeds)
        self.weights = match.part_weights if averaged else np.ones(1)
        coins, parts = for_use(seeds, COINS), len(self.weights)
        if parts == 1:
            self.jobs = Jobs(plan, draw, coins, match.draw_parts(seeds) if part is None else np.full(len(seeds), part))
        else:
            plan, draw, coins = (np.repeat(column, parts) for column in (plan, draw, coins))
            self.jobs = Jobs(plan, draw, coins, np.tile(np.arange(parts), len(seeds)))
        count = len(self.jobs.plan)
        self.memory = np.empty((count if resumable else 1, len(match.template)), np.int64)
        self.ledger = np.zeros((count, LEDGER_COLUMNS))
        self.log = np.full((count if logged_items else 0, logged_items, 4), np.nan)

    def run(self, loop: Callable[..., None], *arguments: Any) -> None:
        match = self.match
        for word in match.callback_words:
            self.memory[:, word] = match.template[word]
        desk = Desk(match.template, match.referee_start, self.memory, self.ledger, self.log, self.averaged)
        jit_for(loop, *match.classes)(*match.kinds, desk, self.jobs, self.fresh, *arguments)
        self.fresh = False

    def by_part(self, column: int) -> Floats:
        return self.ledger[:, column].reshape(-1, len(self.weights))

    def expected(self, column: int) -> Floats:
        """A column of the ledger for each episode, averaged over the parts."""
        if len(self.weights) == 1:
            return self.ledger[:, column]
        return (self.by_part(column) * self.weights).sum(axis=1)
