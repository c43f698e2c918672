"""Check a user's compiled class against the Python that it came from."""

from typing import cast

import numpy as np

from byzenv.algorithms.user import UserRule
from byzenv.base.errors import AlgorithmError
from byzenv.games.engine import SEEN, TAKEN, TIME
from byzenv.games.match import Match
from byzenv.games.schedules import Schedules
from byzenv.scenarios.moves.catalog import make_moves
from byzenv.scenarios.slots import Timing

# The check shows about this many items to each version, in at most this many episodes.
ITEMS, MOST_EPISODES = 30_000, 12
# One episode in this many is unattacked. The others get random attacks, which reach more of the code.
UNATTACKED_EVERY = 3


def python_twin(match: Match) -> Match | None:
    """Return the same match with the user's class run as Python, or None unless it is a user's compiled class."""
    twin = getattr(match.rule, "in_python", None)
    return Match(match.game, match.instance, twin) if twin else None


def disagreement(match: Match, schedule: Schedules, seed: int) -> str | None:
    """Play one episode with both versions, and describe the first decision that differs. Return None if none does."""
    twin = python_twin(match)
    if twin is None:
        return None
    plain, compiled = twin.replay(schedule, seed), match.replay(schedule, seed)
    differing = np.flatnonzero(plain[:, TAKEN] != compiled[:, TAKEN])
    if not len(differing):
        return None
    time, value, taken = plain[differing[0], [TIME, SEEN, TAKEN]]
    return (
        f"the compiled class {'passes on' if taken else 'picks'} item {differing[0]} (time {time:.4g}, value "
        f"{value:.6g}), and the Python one does not. Compiled whole numbers wrap at 2**63, and to a negative power "
        "give 0; item.size is an array; sums may round otherwise; and randomness must come from the rng of start"
    )


def check_agreement(match: Match) -> None:
    """Raise an error if the compiled and the Python version decide differently, unattacked or under random moves.

    A random attack that makes either version raise is skipped. That error is reported if a real attack ever meets it.
    """
    if (twin := python_twin(match)) is None:
        return
    name = cast(UserRule, twin.rule).objects.name
    episodes, rng = int(np.clip(ITEMS / match.instance.setting.n, 2, MOST_EPISODES)), np.random.default_rng(0)
    moves = make_moves("shaped", match.instance, Timing(match.rule.checkpoints(), None, 2))
    for seed in range(episodes):
        if seed % UNATTACKED_EVERY == 0:
            difference = disagreement(match, match.game.schedules.unattacked(match.instance), seed)
        else:
            actions = np.column_stack([rng.choice(len(part), moves.steps, p=part) for part in moves.prior()])
            try:
                difference = disagreement(match, moves.decode(actions[None]), seed)
            except AlgorithmError:
                continue
        if difference:
            raise AlgorithmError(f"{name} cannot be trusted under byzenv.jit: {difference}")
