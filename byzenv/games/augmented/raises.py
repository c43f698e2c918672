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
# A level times a reference price may miss the range of values by this share, which is rounding. The engine clips it.
RANGE_TOLERANCE = 1e-12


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
        instance = AugmentedInstance.of(instance)
        n, slots, done, raised = instance.setting.n, [], 0, 0
        if (theirs := document["made_for"].get("n", n)) != n:
            raise InputError(f"{where} names items by position, among {theirs}, and this game has {n}")
        for index, entry in enumerate(document["raises"]):
            place = f"{where}, raises[{index}]"
            slot = fields(entry, place, ["first", "last"], ["level", "cap"])
            first = whole_number(f"{place}: first", slot["first"], done, n - 1)
            done = whole_number(f"{place}: last", slot["last"], first, n - 1) + 1
            level, cap = (
                real_number(f"{place}: {key}", slot.get(key, 0), 0, LARGEST_MULTIPLE) for key in ("level", "cap")
            )
            raised += (done - first) * bool(level or cap)
            _check_limits(instance, place, range(first, done), level, raised)
            slots += [(first, 0.0, 0.0), (done, level, cap)]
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

    def within_limits(self, instance: Instance) -> "Raises":
        if not instance.limits:
            return self
        instance = AugmentedInstance.of(instance)
        (low, high), references = instance.limits.values, instance.references
        asked = np.repeat([self.level[0], self.cap[0]], self.ends - self.firsts, axis=1)
        # These are rounded outward, so that the engine's clipping gives exactly the end of the range.
        with np.errstate(all="ignore"):
            least, most = np.nextafter(low / references, 0), np.nextafter(high / references, np.inf)
        allowed = np.where((asked > 0) & (references > 0), np.clip(asked, [least, np.zeros(len(least))], most), asked)
        allowed[:, asked.any(axis=0).cumsum() > instance.most_raised] = 0
        if np.array_equal(allowed, asked):
            return self
        ends = np.append(np.flatnonzero(np.diff(allowed).any(axis=0)) + 1, len(references))
        return Raises(allowed[0, ends - 1][None], allowed[1, ends - 1][None], ends)

    def needs_price(self) -> bool:
        return bool(self.cap[0].any())

    def highest_score(self, instance: Instance) -> float:
        instance = AugmentedInstance.of(instance)
        multiples = np.repeat(np.maximum(self.level[0], self.cap[0]), self.ends - self.firsts)
        raised = np.clip(multiples * instance.references, *instance.limits.values) * (multiples > 0)
        values = np.maximum(instance.base.tops, raised)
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


def _check_limits(instance: AugmentedInstance, place: str, items: range, level: float, raised: int) -> None:
    """Refuse an entry of a file that takes these items out of the range, or brings the number `raised` too high."""
    limits, values = instance.limits, level * instance.references[items.start : items.stop]
    if raised > instance.most_raised:
        item = items.stop - (raised - instance.most_raised)
        raise InputError(f"{place}: raising item {item} is one more than {limits.words('most_raised')} allows")
    low, high = limits.values
    outside = (values > 0) & ((values < low * (1 - RANGE_TOLERANCE)) | (values > high * (1 + RANGE_TOLERANCE)))
    if outside.any():
        item, value = items[outside.argmax()], values[outside.argmax()]
        raise InputError(f"{place}: it raises item {item} to {value:.12g}, outside {limits.words('value_range')}")
