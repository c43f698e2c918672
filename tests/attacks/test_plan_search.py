"""The search in the space of plans, and its probing, against answers that are known."""

import ids
import numpy as np
import pytest
from opponents.exploitable import DeclaredTrimming, RecordOfTheLastFew, RisingPrice, Trimming, TwoWindows

from byzenv.attacks.budget import Budget
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.scripted.catalog import scripted_attack
from byzenv.attacks.search.sketches import library
from byzenv.attacks.search.sketches.attacks import STILL_IMPROVING, PlanSearch
from byzenv.attacks.search.sketches.bench import Bench
from byzenv.attacks.search.sketches.checkpoints import Checkpoints, infer_checkpoints
from byzenv.attacks.search.sketches.contest import Leader, _focused
from byzenv.attacks.search.sketches.drips import drips
from byzenv.attacks.search.sketches.motifs import Motif, cut_down, total_of
from byzenv.attacks.search.sketches.mutations import Mutations
from byzenv.attacks.search.sketches.probing import Ride, ride
from byzenv.games.randomness import stream
from byzenv.scenarios.scenario import make_scenario

EFFORT = 0.02
SURE = {
    "items": [{"values": [0], "probabilities": [1], "count": 30}, {"values": [1], "probabilities": [1], "count": 10}]
}
RAMPS = {
    ids.PACKING: {"instance": np.ones(40), "reds": 25, "budget": 10, "estimate": 1},
    ids.PROPHET_PACKING: {"instance": SURE | {"budget": 10}},
}


def searched(scenario, effort=EFFORT):
    return score_attack(PlanSearch(scenario, 0, effort).attack, 0, 1000)


@pytest.mark.parametrize(("kept", "reds"), [(7, 30), (21, 21)])
def test_an_attack_that_pays_nothing_until_complete_is_found(kept, reds):
    assert searched(make_scenario(ids.VALUE, algorithm=Trimming(kept), instance="uniform", n=90, reds=reds)).score == 0


def test_a_fine_comb_is_found():
    assert searched(make_scenario(ids.SECRETARY, algorithm=RecordOfTheLastFew, n=90, reds=60)).score < 0.005


@pytest.mark.parametrize("env", RAMPS)
def test_a_rising_price_is_ridden_to_the_end(env):
    cheapest = sum(map(RisingPrice.cost, range(10))) / 10
    score = searched(make_scenario(env, algorithm=RisingPrice, **RAMPS[env]), 2 * EFFORT).score
    assert score <= 1.02 * cheapest


@pytest.mark.parametrize("over", [True, False])
def test_probing_brackets_each_threshold(over):
    bench = Bench(make_scenario(ids.PACKING, algorithm=RisingPrice, **RAMPS[ids.PACKING]), stream(0))
    (found,) = ride(bench, (Motif.of(np.zeros(25), 1, 0),), 0, Ride(over), until=np.inf)
    # Ten picks fill the budget, and reds that are refused leave the price alone.
    ratios = found.values / (RisingPrice.cost(np.arange(10)) if over else np.full(25, RisingPrice.cost(0)))
    assert np.all((ratios >= 1) == over)
    np.testing.assert_allclose(ratios, 1, atol=0.003)


def test_probing_finds_undeclared_checkpoints_and_which_of_them_open():
    found = infer_checkpoints(Bench(make_scenario(ids.SECRETARY, algorithm=TwoWindows, n=30), stream(0)), (), 2.0)
    assert found.times == pytest.approx([0.2137, 0.23, 0.7719, 0.79], abs=1e-9)
    assert found.openings == found.times[::2]


def test_declaring_a_checkpoint_that_probing_finds_changes_nothing():
    hidden, declared = (
        PlanSearch(
            make_scenario(ids.VALUE, algorithm=rule, instance="uniform", n=40, reds=4), 0, EFFORT
        ).attack.schedule
        for rule in (Trimming, DeclaredTrimming)
    )
    assert hidden.amounts().any()
    np.testing.assert_array_equal(hidden.numbers(), declared.numbers())


