"""Models that were trained elsewhere, and have stable-baselines3's `predict`."""

import inspect
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium.spaces import Discrete

from byzenv.attacks.attack import Attack
from byzenv.attacks.learned.player import Actor, Player
from byzenv.attacks.learned.rehearsed import rehearsed_attack
from byzenv.base.arrays import Ints
from byzenv.base.errors import InputError
from byzenv.envs.batches import make_batch
from byzenv.envs.batches.base import Observations
from byzenv.envs.sights import observation_width
from byzenv.envs.spaces import action_space, checked
from byzenv.games.catalog import short_id
from byzenv.games.episodes import Outcome
from byzenv.scenarios.moves.catalog import MOVES
from byzenv.scenarios.rehearsal.stepping import MOVE_COUNT
from byzenv.scenarios.scenario import Rehearsing, Scenario, ScenarioToDesign

# A model is asked the same so many times, to find out whether it samples its actions.
REPEATS = 64
# One call of `predict` costs about so many nominal nanoseconds.
PREDICT_COST = 30_000
_PICKLED_MODELS = (".zip", ".pt", ".pth", ".pkl")
SAMPLES = (
    "predict draws its actions at random although deterministic=True, so the score is the mean over its draws; "
    "those do not come from the seed, and the plan is only one of them"
)
ONE_DESIGN = "the score is on just one of the instances that the model lays out at random"
MAYBE_NORMALIZED = (
    "the model was trained under VecNormalize, which it no longer has; if that normalised the observations, this "
    "score is wrong: load the model with env=VecNormalize.load(...)"
)


def check_is_no_bare_model(given: object) -> None:
    """Refuse a model's file or a bare network, either of which would otherwise be taken for a plan or a function."""
    if isinstance(given, Path) and given.suffix.lower() in _PICKLED_MODELS and given.is_file():
        raise InputError(
            f"{given} looks like a saved model, and byzenv never unpickles a file; load it in Python, as in "
            f"model = PPO.load({given.as_posix()!r}), and pass attack=model"
        )
    if all(callable(getattr(given, name, None)) for name in ("forward", "parameters")):
        raise InputError(
            f"the attack {type(given).__name__} is a bare torch module; wrap it in an object whose "
            "predict(observations, deterministic) returns an action for each row of observations"
        )


@dataclass(frozen=True)
class Model(Player):
    """A user's model, asked through its `predict`."""

    model: Any
    # If it has laid out the instance, this is what it saw meanwhile, and then at the attack's first step.
    seen: Observations | None = None
    # A model that samples may make one draw for a whole batch, so it plays each episode alone.
    alone: bool = False

    @property
    def thread_safe(self) -> bool:
        return False

    def episodes_at_once(self) -> int:
        return 1 if self.alone else super().episodes_at_once()

    def episode_cost(self) -> int:
        return PREDICT_COST * self.scenario.moves.steps if self.alone else super().episode_cost()

    def outcome(self, seeds: Ints, averaged: bool = True) -> Outcome:
        if not self.scenario.oblivious:
            return super().outcome(seeds, averaged)
        return self.scenario.match.play(self.usual_schedule(), seeds, np.zeros((1, 1), np.int64), averaged=averaged)

    def sampling(self) -> tuple[bool, bool]:
        """Tell whether its actions differ between calls on the same episode, and whether between equal rows."""
        batch, act, observations, actions = make_batch(self.scenario, 1), self.actor(), [], []
        batch.reset(np.zeros(1, np.int64))
        for _ in range(batch.moves.steps):
            observations.append(batch.observe())
            actions.append(checked(batch.moves, act(observations[-1]), 1))
            batch.step(actions[-1])

        def answers(rows: int) -> np.ndarray:
            act = self.actor()
            return np.array([checked(batch.moves, act(one.repeat(rows, axis=0)), rows) for one in observations])

        if all(np.allclose(answers(1), actions) for _ in range(REPEATS)):
            return False, False
        return True, not self.scenario.oblivious and bool(np.ptp(answers(REPEATS), axis=1).any())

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
    normalizer = _normalizer(model)

    def predict(observations: Observations) -> np.ndarray:
        nonlocal state
        observations = normalizer.normalize_obs(observations) if normalizer else observations
        memory = {"state": state, "episode_start": np.full(len(observations), state is None)} if remembers else {}
        try:
            answer = model.predict(observations, deterministic=True, **memory)
        except Exception as error:
            raise InputError(f"{type(model).__name__}.predict raised {error!r}") from error
        actions, state = answer if isinstance(answer, tuple) and len(answer) == 2 else (answer, None)
        return actions

    return predict


