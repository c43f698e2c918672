"""List the moves for each value of the argument `actions`."""

from byzenv.base.errors import InputError, one_of
from byzenv.games.instance import Instance
from byzenv.scenarios.moves.base import AnyMoves
from byzenv.scenarios.moves.flat import FlatReds
from byzenv.scenarios.moves.raises import ContinuousRaises, LadderRaises
from byzenv.scenarios.moves.reds import ContinuousReds, MatroidMoves, PackingMoves, RedMoves, SingleMoves
from byzenv.scenarios.moves.shaped import ShapedRaises, ShapedReds
from byzenv.scenarios.slots import Timing

_CATEGORICAL: list[type[AnyMoves]] = [PackingMoves, MatroidMoves, SingleMoves, LadderRaises]
# A game gets the first whose needs it meets.
MOVES: dict[str, list[type[AnyMoves]]] = {
    "categorical": _CATEGORICAL,
    "shaped": [ShapedReds, ShapedRaises],
    "flat": _CATEGORICAL,
    "continuous": [ContinuousReds, ContinuousRaises],
}


def make_moves(actions: object, instance: Instance, timing: Timing) -> AnyMoves:
    """Return the moves that the argument `actions` means in this instance's game."""
    for kind in MOVES[one_of("actions", actions, MOVES)]:
        if instance.has(kind.needs):
            moves = kind(instance, timing)
            return FlatReds(moves) if actions == "flat" and isinstance(moves, RedMoves) and moves.width > 1 else moves
    raise InputError(f"this game has no {actions} moves")
