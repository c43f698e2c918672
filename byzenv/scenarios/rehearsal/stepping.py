"""Play one step of a rehearsing adversary in compiled code: make its move, advance the rehearsals, and look ahead.

Each lane has a second row of memory, in which it stands at the start of the present step. Probes and previews all
begin there. The first rehearsal is quiet, and serves only for aiming.
"""

import math
from typing import NamedTuple

from byzenv.base.arrays import Floats, Ints
from byzenv.compiled.callbacks import call_compiled
from byzenv.compiled.jit import lean, subroutine
from byzenv.compiled.lowering import Kind
from byzenv.games.engine import FULLNESS
from byzenv.games.referee import ROUNDING
from byzenv.scenarios.rehearsal.probing import (
    AIM,
    STATED,
    UNSTARTED,
    Draft,
    Lanes,
    keep,
    play,
    resume,
)
from byzenv.scenarios.rehearsal.step_moves import STEP_MOVES, Count, Shape, When, Worth

MOVE_COUNT = len(STEP_MOVES)
# After the moves, the draft's aims have a row for each of the three thresholds, and one that stands for no move.
NO_MOVE = MOVE_COUNT + 3
# The table of moves has these columns.
WORTH, COUNT, WHEN, SHAPE = range(4)
# The state has these entries. The first three are thresholds, as multiples of the unit, or NaN if there is none.
# ANY_PICKED and HUGE_PICKED are the chances that a worthless and a huge item would be picked now. USED and SCORE are
# the means so far. If no more reds come, the score will be STEP_SCORE after this step, and FORECAST in the end.
LOWEST, MIDDLE, HIGHEST, ANY_PICKED, HUGE_PICKED, USED, SCORE, STEP_SCORE, FORECAST, LEFT, STEP, PART = range(12)
STATE_SIZE = 12
# A preview says what a move adds to the forecast, the standard error of that, the share of the reds that are left or of
# the step's items that it takes, and what it adds to the score and to the budget used within the step.
CHANGE, CHANGE_ERROR, COST, STEP_CHANGE, USED_CHANGE = range(5)
PREVIEW_SIZE = 5
FEW = 3
# The reds of a move have at most so many different values. Aimed ones have fewer, since each takes a search.
MOST_PARTS, MOST_AIMED_PARTS = 64, 8
# High reds rise by this share within a pile, and fall by this share over time, so that later ones are no records.
PILE_RISE, LATE_FALL = 0.1, 0.25


class Steps(NamedTuple):
    """This holds what the steps of one episode need besides the lanes and the draft."""

    moves: Ints
    # Step k runs from starts[k] to ends[k]. In a prophet game its slots run from slots[k] to before slots[k + 1].
    starts: Floats
    ends: Floats
    slots: Ints
    # For each shape, these are a red's sizes and the value that is its unit.
    sizes: Floats
    units: Floats
    # For each worth, this is its stated value or its limit, in units.
    levels: Floats
    # This is the plan's row of targets in a matroid, and the matroid's rank; or else 0.
    targets: Ints
    basis: int
    # About so many reds or raised slots fill the budget.
    filling: int
    # The column of the totals that is scored, and the total that counts as 1.
    scored: int
    benchmark: float
    sized: bool
    # This is the address of `probing.settle`, and the precision of its thresholds.
    settle: int
    precision: float
    state: Floats
    # A row for each move, or none if previews are off.
    previews: Floats
    # Each rehearsal's final score if no more reds come, and in the second row after a move that is being tried.
    forecasts: Floats


@lean
def _rewind(lanes: Lanes) -> None:
    for lane in range(len(lanes.rows)):
        lanes.rows[lane] = len(lanes.rows) + lane


@lean
def _available(draft: Draft, steps: Steps) -> int:
    """Return how many reds are left, or how many of this step's slots may be raised."""
    step, left = int(steps.state[STEP]), int(steps.state[LEFT])
    return min(steps.slots[step + 1] - steps.slots[step], left) if draft.raising else left


@lean
def _wanted(draft: Draft, steps: Steps, count: int) -> int:
    available, steps_left = _available(draft, steps), len(steps.starts) - steps.state[STEP]
    wanted = float(available)
    if count <= Count.FEW:
        wanted = FEW if count == Count.FEW else count
    elif count == Count.FILLING:
        wanted = steps.filling * (1 - steps.state[USED])
    elif count == Count.EVEN and not draft.raising:
        wanted /= steps_left
    elif count >= Count.QUARTER:
        wanted *= (count - Count.QUARTER.value + 1) / 4
    return min(math.ceil(wanted - ROUNDING), available)


