"""Running a hardening: the double oracle, and then fresh audits of what it has chosen."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np

from byzenv.algorithms.choosing import find_algorithm
from byzenv.algorithms.mixtures import MIXTURE, Blend
from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import search_scale
from byzenv.attacks.results import Result
from byzenv.attacks.scoring import score_attack
from byzenv.base.arrays import Floats
from byzenv.base.errors import InputError
from byzenv.base.mappings import Document
from byzenv.files.writing import write_json
from byzenv.games.designs import DESIGNED
from byzenv.games.randomness import Stream
from byzenv.scenarios.scenario import make_scenario
from byzenv.studies.audit import request as auditing
from byzenv.studies.audit.findings import clearly_lower
from byzenv.studies.audit.run import run_audit
from byzenv.studies.efforts import effort_of
from byzenv.studies.folder import RunFolder, study, until_ctrl_c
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
                f"the best is {task.candidates[unattacked.argmax()].label} at {unattacked.max():.4g}"
            )
        self.oracle = DoubleOracle(self.table, unattacked, task.least_unattacked, self.scale * boost)
        self.ceiling: float | None = None
        self.audits: dict[str, Document] = {}

    def run(self) -> Hardened:
        table, oracle = self.table, self.oracle
        with table.arenas[0].on_all_cores():
            oracle.run()
            self.ceiling = self._fresh_ceiling()
        weights, single = oracle.best_weights(), table.alone(oracle.best_single())
        if self.folder:
            write_json(self.folder / MIXTURE, table.blend(weights).to_dict(self.task.env))
        same = np.array_equal(weights, single)
        self.audits["mixture"] = self._audited(weights, AUDIT)
        self.audits["single"] = self.audits["mixture"] if same else self._audited(single, SINGLE_AUDIT)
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

    def _audited(self, weights: Floats, place: str) -> Document:
        """Audit a mixture. The strongest known attack of each arena joins, so the audit is no kinder than the table."""
        task, table = self.task, self.table
        blend = replace(table.blend(weights), folder=self.folder if place == AUDIT else None)
        known = [table.strongest(weights, arena)[0] for arena in sorted({column.arena for column in table.columns})]
        request = auditing.Request(
            task.env,
            task.arguments | {"algorithm": blend},
            task.effort,
            seed=task.seed,
            attacks=[one.attack for one in known],
            with_copies=False,
        )

        def audit() -> Document:
            if self.folder and (self.folder / place).exists():
                # This run left it when it was interrupted.
                shutil.rmtree(self.folder / place)
            found = run_audit(request, self.folder and self.folder / place)
            unattacked = score_attack(Attack.none(self.default.against(blend)), task.seed)
            return {"worst": found.worst.to_dict(), "unattacked": unattacked.to_dict()}

        return self.journal.step(place, audit)

    def result(self, interrupted: bool) -> Hardened:
        table, oracle, task = self.table, self.oracle, self.task
        weights, solution = oracle.best_weights(), oracle.game.solve()
        mixture, single = (self.audits.get(key) for key in ("mixture", "single"))
        worst, unattacked = (mixture and Result(**_frozen(mixture[key])) for key in ("worst", "unattacked"))
        options = task.candidates[oracle.best_single()].options
        best_single = single and Single(**_frozen(single["worst"]), options=options)
        lowest = oracle.worst_scores
        if best_single:
            lowest[oracle.best_single()] = best_single.score
        return Hardened(
            blend=replace(table.blend(weights), folder=self.folder),
            worst=worst or None,
            best_single=best_single or None,
            unattacked=unattacked or None,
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
            warnings=self._warnings(
                worst or None, best_single or None, float((weights @ table.payoffs).min()), interrupted
            ),
            interrupted=interrupted,
            request={key: value for key, value in task.to_dict().items() if key != "candidates"},
        )

    def _warnings(self, worst: Result | None, single: Result | None, known: float, interrupted: bool) -> list[str]:
        cautious = self.oracle.cautious
        warnings = {
            "the run was interrupted, so this is only the best mixture so far": interrupted,
            "new attacks still helped in the last round, so a better mixture may exist; raise the effort": not (
                interrupted or self.oracle.converged or cautious
            ),
            "new attacks kept undercutting the table, so the mixture was chosen cautiously": cautious,
            "the audit found a much stronger attack than any that the mixture has met; raise the effort": worst
            and worst.high < SURPRISING_SHARE * known,
            "under the audits, the best single candidate does better than the mixture": worst
            and single
            and clearly_lower(worst, single),
            "the mixture was chosen against fixed attacks; only the audits had adaptive ones": self.default.adaptive,
        }
        return [*(text for text, applies in warnings.items() if applies), *(worst.warnings if worst else ())]


def _frozen(result: Document) -> Document:
    return result | {key: tuple(value) for key, value in result.items() if isinstance(value, list)}
