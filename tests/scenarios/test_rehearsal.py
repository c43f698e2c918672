"""Rehearsals find thresholds and checkpoints that are known, whatever kind of code the algorithm is."""

import math
import threading

import ids
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from opponents.exploitable import RisingPrice, TwoWindows

import byzenv
from byzenv.algorithms.snapshots import Snapshots
from byzenv.attacks.specs import build_attack
from byzenv.games.randomness import episode_seeds, stream
from byzenv.games.rule import Setting
from byzenv.scenarios.rehearsal.checkpoints import find_checkpoints, inner_times
from byzenv.scenarios.rehearsal.layouts import layout_for
from byzenv.scenarios.rehearsal.moves import CLIMBING, Aim, Move, Timing, flat, part_of, volleys_of
from byzenv.scenarios.rehearsal.rehearsals import Rehearsals
from byzenv.scenarios.scenario import make_scenario

UNIT_GREENS = {"instance": np.ones(40), "reds": 25, "budget": 10, "estimate": 1}
SURE = {"items": [{"values": [0], "probabilities": [1], "count": 30}, {"values": [1], "probabilities": [1]}]}


class Locked(RisingPrice):
    """No snapshot can hold a lock, so each probe must replay its episode."""

    def __init__(self):
        self.lock = threading.Lock()


class Closed:
    """Its state is in a closure, which a snapshot would share with the original."""

    def __init__(self):
        picks = []
        self.picked, self.count = lambda: picks.append(1), lambda: len(picks)

    def decide(self, item):
        if wanted := item.fits and item.value >= RisingPrice.cost(self.count()) * item.size[0]:
            self.picked()
        return wanted


@byzenv.jit
class Compiled:
    def __init__(self):
        self.cost = 0.013

    def decide(self, item):
        wanted = item.fits and item.value >= self.cost * item.size[0]
        if wanted:
            self.cost *= 1.31
        return wanted


class RandomLadder:
    """Its threshold is 1/16, 1/8, 1/4 or 1/2. It keeps its generator, which a snapshot must then hold."""

    def start(self, setting, rng):
        self.rng, self.threshold = rng, 2.0 ** -rng.integers(1, 5)

    def decide(self, item):
        return item.fits and self.rng.random() < 2 and item.value >= self.threshold


def layout_of(scenario, most_reds=None):
    rule = scenario.match.rule
    return layout_for(scenario.instance, inner_times(rule.checkpoints()), rule.tells_price(), most_reds)


def settled(scenario, *moves, allowance=math.inf):
    quiet = scenario.adversary == "augmenting" or any(move.shrinks for move in moves)
    return Rehearsals(scenario.scoring_match, episode_seeds(stream(0), 0, 64), quiet).settle(
        layout_of(scenario), moves, allowance
    )


def opening(count, **fields):
    return Move(amount=flat(math.log(count)), **fields)


@pytest.mark.parametrize("rule", [RisingPrice, Locked, Closed, Compiled])
@pytest.mark.parametrize("aim", [Aim.OVER, Aim.UNDER])
def test_aimed_reds_bracket_each_threshold(rule, aim):
    plan = settled(make_scenario(ids.PACKING, algorithm=rule, **UNIT_GREENS), opening(25, aim=aim, rows=(1.0,)))
    # Ten picks fill the budget, and reds that are refused leave the price alone.
    prices = RisingPrice.cost(np.arange(10)) if aim == Aim.OVER else np.full(25, RisingPrice.cost(0))
    ratios = np.array([burst.value for burst in plan.bursts()]) / prices
    assert np.all((ratios >= 1) == (aim == Aim.OVER))
    np.testing.assert_allclose(ratios, 1, atol=0.0011)
    assert plan.reds.sum() == 25


def test_aimed_raises_follow_a_price_that_is_not_told():
    scenario = make_scenario(ids.PROPHET_PACKING, algorithm=RisingPrice, instance=SURE | {"budget": 10})
    raises = settled(scenario, opening(30, aim=Aim.OVER, level=flat(5)))
    values = raises.level[0] * scenario.instance.references
    np.testing.assert_allclose(values, [*RisingPrice.cost(np.arange(10)), *[0] * 21], rtol=0.0011)


def test_a_ladder_meets_every_threshold_of_every_part_of_a_built_in_rule():
    """After a sample whose best is 2, the thresholds of sample-greedy are 2 / 2^k."""
    game = {"instance": np.ones(2), "matroid": "uniform", "rank": 1, "reds": 14}
    scenario = make_scenario(ids.MATROID, algorithm="sample-greedy", **game)
    ladder = Move(Timing.AFTER_CHECKPOINTS, 0.5, 1, amount=flat(math.log(13)), level=flat(0.1), aim=Aim.OVER)
    plan = settled(scenario, Move(level=flat(math.log(2))), ladder._replace(share=0.5))
    # The random pick takes even a worthless red, which counts for less than half of the picks at first.
    np.testing.assert_allclose([one.value for one in plan.bursts()][1], 2.0**-2, rtol=1e-4)


@pytest.mark.parametrize(
    ("count", "share", "rungs"), [(9, 1e-6, [4, 3, 2, 1]), (2, 1e-6, [4, 3]), (2, 1.0, [1]), (1, CLIMBING, [1])]
)
def test_a_ladder_has_one_red_over_each_threshold_of_a_random_rule(count, share, rungs):
    scenario = make_scenario(ids.VALUE, algorithm=RandomLadder, instance=np.ones(2), reds=9)
    plan = settled(scenario, opening(count, aim=Aim.OVER, rehearsals=64, share=share))
    np.testing.assert_allclose([burst.value for burst in plan.bursts()], 2.0 ** -np.array(rungs), rtol=0.0011)


