"""Play whole episodes of fixed attacks against an algorithm, on as many cores as pay off."""

import functools
from collections.abc import Callable
from functools import partial

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.cores import available_cores, in_threads
from byzenv.base.limits import MOST_NUMBERS
from byzenv.base.workers import in_worker, workers_for
from byzenv.games.engine import GREENS_SHOWN
from byzenv.games.episodes import Episodes, Mode, Outcome, Pairings
from byzenv.games.game import Draws, Game
from byzenv.games.instance import Instance
from byzenv.games.rule import Rule
from byzenv.games.schedules import Schedules
from byzenv.games.templates import Templates

# Nature's draws are made for about this many items at a time, so that they stay in the cache.
ITEMS_AT_ONCE = 1 << 16
# Costs are in nominal nanoseconds. Work is shared out in pieces of about the first cost, and a thread or a process pays
# off only if it gets at least the second or the third.
PIECE_COST, LEAST_THREAD_COST, LEAST_PROCESS_COST = 150_000_000, 600_000, 5_000_000
# Starting an episode costs this much. A user's Python algorithm must build an object and a generator.
START_COST, PYTHON_START_COST = 500, 40_000
# Each further part that averaging plays adds this much to an item. It is little, since most items are skipped.
PART_ITEM_COST = 2
# Showing an item costs at least this much. An algorithm's own cost may be less, since it skips most.
LEAST_SHOWN_COST = 18
# Each job of an episode costs this much, and one more for so many words of memory. A green that is skipped costs this.
JOB_COST, WORDS_A_NANOSECOND, SKIPPED_COST = 60, 8, 1.0
# A piece has about this many episodes or more, so that the buffers of long episodes are reused.
FEWEST_PIECE_EPISODES = 4
# With this many seeds for each piece, cutting by seeds alone makes the pieces even enough.
EVEN_PIECE_SEEDS = 8
# Means are summed over this many scores at a time, which bounds their memory.
SCORES_AT_ONCE = 1 << 18


