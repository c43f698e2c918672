"""Resolve an environment id and its arguments into an instance, an opponent and the adversary's moves."""

import functools
import os
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, fields, replace
from types import ModuleType
from typing import NamedTuple, Self

import numpy as np

from byzenv.algorithms.catalog import Entry
from byzenv.algorithms.choosing import find_algorithm
from byzenv.algorithms.guarantees import Guarantee
from byzenv.algorithms.population.rule import FamilyRule
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.decorator import wants_compiling
from byzenv.base.errors import InputError, UnknownArgumentError, one_of, whole_number
from byzenv.base.limits import MOST_BATCH_NUMBERS, MOST_ORDERS, within_memory
from byzenv.base.mappings import Arguments
from byzenv.base.user_code import CodeRef
from byzenv.base.workers import pool_for
from byzenv.games.adversary_limits import RAISE_LIMITS, RED_LIMITS, Limits
from byzenv.games.capabilities import Capability
from byzenv.games.catalog import full_id, game_of, short_id, version_defaults
from byzenv.games.designs import DESIGNED, Designed, Designer
from byzenv.games.engine import TAKEN
from byzenv.games.game import Game
from byzenv.games.instance import Instance
from byzenv.games.match import Match
from byzenv.games.rule import Rule, Setting
from byzenv.games.schedules import Schedules
from byzenv.games.tiers import Design
from byzenv.scenarios.agreement import check_agreement
from byzenv.scenarios.carryover import Doubt, carryover
from byzenv.scenarios.moves.base import AnyMoves
from byzenv.scenarios.moves.catalog import MOVES, make_moves
from byzenv.scenarios.moves.designed import DesignedMoves
from byzenv.scenarios.slots import Timing

# The two checks of a user's algorithm take about so many nominal nanoseconds, and at most so many episodes.
CARRYOVER_COST, CARRYOVER_EPISODES = 5e7, 24
WORKER_CHECK_COST, WORKER_CHECK_EPISODES = 2e7, 8
REWARDS = ("score", "scaled")
_PLAY: Arguments = {"algorithm": None, "options": None, "actions": "categorical", "slots": None, "reward": "score"}
_PLAY |= {"adversary": "augmenting", "rehearsals": None, "previews": None}
_PLAY_WITH_REDS = _PLAY | {"adversary": "oblivious", "per_slot": 2, "orders": 8}
REHEARSING = "rehearsing"
# By default the rehearsals hold about so many items in all, but there are never fewer or more of them than these.
REHEARSED_ITEMS, USUAL_REHEARSALS, MOST_REHEARSALS = 1600, (8, 48), 4096


class Rehearsing(NamedTuple):
    """These are the arguments of a rehearsing adversary. Without a number of rehearsals, n decides it."""

    rehearsals: int | None = None
    previews: bool = False


