"""From what a user names as the attack, to the scenario and the attack themselves."""

import os
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from byzenv.algorithms.catalog import CATALOG
from byzenv.algorithms.mixtures import mixture_file
from byzenv.attacks.attack import Attack
from byzenv.attacks.exact import exact_attack, may_be_exact
from byzenv.attacks.learned.models import is_model, model_attack
from byzenv.attacks.learned.recipes import LEARNERS, recipe_for, with_learner
from byzenv.attacks.learned.shipped import shipped_agents
from byzenv.attacks.learned.training import CHECKING_SHARE, learned_attack
from byzenv.attacks.own import function_attack, on_any_design
from byzenv.attacks.results import Result
from byzenv.attacks.saving.policies import RECORD, SavedPolicy
from byzenv.attacks.saving.replay import with_saved_design
from byzenv.attacks.saving.schedules import given_schedule, read_schedule, schedule_files
from byzenv.attacks.scoring import USUAL_WORK, affordable_for_scoring, check_scoring, score_attack
from byzenv.attacks.scripted.catalog import SCRIPTED_NAMES, scripted_attack, scripted_names
from byzenv.attacks.search.designs.for_attack import FOR_ATTACK_WORK, design_for
from byzenv.attacks.search.designs.search import DesignSearch, design_work
from byzenv.attacks.search.sampling import cross_entropy, random_search
from byzenv.attacks.search.sketches.attacks import BEGUN_SHARE, PLAN_SEARCH, PLAN_WORK, PlanSearch, scaled
from byzenv.base import progress
from byzenv.base.cores import limited_to
from byzenv.base.errors import InputError
from byzenv.base.limits import within_memory
from byzenv.base.mappings import Arguments
from byzenv.base.plugins import load_plugin
from byzenv.games.catalog import DEFAULT_GAME, full_id, game_of
from byzenv.scenarios.scenario import Scenario, make_scenario

# Nominal seconds at an effort of 1.
SCRIPT_WORK, RANDOM_SEARCH_WORK, SEARCH_WORK = 1.0, 4.0, 30.0
# However dear episodes are, an attack plays about so many.
FEWEST_EPISODES, FEWEST_FOR_A_SCRIPT = {"random-search": 12, "cross-entropy": 80, PLAN_SEARCH: 80}, 8
SEARCHES = ("random-search", "cross-entropy", PLAN_SEARCH)
# A name, a run's folder or result, a plan as a file or a dict, a function that returns one, or a model.
GivenAttack = object


def agent_names(env_id: str) -> list[str]:
    return [name for name, folder in shipped_agents().items() if SavedPolicy.open(folder).plays(env_id)]


def attack_names(env_id: str) -> list[str]:
    exact = ["exact"] if may_be_exact(game_of(env_id)) else []
    return [*scripted_names(env_id, adaptive=True), *SEARCHES, *exact, *agent_names(env_id)]


def is_built_in(attack: GivenAttack) -> bool:
    return isinstance(attack, str) and attack in (*SEARCHES, *LEARNERS, "exact", *SCRIPTED_NAMES)


def attack_path(attack: GivenAttack) -> Path | None:
    """Where a saved attack lies. Built-in names come first; write ./name for a folder of the same name."""
    if is_built_in(attack) or not isinstance(attack, str | os.PathLike):
        return None
    path = shipped_agents().get(str(attack), Path(attack))
    return path if os.path.exists(path) and str(attack) else None


def saved_policy(attack: GivenAttack) -> SavedPolicy | None:
    if isinstance(carried := getattr(attack, "policy", None), SavedPolicy):
        return carried
    path = attack_path(attack)
    return SavedPolicy.open(path) if path and (path / RECORD).exists() else None


def attack_function(attack: GivenAttack) -> Callable[..., object] | None:
    if (
        isinstance(attack, str)
        and ":" in attack
        and not attack_path(attack)
        and attack.rpartition(":")[2].isidentifier()
    ):
        reference, attack = attack, load_plugin(attack)
        if not callable(attack):
            raise InputError(f"the attack {reference} must be a function from an instance to a plan")
    return attack if callable(attack) and not is_model(attack) else None


def can_design(attack: GivenAttack) -> bool:
    """Whether it can meet an instance that it was not made for."""
    return bool(saved_policy(attack) or is_built_in(attack) or attack_function(attack))


def scenario_for(env: str | None, attack: GivenAttack, arguments: Arguments) -> Scenario:
    """A trained attack supplies whatever is not given from the setting it was trained in."""
    saved = saved_policy(attack)
    env_id = full_id(env or (saved.record["env"] if saved else DEFAULT_GAME))
    if saved and saved.plays(env_id):
        arguments = _inherited(saved, arguments) | arguments
    return make_scenario(env_id, **with_own_design(attack, env_id, arguments))


def with_own_design(attack: GivenAttack, env_id: str, arguments: Arguments) -> Arguments:
    path = None if saved_policy(attack) else attack_path(attack)
    return with_saved_design(_schedule_file(path), env_id, arguments) if path else arguments


