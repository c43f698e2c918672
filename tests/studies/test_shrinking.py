import ids
import numpy as np
import pytest
from opponents.exploitable import RecordOfTheLastFew, Trimming

from byzenv.attacks.budget import Budget
from byzenv.attacks.specs import build_attack
from byzenv.games.byzantine.instance import Burst
from byzenv.games.byzantine.plans import Plans
from byzenv.scenarios.scenario import make_scenario
from byzenv.studies.audit import shrinking
from byzenv.studies.audit.shrinking import shrink


def test_shrinking_drops_what_does_nothing_and_keeps_the_rest():
    scenario = make_scenario(ids.SECRETARY, n=100, reds=40)
    decoys = build_attack(scenario, "decoys", 0).schedule.bursts()
    padded = Plans.of([[*decoys, Burst(0.9, 0.0, 15)]], 40, 0)
    kept = shrink(scenario, padded, 0, Budget(2.0))
    assert all(burst.value > 0 for burst in kept.bursts())
    assert len(decoys) - 2 <= len(kept.bursts()) <= len(decoys)
    assert "just below the second-best green, one in" in scenario.describe(kept)


def test_shrinking_thins_a_burst():
    scenario = make_scenario(ids.PACKING, algorithm="greedy", instance="unit-sizes", n=400, reds=300, budget=20)
    kept = shrink(scenario, Plans.of([[Burst(0.0, 0.0, 300, 1.0)]], 300, 1), 0, Budget(0.2))
    assert kept.bursts()[0].reds == 20


def test_shrinking_finds_the_fewest_reds_and_lowers_huge_values():
    scenario = make_scenario(ids.VALUE, algorithm=Trimming, instance="uniform", n=80, reds=30)
    kept = shrink(scenario, Plans.of([[Burst(0.0, 1e9, 30)]], 30, 0), 0, Budget(0.5))
    (burst,) = kept.bursts()
    assert burst.reds == 7
    assert scenario.instance.greens.descending[0] < burst.value < 1.05


def test_a_value_that_must_be_huge_stays_high_enough():
    class AboveTheMean:
        total = 0.0

        def decide(self, item):
            self.total += item.value
            return item.fits and item.time > 0.5 and item.value > self.total / (item.index + 1)

    scenario = make_scenario(ids.VALUE, algorithm=AboveTheMean, instance="uniform", n=40, reds=1)
    kept = shrink(scenario, Plans.of([[Burst(0.0, 1e9)]], 1, 0), 0, Budget(0.5))
    assert 20 < kept.bursts()[0].value < 1000


@pytest.mark.parametrize("seed", range(3))
def test_cuts_that_look_harmless_on_a_few_episodes_do_not_destroy_a_comb(seed):
    scenario = make_scenario(ids.SECRETARY, algorithm=RecordOfTheLastFew, n=90, reds=60)
    comb = Plans.of([[Burst(k / 60, 100 - k) for k in range(60)]], 60, 0)
    kept = shrink(scenario, comb, seed, Budget(2.0))
    assert scenario.match.mean_scores(kept, np.arange(3000))[0] < 0.005


def test_a_ruinous_cut_is_never_kept(monkeypatch):
    monkeypatch.setattr(shrinking, "_cuts", lambda *_: [np.array([count]) for count in (30, 6, 3, 0)])
    scenario = make_scenario(ids.VALUE, algorithm=Trimming, instance="uniform", n=80, reds=30)
    assert shrink(scenario, Plans.of([[Burst(0.0, 2.0, 30)]], 30, 0), 0, Budget(0.3)).amounts().tolist() == [30]
