"""Hold the rehearsals of one match, and settle drafts in them."""

import contextlib
from collections.abc import Callable, Sequence

import numpy as np

from byzenv.base import progress
from byzenv.base.arrays import Floats, Ints
from byzenv.base.workers import python_turn
from byzenv.compiled.callbacks import address_of
from byzenv.compiled.jit import jit_for
from byzenv.compiled.lowering import Kind
from byzenv.games.capabilities import Capability
from byzenv.games.engine import TOTALS_COLUMNS, Stretch
from byzenv.games.episodes import Episodes, Mode, Pairings
from byzenv.games.match import WORDS_A_NANOSECOND, Match
from byzenv.games.rule import Rule
from byzenv.games.schedules import Schedules
from byzenv.scenarios.rehearsal import probing
from byzenv.scenarios.rehearsal.layouts import Layout
from byzenv.scenarios.rehearsal.moves import Move
from byzenv.scenarios.rehearsal.probing import REMEMBERED_MOVES, SPENT, UNSTARTED, Draft, Lanes

# Thresholds are found to within this logarithm. It is coarse where probes are dear, or ranks do not matter.
FINE_PRECISION, COARSE_PRECISION = 1e-5, 1e-3
# A probe costs so many nominal nanoseconds, beside the memory that it restores.
PROBE_COST = 350
# Saving or restoring a user's Python object costs about this much.
COPY_COST = 20_000
# A rule that plays one of many intervals at random shows each in only a few rehearsals, so there may be this many.
MOST_REHEARSALS, MOST_NUMBERS = 128, 1 << 21
# In the first rehearsals, neither, one or both of the two best greens come at the very start, and the rest at the very
# end. So even a few rehearsals see a threshold with and without them.
_EARLY, _LATE = 1e-7, 1 - 1e-7
PINNED_TIMES = np.array([[_LATE, _LATE], [_EARLY, _EARLY], [_LATE, _EARLY], [_EARLY, _LATE]])
# Multiples of these two numbers, modulo 1, fill the unit square evenly however few are taken.
EVEN_STEPS = np.array([0.7548776662466927, 0.5698402909980532])
# The loops take the classes of the rule and the referee only to be compiled, so any class will do in a call by address.
_ANY_KIND = Kind(Rule)
# Finding the address of a loop takes longer than all the rest of setting up.
_addresses: dict[object, int] = {}


def even_times(offset: Floats, count: int) -> Floats:
    """Return so many pairs of times for the two best greens. Each pair is uniform if the `offset` is."""
    return (offset + np.arange(count)[:, None] * EVEN_STEPS) % 1


