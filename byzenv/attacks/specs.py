"""What a user gives as the attack. It is parsed once, into a spec that can build the attack on any scenario."""

import functools
import os
import reprlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.exact import exact_attack
from byzenv.attacks.learned.generalist import GENERALIST, generalist_attack
from byzenv.attacks.learned.models import check_is_no_bare_model, model_attack
from byzenv.attacks.learned.recipes import LEARNERS, recipe_for, with_learner
from byzenv.attacks.learned.shipped import shipped_agents
from byzenv.attacks.learned.training import learned_attack
from byzenv.attacks.names import BUILT_IN, CROSS_ENTROPY, EXACT, PLAN_SEARCH, RANDOM_SEARCH, SEARCHES, unknown_attack
from byzenv.attacks.own import function_attack, on_any_design
from byzenv.attacks.saving.policies import RECORD, SavedPolicy
from byzenv.attacks.saving.replay import with_saved_design
from byzenv.attacks.saving.schedules import given_schedule, read_schedule, schedule_file
from byzenv.attacks.scripted.catalog import scripted_attack, scripted_names
from byzenv.attacks.search.plans.search import design_for, plan_search, usual_budget
from byzenv.attacks.search.sampling import cross_entropy, random_search
from byzenv.base.errors import InputError
from byzenv.base.mappings import Arguments
from byzenv.base.user_code import CodeRef
from byzenv.games.catalog import DEFAULT_GAME, full_id
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign, make_scenario

# These are nominal seconds at standard effort.
SCRIPT_WORK = 1.0
_WORK = {RANDOM_SEARCH: 4.0, CROSS_ENTROPY: 30.0}


class AttackSpec(ABC):
    """One kind of thing that can be given as the attack."""

    name: str

    def files(self) -> list[Path]:
        """Return the user's files and folders that the attack is read from."""
        return []

    def cost(self, effort: float) -> Budget:
        """Return the work that building it may take."""
        return Budget(_WORK.get(self.name, SCRIPT_WORK) * effort)

    def suits(self, scenario: Scenario) -> bool:
        """Tell whether an audit should try it in this scenario."""
        return True

    def with_own_design(self, env_id: str, arguments: Arguments) -> Arguments | None:
        """Return the arguments with the designed instance that was saved beside the attack, if it brings one."""
        return None

    def scenario(self, env: str | None, arguments: Arguments) -> Scenario:
        """Return the scenario of these arguments. A saved attack supplies those that are not given."""
        env_id = full_id(env or DEFAULT_GAME)
        return make_scenario(env_id, **self.with_own_design(env_id, arguments) or arguments)

    def build(self, scenario: Scenario, seed: int, effort: float = 1.0) -> Attack:
        if isinstance(scenario, ScenarioToDesign):
            return self._design_and_attack(scenario, seed, effort)
        return self._attack(scenario, seed, effort)

    @abstractmethod
    def _attack(self, scenario: Scenario, seed: int, effort: float) -> Attack: ...

    def _design_and_attack(self, scenario: ScenarioToDesign, seed: int, effort: float) -> Attack:
        """By default, a short search finds the design on which the attack does most harm."""
        return design_for(scenario, lambda ordinary, share: self._attack(ordinary, seed, share), seed, effort)


@dataclass
class BuiltIn(AttackSpec):
    """A script, a search, the exact attack, or a learner that starts from scratch."""

    name: str

    def _attack(self, scenario: Scenario, seed: int, effort: float) -> Attack:
        if self.name in scripted_names(scenario.env_id, adaptive=True):
            return scripted_attack(scenario, self.name, seed, self.cost(effort))
        if self.name in (RANDOM_SEARCH, CROSS_ENTROPY):
            return (random_search if self.name == RANDOM_SEARCH else cross_entropy)(scenario, seed, self.cost(effort))
        if self.name == PLAN_SEARCH:
            return plan_search(scenario, seed, usual_budget(scenario, effort)).attack
        if self.name == GENERALIST:
            return generalist_attack(scenario, seed, effort)
        if self.name == EXACT:
            return exact_attack(scenario)
        if self.name not in LEARNERS:
            raise unknown_attack(self.name, scenario.env_id)
        learning = with_learner(scenario, self.name)
        return learned_attack(scenario, learning, recipe_for(learning, self.name, effort), seed)[0]

    def _design_and_attack(self, scenario: ScenarioToDesign, seed: int, effort: float) -> Attack:
        if self.name in (*LEARNERS, GENERALIST):
            return self._attack(scenario, seed, effort)
        if self.name not in SEARCHES:
            return super()._design_and_attack(scenario, seed, effort)
        found = plan_search(scenario, seed, usual_budget(scenario, effort)).attack
        if self.name == PLAN_SEARCH:
            return found
        return replace(self._attack(found.scenario, seed, effort), notes=(f"the design was found by {PLAN_SEARCH}",))


@dataclass
class Trained(AttackSpec):
    """A policy from `byzenv train`: a run's folder or result, or one that ships."""

    name: str
    open: Callable[[], SavedPolicy]
    own_folder: Path | None = None

    @functools.cached_property
    def saved(self) -> SavedPolicy:
        return self.open()

    def files(self) -> list[Path]:
        return [self.own_folder] if self.own_folder else []

    def suits(self, scenario: Scenario) -> bool:
        return isinstance(scenario, ScenarioToDesign) or not self.saved.designs or self.saved.rehearses

    def scenario(self, env: str | None, arguments: Arguments) -> Scenario:
        env_id = full_id(env or self.saved.record["env"])
        return make_scenario(env_id, **self.saved.completed(arguments) if self.saved.plays(env_id) else arguments)

    def _attack(self, scenario: Scenario, seed: int, effort: float) -> Attack:
        return self.saved.attack(scenario, seed, effort)

    def _design_and_attack(self, scenario: ScenarioToDesign, seed: int, effort: float) -> Attack:
        design = self._attack if self.saved.designs or self.saved.rehearses else super()._design_and_attack
        return design(scenario, seed, effort)


