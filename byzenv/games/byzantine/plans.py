"""Define plans, the fixed attacks of the Byzantine games, which give each red's time, value, size and place."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Bools, Floats, Ints
from byzenv.base.mappings import Document
from byzenv.games.byzantine import describing, storing
from byzenv.games.byzantine.instance import Burst, ByzantineInstance
from byzenv.games.byzantine.red_limits import make_allowed
from byzenv.games.capabilities import Capability
from byzenv.games.instance import Instance
from byzenv.instances.matroids import NO_ELEMENT
from byzenv.instances.optima import lagrangian_bound

# Reds keep closer than this to a checkpoint, and no green is likely to come between.
NARROWEST_GAP = 1e-8


class Plans(NamedTuple):
    """Plans are `Schedules` whose parts are bursts, in time order. Their values are absolute.

    Each array is [plans, bursts], except `size`, which is [plans, bursts, d]. The last burst holds the unused reds.
    """

    time: Floats
    value: Floats
    reds: Ints
    size: Floats
    target: Ints

    @classmethod
    def empty(cls, plans: int, bursts: int, reds: int, d: int) -> "Plans":
        """Return plans with this many empty bursts, in which all reds are still unused."""
        shape = (plans, bursts + 1)
        counts = np.zeros(shape, np.int64)
        counts[:, -1] = reds
        return cls(np.ones(shape), np.zeros(shape), counts, np.zeros((*shape, d)), np.full(shape, NO_ELEMENT))

    @classmethod
    def of(cls, attacks: Sequence[Sequence[Burst]], reds: int, d: int) -> "Plans":
        """Return a plan for each list of bursts. Bursts get their reds in the order given, until the reds run out."""
        plans = cls.empty(len(attacks), max(map(len, attacks)), reds, d)
        for row, bursts in enumerate(attacks):
            for column, burst in enumerate(bursts):
                count = min(burst.reds, plans.reds[row, -1])
                plans.reds[row, -1] -= count
                for array, entry in zip(plans, burst._replace(reds=count), strict=True):
                    array[row, column] = entry
        return plans.in_time_order()

    @classmethod
    def unattacked(cls, instance: Instance) -> "Plans":
        return cls.empty(1, 0, ByzantineInstance.of(instance).reds, instance.setting.d)

    @classmethod
    def read(cls, document: Document, instance: Instance, where: str) -> tuple["Plans", list[str]]:
        instance = ByzantineInstance.of(instance)
        plan = cls.of([storing.read_reds(document["reds"], instance, where)], instance.reds, instance.setting.d)
        if document["made_for"].get("greens", instance.greens.digest) == instance.greens.digest:
            return plan, []
        return plan, [f"{Path(where).name} was made for other greens; its values are absolute, so it may miss its mark"]

    @staticmethod
    def key() -> str:
        return "reds"

    @staticmethod
    def file_name() -> str:
        return "plan.json"

    @property
    def attacks(self) -> int:
        return self.time.shape[0]

    @property
    def parts(self) -> int:
        return self.time.shape[1]

    def bursts(self) -> list[Burst]:
        """Return the bursts of the first plan, without the empty ones and the unused reds."""
        return [
            Burst(float(time), float(value), int(reds), size, int(target))
            for time, value, reds, size, target in zip(*(array[0, :-1] for array in self), strict=True)
            if reds
        ]

    def gap_edges(self, checkpoints: Sequence[float]) -> Floats:
        """Return the times that divide 0 to 1 into gaps without a red of the first plan or a checkpoint."""
        events = np.sort(np.append(self.time[0, self.reds[0] > 0], checkpoints))
        events = events[(np.diff(events, prepend=0.0) > NARROWEST_GAP) & (events < 1 - NARROWEST_GAP)]
        return np.concatenate([[0.0], events, [1.0]])

    def rows(self, which: Ints | list[int]) -> "Plans":
        return Plans._make(array[which] for array in self)

    def in_time_order(self) -> "Plans":
        rows, order = np.arange(self.attacks)[:, None], np.argsort(self.time, axis=1, kind="stable")
        return Plans._make(array[rows, order] for array in self)

    def numbers(self) -> Floats:
        return np.hstack([array.reshape(self.attacks, -1) for array in self])

    def scale(self, row: int, parts: slice, factor: float) -> None:
        self.value[row, parts] *= factor

    def starved(self) -> Bools:
        return self.amounts() == 0

    def amounts(self) -> Ints:
        return self.reds[0, :-1]

    def with_amounts(self, amounts: Ints) -> "Plans":
        plans = self.rows([0] * len(amounts))
        plans.reds[:, -1] += (plans.reds[:, :-1] - amounts).sum(axis=1)
        plans.reds[:, :-1] = amounts
        return plans

    def lowered(self, instance: Instance, power: float) -> "Plans":
        best = float(ByzantineInstance.of(instance).greens.descending[0])
        return self._replace(value=np.minimum(self.value, best * np.maximum(self.value / best, 1) ** power))

    def within_limits(self, instance: Instance) -> "Plans":
        if not instance.limits:
            return self
        plan = self.rows([0])
        make_allowed(
            ByzantineInstance.of(instance).red_limits, plan.time[0, :-1], plan.value[0, :-1], plan.size[0, :-1]
        )
        return plan

    def needs_price(self) -> bool:
        return False

    def highest_score(self, instance: Instance) -> float:
        instance = ByzantineInstance.of(instance)
        greens, rank, prices = instance.greens, instance.setting.rank, instance.reference_prices
        if instance.has(Capability.RANKS):
            return 1.0
        if instance.has(Capability.UNSIZED):
            reds = np.repeat(self.value[0], np.minimum(self.reds[0], rank))
            return float(np.sort(np.append(greens.descending[:rank], reds))[-rank:].sum() / instance.unit)
        values, counts = np.append(greens.values, self.value[0]), np.append(np.ones(len(greens.values)), self.reds[0])
        costs = np.append(greens.sizes @ prices, self.size[0] @ prices)
        return lagrangian_bound(values, counts, costs, instance.setting.budget * prices.sum()) / instance.unit

    def describe(self, instance: Instance, checkpoints: Sequence[float]) -> str:
        return describing.describe(self.bursts(), ByzantineInstance.of(instance), checkpoints)

    def stored(self, instance: Instance) -> tuple[Document, list[Document]]:
        instance = ByzantineInstance.of(instance)
        return storing.made_for(instance), [red for burst in self.bursts() for red in storing.reds_of(burst, instance)]
