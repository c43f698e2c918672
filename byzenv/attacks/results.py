"""The score of an attack, and how it shows in Python and in notebooks."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from functools import partial
from typing import TYPE_CHECKING, Self

from byzenv.attacks.attack import Attack
from byzenv.attacks.saving.schedules import schedule_document
from byzenv.base.errors import InputError
from byzenv.base.figures import figure_text, interval_text, quantiles_text
from byzenv.base.mappings import Document
from byzenv.games.adversary_limits import ANY, Limits, Range
from byzenv.games.catalog import short_id
from byzenv.games.schedules import Schedules
from byzenv.instances.recorded import RECORDED
from byzenv.scenarios.scenario import Scenario, make_scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure


# A result keeps a scenario of up to so many items. A larger one is made again on demand, so that results stay small.
MOST_KEPT_ITEMS = 100_000


@dataclass(frozen=True, repr=False)
class Result:
    """The score of one attack against one algorithm.

    Attributes:
        env: The environment's full id.
        algorithm: The algorithm's name.
        instance: The instance's family or file, or "designed".
        n: The number of items, reds included.
        estimate: The factor by which the algorithm's estimate of the optimum is off, or None if it gets none.
        name: The attack's name.
        kind: "scripted", "search", "exact", "learned" or "replayed".
        score: The mean share of the benchmark that the algorithm gets. Lower means a stronger attack.
        low: The lower end of a 95% interval for the score.
        high: The upper end of that interval.
        high_certified: Whether `high` is guaranteed. It is not if scores are unbounded, or episodes not independent.
        standard_error: The usual standard error of the score.
        episodes: The number of episodes behind the score, or 0 if the score is exact.
        seed: The seed of all randomness.
        benchmark: What the score is measured against, in words.
        benchmark_value: The benchmark's value.
        benchmark_error: The benchmark's standard error, if it had to be estimated.
        floor: A score that no attack can go below, where a proof gives one.
        within_model: Whether the paper's model holds. It does not if the adversary is adaptive, or the order recorded.
        refused_picks: How many picks the referee refused because they did not fit.
        warnings: Problems that may make the score misleading.
        notes: What was assumed or skipped.
        quantile_01: A single run scores below this with chance at most 1%. It is None with fewer than 99 runs.
        quantile_05: The same for 5%, and 19 runs.
        quantile_10: The same for 10%, and 9 runs.
        version: The release of byzenv that gave the result.
        order: How the greens arrived, "random" or "recorded". It is None in a prophet game.
        value_range: The least and the greatest value that the adversary could make, or None without that limit.
        red_items: "copies" if each red had to have the value and size of some green, or else "any".
        red_times: The first and the last time at which reds could arrive, or None without that limit.
        most_raised: How many items the adversary could raise, or None without that limit.
    """

    env: str
    algorithm: str
    instance: str
    n: int
    estimate: float | None
    name: str
    kind: str
    score: float
    low: float
    high: float
    high_certified: bool
    standard_error: float
    episodes: int
    seed: int
    benchmark: str
    benchmark_value: float
    benchmark_error: float
    floor: float | None
    within_model: bool
    refused_picks: int
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _: KW_ONLY
    quantile_01: float | None = None
    quantile_05: float | None = None
    quantile_10: float | None = None
    version: str | None = None
    order: str | None = None
    value_range: Range | None = None
    red_items: str = ANY
    red_times: Range | None = None
    most_raised: int | None = None

    def to_dict(self) -> Document:
        """Return the attributes as a dict that can be saved as JSON."""
        own = {field.name: getattr(self, field.name) for field in fields(Result)}
        ranges = {name: list(own[name]) for name in ("value_range", "red_times") if own[name]}
        return own | ranges | {"warnings": [*map(str, self.warnings)], "notes": [*map(str, self.notes)]}

    def rows(self) -> list[Document]:
        """Return the result as one row for `pandas.DataFrame`."""
        return [Result.to_dict(self) | {"warnings": "; ".join(self.warnings), "notes": "; ".join(self.notes)}]

    def plan(self) -> Document:
        """Return the attack as a dict for `attack=`. An attack that reacts gives what it did in a typical episode."""
        return schedule_document(*self._shown())

    def plot(self) -> "Figure":
        """Draw one episode under the attack."""
        from byzenv.scenarios.drawing import attack_picture

        return attack_picture(*self._shown(), f"{self.name} against {self.algorithm}")

    def showing(self, attack: Attack) -> Self:
        """Remember the attack for `plan` and `plot`. It is no field, so that results stay plain data."""
        scenario, schedule = attack.scenario, attack.schedule
        kept = scenario.designed or scenario.instance.setting.n <= MOST_KEPT_ITEMS
        remade = partial(make_scenario, scenario.env_id, **scenario.arguments)
        sources = ((lambda: scenario) if kept else remade, (lambda: schedule) if schedule else attack.usual_schedule)
        object.__setattr__(self, "_sources", sources)
        return self

    def _shown(self) -> tuple[Scenario, Schedules]:
        if not hasattr(self, "_sources"):
            raise InputError("a copied or unpickled result holds its scores only; evaluate the attack again to see it")
        scenario, schedule = self._sources
        return scenario(), schedule()

    def __getstate__(self) -> Document:
        return {name: value for name, value in vars(self).items() if name != "_sources"}

    def score_text(self) -> str:
        return f"{figure_text(self.score)} {interval_text(Result.to_dict(self))}"

    def setting_text(self) -> str:
        terms = terms_text(Result.to_dict(self))
        return f"{self.algorithm} in {short_id(self.env)}, on {self.instance} with n={self.n:,}{terms}"

    def __repr__(self) -> str:
        attack = f"{self.algorithm} " + ("unattacked" if self.name == "none" else f"under the attack {self.name}")
        return f"<{type(self).__name__} {self.score_text()}: {attack}{warned(self.warnings)}>"

    def _repr_html_(self) -> str:
        remarks = filter(None, [quantiles_text(self.to_dict()), *self.notes])
        return html_view(self.setting_text(), [(self.name, self)], remarks, self.warnings)


def terms_text(result: Document) -> str:
    """Return words such as ", in the recorded order, under red_items=copies" for a result's dict, or nothing."""
    limits = Limits.of(result)
    return ", in the recorded order" * (result.get("order") == RECORDED) + f", under {limits.words()}" * bool(limits)


