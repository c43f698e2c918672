"""Train other people's learners and ours on each v1 game, and write the table in docs/trainers.md.

It runs what is not on record, and the trainers that you name: stock, zoo, dqn, long-dqn, own.
 All take about 45 minutes on two cores.
"""

import json
import multiprocessing
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import torch
from stable_baselines3 import DQN, PPO
from writeup import RESULTS, ROOT, replace_block, table

import byzenv
from byzenv.attacks.scripted.catalog import scripted_names
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.figures import figure_text
from byzenv.files.writing import write_json
from byzenv.games.catalog import GAMES

RECORD = RESULTS / "trainers.json"
STEPS = 500_000
# A script does damage if it takes away this share of the score.
DAMAGE = 0.02


def stock(env_id: str, seed: int) -> object:
    envs = byzenv.make_sb3_vec(env_id, 16)
    return PPO("MlpPolicy", envs, gamma=1, n_steps=256, batch_size=512, seed=seed).learn(STEPS)


def zoo(env_id: str, seed: int) -> object:
    flags = ["--algo", "ppo", "--gym-packages", "byzenv", "--env", env_id, "--seed", str(seed)]
    flags += ["--conf-file", str(ROOT / "agents" / "zoo-ppo.yml"), "--eval-freq", "-1", "--num-threads", "1"]
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([sys.executable, "-m", "rl_zoo3.train", *flags, "-f", scratch], check=True, capture_output=True)
        return PPO.load(next(Path(scratch).rglob("*.zip")))


def dqn(env_id: str, seed: int) -> object:
    return DQN("MlpPolicy", byzenv.make_sb3_vec(env_id, 16, actions="flat"), gamma=1, seed=seed).learn(STEPS)


def long_dqn(env_id: str, seed: int) -> object:
    """Its targets reach to the end of the episode, where the reward is."""
    envs = byzenv.make_sb3_vec(env_id, 16, actions="flat")
    return DQN(
        "MlpPolicy", envs, gamma=1, n_steps=64, exploration_fraction=0.5, seed=seed, learning_rate=1e-3, batch_size=256
    ).learn(STEPS)


def own(env_id: str, seed: int) -> object:
    return byzenv.train(env_id, seed=seed)


TRAINERS: dict[str, tuple[Callable[[str, int], object], int]] = {
    "stock": (stock, 3),
    "zoo": (zoo, 1),
    "dqn": (dqn, 1),
    "long-dqn": (long_dqn, 1),
    "own": (own, 1),
}


def score(job: tuple[str, str, int]) -> tuple[str, float]:
    name, game, seed = job
    env_id = f"byzenv/{game}-v1"
    torch.set_num_threads(1)
    with limited_to(1):
        if name in TRAINERS:
            attacks = [TRAINERS[name][0](env_id, seed)]
        else:
            attacks = ["none"] if name == "none" else [*scripted_names(env_id)[1:]]
        return f"{game} {name} {seed}", min(byzenv.evaluate(env_id, attack=one).score for one in attacks)


def row(game: str, scores: dict[str, float]) -> list[str]:
    calm, script = scores[f"{game} none 0"], scores[f"{game} script 0"]
    found = [[scores[f"{game} {name} {seed}"] for seed in range(seeds)] for name, (_, seeds) in TRAINERS.items()]
    way = f"{(calm - max(found[0])) / (calm - script):.0%}" if script < (1 - DAMAGE) * calm else "no script does damage"
    stock_scores, *others = (", ".join(map(figure_text, some)) for some in found)
    return [game, figure_text(calm), figure_text(script), stock_scores, way, *others]


def main() -> None:
    scores = json.loads(RECORD.read_text())["scores"] if RECORD.exists() else {}
    jobs = [(name, game, seed) for name, (_, seeds) in TRAINERS.items() for seed in range(seeds) for game in GAMES]
    jobs += [(name, game, 0) for name in ("none", "script") for game in GAMES]
    jobs = [
        (name, game, seed) for name, game, seed in jobs if name in sys.argv or f"{game} {name} {seed}" not in scores
    ]
    with multiprocessing.get_context("spawn").Pool(available_cores()) as pool:
        for key, value in pool.imap_unordered(score, jobs):
            print(key, figure_text(value), flush=True)
            scores[key] = value
            write_json(RECORD, {"format": 1, "scores": dict(sorted(scores.items()))})
    header = ["Game, v1", "Unattacked", "Best script", "Stock PPO, 3 seeds", "Its worst seed's way to the script"]
    header += ["Zoo PPO", "Stock DQN", "DQN, long returns", "`byzenv train`"]
    replace_block("docs/trainers.md", "trainers", table(header, (row(game, scores) for game in GAMES)))


if __name__ == "__main__":
    main()
