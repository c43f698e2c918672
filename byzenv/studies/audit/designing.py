"""The part of ensemble 2 in which the adversary designs the instance."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.exact import exact_obstacle
from byzenv.attacks.search.designs.search import DesignSearch
from byzenv.attacks.search.sketches.attacks import PLAN_SEARCH, SEEDED, PlanSearch
from byzenv.base import progress
from byzenv.scenarios.scenario import Scenario
from byzenv.studies.audit.ensembles import NEWEST, Ensemble
from byzenv.studies.audit.trials import Judge, Trial

# Of its usual effort. The search is the stronger designer, so the learner is a second opinion;
# but it needs some effort to have one.
LEARNER_SHARE, LEAST_LEARNING = 0.125, 0.025
# Shares of the search's work: up to where it may be over, and from there on if it is.
OPENING, CLOSING = 0.3, 0.08


class DesignEnsemble(Ensemble):
    """Each attack brings its own instance. In the end, `scenario` is on that of the strongest."""

    strongest: Trial

    def __init__(self, scenario: Scenario, judge: Judge, own: Sequence[Attack] = ()) -> None:
        super().__init__(NEWEST, scenario, judge, own)
        self.scripts, self.shares = [], {"ppo": max(LEARNER_SHARE, min(0.5, LEAST_LEARNING / judge.effort))}

    def expected_work(self) -> float:
        return self._expected(PLAN_SEARCH, 1.0) + self._expected("ppo", self.shares["ppo"])

    def run(self) -> None:
        rivals = [self.join(self.judge.trial(self.scenario, one)) for one in self.own]
        expected = self._expected(PLAN_SEARCH, 1.0)
        with progress.part("plan-search on designed", OPENING * expected):
            self.designs = DesignSearch(self.scenario, self.judge.seed, self.judge.effort, self._watch)
            self.designs.open()
        if self.designs.over:
            progress.expect(-(1 - OPENING - CLOSING) * expected - self._expected("ppo", self.shares["ppo"]))
            self._conclude_search(CLOSING * expected)
        else:
            self._together(partial(self._conclude_search, (1 - OPENING) * expected), partial(self._try, "ppo"))
            rivals.insert(0, self.found["ppo"])
        rival = min(rivals, key=lambda trial: trial.tuning_score, default=None)
        assert self.search
        if rival and not self.search.search.settled and self._beats_strongest(rival):
            progress.expect(work := 0.5 * self.designs.work)
            with progress.part("refined on designed", work):
                self._go_on_from(rival)
        self.scenario = self.strongest.scenario
        self._try("none")
        if not exact_obstacle(self.scenario):
            self.strongest = self._try("exact")

    def _conclude_search(self, expected: float) -> None:
        with progress.part("plan-search on designed", expected):
            self.search = self.designs.conclude()
            self.strongest = self.join(self.judge.trial(self.scenario, self.search.attack))

    def _beats_strongest(self, trial: Trial) -> bool:
        entrants = [(one.scenario, one.attack) for one in (self.strongest, trial)]
        return bool(np.argmin(self.judge.play_off(entrants, 3)))

    def _go_on_from(self, rival: Trial) -> None:
        self.search = self.designs.from_attack(rival.attack)
        attack = replace(self.search.attack, name="refined", notes=(SEEDED,))
        self.strongest = self.join(self.judge.trial(self.scenario, attack))
        if self._beats_strongest(rival):
            self.strongest, self.search = rival, PlanSearch(rival.scenario, self.judge.seed, self.judge.effort / 2)

    def contenders(self) -> list[Trial]:
        return [self.strongest]
