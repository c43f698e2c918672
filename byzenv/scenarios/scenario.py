"""An environment id and its arguments, resolved into an instance, an opponent and the adversary's moves."""

import functools
import os
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from types import ModuleType

import numpy as np

from byzenv.algorithms.catalog import Entry
from byzenv.algorithms.choosing import find_algorithm
from byzenv.algorithms.guarantees import Guarantee
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.errors import InputError, UnknownArgumentError, one_of, whole_number
from byzenv.base.limits import MOST_BATCH_NUMBERS, MOST_ORDERS, within_memory
from byzenv.base.mappings import Arguments
from byzenv.base.marking import is_marked
from byzenv.base.plugins import plugin_modules
from byzenv.base.workers import pool_for
from byzenv.games.capabilities import Capability
from byzenv.games.catalog import full_id, game_of, short_id, version_defaults
from byzenv.games.designs import DESIGNED, Design, Designer
from byzenv.games.engine import TAKEN
from byzenv.games.game import Game
from byzenv.games.instance import Instance
from byzenv.games.match import Match
from byzenv.games.rule import Rule, Setting
from byzenv.games.schedules import Schedules
from byzenv.scenarios.agreement import check_agreement
from byzenv.scenarios.carryover import Doubt, carryover
from byzenv.scenarios.moves.base import AnyMoves
from byzenv.scenarios.moves.catalog import MOVES, make_moves
from byzenv.scenarios.moves.designed import DesignedMoves
from byzenv.scenarios.slots import Timing

REWARDS = ("score", "scaled")
_PLAY: Arguments = {"algorithm": None, "options": None, "actions": "categorical", "slots": None, "reward": "score"}
_PLAY_WITH_REDS = _PLAY | {"adversary": "oblivious", "per_slot": 2, "orders": 8}