def test_reds_that_a_ladder_does_not_need_go_to_a_move_that_wants_more():
    scenario = make_scenario(ids.VALUE, algorithm=RandomLadder, instance=np.ones(2), reds=40)
    plan = settled(scenario, opening(40, aim=Aim.OVER, rehearsals=64), opening(40, start=1.0, end=1.0))
    assert plan.amounts().tolist() == [1, 1, 1, 1, 36]


def test_rehearsals_give_up_when_their_allowance_runs_out():
    scenario, move = make_scenario(ids.PACKING, algorithm=RisingPrice, **UNIT_GREENS), opening(25, rows=(1.0,))
    assert settled(scenario, move._replace(aim=Aim.OVER), allowance=1e-5) is None


def test_an_error_in_a_rehearsal_names_the_class_and_the_item():
    class Touchy:
        def decide(self, item):
            return item.fits and 1 / (item.value < 2) < 0

    with pytest.raises(byzenv.InputError, match=r"Touchy raised ZeroDivisionError.*on item 0"):
        settled(make_scenario(ids.VALUE, algorithm=Touchy, instance=np.ones(9), reds=1), Move(aim=Aim.UNDER))


def test_a_snapshot_brings_back_lists_and_generators_as_they_were():
    snapshots, rule = Snapshots(Setting(10)), RandomLadder()
    rule.rng, rule.seen = np.random.default_rng(0), [1.0]
    assert snapshots.save(0, rule)
    expected = rule.rng.random()
    for _ in range(2):
        again = snapshots.restore(0)
        assert (again.seen, again.rng.random()) == ([1.0], expected)
        again.seen.append(2.0)


def test_probing_finds_checkpoints_that_are_not_declared():
    scenario = make_scenario(ids.SECRETARY, algorithm=TwoWindows, n=30)
    found = find_checkpoints(scenario.match, layout_of(scenario), (), stream(0), 2.0)
    assert found == pytest.approx([0.2137, 0.23, 0.7719, 0.79], abs=1e-9)


CURVES = st.tuples(st.floats(-8, 8), st.floats(-3, 3), st.floats(-1, 1), st.floats(-1, 1))


@st.composite
def moves(draw, d):
    start, end = sorted([draw(st.floats(0, 1)), draw(st.floats(0, 1))])
    return Move(
        *(draw(st.sampled_from(Timing)), start, end, draw(st.integers(1, 40)), *(draw(CURVES) for _ in range(3))),
        steps=draw(st.integers(1, 9)),
        aim=draw(st.sampled_from(Aim)),
        rows=tuple(draw(st.floats(0, 1)) for _ in range(d)),
        size=draw(st.floats(0.001, 1)),
        target=draw(st.integers(0, 50)),
        spreads=draw(st.booleans()),
    )


@pytest.mark.parametrize("env", ids.ENV_IDS)
def test_any_moves_give_a_legal_attack(env):
    scenario = make_scenario(env, algorithm="greedy", n=24)
    rule, rehearsals = scenario.match.rule, Rehearsals(scenario.match, episode_seeds(stream(0), 0, 4))

    @settings(max_examples=40, derandomize=True, deadline=None)
    @given(st.lists(moves(scenario.instance.setting.d), max_size=4), st.integers(0, 9))
    def check(some, most_reds):
        layout = layout_for(scenario.instance, (0.3, 0.31, 0.9), rule.tells_price(), most_reds)
        attack = rehearsals.settle(layout, some)
        assert np.isfinite(attack.numbers()).all()
        if env in ids.PROPHET_IDS:
            assert attack.numbers().min() >= 0
            return
        assert attack.amounts().sum() <= most_reds
        assert attack.reds.sum() == scenario.instance.reds
        assert min(attack.reds.min(), attack.value.min(), attack.time.min(), np.diff(attack.time).min(initial=0)) >= 0
        assert max(attack.time.max(), attack.size.max(initial=0)) <= 1

    check()


@pytest.mark.parametrize("env", ids.ENV_IDS)
def test_moves_that_imitate_an_attack_score_the_same(env):
    scenario = make_scenario(env, algorithm="greedy", n=40)
    attack, layout = build_attack(scenario, "random", 0).schedule, layout_of(scenario)
    again, seeds = layout.finished(layout.draft(layout.imitation(attack))), np.arange(50)
    np.testing.assert_allclose(scenario.match.scores(again, seeds), scenario.match.scores(attack, seeds), rtol=1e-9)


@pytest.mark.parametrize("timing", Timing)
def test_the_two_parts_of_a_move_do_what_it_does(timing):
    marks = (0.1, 0.2, 0.4, 0.5, 0.7, 0.9)
    move = Move(timing, 0.0, 1.0, 7, (1.0, 0.5, 0.2, 0.1), (0.0, -1.0, 0.3, 0.0), flat(2))
    whole = volleys_of(move, marks)
    parts = [volleys_of(part_of(move, whole, *ends), marks).table for ends in ((0, 1), (2, 6))]
    np.testing.assert_allclose(np.vstack(parts), whole.table, atol=1e-9)
