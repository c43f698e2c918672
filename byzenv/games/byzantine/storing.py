"""Convert between bursts and the reds of a plan file, which are in the user's units."""

import bisect

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError, real_number, whole_number
from byzenv.base.limits import LARGEST_VALUE
from byzenv.base.mappings import Document
from byzenv.files.documents import fields
from byzenv.games.byzantine.instance import Burst, ByzantineInstance
from byzenv.games.capabilities import Capability

# A copy may differ from its green by this share, since sizes are converted to the user's units and back.
COPY_TOLERANCE = 1e-9


def made_for(instance: ByzantineInstance) -> Document:
    """Return what a plan file records of its instance: a digest of the greens, and any budget or capacities."""
    greens, matroid = instance.greens, instance.setting.matroid
    budget = {"budget": greens.budget * greens.size_units} if instance.has(Capability.BUDGET) else {}
    return {"greens": greens.digest, **budget, **(matroid.capacities() if matroid else {})}


def reds_of(burst: Burst, instance: ByzantineInstance) -> list[Document]:
    """Return a file entry for each red of a burst."""
    red: Document = {"time": burst.time, "value": burst.value}
    if instance.has(Capability.BUDGET):
        red["size"] = (burst.size * instance.greens.size_units).tolist()
    if instance.has(Capability.MATROID):
        places = np.take(instance.targets, burst.target + np.arange(burst.reds), mode="wrap")
        return [red | {"element": element} for element in places.tolist()]
    return [red] * burst.reds


def read_reds(reds: list[object], instance: ByzantineInstance, where: str) -> list[Burst]:
    """Check the reds that a file lists, and return them as bursts. Errors name the file as `where`."""
    sized, placed = instance.has(Capability.BUDGET), instance.has(Capability.MATROID)
    bursts, counts, target_of = [], [], np.argsort(instance.targets)
    for index, entry in enumerate(reds):
        place = f"{where}, reds[{index}]"
        red = fields(entry, place, ["time", "value"] + ["size"] * sized, ["count"] + ["element"] * placed)
        element = whole_number(f"{place}: element", red.get("element", instance.targets[0]), 0, len(target_of) - 1)
        burst = Burst(
            time=real_number(f"{place}: time", red["time"], 0, 1),
            value=real_number(f"{place}: value", red["value"], 0, LARGEST_VALUE),
            size=_size(red["size"], instance.greens.size_units, place) if sized else 0.0,
            target=int(target_of[element]),
        )
        counts.append(whole_number(f"{place}: count", red.get("count", 1), 0))
        bursts.append(_checked_against_limits(burst, instance, place) if instance.limits and counts[-1] else burst)
    if sum(counts) > instance.reds:
        raise InputError(f"{where} has too many reds: {sum(counts):,}, and the game allows reds={instance.reds:,}")
    if placed:
        # The reds of one burst would copy one green after another.
        return [burst for burst, count in zip(bursts, counts, strict=True) for _ in range(count)]
    return [burst._replace(reds=count) for burst, count in zip(bursts, counts, strict=True) if count]


def _checked_against_limits(red: Burst, instance: ByzantineInstance, place: str) -> Burst:
    """Refuse a red that breaks a limit. Return it, with exactly its green's value and size if it is a copy."""
    limits = instance.limits
    for name, what, given, (low, high) in (
        ("red_times", "time", red.time, limits.times),
        ("value_range", "value", red.value, limits.values),
    ):
        if not low <= given <= high:
            raise InputError(f"{place}: its {what} {given:.12g} is outside {limits.words(name)}")
    if not limits.copies:
        return red
    greens = instance.greens
    ascending, slack = greens.descending[::-1], COPY_TOLERANCE * red.value
    first, end = bisect.bisect_left(ascending, red.value - slack), bisect.bisect_right(ascending, red.value + slack)
    alike = greens.best_first[::-1][first:end]
    alike = alike[np.isclose(greens.sizes[alike], red.size, rtol=COPY_TOLERANCE, atol=0).all(axis=1)]
    if not len(alike):
        what = "value and size" if instance.has(Capability.BUDGET) else "value"
        raise InputError(f"{place}: no green has its {what}, so it breaks {limits.words('red_items')}")
    green = alike[np.abs(greens.values[alike] - red.value).argmin()]
    return red._replace(value=float(greens.values[green]), size=greens.sizes[green])


def _size(given: object, units: Floats, place: str) -> Floats:
    """Check a red's size in the user's units, and return it in the game's, where no size is above 1."""
    if not isinstance(given, list) or len(given) != len(units):
        raise InputError(f"{place}: size must be a list of {len(units)} numbers, one for each row, not {given!r}")
    sizes = [real_number(f"{place}: size[{row}]", given[row], 0, unit * (1 + 1e-12)) for row, unit in enumerate(units)]
    return np.minimum(sizes / units, 1.0)
