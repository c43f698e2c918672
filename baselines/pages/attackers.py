"""How near the audit and the learned adversaries come to the records."""

import statistics

from learners import LEARNERS
from settings import RIVALS, Setting
from worst_cases import AGAINST_DECOYS, AUDITS, DECOYS, Case
from writeup import table

from byzenv.base.figures import figure_text
from pages.recorded import paragraph, results, worst

# An audit has reached a record if it is at most this share above it.
TOLERANCE = 0.03


def audit_scores(case: Case) -> list[float]:
    wanted = (case.setting.name, case.effort, case.attack)
    runs = [run for run in results("worst-cases")["runs"] if (run["setting"], run["effort"], run["attack"]) == wanted]
    return [next(run["score"] for run in runs if run["seed"] == seed) for seed in case.seeds]


def setting_words(setting: Setting) -> str:
    reds = dict(setting.arguments).get("reds")
    return ("designed" if setting.is_designed else "default") + f", at most {reds} reds" * bool(reds)


def audits() -> str:
    rows = []
    for case in AUDITS:
        record, scores = worst(case.setting)["score"], audit_scores(case)
        reached = f"{sum(score <= (1 + TOLERANCE) * record for score in scores)} of {len(scores)}"
        found = ", ".join(map(figure_text, scores))
        rows.append([str(case.setting), setting_words(case.setting), figure_text(record), found, reached])
    (decoys,), searched = audit_scores(DECOYS), audit_scores(AGAINST_DECOYS)
    gains = ", ".join(f"{1 - score / decoys:.1%}" for score in searched)
    header = ["Algorithm", "Instance", "Record", "The audit, on each seed", f"Within {TOLERANCE:.0%}"]
    large = paragraph(
        "On `uniform` with n=3,000 and 80 reds, `plan-search` takes `struct-search` below the script `decoys` by",
        f"{gains} on three seeds.",
    )
    return f"{table(header, rows)}\n\n{large}"


def _multiples(learner: str, settings: list[Setting]) -> str:
    """Return the median of a learner's scores as multiples of the records."""
    scores = [results("learners")["scores"][f"{learner} {setting.name}"] for setting in settings]
    multiples = (score / worst(setting)["score"] for score, setting in zip(scores, settings, strict=True))
    return f"{statistics.median(multiples):.2f}"


def learners() -> str:
    rows = [
        [str(player), setting_words(one), *(_multiples(learner, [one]) for learner in LEARNERS)]
        for player in RIVALS
        for one in (player, player.designed())
    ]
    return table(["Algorithm", "Instance", "The generalist", "Shipped, clock only", "Trained, rehearsing"], rows)


def learners_in_short() -> str:
    """Return each learner's median over the paper's seven algorithms."""
    names = ("The generalist, untrained", "Trained on the opponent, seeing a clock", "Trained on it, rehearsing")
    sides = ([*RIVALS], [player.designed() for player in RIVALS])
    rows = [[name, *(_multiples(one, side) for side in sides)] for name, one in zip(names, LEARNERS, strict=True)]
    return table(["Learned adversary", "On the default instance", "With the instance designed"], rows)
