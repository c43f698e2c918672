"""How an audit chooses, checks and reports the worst of its attacks."""

from dataclasses import replace

import ids
import pytest
from opponents.exploitable import Trimming

from byzenv.attacks.attack import Attack
from byzenv.attacks.search.sketches.attacks import STILL_IMPROVING, PlanSearch
from byzenv.games.byzantine.instance import Burst
from byzenv.games.byzantine.plans import Plans
from byzenv.scenarios.scenario import make_scenario
from byzenv.studies.audit import findings, run, verdict
from byzenv.studies.audit.breakdown import breakdown_sentence
from byzenv.studies.audit.ensembles import Ensemble
from byzenv.studies.audit.trials import Judge

JUDGE = Judge(0, 0.01)
RUINOUS, HARMLESS = (Plans.of([[Burst(0.0, 2.0, count)]], 9, 0) for count in (7, 1))


def ensemble_of(number, **plans):
    scenario = make_scenario(ids.VALUE, algorithm=Trimming, instance="uniform", n=60, reds=9)
    ensemble = Ensemble(number, scenario, JUDGE)
    plans = {"none": scenario.unattacked(), **plans}
    for name, plan in plans.items():
        ensemble.join(JUDGE.trial(scenario, Attack(name, "scripted", plan)))
    return ensemble


@pytest.mark.parametrize("number", [1, 2])
def test_the_worst_attack_is_chosen_without_its_reported_score(number):
    ensemble = ensemble_of(number, harmless=HARMLESS, ruinous=RUINOUS)
    for one in ensemble.trials:
        ensemble.join(replace(one, result=replace(one.result, score=-one.result.score)))
    assert verdict.finalists([ensemble], JUDGE)[0][1].attack.name == "ruinous"


def test_a_shrunk_attack_that_does_not_replay_to_the_reported_score_is_not_saved(monkeypatch):
    monkeypatch.setattr(verdict, "shrink", lambda *_: HARMLESS)
    ensemble = ensemble_of(1, ruinous=RUINOUS)
    found = verdict.Verdict(ensemble, ensemble.trials[-1])
    assert (found.shrunk.attack.schedule is RUINOUS, found.shrunk.result.score) == (True, 0)


def test_a_stronger_attack_with_fewer_reds_becomes_the_worst(monkeypatch):
    monkeypatch.setattr(verdict, "shrink", lambda scenario, schedule, *_: schedule)
    ensemble = ensemble_of(2, weak=Plans.of([[Burst(0.0, 0.0, 9)]], 9, 0))
    ensemble.search = PlanSearch(ensemble.scenario, 0, 0.01)
    found = verdict.Verdict(ensemble, ensemble.trials[-1])
    assert (found.worst.attack.name, found.worst.result.score) == ("fewer-reds", 0)
    assert found.worst is found.shrunk is ensemble.trials[-1]


def test_a_search_that_beats_the_exact_attack_with_a_move_it_lacks_is_the_worst():
    ensemble = ensemble_of(2)
    ensemble.join(replace(exact := ensemble.trials[0], attack=replace(exact.attack, name="exact", kind="exact")))
    ensemble.join(JUDGE.trial(ensemble.scenario, Attack("plan-search", "search", RUINOUS)))
    assert [trial.attack.name for trial in ensemble.contenders()] == ["plan-search"]


def test_a_control_is_scored_under_its_worst_attack():
    scenario = make_scenario(ids.VALUE, instance="uniform", n=30)
    assert run._control(scenario, "greedy", Judge(0, 0.002)).score == 0


def test_only_the_last_search_can_still_be_improving():
    calm = ensemble_of(1).trials[0].result
    early, last = (replace(calm, name=name, warnings=(STILL_IMPROVING,)) for name in ("plan-search", "refined"))
    assert findings.attack_warnings(early, [[early, replace(last, warnings=())]]) == []
    assert findings.attack_warnings(calm, [[early, last]]) == [STILL_IMPROVING]
    assert findings.attack_warnings(calm, [[early], [replace(last, warnings=())]]) == [STILL_IMPROVING]


@pytest.mark.parametrize(
    ("scores", "words"),
    [
        ({0: 0.8, 4: 0.41, 5: 0.39, 9: 0}, "keeps half its score up to 4 reds; 5 take it to 0.39."),
        ({0: 0.8, 1: 0, 9: 0}, "A single red takes away over half its score, leaving 0."),
        ({0: 0.8, 9: 0.5}, "keeps half its score with all 9 reds."),
    ],
)
def test_the_breakdown_in_words(scores, words):
    assert breakdown_sentence(scores).endswith(words)
