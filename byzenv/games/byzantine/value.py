"""Define the value game."""

from byzenv.games.byzantine.game import GREEN_ARGUMENTS, ByzantineGame
from byzenv.games.capabilities import Capability


class ValueGame(ByzantineGame):
    """## Description
    The algorithm picks one item. The score is its expected value over that of the second-best green.

    ## Action Space
    Discrete: skip, or place one red on a ladder of green ranks and multiples of the benchmark.
    Continuous: Box(-1, 1) for count, time and value.
    """

    capabilities = Capability.REDS | Capability.UNSIZED | Capability.ONE_PICK | Capability.VALUES
    opponent = "value-search"
    arguments = {"instance": "few-valuable"} | GREEN_ARGUMENTS
