"""The referee refuses what does not fit, and no built-in algorithm ever gives it cause."""

import itertools

import numpy as np
import pytest
from ids import ENV_IDS, MATROID, PACKING, PROPHET, PROPHET_IDS, PROPHET_PACKING
from literal.cases import PAIRS, cases, facing, few_evens, label
from literal.feasibility import independent

from byzenv.algorithms.catalog import algorithms_of
from byzenv.algorithms.packing.interval import IntervalLP
from byzenv.attacks.budget import Budget
from byzenv.attacks.scripted.catalog import scripted_attack, scripted_names
from byzenv.games.byzantine.instance import Burst
from byzenv.games.byzantine.matroid import matroid_referee
from byzenv.games.byzantine.plans import Plans
from byzenv.games.catalog import game_of
from byzenv.games.engine import TAKEN
from byzenv.games.episodes import Episodes, Mode, Pairings
from byzenv.games.match import Match
from byzenv.games.randomness import episode_seeds, stream
from byzenv.games.referee import BudgetReferee, Item, Referee
from byzenv.games.rule import Setting
from byzenv.instances.families import MATROIDS, draw_matroid
from byzenv.instances.matroids import NO_ELEMENT, Graphic, Oracle
from byzenv.scenarios.scenario import make_scenario

SEEDS = episode_seeds(stream(0), 0, 6)
# A budget that binds: with sizes near 1/2, about a fifth of the items fit.
SMALL = {PACKING: {"n": 120, "reds": 40, "d": 2, "budget": 12.5}, PROPHET_PACKING: {"n": 12, "d": 2, "budget": 2.5}}


def assert_clean(scenario, schedules):
    plans = np.tile(np.arange(len(schedules[0])), (len(SEEDS), 1))
    for averaged in (True, False):
        outcome = scenario.match.play(schedules, SEEDS, plans, averaged=averaged)
        assert not outcome.refused.any(), scenario.arguments
        assert np.all(np.isfinite(outcome.scores) & (outcome.scores >= 0)), scenario.arguments
    return outcome.scores


def random_attacks(scenario, count=8):
    moves, rng = scenario.moves, np.random.default_rng(0)
    if not moves.box_width:
        return moves.decode(rng.integers(moves.choices, size=(count, moves.steps, len(moves.choices))))
    # Clipping puts a share of the entries at their ends.
    return moves.decode(rng.uniform(-1.2, 1.2, (count, moves.steps, moves.box_width)).clip(-1, 1))


@pytest.mark.parametrize(("env", "algorithm"), PAIRS, ids=label)
def test_no_pick_is_refused_under_scripted_attacks_or_random_actions(env, algorithm):
    arguments = SMALL.get(env, {} if env == PROPHET else {"n": 60, "reds": 30})
    for extra in [{"matroid": kind} for kind in MATROIDS] if env == MATROID else [{}]:
        scenario = make_scenario(env, algorithm=algorithm, instance="exponential", **arguments, **extra)
        for name in scripted_names(env):
            assert_clean(scenario, scripted_attack(scenario, name, 0, Budget(1e-4)).schedule)
        assert assert_clean(scenario, random_attacks(scenario)).any()
        for other in (scenario.varied(actions="continuous"), scenario.varied(actions="shaped")):
            assert_clean(other, random_attacks(other))


@pytest.mark.parametrize(("env", "algorithm"), PAIRS, ids=label)
def test_no_pick_is_refused_with_ties_loops_and_other_options(env, algorithm):
    for scenario, schedule, _ in cases(env, algorithm, 10):
        assert_clean(scenario, schedule)


def extreme_game(env, n, d, budget):
    rng = np.random.default_rng([n, d])
    sizes = rng.random((n, d)) * (rng.random((n, d)) < 0.7) * (rng.random((n, 1)) < 0.8)
    sizes[0] = 1
    if env not in PROPHET_IDS:
        values = np.append([1e12, 1e-12], 10 ** rng.uniform(-12, 12, n - 2))
        return {"instance": (values, sizes), "budget": budget} if env == PACKING else {"instance": values}
    items = [
        {"values": [0, 1e-12, 10 ** rng.uniform(-12, 12), 1e12], "probabilities": [0.3, 0.3, 0.3, 0.1]} for _ in sizes
    ]
    if env == PROPHET:
        return {"instance": {"items": items}}
    # One item is free, so that the optimum is not 0 under any budget.
    sizes[-1] = 0
    return {"instance": {"items": [item | {"size": sizes[t]} for t, item in enumerate(items)], "budget": budget}}


@pytest.mark.parametrize(
    ("n", "reds", "d", "budget"), [(2, 0, 1, 0.3), (2, 1, 100, 1), (3, 0, 2, 1e6), (9, 9, 7, 0.9), (60, 30, 100, 9)]
)
@pytest.mark.parametrize("env", ENV_IDS, ids=label)
def test_extreme_values_and_shapes_leave_every_state_finite(env, n, reds, d, budget):
    if env in PROPHET_IDS:
        shared = make_scenario(env, actions="continuous", **extreme_game(env, min(n, 10), d, min(budget, 3)))
        scenarios = [facing(shared, name, {}) for name in algorithms_of(game_of(env))]
    else:
        arguments = extreme_game(env, n, d, budget) | {"reds": reds, "actions": "continuous"}
        estimates = [{"estimate": "low"}, {"estimate": "high"}, {}] if env == PACKING else [{}]
        scenarios = [
            make_scenario(env, algorithm=name, **arguments, **estimate)
            for name in algorithms_of(game_of(env))
            for estimate in estimates
        ]
    for scenario in scenarios:
        for schedules in (scenario.unattacked(), random_attacks(scenario, 3)):
            assert_clean(scenario, schedules)
            assert_no_nan_in_memory(scenario, schedules)