@dataclass(frozen=True)
class Scenario:
    """A scenario is a game with all its arguments settled: one instance, one opponent, and the adversary's moves."""

    env_id: str
    # The modules of users' files. They come first, so that a pickle loads them before it looks for their classes.
    user_files: tuple[ModuleType, ...]
    # The environment's arguments, as the user gave them.
    arguments: Arguments
    algorithm: str
    entry: Entry
    build: Callable[[Setting], Rule]
    match: Match
    timing: Timing
    adaptive: bool
    orders: int
    rehearsing: Rehearsing | None
    # Whether scores and tuning take out all the noise that they can. The first ensemble leaves it in, as it always did.
    denoised: bool = True
    # If the adversary has designed the instance, this is the scenario in which it did so.
    origin: "ScenarioToDesign | None" = None

    @functools.cached_property
    def moves(self) -> AnyMoves:
        return make_moves(self.argument("actions"), self.instance, self.timing)

    @property
    def designed(self) -> Designed | None:
        """Return the design of the instance with its designer, or None if the instance was given."""
        return Designed(self.origin.designer, self.instance.design) if self.origin and self.instance.design else None

    def against(self, algorithm: object) -> Self:
        """Return the scenario with another opponent, on the same instance and benchmark."""
        name, entry, build, _ = find_algorithm(self.env_id, algorithm, {})
        rule, arguments = build(self.instance.setting), self.arguments | {"algorithm": algorithm, "options": None}
        match = Match(self.game, self.instance, rule, entry.item_cost(self.instance.setting, rule))
        timing = self._timing_for(rule)
        return replace(self, arguments=arguments, algorithm=name, entry=entry, build=build, match=match, timing=timing)

    def _timing_for(self, rule: Rule) -> Timing:
        return self.timing._replace(checkpoints=rule.checkpoints())

    @functools.cached_property
    def scoring_match(self) -> Match:
        """Return the match on which fixed attacks are scored. It averages over all the coins that it can."""
        return self.match.over_all_coins() if self.denoised else self.match

    @functools.cached_property
    def for_tuning(self) -> "Scenario":
        """Return the scenario on which attacks are compared. It draws rare values more often, and weights them down."""
        instance = self.instance.for_tuning() if self.denoised else self.instance
        if instance is self.instance:
            return self
        return replace(self, match=Match(self.game, instance, self.match.rule, self.match.item_cost))

    @property
    def doubt(self) -> Doubt | None:
        """Return the reason, if any, to think that the algorithm's episodes depend on more than their seeds."""
        if self.origin:
            return self.origin.doubt
        # In Python 3.11 a cached_property locks all scenarios, so one slow algorithm would hold up every other thread.
        if "_doubt" not in vars(self):
            episodes = int(np.clip(CARRYOVER_COST / self.episode_cost, 1, CARRYOVER_EPISODES))
            doubts = (carryover(match, episodes) for match in self.ordinary_match.apart())
            vars(self)["_doubt"] = next(filter(None, doubts), None)
        return vars(self)["_doubt"]

    @property
    def repeats(self) -> bool:
        """Return whether chance has no part in an episode, so that a fixed attack always gets the same score."""
        return self.instance.recorded and not self.match.rule.draws_coins() and not self.doubt

    @property
    def within_model(self) -> bool:
        return not (self.adaptive or self.instance.recorded)

    def checked(self) -> Self:
        """Look for state that outlives an episode, and return the scenario. Such state may soon stop changing."""
        _ = self.doubt
        return self

    def on_all_cores(self) -> AbstractContextManager[None]:
        """Let work go to other processes. Episodes that may depend on each other stay in order on one core."""
        if self.doubt:
            return limited_to(1)
        matroid = getattr(self.instance.setting.matroid, "independent", None)
        own = [
            one
            for one in (matroid, *(getattr(rule, "given", None) for rule in self.match.rule.members()))
            if one is not None
        ]
        return pool_for(own, functools.partial(_some_picks, self.ordinary_match.apart() if own else []))

    @property
    def ordinary_match(self) -> Match:
        """Return the match on which a user's algorithm is checked."""
        return self.match

    @property
    def game(self) -> Game:
        return self.match.game

    @property
    def instance(self) -> Instance:
        return self.match.instance

    @property
    def is_population(self) -> bool:
        return self.entry.build is FamilyRule

    @property
    def oblivious(self) -> bool:
        return self.game.has(Capability.REDS) and not self.adaptive

    @property
    def adversary(self) -> str:
        if self.rehearsing:
            return REHEARSING
        return "oblivious" if self.oblivious else "adaptive" if self.adaptive else "augmenting"

    def rehearsal_count(self) -> int:
        usual = int(np.clip(REHEARSED_ITEMS // self.instance.setting.n, *USUAL_REHEARSALS))
        return (self.rehearsing and self.rehearsing.rehearsals) or usual

    def with_rehearsing(self, rehearsing: Rehearsing | None) -> Self:
        """Return the scenario for an adversary that rehearses in this way, or else for the one that it had before."""
        if not (rehearsing or self.rehearsing):
            return self
        arguments = {
            key: value for key, value in self.arguments.items() if key not in ("adversary", *Rehearsing._fields)
        }
        arguments |= {"adversary": REHEARSING, **rehearsing._asdict()} if rehearsing else {}
        return replace(self, arguments=arguments, rehearsing=rehearsing, adaptive=False)

    @property
    def instance_file(self) -> str | None:
        """Return the path of the instance's file, or None if the instance does not come from a file."""
        given = self.arguments.get("instance")
        named = (*self.game.families, DESIGNED)
        return os.fspath(given) if isinstance(given, str | os.PathLike) and given not in named else None

    @property
    def instance_name(self) -> str:
        given = self.argument("instance")
        return os.path.basename(given) if isinstance(given, str | os.PathLike) else f"<{type(given).__name__}>"

    @property
    def episode_cost(self) -> int:
        """Return the nominal nanoseconds that one episode takes."""
        return self.match.episode_cost

    @property
    def most_schedules(self) -> int:
        """Return how many attacks a search among the moves may hold in memory at once."""
        return max(4, MOST_BATCH_NUMBERS // (self.moves.steps * (32 + self.instance.setting.d)))

    def jobs_at_once(self) -> int:
        """Return how many jobs may run side by side: twice the cores, since jobs wait for workers, if memory allows."""
        setting, cores = self.instance.setting, available_cores()
        return max(1, min(2 * cores if cores > 1 else 1, MOST_BATCH_NUMBERS // (setting.n * (4 + setting.d))))

    @property
    def fewest_episodes(self) -> int:
        """Return how many episodes a score needs, so that it does not miss a design's rare values."""
        designed = self.designed
        return designed.designer.fewest_episodes(designed.design) if designed else 1

    def argument(self, name: str) -> object:
        """Return an argument of the environment as it was given, or else its default."""
        return (valid_arguments(self.env_id) | self.arguments).get(name)

    def guarantee(self) -> Guarantee | None:
        """Return what the algorithm's theorem promises on this instance, or None if it promises nothing."""
        return self.entry.guarantee(self.instance, self.match.rule) if self.entry.guarantee else None

    def unattacked(self) -> Schedules:
        return self.game.schedules.unattacked(self.instance)

    def describe(self, schedule: Schedules) -> str:
        return schedule.describe(self.instance, self.match.rule.checkpoints())

    def varied(self, **changes: object) -> "Scenario":
        """Return the scenario with some arguments changed. An instance that stays is not read or solved again."""
        same = not self.instance.design and not (changes.keys() - {"estimate"}) & self.game.arguments.keys()
        varied = _resolve(self.env_id, self.arguments | changes, self.instance if same else None)
        varied = replace(varied, denoised=self.denoised)
        return varied.on(self.instance) if self.origin and isinstance(varied, ScenarioToDesign) else varied


@dataclass(frozen=True, kw_only=True)
class ScenarioToDesign(Scenario):
    """In this scenario the adversary has still to choose the instance. Its `match` is a stand-in of the same size.

    No attack is scored on it: an attack first gets an ordinary scenario from `on_design`.
    """

    designer: Designer

    @functools.cached_property
    def moves(self) -> DesignedMoves:
        return DesignedMoves(make_moves(self.argument("actions"), self.instance, self.timing), self.designer)

    @property
    def designed(self) -> Designed | None:
        return self.instance.design and Designed(self.designer, self.instance.design)

    def on_design(self, design: Design, draft: bool = False) -> Scenario:
        """Return the ordinary scenario on the instance of a legal design. See `Designer.pose` for drafts."""
        return self.on(self.designer.pose(design, draft))

    def on(self, instance: Instance) -> Scenario:
        """Return the ordinary scenario on an instance of the same size. It keeps the adversary's steps."""
        match = Match(self.game, instance, self.build(instance.setting), self.match.item_cost)
        shared = {field.name: getattr(self, field.name) for field in fields(Scenario)}
        return Scenario(**shared | {"match": match, "origin": self})

    @functools.cached_property
    def ordinary_match(self) -> Match:
        """Return a match on a fuller design, since the stand-in has too few greens to check a user's algorithm on."""
        return self.on_design(self.designer.ordinary(), draft=True).match

    def _timing_for(self, rule: Rule) -> Timing:
        return self.timing


def _some_picks(matches: list[Match]) -> list[bytes]:
    """Return the picks of a few episodes, by which a worker shows that users' code does there what it does here."""
    return [
        np.flatnonzero(match.replay(match.game.schedules.unattacked(match.instance), seed)[:, TAKEN]).tobytes()
        for match in matches
        for seed in range(int(np.clip(WORKER_CHECK_COST / match.episode_cost, 1, WORKER_CHECK_EPISODES)))
    ]


def valid_arguments(env_id: str) -> Arguments:
    """Return the arguments of an environment, with their defaults."""
    game = game_of(env_id)
    play = _PLAY_WITH_REDS | RED_LIMITS if game.has(Capability.REDS) else _PLAY | RAISE_LIMITS
    return play | game.arguments | version_defaults(env_id)


def make_scenario(env: str, /, **arguments: object) -> Scenario:
    """Check an environment's id and arguments, and return their scenario."""
    with within_memory():
        return _resolve(full_id(env), arguments, None)


def _resolve(env_id: str, arguments: Arguments, known: Instance | None) -> Scenario:
    """Build the scenario. If an instance is `known`, reuse its items instead of reading or drawing them again."""
    game, valid = game_of(env_id), valid_arguments(env_id)
    for name in arguments:
        if name not in valid:
            raise UnknownArgumentError(
                f"unknown argument of {short_id(env_id)}: got an unexpected keyword argument {name!r}; "
                f"valid: {', '.join(valid)}"
            )
    chosen = _PLAY_WITH_REDS | valid | arguments
    adversaries = ("oblivious", "adaptive") if game.has(Capability.REDS) else ("augmenting",)
    adaptive = one_of("adversary", chosen["adversary"], (*adversaries, REHEARSING)) == "adaptive"
    one_of("actions", chosen["actions"], MOVES)
    one_of("reward", chosen["reward"], REWARDS)
    orders = whole_number("orders", chosen["orders"], 1, MOST_ORDERS)
    algorithm = game.opponent if chosen["algorithm"] is None else chosen["algorithm"]
    name, entry, build, references = find_algorithm(env_id, algorithm, chosen["options"] or {})
    own, limits, designer = {key: chosen[key] for key in game.arguments}, Limits.of(chosen), None
    if isinstance(own["instance"], str) and own["instance"] == DESIGNED:
        if chosen["actions"] == "flat":
            raise InputError("a design takes several choices a step, so it has no flat actions; name an instance")
        designer = game.designer(own, arguments, entry.needs_estimate)
        designer.limits = limits
        instance = designer.pose(designer.legal(Design(())), draft=True)
    elif known:
        instance = game.posed_again(known, own, entry.needs_estimate).within(limits)
    else:
        instance = game.instance(own, entry.needs_estimate).within(limits)
    rule = build(instance.setting)
    match = Match(game, instance, rule, entry.item_cost(instance.setting, rule))
    timing = Timing(match.rule.checkpoints(), chosen["slots"], chosen["per_slot"], adaptive)
    code = filter(None, map(CodeRef.parse, (*references, chosen.get("matroid"))))
    user_files = tuple(reference.module() for reference in code if reference.file)
    parts = (env_id, user_files, arguments, name, entry, build, match, timing, adaptive, orders, _rehearsing(chosen))
    scenario = ScenarioToDesign(*parts, designer=designer) if designer else Scenario(*parts)
    if any(wants_compiling(getattr(member, "given", None)) for member in rule.members()):
        for one in scenario.ordinary_match.apart():
            check_agreement(one)
    # Making the moves checks their arguments. Every design must then get the same steps.
    slots = scenario.moves.layout()["slots"]
    return replace(scenario, timing=timing._replace(slots=slots)) if designer else scenario


def _rehearsing(chosen: Arguments) -> Rehearsing | None:
    rehearsals, previews = chosen["rehearsals"], chosen["previews"]
    if chosen["adversary"] != REHEARSING:
        if rehearsals is not None or previews:
            raise InputError(f"{'previews' if previews else 'rehearsals'} needs adversary={REHEARSING}")
        return None
    if chosen["actions"] == "continuous":
        raise InputError("a rehearsing adversary has one Discrete action, so leave actions=continuous out")
    if previews not in (None, False, True):
        raise InputError(f"previews must be true or false, not {previews!r}")
    count = None if rehearsals is None else whole_number("rehearsals", rehearsals, 1, MOST_REHEARSALS)
    return Rehearsing(count, bool(previews))
