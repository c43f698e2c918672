"""Define the native vector environment behind `gym.make_vec`."""

import functools
from collections.abc import Callable, Sequence

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from byzenv.base.arrays import Bools, Floats, Singles
from byzenv.base.errors import InputError, one_of, whole_number
from byzenv.base.mappings import Arguments, Document
from byzenv.envs.runner import RENDER_MODES, Columns, Runner
from byzenv.envs.seeding import Seed
from byzenv.envs.spaces import action_space
from byzenv.games.catalog import GAMES, full_id
from byzenv.scenarios.scenario import make_scenario


class AttackVectorEnv(VectorEnv):
    """This environment plays `num_envs` episodes in lockstep. All are equally long, so they end and reset together."""

    metadata = {  # noqa: RUF012
        "render_modes": list(RENDER_MODES),
        "render_fps": 8,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }

    def __init__(
        self,
        env_id: str,
        num_envs: int = 1,
        render_mode: str | None = None,
        *,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        max_episode_steps: int | None = None,
        **arguments: object,
    ) -> None:
        modes = {mode.value: mode for mode in AutoresetMode}
        self.autoreset_mode = modes[one_of("autoreset_mode", getattr(autoreset_mode, "value", autoreset_mode), modes)]
        self.metadata = self.metadata | {"autoreset_mode": self.autoreset_mode}
        # As in `gym.make`, -1 means no limit.
        limited = max_episode_steps not in (None, -1)
        self.max_episode_steps = whole_number("max_episode_steps", max_episode_steps, 1) if limited else None
        self._runner = Runner(make_scenario(env_id, **arguments), num_envs, render_mode)
        batch = self._runner.batch
        self.num_envs, self.render_mode = batch.count, render_mode
        self._all_true = np.ones(self.num_envs, bool)
        self.single_action_space, self.single_observation_space = (action_space(batch.moves), batch.observation_space())
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)

    def reset(self, *, seed: Seed = None, options: Arguments | None = None) -> tuple[Singles, Columns]:
        options, listed = dict(options or {}), isinstance(seed, Sequence | np.ndarray)
        mask = np.asarray(options.pop("reset_mask", self._all_true))
        if mask.shape != (self.num_envs,) or mask.dtype != bool:
            raise InputError(f"reset_mask must be an array of {self.num_envs} truth values, not {mask!r}")
        if not mask.all():
            raise InputError(
                "the episodes of a native batch run in lockstep, so reset_mask must be true for all; "
                'to reset some alone, make the batch with vectorization_mode="sync"'
            )
        super().reset(seed=None if listed or seed is None else whole_number("seed", seed, 0))
        self._runner.seeds.follow(self.np_random)
        if listed:
            self._runner.seeds.seed(seed)
        return self._runner.reset(options), self._info()

    def step(self, actions: object) -> tuple[Singles, Floats, Bools, Bools, Columns]:
        runner, all_false = self._runner, np.zeros(self.num_envs, bool)
        if runner.ended or self._truncated:
            if self.autoreset_mode is AutoresetMode.DISABLED:
                raise InputError("the episode has ended; call reset before step")
            observations, info = self.reset()
            return observations, np.zeros(self.num_envs), all_false, all_false.copy(), info
        observations, rewards = runner.step(actions)
        terminated, truncated, info = all_false | runner.ended, all_false | self._truncated, self._info()
        if self.autoreset_mode is AutoresetMode.SAME_STEP and (runner.ended or self._truncated):
            last = self._with_masks({"final_obs": np.fromiter(observations, object), "final_info": info})
            observations, info = self.reset()
            info |= last
        return observations, rewards.copy(), terminated, truncated, info

    @property
    def _truncated(self) -> bool:
        return self._runner.batch.step_index == self.max_episode_steps

    def render(self) -> tuple[str | np.ndarray | None, ...] | None:  # type: ignore[override]
        return tuple(map(self._runner.render, range(self.num_envs))) if self.render_mode else None

    def _info(self) -> Columns:
        return self._with_masks(self._runner.info())

    def _with_masks(self, info: Document) -> Document:
        """Add the mask `_key` that Gymnasium expects beside each key of `info`. Every environment has every key."""
        return info | {f"_{key}": self._all_true.copy() for key in info}


def __getattr__(name: str) -> Callable[..., AttackVectorEnv]:
    """Return the vector entry point of the named game."""
    if name not in GAMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return functools.partial(AttackVectorEnv, full_id(name))
