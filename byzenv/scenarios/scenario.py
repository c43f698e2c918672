"""An environment id and its arguments, resolved into an instance, an opponent and the adversary's moves."""

import functools
import os
from dataclasses import dataclass, replace

import numpy as np

from byzenv.algorithms.catalog import Entry, find_algorithm
from byzenv.algorithms.guarantees import Guarantee
from byzenv.base.errors import one_of, whole_number
from byzenv.base.limits import MOST_ORDERS
from byzenv.base.mappings import Arguments
from byzenv.games.capabilities import Capability
from byzenv.games.catalog import full_id, game_of, short_id, version_defaults
from byzenv.games.game import Game
from byzenv.games.instance import Instance
from byzenv.games.match import Match
from byzenv.games.schedules import Schedules
from byzenv.scenarios.carryover import Doubt, carryover
from byzenv.scenarios.moves.base import AnyMoves
from byzenv.scenarios.moves.catalog import moves_for
from byzenv.scenarios.slots import Timing

_PLAY: Arguments = {"algorithm": None, "options": None, "actions": "categorical", "slots": None}
_PLAY_WITH_REDS = _PLAY | {"adversary": "oblivious", "per_slot": 2, "orders": 8}


@dataclass(frozen=True)
class Scenario:
    env_id: str
    # As the user gave them.
    arguments: Arguments
    algorithm: str
    entry: Entry
    match: Match
    moves: AnyMoves
    adaptive: bool
    orders: int
    # Whether tuning draws rare values more often than they come.
    tilted: bool = True

    @functools.cached_property
    def for_tuning(self) -> "Scenario":
        instance = self.instance.for_tuning() if self.tilted else self.instance
        if instance is self.instance:
            return self
        return replace(self, match=Match(self.game, [instance], [self.match.rule]), tilted=False)

    @functools.cached_property
    def doubt(self) -> Doubt | None:
        return carryover(self.match, int(np.clip(5e7 / self.episode_cost, 1, 24)))

    def checked(self) -> "Scenario":
        """State that carries over may soon stop changing, so it is looked for before anything else is played."""
        _ = self.doubt
        return self

    @property
    def game(self) -> Game:
        return self.match.game

    @property
    def instance(self) -> Instance:
        return self.match.instance

    @property
    def oblivious(self) -> bool:
        return self.game.has(Capability.REDS) and not self.adaptive

    @property
    def adversary(self) -> str:
        return "oblivious" if self.oblivious else "adaptive" if self.adaptive else "augmenting"

    @property
    def instance_file(self) -> str | None:
        given = self.arguments.get("instance")
        return os.fspath(given) if isinstance(given, str | os.PathLike) and given not in self.game.families else None

    @property
    def instance_name(self) -> str:
        given = self.argument("instance")
        return os.path.basename(given) if isinstance(given, str | os.PathLike) else f"<{type(given).__name__}>"

    @property
    def episode_cost(self) -> int:
        """Roughly, in nanoseconds."""
        setting, setting_up = self.instance.setting, 40_000 if self.match.rule.interpreted else 500
        return setting_up + setting.n * (self.entry.cost + setting.d)

    def argument(self, name: str) -> object:
        """As given, or else its default."""
        return (valid_arguments(self.env_id) | self.arguments).get(name)

    def guarantee(self) -> Guarantee | None:
        return self.entry.guarantee(self.instance, self.match.rule) if self.entry.guarantee else None

    def unattacked(self) -> Schedules:
        return self.game.schedules.unattacked(self.instance)

    def describe(self, schedule: Schedules) -> str:
        return schedule.describe(self.instance, self.match.rule.checkpoints())

    def varied(self, **changes: object) -> "Scenario":
        return replace(make_scenario(self.env_id, **self.arguments | changes), tilted=self.tilted)


def valid_arguments(env_id: str) -> Arguments:
    """With their defaults."""
    game = game_of(env_id)
    return (_PLAY_WITH_REDS if game.has(Capability.REDS) else _PLAY) | game.arguments | version_defaults(env_id)


def make_scenario(env: str, /, **arguments: object) -> Scenario:
    env_id = full_id(env)
    game, valid = game_of(env_id), valid_arguments(env_id)
    for name in arguments:
        one_of(f"argument of {short_id(env_id)}", name, valid)
    chosen = _PLAY_WITH_REDS | valid | arguments
    adaptive = one_of("adversary", chosen["adversary"], ("oblivious", "adaptive")) == "adaptive"
    moves = moves_for(game, chosen["actions"])
    orders = whole_number("orders", chosen["orders"], 1, MOST_ORDERS)
    algorithm = game.opponent if chosen["algorithm"] is None else chosen["algorithm"]
    name, entry, build = find_algorithm(env_id, algorithm, chosen["options"] or {})
    instance = game.instance({key: chosen[key] for key in game.arguments}, entry.needs_estimate)
    match = Match(game, [instance], [build(instance.setting)])
    timing = Timing(match.rule.checkpoints(), chosen["slots"], chosen["per_slot"])
    return Scenario(env_id, arguments, name, entry, match, moves(instance, timing), adaptive, orders)
