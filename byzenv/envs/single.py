"""The six Gymnasium environments."""

from typing import Any, ClassVar

import gymnasium

from byzenv import names
from byzenv.envs.runner import RENDER_MODES, Runner
from byzenv.envs.scenario import make_scenario

_REWARDS = """
    ## Rewards
    They sum to minus the score, so train with gamma = 1. An oblivious adversary gets it all on the last
    step, averaged over `orders` green orders; any other gets it as the algorithm picks. After the last
    step, `info` has `score` and `refused_picks`; before, both are 0.

    ## Episode End
    `terminated` after a fixed number of steps, which follows the slots and not n. Never truncated.
"""
_BYZANTINE = """
    ## Observation Space
    Box(0, 1), float32: the step one-hot, four clock features, and the share of reds left. An adaptive
    adversary also sees the budget used, the score so far, whether the last step scored, the time, the
    share of greens that have arrived, and whether each of the three best has arrived, and just now.

    ## Threat Model
    The adversary knows the greens and the algorithm's code. With `adversary="oblivious"`, the paper's
    model, it learns no arrival time, coin or decision before its last placement. With "adaptive" it sees
    them as they happen, and the theorems promise nothing. Unused reds arrive at time 1, worthless.

    ## Arguments
    `algorithm`, `options`, `instance`, `instance_seed`, `n`, `reds`, `adversary`, `actions`, `slots`,
    `per_slot`, `orders`, `render_mode`, and those for reading files; see docs/environments.md.
"""
_PROPHET = """
    ## Action Space
    Discrete, for the items of one slot: leave them alone, raise them to the algorithm's acceptance price
    if that is below a cap, or raise them to a level. Continuous: Box(-1, 1) for the level and the cap.

    ## Observation Space
    Box(0, 1), float32: the step one-hot, four clock features, the budget used, the score so far, whether
    the last step scored, and the next item's base value, price, whether it reaches the price, and size.

    ## Threat Model
    Before item t is shown, the adversary knows the base values up to t and the decisions up to t - 1. It
    may only add to a value. It never sees a later value or a coin.

    ## Arguments
    `algorithm`, `options`, `instance`, `instance_seed`, `n`, `actions`, `slots`, `render_mode`, and those
    for reading files; see docs/environments.md.
"""


class AttackEnv(gymnasium.Env[Any, Any]):
    metadata = {"render_modes": list(RENDER_MODES), "render_fps": 8}  # noqa: RUF012
    env_id: ClassVar[str]

    def __init_subclass__(cls) -> None:
        cls.__doc__ = f"{cls.__doc__}{_REWARDS}{_PROPHET if cls.env_id in names.PROPHET_IDS else _BYZANTINE}"

    def __init__(self, render_mode: str | None = None, **arguments: Any) -> None:
        self._runner = Runner(make_scenario(self.env_id, **arguments), 1, render_mode)
        self.render_mode = render_mode
        self.action_space = self._runner.batch.moves.space()
        self.observation_space = self._runner.batch.observation_space()

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        return self._runner.reset(seed, options)[0], self._info()

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        observations, rewards = self._runner.step(action)
        return observations[0], float(rewards[0]), self._runner.ended, False, self._info()

    def render(self) -> Any:
        return self._runner.render(0)

    def _info(self) -> dict[str, Any]:
        return {key: column[0].item() for key, column in self._runner.info().items()}


class ByzantineSecretary(AttackEnv):
    """## Description
    The algorithm picks one item. The score is the probability that it is worth at least the second-best green.

    ## Action Space
    Discrete: skip, or place one red on a ladder of green ranks. Continuous: Box(-1, 1) for count, time, value.
    """

    env_id = names.SECRETARY


class ByzantineValue(AttackEnv):
    """## Description
    The algorithm picks one item. The score is its expected value over that of the second-best green.

    ## Action Space
    Discrete: skip, or place one red on a ladder of green ranks and multiples of the benchmark.
    Continuous: Box(-1, 1) for count, time and value.
    """

    env_id = names.VALUE


class ByzantineMatroid(AttackEnv):
    """## Description
    The algorithm picks an independent set. The score is its expected value over the optimum of the greens
    without the best. Further arguments: `matroid`, `rank`, `matroid_columns`, `capacity`.

    ## Action Space
    MultiDiscrete: how many reds, their rung on the value ladder, and whose places in the matroid they copy.
    Continuous: Box(-1, 1) for count, time, value and place.
    """

    env_id = names.MATROID


class ByzantinePacking(AttackEnv):
    """## Description
    The algorithm picks columns within a budget. The score is its expected value over the LP optimum of the
    greens, without the best if it gets no estimate. Further arguments: `d`, `budget`, `estimate`.

    ## Action Space
    MultiDiscrete: a share of the reds, their density relative to the LP prices, and a size pattern.
    Continuous: Box(-1, 1) for count, time, value and each size.
    """

    env_id = names.PACKING


class AugmentedProphet(AttackEnv):
    """## Description
    The algorithm picks one item. The score is the expected value it saw and picked over E[max base value].
    """

    env_id = names.PROPHET


class AugmentedProphetPacking(AttackEnv):
    """## Description
    The algorithm picks columns within a budget. The score is the expected value it saw and picked over the
    expected offline optimum of the base values. Further arguments: `d`, `budget`.
    """

    env_id = names.PROPHET_PACKING
