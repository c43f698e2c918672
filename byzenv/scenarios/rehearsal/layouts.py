"""Lay out relative moves on an instance, as a draft of a plan or of raises."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.limits import LARGEST_VALUE
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.augmented.raises import LARGEST_MULTIPLE, Raises
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.byzantine.plans import Plans
from byzenv.games.capabilities import Capability
from byzenv.games.instance import Instance
from byzenv.games.schedules import Schedules
from byzenv.scenarios.moves.ladders import just_above, just_below
from byzenv.scenarios.rehearsal.moves import (
    CLEARANCE,
    MOST_BURSTS,
    TIME,
    Aim,
    Move,
    Timing,
    flat,
    inner_times,
    shifted,
    volleys_of,
)
from byzenv.scenarios.rehearsal.probing import Draft
from byzenv.scenarios.rehearsal.unrolling import unroll_raises, unroll_reds

# Up to this n, each item of a prophet game is a slot of its own.
MOST_SLOTS = 2048
# A schedule that was made in another way becomes at most so many moves.
MOST_IMITATING_MOVES = 48
# Reds that are left over are handed on only if they are more than this share, since that doubles the probing.
LEAST_SPARE_SHARE = 1 / 32
# Multiples of this number fall evenly between the whole numbers.
GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_NO_VOLLEYS, _NO_SIZES = np.zeros((0, 4)), np.zeros((0, 0))


class Outline(NamedTuple):
    """An outline counts the reds or raised slots of a schedule whose level is above 0, and the others."""

    high: int
    low: int


class Layout(ABC):
    """A layout knows the instance's units, and the `checkpoints` at which moves can fire."""

    # The most reds that can be placed, or slots that can be raised; and about how many of them fill the budget.
    capacity: int
    filling: int
    # An attack may take this much of the capacity, which is less than all of it if few items may be raised.
    allowed: int

    def __init__(self, instance: ByzantineInstance | AugmentedInstance, checkpoints: tuple[float, ...]) -> None:
        self.instance, self.checkpoints, self.window = instance, checkpoints, instance.limits.times
        if instance.limits.red_times:
            # Moves can fire at the ends of the reds' window as they do at checkpoints.
            start, end = self.window
            self.checkpoints = inner_times([start, *(time for time in checkpoints if start < time < end), end])
        self.dearest_row = int(instance.reference_prices.argmax()) if instance.has(Capability.BUDGET) else 0

    def green_level(self, rank: int) -> float:
        """Return the level just above the green of this rank, counted from 1; or 0 if levels follow prices instead."""
        return 0.0

    def one_row(self, row: int) -> tuple[float, ...]:
        """Return the `rows` of a move that loads only this row."""
        return tuple(float(other == row) for other in range(self.instance.setting.d))

    @property
    def copied_sizes(self) -> Floats:
        """Return the sizes that reds must copy, from the least dense green's to the densest's, or none."""
        copying = self.instance.limits.copies and self.instance.has(Capability.BUDGET)
        return ByzantineInstance.of(self.instance).sizes_by_density if copying else np.zeros(0)

    @abstractmethod
    def draft(self, moves: Sequence[Move], granted: list[int] | None = None) -> Draft:
        """Return the schedule of these moves, with every aimed value still as stated.

        The moves get the numbers of reds that they are `granted`, or else a fair share.
        """

    def regranted(self, moves: Sequence[Move], draft: Draft) -> list[int] | None:
        """Return new shares of the reds, if the settled draft has left some unused while a move wanted more."""
        return None

    @abstractmethod
    def finished(self, draft: Draft) -> Schedules:
        """Return the ordinary schedule of a draft whose values have been settled."""

    def as_granted(self, moves: Sequence[Move]) -> tuple[Move, ...]:
        """Return the moves without any wish far beyond what is allowed, which no small change could then affect."""
        granted, (first, last) = [], self.window
        for move in moves:
            if move.start < first or move.end > last:
                move = move._replace(start=min(max(move.start, first), last), end=min(max(move.end, first), last))
            if (excess := volleys_of(move, self.checkpoints).total / max(self.capacity, 1)) > 1.5:
                granted.append(shifted(move, "amount", math.log(1.01 / excess)))
            else:
                granted.append(move)
        return tuple(granted)

    @abstractmethod
    def outline(self, schedule: Schedules) -> Outline: ...

    @abstractmethod
    def imitation(self, schedule: Schedules) -> tuple[Move, ...]:
        """Return moves that give this schedule, or one near it if it has many different parts."""


