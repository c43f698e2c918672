"""What a hardening gives."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from byzenv.algorithms.mixtures import Blend
from byzenv.attacks.results import Result, html_view, warned
from byzenv.base.figures import CAVEAT, figure_text
from byzenv.base.mappings import Arguments, Document

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1


@dataclass(frozen=True, repr=False)
class Single(Result):
    """The worst result of one candidate."""

    options: Arguments

    def to_dict(self) -> Document:
        return super().to_dict() | {"options": self.options}


@dataclass(frozen=True, repr=False)
class Hardened:
    """It can be used as `algorithm=`. A run that was interrupted before its audits has None for their results."""

    blend: Blend
    # Under fresh audits, which took no part in choosing the mixture or the candidate.
    worst: Result | None
    best_single: Single | None
    unattacked: Result | None
    # The most that any mixture of the candidates gets against the best mixture of the attacks found.
    ceiling: float
    # For each: `algorithm`, `options`, `label`, its `weight` in the mixture, and its `unattacked` and `worst` scores.
    candidates: list[Document]
    # For each: `name`, `description`, its `weight` behind the ceiling, and the `scores` of the candidates.
    attacks: list[Document]
    # For each: the table's value before it, `upper`, and the worst score of its mixture after it, `lower`.
    rounds: list[Document]
    warnings: list[str]
    interrupted: bool
    request: Document

    @property
    def mixture(self) -> list[Document]:
        return self.blend.parts()

    def to_dict(self) -> Document:
        audited = {key: (one := getattr(self, key)) and one.to_dict() for key in ("worst", "best_single", "unattacked")}
        details = {
            key: getattr(self, key) for key in ("ceiling", "candidates", "attacks", "rounds", "warnings", "interrupted")
        }
        return {
            "format": FORMAT,
            "kind": "hardening",
            **self.request,
            "mixture": self.mixture,
            **audited,
            **details,
            "caveat": CAVEAT,
        }

    def rows(self) -> list[Document]:
        """One for each candidate, for `pandas.DataFrame`."""
        return [dict(candidate) for candidate in self.candidates]

    def plot(self) -> "Figure":
        """Unattacked against worst scores."""
        from byzenv.studies.harden.pictures import frontier_picture

        return frontier_picture(self.to_dict())

    def mixture_text(self) -> str:
        return ", ".join(
            f"{weight:.1%} {one.label}" for one, weight in zip(self.blend.candidates, self.blend.weights, strict=True)
        )

    def __repr__(self) -> str:
        worst, count = self.worst.score_text() if self.worst else "not audited", len(self.mixture)
        return (
            f"<Hardened mixture of {count}: worst {worst}, ceiling {figure_text(self.ceiling)}{warned(self.warnings)}>"
        )

    def _repr_html_(self) -> str:
        scores = [
            ("mixture, unattacked", self.unattacked),
            ("mixture, worst found", self.worst),
            ("best single candidate, worst found", self.best_single),
        ]
        remarks = [f"No mixture of these candidates gets more than about {figure_text(self.ceiling)}.", CAVEAT]
        return html_view(self.mixture_text(), [(name, one) for name, one in scores if one], remarks, self.warnings)
