"""Train adversaries that rehearse against one opponent each, and write two tables in docs/learning.md.

It runs what is not on record, and the trainers that you name: dqn, ppo, zoo, own, own-designed.
"""

import json
import multiprocessing
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import torch
from stable_baselines3 import DQN, PPO
from worst_cases import CASES as WORST_CASES
from writeup import RESULTS, ROOT, replace_block, table

import byzenv
from byzenv.attacks.scripted.catalog import scripted_names
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.figures import figure_text
from byzenv.base.mappings import Arguments
from byzenv.files.writing import write_json

RECORD = RESULTS / "rehearsing-trainers.json"
STEPS, SEEDS = 500_000, range(3)
# These are the games in which a script does damage. A step takes time in proportion to n, so they are played small.
STOCK_GAMES: dict[str, Arguments] = {
    "ByzantineSecretary": {"n": 200},
    "ByzantineValue": {"n": 200},
    "ByzantineMatroid": {"n": 200},
    "ByzantinePacking": {"n": 200},
    "AugmentedProphet": {},
}
THE_PAPERS = {
    "struct-search": "ByzantineSecretary",
    "value-search": "ByzantineValue",
    "matroid-search": "ByzantineMatroid",
    "robust-packing": "ByzantinePacking",
    "byzlp": "ByzantinePacking",
    "byzlp-refined": "ByzantinePacking",
    "robust-prophet": "AugmentedProphetPacking",
}
Job = tuple[str, str, int]


def zoo(env_id: str, seed: int, arguments: Arguments) -> object:
    flags = ["--algo", "ppo", "--gym-packages", "byzenv", "--env", env_id, "--seed", str(seed), "--eval-freq", "-1"]
    flags += ["--conf-file", str(ROOT / "agents" / "zoo-ppo-rehearsing.yml"), "--num-threads", "1"]
    flags += ["--env-kwargs", *(f"{key}:{value}" for key, value in arguments.items())] if arguments else []
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([sys.executable, "-m", "rl_zoo3.train", *flags, "-f", scratch], check=True, capture_output=True)
        return PPO.load(next(Path(scratch).rglob("*.zip")))


def stock_score(trainer: str, game: str, seed: int) -> float:
    env_id, arguments = f"byzenv/{game}-v1", STOCK_GAMES[game]
    attacks: list[object] = ["none"] if trainer == "none" else [*scripted_names(env_id)[1:]]
    if trainer in ("dqn", "ppo"):
        envs = byzenv.make_sb3_vec(env_id, 16, adversary="rehearsing", **arguments)
        model = (
            DQN("MlpPolicy", envs, gamma=1, seed=seed)
            if trainer == "dqn"
            else PPO("MlpPolicy", envs, gamma=1, n_steps=256, batch_size=512, seed=seed)
        )
        attacks = [model.learn(STEPS)]
    elif trainer == "zoo":
        attacks = [zoo(env_id, seed, arguments)]
    return min(byzenv.evaluate(env_id, attack=one, adversary="rehearsing", **arguments).score for one in attacks)


def own_arguments(algorithm: str, designed: bool) -> Arguments:
    return ({"instance": "designed"} | ({"estimate": 1} if "byzlp" in algorithm else {})) if designed else {}


def score(job: Job) -> tuple[str, float]:
    trainer, subject, seed = job
    torch.set_num_threads(1)
    began = time.perf_counter()
    with limited_to(1):
        if trainer.startswith("own"):
            arguments = own_arguments(subject, trainer == "own-designed") | {"adversary": "rehearsing"}
            found = byzenv.train(f"{THE_PAPERS[subject]}-v1", algorithm=subject, seed=seed, **arguments).score
        else:
            found = stock_score(*job)
    print(*job, figure_text(found), f"in {time.perf_counter() - began:.0f} s", flush=True)
    return " ".join(map(str, job)), found


def stock_row(game: str, scores: dict[str, float]) -> list[str]:
    calm, script = scores[f"none {game} 0"], scores[f"script {game} 0"]

    def ways(trainer: str) -> str:
        found = (scores[key] for seed in SEEDS if (key := f"{trainer} {game} {seed}") in scores)
        return ", ".join(f"{(calm - one) / (calm - script):.0%}" for one in found)

    return [game, figure_text(calm), figure_text(script), *map(ways, ("dqn", "ppo", "zoo"))]


def own_row(algorithm: str, scores: dict[str, float]) -> list[str]:
    """The best known score is the lowest in the table of worst cases, or else the learner's own."""
    runs, cells = json.loads((RESULTS / "worst-cases.json").read_text())["runs"], [f"`{algorithm}`"]
    for trainer in ("own", "own-designed"):
        case, found = (algorithm, own_arguments(algorithm, trainer != "own")), scores[f"{trainer} {algorithm} 0"]
        known = [one.known for one in WORST_CASES if (one.algorithm, one.arguments) == case]
        known += [run["score"] for run in runs if (run["algorithm"], run["arguments"]) == case]
        cells += [figure_text(found), f"{found / min(known, default=found) - 1:+.0%}"]
    return cells


def main() -> None:
    scores = json.loads(RECORD.read_text())["scores"] if RECORD.exists() else {}
    jobs = [(trainer, game, seed) for seed in SEEDS for trainer in ("dqn", "ppo") for game in STOCK_GAMES]
    jobs += [(trainer, game, 0) for trainer in ("none", "script", "zoo") for game in STOCK_GAMES]
    jobs += [(trainer, algorithm, 0) for trainer in ("own", "own-designed") for algorithm in THE_PAPERS]
    jobs = [job for job in jobs if job[0] in sys.argv or " ".join(map(str, job)) not in scores]
    with multiprocessing.get_context("spawn").Pool(available_cores()) as pool:
        for key, value in pool.imap_unordered(score, jobs):
            scores[key] = value
            write_json(RECORD, {"format": 1, "scores": dict(sorted(scores.items()))})
    header = ["Game", "Unattacked", "Best script", "Stock DQN", "Stock PPO", "Zoo PPO"]
    replace_block("docs/learning.md", "stock", table(header, (stock_row(game, scores) for game in STOCK_GAMES)))
    header = ["Opponent", "Default instance", "Above the best known", "Designed", "Above the best known"]
    replace_block("docs/learning.md", "own", table(header, (own_row(algorithm, scores) for algorithm in THE_PAPERS)))


if __name__ == "__main__":
    main()
