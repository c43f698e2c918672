"""The attacks of each ensemble. Scores are comparable only within one, so a released ensemble never changes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial

from byzenv.attacks.attack import Attack
from byzenv.attacks.choosing import build_attack, expected_work
from byzenv.attacks.exact import exact_obstacle
from byzenv.attacks.learned.recipes import recipe_for
from byzenv.attacks.learned.training import learned_attack
from byzenv.attacks.scripted.catalog import scripted_names
from byzenv.attacks.search.sketches.attacks import PLAN_SEARCH, PlanSearch, scaled
from byzenv.attacks.search.sketches.search import Search
from byzenv.base import progress
from byzenv.base.cores import in_threads
from byzenv.base.workers import elsewhere_if_long
from byzenv.scenarios.scenario import Scenario
from byzenv.studies.audit.findings import clearly_lower
from byzenv.studies.audit.trials import Judge, Trial

NEWEST = 2
# Nominal seconds, to be multiplied by `scaled(effort)`.
REFINING_WORK = 6.0
CONTENDERS = 3
STEPWISE = ("cross-entropy", "ppo")
ON_MOVES = ("random-search", *STEPWISE)
# From ensemble 2 on they get a trial at this share of their effort, and all of it only if they then score
# within the margin of the plan search.
TRIAL_SHARE, MARGIN = 0.1, 1.06
# A trial has this effort at least.
LEAST_TRIAL = 0.06
# The plan search goes on from the best scripts, so they need little tuning.
SCRIPT_EFFORT = 0.3
# The effort that searches and learners get once a script has left the algorithm nothing.
SETTLED_EFFORT = 0.03
DROPPED = "it was stopped early, since another attack was well ahead"
TAKEN_NAMES = (*ON_MOVES, PLAN_SEARCH, "refined", "exact", "fewer-reds")


def _reacts_usefully(scenario: Scenario) -> bool:
    return scenario.adaptive or (not scenario.oblivious and scenario.match.rule.tells_price())


class Ensemble:
    """On one scenario. `own` are the user's attacks, ready to be played on it."""

    def __init__(self, number: int, scenario: Scenario, judge: Judge, own: Sequence[Attack] = ()) -> None:
        self.number, self.judge, self.own = number, judge, own
        self.scenario = (scenario if number > 1 else replace(scenario, tilted=False)).checked()
        self.scripts = scripted_names(scenario.env_id, scenario.adaptive)
        self.found: dict[str, Trial] = {}
        self.search: PlanSearch | None = None
        # A search that is under way, for an audit that is interrupted.
        self.searching: Search | None = None
        self.shares = dict.fromkeys((*self.scripts, *ON_MOVES), 1.0)
        if number > 1:
            self.shares = dict.fromkeys(self.shares, max(TRIAL_SHARE, min(1.0, LEAST_TRIAL / judge.effort)))
            self.shares |= dict.fromkeys(self.scripts, min(1.0, SCRIPT_EFFORT / min(judge.effort, 1)))
            # Only the learner can react to what it sees.
            if _reacts_usefully(scenario) and not scenario.match.rule.interpreted:
                self.shares["ppo"] = 1.0

    @property
    def trials(self) -> list[Trial]:
        """In a fixed order, whichever ended first."""
        order = [*self.scripts, *ON_MOVES, PLAN_SEARCH, *(one.name for one in self.own), "refined"]
        return sorted(self.found.values(), key=lambda one: (*order, one.attack.name).index(one.attack.name))

    def join(self, trial: Trial) -> Trial:
        self.found[trial.attack.name] = trial
        return trial

    def expected_work(self) -> float:
        efforts = self.shares | ({PLAN_SEARCH: 1.0} if self.number > 1 else {})
        refining = REFINING_WORK * scaled(self.judge.effort) * (self.number > 1)
        return refining + sum(self._expected(name, share) for name, share in efforts.items())

    def run(self) -> None:
        self._together(*(partial(self._try, name) for name in self.scripts))
        for attack in self.own:
            self.join(self.judge.trial(self.scenario, attack))
        settled = self.number > 1 and any(trial.tuning_score == trial.result.score == 0 for trial in self.trials)
        for name in ON_MOVES if settled else ():
            self._reshare(name, min(1.0, SETTLED_EFFORT / self.judge.effort))
        searching = [partial(self._try, PLAN_SEARCH)] * (self.number > 1)
        self._together(*searching, *(partial(self._try, name) for name in reversed(ON_MOVES)))
        if self.search:
            self._together(*(partial(self._after_trial, name, settled) for name in reversed(STEPWISE)))
            self._refine(self.search)
        if not exact_obstacle(self.scenario):
            self._try("exact")

    def _together(self, *jobs: Callable[[], object]) -> None:
        in_threads(lambda job: job(), jobs, self.scenario.jobs_at_once())

    def _expected(self, name: str, share: float) -> float:
        scenario = self._learning_scenario if name == "ppo" else self.scenario
        return expected_work(scenario, name, share * self.judge.effort) + self.judge.trial_work(name)

    def _reshare(self, name: str, share: float) -> None:
        progress.expect(self._expected(name, share) - self._expected(name, self.shares[name]))
        self.shares[name] = share

    def _try(self, name: str) -> Trial:
        share = self.shares.get(name, 1.0)
        with progress.part(f"{name} on {self.scenario.instance_name}", self._expected(name, share)):
            return self.join(self._trial(name, share * self.judge.effort))

    def _trial(self, name: str, effort: float) -> Trial:
        scenario, seed = self.scenario, self.judge.seed
        if name == "ppo":
            learning = self._learning_scenario
            recipe = recipe_for(learning, "ppo", effort, first_release=self.number == 1)
            attack, policy = learned_attack(learning, recipe, seed, apart=True)
            return replace(self.judge.trial(scenario, attack), training=(policy, recipe))
        if name == PLAN_SEARCH:
            self.search = PlanSearch(scenario, seed, effort, watch=self._watch)
            return self.judge.trial(scenario, self.search.attack)
        building = partial(build_attack, scenario, name, seed, effort)
        # These spend much of their time in Python, which a thread would have to share with the plan search.
        apart = name in ON_MOVES and not scenario.match.templates.in_python
        work = expected_work(scenario, name, effort)
        return self.judge.trial(scenario, elsewhere_if_long(building, work) if apart else building())

    def _watch(self, search: Search) -> None:
        self.searching = search

    @cached_property
    def _learning_scenario(self) -> Scenario:
        scenario = self.scenario
        if self.number == 1 or "actions" in scenario.arguments:
            return scenario
        # What an adversary that reacts has to learn is when to act, for which the plainer moves serve better.
        # Shaped moves are also too slow to make for a new instance in every episode.
        actions = "categorical" if _reacts_usefully(scenario) or scenario.designer else "shaped"
        return scenario if scenario.argument("actions") == actions else scenario.varied(actions=actions)

    def _after_trial(self, name: str, settled: bool) -> None:
        if self.shares[name] == 1:
            return
        trial, searched, calm = (self.found[one] for one in (name, PLAN_SEARCH, "none"))
        close = trial.tuning_score < MARGIN * searched.tuning_score and clearly_lower(trial.result, calm.result)
        # Episodes in Python do more in the plan search, and one that has had ample episodes leaves little to find.
        assert self.search
        if self.scenario.match.rule.interpreted or self.search.thorough:
            close = clearly_lower(trial.result, searched.result)
        if close and not settled:
            progress.expect(self._expected(name, 1.0))
            self.shares[name] = 1.0
            self.join(min(trial, self._try(name), key=lambda one: one.tuning_score))
        elif settled or clearly_lower(searched.result, trial.result):
            self.join(trial.noting(DROPPED))

    def _refine(self, search: PlanSearch) -> None:
        work = REFINING_WORK * scaled(self.judge.effort)
        with progress.part(f"refined on {self.scenario.instance_name}", work):
            if search.exhausted:
                return
            others = sorted(
                (one for one in self.trials if one.attack.name != PLAN_SEARCH), key=lambda one: one.tuning_score
            )
            starts = {one.name: one for one in (*(trial.attack for trial in others[:CONTENDERS]), *self.own)}
            attack = search.refined([one.usual_schedule() for one in starts.values()], work)
            self.join(self.judge.trial(self.scenario, attack))

    def contenders(self) -> list[Trial]:
        """Those that may be the worst. The first wins a tie."""
        own = [self.found[attack.name] for attack in self.own]
        if exact := [trial for trial in self.trials if trial.attack.kind == "exact"]:
            # A sampled score undercuts an exact best response only by chance, or by a move that it does not cover.
            rivals = self.trials if self.number > 1 else own
            return [trial for trial in rivals if trial.result.high < exact[0].result.score * (1 - 1e-9)] or exact
        ranked = sorted(self.trials, key=lambda trial: trial.tuning_score)
        if self.number == 1:
            return ranked[:1]
        # These have been tried on the most episodes.
        searched = [trial for trial in self.trials if trial.attack.name in (PLAN_SEARCH, "refined")]
        return list({trial.attack.name: trial for trial in (*searched, *ranked[:CONTENDERS], *own)}.values())
