"""An attack that is ready to be scored."""

from dataclasses import dataclass
from typing import Protocol

from byzenv.base.arrays import Ints
from byzenv.games.episodes import Outcome
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario


class Reactive(Protocol):
    """An attack that does not do the same in every episode, and so is played a step at a time."""

    @property
    def thread_safe(self) -> bool: ...

    def episode_cost(self) -> int:
        """Return the nominal nanoseconds that its own decisions add to an episode."""

    def for_tuning(self) -> "Reactive": ...

    def episodes_at_once(self) -> int: ...

    def outcome(self, seeds: Ints, averaged: bool = True) -> Outcome: ...

    def highest_score(self) -> float: ...

    def usual_schedule(self) -> Schedules:
        """Return what it does in a typical episode, as a fixed attack."""


@dataclass(frozen=True)
class Attack:
    """A fixed `schedule`, or else a `policy` that reacts to what it sees, with the scenario that it attacks.

    If the attack has designed the instance, `scenario` is the ordinary scenario on that instance. The schedule is
    kept as the engine plays it under the limits.
    """

    name: str
    kind: str
    scenario: Scenario
    schedule: Schedules | None = None
    policy: Reactive | None = None
    exact_score: float | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.schedule is not None:
            object.__setattr__(self, "schedule", self.schedule.within_limits(self.scenario.instance))

    @classmethod
    def none(cls, scenario: Scenario) -> "Attack":
        return cls("none", "scripted", scenario, scenario.unattacked())

    def usual_schedule(self) -> Schedules:
        if self.policy:
            return self.policy.usual_schedule().within_limits(self.scenario.instance)
        assert self.schedule is not None
        return self.schedule
