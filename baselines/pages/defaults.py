"""Which options do best among those that baselines/defaults.toml tries."""

from operator import itemgetter

from settings import BYZLP, BYZLP_REFINED, ROBUST_PROPHET
from writeup import RESULTS

from byzenv.studies.sweep.standings import grouped, standings
from byzenv.studies.sweep.store import Store
from pages.recorded import claim, paragraph


def _best_options(algorithm: str) -> str:
    rows = [row for row in Store(RESULTS / "defaults").rows() if row["algorithm"] == algorithm]
    worst = [one.worst for alike in grouped(rows, itemgetter("options")).values() for one in standings(alike)]
    return str(max(worst, key=itemgetter("score"))["options"])


def defaults() -> str:
    return paragraph(
        claim(
            _best_options(BYZLP.algorithm) == "intervals=28 rate=0.5",
            f"The defaults of {BYZLP} are the best of its grid.",
        ),
        claim(
            _best_options(BYZLP_REFINED.algorithm) == "epsilon=0.5",
            f"{BYZLP_REFINED} does best with `epsilon=0.5`, and keeps 0.25 as a compromise with its theorem.",
        ),
        claim(
            _best_options("cascade") == "levels=30",
            "Given an estimate, `cascade` does better with 30 levels than with its 15.",
        ),
        claim(
            _best_options(ROBUST_PROPHET.algorithm) == "share=1.0",
            f"{ROBUST_PROPHET} does best with `share=1`, and keeps the 0.25 that its proof needs.",
        ),
    )
