"""The worst score against the number of reds that the attack may use."""

import itertools
from dataclasses import replace

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget, explaining_scale
from byzenv.attacks.results import Result
from byzenv.attacks.scoring import episodes_for, score_attack
from byzenv.attacks.search.plans.search import PlanSearch, search_from
from byzenv.base.figures import figure_text
from byzenv.base.mappings import Document
from byzenv.games.adversary_limits import Limits
from byzenv.games.schedules import Schedules
from byzenv.studies.audit.trials import Judge, Trial

FEWER_REDS = "fewer-reds"
# Each number of reds gets so many nominal seconds at quick effort, for its search and for its score.
POINT_WORK, SCORING_WORK = 0.1, 0.05
# If doubling would take more steps than this, the number of reds grows fourfold.
MOST_DOUBLINGS = 5
MOST_BISECTIONS = 7
# The breakdown closes in on where half the score is lost, and under limits also on where a tenth is.
TENTH, HALF = 0.1, 0.5
Points = dict[int, tuple[Attack, Result]]


def reds_in(schedule: Schedules) -> int:
    return int(schedule.amounts().sum())


def breakdown_points(search: PlanSearch, judge: Judge, unattacked: Trial, shrunk: Trial) -> Points:
    """Search with ever more reds up to those of the shrunk attack, then close in on where half the score is lost."""
    most, scale = reds_in(shrunk.attack.usual_schedule()), explaining_scale(judge.effort)
    points: Points = {most: (shrunk.attack, shrunk.result), 0: (unattacked.attack, unattacked.result)}

    def add(reds: int) -> None:
        fewer, more = max(k for k in points if k <= reds), min(k for k in points if k > reds)
        known = [points[k][0] for k in dict.fromkeys((fewer, more, most))]
        found = search_from(known, shrunk.attack.scenario, judge.seed, Budget(POINT_WORK * scale), search, reds)
        attack = replace(found.attack, name=FEWER_REDS)
        points[reds] = attack, score_attack(attack, judge.seed, episodes_for(attack, Budget(SCORING_WORK * scale)))

    factor = 2 if most <= 2**MOST_DOUBLINGS else 4
    for reds in itertools.takewhile(lambda reds: reds < most, (factor**power for power in itertools.count())):
        add(reds)
    tried_again, shares = {0}, (HALF, TENTH) if shrunk.attack.scenario.instance.limits else (HALF,)
    for share, _ in itertools.product(shares, range(MOST_BISECTIONS)):
        kept, lost = losing(share, {reds: result.score for reds, (_, result) in points.items()})
        if lost is not None and lost - kept > 1:
            add((kept + lost) // 2)
        elif lost is not None and kept not in tried_again:
            # The attack with one red more may have shown a better way.
            tried_again.add(kept)
            add(kept)
    return dict(sorted(points.items()))


def losing(share: float, scores: dict[int, float]) -> tuple[int, int | None]:
    """Return the most reds that take no more than this share of the score, and the fewest that do, or None."""
    lost = min((reds for reds, score in scores.items() if score < (1 - share) * scores[0]), default=None)
    return max(reds for reds in scores if lost is None or reds < lost), lost


def reds_sentence(breakdown: list[Document], unattacked: Document) -> str:
    """Return a sentence that says how many reds it takes, or nothing if a breakdown does not tell."""
    if len(breakdown) < 2 or not unattacked["score"]:
        return ""
    scores = {0: unattacked["score"]} | {point["reds"]: point["score"] for point in breakdown}
    return shares_sentence(scores) if Limits.of(unattacked) else breakdown_sentence(scores)


def breakdown_sentence(scores: dict[int, float]) -> str:
    kept, lost = losing(HALF, scores)
    reds = f"{kept:,} red{'s' * (kept != 1)}"
    if lost is None:
        return f"Under the attacks tried, it keeps half its score with all {reds}."
    falls = f"{lost:,} take it to {figure_text(scores[lost])}"
    if kept == 0:
        return f"A single red takes away over half its score, leaving {figure_text(scores[lost])}."
    return f"Under the attacks tried, it keeps half its score up to {reds}; {falls}."


def shares_sentence(scores: dict[int, float]) -> str:
    """Return a sentence that says how many reds take a tenth of the score, and how many take half."""
    tenth, half = (losing(share, scores)[1] for share in (TENTH, HALF))
    allowed = f"the {max(scores):,} that were allowed"
    if tenth is None:
        return f"Under the attacks tried, it loses less than a tenth of its score, even to all {max(scores):,} reds."
    rest = f"{allowed} do not take half" if half is None else f"half with {half:,}"
    return f"It loses a tenth of its score with {tenth:,} such red{'s' * (tenth != 1)}, and {rest}."
