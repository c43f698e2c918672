"""The functions that `byzenv` exports."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from byzenv.attacks.choosing import evaluate_attack
from byzenv.attacks.scoring import Result
from byzenv.base.mappings import Arguments
from byzenv.envs.runner import Runner
from byzenv.scenarios.scenario import make_scenario

if TYPE_CHECKING:
    from stable_baselines3.common.vec_env import VecEnv

    from byzenv.studies.audit.findings import Audit


def _with_algorithm(algorithm: object, arguments: Arguments) -> Arguments:
    return arguments if algorithm is None else arguments | {"algorithm": algorithm}


def evaluate(
    env_id: str,
    *,
    algorithm: object = None,
    attack: str | os.PathLike[str] = "none",
    episodes: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    **arguments: object,
) -> Result:
    """Score one attack against one algorithm, on episodes that played no part in choosing the attack.

    `algorithm` is a built-in name, `module:Class`, `file.py:Class`, a class or an object. `attack` is a
    name, a training run's folder or a plan file. Other keywords are the environment's arguments. By
    default there are enough episodes for a few seconds, on every core; `threads` never changes the result.
    """
    return evaluate_attack(env_id, attack, _with_algorithm(algorithm, arguments), seed, episodes, threads)


def audit(
    env_id: str,
    *,
    algorithm: object = None,
    effort: str = "standard",
    families: str | Sequence[str] | None = None,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    ensemble: int = 2,
    **arguments: object,
) -> "Audit":
    """Run every attack against one algorithm, and explain the worst.

    `effort` is "quick", "standard" or "thorough". `families` repeats the audit on each named instance
    family, or on "all". With neither that nor `instance`, it attacks the default instance and one that the
    adversary designs. `out` is a new folder for the report and the attacks. `ensemble=1` runs the first
    release's weaker attacks.
    """
    from byzenv.studies.audit.run import Request, run_audit

    return run_audit(Request(env_id, _with_algorithm(algorithm, arguments), effort, families, seed, ensemble), out)


def make_sb3_vec(
    env_id: str, num_envs: int = 1, *, seed: int | None = None, render_mode: str | None = None, **arguments: object
) -> "VecEnv":
    """The native batch of `gym.make_vec`, as a stable-baselines3 VecEnv."""
    from byzenv.envs.sb3 import AttackVecEnv

    envs = AttackVecEnv(Runner(make_scenario(env_id, **arguments), num_envs, render_mode))
    envs.seed(seed)
    return envs
