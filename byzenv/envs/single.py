"""Define the Gymnasium environments. Each game has a class of its own name here."""

import functools
from typing import ClassVar

import gymnasium
import numpy as np

from byzenv.base.arrays import Singles
from byzenv.base.mappings import Arguments
from byzenv.envs.manual import manual
from byzenv.envs.runner import RENDER_MODES, Runner
from byzenv.envs.spaces import action_space
from byzenv.games.catalog import GAMES, full_id
from byzenv.scenarios.scenario import make_scenario

Info = dict[str, float]


class AttackEnv(gymnasium.Env):
    """This is the base of each game's Gymnasium environment, in which the agent is the adversary."""

    metadata = {"render_modes": list(RENDER_MODES), "render_fps": 8}  # noqa: RUF012
    # This is the id of version 0. Later versions are registered with the arguments in which they differ.
    env_id: ClassVar[str]

    def __init__(self, render_mode: str | None = None, **arguments: object) -> None:
        self._runner = Runner(make_scenario(self.env_id, **arguments), 1, render_mode)
        self.render_mode = render_mode
        self.action_space = action_space(self._runner.batch.moves)
        self.observation_space = self._runner.batch.observation_space()

    def reset(self, *, seed: int | None = None, options: Arguments | None = None) -> tuple[Singles, Info]:
        super().reset(seed=seed)
        self._runner.seeds.follow(self.np_random)
        return self._runner.reset(options)[0], self._info()

    def step(self, action: object) -> tuple[Singles, float, bool, bool, Info]:
        observation, reward = self._runner.step_alone(action)
        if self._runner.batch.outcome is None:
            return observation, reward, False, False, {"score": 0.0, "refused_picks": 0}
        return observation, reward, True, False, self._info()

    def render(self) -> str | np.ndarray | None:
        return self._runner.render(0)

    def _info(self) -> Info:
        return {key: column[0].item() for key, column in self._runner.info().items()}


@functools.cache
def __getattr__(name: str) -> type[AttackEnv]:
    """Create the environment class of the named game when it is first asked for."""
    if name not in GAMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return type(name, (AttackEnv,), {"env_id": full_id(name), "__doc__": manual(name), "__module__": __name__})
