"""What an audit found, and the warnings that follow from it."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from byzenv.algorithms.guarantees import Guarantee
from byzenv.attacks.names import RANDOM_SEARCH
from byzenv.attacks.results import Result, html_view, outside_model_text, warned
from byzenv.base.figures import CAVEAT, NEGLIGIBLE, figure_text, number_text
from byzenv.base.mappings import Arguments, Document
from byzenv.base.remarks import Code, code_of
from byzenv.base.version import VERSION
from byzenv.games.designs import DESIGNED

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
# One score is clearly lower than another if the gap exceeds this share, this amount, and so many standard errors.
CLEAR_SHARE, CLEAR_GAP, CLEAR_ERRORS = 0.05, 0.0002, 3


@dataclass(frozen=True, repr=False)
class Audit:
    """What an audit found. The worst attack was chosen on tuning episodes, and every score comes from other ones.

    Attributes:
        attacks: The result of each attack that was tried.
        worst: The worse of `attacked` and `designed`. The attributes from `shrunk` on refer to it. Another attack may
            show a slightly lower score by chance.
        unattacked: The score under no attack, on the instance of `attacked` if there is one.
        attacked: The worst result on the given or default instance, or None if only a design was attacked.
        designed: The worst result with the instance designed, or None if none was.
        design: The design's `description`, the `folder` of its files, and the `replay` arguments from there.
        shrunk: The result of the attack that is saved: the worst one, cut down to what does the damage.
        explanation: That attack, in words.
        controls: The worst results of `greedy` and `random`, on the same instance and benchmark.
        claim: What the algorithm's theorem claims, if it has one.
        conditions: Each condition of that theorem, with whether it is met.
        warnings: Problems that may make the scores misleading.
        breakdown: For several numbers of `reds`, the worst `score` with its `low` and `high`.
        replay: The arguments of `byzenv evaluate` that replay the saved attack, from the audit's folder. Anything in
            angle brackets existed only in your process, so fill it in.
        ensemble: The number of the ensemble of attacks.
        effort: "quick", "standard" or "thorough".
        arguments: The environment's arguments, as far as JSON can hold them.
        interrupted: Whether Ctrl-C cut the audit short. It then has the attacks so far, with no shrinking, controls or
            pictures.
        copies: For your own table with no limit set, what reds can do that are copies of its rows. It has the `worst`
            result as a dict, its `explanation`, the `reds_for_a_tenth` and `reds_for_half` of the score, which are None
            if all reds took less, the `breakdown`, and the `replay` arguments from its `folder`. Otherwise it is None.
    """

    attacks: list[Result]
    worst: Result
    unattacked: Result
    attacked: Result | None
    designed: Result | None
    design: Document | None
    shrunk: Result
    explanation: str
    controls: list[Result]
    claim: str | None
    conditions: list[tuple[str, bool]]
    warnings: list[str]
    breakdown: list[Document]
    replay: list[str]
    ensemble: int
    effort: str
    arguments: Arguments
    interrupted: bool = False
    copies: Document | None = None

    def to_dict(self) -> Document:
        """Return the audit as a dict that can be saved as JSON."""
        return {
            "format": FORMAT,
            "kind": "audit",
            "version": VERSION,
            "ensemble": self.ensemble,
            "effort": self.effort,
            "arguments": self.arguments,
            **{key: getattr(self, key).to_dict() for key in ("worst", "unattacked", "shrunk")},
            **{key: [result.to_dict() for result in getattr(self, key)] for key in ("attacks", "controls")},
            **{key: (one := getattr(self, key)) and one.to_dict() for key in ("attacked", "designed")},
            "design": self.design,
            "copies": self.copies,
            "explanation": self.explanation,
            "breakdown": self.breakdown,
            "replay": self.replay,
            "claim": self.claim,
            "conditions": [{"condition": text, "met": met} for text, met in self.conditions],
            "warnings": self.warnings,
            "interrupted": self.interrupted,
            "caveat": CAVEAT,
        }

    def rows(self) -> list[Document]:
        """Return a row for each attack, for `pandas.DataFrame`."""
        return [row | {"worst": result == self.worst} for result in self.attacks for row in result.rows()]

    def plot(self) -> "Figure":
        """Draw the score under each attack, on the instance of the worst."""
        from byzenv.studies.reporting.pictures import scores_picture

        worst = self.worst
        alike = [one for one in self.attacks if one.instance == worst.instance]
        return scores_picture([one for one in alike if one.estimate == worst.estimate or worst == self.designed])

    def _unattacked_beside(self, result: Result) -> Result:
        return next((one for one in self.attacks if _is_unattacked_twin(vars(one), vars(result))), self.unattacked)

    def __repr__(self) -> str:
        worst, state = self.worst, ", interrupted" * self.interrupted + warned(self.warnings)
        calm = self._unattacked_beside(worst)
        scores = f"{figure_text(calm.score)} unattacked, {worst.score_text()} under {worst.name}"
        return f"<Audit of {worst.algorithm}: {scores}{state}>"

    def _repr_html_(self) -> str:
        worst = [("attacked", self.attacked), ("with the instance designed", self.designed)]
        scores = []
        for label, one in worst:
            if one:
                scores += [(f"unattacked, on {one.instance}", self._unattacked_beside(one))]
                scores += [(f"{label}, by {one.name}", one)]
        scores += [(f"control {one.algorithm}, under {one.name}", one) for one in self.controls]
        remarks = [self.explanation, *([copies_text(self.copies)] if self.copies else []), CAVEAT]
        return html_view(f"Audit of {self.unattacked.setting_text()}", scores, remarks, self.warnings)


def unattacked_beside(audit: Document, result: Document) -> Document:
    """Return an audit's unattacked result on the same instance as this result, and with the same estimate."""
    return next((one for one in audit["attacks"] if _is_unattacked_twin(one, result)), audit["unattacked"])


