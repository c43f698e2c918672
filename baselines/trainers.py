"""Train stable-baselines3's learners to rehearse in each game where a script does damage, and write their table.

Scores are kept in baselines/results/trainers.json. It runs those that are missing, and the trainers that you name.
"""

import argparse
import json
import multiprocessing
import time

import torch
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.vec_env import VecEnv
from writeup import RESULTS, replace_block, table

import byzenv
from byzenv.attacks.scripted.catalog import scripted_names
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.figures import figure_text
from byzenv.base.mappings import Arguments, Document
from byzenv.files.writing import write_json

RECORD, ENVIRONMENTS, STEPS = RESULTS / "trainers.json", 16, 500_000
# A rehearsing step takes time in proportion to n and to the rehearsals, so with reds both are small.
GAMES: dict[str, Arguments] = {
    **{f"Byzantine{name}": {"n": 100} for name in ("Secretary", "Value", "Matroid", "Packing")},
    "AugmentedProphet": {},
}
FEW_REHEARSALS = 4


def stock_ppo(envs: VecEnv, seed: int) -> PPO:
    return PPO("MlpPolicy", envs, gamma=1, n_steps=256, batch_size=512, seed=seed)


def stock_dqn(envs: VecEnv, seed: int) -> DQN:
    return DQN("MlpPolicy", envs, gamma=1, seed=seed)


TRAINERS = {"dqn": stock_dqn, "ppo": stock_ppo}


def score(job: tuple[str, str, int]) -> tuple[str, float]:
    name, game, seed = job
    env_id, arguments, began = f"byzenv/{game}-v1", GAMES[game], time.perf_counter()
    torch.set_num_threads(1)
    with limited_to(1):
        attacks: list[object] = ["none"] if name == "none" else [*scripted_names(env_id)[1:]]
        keywords: Document = dict(arguments)
        if trainer := TRAINERS.get(name):
            keywords |= {"adversary": "rehearsing", "rehearsals": FEW_REHEARSALS if arguments else None}
            attacks = [trainer(byzenv.make_sb3_vec(env_id, ENVIRONMENTS, **keywords), seed).learn(STEPS)]
        found = min(byzenv.evaluate(env_id, attack=one, **keywords).score for one in attacks)
    print(*job, figure_text(found), f"in {time.perf_counter() - began:.0f} s", flush=True)
    return f"{game} {name} {seed}", found


def row(game: str, scores: dict[str, float]) -> list[str]:
    calm, script = scores[f"{game} none 0"], scores[f"{game} script 0"]
    found = ([score for key, score in scores.items() if key.split()[:2] == [game, name]] for name in TRAINERS)
    ways = (", ".join(f"{(calm - one) / (calm - script):.0%}" for one in some) for some in found)
    return [game, figure_text(calm), figure_text(script), *ways]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("again", nargs="*", help=f"run these again: {', '.join(TRAINERS)}")
    parser.add_argument("--seeds", type=int, default=3, help="run at most so many seeds of each")
    given = parser.parse_args()
    scores = json.loads(RECORD.read_text())["scores"] if RECORD.exists() else {}
    jobs = [(name, game, 0) for name in ("none", "script") for game in GAMES]
    jobs += [(name, game, seed) for seed in range(given.seeds) for name in TRAINERS for game in GAMES]
    jobs = [job for job in jobs if job[0] in given.again or "{1} {0} {2}".format(*job) not in scores]
    with multiprocessing.get_context("spawn").Pool(available_cores()) as pool:
        for key, value in pool.imap_unordered(score, jobs):
            scores[key] = value
            write_json(RECORD, {"format": 1, "scores": dict(sorted(scores.items()))})
    header = ["Game", "Unattacked", "Best script", *(f"Stock {name.upper()}" for name in TRAINERS)]
    replace_block("trainers", table(header, (row(game, dict(sorted(scores.items()))) for game in GAMES)))


if __name__ == "__main__":
    main()