@dataclass
class Plan(AttackSpec):
    """A fixed attack: a dict, a file, or a folder that holds such a file."""

    name: str
    given: Path | Mapping[str, object]

    def files(self) -> list[Path]:
        return [self.given] if isinstance(self.given, Path) else []

    def suits(self, scenario: Scenario) -> bool:
        return not isinstance(scenario, ScenarioToDesign)

    def _file(self, path: Path, env_id: str) -> Path:
        if not self.name or not os.path.exists(path):
            raise unknown_attack(self.name, env_id)
        check_is_no_bare_model(path)
        return schedule_file(path)

    def with_own_design(self, env_id: str, arguments: Arguments) -> Arguments | None:
        if not isinstance(self.given, Path):
            return None
        return with_saved_design(self._file(self.given, env_id), env_id, arguments)

    def _attack(self, scenario: Scenario, seed: int, effort: float) -> Attack:
        if isinstance(self.given, Path):
            return read_schedule(self._file(self.given, scenario.env_id), scenario)
        return given_schedule(self.given, "plan", self.name, scenario)

    def _design_and_attack(self, scenario: ScenarioToDesign, seed: int, effort: float) -> Attack:
        if isinstance(self.given, Path):
            self._file(self.given, scenario.env_id)
        raise InputError(
            f"{self.name} is a fixed attack, so it cannot design an instance; name the one it was made for"
        )


@dataclass
class Function(AttackSpec):
    """A user's function from an instance to a plan, or a reference to one."""

    name: str
    given: CodeRef | Callable[..., object]

    def files(self) -> list[Path]:
        return [self.given.file] if isinstance(self.given, CodeRef) and self.given.file else []

    @functools.cached_property
    def function(self) -> Callable[..., object]:
        function = self.given.load() if isinstance(self.given, CodeRef) else self.given
        check_is_no_bare_model(function)
        if not callable(function):
            raise InputError(f"the attack {self.name} must be a function from an instance to a plan")
        return function

    def _attack(self, scenario: Scenario, seed: int, effort: float) -> Attack:
        return function_attack(self.function, scenario)

    def _design_and_attack(self, scenario: ScenarioToDesign, seed: int, effort: float) -> Attack:
        return design_for(scenario, lambda ordinary, share: on_any_design(self.function, ordinary), seed, effort)


@dataclass
class Model(AttackSpec):
    """An object with stable-baselines3's `predict`. It lays out a designed instance by its own actions."""

    name: str
    model: object

    def suits(self, scenario: Scenario) -> bool:
        return not isinstance(scenario, ScenarioToDesign)

    def _attack(self, scenario: Scenario, seed: int, effort: float) -> Attack:
        return model_attack(self.model, scenario, seed, effort)

    _design_and_attack = _attack


@dataclass
class Found(AttackSpec):
    """An attack that an earlier search has found, against this opponent or another."""

    name: str
    attack: Attack

    def suits(self, scenario: Scenario) -> bool:
        return bool(self.attack.scenario.designed) == isinstance(scenario, ScenarioToDesign)

    def _attack(self, scenario: Scenario, seed: int, effort: float) -> Attack:
        return replace(self.attack, scenario=scenario)

    def _design_and_attack(self, scenario: ScenarioToDesign, seed: int, effort: float) -> Attack:
        return replace(self.attack, scenario=scenario.on(self.attack.scenario.instance))


def parse_attack(given: object) -> AttackSpec:
    """Tell what kind of attack a user has given. No file is read and no code is loaded until that is needed."""
    if isinstance(given, str | os.PathLike):
        return _parse_text(given)
    if isinstance(given, Attack):
        return Found(given.name, given)
    if isinstance(saved := getattr(given, "policy", None), SavedPolicy):
        return Trained(saved.folder.name, lambda: saved)
    if callable(getattr(given, "predict", None)):
        return Model(type(given).__name__, given)
    if callable(given):
        return Function(getattr(given, "__name__", type(given).__name__), given)
    if isinstance(given, Mapping):
        return Plan("the plan", given)
    raise InputError(
        "attack must be a name, a run's folder or result, a plan as a file or a dict, a function that returns "
        f"one, or a model with predict, not {reprlib.repr(given)}"
    )


def _parse_text(given: str | os.PathLike[str]) -> AttackSpec:
    """Built-in names come first, so a folder of such a name is written ./name."""
    name, path = os.fspath(given), Path(given)
    if given in BUILT_IN:
        return BuiltIn(name)
    if shipped := shipped_agents().get(name):
        return Trained(name, functools.partial(SavedPolicy.open, shipped))
    if name and os.path.exists(path / RECORD):
        return Trained(name, functools.partial(SavedPolicy.open, path), path)
    if (reference := CodeRef.parse(given)) and not os.path.exists(path):
        return Function(name, reference)
    return Plan(name, path)


def build_attack(scenario: Scenario, given: object, seed: int, effort: float = 1.0) -> Attack:
    return parse_attack(given).build(scenario, seed, effort)
