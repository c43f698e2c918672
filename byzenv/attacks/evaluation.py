"""`byzenv evaluate`: building the attack that a user gives, and scoring it."""

from byzenv.attacks.results import Result
from byzenv.attacks.scoring import check_scoring, score_attack, scoring_episodes
from byzenv.attacks.specs import parse_attack
from byzenv.base import progress
from byzenv.base.cores import limited_to
from byzenv.base.limits import within_memory
from byzenv.base.mappings import Arguments


def evaluate_attack(
    env: str | None, given: object, arguments: Arguments, seed: int, episodes: int | None, threads: int | None
) -> Result:
    check_scoring(seed, episodes, threads)
    with progress.shown("evaluate"), limited_to(threads), within_memory():
        spec = parse_attack(given)
        scenario = spec.scenario(env, arguments).checked()
        with scenario.on_all_cores():
            with progress.stage("choosing the attack"):
                attack = spec.build(scenario, seed)
            episodes = episodes or scoring_episodes(attack)
            with progress.stage("scoring", episodes * scenario.episode_cost / 1e9):
                return score_attack(attack, seed, episodes)
