"""Draw the base values of prophet episodes, and define the compiled loop that raises and shows them."""

import math
from typing import cast

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.compiled.lowering import Kind
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.augmented.raises import Raises
from byzenv.games.engine import PRICE, TAKEN, Jobs, Workspace, enter, plays_job, show, write_totals
from byzenv.games.episodes import Episodes
from byzenv.games.randomness import ARRIVALS, TILT, for_use, uniforms
from byzenv.games.referee import Item
from byzenv.games.schedules import Schedules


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

    def advance(self, episodes: Episodes, raises: Schedules, slots: range) -> None:
        """Play the items of these slots."""
        if episodes.fresh and self.instance.tilt:
            episodes.likelihoods = self.likelihoods[episodes.draw]
        episodes.run(play_prophet, self.bases, self.sizes, self.instance.references, raises, (slots.start, slots.stop))

    def finish(self, episodes: Episodes, schedules: Schedules) -> None:
        self.advance(episodes, schedules, range(schedules.parts))

    def picks_among(self, episodes: Episodes, schedule: Schedules, parts: slice) -> Floats:
        self.advance(episodes, schedule, range(parts.stop))
        edges = np.append(0, cast(Raises, schedule).ends)
        return episodes.log[:, edges[parts.start] : edges[parts.stop], TAKEN].sum(axis=1)


def play_prophet(
    rule_kind: Kind,
    referee_kind: Kind,
    space: Workspace,
    jobs: Jobs,
    bases: Floats,
    sizes: Floats,
    references: Floats,
    raises: Raises,
    slots: tuple[int, int],
) -> None:
    """Raise and show the items of the slots in range(*slots) in each job, and note the price of the next item."""
    n = bases.shape[1]
    for job in range(len(jobs.seed)):
        if not plays_job(space, jobs, job):
            continue
        rule, referee = enter((rule_kind, referee_kind), space, jobs, job)
        t = raises.ends[slots[0] - 1] if slots[0] else 0
        for slot in range(slots[0], slots[1]):
            level, cap = raises.level[jobs.attack[job], slot], raises.cap[jobs.attack[job], slot]
            while t < raises.ends[slot]:
                base = bases[jobs.draw[job], t]
                value = max(base, level * references[t])
                if cap > 0 and space.priced:
                    price = rule.price(Item(t, t / n, math.nan, sizes[t], t))
                    if value < price <= cap * references[t]:
                        value = price
                show(rule, referee, Item(t, t / n, value, sizes[t], t), base, space, job)
                t += 1
        if t < n:
            space.totals[job, PRICE] = rule.price(Item(t, t / n, math.nan, sizes[t], t)) if space.priced else math.inf
        write_totals(referee, space.totals[job])