def most_rehearsals(match: Match) -> int:
    """Return how many rehearsals are worth their memory."""
    numbers = match.instance.setting.n + match.templates.width * len(match.templates.part_weights)
    return int(np.clip(MOST_NUMBERS // numbers, 2, MOST_REHEARSALS))


class Rehearsals:
    """These are episodes of the adversary's own, one for each seed.

    Nothing of value comes in the first `quiet` ones, so that no pick hides a threshold or takes up room. The two best
    greens come at the times in `pinned`, in as many rehearsals as that has rows.
    """

    def __init__(self, match: Match, seeds: Ints, quiet: int = 0, pinned: Floats = PINNED_TIMES) -> None:
        self.match, self.count, count = match, len(seeds), len(seeds)
        self.draws = match.draw(seeds)
        self.draws.pin(pinned[:count])
        self.draws.silence(quiet)
        pairings = Pairings(np.zeros(count, np.int64), np.arange(count), seeds)
        self.episodes = Episodes(match.templates, pairings, Mode(averaged=True, hasty=True))
        # The lanes hold only the addresses of these methods.
        keepers = (member.rule.new_keeper() for member in match.templates.members)
        self.callbacks = [(keeper.save, keeper.restore) if keeper else () for keeper in keepers]
        self.lanes = self._lanes()
        # The nominal seconds that all probes have taken.
        self.spent = 0.0

    def __len__(self) -> int:
        """Return the number of lanes: one for each rehearsal and each part of a mixture."""
        return len(self.lanes.rows)

    @property
    def precision(self) -> float:
        coarse = self.match.templates.in_python or self.match.game.has(Capability.BUDGET)
        return COARSE_PRECISION if coarse else FINE_PRECISION

    def _lanes(self) -> Lanes:
        match, episodes, (loop, nature) = self.match, self.episodes, self.draws.engine()
        members, width, count = match.templates.members, match.templates.width, len(episodes.jobs.seed)
        calm, stretch = match.game.schedules.unattacked(match.instance), Stretch(0, 0, np.zeros(1))
        rows, templates = [], np.zeros((len(members), width), np.int64)
        for index, member in enumerate(members):
            space = episodes.workspace(index)
            if (compiled := jit_for(loop, *member.classes)) not in _addresses:
                _addresses[compiled] = address_of(compiled, *member.kinds, space, episodes.jobs, nature, calm, stretch)
            keeping = tuple(map(id, self.callbacks[index])) or (0, 0)
            rows.append(
                (_addresses[compiled], *keeping, member.referee_start, *member.parts, space.heap, space.heap_row)
            )
            templates[index, : len(member.words)] = member.words
        costs = (match.start_cost, match.shown_item_cost, PROBE_COST + width / WORDS_A_NANOSECOND, COPY_COST)
        return Lanes(
            space=episodes.workspace(0),
            jobs=episodes.jobs,
            nature=nature,
            weights=np.tile(episodes.weights, self.count),
            lanes_per_rehearsal=len(episodes.weights),
            member_of=np.searchsorted([member.parts[1] for member in members], episodes.jobs.part, "right"),
            members=np.array(rows, np.int64),
            templates=templates,
            # An adversary that acts in steps keeps a second row for each lane.
            memories=np.empty((2 * count, width), np.int64),
            totals=np.empty((2 * count, TOTALS_COLUMNS)),
            reached=np.full(2 * count, UNSTARTED),
            rows=np.arange(count),
            scratch=np.empty((3, count)),
            guesses=np.full((REMEMBERED_MOVES, 2), np.nan),
            extremes=np.zeros(2),
            until=np.zeros(1),
            work=np.array([*costs, 0.0]),
        )

    def settle(self, layout: Layout, moves: Sequence[Move], allowance: float = np.inf) -> Schedules | None:
        """Return the schedule of these moves, or None if that would take over so many nominal seconds.

        Reds that are to be picked and cannot be are left out, and go to the other moves if those want more.
        """

        def settled(draft: Draft) -> bool:
            return bool(self.run(probing.settle, draft, 0, len(draft.values), self.precision, allowance * 1e9))

        if not settled(draft := layout.draft(moves)):
            return None
        granted = layout.regranted(moves, draft)
        return None if granted and not settled(draft := layout.draft(moves, granted)) else layout.finished(draft)

    def address_of_settle(self, draft: Draft) -> int:
        """Return the address at which other compiled code can settle such drafts, without compiling that again."""
        if (compiled := jit_for(probing.settle, self.match.game.schedules)) not in _addresses:
            _addresses[compiled] = address_of(compiled, _ANY_KIND, self.lanes, draft, 0, 0, 0.0, 0.0)
        return _addresses[compiled]

    def picks(self, draft: Draft, part: int, lane: int) -> float:
        """Return how many items of one part of a draft are picked in one lane, times the chance of that lane."""
        return self.run(probing.picks_of_part, draft, lane, part)

    def run(self, kernel: Callable[..., float], *arguments: object) -> float:
        """Start all lanes afresh, and call a kernel."""
        self.lanes.reached[:], self.lanes.guesses[:] = UNSTARTED, np.nan
        return self.go_on(kernel, *arguments)

    def go_on(self, kernel: Callable[..., float], *arguments: object) -> float:
        """Compile and call a kernel, which takes a kind and the lanes before these arguments."""
        lanes, templates = self.lanes, self.match.templates
        lanes.work[SPENT] = 0
        try:
            with python_turn() if templates.in_python else contextlib.nullcontext():
                answer = jit_for(kernel, self.match.game.schedules)(_ANY_KIND, lanes, *arguments)
        except Exception as error:
            raise self.episodes.explained(error) from error.__cause__
        self.spent += lanes.work[SPENT] / 1e9
        progress.advance(lanes.work[SPENT] / 1e9)
        return answer
