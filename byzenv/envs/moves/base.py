"""What every action space offers."""

from abc import ABC, abstractmethod
from typing import Any, Generic

import numpy as np
from gymnasium import spaces

from byzenv.arrays import Floats
from byzenv.errors import InputError
from byzenv.games.game import Scripts


class Moves(ABC, Generic[Scripts]):
    """Turns actions into a concrete attack, a step at a time. Internally, actions are (environments, width)."""

    steps: int
    # The number of options in each part of a categorical action, where option 0 of part 0 does nothing.
    choices: tuple[int, ...] = ()
    # The length of a continuous action.
    dials: int = 0

    @abstractmethod
    def blank(self, count: int) -> Scripts: ...

    @abstractmethod
    def apply(self, scripts: Scripts, step: int, actions: Any) -> None: ...

    def prior(self) -> list[Floats]:
        """Chances for each part of a categorical action, from which learners and searches start.

        They favour no attack: they only skip often enough that the last steps still get their turn.
        """
        chances = [np.full(count, 1 / count) for count in self.choices]
        chances[0] = self.opening_chances()
        return chances

    def opening_chances(self) -> Floats:
        return np.append(0.5, np.full(self.choices[0] - 1, 0.5 / (self.choices[0] - 1)))

    def space(self) -> spaces.Space[Any]:
        if self.dials:
            return spaces.Box(-1, 1, (self.dials,), np.float32)
        return spaces.Discrete(self.choices[0]) if len(self.choices) == 1 else spaces.MultiDiscrete(list(self.choices))

    def decode(self, actions: Any) -> Scripts:
        """From whole episodes of actions, (attacks, steps, width)."""
        scripts = self.blank(len(actions))
        for step in range(self.steps):
            self.apply(scripts, step, np.ascontiguousarray(actions[:, step]))
        return scripts

    def checked(self, given: Any, count: int) -> Any:
        try:
            actions = np.asarray(given)
        except ValueError:
            actions = np.array(None)
        width = self.dials or len(self.choices)
        if actions.dtype.kind not in "fiu" or actions.size != count * width:
            raise InputError(f"expected {count} action(s) from {self.space()}, not {given!r}")
        actions = actions.reshape(count, width)
        if actions.dtype.kind == "f" and not np.isfinite(actions).all():
            raise InputError("an action is NaN or infinite")
        if self.dials:
            # Gaussian policies overshoot the box, and trainers expect that to be harmless.
            return np.clip(actions, -1, 1, dtype=np.float64)
        whole = np.ascontiguousarray(actions, np.int64)
        if actions.dtype.kind != "f" and whole.view(np.uint64).max() < min(self.choices):
            return whole
        wrong = (whole < 0) | (whole >= self.choices) | (whole != actions)
        if wrong.any():
            raise InputError(f"the action {actions[wrong.any(axis=1)][0].tolist()} is not in {self.space()}")
        return whole


def dial_to_multiple(dial: Floats) -> Floats:
    """From 0, through 1/16 to 4 in the middle half of the dial, up to 2^80."""
    return np.where(dial <= -1, 0.0, 2 ** np.interp(dial, [-1, -0.8, -0.5, 0.5, 0.8, 1], [-80, -10, -4, 2, 8, 80]))
