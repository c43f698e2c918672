"""The recorded results, the questions that the pages ask of them, and the test of each sentence."""

import json
import math
import re
import textwrap
from collections.abc import Iterable
from typing import NamedTuple

from writeup import RESULTS

from byzenv.base.figures import NEGLIGIBLE, figure_text
from byzenv.games.catalog import full_id, game_of
from byzenv.studies.sweep.rows import Row
from byzenv.studies.sweep.standings import standings
from byzenv.studies.sweep.store import Store

ROWS = Store(RESULTS / "full").rows()
REFINED = json.loads((RESULTS / "refined.json").read_text())["runs"]
HARDENED = {name: json.loads((RESULTS / f"hardening-{name}.json").read_text()) for name in ("secretary", "packing")}
SECRETARY, VALUE, MATROID, PACKING = (f"Byzantine{name}-v1" for name in ("Secretary", "Value", "Matroid", "Packing"))
PROPHET, PROPHET_PACKING = "AugmentedProphet-v1", "AugmentedProphetPacking-v1"
# The labels of rows in which an algorithm that needs an estimate has an exact one, and all keep their defaults.
USUAL = (
    "leaderboard",
    "against n",
    "designed",
    "designed, against n",
    "designed, against the reds",
    "written instances",
)


class Player(NamedTuple):
    game: str
    algorithm: str

    def __str__(self) -> str:
        return f"`{self.algorithm}`"

    def rows(self, *labels: str, **where: object) -> list[Row]:
        wanted = {"env": full_id(self.game), "algorithm": self.algorithm, **where}
        return [row for row in ROWS if row["label"] in labels and all(row[key] == wanted[key] for key in wanted)]

    def unattacked(self) -> Row:
        """With no reds at all."""
        return max(self.rows("no reds") or self.rows("leaderboard", attack="none"), key=lambda row: row["episodes"])

    def attacked(self) -> Row:
        return worst(self.rows("leaderboard"))

    def designed(self, n: int | None = None, share: float = 1.0) -> Row:
        """On any instance of that size with at most that share of reds. The adversary may choose the default one."""
        n = n or game_of(self.game).usual_n
        return worst(row for row in self.rows(*USUAL, n=n) if reds_in(row) <= round(share * n))


def reds_in(row: Row) -> int:
    """A design's column holds only the cap."""
    counted = re.search(r"([\d,]+) reds?\b", row["design"] or "")
    return int(counted[1].replace(",", "")) if counted else row["reds"] or 0


def worst(rows: Iterable[Row]) -> Row:
    """In each setting the attack is chosen on tuning episodes. Of a few settings, the most surely low one counts."""
    tried = list(rows)
    chosen = min((one.worst for one in standings(tried)), key=lambda row: row["score"] + 2 * row["standard_error"])
    claim(all(row["high"] >= chosen["score"] - NEGLIGIBLE for row in tried), f"No attack beats cell {chosen['cell']}.")
    return chosen


def ahead(first: Row, second: Row) -> bool:
    """By two standard errors."""
    noise = 2 * math.hypot(first["standard_error"], second["standard_error"])
    return bool(first["score"] - second["score"] > max(noise, NEGLIGIBLE))


def is_zero(row: Row) -> bool:
    return bool(row["score"] < NEGLIGIBLE)


def score(row: Row) -> str:
    """A dagger marks a setting outside the theorem."""
    return ("0" if is_zero(row) else figure_text(row["score"])) + "†" * bool(row.get("unmet_conditions"))


def claim(holds: bool, sentence: str) -> str:
    if not holds:
        raise SystemExit(f"the recorded results contradict this: {sentence}")
    return sentence


def paragraph(*sentences: str, bullet: bool = False) -> str:
    indents = ("- ", "  ") if bullet else ("", "")
    return textwrap.fill(
        " ".join(sentences), 120, initial_indent=indents[0], subsequent_indent=indents[1], break_on_hyphens=False
    )
