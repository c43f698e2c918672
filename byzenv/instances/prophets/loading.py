"""Build a prophet instance from the items that a user describes."""

from collections.abc import Hashable, Sequence

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import InputError, real_number, whole_number
from byzenv.instances.capacities import capacities_of
from byzenv.instances.prophets.discrete import Discrete
from byzenv.instances.prophets.distributions import Distribution
from byzenv.instances.prophets.from_scipy import from_scipy, without_scale
from byzenv.instances.prophets.instance import ProphetInstance
from byzenv.instances.prophets.items import ItemValues
from byzenv.instances.readers.items import Items
from byzenv.instances.readers.prophets import ProphetGroup, ProphetItems
from byzenv.instances.scaling import to_common_budget


def from_items(
    items: ProphetItems, *, n: int | None, budget: float | Sequence[float] | None, single: bool
) -> ProphetInstance:
    """Return the instance for a user's items, with sizes rescaled to [0, 1] and to one common budget.

    `budget` overrides that of the items, and `n` repeats a lone item. With `single`, only one item may be picked.
    """
    if not items.groups:
        raise InputError("a prophet instance needs at least one item")
    if items.requests:
        return _from_requests(items.requests, items.groups[0], n, budget)
    group_of_item = np.repeat(np.arange(len(items.groups)), _counts(items.groups, n))
    values = _values(items.groups, group_of_item)
    sizes = _sizes(items.groups)
    capacities = _capacities(items.budget if budget is None else budget, single)
    if single and (sizes.shape[1] != 1 or np.any(sizes != 1) or capacities.tolist() != [1]):
        raise InputError(
            "this game picks one item, so the budget must be 1 and every size [1]; "
            "use AugmentedProphetPacking for other budgets and sizes"
        )
    d = sizes.shape[1]
    if len(capacities) not in (1, d):
        raise InputError(f"the budget has {len(capacities)} entries, but each size has {d}")
    return _rescaled(values, sizes, group_of_item, np.broadcast_to(capacities, d))


def _from_requests(requests: Items, group: ProphetGroup, n: int | None, budget: object) -> ProphetInstance:
    """Return an item for each request, or n items whose sizes are taken evenly from the first request to the last."""
    rows = len(requests.values)
    n = n or rows
    values = _values([group], np.zeros(n, np.int64))
    return _rescaled(values, requests.sizes, np.arange(n) * rows // n, capacities_of(requests, budget))


def _rescaled(values: ItemValues, sizes: Floats, size_of_item: Ints, capacities: Floats) -> ProphetInstance:
    sizes, common_budget = to_common_budget(sizes, capacities)
    instance = ProphetInstance(values, sizes[size_of_item], common_budget)
    instance.size_units = capacities / common_budget
    return instance


def _counts(groups: Sequence[ProphetGroup], n: int | None) -> list[int]:
    """Return the number of items in each group. `n` repeats a lone item, and must otherwise match the total."""
    counts = [group.count for group in groups]
    if n is None:
        return counts
    n = whole_number("n", n, 1)
    if counts == [1]:
        return [n]
    if n != sum(counts):
        raise InputError(f"n is {n:,}, but the instance has {sum(counts):,} items; leave n out")
    return counts


def _values(groups: Sequence[ProphetGroup], group_of_item: Ints) -> ItemValues:
    """Return the items' distributions. SciPy ones that differ only in scale share an entry, to save calls."""
    distributions: list[Distribution] = []
    seen: dict[Hashable, tuple[int, float]] = {}
    which, scales = np.empty(len(groups), dtype=np.int64), np.empty(len(groups))
    for index, group in enumerate(groups):
        key, scale = without_scale(group.distribution) if group.values is None else (id(group), 1.0)
        if key not in seen:
            seen[key] = len(distributions), scale
            distributions.append(_distribution(group, index))
        which[index], first_scale = seen[key]
        scales[index] = scale / first_scale
    if all(distribution.top == 0 for distribution in distributions):
        raise InputError("every value of this instance is 0, so there is nothing to score against")
    item_scales = None if np.all(scales == 1) else scales[group_of_item]
    return ItemValues(tuple(distributions), which[group_of_item], item_scales)


def _distribution(group: ProphetGroup, index: int) -> Distribution:
    """Return a group's distribution. An error names the group by its `index`."""
    try:
        if group.values is None:
            return from_scipy(group.distribution)
        return Discrete(group.values, group.probabilities)
    except InputError as error:
        raise InputError(f"items[{index}]: {error}") from error


def _sizes(groups: Sequence[ProphetGroup]) -> Floats:
    """Return the sizes [groups, d]. A group without a size takes one unit of every row."""
    lengths = sorted({len(group.size) for group in groups if group.size is not None}) or [1]
    if len(lengths) > 1:
        raise InputError(f"all sizes must have the same length, but these have {lengths}")
    return np.array([np.ones(lengths[0]) if group.size is None else group.size for group in groups], float)


def _capacities(budget: float | Sequence[float] | Floats | None, single: bool) -> Floats:
    """Return the budget as an array of checked numbers. It defaults to 1 in a game with a single pick."""
    if budget is None:
        if not single:
            raise InputError("the instance has no budget; add one to it or pass `budget`")
        budget = 1.0
    given = budget.tolist() if isinstance(budget, np.ndarray) else budget
    entries = given if isinstance(given, list | tuple) else [given]
    return np.array([real_number("budget", entry, 0) for entry in entries])
