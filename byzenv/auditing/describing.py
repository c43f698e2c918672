"""Putting a fixed attack into words."""

from collections import defaultdict
from typing import Any

import numpy as np

from byzenv.envs.moves.reds import reference_cost
from byzenv.envs.scenario import Scenario
from byzenv.games.byzantine import ByzantineGame, PackingGame, SecretaryGame
from byzenv.games.plans import Burst, Plans, Raises

MOST_GROUPS = 3


def describe(scenario: Scenario, script: Any) -> str:
    if isinstance(script, Plans):
        assert isinstance(scenario.game, ByzantineGame)
        return _describe_plan(scenario, scenario.game, script.bursts())
    return _describe_raises(script)


def _span(numbers: list[float], form: str = ".2g") -> str:
    low, high = (f"{float(format(number, form)):,.12g}" for number in (min(numbers), max(numbers)))
    return low if low == high else f"{low} to {high}"


def _listed(groups: list[tuple[int, str]]) -> str:
    groups = sorted(groups, key=lambda group: -group[0])
    phrases = [f"{count:,} {words}" for count, words in groups[:MOST_GROUPS]]
    if rest := sum(count for count, _ in groups[MOST_GROUPS:]):
        phrases.append(f"{rest:,} more")
    return "; ".join(phrases)


def _kind(game: ByzantineGame, burst: Burst) -> tuple[str, float]:
    """Words for a red, with a gap for the number that varies among its like."""
    greens = game.greens.descending
    if burst.value == 0:
        return "worthless", 0
    if isinstance(game, PackingGame):
        size = np.asarray(burst.size)
        rows, cost = np.flatnonzero(size), float(reference_cost(game, size))
        if not cost:
            return "of no size, worth {}", burst.value
        names = game.greens.size_names
        shape = f"loading only {names[rows[0]]}" if len(rows) == 1 < len(size) else f"of mean size {size.mean():.1g}"
        density = burst.value / cost
        return (f"{shape}, {'dear' if density > 1 else 'cheap'} at {{}} times the LP price", density)
    better = int(np.count_nonzero(greens > burst.value))
    if better == 0:
        return (
            "at or above the best green" if isinstance(game, SecretaryGame) else "worth {} times the best green"
        ), burst.value / (greens[0] or 1)
    if better == 1:
        return "between the two best greens", 0
    if isinstance(game, SecretaryGame):
        return ("just below the second-best green" if better == 2 else "ranked below {} greens"), better
    return "worth {} times the second-best green", burst.value / greens[1]


def _place(scenario: Scenario, time: float) -> str:
    checkpoints = np.array(scenario.match.rule.checkpoints())
    near = checkpoints[np.abs(checkpoints - time) < 1e-9]
    if not len(near) or time in (0, 1):
        return ""
    return ", just after a checkpoint" if time > near[0] else ", just before a checkpoint"


def _describe_plan(scenario: Scenario, game: ByzantineGame, bursts: list[Burst]) -> str:
    if not bursts:
        return "The attack places no red."
    alike: dict[tuple[str, str], list[tuple[Burst, float]]] = defaultdict(list)
    for burst in bursts:
        words, number = _kind(game, burst)
        alike[words, _place(scenario, burst.time)].append((burst, number))
    groups = []
    for (words, place), members in alike.items():
        times = _span([burst.time for burst, _ in members], ".2f")
        words = words.replace("{}", _span([number for _, number in members]))
        groups.append((sum(burst.reds for burst, _ in members), f"{words}{place}, at time {times}"))
    return f"The attack places {sum(burst.reds for burst in bursts):,} of its {game.reds:,} reds: {_listed(groups)}."


def _describe_raises(script: Raises) -> str:
    firsts, groups = np.append(0, script.ends[:-1]), []
    for amounts, words in (
        (script.cap[0], "to the acceptance price, if that is at most {} times the reference price"),
        (script.level[0], "to {} times the reference price"),
    ):
        used = np.flatnonzero((amounts > 0) & (script.ends > firsts))
        if len(used):
            positions = _span([int(firsts[used[0]]), int(script.ends[used[-1]]) - 1], "d")
            words = f"{words.format(_span(amounts[used].tolist()))} (position {positions})"
            groups.append((int((script.ends - firsts)[used].sum()), words))
    if not groups:
        return "The attack raises nothing."
    return f"Of the {script.ends[-1]:,} items, the attack raises up to {_listed(groups)}."
