"""Putting a plan into words."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from byzenv.games.byzantine.instance import Burst, ByzantineInstance
from byzenv.games.capabilities import Capability
from byzenv.games.wording import largest_groups, span


def describe(bursts: list[Burst], instance: ByzantineInstance, checkpoints: Sequence[float]) -> str:
    if not bursts:
        return "The attack places no red."
    alike: dict[tuple[str, str], list[tuple[Burst, float]]] = defaultdict(list)
    for burst in bursts:
        words, number = _kind(instance, burst)
        alike[words, _place(checkpoints, burst.time)].append((burst, number))
    groups = []
    for (words, place), members in alike.items():
        times = span([burst.time for burst, _ in members], ".2f")
        words = words.replace("{}", span([number for _, number in members]))
        groups.append((sum(burst.reds for burst, _ in members), f"{words}{place}, at time {times}"))
    placed = sum(burst.reds for burst in bursts)
    return f"The attack places {placed:,} of its {instance.reds:,} reds: {largest_groups(groups)}."


def _kind(instance: ByzantineInstance, burst: Burst) -> tuple[str, float]:
    """Words for a red, with a gap for the number that varies among its like."""
    greens, ranked = instance.greens.descending, instance.has(Capability.RANKS)
    if burst.value == 0:
        return "worthless", 0
    if instance.has(Capability.BUDGET):
        size = np.asarray(burst.size)
        rows, cost = np.flatnonzero(size), float(instance.reference_cost(size))
        if not cost:
            return "of no size, worth {}", burst.value
        names = instance.greens.size_names
        shape = f"loading only {names[rows[0]]}" if len(rows) == 1 < len(size) else f"of mean size {size.mean():.1g}"
        density = burst.value / cost
        return (f"{shape}, {'dear' if density > 1 else 'cheap'} at {{}} times the LP price", density)
    better = int(np.count_nonzero(greens > burst.value))
    if better == 0:
        words = "at or above the best green" if ranked else "worth {} times the best green"
        return words, burst.value / (greens[0] or 1)
    if better == 1:
        return "between the two best greens", 0
    if ranked:
        return ("just below the second-best green" if better == 2 else "ranked below {} greens"), better
    return "worth {} times the second-best green", burst.value / greens[1]


def _place(checkpoints: Sequence[float], time: float) -> str:
    near = [checkpoint for checkpoint in checkpoints if abs(checkpoint - time) < 1e-9]
    if not near or time in (0, 1):
        return ""
    return ", just after a checkpoint" if time > near[0] else ", just before a checkpoint"
