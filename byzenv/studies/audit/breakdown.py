"""The worst score against the number of reds that the attack may use."""

from byzenv.attacks.attack import Attack
from byzenv.attacks.results import Result
from byzenv.attacks.scoring import episodes_for
from byzenv.attacks.search.sketches.attacks import PlanSearch, modest
from byzenv.attacks.search.sketches.motifs import doubling
from byzenv.games.schedules import Schedules
from byzenv.studies.audit.trials import Judge, Trial

# Nominal seconds for each number of reds, to be multiplied by `modest(effort)`.
POINT_WORK, SCORING_WORK = 0.35, 0.2
MOST_DOUBLINGS = 5
MOST_BISECTIONS = 7
Points = dict[int, tuple[Attack, Result]]


def reds_in(schedule: Schedules) -> int:
    return int(schedule.amounts().sum())


def breakdown_points(search: PlanSearch, judge: Judge, unattacked: Trial, shrunk: Trial) -> Points:
    """Up to the reds of the shrunk attack: by doubling, and then closing in on where half the score is lost."""
    scenario, most = unattacked.scenario, reds_in(shrunk.attack.usual_schedule())
    points: Points = {most: (shrunk.attack, shrunk.result), 0: (unattacked.attack, unattacked.result)}

    scale = modest(judge.effort)

    def add(reds: int) -> None:
        fewer, more = max(k for k in points if k <= reds), min(k for k in points if k > reds)
        starts = [points[k][0].usual_schedule() for k in dict.fromkeys((fewer, more, most))]
        attack = search.within(reds, starts, POINT_WORK * scale)
        points[reds] = (
            attack,
            judge.score(scenario, attack, episodes_for(scenario, attack, SCORING_WORK * scale)),
        )

    for reds in doubling(most, 2 if most <= 2**MOST_DOUBLINGS else 4)[:-1]:
        add(reds)
    tried_again = {0}
    for _ in range(MOST_BISECTIONS):
        kept, lost = _halving({reds: result.score for reds, (_, result) in points.items()})
        if lost is not None and lost - kept > 1:
            add((kept + lost) // 2)
        elif lost is not None and kept not in tried_again:
            # The attack with one red more may have shown a better way.
            tried_again.add(kept)
            add(kept)
    return dict(sorted(points.items()))


def _halving(scores: dict[int, float]) -> tuple[int, int | None]:
    """The fewest reds found to take away half of the score, if any do, and the last count before them."""
    lost = min((reds for reds, score in scores.items() if score < scores[0] / 2), default=None)
    return max(reds for reds in scores if lost is None or reds < lost), lost


def breakdown_sentence(scores: dict[int, float]) -> str:
    kept, lost = _halving(scores)
    reds = f"{kept:,} red{'s' * (kept != 1)}"
    if lost is None:
        return f"Under the attacks tried, it keeps half its score with all {reds}."
    falls = f"{lost:,} take it to {scores[lost]:.3g}"
    if kept == 0:
        return f"A single red takes away over half its score, leaving {scores[lost]:.3g}."
    return f"Under the attacks tried, it keeps half its score up to {reds}; {falls}."