def _normalizer(model: Any) -> Any:
    """Return the VecNormalize through which a stable-baselines3 model sees its observations, if it has one."""
    return model.get_vec_normalize_env() if hasattr(model, "get_vec_normalize_env") else None


def _lost_normalizer(model: Any) -> list[str]:
    """A model that is loaded without its VecNormalize still shows traces of it. Refuse it, or return a warning."""
    if _normalizer(model):
        return []
    last = getattr(model, "_last_obs", None)
    if isinstance(last, np.ndarray):
        if last.min() < 0 or last.max() > 1:
            raise InputError(
                "the model was trained on normalised observations, and no longer has its VecNormalize; "
                "load it as in PPO.load(file, env=VecNormalize.load(statistics, byzenv.make_sb3_vec(...)))"
            )
        return []
    # Off-policy learners set this in any case, and on-policy ones only under VecNormalize.
    trace = getattr(model, "_last_original_obs", None) is not None and hasattr(model, "rollout_buffer")
    return [MAYBE_NORMALIZED] * trace


def model_attack(model: object, scenario: Scenario, seed: int, effort: float) -> Attack:
    """Return a model's attack on a scenario, or on the instance that it lays out there."""
    player, name, warnings = Model(_fitting(model, scenario), model), type(model).__name__, _lost_normalizer(model)
    if rehearsing := player.scenario.rehearsing:
        attack = rehearsed_attack(name, scenario, player, rehearsing.previews, seed, effort)
        return replace(attack, warnings=tuple(warnings))
    samples, each_row = player.sampling()
    if isinstance(scenario, ScenarioToDesign):
        warnings += [ONE_DESIGN] * samples
        player = player.on_its_design()
        scenario = player.scenario
    if scenario.oblivious and not samples:
        return Attack(name, "learned", scenario, player.usual_schedule(), warnings=tuple(warnings))
    player = replace(player, alone=samples and not each_row)
    return Attack(name, "learned", scenario, policy=player, warnings=(*warnings, *[SAMPLES] * samples))


def _fitting(model: object, scenario: Scenario) -> Scenario:
    """Return the scenario with the kind of actions that the model has, unless the user has named one."""
    theirs = [getattr(model, name, None) for name in ("observation_space", "action_space")]

    def spaces(one: Scenario) -> list[object]:
        return [(batch := make_batch(one, 1)).observation_space(), action_space(batch.moves)]

    def fits(one: Scenario) -> bool:
        return all(space is None or space == own for space, own in zip(theirs, spaces(one), strict=True))

    if fits(scenario):
        return scenario
    for previews in (False, True) if "adversary" not in scenario.arguments or scenario.rehearsing else ():
        if getattr(theirs[0], "shape", None) == (observation_width(previews),) and theirs[1] == Discrete(MOVE_COUNT):
            return scenario.with_rehearsing(Rehearsing(None, previews))
    for actions in () if "actions" in scenario.arguments or isinstance(scenario, ScenarioToDesign) else MOVES:
        if fits(other := scenario.varied(actions=actions)):
            return other
    raise InputError(
        f"the model has the spaces {theirs[0]} and {theirs[1]}, but {short_id(scenario.env_id)} has "
        f"{' and '.join(map(str, spaces(scenario)))}; give the id, with its version, "
        "and the arguments that it was trained on"
    )