@lean
def _level(steps: Steps, worth: int, place: float) -> float:
    """Return the stated value, in units, of a red that lies at this share of its move. NaN means that there is none."""
    if worth <= Worth.OVER_HIGHEST:
        return steps.state[LOWEST + worth]
    if worth >= Worth.HIGH:
        return steps.levels[worth] * (1 + PILE_RISE * place - LATE_FALL * steps.starts[int(steps.state[STEP])])
    return steps.levels[worth]


@lean
def _write_part(draft: Draft, steps: Steps, part: int, move: int, shape: int, level: float) -> None:
    draft.move_of[part], draft.values[part] = move, level * steps.units[shape]
    for row in range(draft.sizes.shape[1]):
        draft.sizes[part, row] = steps.sizes[shape, row]


@lean
def _clear(draft: Draft, first: int, end: int) -> None:
    for part in range(first, end):
        draft.move_of[part], draft.values[part], draft.amounts[part] = NO_MOVE, 0.0, draft.raising


@lean
def _write_raises(draft: Draft, steps: Steps, move: int, wanted: int) -> int:
    step, (worth, _, when, shape) = int(steps.state[STEP]), steps.moves[move]
    first, end = steps.slots[step], steps.slots[step + 1]
    for index in range(wanted):
        slot = (end - wanted if when == When.END else first) + index
        _write_part(draft, steps, slot, move, shape, _level(steps, worth, index / wanted))
    return end


@lean
def _write_reds(draft: Draft, steps: Steps, move: int, wanted: int) -> int:
    step, first, (worth, _, when, shape) = int(steps.state[STEP]), int(steps.state[PART]), steps.moves[move]
    start, end = steps.starts[step], steps.ends[step]
    parts = min(wanted, MOST_PARTS if draft.aims[move, AIM] == STATED else MOST_AIMED_PARTS)
    for index in range(parts):
        part, before = first + index, index * wanted // parts
        _write_part(draft, steps, part, move, shape, _level(steps, worth, index / parts))
        draft.times[part] = end if when == When.END else start + (when == When.COMB) * (end - start) * index / parts
        draft.amounts[part] = (index + 1) * wanted // parts - before
        # Going round the basis goes on where the last step stopped.
        turn = draft.capacity - int(steps.state[LEFT]) + before
        steps.targets[part] = turn % steps.basis if steps.basis and shape == Shape.WHOLE else 0
    return first + parts


@subroutine
def _make_move(kind: Kind, lanes: Lanes, draft: Draft, steps: Steps, move: int) -> tuple[int, int]:
    """Write a move into the draft and settle it. Return the end of its parts, and the reds or slots that it takes."""
    first, wanted = int(steps.state[PART]), _wanted(draft, steps, steps.moves[move, COUNT])
    wanted *= not math.isnan(_level(steps, steps.moves[move, WORTH], 0.0))
    end = _write_raises(draft, steps, move, wanted) if draft.raising else _write_reds(draft, steps, move, wanted)
    if wanted and draft.aims[move, AIM] != STATED:
        _rewind(lanes)
        call_compiled(steps.settle, (kind, lanes, draft, first, end, steps.precision, math.inf))
    taken, last = 0, first
    for part in range(first, end):
        taken += draft.values[part] > 0 if draft.raising else draft.amounts[part]
        last = part + 1 if draft.amounts[part] or draft.raising else last
    _clear(draft, last, end)
    return last, taken


@subroutine
def _look_ahead(kind: Kind, lanes: Lanes, draft: Draft, steps: Steps, end: int, row: int) -> tuple[float, float]:
    """Play the parts before `end`, and then no more reds. Return the score and the budget used after this step.

    The final scores go into this row of the forecasts. With a negative row, the lanes stop after the step.
    """
    totals, per, step = lanes.space.totals[0], lanes.lanes_per_rehearsal, int(steps.state[STEP])
    score, used, rehearsals = 0.0, 0.0, steps.forecasts.shape[1]
    for rehearsal in range(rehearsals):
        final = 0.0
        for lane in range((rehearsal + 1) * per, (rehearsal + 2) * per):
            reached = resume(lanes, lane, len(lanes.rows) + lane)
            lanes.until[0] = steps.ends[step]
            play(kind, lanes, draft.schedule, lane, max(reached, 0), end, reached == UNSTARTED)
            score += lanes.weights[lane] * totals[steps.scored]
            used += lanes.weights[lane] * totals[FULLNESS]
            if row >= 0 and (steps.sized or totals[FULLNESS] < 1 - ROUNDING):
                lanes.until[0] = math.inf
                play(kind, lanes, draft.schedule, lane, end, len(draft.values) if draft.raising else end, False)
            final += lanes.weights[lane] * totals[steps.scored]
        if row >= 0:
            steps.forecasts[row, rehearsal] = final / steps.benchmark
    return score / steps.benchmark / rehearsals, used / rehearsals


