"""The part of ensemble 2 in which the adversary designs the instance."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from byzenv.attacks.exact import exact_obstacle
from byzenv.attacks.search.designs.search import DesignSearch
from byzenv.attacks.search.sketches.attacks import PLAN_SEARCH, SEEDED, PlanSearch
from byzenv.scenarios.scenario import Scenario
from byzenv.studies.audit.ensembles import NEWEST, Ensemble
from byzenv.studies.audit.trials import Judge, Trial

# Of its usual effort. The search is the stronger designer, so the learner is a second opinion.
LEARNER_SHARE = 0.5


class DesignEnsemble(Ensemble):
    """Each attack brings its own instance. In the end, `scenario` is on that of the strongest."""

    def __init__(self, scenario: Scenario, judge: Judge) -> None:
        super().__init__(NEWEST, scenario, judge)
        self.names = [PLAN_SEARCH, "ppo", "refined", "none", "exact"]

    def run(self) -> Iterator[str]:
        yield PLAN_SEARCH
        designs = DesignSearch(self.scenario, self.judge.seed, self.judge.effort)
        self.search = designs.from_nothing()
        self.strongest = self._join(self.judge.trial(self.scenario, self.search.attack))
        yield "ppo"
        learned = None if self.search.search.settled else self._join(self._trial("ppo", LEARNER_SHARE))
        yield "refined"
        if learned and self._beats_strongest(learned):
            self._go_on_from(learned, designs)
        self.scenario = self.strongest.scenario
        yield "none"
        self._join(self._trial("none"))
        yield "exact"
        if not exact_obstacle(self.scenario):
            self.strongest = self._join(self._trial("exact"))

    def _join(self, trial: Trial) -> Trial:
        self.trials.append(trial)
        return trial

    def _beats_strongest(self, trial: Trial) -> bool:
        entrants = [(one.scenario, one.attack) for one in (self.strongest, trial)]
        return bool(np.argmin(self.judge.play_off(entrants, 3)))

    def _go_on_from(self, learned: Trial, designs: DesignSearch) -> None:
        self.search = designs.from_attack(learned.attack)
        attack = replace(self.search.attack, name="refined", notes=(SEEDED,))
        self.strongest = self._join(self.judge.trial(self.scenario, attack))
        if self._beats_strongest(learned):
            self.strongest, self.search = learned, PlanSearch(learned.scenario, self.judge.seed, self.judge.effort / 2)

    def contenders(self) -> list[Trial]:
        return [self.strongest]
