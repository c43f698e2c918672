"""The names of the attacks that come with the package."""

import functools

from byzenv.attacks.exact import may_be_exact
from byzenv.attacks.learned.generalist import GENERALIST
from byzenv.attacks.learned.recipes import LEARNERS
from byzenv.attacks.learned.shipped import shipped_agents
from byzenv.attacks.saving.policies import SavedPolicy
from byzenv.attacks.scripted.catalog import SCRIPTED_NAMES, scripted_names
from byzenv.attacks.search.plans.candidates import PLAN_SEARCH
from byzenv.base.errors import InputError
from byzenv.games.catalog import game_of, version_of

RANDOM_SEARCH, CROSS_ENTROPY, EXACT = "random-search", "cross-entropy", "exact"
SEARCHES = (RANDOM_SEARCH, CROSS_ENTROPY, PLAN_SEARCH)
BUILT_IN = (*SCRIPTED_NAMES, *SEARCHES, EXACT, GENERALIST, *LEARNERS)


@functools.cache
def _agents(env_id: str) -> dict[str, SavedPolicy]:
    policies = {name: SavedPolicy.open(folder) for name, folder in shipped_agents().items()}
    return {name: policy for name, policy in policies.items() if policy.plays(env_id)}


def suited_agents(env_id: str) -> list[str]:
    """Return the shipped policies for any instance. None is from a later version, so old suites keep their cells."""
    return [
        name
        for name, policy in _agents(env_id).items()
        if version_of(policy.record["env"]) <= version_of(env_id) and not policy.designs
    ]


def attack_names(env_id: str) -> list[str]:
    exact = [EXACT] if may_be_exact(game_of(env_id)) else []
    return [*scripted_names(env_id, adaptive=True), *SEARCHES, *exact, GENERALIST, *_agents(env_id)]


def unknown_attack(name: str, env_id: str) -> InputError:
    valid = ", ".join([*attack_names(env_id), *LEARNERS])
    return InputError(f"unknown attack {name!r}; valid: {valid}, or an existing plan file or run folder")