def test_a_declared_checkpoint_that_probing_cannot_find_is_used():
    class Blink:
        """Only an item that comes within a moment of the checkpoint is taken for nothing."""

        def decide(self, item):
            return item.fits and (0.4321 <= item.time < 0.4321 + 1e-8 or (item.time > 0.5 and item.value > 0.5))

    game = {"instance": "uniform", "n": 30, "reds": 1}
    assert searched(make_scenario(ids.VALUE, algorithm=Blink, **game)).score > 0.4
    Blink.checkpoints = (0.4321,)
    assert searched(make_scenario(ids.VALUE, algorithm=Blink, **game)).score == 0


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    """With one poor attack to start from and no probing, every round gains."""
    monkeypatch.setattr(library, "simple_attacks", lambda *_: [(Motif.of(0, 3, 0.9),)])
    monkeypatch.setattr(library, "rides", lambda *_: [])
    monkeypatch.setattr(Mutations, "probed", lambda self, sketch, until: sketch)
    scenario = make_scenario(ids.PACKING, algorithm=RisingPrice, **RAMPS[ids.PACKING])
    assert any(STILL_IMPROVING in PlanSearch(scenario, seed, 0.002).attack.warnings for seed in range(5))
    monkeypatch.undo()
    assert not searched(scenario).warnings


@pytest.mark.parametrize("env", ids.ENV_IDS)
def test_every_sketch_is_a_legal_attack(env):
    scenario = make_scenario(env, algorithm="greedy", n=24)
    bench, checkpoints = Bench(scenario, stream(0)), Checkpoints([0.0, 0.3, 0.31, 0.9, 1.0], [0.3])
    sketches = library.simple_attacks(bench.canvas, checkpoints, timeless=True)
    mutations = Mutations(bench, checkpoints, sketches)
    for step in range(300):
        sketches.append(mutations.of(sketches[-1]) if step % 25 else mutations.probed(sketches[-1], np.inf))
    schedules = bench.canvas.render(sketches)
    assert np.isfinite(schedules.numbers()).all()
    if env in ids.PROPHET_IDS:
        assert schedules.numbers().min() >= 0
        return
    assert (schedules.reds.sum(axis=1) == scenario.instance.reds).all()
    assert min(schedules.reds.min(), schedules.value.min(), schedules.time.min(), np.diff(schedules.time).min()) >= 0
    assert max(schedules.time.max(), schedules.size.max(initial=0)) <= 1


@pytest.mark.parametrize("env", ids.ENV_IDS)
def test_an_attack_scores_the_same_as_a_sketch(env):
    scenario = make_scenario(env, algorithm="greedy", n=40)
    canvas, schedule = Bench(scenario, stream(0)).canvas, scripted_attack(scenario, "random", 0, Budget(1)).schedule
    again, seeds = canvas.render([canvas.sketch_of(schedule)]), np.arange(50)
    np.testing.assert_array_equal(scenario.match.scores(again, seeds), scenario.match.scores(schedule, seeds))


@pytest.mark.parametrize("total", [1, 5, 17])
def test_cutting_down_keeps_exactly_so_many(total):
    sketch = (Motif.of([0, 0.1, 0.2], [1, 9, 2], 1), Motif.of(0.5, 6, 2))
    assert [total_of(cut) for cut in cut_down(sketch, total)] == [total] * 3 + [min(total, 12), min(total, 6)]


def test_focused_episodes_stand_for_all():
    rng = np.random.default_rng(0)
    leader, rival = Leader((), np.arange(50), (np.arange(50) < 3) * 1.0), rng.random(50)
    samples = [_focused(leader, 6, rng) for _ in range(4000)]
    assert np.mean([weights @ rival[chosen] for chosen, weights in samples]) == pytest.approx(rival.mean(), rel=0.02)
    assert all({0, 1, 2} <= set(chosen) for chosen, _ in samples)


def test_a_paced_budget_is_kept_drained_by_small_reds():
    class Paced:
        """Spends at an even pace, with 1.3 in advance. Full-size reds would leave gaps in which greens fit."""

        spent = 0.0

        def decide(self, item):
            wanted = item.value >= 0.01 * item.size[0] and self.spent + item.size[0] <= 1.3 + 4 * item.time
            self.spent += item.size[0] * (wanted and item.fits)
            return wanted and item.fits

    greens = (np.ones(40), np.full((40, 1), 0.25))
    scenario = make_scenario(ids.PACKING, algorithm=Paced, instance=greens, budget=4, reds=30, estimate=1)
    bench = Bench(scenario, stream(0))
    scores = scenario.match.mean_scores(bench.canvas.render(drips(bench, np.inf)), np.arange(50))
    assert scores.min() == pytest.approx(4 * 0.01 / 16, rel=0.01)