@lean
def _advance(kind: Kind, lanes: Lanes, draft: Draft, steps: Steps, end: int) -> None:
    """Bring every lane to the start of the next step."""
    state, totals, per = steps.state, lanes.space.totals[0], lanes.lanes_per_rehearsal
    state[STEP], state[SCORE], state[USED] = state[STEP] + 1, 0.0, 0.0
    for lane in range(len(lanes.rows)):
        reached = resume(lanes, lane, len(lanes.rows) + lane)
        lanes.until[0] = steps.starts[int(state[STEP])]
        play(kind, lanes, draft.schedule, lane, max(reached, 0), end, reached == UNSTARTED)
        keep(lanes, lane, len(lanes.rows) + lane, end)
        weight = (lane >= per) * lanes.weights[lane] / steps.forecasts.shape[1]
        state[SCORE] += weight * totals[steps.scored] / steps.benchmark
        state[USED] += weight * totals[FULLNESS]


@lean
def _find_thresholds(kind: Kind, lanes: Lanes, draft: Draft, steps: Steps) -> None:
    state, part = steps.state, int(steps.state[PART])
    for entry in range(USED):
        state[entry] = math.nan if entry <= HIGHEST else 0.0
    if not _available(draft, steps):
        return
    _rewind(lanes)
    for which in range(HIGHEST + 1):
        _write_part(draft, steps, part, MOVE_COUNT + which, Shape.WHOLE.value, steps.levels[Worth.HUGE.value])
        if not draft.raising:
            draft.times[part], draft.amounts[part], steps.targets[part] = steps.starts[int(state[STEP])], 1, 0
        call_compiled(steps.settle, (kind, lanes, draft, part, part + 1, steps.precision, math.inf))
        if not draft.amounts[part]:
            break
        state[which] = draft.values[part] / steps.units[Shape.WHOLE.value]
    state[ANY_PICKED] = lanes.extremes[0] / steps.forecasts.shape[1]
    state[HUGE_PICKED] = lanes.extremes[1] / steps.forecasts.shape[1]
    _clear(draft, part, part + 1)


@lean
def _preview(kind: Kind, lanes: Lanes, draft: Draft, steps: Steps, move: int, used: float) -> None:
    """Write what a move would do. Without it, so much of the budget would be `used` after the step."""
    preview, rehearsals = steps.previews[move], steps.forecasts.shape[1]
    for entry in range(PREVIEW_SIZE):
        preview[entry] = 0.0
    end, taken = _make_move(kind, lanes, draft, steps, move)
    if taken:
        score, used_then = _look_ahead(kind, lanes, draft, steps, end, 1)
        squares = 0.0
        for rehearsal in range(rehearsals):
            change = steps.forecasts[1, rehearsal] - steps.forecasts[0, rehearsal]
            preview[CHANGE], squares = preview[CHANGE] + change / rehearsals, squares + change**2 / rehearsals
        preview[CHANGE_ERROR] = math.sqrt(max(squares - preview[CHANGE] ** 2, 0.0) / rehearsals)
        preview[COST], preview[USED_CHANGE] = taken / _available(draft, steps), used_then - used
        preview[STEP_CHANGE] = score - steps.state[STEP_SCORE]
    _clear(draft, int(steps.state[PART]), end)


@lean
def _end_step(kind: Kind, lanes: Lanes, draft: Draft, steps: Steps, move: int) -> bool:
    """Make a move unless it is negative, and return whether the forecast must be made anew."""
    end, taken = 0, 0
    if move >= 0:
        end, taken = _make_move(kind, lanes, draft, steps, move)
    steps.state[PART], steps.state[LEFT] = end, steps.state[LEFT] - taken
    return move < 0 or taken > 0


@lean
def _begin_step(kind: Kind, lanes: Lanes, draft: Draft, steps: Steps, changed: bool) -> None:
    state, end = steps.state, int(steps.state[PART])
    _advance(kind, lanes, draft, steps, end)
    end = steps.slots[int(state[STEP]) + 1] if draft.raising else end
    state[STEP_SCORE], used = _look_ahead(kind, lanes, draft, steps, end, 0 if changed else -1)
    state[FORECAST] = 0.0
    for forecast in steps.forecasts[0]:
        state[FORECAST] += forecast / steps.forecasts.shape[1]
    _find_thresholds(kind, lanes, draft, steps)
    for move in range(len(steps.previews)):
        _preview(kind, lanes, draft, steps, move, used)


def take_step(kind: Kind, lanes: Lanes, draft: Draft, steps: Steps, move: int) -> float:
    """Make a move, and describe the next step in `steps`. An episode begins with a negative move."""
    changed = _end_step(kind, lanes, draft, steps, move)
    if steps.state[STEP] + 1 < len(steps.starts):
        _begin_step(kind, lanes, draft, steps, changed)
    return 0.0
