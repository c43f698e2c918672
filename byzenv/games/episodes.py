"""Play batches of episodes against a packed algorithm, and collect their scores."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from byzenv.base import progress
from byzenv.base.arrays import Floats, Ints
from byzenv.base.workers import python_turn
from byzenv.compiled.jit import jit_for
from byzenv.games.engine import FIRST_REFUSED, LOG_COLUMNS, REFUSED, TIME, TOTALS_COLUMNS, Jobs, Workspace
from byzenv.games.randomness import COINS, for_use
from byzenv.games.templates import Templates

# A long episode calls back into Python about once in this many nominal nanoseconds.
HEARTBEAT_COST = 20_000_000
# A user's Python may be far slower than its nominal cost, so it has a heartbeat at least once in this many items.
PYTHON_HEARTBEAT_ITEMS = 256


@dataclass(frozen=True)
class Outcome:
    """An outcome holds each episode's score, its number of refused picks, and the position of the first, or -1."""

    scores: Floats
    refused: Ints
    first_refused: Ints

    @classmethod
    def empty(cls, shape: tuple[int, ...]) -> "Outcome":
        return cls(np.empty(shape), np.empty(shape, np.int64), np.empty(shape, np.int64))

    def fill(self, where: slice | Ints | tuple[slice, slice], part: "Outcome") -> None:
        """Copy the outcome of some episodes into the entries `where`."""
        shape = self.scores[where].shape
        for name, column in vars(part).items():
            getattr(self, name)[where] = column.reshape(shape)


class Pairings(NamedTuple):
    """Each episode pairs a row of the attacks with a row of nature's draws and a seed for the algorithm's coins."""

    attack: Ints
    draw: Ints
    seed: Ints


class Mode(NamedTuple):
    """A mode says how a batch of episodes is played."""

    # With averaged coins each episode is played once for every part of a mixture.
    averaged: bool
    # Otherwise the part is drawn, unless it is given here.
    part: int | None = None
    # Whether each job keeps its own memory, so that it can be played a step at a time.
    resumable: bool = False
    logged: bool = False
    # Whether an episode ends as soon as its score is final, which is enough for tuning.
    hasty: bool = False


def _heartbeat_mask(templates: Templates) -> int:
    """Return the items between two heartbeats, a power of two, minus 1; or 0 if episodes are too short to need any."""
    if templates.episode_cost < HEARTBEAT_COST and not templates.in_python:
        return 0
    items = HEARTBEAT_COST * templates.instance.setting.n // templates.episode_cost
    return (1 << min(items, PYTHON_HEARTBEAT_ITEMS if templates.in_python else items).bit_length()) // 2 - 1 | 1


