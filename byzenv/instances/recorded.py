"""Settle whether a user's greens arrive in random order or as they were recorded, and tell the user which."""

from dataclasses import replace

from byzenv.base.errors import one_of
from byzenv.base.mappings import Arguments
from byzenv.instances.greens import Greens
from byzenv.instances.readers.items import Items

RANDOM, RECORDED = "random", "recorded"


def is_recorded(arguments: Arguments) -> bool:
    """Tell whether these arguments ask for the recorded order. Naming a `time_column` does, unless `order` is given."""
    if arguments.get("order") is None:
        return arguments.get("time_column") is not None
    return one_of("order", arguments["order"], (RANDOM, RECORDED)) == RECORDED


def in_order(greens: Greens, items: Items, recorded: bool) -> Greens:
    """Return the greens of these items in the order asked for, with a note if a column of times goes unused."""
    times, named = items.times, f"time_column={items.time_column}"
    if recorded and times is not None and times.max() > times.min():
        return replace(greens, recorded=True, times=(times - times.min()) / (times.max() - times.min()))
    if not recorded:
        note = f"the rows are shuffled, although they have times; set order={RECORDED} and {named} to keep their order"
    elif times is None:
        note = f"the rows arrive as they are listed, evenly spaced; set {named} to use their own times"
    else:
        note = "all rows have the same time, so they arrive as they are listed, evenly spaced"
    return replace(greens, recorded=recorded, notes=(*greens.notes, *[note] * bool(items.time_column)))
