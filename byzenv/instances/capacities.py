"""Match the capacities in a user's `budget` with the size columns of their items."""

import contextlib
from collections.abc import Mapping

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError, real_number
from byzenv.files.quoting import listed, shown
from byzenv.instances.readers.column_names import name_key, resource_key
from byzenv.instances.readers.items import Items

# Within this range, dividing sizes by capacities cannot overflow.
_LEAST_CAPACITY, _MOST_CAPACITY = 1e-100, 1e100


def positive_numbers(name: str, given: object) -> list[float]:
    """Return the argument `name`, which is one positive number or a sequence of them, as a list."""
    entries = given if isinstance(given, list | tuple | np.ndarray) else [given]
    return [real_number(name, entry, _LEAST_CAPACITY, _MOST_CAPACITY) for entry in entries]


def sizes_of(items: Items) -> Floats:
    """Return the items' sizes [n, d]. Items without sizes take one unit each of a single resource."""
    return items.sizes if items.sizes.shape[1] else np.ones((len(items.values), 1))


def size_names_of(items: Items) -> tuple[str, ...]:
    """Return a name for each column of `sizes_of(items)`."""
    return items.size_names or ("size",)


def named_capacities(budget: object) -> dict[str, float]:
    """Return the capacity of each name in a dict, or in text such as "cpu:6,disk:600".

    The result is empty for a budget that gives no names.
    """
    if isinstance(budget, Mapping):
        pairs = [(str(name), amount) for name, amount in budget.items()]
    elif isinstance(budget, str) and ":" in budget:
        pairs = [_name_and_capacity(entry) for entry in budget.split(",")]
    else:
        return {}
    if len(dict(pairs)) < len(pairs):
        raise InputError(f"budget names a column twice in {shown(budget)}; name each once")
    return {
        name: real_number(f"the budget of {shown(name)}", amount, _LEAST_CAPACITY, _MOST_CAPACITY)
        for name, amount in pairs
    }


def _name_and_capacity(entry: str) -> tuple[str, float]:
    """Split text such as "cpu:6" into its name and its capacity."""
    name, _, amount = entry.rpartition(":")
    with contextlib.suppress(ValueError):
        if name.strip():
            return name.strip(), float(amount)
    raise InputError(f"budget takes NAME:NUMBER for each size, as in cpu:6,disk:600, not {shown(entry)}")


def capacities_of(items: Items, budget: object) -> Floats:
    """Return the capacity for each size column, in the user's units. `budget` overrides what the file says."""
    names = size_names_of(items)
    if budget is None:
        if items.capacities is None:
            raise InputError(
                f"this instance states no capacity; set budget to one number, or to one for each size, in order or as "
                f"NAME:NUMBER ({listed(map(shown, names))})"
            )
        return items.capacities
    if named := named_capacities(budget):
        return _capacities_by_name(names, named, items.capacities)
    capacities = np.array(positive_numbers("budget", budget))
    if len(capacities) not in (1, len(names)):
        raise InputError(
            f"budget has {len(capacities)} entries, but the items have {len(names)} sizes ({listed(map(shown, names))})"
        )
    return np.broadcast_to(capacities, len(names)).copy()


def _capacities_by_name(names: tuple[str, ...], named: dict[str, float], stated: Floats | None) -> Floats:
    """Return the `named` capacities in the order of `names`. Those that the file `stated` fill any gaps."""
    found = {}
    for name, amount in named.items():
        matches = ([row for row, own in enumerate(names) if key(own) == key(name)] for key in (name_key, resource_key))
        rows = next(filter(None, matches), [])
        if len(rows) != 1 or rows[0] in found:
            raise InputError(f"budget names {shown(name)}; name each of the sizes once: {listed(map(shown, names))}")
        found[rows[0]] = amount
    found = dict(enumerate(() if stated is None else stated)) | found
    if missing := [shown(name) for row, name in enumerate(names) if row not in found]:
        raise InputError(f"budget gives no capacity for {listed(missing)}; add it, or leave it out of size_columns")
    return np.array([found[row] for row in range(len(names))])


def capacity_note(items: Items, capacities: Floats) -> str:
    """Return a note that tells the user which capacity went to which size column."""
    pairs = zip(size_names_of(items), capacities, strict=True)
    return "capacities: " + listed(f"{capacity:.10g} for {shown(name)}" for name, capacity in pairs)


def fit_warnings(items: Items, capacities: Floats) -> list[str]:
    """Return a warning if fewer than half of the items fit even alone, as when capacities are swapped."""
    too_large = sizes_of(items) > capacities
    n, fitting, row = len(too_large), int((~too_large.any(axis=1)).sum()), int(too_large.sum(axis=0).argmax())
    if 2 * fitting >= n:
        return []
    count = f"only {fitting:,} of {n:,} items fit" if fitting else "no item fits"
    advice = ", or give them by name, as NAME:NUMBER with commas between" if len(capacities) > 1 else ""
    return [
        f"{count}, even alone: {too_large[:, row].sum():,} exceed the capacity {capacities[row]:.10g} of "
        f"{shown(size_names_of(items)[row])}; check the capacities and their units{advice}"
    ]
