"""The native batch as a stable-baselines3 VecEnv. Importing this loads torch."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from byzenv.base.arrays import Singles
from byzenv.base.mappings import Document
from byzenv.envs.runner import Runner
from byzenv.envs.spaces import action_space


class AttackVecEnv(VecEnv):
    def __init__(self, runner: Runner) -> None:
        self.runner, self.render_mode = runner, runner.render_mode
        super().__init__(runner.batch.count, runner.batch.observation_space(), action_space(runner.batch.moves))

    def seed(self, seed: int | None = None) -> Sequence[int | None]:
        self.runner.seed(seed)
        return [seed] * self.num_envs

    def reset(self) -> Singles:
        return self.runner.reset()

    def step_async(self, actions: np.ndarray) -> None:
        self.actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        runner = self.runner
        observations, rewards = runner.step(self.actions)
        info, ended = runner.info(), runner.ended
        pairs = zip(info["score"].tolist(), info["refused_picks"].tolist(), strict=True)
        infos: list[Document] = [{"score": score, "refused_picks": refused} for score, refused in pairs]
        if ended:
            for entry, last in zip(infos, observations, strict=True):
                entry.update({"terminal_observation": last, "TimeLimit.truncated": False})
            observations = runner.reset()
        return observations, rewards.astype(np.float32), np.full(self.num_envs, ended), infos

    def get_images(self) -> Sequence[Any]:
        return [self.runner.render(index) for index in range(self.num_envs)]

    def close(self) -> None:
        pass

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[object]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: object, indices: VecEnvIndices = None) -> None:
        setattr(self, attr_name, value)

    def env_method(
        self, method_name: str, *arguments: object, indices: VecEnvIndices = None, **keywords: object
    ) -> list[object]:
        raise AttributeError(f"a native batch has no separate environments to call {method_name} on")

    def env_is_wrapped(self, wrapper_class: type, indices: VecEnvIndices = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