class Episodes:
    """This holds a batch of episodes under way: their jobs, memory, totals and log.

    An episode is one job, or with averaged coins one job for each part of a mixture.
    """

    def __init__(self, templates: Templates, pairings: Pairings, mode: Mode) -> None:
        self.templates, self.averaged, self.fresh = templates, mode.averaged, True
        self.count, self.draw, self.hasty = len(pairings.seed), pairings.draw, mode.hasty
        # The items that the algorithm has been shown in all jobs, which measures the work done.
        self.shown = 0.0
        # Where rare values are drawn more often than they come, these weights make each episode count fairly.
        self.likelihoods: Floats | float = 1.0
        self.weights = templates.part_weights if mode.averaged else np.ones(1)
        columns, parts = pairings._replace(seed=for_use(pairings.seed, COINS)), len(self.weights)
        if parts > 1:
            columns = Pairings._make(np.repeat(column, parts) for column in columns)
            part = np.tile(np.arange(parts), self.count)
        else:
            part = templates.draw_parts(pairings.seed) if mode.part is None else np.full(self.count, mode.part)
        self.jobs, jobs = Jobs(*columns, part), len(part)
        self.memory = np.empty((jobs if mode.resumable else 1, templates.width), np.int64)
        self.heaps = [member.rule.new_heap(len(self.memory)) for member in templates.members]
        self.totals = np.zeros((jobs, TOTALS_COLUMNS))
        self.log = np.full((jobs, templates.instance.setting.n, LOG_COLUMNS) if mode.logged else (0, 0, 0), np.nan)

    def restart(self) -> None:
        """Make the same episodes ready to be played again."""
        self.fresh, self.shown, self.totals[:] = True, 0.0, 0.0

    def run(self, loop: Callable[..., float], *arguments: object) -> None:
        """Start or resume all jobs in a threat model's `loop`, which gets `arguments` after the jobs."""
        templates = self.templates
        heartbeat_mask = _heartbeat_mask(templates)
        if templates.in_python:
            with python_turn():
                self._run_members(loop, arguments, heartbeat_mask)
        else:
            self._run_members(loop, arguments, heartbeat_mask)
        progress.advance(self.count * templates.episode_cost / 1e9 if self.fresh and not heartbeat_mask else 0.0)
        self.fresh = False

    def _run_members(self, loop: Callable[..., float], arguments: tuple[object, ...], heartbeat_mask: int) -> None:
        """Run the loop once for each member of a mixture, on the jobs that it plays."""
        templates, jobs = self.templates, self.jobs
        heartbeat = functools.partial(self._heartbeat, heartbeat_mask + 1) if heartbeat_mask else None
        for index, member in enumerate(templates.members):
            # The memory of resumed jobs may have been copied, and then holds stale addresses of Python callbacks.
            for word in () if self.fresh else member.callback_words:
                own = (member.parts[0] <= jobs.part) & (jobs.part < member.parts[1])
                self.memory[own, word] = member.words[word]
            space = self.workspace(index, id(heartbeat), heartbeat_mask)
            try:
                # Numba finds the type of a tuple of kinds only by its slow path, so they go one by one.
                self.shown += jit_for(loop, *member.classes)(*member.kinds, space, jobs, *arguments)
            except Exception as error:
                raise self.explained(error) from error.__cause__

    def workspace(self, index: int, heartbeat: int = 0, heartbeat_mask: int = 0) -> Workspace:
        """Return the workspace in which the member of this index plays its jobs."""
        member, heap = self.templates.members[index], self.heaps[index]
        memory = (member.words, member.referee_start, self.memory, self.totals, self.log)
        flags = (self.averaged, self.hasty, self.fresh, *member.parts, self.templates.priced, heartbeat, heartbeat_mask)
        return Workspace._make((*memory, *flags, *((heap.address, heap.row_bytes) if heap else (0, 0))))

    def explained(self, error: Exception) -> Exception:
        """Return the error to show the user in place of one that a loop has raised."""
        members = zip(self.templates.members, self.heaps, strict=True)
        explanations = (member.rule.explain_error(error, heap) for member, heap in members)
        return next((explanation for explanation in explanations if explanation is not error), error)

    def _heartbeat(self, every: int, position: int) -> float:
        """Report progress on the next `every` items. Since Python runs here, Ctrl-C stops even a very long episode."""
        n, power = self.templates.instance.setting.n, self.templates.rule.time_power
        share = min(1, (position + every) / n) ** power - (position / n) ** power
        progress.advance(self.templates.episode_cost / 1e9 * share / len(self.weights))
        return 0.0

    def log_of(self, job: int) -> Floats:
        """Return the log of one job, with a row for each item that has come."""
        return self.log[job, ~np.isnan(self.log[job, :, TIME])]

    def by_part(self, column: int) -> Floats:
        """Return a column of the totals as an array [episodes, parts]."""
        return self.totals[:, column].reshape(-1, len(self.weights))

    def expected(self, column: int) -> Floats:
        """Return a column of the totals for each episode, averaged over the parts of a mixture."""
        if len(self.weights) == 1:
            return self.totals[:, column]
        return (self.by_part(column) * self.weights).sum(axis=1)

    def scores(self) -> Floats:
        """Return each episode's score so far, not weighted by `likelihoods`."""
        return self.expected(self.templates.scored_column) / self.templates.instance.unit

    def outcome(self) -> Outcome:
        """Return each episode's score, weighted by `likelihoods`, and its refused picks in all parts."""
        refused, scores = self.by_part(REFUSED), self.scores() * self.likelihoods
        if not np.count_nonzero(refused):
            return Outcome(scores, none := np.zeros(self.count, np.int64), none - 1)
        first = np.where(refused > 0, self.by_part(FIRST_REFUSED), -1).max(axis=1)
        return Outcome(scores, refused.sum(axis=1).astype(np.int64), first.astype(np.int64))
