"""Exact best responses, where a game is simple enough to have one."""

import itertools
import math

import numpy as np

from byzenv.algorithms.controls import Greedy, RandomItems
from byzenv.algorithms.prophet.thresholds import Thresholds
from byzenv.algorithms.secretary.probability import Dynkin, Search, Struct, StructSearch
from byzenv.attacks.attack import Attack
from byzenv.attacks.strata import all_strata
from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.augmented.raises import Raises
from byzenv.games.byzantine.arrivals import Orders
from byzenv.games.byzantine.draws import ByzantineDraws
from byzenv.games.byzantine.instance import Burst, ByzantineInstance
from byzenv.games.byzantine.plans import Plans
from byzenv.games.capabilities import Capability
from byzenv.games.episodes import Episodes, Mode, Pairings
from byzenv.games.game import Game
from byzenv.scenarios.scenario import Scenario
from byzenv.scenarios.slots import Slots

MOST_EPISODES = 6 * 10**7
# Beyond so many items, even counting the episodes is pointless.
MOST_ITEMS = 12
EPISODES_AT_ONCE = 200_000
# These rules' decisions depend only on the order of values and on which interval a time falls in.
_ORDINAL_RULES = (StructSearch, Struct, Search, Dynkin, Greedy, RandomItems)


def may_be_exact(game: Game) -> bool:
    return game.has(Capability.ONE_PICK | Capability.RAISES) or game.has(Capability.ONE_PICK | Capability.RANKS)


def exact_obstacle(scenario: Scenario) -> str | None:
    """Return why there is no exact best response here, or None if there is one."""
    rule = scenario.match.rule
    if not may_be_exact(scenario.game):
        return "it exists only for AugmentedProphet and for tiny ByzantineSecretary games"
    if scenario.game.has(Capability.RAISES):
        return None if isinstance(rule, Thresholds) else "in the prophet game it needs a built-in threshold rule"
    ordinal = all(isinstance(one, _ORDINAL_RULES) and getattr(one, "wanted", 1) == 1 for one in rule.members())
    if not (scenario.within_model and ordinal):
        return "it needs greens in random order, an oblivious adversary, and a built-in rule that only compares values"
    instance = ByzantineInstance.of(scenario.instance)
    cells, greens, reds = _intervals(scenario).count, len(instance.greens.values), instance.reds
    if instance.setting.n <= MOST_ITEMS:
        orders = math.perm(cells + greens - 1, greens) * len(rule.members())
        if (
            orders * sum(math.comb(2 * cells + k - 1, k) * _rankings(instance, k) for k in range(reds + 1))
            <= MOST_EPISODES
        ):
            return None
    return f"enumerating this game takes over {MOST_EPISODES:,} episodes; try n=5 with reds=2"


def exact_attack(scenario: Scenario) -> Attack:
    if obstacle := exact_obstacle(scenario):
        raise InputError(f"there is no exact attack here: {obstacle}")
    if isinstance(rule := scenario.match.rule, Thresholds):
        return _best_raises(scenario, rule.thresholds)
    return _best_plan(scenario, ByzantineInstance.of(scenario.instance))


def _best_raises(scenario: Scenario, thresholds: Floats) -> Attack:
    """Work backwards: a value below its threshold is raised to it exactly when that beats playing on."""
    instance = AugmentedInstance.of(scenario.instance)
    taken = instance.base.at_least(thresholds)
    worth = instance.base.excess(thresholds) + thresholds * taken
    raises, ahead = Raises.empty(1, np.arange(1, instance.setting.n + 1)), 0.0
    low, high = instance.limits.values
    # A raised item is picked, so no raise after the first is ever made, and one is as good as any number.
    raised = np.where((thresholds <= high) & (instance.most_raised > 0), np.maximum(thresholds, low), np.inf)
    for t in reversed(range(instance.setting.n)):
        if raised[t] < ahead:
            raises.cap[0, t] = max(thresholds[t] / instance.unit * (1 + 1e-9), 1e-9)
        ahead = worth[t] + (1 - taken[t]) * min(raised[t], ahead)
    return Attack("exact", "exact", scenario, raises, exact_score=float(ahead / instance.unit))


def _intervals(scenario: Scenario) -> Slots:
    window = scenario.instance.limits.times
    return Slots(np.unique([0.0, *scenario.match.rule.checkpoints(), *window, 1.0]), 2, window)


def _levels(instance: ByzantineInstance, reds: int) -> Floats:
    """Return each green's value, and `reds` values in every gap, within the limits: enough for any ranking."""
    greens, (low, high) = np.unique(instance.greens.values), instance.limits.values
    bounds = np.concatenate([[0.0], greens, [2 * max(greens[-1], low) + 1]]).clip(low, high)
    between = np.linspace(bounds[:-1], bounds[1:], 2 + reds * (not instance.limits.copies))[1:-1]
    return np.unique(np.append(between, greens[(low <= greens) & (greens <= high)]))


def _value_choices(instance: ByzantineInstance, reds: int) -> list[tuple[float, ...]]:
    """Return one choice of values for each way of ranking the reds among the greens."""
    greens, seen = np.unique(instance.greens.values), {}
    for values in itertools.product(_levels(instance, reds).tolist(), repeat=reds):
        seen[np.unique(np.append(greens, values), return_inverse=True)[1].tobytes()] = values
    return list(seen.values())


def _rankings(instance: ByzantineInstance, reds: int) -> int:
    """Return an upper bound on the number of value choices."""
    return math.prod(2 * (len(instance.greens.values) + placed) + 1 for placed in range(reds))


def all_orders(instance: ByzantineInstance, cells: Slots) -> tuple[Orders, Floats]:
    """Return every order of the greens and division of them among the cells, with its probability."""
    count = len(instance.greens.values)
    gaps, greens, chances = all_strata(cells.edges, count)
    times = cells.edges[gaps] + np.diff(cells.edges)[gaps] * np.arange(1, count + 1) / (count + 1)
    return Orders(times, instance.greens.values[greens], greens), chances


def _best_plan(scenario: Scenario, instance: ByzantineInstance) -> Attack:
    cells = _intervals(scenario)
    draws = ByzantineDraws(instance, np.zeros(0, np.int64))
    draws.orders, chances = all_orders(instance, cells)
    attacks = [
        [Burst(time, value) for time, value in zip(times, values, strict=True)]
        for reds in range(instance.reds + 1)
        for values in _value_choices(instance, reds)
        for times in itertools.combinations_with_replacement(cells.times(), reds)
    ]
    scores: list[float] = []
    plans, batch = Plans.of(attacks, instance.reds, 0), max(1, EPISODES_AT_ONCE // len(chances))
    for first in range(0, len(attacks), batch):
        plan, draw = np.divmod(np.arange(min(batch, len(attacks) - first) * len(chances)), len(chances))
        pairings = Pairings(plan + first, draw, draw)
        episodes = Episodes(scenario.match.templates, pairings, Mode(averaged=True))
        draws.finish(episodes, plans)
        scores.extend(episodes.scores().reshape(-1, len(chances)) @ chances)
    best = int(np.argmin(np.round(scores, 12)))
    note = "exact among plans whose reds arrive at the start or end of one of the algorithm's intervals"
    return Attack("exact", "exact", scenario, plans.rows([best]), exact_score=float(scores[best]), notes=(note,))
