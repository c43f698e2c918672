"""From what a user names as the attack, to the scenario and the attack themselves."""

import os
from dataclasses import replace
from pathlib import Path

from byzenv.attacks.attack import Attack
from byzenv.attacks.exact import exact_attack, may_be_exact
from byzenv.attacks.learned.recipes import LEARNERS, recipe_for, with_learner
from byzenv.attacks.learned.shipped import shipped_agents
from byzenv.attacks.learned.training import learned_attack
from byzenv.attacks.saving.policies import RECORD, SavedPolicy
from byzenv.attacks.saving.replay import with_saved_design
from byzenv.attacks.saving.schedules import read_schedule, schedule_files
from byzenv.attacks.scoring import Result, check_scoring, score_attack
from byzenv.attacks.scripted.catalog import SCRIPTED_NAMES, scripted_attack, scripted_names
from byzenv.attacks.search.designs.for_attack import design_for
from byzenv.attacks.search.designs.search import DesignSearch
from byzenv.attacks.search.sampling import cross_entropy, random_search
from byzenv.attacks.search.sketches.attacks import PLAN_SEARCH, PlanSearch
from byzenv.base.errors import InputError
from byzenv.base.mappings import Arguments
from byzenv.games.catalog import DEFAULT_GAME, full_id, game_of
from byzenv.scenarios.scenario import Scenario, make_scenario

# Nominal seconds at an effort of 1.
SCRIPT_WORK, RANDOM_SEARCH_WORK, SEARCH_WORK = 1.0, 4.0, 30.0
SEARCHES = ("random-search", "cross-entropy", PLAN_SEARCH)
# A built-in name, a run's folder or a plan file.
AttackName = str | os.PathLike[str]


def agent_names(env_id: str) -> list[str]:
    return [name for name, folder in shipped_agents().items() if SavedPolicy.open(folder).plays(env_id)]


def attack_names(env_id: str) -> list[str]:
    exact = ["exact"] if may_be_exact(game_of(env_id)) else []
    return [*scripted_names(env_id, adaptive=True), *SEARCHES, *exact, *agent_names(env_id)]


def attack_path(attack: object) -> Path | None:
    """Where a saved attack lies. Built-in names come first; write ./name for a folder of the same name."""
    if not isinstance(attack, str | os.PathLike):
        raise InputError(f"attack must be a name, a run's folder or a plan file, not {attack!r}")
    if attack in (*SEARCHES, *LEARNERS, "exact", *SCRIPTED_NAMES):
        return None
    path = shipped_agents().get(str(attack), Path(attack))
    return path if os.path.exists(path) and str(attack) else None


def saved_policy(attack: AttackName) -> SavedPolicy | None:
    path = attack_path(attack)
    return SavedPolicy.open(path) if path and (path / RECORD).exists() else None


def scenario_for(env: str | None, attack: AttackName, arguments: Arguments) -> Scenario:
    """A trained attack supplies whatever is not given from the setting it was trained in."""
    saved = saved_policy(attack)
    env_id = full_id(env or (saved.record["env"] if saved else DEFAULT_GAME))
    if saved and saved.plays(env_id):
        arguments = _inherited(saved, arguments) | arguments
    elif not saved and (path := attack_path(attack)):
        arguments = with_saved_design(_schedule_file(path), env_id, arguments)
    return make_scenario(env_id, **arguments)


def _inherited(saved: SavedPolicy, given: Arguments) -> Arguments:
    kept = dict(saved.record["arguments"])
    if given.get("algorithm", kept.get("algorithm")) != kept.get("algorithm"):
        kept.pop("options", None)
    instance = given.get("instance", kept.get("instance"))
    if not isinstance(instance, str | None) or instance != kept.get("instance"):
        kept = {key: kept[key] for key in ("algorithm", "options", "adversary", "reds", "estimate") if key in kept}
    for key in ("algorithm", "matroid", "instance"):
        value = str(kept.get(key))
        # A saved file never gets to choose code to run.
        if key not in given and (value.startswith("<") or (":" in value and key != "instance")):
            raise InputError(f"{saved.folder} was trained with your own {key}, {value}; name it again to use it")
    return kept


def build_attack(scenario: Scenario, attack: AttackName, seed: int, effort: float = 1.0) -> Attack:
    if scenario.designer and (designed := _designed_attack(scenario, attack, seed, effort)):
        return designed
    if attack in scripted_names(scenario.env_id, adaptive=True):
        return scripted_attack(scenario, str(attack), seed, SCRIPT_WORK * effort)
    if attack == "random-search":
        return random_search(scenario, seed, RANDOM_SEARCH_WORK * effort)
    if attack == "cross-entropy":
        return cross_entropy(scenario, seed, SEARCH_WORK * effort)
    if attack == PLAN_SEARCH:
        return PlanSearch(scenario, seed, effort).attack
    if attack == "exact":
        return exact_attack(scenario)
    if attack in LEARNERS:
        scenario = with_learner(scenario, str(attack))
        return learned_attack(scenario, recipe_for(scenario, str(attack), effort), seed)[0]
    if saved := saved_policy(attack):
        return saved.attack(scenario)
    path = attack_path(attack)
    if path is None:
        valid = ", ".join([*attack_names(scenario.env_id), *LEARNERS])
        raise InputError(f"unknown attack {str(attack)!r}; valid: {valid}, or an existing plan file or run folder")
    return read_schedule(_schedule_file(path), scenario)


def _schedule_file(path: Path) -> Path:
    if not path.is_dir():
        return path
    files = [path / name for name in schedule_files() if (path / name).exists()]
    if not files:
        raise InputError(f"{path} holds no saved attack: it has no {RECORD}, {' or '.join(schedule_files())}")
    return files[0]


def _designed_attack(scenario: Scenario, attack: AttackName, seed: int, effort: float) -> Attack | None:
    """None for an attack that lays out the instance by its own moves."""
    saved = saved_policy(attack)
    if attack in LEARNERS or (saved and saved.designs):
        return None
    if attack in SEARCHES:
        found = DesignSearch(scenario, seed, effort).from_nothing().attack
        if attack == PLAN_SEARCH:
            return found
        assert found.design
        notes = (f"the design was found by {PLAN_SEARCH}",)
        return replace(build_attack(found.design, attack, seed, effort), design=found.design, notes=notes)
    if (path := attack_path(attack)) and not saved:
        raise InputError(f"{path} is a fixed attack, so it cannot design an instance; name the one it was made for")
    return design_for(scenario, lambda ordinary, share: build_attack(ordinary, attack, seed, share), seed, effort)


def evaluate_attack(
    env: str | None, attack: AttackName, arguments: Arguments, seed: int, episodes: int | None, threads: int | None
) -> Result:
    check_scoring(seed, episodes, threads)
    scenario = scenario_for(env, attack, arguments).checked()
    return score_attack(scenario, build_attack(scenario, attack, seed), seed, episodes, threads)
