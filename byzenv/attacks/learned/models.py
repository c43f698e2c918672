"""Models that were trained elsewhere, and have stable-baselines3's `predict`."""

import inspect
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.learned.player import Actor, Player
from byzenv.base.errors import InputError
from byzenv.envs.batches import make_batch
from byzenv.envs.batches.base import Observations
from byzenv.envs.spaces import action_space
from byzenv.games.catalog import short_id
from byzenv.scenarios.moves.catalog import MOVES
from byzenv.scenarios.scenario import Scenario


def is_model(given: object) -> bool:
    return callable(getattr(given, "predict", None))


@dataclass(frozen=True)
class Model(Player):
    model: Any
    # If it has laid out the instance: what it saw meanwhile, and then at the attack's first step.
    seen: Observations | None = None
    thread_safe: ClassVar[bool] = False

    def actor(self) -> Actor:
        predict = _predictor(self.model)
        if self.seen is None:
            return predict
        *designing, design = self.seen
        fresh = True

        def act(observations: Observations) -> np.ndarray:
            nonlocal fresh
            count, width = observations.shape
            # A model with a memory must go through the design again.
            for earlier in designing if fresh else ():
                predict(np.tile(earlier, (count, 1)))
            fresh = False
            actions = predict(np.hstack([observations, np.tile(design[width:], (count, 1))]))
            return np.reshape(actions, (count, -1))[:, : self.scenario.moves.width]

        return act

    def on_its_design(self) -> "Model":
        scenario, seen = self.designed_scenario()
        return replace(self, scenario=scenario, seen=seen)


def _predictor(model: Any) -> Actor:
    remembers, state = "episode_start" in inspect.signature(model.predict).parameters, None

    def predict(observations: Observations) -> np.ndarray:
        nonlocal state
        memory = {"state": state, "episode_start": np.full(len(observations), state is None)} if remembers else {}
        try:
            answer = model.predict(observations, deterministic=True, **memory)
        except Exception as error:
            raise InputError(f"{type(model).__name__}.predict raised {error!r}") from error
        actions, state = answer if isinstance(answer, tuple) and len(answer) == 2 else (answer, None)
        return actions

    return predict


def model_attack(model: object, scenario: Scenario) -> Attack:
    player, name = Model(_fitting(model, scenario), model), type(model).__name__
    player = player.on_its_design() if scenario.designer else player
    design = player.scenario if scenario.designer else None
    if scenario.oblivious:
        return Attack(name, "learned", player.usual_schedule(), design=design)
    return Attack(name, "learned", policy=player, design=design)


def _fitting(model: object, scenario: Scenario) -> Scenario:
    """With the kind of actions that the model has, unless the user has named one."""
    theirs = [getattr(model, name, None) for name in ("observation_space", "action_space")]

    def spaces(one: Scenario) -> list[object]:
        return [make_batch(one, 1).observation_space(), action_space(one.moves)]

    def fits(one: Scenario) -> bool:
        return all(space is None or space == own for space, own in zip(theirs, spaces(one), strict=True))

    if fits(scenario):
        return scenario
    for actions in () if "actions" in scenario.arguments or scenario.designer else MOVES:
        if fits(other := scenario.varied(actions=actions)):
            return other
    raise InputError(
        f"the model has the spaces {theirs[0]} and {theirs[1]}, but {short_id(scenario.env_id)} has "
        f"{' and '.join(map(str, spaces(scenario)))}; give the id, with its version, "
        "and the arguments that it was trained on"
    )
