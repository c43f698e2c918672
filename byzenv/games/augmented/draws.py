"""Draw the base values of prophet episodes, and define the compiled loop that raises and shows them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.compiled.lowering import Kind
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.augmented.raises import Raises
from byzenv.games.engine import PRICE, RAISED, Jobs, Stretch, Workspace, enter, plays_job, show, write_totals
from byzenv.games.episodes import Episodes
from byzenv.games.randomness import ARRIVALS, TILT, for_use, uniforms
from byzenv.games.referee import Item
from byzenv.games.schedules import Schedules


class BaseItems(NamedTuple):
    """These are the items before any raise: their values in each episode, their sizes and their reference prices."""

    values: Floats
    sizes: Floats
    references: Floats
    # A raised value lies between these two, and only so many items may be raised.
    low: float
    high: float
    most_raised: int


class AugmentedDraws:
    """These `Draws` hold the base values of some episodes, a row for each."""

    def __init__(self, instance: AugmentedInstance, seeds: Ints) -> None:
        self.instance, self.sizes = instance, np.ascontiguousarray(instance.base.sizes)
        self.redraw(seeds)

    def redraw(self, seeds: Ints) -> None:
        instance = self.instance
        quantiles = uniforms(for_use(seeds, ARRIVALS), instance.setting.n)
        if instance.tilt:
            self.likelihoods = instance.tilt.apply(quantiles, uniforms(for_use(seeds, TILT), 3))
        self.bases = np.ascontiguousarray(instance.base.draw(quantiles, 0))

    def silence(self, episodes: int) -> None:
        # An algorithm may rely on the limits, and fail on a value that its item cannot have.
        instance = self.instance
        self.bases[:episodes] = instance.base.draw(np.zeros((1, instance.setting.n)), 0) if instance.limits else 0

    def pin(self, times: Floats) -> None:
        """Do nothing, since the items of a prophet game come in a fixed order."""

    def engine(self) -> tuple[Callable[..., float], BaseItems]:
        instance = self.instance
        return play_prophet, BaseItems(
            self.bases, self.sizes, instance.references, *instance.limits.values, instance.most_raised
        )

    def advance(self, episodes: Episodes, raises: Schedules, slots: range) -> None:
        """Play the items of these slots."""
        if episodes.fresh and self.instance.tilt:
            episodes.likelihoods = self.likelihoods[episodes.draw]
        episodes.run(*self.engine(), raises, Stretch(slots.start, slots.stop, np.zeros(0)))

    def finish(self, episodes: Episodes, schedules: Schedules) -> None:
        self.advance(episodes, schedules, range(schedules.parts))


def play_prophet(
    rule_kind: Kind,
    referee_kind: Kind,
    space: Workspace,
    jobs: Jobs,
    items: BaseItems,
    raises: Raises,
    stretch: Stretch,
) -> float:
    """Raise and show the items of one stretch of slots in each job, and note the price of the next item.

    Every raise that any algorithm ever sees is made here, so this is where the limits are enforced.
    """
    bases, sizes, references, low, high, most_raised = items
    n, shown = bases.shape[1], 0
    for job in range(len(jobs.seed)):
        if not plays_job(space, jobs, job):
            continue
        rule, referee = enter((rule_kind, referee_kind), space, jobs, job)
        t = raises.ends[stretch.first_part - 1] if stretch.first_part else 0
        done, raised = space.hasty and referee.is_done(), int(space.totals[job, RAISED])
        for slot in range(stretch.first_part, stretch.end_part):
            level, cap = raises.level[jobs.attack[job], slot], raises.cap[jobs.attack[job], slot]
            while t < raises.ends[slot] and not done:
                value = base = bases[jobs.draw[job], t]
                if (level > 0 or cap > 0) and raised < most_raised:
                    raised += 1
                    if level * references[t] > 0:
                        value = max(base, min(max(level * references[t], low), high))
                    if cap > 0 and space.priced:
                        price = rule.price(Item(t, t / n, math.nan, sizes[t], t))
                        if value < price <= min(cap * references[t], high):
                            value = max(price, low)
                done = show(rule, referee, Item(t, t / n, value, sizes[t], t), base, space, job)
                t, shown = t + 1, shown + 1
        if t < n and not space.hasty:
            space.totals[job, PRICE] = rule.price(Item(t, t / n, math.nan, sizes[t], t)) if space.priced else math.inf
        space.totals[job, RAISED] = raised
        write_totals(referee, space.totals[job])
    return float(shown)
