"""Define the secretary game."""

from byzenv.games.byzantine.game import GREEN_ARGUMENTS, ByzantineGame
from byzenv.games.capabilities import Capability


class SecretaryGame(ByzantineGame):
    """## Description
    The algorithm picks one item. The score is the probability that it is worth at least the second-best green.

    ## Action Space
    Discrete: skip, or place one red on a ladder of green ranks. Continuous: Box(-1, 1) for count, time, value.
    """

    capabilities = Capability.REDS | Capability.UNSIZED | Capability.ONE_PICK | Capability.RANKS
    opponent = "struct-search"
    arguments = {"instance": "uniform"} | GREEN_ARGUMENTS
