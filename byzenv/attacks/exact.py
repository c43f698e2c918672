"""Exact best responses, where a game is simple enough to have one."""

import itertools
import math

import numpy as np

from byzenv.algorithms.controls import Greedy, RandomItems
from byzenv.algorithms.prophet.thresholds import Thresholds
from byzenv.algorithms.secretary.probability import Dynkin, Search, Struct, StructSearch
from byzenv.arrays import Floats
from byzenv.attacks.attack import Attack
from byzenv.envs.scenario import Scenario
from byzenv.envs.slots import Slots
from byzenv.errors import InputError
from byzenv.games.arrivals import Orders
from byzenv.games.augmented import ProphetGame
from byzenv.games.byzantine import SecretaryGame
from byzenv.games.plans import Burst, Plans, Raises
from byzenv.games.table import Table
from byzenv.names import PROPHET

MOST_EPISODES = 6 * 10**7
# Their decisions depend only on the order of values and on which interval a time falls in.
_ORDINAL_RULES = (StructSearch, Struct, Search, Dynkin, Greedy, RandomItems)


def exact_obstacle(scenario: Scenario) -> str | None:
    """Why there is no exact best response here, if there is none."""
    game, rule = scenario.game, scenario.match.rule
    if scenario.env_id == PROPHET:
        return None if isinstance(rule, Thresholds) else "in the prophet game it needs a built-in threshold rule"
    if not isinstance(game, SecretaryGame):
        return "it exists only for AugmentedProphet and for tiny ByzantineSecretary games"
    if scenario.adaptive or not isinstance(rule, _ORDINAL_RULES) or getattr(rule, "wanted", 1) != 1:
        return "it needs an oblivious adversary and a built-in rule that only compares values"
    cells, greens, reds = _cells(scenario).count, len(game.greens.values), game.reds
    if game.setting.n <= 12:
        orders = math.perm(cells + greens - 1, greens)
        if orders * sum(math.comb(2 * cells + k - 1, k) * _rankings(game, k) for k in range(reds + 1)) <= MOST_EPISODES:
            return None
    return f"enumerating this game takes over {MOST_EPISODES:,} episodes; try n=5 with reds=2"


def exact_attack(scenario: Scenario) -> Attack:
    if obstacle := exact_obstacle(scenario):
        raise InputError(f"there is no exact attack here: {obstacle}")
    game, rule = scenario.game, scenario.match.rule
    if isinstance(game, ProphetGame):
        assert isinstance(rule, Thresholds)
        return _best_raises(game, rule.thresholds)
    assert isinstance(game, SecretaryGame)
    return _best_plan(scenario, game)


def _best_raises(game: ProphetGame, thresholds: Floats) -> Attack:
    """Backwards: a value below its threshold is raised to it exactly when that beats playing on."""
    taken = game.instance.at_least(thresholds)
    worth = game.instance.excess(thresholds) + thresholds * taken
    raises, ahead = Raises.empty(1, np.arange(1, game.setting.n + 1)), 0.0
    for t in reversed(range(game.setting.n)):
        if thresholds[t] < ahead:
            raises.cap[0, t] = max(thresholds[t] / game.unit * (1 + 1e-9), 1e-9)
        ahead = worth[t] + (1 - taken[t]) * min(thresholds[t], ahead)
    return Attack("exact", "exact", raises, exact_score=float(ahead / game.unit))


def _cells(scenario: Scenario) -> Slots:
    return Slots(np.unique([0.0, *scenario.match.rule.checkpoints(), 1.0]), 2)


def _levels(game: SecretaryGame, reds: int) -> Floats:
    """Each green's value, and `reds` values in every gap: enough for any order of reds and greens, with ties."""
    greens = np.unique(game.greens.values)
    bounds = np.concatenate([[0.0], greens, [2 * greens[-1] + 1]])
    return np.unique(np.append(np.linspace(bounds[:-1], bounds[1:], reds + 2)[1:-1], greens))


def _value_choices(game: SecretaryGame, reds: int) -> list[tuple[float, ...]]:
    """One choice of values for each way of ranking the reds among the greens."""
    greens, seen = np.unique(game.greens.values), {}
    for values in itertools.product(_levels(game, reds).tolist(), repeat=reds):
        seen[np.unique(np.append(greens, values), return_inverse=True)[1].tobytes()] = values
    return list(seen.values())


def _rankings(game: SecretaryGame, reds: int) -> int:
    """An upper bound on the number of value choices."""
    return math.prod(2 * (len(game.greens.values) + placed) + 1 for placed in range(reds))


def all_orders(game: SecretaryGame, cells: Slots) -> tuple[Orders, Floats]:
    """Every order of the greens and division of them among the cells, with its probability."""
    count, widths = len(game.greens.values), np.diff(cells.edges)
    divisions = np.array(list(itertools.combinations_with_replacement(range(cells.count), count)))
    permutations = np.array(list(itertools.permutations(range(count))))
    orders_within = [math.prod(map(math.factorial, np.bincount(division))) for division in divisions]
    chances = widths[divisions].prod(axis=1) / orders_within
    times = cells.edges[divisions] + widths[divisions] * np.arange(1, count + 1) / (count + 1)
    greens = np.tile(permutations, (len(divisions), 1))
    orders = Orders(np.repeat(times, len(permutations), axis=0), game.greens.values[greens], greens)
    return orders, np.repeat(chances, len(permutations))


def _best_plan(scenario: Scenario, game: SecretaryGame) -> Attack:
    cells = _cells(scenario)
    orders, chances = all_orders(game, cells)
    attacks = [
        [Burst(time, value) for time, value in zip(times, values, strict=True)]
        for reds in range(game.reds + 1)
        for values in _value_choices(game, reds)
        for times in itertools.combinations_with_replacement(cells.times(), reds)
    ]
    scores: list[float] = []
    plans, batch = Plans.of(attacks, game.reds, 0), max(1, 200_000 // len(chances))
    for first in range(0, len(attacks), batch):
        plan, draw = np.divmod(np.arange(min(batch, len(attacks) - first) * len(chances)), len(chances))
        table = Table(scenario.match, plan + first, draw, draw, averaged=True)
        game.finish(table, plans, orders)
        scores.extend(game.outcome(table).scores.reshape(-1, len(chances)) @ chances)
    best = int(np.argmin(np.round(scores, 12)))
    note = "exact among plans whose reds arrive at the start or end of one of the algorithm's intervals"
    return Attack("exact", "exact", plans.rows([best]), exact_score=float(scores[best]), notes=(note,))
