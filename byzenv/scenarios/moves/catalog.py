"""The moves for each choice of `actions`."""

from byzenv.base.errors import InputError, one_of
from byzenv.games.game import Game
from byzenv.scenarios.moves.base import AnyMoves
from byzenv.scenarios.moves.raises import ContinuousRaises, LadderRaises
from byzenv.scenarios.moves.reds import ContinuousReds, MatroidMoves, PackingMoves, SingleMoves
from byzenv.scenarios.moves.shaped import ShapedRaises, ShapedReds

# A game gets the first whose needs it meets.
MOVES: dict[str, list[type[AnyMoves]]] = {
    "categorical": [PackingMoves, MatroidMoves, SingleMoves, LadderRaises],
    "shaped": [ShapedReds, ShapedRaises],
    "continuous": [ContinuousReds, ContinuousRaises],
}


def moves_for(game: Game, actions: object) -> type[AnyMoves]:
    for moves in MOVES[one_of("actions", actions, MOVES)]:
        if game.has(moves.needs):
            return moves
    raise InputError(f"{game.name} has no {actions} moves")
