"""From an audit's trials and verdicts to the `Audit` that the user gets."""

from dataclasses import dataclass
from pathlib import Path

from byzenv.attacks.results import Result
from byzenv.attacks.saving.records import recorded_arguments
from byzenv.base.figures import NEGLIGIBLE, figure_text
from byzenv.base.mappings import Document
from byzenv.games.adversary_limits import COPIES
from byzenv.games.designs import DESIGNED
from byzenv.studies.audit import findings
from byzenv.studies.audit.breakdown import HALF, TENTH, losing, reds_sentence
from byzenv.studies.audit.ensembles import Tried
from byzenv.studies.audit.request import Request
from byzenv.studies.audit.trials import Trial
from byzenv.studies.audit.verdict import Verdict
from byzenv.studies.folder import RunFolder

INTERRUPTED = "the audit was interrupted, so attacks are missing and the worst case may be far lower"


@dataclass(frozen=True)
class Conclusion:
    tried: list[Tried]
    # There is one on the given instances, one on the designed instance, or both. The worse comes first.
    verdicts: list[Verdict]
    controls: list[Result]
    advice: str | None
    # This is the verdict with copies of the user's own rows.
    copies: Verdict | None = None
    interrupted: bool = False

    def verdict_on(self, designed: bool) -> Verdict | None:
        return next((one for one in self.verdicts if bool(one.scenario.designed) == designed), None)

    def folder_of(self, verdict: Verdict) -> str:
        """Return where a verdict's files lie in the audit's folder."""
        if verdict is self.copies:
            return COPIES
        return "." if verdict is self.verdicts[0] else DESIGNED if verdict.scenario.designed else "default"

    def trials(self) -> list[tuple[Trial, ...]]:
        """Return the trials on each scenario, as the verdicts have left them."""
        final = {verdict.among: verdict.trials for verdict in self.verdicts}
        return [final.get(one, one.trials) for one in self.tried]


def summarize(request: Request, conclusion: Conclusion, folder: RunFolder) -> findings.Audit:
    verdict, given, designed = conclusion.verdicts[0], conclusion.verdict_on(False), conclusion.verdict_on(True)
    scenario, guarantee = verdict.scenario, verdict.scenario.guarantee()

    def replay(one: Verdict) -> list[str]:
        place = (folder.path or Path()) / conclusion.folder_of(one)
        return folder.optional("writing the replay command", lambda: one.replay(place)) or []

    def design(one: Verdict) -> Document:
        assert one.scenario.designed
        place = conclusion.folder_of(one)
        return {"description": one.scenario.designed.sentence(), "folder": place, "replay": replay(one)}

    def copies(one: Verdict) -> Document:
        scores = _scores_by_reds(one)
        return {
            "worst": one.worst.result.to_dict(),
            "explanation": folder.optional("describing the copies", lambda: _explanation(one)) or "",
            "reds_for_a_tenth": losing(TENTH, scores)[1],
            "reds_for_half": losing(HALF, scores)[1],
            "breakdown": _breakdown(one),
            "folder": conclusion.folder_of(one),
            "replay": replay(one),
        }

    return findings.Audit(
        attacks=[trial.result for trials in conclusion.trials() for trial in trials],
        worst=verdict.worst.result,
        unattacked=(given or verdict).unattacked.result,
        attacked=given.worst.result if given else None,
        designed=designed.worst.result if designed else None,
        design=design(designed) if designed else None,
        shrunk=verdict.shrunk.result,
        explanation=folder.optional("describing the attack", lambda: _explanation(verdict)) or "",
        controls=conclusion.controls,
        claim=guarantee.claim if guarantee else None,
        conditions=list(guarantee.conditions) if guarantee else [],
        warnings=_warnings(conclusion),
        breakdown=_breakdown(verdict),
        replay=replay(verdict),
        ensemble=request.chosen_ensemble().number,
        effort=request.effort,
        arguments=recorded_arguments(scenario),
        interrupted=conclusion.interrupted,
        copies=copies(conclusion.copies) if conclusion.copies else None,
    )


def _breakdown(verdict: Verdict) -> list[Document]:
    points = verdict.breakdown.items()
    return [{"reds": reds, "score": result.score, "low": result.low, "high": result.high} for reds, result in points]


def _scores_by_reds(verdict: Verdict) -> dict[int, float]:
    return {0: verdict.unattacked.result.score} | {reds: result.score for reds, result in verdict.breakdown.items()}


def _explanation(verdict: Verdict) -> str:
    before, after = verdict.unattacked.result.score, verdict.shrunk.result.score
    schedule = verdict.shrunk.attack.usual_schedule()
    sentences = [verdict.scenario.describe(schedule), *verdict.reasons]
    sentences.append(f"The attack takes the score from {figure_text(before)} to {figure_text(after)}.")
    if not schedule.amounts().any():
        sentences = [f"No fixed attack was found that lowers the score, {figure_text(after)}."]
    if designed := verdict.scenario.designed:
        sentences.insert(0, designed.sentence())
    if verdict.worst.attack.policy:
        sentences.append("It is a fixed stand-in for an attack that reacts to what it sees.")
    sentences.append(reds_sentence(_breakdown(verdict), verdict.unattacked.result.to_dict()))
    return " ".join(filter(None, sentences))


def _warnings(conclusion: Conclusion) -> list[str]:
    worst, warnings = conclusion.verdicts[0].worst.result, [INTERRUPTED] * conclusion.interrupted
    for trials in conclusion.trials():
        unattacked = next(trial for trial in trials if trial.attack.name == "none")
        warnings += findings.theorem_warnings(unattacked.attack.scenario.guarantee(), unattacked.result)
        # More effort could not find anything worse than a score of nothing.
        if worst.score >= NEGLIGIBLE:
            warnings += findings.learner_warnings([trial.result for trial in trials])
    warnings += findings.control_warnings(worst, conclusion.controls)
    warnings += findings.attack_warnings(worst, [trial.result for trials in conclusion.trials() for trial in trials])
    return list(dict.fromkeys(filter(None, [*warnings, conclusion.advice])))
