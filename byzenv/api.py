"""The functions that `byzenv` exports."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from byzenv.attacks.choosing import evaluate_attack
from byzenv.attacks.results import Result
from byzenv.base.errors import InputError
from byzenv.base.mappings import Arguments
from byzenv.envs.runner import Runner
from byzenv.files.text import as_path
from byzenv.scenarios.scenario import make_scenario
from byzenv.scenarios.view import InstanceView, view_of

if TYPE_CHECKING:
    from stable_baselines3.common.vec_env import VecEnv

    from byzenv.studies.audit.findings import Audit
    from byzenv.studies.harden.result import Hardened
    from byzenv.studies.train.result import Trained


def _with_algorithm(algorithm: object, arguments: Arguments) -> Arguments:
    return arguments if algorithm is None else arguments | {"algorithm": algorithm}


def evaluate(
    env_id: str,
    *,
    algorithm: object = None,
    attack: object = "none",
    episodes: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    **arguments: object,
) -> Result:
    """Score one attack against one algorithm, on episodes that played no part in choosing the attack.

    `algorithm` is a built-in name, `module:Class`, `file.py:Class`, a class, an object, or a hardening's
    folder or result. `attack` is a name; a training run's folder or result; a plan or raises, as a file or
    a dict; a function, or `file.py:function`, from an `instance` to such a dict; or a model with `predict`.
    Other keywords are the environment's arguments. By default there are enough episodes for a few seconds,
    on every core; `threads` never changes the result.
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
    attacks: Sequence[object] = (),
    **arguments: object,
) -> "Audit":
    """Run every attack against one algorithm, and explain the worst.

    `effort` is "quick", "standard" or "thorough". `families` repeats the audit on each named instance
    family, or on "all". With neither that nor `instance`, it attacks the default instance and one that the
    adversary designs. `out` is a new folder for the report and the attacks. `ensemble=1` runs the first
    release's weaker attacks. `attacks` are your own, in any form that `evaluate` takes; they join the others
    and are refined.
    """
    from byzenv.studies.audit.request import Request
    from byzenv.studies.audit.run import run_audit

    request = Request(env_id, _with_algorithm(algorithm, arguments), effort, families, seed, ensemble, attacks)
    return run_audit(request, out)


def train(
    env_id: str,
    *,
    algorithm: object = None,
    learner: str | None = None,
    effort: str | None = None,
    rollouts: int | None = None,
    episodes: int | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    **arguments: object,
) -> "Trained":
    """Train an adversary from scratch, as `byzenv train` does. The result can be used as `attack=`.

    By default it is "ppo" at "standard" effort with seed 0, and nothing is written. `out` is a new folder
    for the run or, with `resume`, that of an interrupted one.
    """
    from byzenv.studies.train.request import Request, run_training

    request = Request(env_id, _with_algorithm(algorithm, arguments), learner, effort, rollouts, seed)
    return run_training(request, None if out is None else as_path(out), resume, episodes)


def harden(
    env_id: str,
    candidates: Sequence[object] = (),
    *,
    effort: str | None = None,
    least_unattacked: float | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    **arguments: object,
) -> "Hardened":
    """Find the mixture of some candidates that the adversary can hurt least. The result can be used as `algorithm=`.

    A candidate is a string such as "dynkin watch=0.2,0.37", a class, or a pair of an algorithm and a dict
    with a list or range of values for each option. The instance is chosen as in `audit`. By default the
    effort is "standard", the seed is 0, and nothing is written.
    """
    from byzenv.studies.harden.request import Request
    from byzenv.studies.harden.run import run_hardening

    request = Request(env_id, candidates, arguments, effort, least_unattacked, seed)
    return run_hardening(request, None if out is None else as_path(out), resume)


def instance(env_id: str, **arguments: object) -> InstanceView:
    """The instance that these arguments of an environment give, in your own units.

    It has `n`, `values`, `sizes`, `budget`, `reds`, `rank` and `benchmark`; or for a prophet game
    `distributions` and `reference_prices` in place of `values` and `reds`.
    """
    scenario = make_scenario(env_id, **arguments)
    if scenario.designer:
        raise InputError(
            "a designed instance exists only once an attack has chosen it; audits and training save theirs"
        )
    return view_of(scenario.instance)


def make_sb3_vec(
    env_id: str, num_envs: int = 1, *, seed: int | None = None, render_mode: str | None = None, **arguments: object
) -> "VecEnv":
    """The native batch of `gym.make_vec`, as a stable-baselines3 VecEnv."""
    from byzenv.envs.sb3 import AttackVecEnv

    envs = AttackVecEnv(Runner(make_scenario(env_id, **arguments), num_envs, render_mode))
    envs.seed(seed)
    return envs