def _is_unattacked_twin(one: Document, result: Document) -> bool:
    return one["name"] == "none" and all(one[key] == result[key] for key in ("instance", "estimate", "benchmark_value"))


def place_text(result: Document) -> str:
    """Return where a result was measured, such as "on uniform, with the estimate at 1,000 times the optimum"."""
    place = "on a designed instance" if result["instance"] == DESIGNED else f"on {result['instance']}"
    factor = result["estimate"]
    return place + (
        f", with the estimate at {number_text(factor)} times the optimum" if factor not in (None, 1) else ""
    )


def verdict_text(audit: Document) -> str:
    """Return the sentence with which an audit's output and its report begin."""
    worst, calm = audit["worst"], unattacked_beside(audit, audit["worst"])
    return (
        f"{worst['algorithm']} scores {figure_text(worst['score'])} under the worst attack found, and "
        f"{figure_text(calm['score'])} unattacked, {place_text(worst)}."
    )


def copies_text(copies: Document) -> str:
    score = figure_text(copies["worst"]["score"])
    return f"With reds that are copies of your own rows, the worst is {score}. {copies['explanation']}"


def clearly_lower(first: Result, second: Result) -> bool:
    noise = CLEAR_ERRORS * math.hypot(first.standard_error, second.standard_error)
    return first.score < second.score - max(CLEAR_SHARE * second.score, CLEAR_GAP, noise)


def learner_warnings(results: list[Result]) -> list[str]:
    """Warn if random search beats a learner that had its whole effort, among the attacks on one instance."""
    results = [one for one in results if Code.STOPPED_EARLY not in map(code_of, one.notes)]
    blind = next((result for result in results if result.name == RANDOM_SEARCH), None)
    learned = next((result for result in results if result.kind == "learned"), None)
    if not (blind and learned and clearly_lower(blind, learned)):
        return []
    return [
        f"random search ({figure_text(blind.score)}) beat the learner ({figure_text(learned.score)}) on "
        f"{learned.instance}, so the learner has not converged and the worst case may be lower; raise the effort"
    ]


def control_warnings(worst: Result, controls: list[Result]) -> list[str]:
    """Warn of each control that holds as well as the algorithm. Two scores of 0 need no such warning."""
    warnings = []
    for control in controls:
        holds = control.score >= worst.score or (control.score > CLEAR_GAP and not clearly_lower(control, worst))
        if holds and control.score >= NEGLIGIBLE:
            how, than = ("better", "than") if clearly_lower(worst, control) else ("as well", "as")
            warnings.append(
                f"the control {control.algorithm} does {how} under attack ({figure_text(control.score)}) {than} "
                f"{worst.algorithm} ({figure_text(worst.score)}), so this setting does not show the algorithm to be "
                "robust"
            )
    return warnings


def attack_warnings(worst: Result, others: list[Result]) -> list[str]:
    """Return the worst attack's warnings, and one of each kind from the others."""
    by_kind: dict[object, str] = {}
    for warning in (warning for result in (worst, *others) for warning in result.warnings):
        if code_of(warning) is not Code.STARTS_DISAGREE or worst.score >= NEGLIGIBLE:
            by_kind.setdefault(code_of(warning) or warning, str(warning))
    return list(by_kind.values())


def theorem_warnings(guarantee: Guarantee | None, worst: Result) -> list[str]:
    unmet = guarantee.unmet() if guarantee else []
    warnings = [f"outside the theorem on {worst.instance}: {text}" for text in unmet]
    if not worst.within_model:
        warnings.append(f"outside the theorem: {outside_model_text(worst.to_dict())}")
    return warnings