def layout_for(
    instance: Instance, checkpoints: tuple[float, ...], priced: bool, most_reds: int | None = None
) -> Layout:
    """Return the instance's layout. `priced` says whether a prophet algorithm tells its price."""
    if isinstance(instance, AugmentedInstance):
        return RaiseLayout(instance, checkpoints, priced)
    return RedLayout(ByzantineInstance.of(instance), checkpoints, most_reds)


def _aims(moves: Sequence[Move]) -> Floats:
    return np.array(
        [(move.aim, move.rehearsals, move.share, move.margin, move.shrinks, 0) for move in (*moves, Move())], float
    )


class RedLayout(Layout):
    """This lays out reds. If the moves ask for more than there are, the largest moves give way."""

    instance: ByzantineInstance

    def __init__(self, instance: ByzantineInstance, checkpoints: tuple[float, ...], most_reds: int | None) -> None:
        super().__init__(instance, checkpoints)
        self.capacity = instance.reds if most_reds is None else min(most_reds, instance.reds)
        self.allowed = self.capacity
        self.filling, self.sized = instance.setting.rank, instance.has(Capability.BUDGET)
        self.basis = instance.valuable_places if instance.has(Capability.MATROID) else 0
        self.prices = instance.reference_cost(np.eye(instance.setting.d)) if self.sized else np.zeros(0)
        self.unit = 1.0 if self.sized else just_below(instance.greens.descending, 2)

    def green_level(self, rank: int) -> float:
        return 0.0 if self.sized else math.log(just_above(self.instance.greens.descending, rank) / self.unit)

    def units(self, sizes: Floats) -> Floats | float:
        """Return the value at level 0 of reds with these sizes."""
        return sizes @ self.prices + 1 / LARGEST_VALUE if self.sized else self.unit

    def regranted(self, moves: Sequence[Move], draft: Draft) -> list[int] | None:
        wanted = [volleys_of(move, self.checkpoints).total for move in moves]
        granted, spare = shared_out(wanted, self.capacity), self.capacity - int(draft.amounts.sum())
        if spare <= LEAST_SPARE_SHARE * self.capacity or granted == wanted:
            return None
        used = np.bincount(draft.move_of, draft.amounts)
        missing = [
            (wish - got) * (used[index] == got) for index, (wish, got) in enumerate(zip(wanted, granted, strict=True))
        ]
        return (
            [int(got + more) for got, more in zip(granted, shared_out(missing, spare), strict=True)]
            if any(missing)
            else None
        )

    def draft(self, moves: Sequence[Move], granted: list[int] | None = None) -> Draft:
        wishes = [volleys_of(move, self.checkpoints) for move in moves]
        totals, facts, end = granted or shared_out([wish.total for wish in wishes], self.capacity), [], 0
        for index, (move, total) in enumerate(zip(moves, totals, strict=True)):
            if move.timing == Timing.EVENLY and 1 < total < move.volleys:
                # A comb that is short of reds spreads them evenly, and leaves no holes.
                wishes[index] = volleys_of(move._replace(volleys=total), self.checkpoints)
            wish, level = wishes[index], move.aim == Aim.STATED and not any(move.rise)
            steps = 1 if level else min(move.steps, MOST_BURSTS // max(wish.number, 1))
            facts.append((end := end + wish.number, total, max(1, steps), move.target, move.spreads))
        volleys = np.concatenate([_NO_VOLLEYS, *(wish.table for wish in wishes)])
        rows = np.array([[move.size * row for row in move.rows] for move in moves]).reshape(
            len(moves), self.instance.setting.d
        )
        order = volleys[:, TIME].argsort(kind="stable")
        time, value, reds, size, target, move_of = unroll_reds(
            volleys, order, np.array(facts, np.int64).reshape(-1, 5), rows, self.basis
        )
        value = np.minimum(value * self.units(size), LARGEST_VALUE)
        plan = Plans(time[None], value[None], reds[None], size[None], target[None])
        return Draft(plan, time, value, size, reds, move_of, _aims(moves), self.capacity, False)

    def finished(self, draft: Draft) -> Plans:
        plan = draft.schedule
        assert isinstance(plan, Plans)
        draft.amounts[-1] = self.instance.reds - draft.amounts[:-1].sum()
        if draft.amounts[:-1].all():
            return plan
        kept = np.append(np.flatnonzero(draft.amounts[:-1]), -1)
        return Plans._make(array.take(kept, axis=1) for array in plan)

    def outline(self, schedule: Schedules) -> Outline:
        assert isinstance(schedule, Plans)
        high = int(schedule.reds[0] @ (schedule.value[0] > self.units(schedule.size[0])))
        return Outline(high, int(schedule.amounts().sum()) - high)

    def imitation(self, schedule: Schedules) -> tuple[Move, ...]:
        assert isinstance(schedule, Plans)
        used = np.flatnonzero(schedule.amounts())
        time, value, reds, size, target = (array[0, used] for array in schedule)
        levels, moves = _logarithm(value / self.units(size)), []
        for run in _runs(len(used)):
            first, last, largest = run[0], run[-1], float(size[run[0]].max(initial=0))
            at_once = time[first] == time[last]
            volleys, rise = 1 if at_once else len(run), levels[last] - levels[first]
            move = Move(Timing.EVENLY, time[first], time[last], volleys, flat(math.log(reds[run].sum() / volleys)))
            move = move._replace(
                level=flat(max(levels[first], levels[last])) if at_once else flat(levels[first] + rise / 2, rise / 2),
                rise=flat(rise * at_once),
                rows=tuple((size[first] / (largest or 1)).tolist()),
                size=largest or 1.0,
            )
            moves.append(move._replace(target=max(int(target[first]), 0), spreads=bool(reds[first] > 1)))
        return tuple(moves)


def shared_out(wanted: list[int], capacity: int) -> list[int]:
    """Return what each gets if the smaller wishes are met first, and the others share the rest equally."""
    given = list(wanted)
    if sum(wanted) > capacity:
        for served, index in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
            given[index] = min(wanted[index], -(-capacity // (len(wanted) - served)))
            capacity -= given[index]
    return given


class RaiseLayout(Layout):
    """This lays out raises. Where moves overlap, the later one counts."""

    instance: AugmentedInstance

    def __init__(self, instance: AugmentedInstance, checkpoints: tuple[float, ...], priced: bool) -> None:
        super().__init__(instance, checkpoints)
        n, self.priced = instance.setting.n, priced
        self.capacity = min(n, MOST_SLOTS)
        self.allowed = -(-instance.most_raised * self.capacity // n)
        self.ends = np.arange(1, self.capacity + 1) * n // self.capacity
        firsts, widths = np.append(0, self.ends[:-1]), np.diff(self.ends, prepend=0)
        self.times, self.sizes = firsts / n, np.add.reduceat(instance.base.sizes, firsts)
        references = np.add.reduceat(instance.references, firsts) / widths
        # These are the multiples of each slot's reference price that have the same value in all slots.
        self.even_levels = references.mean() / np.where(references > 0, references, np.inf)
        load = max(self.sizes.mean(axis=0).max(), instance.setting.budget / self.capacity)
        self.filling = 1 if instance.has(Capability.ONE_PICK) else max(1, int(instance.setting.budget / load))

    def draft(self, moves: Sequence[Move], granted: list[int] | None = None) -> Draft:
        raises, move_of = Raises.empty(1, self.ends), np.full(self.capacity, len(moves))
        for index, (move, (slots, values)) in enumerate(zip(moves, self._shared_raises(moves), strict=True)):
            # The engine itself can raise an item to a price that the algorithm tells.
            told = self.priced and move.aim == Aim.OVER
            raises.level[0, slots], raises.cap[0, slots] = (0, values) if told else (values, 0)
            move_of[slots] = len(moves) if told else index
        return Draft(
            raises,
            self.times,
            raises.level[0],
            _NO_SIZES,
            np.ones(self.capacity, np.int64),
            move_of,
            _aims(moves),
            self.capacity,
            True,
        )

    def snapped(self, time: float) -> float:
        """Return the time of the slot that a move of this time raises first."""
        return float(self.times[min(int(self.times.searchsorted(time - 2 * CLEARANCE)), self.capacity - 1)])

    def _shared_raises(self, moves: Sequence[Move]) -> list[tuple[Ints, Floats]]:
        """Return what each move raises. If that is more than is allowed, the largest moves give way, as reds do."""
        wishes = [self._raised(move) for move in moves]
        if self.allowed == self.capacity:
            return wishes
        shared, shares = [], shared_out([len(slots) for slots, _ in wishes], self.allowed)
        for move, (slots, values), share in zip(moves, wishes, shares, strict=True):
            # A single volley is cut short, and several are thinned out.
            kept = np.arange(share) * len(slots) // max(share, 1) if move.end > move.start else np.arange(share)
            shared.append((slots[kept], values[kept]))
        return shared

    def _raised(self, move: Move) -> tuple[Ints, Floats]:
        """Return the slots that a move raises, and the multiple of the reference price for each."""
        volleys, backwards = volleys_of(move, self.checkpoints).table, move.timing == Timing.BEFORE_CHECKPOINTS
        firsts = self.times.searchsorted(volleys[:, TIME] - 2 * CLEARANCE)
        values = unroll_raises(volleys, firsts, self.capacity, move.steps, backwards)
        values = values[slots := np.flatnonzero(values)]
        values = np.minimum(values * self.even_levels[slots] if move.spreads else values, LARGEST_MULTIPLE)
        if move.rows and move.size < 1:
            # Among slots of equal load, those that stay are evenly spread.
            loads = (self.sizes[slots] * move.rows).max(axis=1) * self.even_levels[slots]
            ranked = np.lexsort((slots * GOLDEN_RATIO % 1, -loads))[: math.ceil(move.size * len(slots))]
            return slots[ranked], values[ranked]
        return slots, values

    def finished(self, draft: Draft) -> Schedules:
        return draft.schedule

    def outline(self, schedule: Schedules) -> Outline:
        assert isinstance(schedule, Raises)
        highest = np.maximum(schedule.level[0], schedule.cap[0])
        return Outline(high := int(np.count_nonzero(highest > 1)), int(np.count_nonzero(highest)) - high)

    def imitation(self, schedule: Schedules) -> tuple[Move, ...]:
        assert isinstance(schedule, Raises)
        theirs, moves = schedule.ends.searchsorted(self.ends - 1, "right"), []
        for aim, multiples in ((Aim.STATED, schedule.level[0, theirs]), (Aim.OVER, schedule.cap[0, theirs])):
            firsts = np.flatnonzero(np.diff(multiples, prepend=-1))
            counts, raised = np.diff(firsts, append=self.capacity), multiples[firsts] > 0
            firsts, counts = firsts[raised], counts[raised]
            for run in _runs(len(firsts)):
                time, count = self.times[firsts[run[0]]], firsts[run[-1]] + counts[run[-1]] - firsts[run[0]]
                level = flat(_logarithm(multiples[firsts[run]]).mean())
                moves.append(Move(Timing.EVENLY, time, time, 1, flat(math.log(count)), level, aim=aim))
        return tuple(moves)


def _runs(parts: int) -> list[Ints]:
    """Divide the parts of a schedule into runs of neighbours, one for each move that imitates them."""
    return np.array_split(np.arange(parts), min(parts, MOST_IMITATING_MOVES)) if parts else []


def _logarithm(values: Floats) -> Floats:
    return np.log(np.maximum(values, 1 / LARGEST_VALUE))