def _even_slices(length: int, pieces: int) -> list[slice]:
    pieces = min(pieces, length)
    return [slice(piece * length // pieces, (piece + 1) * length // pieces) for piece in range(pieces)]


class Match:
    """A match is an algorithm built for one instance of a game, ready to play whole episodes against fixed attacks."""

    def __init__(self, game: Game, instance: Instance, rule: Rule, item_cost: int = 12) -> None:
        self.game, self.instance, self.rule = game, instance, rule
        # All costs are in nominal nanoseconds. `item_cost` covers all parts of a mixture.
        self.item_cost, self.start_cost = item_cost, PYTHON_START_COST if rule.interpreted else START_COST
        self.episode_cost = self.start_cost + instance.setting.n * (item_cost + instance.setting.d)

    @functools.cached_property
    def templates(self) -> Templates:
        return Templates(self.instance, self.rule, self.game.referee(self.instance), self.episode_cost)

    @property
    def shown_item_cost(self) -> float:
        """Return the nominal nanoseconds of showing one item to one part of the algorithm."""
        return max(LEAST_SHOWN_COST, (self.item_cost + self.instance.setting.d) / len(self.templates.part_weights))

    @property
    def averages(self) -> bool:
        """Return whether an episode over averaged coins differs from a single run, in which every coin is drawn."""
        return len(self.templates.part_weights) > 1 or any(rule.averages_coins for rule in self.rule.members())

    def apart(self) -> list["Match"]:
        """Return a match for each member of a mixture, or just this match if the algorithm is no mixture."""
        members = self.rule.members()
        return [Match(self.game, self.instance, rule, self.item_cost) for rule in members] if members[1:] else [self]

    def work_of(self, episodes: Episodes) -> float:
        """Return the nominal seconds that these episodes have taken, going by the items that were shown."""
        jobs = len(episodes.jobs.seed)
        starting = episodes.count * self.start_cost + jobs * (JOB_COST + self.templates.width / WORDS_A_NANOSECOND)
        skipping = episodes.totals[:, GREENS_SHOWN].sum() * SKIPPED_COST
        return float(starting + skipping + episodes.shown * self.shown_item_cost) / 1e9

    def over_all_coins(self) -> "Match":
        """Return the match against the twin of the algorithm that averages over all its coins, if it has one."""
        twin = self.rule.over_all_coins()
        if twin is self.rule:
            return self
        further_parts = len(twin.part_weights()) - len(self.rule.part_weights())
        return Match(self.game, self.instance, twin, self.item_cost + PART_ITEM_COST * further_parts)

    def threads(self, episodes: int) -> int:
        """Return how many threads are worth using for this many episodes, and fit in memory."""
        cost, setting = episodes * self.episode_cost, self.instance.setting
        if self.templates.in_python:
            threads = min(workers_for(cost / 1e9), cost // LEAST_PROCESS_COST)
        else:
            threads = min(available_cores(), cost // LEAST_THREAD_COST) if cost >= 2 * LEAST_THREAD_COST else 1
        return max(1, min(threads, episodes, MOST_NUMBERS // (self.templates.width + 4 * setting.n)))

    def anywhere(self, work: Callable[..., Outcome], *arguments: object) -> Outcome:
        """Call `work`. If episodes run Python code, which threads cannot share out, use a worker process if any."""
        return in_worker(partial(work, *arguments)) if self.templates.in_python else work(*arguments)

    def draw(self, seeds: Ints) -> Draws:
        return self.game.draw(self.instance, seeds)

    def play(
        self, schedules: Schedules, seeds: Ints, rows: Ints, *, averaged: bool = True, pinned: Floats | None = None
    ) -> Outcome:
        """Play the attacks listed in rows[i] on the arrivals and coins of seeds[i], for every i.

        The outcome's arrays have the shape of `rows`. If `pinned` is given, the best greens arrive at pinned[i].
        """
        threads, pinned = self.threads(rows.size), np.zeros((len(seeds), 0)) if pinned is None else pinned
        if threads == 1 and rows.size * self.episode_cost < PIECE_COST:
            return self._play(schedules, seeds, rows, averaged, pinned)
        outcome = Outcome.empty(rows.shape)

        def play_piece(piece: tuple[slice, slice]) -> None:
            played = self.anywhere(self._play, schedules, seeds[piece[0]], rows[piece], averaged, pinned[piece[0]])
            outcome.fill(piece, played)

        in_threads(play_piece, self._pieces(len(rows), rows.shape[1], threads), threads)
        return outcome

    def _pieces(self, height: int, width: int, threads: int) -> list[tuple[slice, slice]]:
        """Cut a table of `height` seeds by `width` attacks into pieces short enough for Ctrl-C to stop soon."""
        rounds = min(
            -(-height * width * self.episode_cost // (threads * PIECE_COST)),
            height * width // (FEWEST_PIECE_EPISODES * threads),
        )
        count = threads * max(1, rounds)
        # Attacks that meet the same episode share its draws, so they are parted only to keep the pieces even.
        down = min(count, height) if height >= min(width, EVEN_PIECE_SEEDS * count) else -(-count // width)
        return [
            (rows, columns) for rows in _even_slices(height, down) for columns in _even_slices(width, -(-count // down))
        ]

    def _play(self, schedules: Schedules, seeds: Ints, rows: Ints, averaged: bool, pinned: Floats) -> Outcome:
        """Do the work of `play` in this thread."""
        batch, width = max(1, ITEMS_AT_ONCE // self.instance.setting.n), rows.shape[1]
        outcome = Outcome.empty(rows.shape)
        draws = self.draw(seeds[:batch])
        for first in range(0, len(seeds), batch):
            some = slice(first, first + batch)
            if first:
                draws.redraw(seeds[some])
            if pinned.size:
                draws.pin(pinned[some])
            draw = np.arange(len(seeds[some])).repeat(width)
            pairings = Pairings(rows[some].flatten(), draw, seeds[some][draw])
            episodes = Episodes(self.templates, pairings, Mode(averaged))
            draws.finish(episodes, schedules)
            outcome.fill(some, episodes.outcome())
        return outcome

    def scores(self, schedules: Schedules, seeds: Ints) -> Floats:
        """Return the score of every attack on every seed, as an array [seeds, attacks]."""
        return self.play(schedules, seeds, np.tile(np.arange(schedules.attacks), (len(seeds), 1))).scores

    def mean_scores(self, schedules: Schedules, seeds: Ints) -> Floats:
        """Return each attack's mean score. All meet the same episodes, so their differences have little noise."""
        count, total = schedules.attacks, np.zeros(schedules.attacks)
        batch = max(1, SCORES_AT_ONCE // count)
        for first in range(0, len(seeds), batch):
            some = seeds[first : first + batch]
            total += self.scores(schedules, some).sum(axis=0)
        return total / len(seeds)

    def replay(self, schedule: Schedules, seed: int) -> Floats:
        """Play one episode with its coins drawn, and return its log, which has a row for each item that came."""
        only, seeds = np.zeros(1, np.int64), np.array([seed])
        episodes = Episodes(self.templates, Pairings(only, only, seeds), Mode(averaged=False, logged=True))
        self.draw(seeds).finish(episodes, schedule)
        return episodes.log_of(0)
