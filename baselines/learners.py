"""Measure how near learned adversaries come to the records of the paper's algorithms, trained and untrained.

Scores are kept in baselines/results/learners.json. It runs those that are missing, and the learners that you name:
generalist, shipped, trained. baselines/findings.py then writes the table.
"""

import json
import multiprocessing
import sys
import time

from record_keeping import challenge
from settings import RECORDED, RIVALS, Setting
from writeup import RESULTS

from byzenv.attacks.attack import Attack
from byzenv.attacks.names import GENERALIST
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.specs import build_attack
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.figures import figure_text
from byzenv.files.writing import write_json
from byzenv.scenarios.scenario import Rehearsing

RECORD, SEED = RESULTS / "learners.json", 0
SETTINGS = [setting for one in RIVALS for setting in (one, one.designed())]
LEARNERS = {
    GENERALIST: "the generalist",
    "shipped": "the shipped adversary that sees a clock",
    "trained": "a rehearsing adversary, trained from scratch",
}


def learned(learner: str, setting: Setting) -> Attack:
    scenario = setting.scenario()
    if learner == "trained":
        # This is the training of `byzenv train --set adversary=rehearsing`, without its files.
        return build_attack(scenario.with_rehearsing(Rehearsing(previews=True)), "ppo", SEED)
    shipped = f"ppo-{setting.algorithm}-{'designed' if setting.is_designed else 'v1'}"
    return build_attack(scenario, shipped if learner == "shipped" else GENERALIST, SEED)


def score(job: tuple[str, str]) -> tuple[str, float]:
    (learner, name), began = job, time.perf_counter()
    with limited_to(1):
        attack = learned(learner, RECORDED[name])
        found = score_attack(attack, SEED).score
        if not attack.policy:
            challenge(RECORDED[name], attack, LEARNERS[learner])
    print(*job, figure_text(found), f"in {time.perf_counter() - began:.0f} s", flush=True)
    return " ".join(job), found


def main() -> None:
    scores = json.loads(RECORD.read_text())["scores"] if RECORD.exists() else {}
    jobs = [(learner, setting.name) for learner in LEARNERS for setting in SETTINGS]
    jobs = [job for job in jobs if job[0] in sys.argv or " ".join(job) not in scores]
    with multiprocessing.get_context("spawn").Pool(available_cores()) as pool:
        for key, value in pool.imap_unordered(score, jobs):
            scores[key] = value
            write_json(RECORD, {"format": 1, "scores": dict(sorted(scores.items()))})


if __name__ == "__main__":
    main()