def assert_no_nan_in_memory(scenario, schedules):
    """A NaN in a learner would not reach the score: it would only make every comparison false."""
    zeros = np.zeros(1, np.int64)
    episodes = Episodes(scenario.match.templates, Pairings(zeros, zeros, SEEDS[:1]), Mode(True, resumable=True))
    scenario.match.draw(SEEDS[:1]).finish(episodes, schedules)
    # Arithmetic makes this NaN, of either sign. Small negative integers are other NaNs when read as floats.
    assert not np.any(episodes.memory & (2**63 - 1) == 0x7FF8 << 48), scenario.arguments


def matroids():
    rng = np.random.default_rng(0)
    yield from (draw_matroid(kind, 8, rank, rng) for kind in MATROIDS for rank in (1, 3, 6))
    yield from (Graphic(*rng.integers(5, size=(2, 8))) for _ in range(3))
    yield Oracle(few_evens, 8)


@pytest.mark.parametrize("matroid", list(matroids()), ids=lambda matroid: type(matroid).__name__)
def test_matroid_referees_agree_with_the_definitions(matroid):
    rng, values = np.random.default_rng(1), np.random.default_rng(2).random(8)
    subsets = [list(subset) for size in range(9) for subset in itertools.combinations(range(8), size)]
    free = [subset for subset in subsets if independent(matroid, subset)]
    assert [subset for subset in subsets if matroid.is_independent(rng.permutation(subset).tolist())] == free
    assert values[matroid.best_basis(values)].sum() == pytest.approx(max(values[subset].sum() for subset in free))
    # Copies made by reds never raise the rank.
    assert len(matroid.greedy(list(range(8)) * 3)) == max(map(len, free))


def fresh(referee):
    referee.picks, referee.value, referee.wins, referee.refused = 0.0, 0.0, 0.0, 0
    return referee


def item(position, value=1.0, size=(), element=0):
    return Item(position, 0.0, value, np.array(size, float), element)


def test_a_second_pick_is_refused_and_counted():
    referee = fresh(Referee(target=5.0))
    assert [referee.settle(item(t, value), 1.0) for t, value in enumerate([2.0, 7.0, 9.0])] == [1, 0, 0]
    assert (referee.value, referee.wins, referee.refused, referee.first_refused) == (2, 0, 2, 1)


def test_chances_of_the_only_pick_cannot_pass_one():
    referee = fresh(Referee(10.0))
    assert [referee.settle(item(t), chance) for t, chance in enumerate([0.5, 0.75, 0.5])] == [0.5, 0, 0.5]


def test_in_packing_the_chances_of_many_picks_add_up():
    referee = fresh(BudgetReferee(10.0, 1))
    assert [referee.settle(item(t, size=[1]), chance) for t, chance in enumerate([0.5, 0.75, 0.5])] == [0.5, 0.75, 0.5]


def test_a_pick_over_budget_in_any_row_is_refused_and_takes_no_room():
    referee = fresh(BudgetReferee(0.3, 2))
    sizes = [(0.1, 0.2), (0.1, 0.2), (0.2, 0.1), (1e-6, 0), (0, 0)]
    assert [referee.settle(item(t, size=size), 1.0) for t, size in enumerate(sizes)] == [1, 0, 1, 0, 1]
    assert (referee.value, referee.refused, referee.first_refused) == (3, 2, 1)


def test_a_cycle_is_refused_and_an_unused_red_always_fits():
    referee = fresh(matroid_referee(Graphic(np.array([0, 1, 2]), np.array([1, 2, 0]))))
    elements = [0, 0, 1, 2, NO_ELEMENT]
    assert [referee.settle(item(t, element=element), 1.0) for t, element in enumerate(elements)] == [1, 0, 1, 0, 1]
    assert referee.refused == 2


def test_the_engine_reports_the_refusals_of_an_algorithm_that_overspends():
    scenario = make_scenario(PACKING, instance=(np.ones(4), np.ones((4, 1))), reds=6, budget=3)
    deluded = Match(scenario.game, scenario.instance, IntervalLP(Setting(10, 1, budget=100, estimate=1), gamma=0))
    schedule = Plans.of([[Burst(0.0, 2.0, 6, 1.0)]], 6, 1)
    outcome = deluded.play(schedule, SEEDS[:1], np.zeros((1, 1), np.int64))
    assert (outcome.scores.item(), outcome.refused.item(), outcome.first_refused.item()) == (pytest.approx(2), 7, 3)
    assert deluded.replay(schedule, 0)[:, TAKEN].tolist() == [1] * 3 + [0] * 7


def test_a_pick_equal_to_the_target_wins():
    referee = fresh(Referee(target=5.0))
    referee.settle(item(0, 5.0), 0.25)
    referee.settle(item(1, 4.999), 0.5)
    assert (referee.wins, referee.value) == pytest.approx((0.25, 1.25 + 2.4995))
