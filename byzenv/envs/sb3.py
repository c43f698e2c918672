"""Offers the native batch as a stable-baselines3 VecEnv. Importing this module loads torch."""

import time
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from byzenv.base.arrays import Singles
from byzenv.base.mappings import Arguments, Document
from byzenv.envs.runner import Runner
from byzenv.envs.seeding import Seed
from byzenv.envs.spaces import action_space


class AttackVecEnv(VecEnv):
    """A batch of environments whose episodes all end together, and then restart at once, as SB3 expects.

    Like SB3's `Monitor`, it reports each episode's return and length in `info["episode"]`.
    """

    def __init__(self, runner: Runner) -> None:
        self.runner, self.render_mode = runner, runner.render_mode
        # These hold the values that `set_attr` has given to each environment.
        self.attributes: list[Document] = [{} for _ in range(runner.batch.count)]
        self.began, self.returns = time.time(), np.zeros(runner.batch.count)
        super().__init__(runner.batch.count, runner.batch.observation_space(), action_space(runner.batch.moves))

    def seed(self, seed: Seed = None) -> Sequence[int | None]:
        """Seed the episodes to come, and return `seed`, `seed + 1` and so on, as SB3's own batches do.

        Like them, it draws a seed from NumPy's global generator if it gets None. Passing the first entry back repeats
        the run. All environments derive their episodes from that entry, so the others cannot replay one alone.
        """
        if seed is None:
            seed = cast(int, super().seed()[0])
        self.runner.seeds.seed(seed)
        return list(seed) if isinstance(seed, Sequence | np.ndarray) else [seed + i for i in range(self.num_envs)]

    def reset(self) -> Singles:
        """Start new episodes. Options from `set_options` are used up by this call, even if they are refused."""
        options = {name: value for of_one_env in self._options for name, value in (of_one_env or {}).items()}
        self._reset_options()
        return self._start_episodes(options)

    def _start_episodes(self, options: Arguments | None = None) -> Singles:
        observations = self.runner.reset(options)
        self.returns = np.zeros(self.num_envs)
        return observations

    def step_async(self, actions: np.ndarray) -> None:
        self.actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        """Play the actions of `step_async`. If the episodes end, return the first observations of the next ones."""
        runner = self.runner
        observations, rewards = runner.step(self.actions)
        info, ended = runner.info(), runner.ended
        pairs = zip(info["score"].tolist(), info["refused_picks"].tolist(), strict=True)
        infos: list[Document] = [{"score": score, "refused_picks": refused} for score, refused in pairs]
        self.returns += rewards
        if ended:
            episode = {"l": runner.batch.step_index, "t": round(time.time() - self.began, 6)}
            for entry, last, total in zip(infos, observations, self.returns.tolist(), strict=True):
                entry |= {
                    "terminal_observation": last,
                    "TimeLimit.truncated": False,
                    "episode": {"r": total, **episode},
                }
            observations = self._start_episodes()
        return observations, rewards.astype(np.float32), np.full(self.num_envs, ended), infos

    def get_images(self) -> Sequence[Any]:
        return [self.runner.render(index) for index in range(self.num_envs)]

    def render(self, mode: str | None = None) -> Any:
        """Return the pictures of all environments as one tiled image, or their texts as one string."""
        if self.render_mode == "ansi" and mode in (None, "ansi"):
            return "\n".join(self.get_images())
        return super().render(mode)

    def close(self) -> None:
        pass

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[object]:
        """Return, for each environment, the value that `set_attr` gave it, or else the batch's own attribute."""
        own = (self.attributes[index] for index in self._get_indices(indices))
        return [one[attr_name] if attr_name in one else getattr(self, attr_name) for one in own]

    def set_attr(self, attr_name: str, value: object, indices: VecEnvIndices = None) -> None:
        for index in self._get_indices(indices):
            self.attributes[index][attr_name] = value
        if indices is None:
            setattr(self, attr_name, value)

    def env_method(
        self, method_name: str, *arguments: object, indices: VecEnvIndices = None, **keywords: object
    ) -> list[object]:
        """Call `render` on each environment. Any other method is refused, since they are not separate objects."""
        if method_name == "render":
            return [self.runner.render(index) for index in self._get_indices(indices)]
        raise AttributeError(
            f"a native batch has no separate environments to call {method_name} on; use SB3's make_vec_env for that"
        )

    def env_is_wrapped(self, wrapper_class: type, indices: VecEnvIndices = None) -> list[bool]:
        # Like a Monitor, the batch reports each episode's return and length.
        return [wrapper_class is Monitor for _ in self._get_indices(indices)]
