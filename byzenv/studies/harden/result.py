"""What a hardening gives."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from byzenv.algorithms.mixtures import Blend, Candidate
from byzenv.attacks.results import Result, html_view, warned
from byzenv.base.figures import CAVEAT, figure_text
from byzenv.base.mappings import Arguments, Document
from byzenv.base.version import VERSION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1


@dataclass(frozen=True, repr=False)
class Single(Result):
    """The worst result of one candidate."""

    options: Arguments

    @property
    def label(self) -> str:
        return Candidate(self.algorithm, self.options).label

    def to_dict(self) -> Document:
        return super().to_dict() | {"options": self.options}


@dataclass(frozen=True, repr=False)
class Hardened:
    """The best mixture that a hardening found. It can be used as `algorithm=`.

    If the run was interrupted before its checks, the results that those give are None.

    Attributes:
        mixture: The `algorithm`, `options` and `weight` of each part.
        blend: The mixture, in the form that the environments play.
        worst: The mixture's worst result, under an audit that took no part in choosing it.
        best_single: The same for the best single candidate, with its `options`.
        unattacked: The mixture's result under no attack.
        ceiling: The most that any mixture of the candidates gets against the best mixture of the attacks found. Only
            mixtures that meet `least_unattacked` count. It is measured on fresh episodes, and has no interval.
        candidates: The `algorithm`, `options`, `label`, `weight`, and `unattacked` and `worst` score of each. That
            `worst` is from short searches, and may be several times an audit's.
        attacks: The `name` and `description` of each, its `weight` behind the ceiling, and the candidates' `scores`.
        rounds: The table's value before each round, `upper`, and its mixture's worst score afterwards, `lower`.
        warnings: Problems that may make the scores misleading.
        interrupted: Whether Ctrl-C cut the run short.
        request: The game, its arguments, and the run's settings.
        defaults: The worst result of the best single candidate with its default options, or None if it has none.
        any_reds: The mixture's worst result on a designed instance of the same size, with any number of reds. It is
            None if `worst` already covers that, or if the game has no reds.
        learners: The results of the generalist, and of an adversary that was trained against the mixture.
    """

    blend: Blend
    worst: Result | None
    best_single: Single | None
    unattacked: Result | None
    ceiling: float
    candidates: list[Document]
    attacks: list[Document]
    rounds: list[Document]
    warnings: list[str]
    interrupted: bool
    request: Document
    defaults: Result | None = None
    any_reds: Result | None = None
    learners: list[Result] = field(default_factory=list)

    @property
    def mixture(self) -> list[Document]:
        return self.blend.parts()

    def to_dict(self) -> Document:
        """Return the hardening as a dict that can be saved as JSON."""
        checked = ("worst", "best_single", "unattacked", "defaults", "any_reds")
        audited = {key: (one := getattr(self, key)) and one.to_dict() for key in checked}
        details = {
            key: getattr(self, key) for key in ("ceiling", "candidates", "attacks", "rounds", "warnings", "interrupted")
        }
        return {
            "format": FORMAT,
            "kind": "hardening",
            "version": VERSION,
            **self.request,
            "mixture": self.mixture,
            **audited,
            "learners": [one.to_dict() for one in self.learners],
            **details,
            "caveat": CAVEAT,
        }

    def rows(self) -> list[Document]:
        """Return a row for each candidate, for `pandas.DataFrame`."""
        return [dict(candidate) for candidate in self.candidates]

    def plot(self) -> "Figure":
        """Draw each candidate's worst score against its unattacked one."""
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
            ("mixture, with any number of reds", self.any_reds),
            ("best single candidate, worst found", self.best_single),
            ("default options, worst found", self.defaults),
        ]
        remarks = [f"No mixture of these candidates gets more than about {figure_text(self.ceiling)}.", CAVEAT]
        return html_view(self.mixture_text(), [(name, one) for name, one in scores if one], remarks, self.warnings)
