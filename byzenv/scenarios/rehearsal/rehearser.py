"""Drive one episode of a rehearsing adversary, which builds an ordinary plan or raises a step at a time."""

import functools
import math

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.limits import LARGEST_VALUE
from byzenv.games.adversary_limits import Range
from byzenv.games.augmented.raises import Raises
from byzenv.games.byzantine.plans import Plans
from byzenv.games.capabilities import Capability
from byzenv.games.match import Match
from byzenv.games.randomness import PINNED, first_children, for_use, uniforms
from byzenv.games.schedules import Schedules
from byzenv.scenarios.rehearsal import stepping
from byzenv.scenarios.rehearsal.layouts import Layout, RaiseLayout, RedLayout, layout_for
from byzenv.scenarios.rehearsal.moves import CLEARANCE, CLIMBING, LOWEST_SHARE, Aim
from byzenv.scenarios.rehearsal.probing import Draft
from byzenv.scenarios.rehearsal.rehearsals import Rehearsals, even_times
from byzenv.scenarios.rehearsal.step_moves import STEP_MOVES, Count, Shape, StepMove, Worth
from byzenv.scenarios.rehearsal.stepping import LEFT, MOST_PARTS, NO_MOVE, PART, STEP, Steps

# High reds are worth so many times the best green, and huge ones so many times more again.
HIGH_FACTOR, HUGE_FACTOR = 2.0, 1e4
# Cheap and modest reds are worth these shares of a decoy.
CHEAP_SHARE, MODEST_SHARE = 1 / 32, 1 / 4
# A decoy among raises has this multiple of the reference price, and a high raise this one.
RAISED_DECOY, RAISED_HIGH = 0.5, 4.0
DUST_SIZE = 1e-6
# In packing, this quantile of the densities stands for the best green. No green counts as smaller than this share.
HIGH_QUANTILE, LEAST_COST_SHARE = 0.99, 1 / 64
# Reds that are to be picked are aimed by so many rehearsals, since they need a search for every few reds.
TRACKED_REHEARSALS = 2
# The rehearsals are chosen among so many times as many, so that their scores are typical.
CANDIDATES = 6
_NO_SLOTS = np.zeros(0, np.int64)


