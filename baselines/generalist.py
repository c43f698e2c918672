"""Train the generalist on the population of all six games, and write it to agents/generalist.

Training goes on from its last checkpoint in runs/generalist, if there is one.
"""

import argparse
import time
from dataclasses import asdict, replace

import numpy as np
from writeup import ROOT

from byzenv.attacks.learned.generalist import FOLDER
from byzenv.attacks.learned.recipes import recipe_for
from byzenv.attacks.learned.rehearsing_learner import RehearsingLearner
from byzenv.attacks.saving.policies import read_tensors, write_tensors, write_weights
from byzenv.attacks.saving.records import versions
from byzenv.files.writing import write_json
from byzenv.games.catalog import GAMES
from byzenv.scenarios.scenario import make_scenario

# Each game gets so many of the environments in turn. Packing has the most moves, and one prophet pick most noise.
TURNS = dict.fromkeys(GAMES, 1) | {"ByzantinePacking": 2, "AugmentedProphet": 2}
# A rule in plain Python affords only a few rehearsals with many picks, so the policy learns with as few.
REHEARSALS = {"ByzantineSecretary": 16, "ByzantineValue": 16, "ByzantineMatroid": 8, "ByzantinePacking": 8}
ENVIRONMENTS, ROLLOUTS, SEED = 64, 600, 0
CHECKPOINT, REPORT_EVERY = ROOT / "runs" / "generalist" / "checkpoint.safetensors", 50


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rollouts", type=int, default=ROLLOUTS, help="the length of the whole training")
    rollouts = parser.parse_args().rollouts
    arguments = {"algorithm": "population", "adversary": "rehearsing", "previews": True}
    games = [name for name, turns in TURNS.items() for _ in range(turns)]
    first, *others = (make_scenario(name, **arguments, rehearsals=REHEARSALS.get(name)) for name in games)
    recipe = replace(recipe_for(first), environments=ENVIRONMENTS, rollouts=rollouts)
    learner, began = RehearsingLearner(first, recipe, SEED, others), time.perf_counter()
    if CHECKPOINT.exists():
        arrays, details = read_tensors(CHECKPOINT, "checkpoint")
        learner.restore(arrays, details["done"])
    while learner.done < rollouts:
        shares = []
        for _ in range(min(REPORT_EVERY, rollouts - learner.done)):
            learner.rollout(None)
            shares.append(learner.env.shares.mean(axis=1))
        by_turn = np.reshape(shares, (-1, 1 + len(others))).mean(axis=0)
        print(
            f"{learner.done} rollouts, {time.perf_counter() - began:.0f} s; share left:", by_turn.round(3), flush=True
        )
        write_tensors(CHECKPOINT, "checkpoint", learner.state(), done=learner.done)
        write_weights(FOLDER, learner.policy())
    steps = rollouts * ENVIRONMENTS * learner.runner.batch.moves.steps
    record = {"command": "python baselines/generalist.py", "arguments": arguments, "turns": TURNS, "steps": steps}
    record["rehearsals"] = REHEARSALS
    details = {"recipe": asdict(recipe), "seed": SEED, "seeded_from_script": False, "versions": versions()}
    write_json(FOLDER / "training.json", {"format": 1, "kind": "generalist", **record, **details})


if __name__ == "__main__":
    main()
