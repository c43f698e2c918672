"""The attacks of each ensemble. Scores are comparable only within one, so a released ensemble never changes."""

from collections.abc import Iterator
from dataclasses import replace

from byzenv.attacks.choosing import build_attack
from byzenv.attacks.exact import exact_obstacle
from byzenv.attacks.learned.recipes import recipe_for
from byzenv.attacks.learned.training import learned_attack
from byzenv.attacks.scripted.catalog import scripted_names
from byzenv.attacks.search.sketches.attacks import PLAN_SEARCH, PlanSearch, scaled
from byzenv.scenarios.scenario import Scenario
from byzenv.studies.audit.trials import Judge, Trial

NEWEST = 2
# Nominal seconds, to be multiplied by `scaled(effort)`.
REFINING_WORK = 6.0
CONTENDERS = 3
# Episodes in Python are so dear that they do more in the plan search than in searches and learners that take steps.
STEPWISE_SHARE_IN_PYTHON = 0.3


def _reacts_usefully(scenario: Scenario) -> bool:
    return scenario.adaptive or (not scenario.oblivious and scenario.match.rule.tells_price())


class Ensemble:
    """On one scenario."""

    def __init__(self, number: int, scenario: Scenario, judge: Judge) -> None:
        self.number, self.judge = number, judge
        self.scenario = (scenario if number > 1 else replace(scenario, tilted=False)).checked()
        self.trials: list[Trial] = []
        self.search: PlanSearch | None = None
        self.names = [*scripted_names(scenario.env_id, scenario.adaptive), "random-search", "cross-entropy", "ppo"]
        if number > 1:
            self.names += [PLAN_SEARCH, "refined"]
        self.names += [] if exact_obstacle(scenario) else ["exact"]

    def run(self) -> Iterator[str]:
        """Yields the name of each attack before it is tried."""
        for name in self.names:
            yield name
            if name != "refined" or not (self.search and self.search.exhausted):
                self.trials.append(self._trial(name))

    def _trial(self, name: str, share: float = 1.0) -> Trial:
        scenario, seed, effort = self.scenario, self.judge.seed, share * self.judge.effort
        if self.number > 1 and scenario.match.rule.interpreted and name in ("cross-entropy", "ppo"):
            effort *= STEPWISE_SHARE_IN_PYTHON
        if name == "ppo":
            return self._learned(effort)
        if name == PLAN_SEARCH:
            self.search = PlanSearch(scenario, seed, effort)
            return self.judge.trial(scenario, self.search.attack)
        if name == "refined" and self.search:
            others = sorted(
                (one for one in self.trials if one.attack.name != PLAN_SEARCH), key=lambda one: one.tuning_score
            )
            starts = [trial.attack.usual_schedule() for trial in others[:CONTENDERS]]
            return self.judge.trial(scenario, self.search.refined(starts, REFINING_WORK * scaled(effort)))
        return self.judge.trial(scenario, build_attack(scenario, name, seed, effort))

    def _learned(self, effort: float) -> Trial:
        scenario = self.scenario
        # What an adversary that reacts has to learn is when to act, for which the plainer moves serve better.
        # Shaped moves are also too slow to make for a new instance in every episode.
        if self.number > 1 and not ("actions" in scenario.arguments or _reacts_usefully(scenario) or scenario.designer):
            scenario = scenario.varied(actions="shaped")
        recipe = recipe_for(scenario, "ppo", effort)
        attack, policy = learned_attack(scenario, recipe, self.judge.seed)
        return replace(self.judge.trial(self.scenario, attack), training=(policy, recipe))

    def contenders(self) -> list[Trial]:
        """Those that may be the worst. The first wins a tie."""
        if exact := [trial for trial in self.trials if trial.attack.kind == "exact"]:
            # A sampled score can undercut an exact best response only by chance.
            return exact
        ranked = sorted(self.trials, key=lambda trial: trial.tuning_score)
        if self.number == 1:
            return ranked[:1]
        # These have been tried on the most episodes.
        searched = [trial for trial in self.trials if trial.attack.name in (PLAN_SEARCH, "refined")]
        return searched + [trial for trial in ranked[:CONTENDERS] if not any(trial is one for one in searched)]

    def trial_named(self, name: str) -> Trial:
        return next(trial for trial in self.trials if trial.attack.name == name)

    def replace_trial(self, old: Trial, new: Trial) -> None:
        self.trials = [new if trial is old else trial for trial in self.trials]
