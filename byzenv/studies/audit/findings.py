"""What an audit found, and the warnings that follow from it."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from byzenv.algorithms.guarantees import Guarantee
from byzenv.attacks.names import RANDOM_SEARCH
from byzenv.attacks.results import Result, html_view, outside_model_text, warned
from byzenv.base.figures import CAVEAT, NEGLIGIBLE, figure_text
from byzenv.base.mappings import Arguments, Document
from byzenv.base.remarks import Code, code_of
from byzenv.base.version import VERSION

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
        worst: The worse of `attacked` and `designed`. The attributes from `shrunk` on refer to it.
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
        replay: The arguments of `byzenv evaluate` that replay the saved attack, from the audit's folder.
        ensemble: The number of the ensemble of attacks.
        effort: "quick", "standard" or "thorough".
        arguments: The environment's arguments, as far as JSON can hold them.
        interrupted: Whether Ctrl-C cut the audit short.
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

    def __repr__(self) -> str:
        worst, state = self.worst, ", interrupted" * self.interrupted + warned(self.warnings)
        scores = f"{figure_text(self.unattacked.score)} unattacked, {worst.score_text()} under {worst.name}"
        return f"<Audit of {worst.algorithm}: {scores}{state}>"

    def _repr_html_(self) -> str:
        worst = [("attacked", self.attacked), ("with the instance designed", self.designed)]
        scores = [("unattacked", self.unattacked), *((f"{label}, by {one.name}", one) for label, one in worst if one)]
        scores += [(f"control {one.algorithm}, under {one.name}", one) for one in self.controls]
        remarks = [self.explanation, *([copies_text(self.copies)] if self.copies else []), CAVEAT]
        return html_view(f"Audit of {self.unattacked.setting_text()}", scores, remarks, self.warnings)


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
        f"random search ({blind.score:.4g}) beat the learner ({learned.score:.4g}) on {learned.instance}, "
        "so the learner has not converged and the worst case may be lower; raise the effort"
    ]


def control_warnings(worst: Result, controls: list[Result]) -> list[str]:
    return [
        f"the control {control.algorithm} does {how} under attack ({control.score:.4g}) {than} {worst.algorithm} "
        f"({worst.score:.4g}), so this setting does not show the algorithm to be robust"
        for control in controls
        if control.score >= worst.score or (control.score > CLEAR_GAP and not clearly_lower(control, worst))
        for how, than in [("better", "than") if clearly_lower(worst, control) else ("as well", "as")]
    ]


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
