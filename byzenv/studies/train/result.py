"""What a training run gives."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from byzenv.attacks.results import Result, html_view
from byzenv.attacks.saving.policies import SavedPolicy
from byzenv.base.mappings import Document

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1


@dataclass(frozen=True, repr=False)
class Trained(Result):
    """The result of a training run's best policy. It can be used as `attack=`.

    It has all the attributes of a `Result`, and these.

    Attributes:
        unattacked: The result under no attack.
        best_scripted: The result of the strongest scripted attack.
        explanation: The learned attack, in words.
        design: The instance that the policy lays out, in words, if it designs one.
        replay: The arguments of `byzenv evaluate` that give the score again, from the run's folder.
        interrupted: Whether Ctrl-C cut the run short.
        curve: For each check, the environment `steps` so far and the `score` on tuning episodes.
        out: The run's folder, or None.
        policy: The weights, with the record of how they were trained.
    """

    unattacked: Result
    best_scripted: Result
    explanation: str
    design: str | None
    replay: list[str]
    interrupted: bool
    curve: list[Document]
    out: Path | None
    policy: SavedPolicy

    def to_dict(self) -> Document:
        rivals = {key: getattr(self, key).to_dict() for key in ("unattacked", "best_scripted")}
        details = {key: getattr(self, key) for key in ("explanation", "design", "replay", "interrupted", "curve")}
        return super().to_dict() | {"format": FORMAT} | rivals | details

    def rows(self) -> list[Document]:
        return [*self.unattacked.rows(), *self.best_scripted.rows(), *super().rows()]

    def plot(self) -> "Figure":
        """Draw the learning curve."""
        from byzenv.studies.reporting.pictures import curve_picture

        points = [(point["steps"], point["score"]) for point in self.curve]
        return curve_picture(points, self.unattacked, self.best_scripted)

    def _repr_html_(self) -> str:
        scores = [
            ("unattacked", self.unattacked),
            (f"best scripted ({self.best_scripted.name})", self.best_scripted),
            (f"learned ({self.name})", self),
        ]
        return html_view(self.setting_text(), scores, [self.explanation, *self.notes], self.warnings)
