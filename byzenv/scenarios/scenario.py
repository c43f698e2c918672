"""An environment id and its arguments, resolved into an instance, an opponent and the adversary's moves."""

import functools
import os
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from byzenv.algorithms.catalog import Entry, find_algorithm
from byzenv.algorithms.guarantees import Guarantee
from byzenv.base.errors import one_of, whole_number
from byzenv.base.limits import MOST_ORDERS
from byzenv.base.mappings import Arguments
from byzenv.games.capabilities import Capability
from byzenv.games.catalog import full_id, game_of, short_id, version_defaults
from byzenv.games.designs import DESIGNED, Design, Designer
from byzenv.games.game import Game
from byzenv.games.instance import Instance
from byzenv.games.match import Match
from byzenv.games.rule import Rule, Setting
from byzenv.games.schedules import Schedules
from byzenv.scenarios.carryover import Doubt, carryover
from byzenv.scenarios.moves.base import AnyMoves
from byzenv.scenarios.moves.catalog import moves_for
from byzenv.scenarios.moves.designed import DesignedMoves
from byzenv.scenarios.slots import Timing

_PLAY: Arguments = {"algorithm": None, "options": None, "actions": "categorical", "slots": None}
_PLAY_WITH_REDS = _PLAY | {"adversary": "oblivious", "per_slot": 2, "orders": 8}


@dataclass(frozen=True)
class Scenario:
    """While it has a `designer`, the instance is still to be chosen, and `match` is a stand-in of the same size."""

    env_id: str
    # As the user gave them.
    arguments: Arguments
    algorithm: str
    entry: Entry
    build: Callable[[Setting], Rule]
    match: Match
    timing: Timing
    adaptive: bool
    orders: int
    # Whether tuning draws rare values more often than they come.
    tilted: bool = True
    designer: Designer | None = None
    # The scenario that this one came from by a change of instance.
    origin: "Scenario | None" = None

    @functools.cached_property
    def moves(self) -> AnyMoves:
        moves = moves_for(self.game, self.argument("actions"))(self.instance, self.timing)
        return DesignedMoves(moves, self.designer) if self.designer else moves

    def on(self, instance: Instance) -> "Scenario":
        """With another instance of the same size, and the same steps."""
        match = Match(self.game, [instance], [self.build(instance.setting)])
        return replace(self, match=match, designer=None, origin=self.origin or self)

    @functools.cached_property
    def for_tuning(self) -> "Scenario":
        instance = self.instance.for_tuning() if self.tilted else self.instance
        if instance is self.instance:
            return self
        return replace(self, match=Match(self.game, [instance], [self.match.rule]), tilted=False)

    @functools.cached_property
    def doubt(self) -> Doubt | None:
        if self.origin:
            return self.origin.doubt
        # The stand-in for a design has too few greens to show much.
        match = self.on(self.designer.pose(self.designer.ordinary(), draft=True)).match if self.designer else self.match
        return carryover(match, int(np.clip(5e7 / self.episode_cost, 1, 24)))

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
        named = (*self.game.families, DESIGNED)
        return os.fspath(given) if isinstance(given, str | os.PathLike) and given not in named else None

    @property
    def instance_name(self) -> str:
        given = self.argument("instance")
        return os.path.basename(given) if isinstance(given, str | os.PathLike) else f"<{type(given).__name__}>"

    @property
    def episode_cost(self) -> int:
        """Roughly, in nanoseconds."""
        setting, setting_up = self.instance.setting, 40_000 if self.match.rule.interpreted else 500
        return setting_up + setting.n * (self.entry.cost + setting.d)

    @property
    def fewest_episodes(self) -> int:
        designed = self.instance.designed
        return designed.designer.fewest_episodes(designed.design) if designed else 1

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
        varied = replace(make_scenario(self.env_id, **self.arguments | changes), tilted=self.tilted)
        return varied.on(self.instance) if varied.designer and not self.designer else varied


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
    moves_for(game, chosen["actions"])
    orders = whole_number("orders", chosen["orders"], 1, MOST_ORDERS)
    algorithm = game.opponent if chosen["algorithm"] is None else chosen["algorithm"]
    name, entry, build = find_algorithm(env_id, algorithm, chosen["options"] or {})
    own, designer = {key: chosen[key] for key in game.arguments}, None
    if isinstance(own["instance"], str) and own["instance"] == DESIGNED:
        designer = game.designer(own, arguments, entry.needs_estimate)
        instance = designer.pose(designer.legal(Design(())), draft=True)
    else:
        instance = game.instance(own, entry.needs_estimate)
    match = Match(game, [instance], [build(instance.setting)])
    timing = Timing(match.rule.checkpoints(), chosen["slots"], chosen["per_slot"])
    scenario = Scenario(env_id, arguments, name, entry, build, match, timing, adaptive, orders, designer=designer)
    # Making the moves checks their arguments. Every design must then get the same steps.
    slots = scenario.moves.layout()["slots"]
    return replace(scenario, timing=timing._replace(slots=slots)) if designer else scenario
