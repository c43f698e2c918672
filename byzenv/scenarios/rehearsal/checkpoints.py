"""Find by probing the times at which an algorithm's behaviour changes, for it need not declare them.

Each trial slides one item through time in one rehearsal. Where its fate changes although no other item arrives, the
algorithm has looked at the clock.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.games.byzantine.draws import ByzantineDraws
from byzenv.games.match import Match
from byzenv.games.randomness import episode_seeds
from byzenv.scenarios.rehearsal.layouts import Layout, RaiseLayout
from byzenv.scenarios.rehearsal.moves import CLEARANCE, Move, flat, inner_times
from byzenv.scenarios.rehearsal.rehearsals import Rehearsals, most_rehearsals

# Each trial first looks at so many times. Two changes between neighbours that undo each other are missed in that trial.
GRID = 16
# The search ends after so many trials in a row that show nothing new.
IDLE_TRIALS = 32
# The trials take turns with a level far above the greens, and one from this range.
HIGH_LEVEL, ORDINARY_LEVELS = 6.0, (-2.5, 1.0)
# Laying out a trial and calling the engine takes so many nominal seconds.
CALL_COST = 1.5e-4


def find_checkpoints(
    match: Match, layout: Layout, attack: Sequence[Move], sequence: np.random.SeedSequence, allowance: float
) -> tuple[float, ...]:
    """Return the layout's checkpoints with those found in so many nominal seconds.

    Some changes show only under an `attack`, such as what a rule does when it is still empty-handed near the end. Its
    moves must have stated values.
    """
    rng, count = np.random.default_rng(sequence), most_rehearsals(match)
    rehearsals = Rehearsals(
        match, episode_seeds(sequence, 0, count), quiet=count if isinstance(layout, RaiseLayout) else 0
    )
    sightings, idle = Counter[float](), 0
    while rehearsals.spent < allowance and idle < IDLE_TRIALS:
        level = rng.choice([HIGH_LEVEL, rng.uniform(*ORDINARY_LEVELS)])
        item, lane = Move(level=flat(level), rows=(1.0,) * match.instance.setting.d), rng.integers(len(rehearsals))
        known = [*layout.checkpoints, *sightings]
        changes = list(_Trial(rehearsals, layout, (*attack, item), int(lane), known, allowance).changes(rng))
        idle = 0 if set(changes) - set(known) else idle + 1
        sightings.update(changes)
    # A time that depends on the coins or on the value is seen once. Real ones are too, while trials are few.
    once = sum(seen == 1 for seen in sightings.values())
    real = [time for time, seen in sightings.items() if seen > 1 or once <= 2 * (len(sightings) - once)]
    return inner_times([*layout.checkpoints, *real])


def is_users(match: Match) -> bool:
    """Tell whether any part of the algorithm is a user's own, and so may have checkpoints that it does not declare."""
    return any(hasattr(member, "given") for member in match.rule.members())


class _Trial:
    """A trial slides the last of its moves, which is a single item, through one lane."""

    def __init__(
        self, rehearsals: Rehearsals, layout: Layout, moves: Sequence[Move], lane: int, known: list[float], until: float
    ) -> None:
        self.rehearsals, self.layout, self.moves, self.lane = rehearsals, layout, moves, lane
        self.known, self.until = known, until
        draft, draws = layout.draft(moves[:-1]), rehearsals.draws
        self.arrivals: Floats = draft.times[draft.amounts * (draft.values > 0 if draft.raising else 1) > 0]
        if isinstance(draws, ByzantineDraws):
            self.arrivals = np.append(self.arrivals, draws.orders.time[rehearsals.episodes.jobs.draw[lane]])
        self.resolution = 0.5 / layout.capacity if draft.raising else CLEARANCE / 2
        # Bisection first narrows a change down to between two of these times, which takes few steps.
        events = np.append(self.arrivals, known)
        self.landmarks = np.unique(np.append(events - 2 * self.resolution, events + CLEARANCE))

    def changes(self, rng: np.random.Generator) -> Iterator[float]:
        shares = [0.0, *((np.arange(GRID) + rng.random()) / GRID), 1 - self.resolution]
        grid = np.interp(shares, (0, 1), self.layout.window).tolist()
        for early, late in itertools.pairwise((time, self._fate(time)) for time in sorted(grid)):
            yield from self._between(*early, *late)

    def _fate(self, time: float) -> float:
        item = self.moves[-1]._replace(start=time, end=time)
        draft = self.layout.draft([*self.moves[:-1], item])
        self.rehearsals.spent += CALL_COST
        parts = np.flatnonzero(draft.move_of == len(self.moves) - 1).tolist()
        return round(sum(self.rehearsals.picks(draft, part, self.lane) for part in parts), 9)

    def _between(self, early: float, before: float, late: float, after: float) -> Iterator[float]:
        if before == after or self.rehearsals.spent > self.until:
            return
        inside = self.landmarks[self.landmarks.searchsorted(early, "right") : self.landmarks.searchsorted(late)]
        if not len(inside):
            if explained := [time for time in self.known if early <= time <= late]:
                yield explained[0]
                return
            if ((early <= self.arrivals) & (self.arrivals <= late)).any():
                return
            if late - early <= self.resolution:
                yield self.layout.snapped(late) if isinstance(self.layout, RaiseLayout) else late
                return
        middle = float(inside[len(inside) // 2]) if len(inside) else (early + late) / 2
        then = self._fate(middle)
        yield from self._between(early, before, middle, then)
        yield from self._between(middle, then, late, after)
