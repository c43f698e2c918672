"""Define what a game can do. Moves, scripted attacks and algorithms each say which capabilities they need."""

from enum import Flag, auto


class Capability(Flag):
    """A capability is one trait of a game's rules. They combine with `|`, as in `REDS | BUDGET`."""

    # What the adversary does: it places reds, or it raises values.
    REDS = auto()
    RAISES = auto()
    # What limits the picks. Items without sizes are limited by their number, or by a matroid.
    ONE_PICK = auto()
    UNSIZED = auto()
    MATROID = auto()
    BUDGET = auto()
    # What is scored: the chance that the pick ranks high enough, or the value of the picks.
    RANKS = auto()
    VALUES = auto()
    # The algorithm may be told an estimate of the optimum that is off by a chosen factor.
    ROUGH_ESTIMATE = auto()


NOTHING = Capability(0)
