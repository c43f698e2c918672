"""The native batch behind `gym.make_vec`."""

import functools
from collections.abc import Callable, Sequence

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from byzenv.base.arrays import Bools, Floats, Singles
from byzenv.base.mappings import Arguments
from byzenv.envs.runner import RENDER_MODES, Columns, Runner
from byzenv.envs.spaces import action_space
from byzenv.games.catalog import GAMES, full_id
from byzenv.scenarios.scenario import make_scenario


class AttackVectorEnv(VectorEnv):
    """All episodes have the same length, so they end together, and the next step resets them together."""

    metadata = {  # noqa: RUF012
        "render_modes": list(RENDER_MODES),
        "render_fps": 8,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }

    def __init__(self, env_id: str, num_envs: int = 1, render_mode: str | None = None, **arguments: object) -> None:
        self._runner = Runner(make_scenario(env_id, **arguments), num_envs, render_mode)
        batch = self._runner.batch
        self.num_envs, self.render_mode = batch.count, render_mode
        self._everywhere = np.ones(self.num_envs, bool)
        self.single_action_space, self.single_observation_space = (action_space(batch.moves), batch.observation_space())
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)

    def reset(
        self, *, seed: int | Sequence[int] | None = None, options: Arguments | None = None
    ) -> tuple[Singles, Columns]:
        observations = self._runner.reset(seed, options)
        super().reset(seed=seed if isinstance(seed, int) else None)
        return observations, self._info()

    def step(self, actions: object) -> tuple[Singles, Floats, Bools, Bools, Columns]:
        runner = self._runner
        observations, rewards = (runner.reset(), np.zeros(self.num_envs)) if runner.ended else runner.step(actions)
        terminated = self._everywhere & runner.ended
        return observations, rewards.copy(), terminated, np.zeros(self.num_envs, bool), self._info()

    def render(self) -> tuple[str | np.ndarray | None, ...] | None:  # type: ignore[override]
        return tuple(map(self._runner.render, range(self.num_envs))) if self.render_mode else None

    def _info(self) -> Columns:
        info = self._runner.info()
        return info | {f"_{key}": self._everywhere.copy() for key in info}


def __getattr__(name: str) -> Callable[..., AttackVectorEnv]:
    """Each game has an entry point of its own name here."""
    if name not in GAMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return functools.partial(AttackVectorEnv, full_id(name))
