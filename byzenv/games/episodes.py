"""Algorithms and referees packed for the engine, and the episodes being played against them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints, stacked
from byzenv.compiled.jit import jit_for
from byzenv.compiled.lowering import Kind
from byzenv.compiled.state import callback_words, pack
from byzenv.games.capabilities import Capability
from byzenv.games.engine import FIRST_REFUSED, LOG_COLUMNS, REFUSED, TOTALS_COLUMNS, VALUE, WINS, Jobs, Workspace
from byzenv.games.instance import Instance
from byzenv.games.randomness import COINS, PART, for_use, uniforms
from byzenv.games.referee import Referee
from byzenv.games.rule import Rule


@dataclass(frozen=True)
class Outcome:
    """Arrays with an entry for each episode. `first_refused` is an item's position, or -1."""

    scores: Floats
    refused: Ints
    first_refused: Ints


class Templates:
    """For each instance, the algorithm and the referee as they are before the first item."""

    def __init__(self, instances: Sequence[Instance], rules: Sequence[Rule], referees: Sequence[Referee]) -> None:
        self.instances, self.rules, self.referees = instances, rules, referees
        shapes = {
            (type(rule), type(referee), *rule.part_weights(), instance.setting.n, instance.setting.d)
            for instance, rule, referee in zip(instances, rules, referees, strict=True)
        }
        if len(shapes) != 1:
            raise ValueError("the instances of one batch need the same algorithm, kind of referee, n and d")
        blocks = [stacked([pack(state) for state in states]) for states in (rules, referees)]
        self.words, self.referee_start = np.hstack(blocks), blocks[0].shape[1]
        self.classes: tuple[type, type] = (type(rules[0]), type(referees[0]))
        self.kinds = tuple(map(Kind, self.classes))
        self.part_weights = np.array(rules[0].part_weights())
        self.callback_words = callback_words(self.classes[0]) + callback_words(self.classes[1], self.referee_start)
        self.units = np.array([instance.unit for instance in instances])
        self.scored_column = WINS if instances[0].has(Capability.RANKS) else VALUE

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # The words hold addresses of Python objects, so a copy must be packed anew.
        return Templates, (self.instances, self.rules, self.referees)

    def draw_parts(self, seeds: Ints) -> Ints:
        if len(self.part_weights) == 1:
            return np.zeros(len(seeds), np.int64)
        draws = uniforms(for_use(seeds, PART), 1)[:, 0]
        return np.searchsorted(np.cumsum(self.part_weights)[:-1], draws)


class Pairings(NamedTuple):
    """For each episode: its instance, a row of the attacks, a row of nature's draws, and the seed of its coins."""

    instance: Ints
    attack: Ints
    draw: Ints
    seed: Ints


class Mode(NamedTuple):
    # With averaged coins each episode is played once for every part of a mixture.
    averaged: bool
    # Otherwise the part is drawn, unless it is given here.
    part: int | None = None
    resumable: bool = False
    logged: bool = False


class Episodes:
    def __init__(self, templates: Templates, pairings: Pairings, mode: Mode) -> None:
        self.templates, self.averaged, self.fresh = templates, mode.averaged, True
        self.count, self.units = len(pairings.seed), templates.units[pairings.instance]
        self.draw = pairings.draw
        # Where nature's draws are tilted, the weight of each episode.
        self.likelihoods: Floats | float = 1.0
        self.weights = templates.part_weights if mode.averaged else np.ones(1)
        columns, parts = pairings._replace(seed=for_use(pairings.seed, COINS)), len(self.weights)
        if parts > 1:
            columns = Pairings._make(np.repeat(column, parts) for column in columns)
            part = np.tile(np.arange(parts), self.count)
        else:
            part = templates.draw_parts(pairings.seed) if mode.part is None else np.full(self.count, mode.part)
        self.jobs, jobs = Jobs(*columns, part), len(part)
        self.memory = np.empty((jobs if mode.resumable else 1, templates.words.shape[1]), np.int64)
        self.totals = np.zeros((jobs, TOTALS_COLUMNS))
        self.log = np.full((jobs, templates.instances[0].setting.n, LOG_COLUMNS) if mode.logged else (0, 0, 0), np.nan)

    def run(self, loop: Callable[..., None], *arguments: object) -> None:
        templates = self.templates
        if not self.fresh:
            for word in templates.callback_words:
                self.memory[:, word] = templates.words[self.jobs.instance, word]
        space = Workspace(
            templates.words, templates.referee_start, self.memory, self.totals, self.log, self.averaged, self.fresh
        )
        # Numba finds the type of a tuple of kinds only by its slow path, so they go one by one.
        jit_for(loop, *templates.classes)(*templates.kinds, space, self.jobs, *arguments)
        self.fresh = False

    def by_part(self, column: int) -> Floats:
        return self.totals[:, column].reshape(-1, len(self.weights))

    def expected(self, column: int) -> Floats:
        """A column of the totals for each episode, averaged over the parts."""
        if len(self.weights) == 1:
            return self.totals[:, column]
        return (self.by_part(column) * self.weights).sum(axis=1)

    def scores(self) -> Floats:
        return self.expected(self.templates.scored_column) / self.units

    def outcome(self) -> Outcome:
        refused = self.by_part(REFUSED)
        first = np.where(refused > 0, self.by_part(FIRST_REFUSED), -1).max(axis=1)
        return Outcome(self.scores() * self.likelihoods, refused.sum(axis=1).astype(np.int64), first.astype(np.int64))
