"""What an audit found, and the warnings that follow from it."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from byzenv.algorithms.guarantees import Guarantee
from byzenv.attacks.results import Result, html_view, warned
from byzenv.attacks.search.sketches.attacks import PLAN_SEARCH, STILL_IMPROVING
from byzenv.base.figures import CAVEAT, figure_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure
from byzenv.base.mappings import Arguments, Document

FORMAT = 1


@dataclass(frozen=True, repr=False)
class Audit:
    """`worst` was chosen on tuning episodes; every score comes from other ones."""

    attacks: list[Result]
    worst: Result
    # These two are on the instance that was given, or the default; the first is on the design if there is no other.
    unattacked: Result
    attacked: Result | None
    # The worst with the instance designed; and its `description`, and the `replay` of it from its `folder`.
    designed: Result | None
    design: Document | None
    # The worst attack after shrinking, and in words.
    shrunk: Result
    explanation: str
    # The worst attack found on each control, on the instance and benchmark of `worst`.
    controls: list[Result]
    claim: str | None
    conditions: list[tuple[str, bool]]
    warnings: list[str]
    # For each number of reds tried: `reds`, and the worst `score` with its `low` and `high`.
    breakdown: list[Document]
    # The arguments that follow `byzenv evaluate` to replay the saved attack, from the audit's folder.
    replay: list[str]
    ensemble: int
    effort: str
    arguments: Arguments
    interrupted: bool = False

    def to_dict(self) -> Document:
        return {
            "format": FORMAT,
            "kind": "audit",
            "ensemble": self.ensemble,
            "effort": self.effort,
            "arguments": self.arguments,
            **{key: getattr(self, key).to_dict() for key in ("worst", "unattacked", "shrunk")},
            **{key: [result.to_dict() for result in getattr(self, key)] for key in ("attacks", "controls")},
            **{key: (one := getattr(self, key)) and one.to_dict() for key in ("attacked", "designed")},
            "design": self.design,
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
        """One for each attack, for `pandas.DataFrame`."""
        return [row | {"worst": result == self.worst} for result in self.attacks for row in result.rows()]

    def plot(self) -> "Figure":
        """The score under each attack, on the instance of the worst."""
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
        return html_view(
            f"Audit of {self.unattacked.setting_text()}", scores, [self.explanation, CAVEAT], self.warnings
        )


def clearly_lower(first: Result, second: Result) -> bool:
    noise = 3 * math.hypot(first.standard_error, second.standard_error)
    return first.score < second.score - max(0.05 * second.score, 0.0002, noise)


def learner_warnings(results: list[Result]) -> list[str]:
    """For the attacks on one instance."""
    blind = next((result for result in results if result.name == "random-search"), None)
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
        if control.score >= worst.score or (control.score > 0.0002 and not clearly_lower(control, worst))
        for how, than in [("better", "than") if clearly_lower(worst, control) else ("as well", "as")]
    ]


def attack_warnings(worst: Result, ensembles: list[list[Result]]) -> list[str]:
    """Those of the worst attack, and one of each kind from the others. Only an ensemble's last search counts."""
    warnings = [warning for warning in worst.warnings if warning != STILL_IMPROVING]
    for results in ensembles:
        names = {result.name for result in results}
        last = next((name for name in ("exact", "refined", PLAN_SEARCH) if name in names), None)
        warnings += [text for one in results for text in one.warnings if text != STILL_IMPROVING or one.name == last]
    by_opening: dict[str, str] = {}
    for warning in warnings:
        by_opening.setdefault(warning.partition(" item ")[0], warning)
    return list(by_opening.values())


def theorem_warnings(guarantee: Guarantee | None, worst: Result) -> list[str]:
    unmet = guarantee.unmet() if guarantee else []
    warnings = [f"outside the theorem on {worst.instance}: {text}" for text in unmet]
    if not worst.within_model:
        warnings.append("outside the theorem: the adversary is adaptive, and the paper's is oblivious")
    return warnings