def _inherited(saved: SavedPolicy, given: Arguments) -> Arguments:
    kept = dict(saved.record["arguments"] if saved.arguments is None else saved.arguments)
    if given.get("algorithm", kept.get("algorithm")) != kept.get("algorithm"):
        kept.pop("options", None)
    if saved.arguments is None and mixture_file(kept.get("algorithm")) and kept.get("algorithm") not in CATALOG:
        # A mixture's options name code.
        kept.pop("options", None)
    instance = given.get("instance", kept.get("instance"))
    if instance is not kept.get("instance") and not (
        isinstance(instance, str) and instance == str(kept.get("instance"))
    ):
        kept = {key: kept[key] for key in ("algorithm", "options", "adversary", "reds", "estimate") if key in kept}
    for key in ("algorithm", "matroid", "instance") if saved.arguments is None else ():
        value = str(kept.get(key))
        # A saved file never gets to choose code to run.
        if key not in given and (value.startswith("<") or (":" in value and key != "instance")):
            raise InputError(f"{saved.folder} was trained with your own {key}, {value}; name it again to use it")
    return kept


def expected_work(scenario: Scenario, attack: GivenAttack, effort: float = 1.0) -> float:
    """Of building the attack, for showing progress."""
    name = attack if isinstance(attack, str) else ""
    if name in LEARNERS:
        scenario = with_learner(scenario, name)
        return (1 + CHECKING_SHARE) * recipe_for(scenario, name, effort).work(scenario)
    usual = {"random-search": RANDOM_SEARCH_WORK * effort, "cross-entropy": SEARCH_WORK * effort}
    work = usual.get(name, SCRIPT_WORK * effort * (name in SCRIPTED_NAMES and name not in ("none", "random")))
    if work or name == PLAN_SEARCH:
        work = max(work, FEWEST_EPISODES.get(name, FEWEST_FOR_A_SCRIPT) * scenario.episode_cost / 1e9)
    if scenario.designer and name in SEARCHES:
        return work + design_work(scenario, effort) + BEGUN_SHARE * PLAN_WORK * scaled(effort)
    if scenario.designer and can_design(attack):
        return 3 * work + FOR_ATTACK_WORK * effort
    return max(work, PLAN_WORK * scaled(effort)) if name == PLAN_SEARCH else work


def build_attack(scenario: Scenario, attack: GivenAttack, seed: int, effort: float = 1.0) -> Attack:
    if isinstance(attack, Attack):
        return replace(attack, design=attack.design and scenario.on(attack.design.instance))
    if scenario.designer and (designed := _designed_attack(scenario, attack, seed, effort)):
        return designed
    if is_model(attack):
        return model_attack(attack, scenario)
    if function := attack_function(attack):
        return function_attack(function, scenario)
    if isinstance(attack, Mapping):
        return given_schedule(attack, "plan", "the plan", scenario)
    if not isinstance(attack, str | os.PathLike) and not saved_policy(attack):
        raise InputError(
            "attack must be a name, a run's folder or result, a plan as a file or a dict, a function that returns "
            f"one, or a model with predict, not {reprlib.repr(attack)}"
        )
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


def _designed_attack(scenario: Scenario, attack: GivenAttack, seed: int, effort: float) -> Attack | None:
    """None for an attack that lays out the instance by its own moves."""
    saved = saved_policy(attack)
    if (is_built_in(attack) and attack in LEARNERS) or (saved and saved.designs) or is_model(attack):
        return None
    if function := attack_function(attack):
        return design_for(scenario, lambda ordinary, share: on_any_design(function, ordinary), seed, effort)
    if is_built_in(attack) and attack in SEARCHES:
        found = DesignSearch(scenario, seed, effort).from_nothing().attack
        if attack == PLAN_SEARCH:
            return found
        assert found.design
        notes = (f"the design was found by {PLAN_SEARCH}",)
        return replace(build_attack(found.design, attack, seed, effort), design=found.design, notes=notes)
    if isinstance(attack, Mapping) or (attack_path(attack) and not saved):
        raise InputError(
            f"{attack_path(attack) or 'the plan'} is a fixed attack, so it cannot design an instance; "
            "name the one it was made for"
        )
    return design_for(scenario, lambda ordinary, share: build_attack(ordinary, attack, seed, share), seed, effort)


def evaluate_attack(
    env: str | None, attack: GivenAttack, arguments: Arguments, seed: int, episodes: int | None, threads: int | None
) -> Result:
    check_scoring(seed, episodes, threads)
    with progress.shown("evaluate"), limited_to(threads), within_memory():
        scenario = scenario_for(env, attack, arguments).checked()
        building = expected_work(scenario, attack)
        scoring = (episodes or affordable_for_scoring(scenario, USUAL_WORK)) * scenario.episode_cost / 1e9
        progress.expect(building + scoring)
        with scenario.on_all_cores():
            with progress.part("choosing the attack", building):
                built = build_attack(scenario, attack, seed)
            with progress.part("scoring", scoring):
                return score_attack(scenario, built, seed, episodes)
