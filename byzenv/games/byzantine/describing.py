"""Put a plan of reds into words."""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.base.figures import number_text
from byzenv.games.byzantine.instance import Burst, ByzantineInstance
from byzenv.games.capabilities import Capability
from byzenv.games.wording import Group, largest_groups, span, trend

# A trend counts as a ramp only with more distinct values than this, since a few often line up by chance.
FEW_VALUES = 3
# Reds are in "nearly every interval" if they are beside at least this share of the checkpoints.
NEARLY_ALL = 0.9
# Times count as evenly spaced if the largest gap is less than this multiple of the smallest.
EVEN_GAP_RATIO = 1.5
# A red is "just above" the best green up to this multiple of it, which two digits would show as 1.
JUST_ABOVE_RATIO = 1.05
# A red this close in time to a checkpoint was aimed at it.
CHECKPOINT_DISTANCE = 1e-9


def describe(bursts: list[Burst], instance: ByzantineInstance, checkpoints: Sequence[float]) -> str:
    """Return a sentence that says how many reds the bursts place, of what kinds, and when."""
    if not bursts:
        return "The attack places no red."
    groups = [
        Group(sum(burst.reds for burst in group), group[0].time, _phrase(group, instance, checkpoints))
        for group in groups_of(bursts, instance, checkpoints)
    ]
    placed = sum(burst.reds for burst in bursts)
    return f"The attack places {placed:,} of its {instance.reds:,} reds: {largest_groups(groups)}."


def _grouped_by(bursts: list[Burst], key: Callable[[Burst], Hashable]) -> list[list[Burst]]:
    alike: dict[Hashable, list[Burst]] = defaultdict(list)
    for burst in bursts:
        alike[key(burst)].append(burst)
    return list(alike.values())


def _values(bursts: list[Burst]) -> Floats:
    return np.array([burst.value for burst in bursts])


def groups_of(bursts: list[Burst], instance: ByzantineInstance, checkpoints: Sequence[float]) -> Iterator[list[Burst]]:
    """Yield the groups of bursts that one phrase can describe.

    A group's reds use the same rows and lie on the same side of checkpoints. They are of one kind, or form a ramp of
    values through several kinds.
    """
    for group in _grouped_by(
        bursts, lambda one: (_checkpoint_words(checkpoints, one.time), (np.asarray(one.size) > 0).tobytes())
    ):
        ramp, others = _ramp_and_others(group, instance)
        if ramp:
            yield ramp
        yield from _grouped_by(others, lambda one: _kind(instance, one)[0])


def _ramp_and_others(bursts: list[Burst], instance: ByzantineInstance) -> tuple[list[Burst], list[Burst]]:
    """A ramp is described by its two ends, so it must not hide reds of another kind that lie beyond both."""
    values = _values(bursts)
    if len(set(values)) <= FEW_VALUES or not trend(values):
        return [], bursts
    (low, high), kinds = sorted(values[[0, -1]]), {_kind(instance, end)[0] for end in (bursts[0], bursts[-1])}
    beyond = [not low <= one.value <= high and _kind(instance, one)[0] not in kinds for one in bursts]
    ramp = [one for one, is_beyond in zip(bursts, beyond, strict=True) if not is_beyond]
    if not trend(_values(ramp)):
        return [], bursts
    return ramp, list(itertools.compress(bursts, beyond))


def _phrase(group: list[Burst], instance: ByzantineInstance, checkpoints: Sequence[float]) -> str:
    """Return the words for one group, such as "worth 2 times the best green, spaced 0.1 apart, at time 0.1 to 0.5"."""
    kinds, order = [_kind(instance, burst) for burst in group], trend(_values(group))
    if len({words for words, _ in kinds}) > 1:
        kinds = [(re.sub("(cheap|dear) ", "", words), number) for words, number in kinds]
    if len({words for words, _ in kinds}) == 1:
        words = ", ".join([kinds[0][0].replace("{}", span([number for _, number in kinds])), *order])
    else:
        first, last = (words.replace("{}", span([number])) for words, number in (kinds[0], kinds[-1]))
        words = f"{order[0]}, the first {first} and the last {last}"
    times = np.unique([burst.time for burst in group])
    place, gaps = _checkpoint_words(checkpoints, times[0]), np.diff(times)
    if place and len(times) > 2 and len(times) >= NEARLY_ALL * sum(0 < time < 1 for time in checkpoints):
        each = span([sum(burst.reds for burst in at_once) for at_once in _grouped_by(group, lambda one: one.time)], "d")
        nearly = "nearly " * (len(times) < sum(0 < time < 1 for time in checkpoints) - 1)
        place = f", {'one' if each == '1' else each} in {nearly}every interval{place}"
    elif not place and len(times) > 2 and gaps.max() < EVEN_GAP_RATIO * gaps.min():
        place = f", spaced {number_text(gaps.mean(), 2)} apart"
    return f"{words}{place}, at time {span(times.tolist(), '.2f')}"


def _kind(instance: ByzantineInstance, burst: Burst) -> tuple[str, float]:
    """Return words for the kind of a red, and the number for their gap, as in ("ranked below {} greens", 7)."""
    greens, ranked = instance.greens.descending, instance.has(Capability.RANKS)
    if burst.value == 0:
        load = float(np.mean(burst.size)) if instance.has(Capability.BUDGET) else 0.0
        return "worthless" + f", of mean size {number_text(load, 1)}" * bool(load), 0
    if instance.has(Capability.BUDGET):
        size = np.asarray(burst.size)
        rows, cost = np.flatnonzero(size), float(instance.reference_cost(size))
        if not cost:
            return "of no size, worth {}", burst.value
        names = instance.greens.size_names
        shape = (
            f"loading only {names[rows[0]]}"
            if len(rows) == 1 < len(size)
            else f"of mean size {number_text(size.mean(), 1)}"
        )
        shape += f" by {number_text(size.max(), 1)}" * bool(len(rows) == 1 < len(size) and size.max() < 1)
        density = burst.value / cost
        return (f"{shape}, {'dear' if density > 1 else 'cheap'} at {{}} times the LP price", density)
    better = int(np.count_nonzero(greens > burst.value))
    if better == 0:
        words = "at or above the best green" if ranked else "worth {} times the best green"
        words = (
            "just above the best green"
            if not ranked and greens[0] < burst.value < JUST_ABOVE_RATIO * greens[0]
            else words
        )
        return words, burst.value / (greens[0] or 1)
    if better == 1:
        return "between the two best greens", 0
    if ranked:
        return ("just below the second-best green" if better == 2 else "ranked below {} greens"), better
    return "worth {} times the second-best green", burst.value / greens[1]


def _checkpoint_words(checkpoints: Sequence[float], time: float) -> str:
    """Return words that say on which side of a checkpoint a time lies, or an empty string if it is beside none."""
    near = [checkpoint for checkpoint in checkpoints if abs(checkpoint - time) < CHECKPOINT_DISTANCE]
    if not near or time in (0, 1):
        return ""
    return ", just after a checkpoint" if time > near[0] else ", just before a checkpoint"
