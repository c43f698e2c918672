"""Whatever the adversary lays out is a legal instance, with the benchmark that it claims."""

import itertools
import math
from pathlib import Path

import ids
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import byzenv
from byzenv.attacks.saving.replay import save_replay
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.specs import build_attack
from byzenv.games.tiers import Design, Tier
from byzenv.instances.optima import integer_optimum
from byzenv.scenarios.scenario import make_scenario

seeded = settings(max_examples=60, deadline=None, derandomize=True, database=None)
tiers = st.builds(
    Tier,
    st.integers(0, 40),
    st.sampled_from([0.0, 1e-30, 1e-9, 0.3, 1.0, 1.0, 7.0, 1e30]),
    st.sampled_from([0.5, 1.0, 1.0, 3.0, 1e4]),
    st.integers(0, 50),
)
designs = st.builds(Design, st.lists(tiers, max_size=6).map(tuple), st.integers(0, 50))


def legal(designer, design):
    some = tuple(tier._replace(pattern=tier.pattern % designer.patterns) for tier in design.tiers)
    return designer.legal(Design(some, design.variant % designer.variants))


def designer_of(env, **arguments):
    return make_scenario(env, **{"algorithm": "random"} | arguments, instance="designed").designer


@pytest.mark.parametrize("env", ids.ENV_IDS)
@seeded
@given(design=designs, n=st.sampled_from([2, 3, 9, 50]), capped=st.booleans())
def test_a_design_has_the_size_asked_for_and_something_to_win(env, design, n, capped):
    cap = {"reds": n // 4} if capped and env in ids.BYZANTINE_IDS else {}
    designer = designer_of(env, n=n, **cap)
    design = legal(designer, design)
    instance = designer.pose(design)
    assert designer.legal(design) == design
    assert (instance.setting.n, instance.benchmark.standard_error) == (n, 0)
    assert instance.benchmark.value > 0
    assert 0 <= (instance.reds or 0) <= cap.get("reds", n - 2)


@seeded
@given(design=designs, budget=st.sampled_from([0.4, 1, 2.5, 6]), d=st.integers(1, 3), told=st.booleans())
def test_the_packing_benchmark_is_reached_with_whole_items(design, budget, d, told):
    designer = designer_of(ids.PACKING, n=70, d=d, budget=budget, estimate=1 if told else None)
    design = legal(designer, design)
    draft, final = (designer.pose(design, draft) for draft in (True, False))
    values = final.greens.values.copy()
    values[values.argmax()] *= told
    whole = integer_optimum(values, final.greens.sizes, np.full(d, budget))
    assert [draft.benchmark.value, final.benchmark.value] == pytest.approx([whole, whole], rel=1e-6)


@seeded
@given(design=designs, budget=st.sampled_from([0.5, 1, 2.5]))
def test_the_prophet_benchmark_is_that_of_brute_force(design, budget):
    designer = designer_of(ids.PROPHET_PACKING, n=6, d=2, budget=budget)
    instance = designer.pose(legal(designer, design))
    tops, chances = instance.base.tops, instance.base.above(0.0)
    subsets = np.array(list(itertools.product([0, 1], repeat=6)))
    fitting = subsets[(subsets @ instance.base.sizes <= budget + 1e-12).all(axis=1)]
    expected = sum(np.where(shown, chances, 1 - chances).prod() * (fitting @ (shown * tops)).max() for shown in subsets)
    assert instance.benchmark.value == pytest.approx(expected)


@seeded
@given(design=designs, rank=st.integers(1, 6), kind=st.sampled_from(["uniform", "partition", "graphic"]))
def test_reds_can_fill_a_designed_matroid_up_to_its_rank_and_no_further(design, rank, kind):
    designer = designer_of(ids.MATROID, n=30, rank=rank, matroid=kind)
    instance = designer.pose(legal(designer, design))
    assert len(instance.setting.matroid.greedy(instance.targets.tolist() * rank)) == instance.setting.rank == rank


@pytest.mark.parametrize("env", ids.ENV_IDS)
def test_any_design_replays_from_its_files(env, tmp_path):
    rng = np.random.default_rng(0)
    sized = {"d": 3, "budget": 4.5} if env in (ids.PACKING, ids.PROPHET_PACKING) else {}
    game = {"n": 80, "algorithm": "dual-descent" if sized else "greedy"} | sized
    scenario = make_scenario(env, instance="designed", **game)
    for number in range(12):
        chosen = rng.integers(scenario.moves.options, size=(4, len(scenario.moves.options)))
        chosen[rng.random(4) < 0.4, 0] = 0
        ordinary = scenario.on(scenario.designer.pose(scenario.moves.design_of(chosen)))
        attack, folder = build_attack(ordinary, "random", number), Path(tmp_path, str(number))
        save_replay(folder, ordinary, attack.schedule)
        again = byzenv.evaluate(env, attack=folder, episodes=20, **game)
        assert again.instance in ("greens.csv", "instance.json")
        assert again.score == pytest.approx(score_attack(attack, 0, 20).score, rel=1e-12)


def test_the_estimates_error_is_the_adversarys_unless_it_is_set():
    def factors(**arguments):
        designer = designer_of(ids.PACKING, n=100, **arguments)
        designs = (designer.legal(Design((), variant)) for variant in range(designer.variants))
        return {designer.pose(design).estimate_factor for design in designs}

    free = factors(algorithm="byzlp")
    assert (min(free), max(free), 1 in free) == (0.01, 100, True)
    assert (factors(algorithm="byzlp", estimate=3), factors(algorithm="greedy")) == ({3}, {None})


def test_a_score_rests_on_enough_episodes_to_show_a_rare_value():
    scenario = make_scenario(ids.PROPHET, instance="designed")
    rare = scenario.on(scenario.designer.pose(scenario.designer.legal(Design((Tier(2, 1.0, math.inf),)))))
    assert rare.fewest_episodes * rare.instance.base.above(0.0).sum() == pytest.approx(25)


@pytest.mark.parametrize(
    ("env", "arguments", "message"),
    [
        (ids.VALUE, {"n": 10, "reds": 9}, "at least two greens"),
        (ids.VALUE, {"value_column": "x"}, "applies to an instance file"),
        (ids.MATROID, {"matroid": lambda greens: True}, "an oracle fixes the greens"),
        (ids.MATROID, {"n": 10, "rank": 11}, "rank must be"),
    ],
)
def test_what_cannot_be_designed_is_refused(env, arguments, message):
    with pytest.raises(byzenv.InputError, match=message):
        make_scenario(env, instance="designed", **arguments)
