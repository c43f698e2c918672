"""Nature's side of prophet episodes, and the compiled loop that raises and shows it."""

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from byzenv.base.arrays import Bools, Floats, Ints, stacked
from byzenv.compiled.lowering import Kind
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.augmented.raises import Raises
from byzenv.games.engine import PRICE, TAKEN, Jobs, Workspace, enter, is_own, show, write_totals
from byzenv.games.episodes import Episodes
from byzenv.games.randomness import ARRIVALS, TILT, for_use, uniforms
from byzenv.games.referee import Item
from byzenv.games.schedules import Schedules


class Columns(NamedTuple):
    """For each instance, its items' sizes and reference prices."""

    sizes: Floats
    references: Floats


class AugmentedDraws:
    def __init__(self, instances: Sequence[AugmentedInstance], which: Ints, seeds: Ints) -> None:
        self.instances = instances
        sizes = stacked([one.base.sizes for one in instances])
        self.columns = Columns(sizes, stacked([one.references for one in instances]))
        self.redraw(which, seeds)

    def redraw(self, which: Ints, seeds: Ints) -> None:
        self.bases = uniforms(for_use(seeds, ARRIVALS), self.instances[0].setting.n)
        self.likelihoods = np.ones(len(seeds))
        if len(self.instances) == 1:
            self.bases = np.ascontiguousarray(self._values(self.instances[0], slice(None), seeds))
            return
        for index in np.unique(which):
            self.bases[which == index] = self._values(self.instances[index], which == index, seeds)

    def _values(self, instance: AugmentedInstance, rows: slice | Bools, seeds: Ints) -> Floats:
        quantiles = self.bases[rows]
        if instance.tilt:
            self.likelihoods[rows] = instance.tilt.apply(quantiles, uniforms(for_use(seeds[rows], TILT), 3))
        return instance.base.draw(quantiles, 0)

    def advance(self, episodes: Episodes, raises: Schedules, slots: range) -> None:
        if episodes.fresh and any(instance.tilt for instance in self.instances):
            episodes.likelihoods = self.likelihoods[episodes.draw]
        episodes.run(play_prophet, self.bases, self.columns, raises, (slots.start, slots.stop))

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
    columns: Columns,
    raises: Raises,
    slots: tuple[int, int],
) -> None:
    n = bases.shape[1]
    for job in range(len(jobs.seed)):
        if not is_own(space, jobs, job):
            continue
        rule, referee = enter((rule_kind, referee_kind), space, jobs, job)
        sizes, references = columns.sizes[jobs.instance[job]], columns.references[jobs.instance[job]]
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