@dataclass(frozen=True)
class Scenario:
    """While it has a `designer`, the instance is still to be chosen, and `match` is a stand-in of the same size."""

    env_id: str
    # Users' files. They come first, so that a pickle loads them before it looks for their classes.
    plugins: tuple[ModuleType, ...]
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
        moves = make_moves(self.argument("actions"), self.instance, self.timing)
        return DesignedMoves(moves, self.designer) if self.designer else moves

    def on(self, instance: Instance) -> "Scenario":
        """With another instance of the same size, and the same steps."""
        match = Match(self.game, [instance], [self.build(instance.setting)], self.match.item_cost)
        return replace(self, match=match, designer=None, origin=self.origin or self)

    def against(self, algorithm: object) -> "Scenario":
        """With another opponent, on the same instance and benchmark."""
        name, entry, build, _ = find_algorithm(self.env_id, algorithm, {})
        rule, arguments = build(self.instance.setting), self.arguments | {"algorithm": algorithm, "options": None}
        match = Match(self.game, [self.instance], [rule], entry.item_cost(self.instance.setting, rule))
        timing = self.timing if self.designer else self.timing._replace(checkpoints=rule.checkpoints())
        return replace(self, arguments=arguments, algorithm=name, entry=entry, build=build, match=match, timing=timing)

    @functools.cached_property
    def for_tuning(self) -> "Scenario":
        instance = self.instance.for_tuning() if self.tilted else self.instance
        if instance is self.instance:
            return self
        return replace(self, match=Match(self.game, [instance], [self.match.rule], self.match.item_cost), tilted=False)

    @functools.cached_property
    def doubt(self) -> Doubt | None:
        if self.origin:
            return self.origin.doubt
        episodes = int(np.clip(5e7 / self.episode_cost, 1, 24))
        return next(filter(None, (carryover(match, episodes) for match in self.ordinary_match.apart())), None)

    def checked(self) -> "Scenario":
        """State that carries over may soon stop changing, so it is looked for before anything else is played."""
        _ = self.doubt
        return self

    def on_all_cores(self) -> AbstractContextManager[None]:
        """Lets work go to other processes. Episodes that may depend on each other stay in order on one core."""
        if self.doubt:
            return limited_to(1)
        matroid = getattr(self.instance.setting.matroid, "independent", None)
        own = [
            one
            for one in (matroid, *(getattr(rule, "given", None) for rule in self.match.rule.members()))
            if one is not None
        ]
        return pool_for(own, functools.partial(_some_picks, self.ordinary_match.apart() if own else []))

    @functools.cached_property
    def ordinary_match(self) -> Match:
        """The stand-in for a design has too few greens to show much."""
        return self.on(self.designer.pose(self.designer.ordinary(), draft=True)).match if self.designer else self.match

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
        return self.match.episode_cost

    @property
    def most_schedules(self) -> int:
        """How many attacks of its moves a search may hold at once."""
        return max(4, MOST_BATCH_NUMBERS // (self.moves.steps * (32 + self.instance.setting.d)))

    def jobs_at_once(self) -> int:
        """More than there are cores, since jobs wait for workers; but only as many as fit in memory."""
        setting, cores = self.instance.setting, available_cores()
        return max(1, min(2 * cores if cores > 1 else 1, MOST_BATCH_NUMBERS // (setting.n * (4 + setting.d))))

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
        """An instance that stays the same is not read or solved again."""
        same = not self.instance.designed and not (changes.keys() - {"estimate"}) & self.game.arguments.keys()
        varied = replace(
            _resolved(self.env_id, self.arguments | changes, self.instance if same else None), tilted=self.tilted
        )
        return varied.on(self.instance) if varied.designer and not self.designer else varied


def _some_picks(matches: list[Match]) -> list[bytes]:
    """By which another process shows that users' code does there what it does here."""
    return [
        np.flatnonzero(match.replay(match.game.schedules.unattacked(match.instance), seed)[:, TAKEN]).tobytes()
        for match in matches
        for seed in range(int(np.clip(2e7 / match.episode_cost, 1, 8)))
    ]


def valid_arguments(env_id: str) -> Arguments:
    """With their defaults."""
    game = game_of(env_id)
    return (_PLAY_WITH_REDS if game.has(Capability.REDS) else _PLAY) | game.arguments | version_defaults(env_id)


def make_scenario(env: str, /, **arguments: object) -> Scenario:
    with within_memory():
        return _resolved(full_id(env), arguments, None)


def _resolved(env_id: str, arguments: Arguments, known: Instance | None) -> Scenario:
    game, valid = game_of(env_id), valid_arguments(env_id)
    for name in arguments:
        if name not in valid:
            raise UnknownArgumentError(
                f"unknown argument of {short_id(env_id)}: got an unexpected keyword argument {name!r}; "
                f"valid: {', '.join(valid)}"
            )
    chosen = _PLAY_WITH_REDS | valid | arguments
    adaptive = one_of("adversary", chosen["adversary"], ("oblivious", "adaptive")) == "adaptive"
    one_of("actions", chosen["actions"], MOVES)
    one_of("reward", chosen["reward"], REWARDS)
    orders = whole_number("orders", chosen["orders"], 1, MOST_ORDERS)
    algorithm = game.opponent if chosen["algorithm"] is None else chosen["algorithm"]
    name, entry, build, references = find_algorithm(env_id, algorithm, chosen["options"] or {})
    own, designer = {key: chosen[key] for key in game.arguments}, None
    if isinstance(own["instance"], str) and own["instance"] == DESIGNED:
        if chosen["actions"] == "flat":
            raise InputError("a design takes several choices a step, so it has no flat actions; name an instance")
        designer = game.designer(own, arguments, entry.needs_estimate)
        instance = designer.pose(designer.legal(Design(())), draft=True)
    elif known:
        instance = game.posed_again(known, own, entry.needs_estimate)
    else:
        instance = game.instance(own, entry.needs_estimate)
    rule = build(instance.setting)
    match = Match(game, [instance], [rule], entry.item_cost(instance.setting, rule))
    timing = Timing(match.rule.checkpoints(), chosen["slots"], chosen["per_slot"], adaptive)
    plugins = plugin_modules(*references, chosen.get("matroid"))
    scenario = Scenario(
        env_id, plugins, arguments, name, entry, build, match, timing, adaptive, orders, designer=designer
    )
    if any(is_marked(getattr(member, "given", None)) for member in rule.members()):
        for one in scenario.ordinary_match.apart():
            check_agreement(one)
    # Making the moves checks their arguments. Every design must then get the same steps.
    slots = scenario.moves.layout()["slots"]
    return replace(scenario, timing=timing._replace(slots=slots)) if designer else scenario
