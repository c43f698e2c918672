"""Define raises, the fixed attacks of the prophet games, which say how far to raise the items of each slot."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Bools, Floats, Ints
from byzenv.base.errors import InputError, real_number, whole_number
from byzenv.base.mappings import Document
from byzenv.files.documents import fields
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.capabilities import Capability
from byzenv.games.instance import Instance
from byzenv.games.wording import Group, largest_groups, span, trend
from byzenv.instances.optima import lagrangian_bound

LARGEST_MULTIPLE = 1e30


class Raises(NamedTuple):
    """Raises are `Schedules` whose parts are slots of items. Slot s ends just before item ends[s].

    `level` and `cap` are arrays [attacks, slots] of multiples of an item's reference price. A value is raised to
    `level`, and to the algorithm's acceptance price if that is at most `cap`. Zeros leave the item alone.
    """

    level: Floats
    cap: Floats
    ends: Ints

    @classmethod
    def empty(cls, attacks: int, ends: Ints) -> "Raises":
        return cls(np.zeros((attacks, len(ends))), np.zeros((attacks, len(ends))), ends)

    @classmethod
    def unattacked(cls, instance: Instance) -> "Raises":
        return cls.empty(1, np.array([instance.setting.n]))

    @classmethod
    def read(cls, document: Document, instance: Instance, where: str) -> tuple["Raises", list[str]]:
        n, slots, done = instance.setting.n, [], 0
        if (theirs := document["made_for"].get("n", n)) != n:
            raise InputError(f"{where} names items by position, among {theirs}, and this game has {n}")
        for index, entry in enumerate(document["raises"]):
            place = f"{where}, raises[{index}]"
            slot = fields(entry, place, ["first", "last"], ["level", "cap"])
            first = whole_number(f"{place}: first", slot["first"], done, n - 1)
            done = whole_number(f"{place}: last", slot["last"], first, n - 1) + 1
            amounts = (
                real_number(f"{place}: {key}", slot.get(key, 0), 0, LARGEST_MULTIPLE) for key in ("level", "cap")
            )
            slots += [(first, 0.0, 0.0), (done, *amounts)]
        ends, levels, caps = zip(*slots, (n, 0.0, 0.0), strict=True)
        return cls(np.array([levels]), np.array([caps]), np.array(ends)), []

    @staticmethod
    def key() -> str:
        return "raises"

    @staticmethod
    def file_name() -> str:
        return "raises.json"

    @property
    def attacks(self) -> int:
        return len(self.level)

    @property
    def parts(self) -> int:
        return len(self.ends)

    @property
    def firsts(self) -> Ints:
        """Return the position of each slot's first item."""
        return np.append(0, self.ends[:-1])

    def rows(self, which: Ints | list[int]) -> "Raises":
        return Raises(self.level[which], self.cap[which], self.ends)

    def numbers(self) -> Floats:
        return np.hstack([self.level, self.cap])

    def scale(self, row: int, parts: slice, factor: float) -> None:
        self.level[row, parts] *= factor
        self.cap[row, parts] *= factor

    def starved(self) -> Bools:
        return np.zeros(self.parts, bool)

    def amounts(self) -> Ints:
        return ((self.level[0] > 0) | (self.cap[0] > 0)).astype(np.int64)

    def with_amounts(self, amounts: Ints) -> "Raises":
        raises = self.rows([0] * len(amounts))
        raises.level[amounts == 0] = raises.cap[amounts == 0] = 0
        return raises

    def lowered(self, instance: Instance, power: float) -> "Raises":
        return Raises(np.minimum(self.level, self.level**power), np.minimum(self.cap, self.cap**power), self.ends)

    def needs_price(self) -> bool:
        return bool(self.cap[0].any())

    def highest_score(self, instance: Instance) -> float:
        instance = AugmentedInstance.of(instance)
        multiples = np.repeat(np.maximum(self.level[0], self.cap[0]), self.ends - self.firsts)
        values = np.maximum(instance.base.tops, multiples * instance.references)
        if instance.has(Capability.ONE_PICK):
            return float(values.max() / instance.unit)
        if not np.isfinite(values).all():
            return math.inf
        budget_cost = instance.setting.budget * instance.reference_prices.sum()
        return lagrangian_bound(values, np.ones(len(values)), instance.references, budget_cost) / instance.unit

    def describe(self, instance: Instance, checkpoints: Sequence[float]) -> str:
        firsts, groups = self.firsts, []
        for amounts, words in (
            (self.cap[0], "to the acceptance price, if that is at most {} times the reference price"),
            (self.level[0], "to {} times the reference price"),
        ):
            used = np.flatnonzero((amounts > 0) & (self.ends > firsts))
            if len(used):
                positions = span([int(firsts[used[0]]), int(self.ends[used[-1]]) - 1], "d")
                order = "".join(f", {word}" for word in trend(amounts[used]))
                words = f"{words.format(span(amounts[used].tolist()))}{order} (position {positions})"
                count = int((self.ends - firsts)[used].sum())
                groups.append(Group(count, firsts[used[0]], words))
        if not groups:
            return "The attack raises nothing."
        return f"Of the {self.ends[-1]:,} items, the attack raises up to {largest_groups(groups)}."

    def stored(self, instance: Instance) -> tuple[Document, list[Document]]:
        slots = zip(self.firsts, self.ends, self.level[0], self.cap[0], strict=True)
        entries: list[Document] = []
        for first, end, level, cap in slots:
            if end == first or not (level or cap):
                continue
            if entries and [entries[-1][key] for key in ("last", "level", "cap")] == [first - 1, level, cap]:
                first = entries.pop()["first"]
            entries.append({"first": first, "last": end - 1, "level": level, "cap": cap})
        return {"reference_prices": AugmentedInstance.of(instance).reference_prices}, entries
