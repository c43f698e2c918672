"""How an audit chooses, checks and reports the worst of its attacks."""

from dataclasses import replace

import ids
import pytest
from opponents.exploitable import Trimming

from byzenv.attacks.attack import Attack
from byzenv.attacks.search.plans.search import PlanSearch
from byzenv.base.remarks import Code, Remark
from byzenv.games.byzantine.instance import Burst
from byzenv.games.byzantine.plans import Plans
from byzenv.scenarios.scenario import make_scenario
from byzenv.studies.audit import findings, run, verdict
from byzenv.studies.audit.breakdown import breakdown_sentence
from byzenv.studies.audit.ensembles import ENSEMBLES, FIRST, NEWEST, finalists, run_ensemble
from byzenv.studies.audit.stages import Run
from byzenv.studies.audit.trials import Judge

JUDGE = Judge(0, 0.01, 0.01)
RUINOUS, HARMLESS = (Plans.of([[Burst(0.0, 2.0, count)]], 9, 0) for count in (7, 1))


def run_of(**plans):
    found = Run(make_scenario(ids.VALUE, algorithm=Trimming, instance="uniform", n=60, reds=9), JUDGE)
    for name, plan in {"none": found.scenario.unattacked(), **plans}.items():
        found.attempt(Attack(name, "scripted", found.scenario, plan))
    return found


def finalist_of(ensemble, found):
    """The ensemble chooses among the attacks of the run, and tries none of its own."""
    return finalists(ensemble, JUDGE, [run_ensemble(replace(ensemble, stages=()), found)])[0]


def explained(ensemble, found):
    last = finalist_of(ensemble, found)._replace(trial=found.in_order()[-1])
    return verdict.explain(ensemble, JUDGE, verdict.headline(JUDGE, last))


@pytest.mark.parametrize("ensemble", ENSEMBLES, ids=lambda ensemble: ensemble.number)
def test_the_worst_attack_is_chosen_without_its_reported_score(ensemble):
    found = run_of(harmless=HARMLESS, ruinous=RUINOUS)
    for one in found.in_order():
        found.add(replace(one, result=replace(one.result, score=-one.result.score)))
    assert finalist_of(ensemble, found).trial.attack.name == "ruinous"


def test_a_shrunk_attack_that_does_not_replay_to_the_reported_score_is_not_saved(monkeypatch):
    monkeypatch.setattr(verdict, "shrink", lambda *_: HARMLESS)
    found = explained(FIRST, run_of(ruinous=RUINOUS))
    assert (found.shrunk.attack.schedule is RUINOUS, found.shrunk.result.score) == (True, 0)


def test_a_stronger_attack_with_fewer_reds_becomes_the_worst(monkeypatch):
    monkeypatch.setattr(verdict, "shrink", lambda scenario, schedule, *_: schedule)
    weak = run_of(weak=Plans.of([[Burst(0.0, 0.0, 9)]], 9, 0))
    weak.search = PlanSearch(weak.trials["weak"].attack, (), (), exhausted=False)
    found = explained(NEWEST, weak)
    assert (found.worst.attack.name, found.worst.result.score) == ("fewer-reds", 0)
    assert found.worst is found.shrunk is found.trials[-1]


def test_a_search_that_beats_the_exact_attack_with_a_move_it_lacks_is_the_worst():
    found = run_of()
    found.add(replace(exact := found.trials["none"], attack=replace(exact.attack, name="exact", kind="exact")))
    found.attempt(Attack("plan-search", "search", found.scenario, RUINOUS))
    assert [trial.attack.name for trial in finalist_of(NEWEST, found).among.contenders] == ["plan-search"]


def test_a_control_is_scored_under_its_worst_attack():
    scenario = make_scenario(ids.VALUE, instance="uniform", n=30)
    assert run.attack_control(scenario, "greedy", Judge(0, 0.002, 0.002)).score == 0


def test_more_effort_is_not_asked_for_at_a_score_of_0():
    calm, ruined = (trial.result for trial in run_of(ruinous=RUINOUS).in_order())
    searched = replace(calm, name="plan-search", warnings=(Remark("raise the effort", Code.STARTS_DISAGREE),))
    assert findings.attack_warnings(calm, [searched]) == ["raise the effort"]
    assert findings.attack_warnings(ruined, [searched]) == []


@pytest.mark.parametrize(
    ("scores", "words"),
    [
        ({0: 0.8, 4: 0.41, 5: 0.39, 9: 0}, "keeps half its score up to 4 reds; 5 take it to 0.390."),
        ({0: 0.8, 1: 0, 9: 0}, "A single red takes away over half its score, leaving 0."),
        ({0: 0.8, 9: 0.5}, "keeps half its score with all 9 reds."),
    ],
)
def test_the_breakdown_in_words(scores, words):
    assert breakdown_sentence(scores).endswith(words)
