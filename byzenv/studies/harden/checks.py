"""Check the chosen mixture with attackers that took no part in choosing it, and beside what it should beat."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from byzenv.algorithms.choosing import find_algorithm
from byzenv.algorithms.mixtures import Blend, Candidate
from byzenv.attacks.attack import Attack
from byzenv.attacks.learned.recipes import recipe_for
from byzenv.attacks.learned.training import learned_attack
from byzenv.attacks.names import GENERALIST
from byzenv.attacks.saving.replay import save_replay
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.search.plans.search import usual_budget
from byzenv.base import progress
from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.base.mappings import Arguments, Document
from byzenv.games.capabilities import Capability
from byzenv.games.designs import DESIGNED
from byzenv.games.randomness import Stream, stream
from byzenv.instances.families import MATROIDS
from byzenv.scenarios.scenario import Rehearsing, Scenario, ScenarioToDesign, make_scenario, valid_arguments
from byzenv.studies.audit import request as auditing
from byzenv.studies.audit.run import run_audit
from byzenv.studies.efforts import effort_of
from byzenv.studies.harden.oracle import attack_in, best_response
from byzenv.studies.harden.request import Task
from byzenv.studies.harden.saving import ANY_REDS, AUDIT, DEFAULTS
from byzenv.studies.harden.table import Table

LEARNER = "trained-against-it"
# The learner gets this share of the work of `byzenv train`. The audit's search goes on from its attack.
LEARNING_SHARE = 0.25
# A main part of a mixture has at least this weight.
MAIN_WEIGHT = 0.1
# The searches of the checks are numbered apart from those of the rounds, which count from 1.
CHECKING_SEARCH = 0


@dataclass(frozen=True)
class Checks:
    """Each check is a step of the journal, and gives plain data."""

    task: Task
    table: Table
    # This is the game on its default or given instance, where unattacked scores are measured.
    default: Scenario
    folder: Path | None

    def audit(self, weights: Floats, place: str) -> Document:
        """Audit a mixture. The strongest known attack of each arena joins, so the audit is no kinder than the table."""
        task, table, folder = self.task, self.table, self.folder and self.folder / place
        blend = replace(table.blend(weights), folder=self.folder if place == AUDIT else None)
        known = [table.strongest(weights, arena)[0] for arena in sorted({column.arena for column in table.columns})]

        def audit() -> Document:
            if folder and folder.exists():
                # This run left it when it was interrupted.
                shutil.rmtree(folder)
            attacks = [one.attack for one in known] + ([self._learned(weights, blend)] if place == AUDIT else [])
            arguments = task.arguments | {"algorithm": blend}
            request = auditing.Request(task.env, arguments, task.effort, None, task.seed, attacks=attacks)
            found = run_audit(replace(request, with_copies=False), folder)
            learners = [one for one in found.attacks if one.name in (GENERALIST, LEARNER)]
            return {
                "worst": found.worst.to_dict(),
                "unattacked": score_attack(Attack.none(self.default.against(blend)), task.seed).to_dict(),
                "learners": [one.to_dict() for one in learners],
            }

        return table.journal.step(place, audit)

    def _learned(self, weights: Floats, blend: Blend) -> Attack:
        """Train a rehearsing adversary from scratch, on the instance where the mixture is weakest."""
        scenario = self.table.strongest(weights)[0].attack.scenario.against(blend)
        learning = scenario.with_rehearsing(Rehearsing(previews=True))
        recipe = recipe_for(learning, effort=LEARNING_SHARE * effort_of(self.task.effort))
        with progress.stage("training an adversary against the mixture", recipe.work(learning)):
            attack = learned_attack(scenario, learning, recipe, self.task.seed)[0]
        return replace(attack, name=LEARNER, scenario=scenario)

    def outside_their_theorems(self, weights: Floats) -> list[str]:
        """Return a warning for each main part whose theorem does not hold where the mixture is weakest."""
        scenario, warnings = self.table.strongest(weights)[0].attack.scenario, []
        for row in np.flatnonzero(weights >= MAIN_WEIGHT).tolist():
            part = self.table.everyone.candidates[row]
            if unmet := _unmet_conditions(scenario, part):
                share = f"{weights[row]:.0%} of the mixture"
                warnings.append(f"{part.label}, which is {share}, is outside its theorem: {'; '.join(unmet)}")
        return warnings

    def with_defaults(self, part: Candidate, weights: Floats) -> Document | None:
        """Return the worst result of a part without its options, or None if it cannot do without them."""
        everyone, table = self.table.everyone, self.table
        blend = replace(everyone, name=part.name, candidates=(Candidate(part.algorithm, {}),), weights=(1.0,))

        def attacking() -> Document | None:
            try:
                arenas = [arena.against(blend) for arena in table.arenas]
            except InputError:
                return None
            with progress.stage(f"attacking {part.name} with its defaults"):
                attacks = [self._searched(arena, weights, index) for index, arena in enumerate(arenas)]
                return self._saved_worst(attacks, DEFAULTS)

        return table.journal.step("defaults", attacking)

    def with_any_reds(self, weights: Floats) -> Document | None:
        """Return the worst result with the instance designed and no cap on the reds, unless the table has that."""
        if not self.default.game.has(Capability.REDS) or any(map(_is_uncapped, self.table.arenas)):
            return None

        def attacking() -> Document:
            arena = make_scenario(self.task.env, **self._uncapped(), algorithm=self.table.blend(weights))
            designed = (index for index, one in enumerate(self.table.arenas) if isinstance(one, ScenarioToDesign))
            with progress.stage("attacking the mixture with any number of reds"):
                return self._saved_worst([self._searched(arena, weights, next(designed, None))], ANY_REDS)

        return self.table.journal.step("any reds", attacking)

    def _uncapped(self) -> Arguments:
        """Return the arguments of a designed instance of the same size, under the same limits."""
        instance, given = self.default.instance, self.task.arguments
        shape: Arguments = {key: getattr(instance.setting, key) for key in ("n", "d", "budget", "rank")}
        shape |= {"estimate": given.get("estimate"), "matroid": given.get("matroid") in MATROIDS and given["matroid"]}
        valid = valid_arguments(self.task.env)
        kept = {key: value for key, value in shape.items() if value and key in valid}
        return kept | instance.limits.given() | {"instance": DESIGNED}

    def _searched(self, scenario: Scenario, weights: Floats, arena: int | None) -> Attack:
        """Search as long as an audit does, from nothing and from the strongest known attack of an arena."""
        starts = [] if arena is None else [one.response for one in self.table.strongest(weights, arena)[:1]]
        seed = int(stream(self.task.seed, Stream.BEST_RESPONSES, CHECKING_SEARCH).generate_state(1)[0])
        work = usual_budget(scenario, effort_of(self.task.effort)).seconds
        with scenario.on_all_cores():
            return attack_in(scenario, best_response(scenario, starts, seed, work), "plan-search")

    def _saved_worst(self, attacks: list[Attack], place: str) -> Document:
        """Return the lowest result of these attacks, and save that attack so that it can be replayed."""
        with attacks[0].scenario.on_all_cores():
            scored = [(score_attack(attack, self.task.seed), attack) for attack in attacks]
        result, attack = min(scored, key=lambda pair: pair[0].score)
        if self.folder:
            (self.folder / place).mkdir(exist_ok=True)
            save_replay(self.folder / place, attack.scenario, attack.usual_schedule())
        return result.to_dict()


def _is_uncapped(arena: Scenario) -> bool:
    return isinstance(arena, ScenarioToDesign) and arena.arguments.get("reds") is None


def _unmet_conditions(scenario: Scenario, part: Candidate) -> list[str]:
    _, entry, build, _ = find_algorithm(scenario.env_id, *part)
    return entry.guarantee(scenario.instance, build(scenario.instance.setting)).unmet() if entry.guarantee else []