@functools.lru_cache(maxsize=256)
def step_times(checkpoints: tuple[float, ...], window: Range, steps: int) -> tuple[Floats, Floats]:
    """Return when each step starts and ends. The first is the window's first instant; the others follow checkpoints."""
    first, last = window
    edges, spans = np.array([first, *(time for time in checkpoints if first < time < last), last]), steps - 1
    if len(edges) - 1 > spans:
        edges = edges[np.arange(spans + 1) * (len(edges) - 1) // spans]
    cuts, widths = np.ones(len(edges) - 1, np.int64), np.diff(edges)
    for _ in range(spans - len(cuts)):
        cuts[(widths / cuts).argmax()] += 1
    gaps = np.repeat(np.arange(len(cuts)), cuts)
    inner = (edges[gaps] + widths[gaps] * (np.arange(spans) - (cuts.cumsum() - cuts)[gaps]) / cuts[gaps])[1:]
    starts = np.minimum(np.concatenate([[first, first], inner + CLEARANCE]), last)
    return starts, np.maximum(np.concatenate([[first], inner - CLEARANCE, [last]]), starts)


def _aim(move: StepMove, raising: bool, every: int) -> tuple[float, ...]:
    """Return a move's row of a draft's aims. Rehearsal 0 is the quiet one, and there are `every` in all."""
    aim, first, end, share = Aim.OVER, 1, every, CLIMBING if move.worth == Worth.LADDER else 1.0
    if move.worth == Worth.REFUSED:
        aim, share = Aim.UNDER, LOWEST_SHARE
    elif move.worth not in (Worth.LADDER, Worth.PICKED):
        aim = Aim.STATED
    elif move.worth == Worth.PICKED and move.shape == Shape.FITTED:
        first, end = 0, 1
    elif move.worth == Worth.PICKED and raising and move.shape != Shape.WHOLE:
        share = 0.5 if move.shape == Shape.NARROW else LOWEST_SHARE
    elif move.worth == Worth.PICKED:
        first, end = not raising, 1 + TRACKED_REHEARSALS
    return aim, end, share, 0.0, move.shape == Shape.FITTED, first


@functools.cache
def _aims(raising: bool, every: int) -> Floats:
    thresholds = [(Aim.OVER, every, share, 0.0, False, 1) for share in (LOWEST_SHARE, 0.5, 1.0)]
    return np.array([*(_aim(move, raising, every) for move in STEP_MOVES), *thresholds, [0.0] * 6], float)


@functools.cache
def _table(capabilities: Capability) -> Ints:
    suited = (move if move.suits(capabilities) else move._replace(amount=Count.NONE) for move in STEP_MOVES)
    return np.array([move[1:] for move in suited], np.int64)


def _typical_rehearsals(match: Match, seed: Ints, count: int) -> Rehearsals:
    """Return a quiet rehearsal, and so many whose unattacked scores are evenly spread over those of many more."""
    seeds, offsets = first_children(seed, 1 + CANDIDATES * count), uniforms(for_use(seed, PINNED), 3)[0]
    pinned, rows = even_times(offsets[:2], len(seeds)), np.zeros((len(seeds), 1), np.int64)
    scores = match.play(match.game.schedules.unattacked(match.instance), seeds, rows, pinned=pinned).scores[1:, 0]
    chosen = np.append(0, 1 + np.sort(scores.argsort(kind="stable")[int(offsets[2] * CANDIDATES) :: CANDIDATES]))
    return Rehearsals(match, seeds[chosen], quiet=1, pinned=pinned[chosen])


def _levels(typical: float, decoy: float, high: float, picked: float) -> Floats:
    """Return the value or the limit of each worth. Reds that are to be picked are worth at most `picked`."""
    levels = {Worth.LADDER: picked, Worth.PICKED: picked, Worth.REFUSED: high, Worth.DECOY: decoy, Worth.HIGH: high}
    levels |= {Worth.CHEAP: CHEAP_SHARE * decoy, Worth.MODEST: MODEST_SHARE * decoy}
    levels |= {Worth.TYPICAL: typical, Worth.HUGE: HUGE_FACTOR * high}
    return np.array([levels.get(worth, 0.0) for worth in Worth])


@functools.lru_cache(maxsize=256)
def _scales(layout: Layout) -> tuple[Floats, Floats, Floats]:
    """Return the sizes and the unit of each shape, and the levels."""
    if not isinstance(layout, RedLayout):
        return np.zeros((len(Shape), 0)), np.ones(len(Shape)), _levels(0.0, RAISED_DECOY, RAISED_HIGH, RAISED_HIGH**2)
    instance, high = layout.instance, HIGH_FACTOR * math.exp(layout.green_level(1))
    whole, narrow = np.ones(instance.setting.d), np.arange(instance.setting.d) == layout.dearest_row
    sizes = np.array([whole, narrow, DUST_SIZE * narrow, narrow], float)
    units = np.zeros(len(Shape)) + layout.units(sizes)
    worths = instance.greens.values / layout.unit
    if layout.sized:
        costs = instance.reference_cost(instance.greens.sizes)
        worths = worths / np.maximum(costs, costs.max() * LEAST_COST_SHARE or 1)
        high *= max(1.0, float(np.quantile(worths, HIGH_QUANTILE)))
    high = min(high, LARGEST_VALUE / HUGE_FACTOR / HIGH_FACTOR / units.max())
    return sizes, units, _levels(float(np.median(worths)), 1.0, high, 1.0 if instance.has(Capability.RANKS) else high)


def layout_of(match: Match) -> Layout:
    """Return the layout of a match's instance. Rehearsing needs no checkpoints or prices in it."""
    return layout_for(match.instance, (), priced=False)


class Rehearser:
    """A rehearser makes the moves of one episode. After each, `state` and `previews` describe the next step.

    The caller owns those two arrays, so that a batch can hold all of its episodes' in one block.
    """

    def __init__(
        self, match: Match, layout: Layout, times: tuple[Floats, Floats], seed: Ints, rehearsals: int, state: Floats,
        previews: Floats,
    ) -> None:  # fmt: skip
        self.rehearsals = _typical_rehearsals(match, seed, rehearsals)
        self.layout, (starts, ends), instance = layout, times, match.instance
        aims = _aims(isinstance(layout, RaiseLayout), 1 + rehearsals)
        if isinstance(layout, RaiseLayout):
            self.draft, slots = _blank_raises(layout, aims), layout.times.searchsorted(starts - 2 * CLEARANCE)
            slots, targets = np.append(slots, layout.capacity), _NO_SLOTS
        else:
            self.draft, slots = _blank_plan(layout, aims, len(starts)), _NO_SLOTS
            targets = self.draft.schedule.target[0]  # type: ignore[attr-defined]
        state[:], state[STEP], state[LEFT] = 0, -1, layout.allowed
        sizes, units, levels = _scales(layout)
        self.steps = Steps(
            moves=_table(instance.capabilities),
            starts=starts,
            ends=ends,
            slots=slots,
            sizes=sizes,
            units=units,
            levels=levels,
            targets=targets,
            basis=layout.filling if instance.has(Capability.MATROID) else 0,
            filling=layout.filling,
            scored=match.templates.scored_column,
            benchmark=float(instance.unit),
            sized=instance.has(Capability.BUDGET),
            settle=self.rehearsals.address_of_settle(self.draft),
            precision=self.rehearsals.precision,
            state=state,
            previews=previews,
            forecasts=np.zeros((2, rehearsals)),
        )

    def step(self, move: int) -> None:
        """Make a move. The first call, with a negative move, only describes the first step."""
        self.rehearsals.go_on(stepping.take_step, self.draft, self.steps, move)

    def schedule(self) -> Schedules:
        """Return the moves so far as an ordinary attack."""
        schedule = self.draft.schedule
        if not isinstance(schedule, Plans):
            return schedule.rows([0])
        placed = np.flatnonzero(self.draft.amounts[: int(self.steps.state[PART])])
        plan = Plans._make(array.take(np.append(placed, -1), axis=1) for array in schedule)
        plan.reds[0, -1] = self.steps.state[LEFT]
        return plan


def _blank_raises(layout: RaiseLayout, aims: Floats) -> Draft:
    raises, slots = Raises.empty(1, layout.ends), layout.capacity
    amounts, moves = np.ones(slots, np.int64), np.full(slots, NO_MOVE)
    return Draft(raises, layout.times, raises.level[0], np.zeros((0, 0)), amounts, moves, aims, slots, True)


def _blank_plan(layout: Layout, aims: Floats, steps: int) -> Draft:
    """Return an empty plan. It has room for a part for each red, and for those that aiming leaves empty."""
    parts = min(layout.capacity + steps * stepping.MOST_AIMED_PARTS, steps * MOST_PARTS) + 1
    plan, moves = Plans.empty(1, parts, 0, layout.instance.setting.d), np.full(parts + 1, NO_MOVE)
    return Draft(plan, plan.time[0], plan.value[0], plan.size[0], plan.reds[0], moves, aims, layout.capacity, False)