def outside_model_text(result: Document) -> str:
    """Return why a result that is not `within_model` lies outside the paper's model."""
    if result.get("order") == RECORDED:
        return "the greens come in their recorded order, and the paper's in random order"
    return "the adversary is adaptive, and the paper's is oblivious"


def warned(warnings: Sequence[str]) -> str:
    """Return ", 2 warnings", or nothing if there are none, to end a repr."""
    return f", {len(warnings)} warning{'s' * (len(warnings) > 1)}" if warnings else ""


def html_view(title: str, scores: Iterable[tuple[str, Result]], remarks: Iterable[str], warnings: Iterable[str]) -> str:
    """Return a table of scores for a notebook, with all text escaped."""

    def row(tag: str, *cells: str) -> str:
        return (
            "<tr>" + "".join(f'<{tag} style="text-align:left">{html.escape(cell)}</{tag}>' for cell in cells) + "</tr>"
        )

    rows = [row("td", name, one.score_text(), f"{one.episodes:,}") for name, one in scores]
    table = f"<table>{row('th', '', 'score [95% interval]', 'episodes')}{''.join(rows)}</table>"
    texts = [*remarks, *(f"Warning: {warning}." for warning in warnings)]
    return f"<div><b>{html.escape(title)}</b>{table}{''.join(f'<p>{html.escape(text)}</p>' for text in texts)}</div>"
