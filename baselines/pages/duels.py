"""The paper's algorithms against their rivals."""

from settings import (
    AGRAWAL_DEVANUR,
    DUAL_DESCENT,
    DUELS,
    HARDENED,
    HARDENED_PACKING,
    HARDENED_SECRETARY,
    LATE_VALUES,
    ONE_PICK_PROPHETS,
    ONE_RED,
    RIVALS,
    ROBUST_PROPHET,
    Setting,
)
from worst_cases import MIXTURE_AUDITS, Case
from writeup import table

from byzenv.base.figures import figure_text
from byzenv.base.mappings import Document
from pages.attackers import audit_scores
from pages.recorded import ahead, claim, paragraph, results, score, unattacked, worst

PROBLEMS = {
    "ByzantineSecretary-v1": "Pick one of the best two",
    "ByzantineValue-v1": "Pick one of high value",
    "ByzantineMatroid-v1": "Pick a set in a matroid",
    "ByzantinePacking-v1": "Fill a budget",
    "AugmentedProphetPacking-v1": "Fill a budget, as a prophet",
}


def _problem(player: Setting) -> str:
    return PROBLEMS[player.game] + ", knowing the optimum" * ("estimate" in dict(player.arguments))


def headline() -> str:
    # A rival follows the last of the paper's algorithms that it stands against.
    last = {rival: paper for paper, rival in RIVALS.items()}
    players = [one for paper, rival in RIVALS.items() for one in (paper, *[rival] * (last[rival] == paper))]
    rows = [
        [
            _problem(one) * (index == 0 or _problem(players[index - 1]) != _problem(one)),
            f"**{one}**" if one in RIVALS else str(one),
            *map(score, (unattacked(one), worst(one), worst(one.designed()))),
        ]
        for index, one in enumerate(players)
    ]
    verdict = claim(
        all(
            ahead(unattacked(rival), unattacked(paper)) and ahead(worst(paper.designed()), worst(rival.designed()))
            for paper, rival in RIVALS.items()
        ),
        "The paper's algorithms are in bold. Each loses to its rival when nobody attacks, but has a better worst case.",
    )
    header = ["Problem", "Algorithm", "No attack", "Attacked", "Attacked, on an instance that the adversary chooses"]
    return f"{table(header, rows)}\n\n{paragraph(verdict)}"


def curve(player: Setting, shares: tuple[float, ...]) -> list[Document]:
    return [worst(player.with_share(share)) for share in shares]


def _crossover(paper: Setting, rival: Setting) -> list[str]:
    shares = DUELS[paper, rival]
    ours, theirs = curve(paper, shares), curve(rival, shares)
    leads = [*map(ahead, ours, theirs)]
    claim(leads[-1], f"{paper} is ahead of {rival} with any number of reds.")
    first = next(share for index, share in enumerate(shares) if all(leads[index:]))
    behind = [share for share, lost in zip(shares, map(ahead, theirs, ours), strict=True) if lost]
    return [str(paper), str(rival), f"{max(behind):.0%}" if behind else "none measured", f"{first:.0%}"]


def by_share() -> str:
    header = ["The paper's algorithm", "Its rival", "The rival is ahead up to", "The paper's is ahead from"]
    kept = [unattacked(paper)["score"] / unattacked(rival)["score"] for paper, rival in RIVALS.items()]
    late = [*map(worst, LATE_VALUES)]
    prophets = ", ".join(f"{rule} keeps {score(worst(rule))}" for rule in ONE_PICK_PROPHETS)
    first = paragraph(
        claim(
            max(kept) < 1,
            f"With no reds, the paper's algorithms earn {min(kept):.0%} to {max(kept):.0%} of what their rivals do.",
        ),
        claim(
            all(worst(one)["score"] < 0.001 for one in ONE_RED),
            f"But a single red takes `dynkin` and {AGRAWAL_DEVANUR} below 0.001.",
        ),
    )
    second = paragraph(
        claim(
            ahead(worst(RIVALS[ROBUST_PROPHET]), worst(ROBUST_PROPHET)) and ahead(*late),
            f"In prophet packing, {DUAL_DESCENT} wins on the default instance, and {ROBUST_PROPHET} where all the "
            f"value comes last: {score(late[0])} against {score(late[1])}.",
        ),
        f"With one pick among ten items that the adversary designs, {prophets}.",
    )
    return f"{table(header, (_crossover(*pair) for pair in DUELS))}\n\n{first}\n\n{second}"


def _adversary_words(setting: Setting) -> str:
    given = dict(setting.arguments)
    if "reds" in given:
        return f"At most {given['reds']} reds"
    return "An exact estimate" if "estimate" in given else "The paper's whole adversary"


def _promise(case: Case) -> str:
    """Return what a mixture's hardening has promised, beside what later audits have found."""
    promised = results(case.setting.algorithm)["worst"]["score"]
    found = audit_scores(case)
    excess = promised / min(found) - 1
    verdict = f"so the promise was {excess:.1%} too high" if excess > 0 else "none of which is below the promise"
    return paragraph(
        f"The hardening of {case.setting} promised {figure_text(promised)}. Thorough audits on fresh seeds found",
        f"{', '.join(map(figure_text, found))}, {verdict}.",
        bullet=True,
    )


def _mixture_row(mixture: Setting, paper: Setting) -> list[str]:
    ours, theirs = worst(mixture), worst(paper)
    ratio = ours["score"] / theirs["score"]
    return [str(mixture), _adversary_words(mixture), score(ours), score(theirs), f"{ratio:.1f}"]


def hardening() -> str:
    rows = [_mixture_row(mixture, paper) for mixture, paper in HARDENED.items()]
    shipped = [(mixture, HARDENED[mixture]) for mixture in (HARDENED_SECRETARY, HARDENED_PACKING)]
    calm = (
        f"{mixture} scores {score(unattacked(mixture))} against {score(unattacked(paper))}"
        for mixture, paper in shipped
    )
    without_reds = paragraph(f"With no reds, {', and '.join(calm)}.")
    header = ["Mixture", "Against", "Its worst score", "The paper's algorithm's", "Ratio"]
    promises = "\n".join(_promise(case) for case in MIXTURE_AUDITS if case.effort == "thorough")
    return f"{table(header, rows)}\n\n{without_reds}\n\n{promises}"
