"""Find out whether the episodes of a user's algorithm depend on anything but their seeds."""

import contextlib
import inspect
import pickle
import random
import weakref
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from byzenv.algorithms.user import UserRule
from byzenv.base.arrays import Floats
from byzenv.games.engine import TAKEN
from byzenv.games.match import Match

# Values of these types are watched for changes between episodes.
_STATE_TYPES = (
    list,
    dict,
    set,
    deque,
    bytearray,
    np.ndarray,
    int,
    float,
    np.number,
    np.random.Generator,
    random.Random,
)


class Doubt(NamedTuple):
    """A doubt warns the user that an algorithm's episodes depend on more than their seeds."""

    warning: str
    # Whether the episodes are still known to be independent, so that an interval holds.
    independent: bool


# For each class and its options, the state that it has been seen to keep. State such as a running maximum soon stops
# changing, and a later check in the same process would no longer notice it.
_known_doubts: weakref.WeakKeyDictionary[type, dict[str, Doubt]] = weakref.WeakKeyDictionary()


def _shared_state(rule: UserRule) -> Iterator[tuple[str, object]]:
    """Yield what every episode's fresh object can reach: options, class attributes, defaults, closures and globals."""
    yield from ((f"the option {name}", value) for name, value in rule.options.items())
    for owner in (rule.given if isinstance(rule.given, type) else type(rule.given)).__mro__[:-1]:
        for name, member in vars(owner).items():
            if not inspect.isfunction(member):
                yield from [] if name.startswith("__") else [(f"{owner.__name__}.{name}", member)]
                continue
            yield (
                f"a default argument of {owner.__name__}.{name}",
                [*(member.__defaults__ or ()), member.__kwdefaults__],
            )
            with contextlib.suppress(ValueError):
                outer = inspect.getclosurevars(member)
                yield from {**outer.globals, **outer.nonlocals}.items()


def _snapshot(rule: UserRule) -> dict[str, bytes]:
    """Return the pickled value of each piece of shared state, by its name, so that changes can be noticed."""
    snapshot = {}
    for name, value in _shared_state(rule):
        # Only compared, never loaded. What cannot be pickled is judged by the decisions alone.
        with contextlib.suppress(Exception):
            snapshot[name] = pickle.dumps(value) if isinstance(value, _STATE_TYPES) else b""
    return snapshot


def _global_generators() -> bytes:
    """Return the states of Python's and NumPy's global random generators."""
    return pickle.dumps((random.getstate(), np.random.get_state()))


def carryover(match: Match, episodes: int) -> Doubt | None:
    """Return what is doubtful about the episodes of a user's algorithm, or None if nothing is."""
    rule = match.rule
    if not isinstance(rule, UserRule):
        return None
    doubt = _play_twice(match, rule, episodes)
    if not isinstance(rule.given, type):
        return doubt
    caught = _known_doubts.setdefault(rule.given, {})
    if doubt and not doubt.independent:
        caught[repr(rule.options)] = doubt
    return caught.get(repr(rule.options), doubt)


def _play_twice(match: Match, rule: UserRule, episodes: int) -> Doubt | None:
    """Play some episodes twice, and compare. The first time also fills any harmless cache."""
    unattacked = match.game.schedules.unattacked(match.instance)
    drew: list[bool] = []

    def decisions(seed: int) -> Floats:
        generators = _global_generators()
        taken = match.replay(unattacked, seed)[:, TAKEN]
        drew.append(generators != _global_generators())
        return taken

    first, state = [*map(decisions, range(episodes))], _snapshot(rule)
    repeats = np.array_equal(first, [*map(decisions, reversed(range(episodes)))][::-1])
    if changed := [name for name, value in _snapshot(rule).items() if state.get(name) != value]:
        return Doubt(
            f"episodes are not independent: {changed[0]} changes from one to the next, so neither the score nor its "
            "interval can be trusted; create all state in start or __init__",
            False,
        )
    # Another thread, such as a Dask worker's, may draw now and then too.
    if all(drew) or (any(drew) and not repeats):
        return Doubt("episodes are not reproducible: they draw from a global generator; use the rng of start", True)
    if not repeats:
        return Doubt(
            "episodes are not reproducible, and may not be independent: the same seed gave other decisions the second "
            "time; keep no state between episodes, and take all randomness from the rng of start",
            False,
        )
    return None
