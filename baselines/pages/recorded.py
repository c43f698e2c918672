"""The records and other recorded results, the questions that the pages ask of them, and the test of each sentence."""

import functools
import json
import math
import textwrap

from record_keeping import record_of
from reference_scores import without_reds
from settings import RECORDED, Setting
from writeup import RESULTS

from byzenv.base.figures import NEGLIGIBLE, figure_text
from byzenv.base.mappings import Document

RECORDS = {setting: record for setting in RECORDED.values() if (record := record_of(setting))}


@functools.cache
def results(name: str) -> Document:
    return json.loads((RESULTS / f"{name}.json").read_text())


def unattacked(player: Setting) -> Document:
    """Return the score on the default instance, with no reds at all."""
    return results("reference-scores")["scores"][without_reds(player).name]


def worst(setting: Setting) -> Document:
    """Return the lowest record that this setting's adversary could also have set."""
    claim(setting in RECORDS, f"{setting.name} has a record.")
    if not setting.is_designed:
        return RECORDS[setting]
    given = dict(setting.arguments)

    def is_allowed(other: Setting) -> bool:
        same = other._replace(arguments=()) == setting._replace(arguments=()) and other.n == setting.n
        estimate = dict(other.arguments).get("estimate")
        few_enough = (RECORDS[other]["reds"] or 0) <= int(str(given.get("reds", setting.n)))
        return same and few_enough and given.get("estimate", estimate) == estimate

    return min((RECORDS[other] for other in RECORDS if is_allowed(other)), key=lambda record: record["score"])


def ahead(first: Document, second: Document) -> bool:
    """Tell whether the first score is higher by two standard errors."""
    noise = 2 * math.hypot(first["standard_error"], second["standard_error"])
    return bool(first["score"] - second["score"] > max(noise, NEGLIGIBLE))


def is_zero(result: Document) -> bool:
    return bool(result["score"] < NEGLIGIBLE)


def score(result: Document) -> str:
    """Return a score as the tables show it. A dagger marks a setting outside the theorem."""
    return ("0" if is_zero(result) else figure_text(result["score"])) + "†" * bool(result.get("unmet_conditions"))


def claim(holds: bool, sentence: str) -> str:
    if not holds:
        raise SystemExit(f"the recorded results contradict this: {sentence}")
    return sentence


def paragraph(*sentences: str, bullet: bool = False) -> str:
    indents = ("- ", "  ") if bullet else ("", "")
    return textwrap.fill(
        " ".join(sentences), 120, initial_indent=indents[0], subsequent_indent=indents[1], break_on_hyphens=False
    )
