"""The functions that `byzenv` exports."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from byzenv.attacks.evaluation import evaluate_attack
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

    Args:
        env_id: The game, such as "byzenv/ByzantineSecretary-v1". The prefix is optional, and no version means v0.
        algorithm: A built-in name, `module:Class`, `file.py:Class`, a class, an object, or a hardening's folder or
            result. The default is the game's own algorithm.
        attack: A name; a training run's folder or result; a plan or raises, as a file or a dict; a function, or
            `file.py:function`, from an `instance` to such a dict; or a model with `predict`.
        episodes: How many episodes to score. The default is a few seconds' worth.
        seed: The source of all randomness.
        threads: How many cores to use. The default is all, and the result never depends on it.
        **arguments: The environment's arguments, such as `n`, `reds`, `instance` and `options`.

    Returns:
        The score, with its 95% interval.

    Raises:
        InputError: An argument, a file or the algorithm cannot be used. The message names the cause.

    Examples:
        >>> evaluate("ByzantineSecretary-v1", algorithm="dynkin", attack="early-high", episodes=100).score
        0.0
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

    With neither `families` nor `instance`, it attacks the default instance and one that the adversary designs.

    Args:
        env_id: The game, such as "byzenv/ByzantineSecretary-v1". The prefix is optional, and no version means v0.
        algorithm: The algorithm, in any form that `evaluate` takes.
        effort: "quick", "standard" or "thorough".
        families: The instance families on which to repeat the audit, or "all".
        seed: The source of all randomness.
        out: A new folder for the report and the attacks. By default nothing is written.
        ensemble: The set of attacks. Ensemble 1 has the first release's weaker ones.
        attacks: Your own attacks, in any form that `evaluate` takes. They join the others, and are refined.
        **arguments: The environment's arguments, such as `n`, `reds`, `instance` and `options`.

    Returns:
        The result of each attack, the worst of them, and how that one works.

    Raises:
        InputError: An argument, a file or the algorithm cannot be used.
        KeyboardInterrupt: Ctrl-C was pressed. Its attribute `result` has the audit so far, if there is one.
    """
    from byzenv.studies.audit.request import Request
    from byzenv.studies.audit.run import run_audit

    request = Request(env_id, _with_algorithm(algorithm, arguments), effort, families, seed, ensemble, attacks)
    return run_audit(request, None if out is None else as_path(out))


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
    """Train an adversary from scratch, as `byzenv train` does.

    Args:
        env_id: The game, such as "byzenv/ByzantineSecretary-v1". The prefix is optional, and no version means v0.
        algorithm: The opponent, in any form that `evaluate` takes.
        learner: "ppo", the default, "a2c" or "sac".
        effort: "quick", "standard", the default, or "thorough".
        rollouts: The length of training, in place of the one that the effort gives.
        episodes: How many episodes each final score gets. The default is a few seconds' worth.
        seed: The source of all randomness. The default is 0.
        out: A new folder for the run. By default nothing is written.
        resume: Whether to go on with the interrupted run in `out`. What is left out keeps that run's value.
        **arguments: The environment's arguments, such as `n`, `reds`, `instance` and `options`.

    Returns:
        The result of the best policy, which can be used as `attack=`.

    Raises:
        InputError: An argument, a file or the algorithm cannot be used.
        KeyboardInterrupt: Ctrl-C was pressed. Its attribute `result` has the best policy so far, if there is one.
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
    """Find the mixture of some candidate algorithms that the adversary can hurt least.

    Args:
        env_id: The game, such as "byzenv/ByzantineSecretary-v1". The prefix is optional, and no version means v0.
        candidates: Each is a string such as "dynkin watch=0.2,0.37", a class, or a pair of an algorithm and a dict
            with a list or range of values for each option. Every combination of options is a candidate.
        effort: "quick", "standard", the default, or "thorough".
        least_unattacked: The score that the mixture must keep when nobody attacks.
        seed: The source of all randomness. The default is 0.
        out: A new folder for the mixture and its report. By default nothing is written.
        resume: Whether to go on with the interrupted run in `out`. What is left out keeps that run's value.
        **arguments: The environment's arguments. The instance is chosen as in `audit`.

    Returns:
        The mixture and its audited scores. It can be used as `algorithm=`.

    Raises:
        InputError: An argument, a file or a candidate cannot be used.
        KeyboardInterrupt: Ctrl-C was pressed. Its attribute `result` has the best mixture so far, if there is one.
    """
    from byzenv.studies.harden.request import Request
    from byzenv.studies.harden.run import run_hardening

    request = Request(env_id, candidates, arguments, effort, least_unattacked, seed)
    return run_hardening(request, None if out is None else as_path(out), resume)


def instance(env_id: str, **arguments: object) -> InstanceView:
    """Return the instance that an environment's arguments give, in your own units.

    Args:
        env_id: The game, such as "byzenv/ByzantineSecretary-v1". The prefix is optional, and no version means v0.
        **arguments: The environment's arguments, such as `n`, `reds`, `instance` and `options`.

    Returns:
        What an attack written as a function gets: the values, sizes, budget and benchmark.
    """
    scenario = make_scenario(env_id, **arguments)
    if scenario.designed:
        raise InputError(
            "a designed instance exists only once an attack has chosen it; audits and training save theirs"
        )
    return view_of(scenario.instance)


def make_sb3_vec(
    env_id: str, num_envs: int = 1, *, seed: int | None = None, render_mode: str | None = None, **arguments: object
) -> "VecEnv":
    """Return the native batch of `gym.make_vec`, as a stable-baselines3 VecEnv.

    Args:
        env_id: The game, such as "byzenv/ByzantineSecretary-v1". The prefix is optional, and no version means v0.
        num_envs: How many environments run in lockstep.
        seed: The source of the episodes' randomness. By default it comes from the system.
        render_mode: None, "ansi" or "rgb_array".
        **arguments: The environment's arguments, such as `n`, `reds`, `instance` and `options`.
    """
    from byzenv.envs.sb3 import AttackVecEnv

    envs = AttackVecEnv(Runner(make_scenario(env_id, **arguments), num_envs, render_mode))
    envs.seed(seed)
    return envs
