"""The native batch behind `gym.make_vec`."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from byzenv import names
from byzenv.envs.runner import RENDER_MODES, Runner
from byzenv.envs.scenario import make_scenario


class AttackVectorEnv(VectorEnv[Any, Any, Any]):
    """All episodes have the same length, so they end together, and the next step resets them together."""

    metadata = {  # noqa: RUF012
        "render_modes": list(RENDER_MODES),
        "render_fps": 8,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }

    def __init__(self, env_id: str, num_envs: int = 1, render_mode: str | None = None, **arguments: Any) -> None:
        self._runner = Runner(make_scenario(env_id, **arguments), num_envs, render_mode)
        batch = self._runner.batch
        self.num_envs, self.render_mode = batch.count, render_mode
        self._everywhere = np.ones(self.num_envs, bool)
        self.single_action_space, self.single_observation_space = (batch.moves.space(), batch.observation_space())
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)

    def reset(
        self, *, seed: int | Sequence[int] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        observations = self._runner.reset(seed, options)
        super().reset(seed=seed if isinstance(seed, int) else None)
        return observations, self._info()

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        runner = self._runner
        observations, rewards = (runner.reset(), np.zeros(self.num_envs)) if runner.ended else runner.step(actions)
        terminated = self._everywhere & runner.ended
        return observations, rewards.copy(), terminated, np.zeros(self.num_envs, bool), self._info()

    def render(self) -> tuple[Any, ...] | None:
        return tuple(map(self._runner.render, range(self.num_envs))) if self.render_mode else None

    def _info(self) -> dict[str, Any]:
        info = self._runner.info()
        return info | {f"_{key}": self._everywhere.copy() for key in info}


ByzantineSecretary = functools.partial(AttackVectorEnv, names.SECRETARY)
ByzantineValue = functools.partial(AttackVectorEnv, names.VALUE)
ByzantineMatroid = functools.partial(AttackVectorEnv, names.MATROID)
ByzantinePacking = functools.partial(AttackVectorEnv, names.PACKING)
AugmentedProphet = functools.partial(AttackVectorEnv, names.PROPHET)
AugmentedProphetPacking = functools.partial(AttackVectorEnv, names.PROPHET_PACKING)
