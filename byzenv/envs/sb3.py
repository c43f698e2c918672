"""The native batch as a stable-baselines3 VecEnv. Importing this loads torch."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from stable_baselines3.common.vec_env import VecEnv

from byzenv.envs.runner import Runner


class AttackVecEnv(VecEnv):
    def __init__(self, runner: Runner) -> None:
        self.runner, self.render_mode = runner, runner.render_mode
        super().__init__(runner.batch.count, runner.batch.observation_space(), runner.batch.moves.space())

    def seed(self, seed: int | None = None) -> Sequence[int | None]:
        self.runner.seed(seed)
        return [seed] * self.num_envs

    def reset(self) -> Any:
        return self.runner.reset()

    def step_async(self, actions: Any) -> None:
        self.actions = actions

    def step_wait(self) -> Any:
        runner = self.runner
        observations, rewards = runner.step(self.actions)
        info, ended = runner.info(), runner.ended
        pairs = zip(info["score"].tolist(), info["refused_picks"].tolist(), strict=True)
        infos: list[dict[str, Any]] = [{"score": score, "refused_picks": refused} for score, refused in pairs]
        if ended:
            for entry, last in zip(infos, observations, strict=True):
                entry.update({"terminal_observation": last, "TimeLimit.truncated": False})
            observations = runner.reset()
        return observations, rewards.astype(np.float32), np.full(self.num_envs, ended), infos

    def get_images(self) -> Sequence[Any]:
        return [self.runner.render(index) for index in range(self.num_envs)]

    def close(self) -> None:
        pass

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self, attr_name, value)

    def env_method(self, method_name: str, *arguments: Any, indices: Any = None, **keywords: Any) -> list[Any]:
        raise AttributeError(f"a native batch has no separate environments to call {method_name} on")

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
