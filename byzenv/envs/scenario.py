"""An environment id and its arguments, resolved into a game, an opponent and an action space."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from byzenv.algorithms.catalog import Entry, find_algorithm
from byzenv.algorithms.guarantees import Guarantee
from byzenv.arrays import Floats, Ints
from byzenv.envs.moves.base import Moves
from byzenv.envs.moves.raises import ContinuousRaises, LadderRaises
from byzenv.envs.moves.reds import ContinuousReds, MatroidMoves, PackingMoves, SingleMoves
from byzenv.envs.slots import MOST_SLOTS, Slots, item_slots, time_slots
from byzenv.errors import one_of, whole_number
from byzenv.games.arguments import DEFAULTS, build_game, families_of
from byzenv.games.augmented import ProphetGame
from byzenv.games.byzantine import ByzantineGame, MatroidGame, PackingGame
from byzenv.games.game import Game
from byzenv.games.table import Match
from byzenv.limits import MOST_ORDERS, MOST_STEPS
from byzenv.names import DEFAULT_OPPONENTS, PROPHET_IDS, full_id, short_id

_PLAY = {"algorithm": None, "options": None, "actions": "categorical", "slots": None}
_BYZANTINE_PLAY = {**_PLAY, "adversary": "oblivious", "per_slot": 2, "orders": 8}


@dataclass(frozen=True)
class Scenario:
    env_id: str
    # As the user gave them.
    arguments: dict[str, Any]
    game: Game[Any]
    algorithm: str
    entry: Entry
    match: Match
    slots: Slots
    moves: Moves[Any]
    adaptive: bool
    orders: int

    @property
    def oblivious(self) -> bool:
        return isinstance(self.game, ByzantineGame) and not self.adaptive

    @property
    def instance_file(self) -> str | None:
        given = self.arguments.get("instance")
        if not isinstance(given, str | os.PathLike) or given in families_of(self.env_id):
            return None
        return os.fspath(given)

    @property
    def instance(self) -> str:
        """A short name for the instance."""
        given = self.arguments.get("instance", DEFAULTS[self.env_id]["instance"])
        return os.path.basename(given) if isinstance(given, str | os.PathLike) else f"<{type(given).__name__}>"

    @property
    def episode_cost(self) -> int:
        """Roughly, in nanoseconds."""
        setting_up = 40_000 if self.match.rule.interpreted else 500
        return setting_up + self.game.setting.n * (self.entry.cost + self.game.setting.d)

    def guarantee(self) -> Guarantee | None:
        return self.entry.guarantee(self.game, self.match.rule) if self.entry.guarantee else None

    def varied(self, **changes: Any) -> "Scenario":
        return make_scenario(self.env_id, **self.arguments | changes)

    def mean_scores(self, scripts: Any, seeds: Ints) -> Floats:
        """The score of each attack in a batch. All meet the same episodes, so their differences are sharp."""
        count, total = len(scripts[0]), np.zeros(len(scripts[0]))
        batch = max(1, (1 << 18) // count)
        for first in range(0, len(seeds), batch):
            some = seeds[first : first + batch]
            plans = np.tile(np.arange(count), (len(some), 1))
            total += self.game.play(self.match, scripts, some, plans).scores.sum(axis=0)
        return total / len(seeds)


def valid_arguments(env_id: str) -> dict[str, Any]:
    return (_PLAY if env_id in PROPHET_IDS else _BYZANTINE_PLAY) | DEFAULTS[env_id]


def make_scenario(env: str, /, **arguments: Any) -> Scenario:
    env_id = full_id(env)
    valid = valid_arguments(env_id)
    for name in arguments:
        one_of(f"argument of {short_id(env_id)}", name, valid)
    play = _BYZANTINE_PLAY | arguments
    adaptive = one_of("adversary", play["adversary"], ("oblivious", "adaptive")) == "adaptive"
    continuous = one_of("actions", play["actions"], ("categorical", "continuous")) == "continuous"
    orders = whole_number("orders", play["orders"], 1, MOST_ORDERS)
    algorithm = DEFAULT_OPPONENTS[env_id] if play["algorithm"] is None else play["algorithm"]
    name, entry, build = find_algorithm(env_id, algorithm, play["options"] or {})
    game = build_game(
        env_id, {key: arguments[key] for key in DEFAULTS[env_id] if key in arguments}, entry.needs_estimate
    )
    match = Match(build(game.setting), game.referee())
    moves: Moves[Any]
    if isinstance(game, ProphetGame):
        ends = item_slots(game.setting.n, play["slots"])
        slots = Slots(np.append(0, ends) / game.setting.n, 1)
        moves = ContinuousRaises(ends) if continuous else LadderRaises(game, ends)
    else:
        assert isinstance(game, ByzantineGame)
        slots = time_slots(match.rule.checkpoints(), None if continuous else play["slots"], play["per_slot"])
        moves = _continuous_reds(game, play["slots"]) if continuous else _categorical_reds(game, slots)
    return Scenario(env_id, arguments, game, name, entry, match, slots, moves, adaptive, orders)


def _continuous_reds(game: ByzantineGame, slots: Any) -> Moves[Any]:
    usual = max(1, min(game.reds, MOST_SLOTS))
    return ContinuousReds(game, usual if slots is None else whole_number("slots", slots, 1, MOST_STEPS))


def _categorical_reds(game: ByzantineGame, slots: Slots) -> Moves[Any]:
    if isinstance(game, PackingGame):
        return PackingMoves(game, slots)
    return MatroidMoves(game, slots) if isinstance(game, MatroidGame) else SingleMoves(game, slots)
