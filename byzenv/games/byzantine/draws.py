"""Draw the greens' arrivals in Byzantine episodes, and define the compiled loop that merges them with the reds."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.compiled.jit import lean
from byzenv.compiled.lowering import Kind
from byzenv.games.byzantine.arrivals import Orders, draw_orders, move_greens, repeated_order
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.byzantine.plans import Plans
from byzenv.games.byzantine.red_limits import RedLimits, allowed_red
from byzenv.games.engine import (
    GREENS_SHOWN,
    SHOWN,
    Jobs,
    Stretch,
    Workspace,
    enter,
    plays_job,
    show,
    write_totals,
)
from byzenv.games.episodes import Episodes
from byzenv.games.referee import Item
from byzenv.games.schedules import Schedules
from byzenv.instances.matroids import NO_ELEMENT


class Arrivals(NamedTuple):
    """Arrivals hold the greens' orders and sizes, the matroid elements that reds can copy, and the reds' limits."""

    orders: Orders
    sizes: Floats
    targets: Ints
    limits: RedLimits


class ByzantineDraws:
    """These `Draws` hold the arrival orders of the greens in some episodes, a row for each."""

    def __init__(self, instance: ByzantineInstance, seeds: Ints) -> None:
        self.greens, self.values = instance.greens, np.ascontiguousarray(instance.greens.values)
        self.sizes, self.targets = np.ascontiguousarray(instance.greens.sizes), instance.targets
        self.limits = instance.red_limits
        if self.greens.recorded:
            self.orders = repeated_order(self.values, *self.greens.recorded_order, len(seeds))
        else:
            self.orders = draw_orders(self.values, seeds)

    def silence(self, episodes: int) -> None:
        if len(self.limits.bounds):
            # An algorithm may rely on the limits, and fail on a worthless item.
            self.orders.value[:episodes], self.orders.green[:episodes] = self.values.min(), self.values.argmin()
        else:
            self.orders.value[:episodes] = 0

    def pin(self, times: Floats) -> None:
        if not self.greens.recorded:
            move_greens(self.orders, self.greens.best_first[: times.shape[1]].copy(), np.array(times, order="C"))

    def engine(self) -> tuple[Callable[..., float], Arrivals]:
        return play_byzantine, Arrivals(self.orders, self.sizes, self.targets, self.limits)

    def redraw(self, seeds: Ints) -> None:
        if not self.greens.recorded:
            draw_orders(self.values, seeds, self.orders)

    def advance(self, episodes: Episodes, plans: Schedules, bursts: range, until: Floats) -> None:
        """Play these bursts with the greens before them, and then each episode's greens before its time `until`."""
        stretch = Stretch(bursts.start, bursts.stop, until.repeat(len(episodes.weights)))
        episodes.run(*self.engine(), plans, stretch)

    def finish(self, episodes: Episodes, schedules: Schedules) -> None:
        # The unused reds come last and are worthless, so they cannot change a score.
        self.advance(episodes, schedules, range(schedules.parts - episodes.hasty), np.full(episodes.count, np.inf))


@lean
def _skip_greens(times: Floats, values: Floats, first: int, until: float, red_time: float, below: float) -> int:
    """Return the index of the first green from `first` on that the algorithm must see, or that a red precedes."""
    green, end = np.uint64(first), np.uint64(len(times))
    while green < end and values[green] < below and times[green] <= until and times[green] < red_time:
        green += np.uint64(1)
    return int(np.int64(green))


def play_byzantine(
    rule_kind: Kind,
    referee_kind: Kind,
    space: Workspace,
    jobs: Jobs,
    arrivals: Arrivals,
    plans: Plans,
    stretch: Stretch,
) -> float:
    """Show each job the greens and reds of one stretch in time order. A red comes before a green of the same time.

    Every red that any algorithm ever sees passes through here, so this is where the limits are enforced.
    """
    # A log needs every item, and a heartbeat needs every position.
    skipping = not len(space.log) and not space.heartbeat_mask
    (orders, sizes, targets, limits), shown = arrivals, 0
    limited, unused = len(limits.bounds) > 0, plans.reds.shape[1] - 1
    for job in range(len(jobs.seed)):
        if not plays_job(space, jobs, job):
            continue
        rule, referee = enter((rule_kind, referee_kind), space, jobs, job)
        totals, plan, draw = space.totals[job], jobs.attack[job], jobs.draw[job]
        times, values, greens = orders.time[draw], orders.value[draw], orders.green[draw]
        position, arrived = int(totals[SHOWN]), int(totals[GREENS_SHOWN])
        done = space.hasty and referee.is_done()
        # One more round, with no reds, shows the greens after the last burst.
        for burst in range(stretch.first_part, stretch.end_part + 1):
            reds = plans.reds[plan, burst] if burst < stretch.end_part else 0
            if burst < stretch.end_part and (reds == 0 or (limited and burst == unused)):
                continue
            part, placed = min(burst, unused), 0
            red_time, value, size = plans.time[plan, part], plans.value[plan, part], plans.size[plan, part]
            if limited and reds:
                red_time, value, size = allowed_red(limits, red_time, value, size)
            # The unused reds come even after a recorded green of time 1.
            greens_until = stretch.until[job] if not reds else math.inf if burst == unused else red_time
            while not done:
                until, below = rule.skippable_items()
                if skipping and below > -math.inf:
                    skipped = _skip_greens(times, values, arrived, until, greens_until, below)
                    position, arrived = position + skipped - arrived, skipped
                if arrived < len(times) and times[arrived] < greens_until:
                    green, base = greens[arrived], values[arrived]
                    item = Item(position, times[arrived], base, sizes[green], green)
                    arrived += 1
                elif placed < reds:
                    target, base = plans.target[plan, burst], math.nan
                    element = NO_ELEMENT if target < 0 else targets[(target + placed) % len(targets)]
                    item = Item(position, red_time, value, size, element)
                    placed += 1
                    if skipping and red_time <= until and item.value < below:
                        position += reds - placed + 1
                        break
                else:
                    break
                done = show(rule, referee, item, base, space, job)
                position, shown = position + 1, shown + 1
        totals[SHOWN], totals[GREENS_SHOWN] = position, arrived
        write_totals(referee, totals)
    return float(shown)
