"""Running a hardening: the double oracle, and then the checks of what it has chosen."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from byzenv.algorithms.choosing import find_algorithm
from byzenv.algorithms.mixtures import MIXTURE, Blend
from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import search_scale
from byzenv.attacks.results import Result
from byzenv.base.errors import InputError
from byzenv.base.figures import figure_text
from byzenv.base.mappings import Document
from byzenv.files.writing import write_json
from byzenv.games.designs import DESIGNED
from byzenv.games.randomness import Stream
from byzenv.scenarios.scenario import make_scenario
from byzenv.studies.audit import request as auditing
from byzenv.studies.audit.findings import clearly_lower
from byzenv.studies.efforts import effort_of
from byzenv.studies.folder import RunFolder, study, until_ctrl_c
from byzenv.studies.harden.checks import Checks
from byzenv.studies.harden.request import Request, Task, checked, resumed
from byzenv.studies.harden.result import Hardened, Single
from byzenv.studies.harden.rounds import DoubleOracle
from byzenv.studies.harden.saving import AUDIT, SINGLE_AUDIT, save_hardening
from byzenv.studies.harden.table import Table
from byzenv.studies.journal import JOURNAL, Journal

# At standard effort, one entry of the table gets at most so many nominal seconds, and a whole column so many.
ENTRY_WORK, COLUMN_WORK = 0.4, 4.0
# Compiled episodes that cost more than this many nanoseconds get more work in step, up to a limit.
DEAR_EPISODE, MOST_BOOST = 150_000, 2.5
# Scores that are reported get so many times the work of an entry.
FRESH_SHARE = 2.0
# An audit that scores below this share of the table's worst score has found a much stronger attack.
SURPRISING_SHARE = 0.85


def run_hardening(request: Request, out: Path | None, resume: bool) -> Hardened:
    """Run a hardening. Ctrl-C raises `Interrupted`, with the best mixture so far, once there is one."""
    folder = RunFolder(out, JOURNAL)
    task, journal = resumed(request, folder) if resume else (checked(request), None)
    # A new run's journal has no folder until the candidates have been checked.
    journal = journal or Journal(RunFolder(None, JOURNAL), task.to_dict())
    with study("harden"):
        hardening = Hardening(task, journal, out)
        if not resume:
            folder.start(journal.to_dict())
            journal.folder = folder

        def so_far() -> Hardened | None:
            return save_hardening(folder, hardening.result(interrupted=True)) if hardening.oracle.rounds else None

        hardened = until_ctrl_c(lambda: save_hardening(folder, hardening.run()), so_far)
        folder.remove(JOURNAL)
        return hardened


class Hardening:
    def __init__(self, task: Task, journal: Journal, folder: Path | None) -> None:
        self.task, self.journal, self.folder, count = task, journal, folder, len(task.candidates)
        # This is a list, so that every candidate is looked up and a bad one is refused at once.
        needs_estimate = any([find_algorithm(task.env, *one).entry.needs_estimate for one in task.candidates])  # noqa: C419
        name = folder.resolve().name if folder else "mixture"
        everyone = Blend(name, tuple(task.candidates), (1 / count,) * count, needs_estimate)
        arguments = task.arguments | {"algorithm": everyone}
        arenas = [one.checked() for one in auditing.scenarios_for(auditing.Request(task.env, arguments))]
        # A design has no unattacked score of its own, so the default instance of that size stands in.
        self.default = make_scenario(
            task.env,
            **{key: value for key, value in arguments.items() if not (isinstance(value, str) and value == DESIGNED)},
        )
        boost = (
            1
            if self.default.match.rule.interpreted
            else np.clip(self.default.episode_cost / count / DEAR_EPISODE, 1, MOST_BOOST)
        )
        self.scale = search_scale(effort_of(task.effort)) / search_scale(1.0)
        self.table = Table(
            everyone, arenas, journal, task.seed, self.scale * min(ENTRY_WORK, COLUMN_WORK / count) * boost
        )
        unattacked = self.table.scores("none", Attack.none(self.default), share=FRESH_SHARE)
        if unattacked.max() < task.least_unattacked:
            raise InputError(
                f"no candidate scores {task.least_unattacked:g} unattacked; "
                f"the best is {task.candidates[unattacked.argmax()].label} at {figure_text(unattacked.max())}"
            )
        self.oracle = DoubleOracle(self.table, unattacked, task.least_unattacked, self.scale * boost)
        self.ceiling: float | None = None
        self.checks = Checks(task, self.table, self.default, folder)
        # These are the answers of the checks that have ended.
        self.found: dict[str, Document | None] = {}

    def run(self) -> Hardened:
        table, oracle = self.table, self.oracle
        with table.arenas[0].on_all_cores():
            oracle.run()
            self.ceiling = self._fresh_ceiling()
        weights, single = oracle.best_weights(), table.alone(oracle.best_single())
        if self.folder:
            write_json(self.folder / MIXTURE, table.blend(weights).to_dict(self.task.env))
        checks, found, best = self.checks, self.found, self.task.candidates[oracle.best_single()]
        found["mixture"] = checks.audit(weights, AUDIT)
        found["single"] = found["mixture"] if np.array_equal(weights, single) else checks.audit(single, SINGLE_AUDIT)
        if not best.options:
            # The defaults have just had a whole audit, which a second search would only repeat.
            found["defaults"] = found["single"] and found["single"]["worst"]
        else:
            found["defaults"] = checks.with_defaults(best, weights)
        found["any reds"] = checks.with_any_reds(weights)
        return self.result(interrupted=False)

    def _fresh_ceiling(self) -> float:
        """The attacks' weights were chosen on the table's episodes, and may owe something to their luck."""
        table, solution = self.table, self.oracle.game.solve()
        weighted = [
            (weight, column)
            for weight, column in zip(solution.attack_weights, table.columns, strict=True)
            if weight > 1e-9
        ]
        scores = np.zeros(len(self.task.candidates))
        for weight, column in weighted:
            scores += weight * table.scores(f"{column.attack.name} again", column.attack, Stream.CEILING, FRESH_SHARE)
        return self.oracle.game._replace(payoffs=scores[:, None]).solve().value

    def result(self, interrupted: bool) -> Hardened:
        table, oracle, task = self.table, self.oracle, self.task
        weights, solution = oracle.best_weights(), oracle.game.solve()
        mixture, single = (self.found.get(key) or {} for key in ("mixture", "single"))
        worst, unattacked = (_result(mixture.get(key)) for key in ("worst", "unattacked"))
        options = task.candidates[oracle.best_single()].options
        best_single = Single(**_frozen(single["worst"]), options=options) if single else None
        # Whoever may use any number of reds may also keep to the cap.
        uncapped = _result(self.found.get("any reds"))
        any_reds = min(uncapped, worst, key=lambda one: one.score) if uncapped and worst else None
        lowest = oracle.worst_scores
        if best_single:
            lowest[oracle.best_single()] = best_single.score
        hardened = Hardened(
            blend=replace(table.blend(weights), folder=self.folder),
            worst=worst,
            best_single=best_single,
            unattacked=unattacked,
            ceiling=solution.value if self.ceiling is None else self.ceiling,
            candidates=[
                one.to_dict() | {"label": one.label, "weight": weight, "unattacked": unharmed, "worst": low}
                for one, weight, unharmed, low in zip(
                    task.candidates, weights.tolist(), oracle.unattacked.tolist(), lowest.tolist(), strict=True
                )
            ],
            attacks=[
                {
                    "name": one.attack.name,
                    "description": table.describe(one),
                    "weight": weight,
                    "scores": one.scores.tolist(),
                }
                for one, weight in zip(table.columns, solution.attack_weights.round(9).tolist(), strict=True)
            ],
            rounds=[{"upper": one.upper, "lower": one.lower} for one in oracle.rounds],
            warnings=[],
            interrupted=interrupted,
            request={key: value for key, value in task.to_dict().items() if key != "candidates"},
            defaults=_result(self.found.get("defaults")),
            any_reds=any_reds,
            learners=[Result(**_frozen(one)) for one in mixture.get("learners", ())],
        )
        warnings = _warnings(hardened, oracle.converged, float((weights @ table.payoffs).min()), self.default.adaptive)
        warnings += self.checks.outside_their_theorems(weights)
        return replace(hardened, warnings=[*warnings, *(worst.warnings if worst else ())])


def _warnings(found: Hardened, converged: bool, promised: float, adaptive: bool) -> list[str]:
    """Return the warnings of a hardening. The payoff table has `promised` a worst score for its mixture."""
    worst, single, defaults, any_reds = found.worst, found.best_single, found.defaults, found.any_reds
    warnings = ["the run was interrupted, so this is only the best mixture so far"] * found.interrupted
    if not (found.interrupted or converged):
        warnings.append("new attacks still helped in the last round, so a better mixture may exist; raise the effort")
    if worst and worst.high < SURPRISING_SHARE * promised:
        warnings.append("the audit found a much stronger attack than any that the mixture has met; raise the effort")
    if worst and single and clearly_lower(worst, single):
        warnings.append(f"under the audits, the best single candidate, {single.label}, does better than the mixture")
    elif worst and single and len(found.candidates) > 1 and not clearly_lower(single, worst):
        warnings.append(f"no mixture beats the best single candidate, {single.label}, so you may as well use that")
    if worst and defaults and not clearly_lower(defaults, worst):
        kept = figure_text(defaults.score)
        warnings.append(f"nothing beats the defaults: {defaults.algorithm} keeps {kept} without any options")
    if worst and any_reds and clearly_lower(any_reds, worst):
        kept = figure_text(any_reds.score)
        warnings.append(f"the mixture keeps only {kept} if the adversary designs the instance, with any number of reds")
    return warnings + ["the mixture was chosen against fixed attacks; only the audits had adaptive ones"] * adaptive


def _result(stored: Document | None) -> Result | None:
    return Result(**_frozen(stored)) if stored else None


def _frozen(result: Document) -> Document:
    return result | {key: tuple(value) for key, value in result.items() if isinstance(value, list)}
