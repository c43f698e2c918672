"""Find an algorithm's thresholds by bisection, in compiled code that serves every algorithm.

A lane is one run of the algorithm: a rehearsal, and one part of it if it is a mixture. To probe a lane is to bring it
up to some red or raise, offer that at a trial value, and count the picks. Each algorithm's own loop does the playing.
It is called by its address, so this code is compiled only once for each threat model.
"""

import math
from typing import Any, NamedTuple

from byzenv.base.arrays import Floats, Ints
from byzenv.compiled.callbacks import call_compiled, call_python
from byzenv.compiled.jit import lean, subroutine
from byzenv.compiled.lowering import Kind
from byzenv.games.engine import FULLNESS, PICKS, Jobs, Stretch, Workspace
from byzenv.games.referee import ROUNDING
from byzenv.games.schedules import Schedules

# A draft's aims have a row for each move, and these columns, which are fields of `Move`.
# Only the rehearsals from FIRST_REHEARSAL on are asked.
AIM, REHEARSALS, SHARE, MARGIN, SHRINKS, FIRST_REHEARSAL = range(6)
STATED, OVER, UNDER = range(3)
# The members of a mixture have these columns: the addresses of the loop and of a `Keeper`'s two methods, or 0 if there
# is none, and then as in `Workspace`.
LOOP, SAVE, RESTORE, REFEREE_START, FIRST_PART, END_PART, HEAP, HEAP_ROW = range(8)
# The scratch space has these rows, with the picks of each lane at a value too low, high enough, and just tried.
TOO_LOW, ENOUGH, TRIED = range(3)
# The costs of starting a lane, of an item, of a probe beside those, and of a keeper's copy; and the work so far. All
# are in nominal nanoseconds.
START, ITEM, PROBE, COPY, SPENT = range(5)
# A lane that has reached no part has not started, and one that is over can pick nothing more.
UNSTARTED, OVER_AND_DONE = -1, -2
# Thresholds are sought down to this logarithm below the limit, which is a factor of about 10^13.
DEPTH = 30.0
# While a guessed threshold proves wrong, the step away from it grows by this factor.
GALLOP = 6.0
# A red that is to be refused looks for the threshold up to this logarithm above its stated value.
HEIGHT = 20.0
# A red that shrinks finds its size in so many halvings.
SIZE_HALVINGS = 11
# This many moves can each remember their last thresholds.
REMEMBERED_MOVES = 40


class Draft(NamedTuple):
    """A draft is a schedule whose aimed values are still open. `values`, `sizes` and `amounts` are its views."""

    schedule: Schedules
    times: Floats
    values: Floats
    sizes: Floats
    amounts: Ints
    # Each part comes from this move, which is a row of `aims`. The last row stands for no move.
    move_of: Ints
    aims: Floats
    # The amounts may sum to only this much once they are settled.
    capacity: int
    # Whether the items come anyway, so that picks at the value 0 are none of the adversary's doing.
    raising: bool


class Lanes(NamedTuple):
    """This holds all lanes. They take turns in the one row of memory that `space` has."""

    space: Workspace
    jobs: Jobs
    # These are nature's draws, in the form that the loop takes.
    nature: Any
    weights: Floats
    lanes_per_rehearsal: int
    member_of: Ints
    members: Ints
    templates: Ints
    # A row holds a lane's memory and totals before the part that it has reached. If they cannot be kept, it stays
    # unstarted. A probe goes on from the lane's entry in `rows`, and keeps its progress in the row of the lane's index.
    memories: Ints
    totals: Floats
    reached: Ints
    rows: Ints
    scratch: Floats
    # For each remembered move, these are the logarithms of its last threshold and of the one before.
    guesses: Floats
    # The last search for a threshold saw these picks at the value 0 and at its limit.
    extremes: Floats
    until: Floats
    work: Floats


@lean
def play(kind: Kind, lanes: Lanes, schedule: Schedules, lane: int, first: int, end: int, fresh: bool) -> None:
    """Play some parts of the draft in the lane that is in memory, and the greens before `lanes.until`."""
    row, shared, all_jobs = lanes.member_of[lane], lanes.space, lanes.jobs
    member, one = lanes.members[row], slice(lane, lane + 1)
    space = Workspace(
        lanes.templates[row],
        member[REFEREE_START],
        shared.memory,
        shared.totals,
        shared.log,
        shared.averaged,
        shared.hasty,
        fresh,
        member[FIRST_PART],
        member[END_PART],
        shared.priced,
        shared.heartbeat,
        shared.heartbeat_mask,
        member[HEAP],
        member[HEAP_ROW],
    )
    jobs = Jobs(all_jobs.attack[one], all_jobs.draw[one], all_jobs.seed[one], all_jobs.part[one])
    stretch = Stretch(first, end, lanes.until)
    shown = call_compiled(member[LOOP], (kind, kind, space, jobs, lanes.nature, schedule, stretch))
    lanes.work[SPENT] += fresh * lanes.work[START] + shown * lanes.work[ITEM]


@lean
def _copy(source: Floats | Ints, target: Floats | Ints) -> None:
    for word in range(len(source)):
        target[word] = source[word]


@lean
def _ask_keeper(lanes: Lanes, lane: int, method: int, row: int) -> bool:
    """Have the lane's Python objects saved or restored, if it has any. Return whether that worked."""
    callback = lanes.members[lanes.member_of[lane], method]
    lanes.work[SPENT] += lanes.work[COPY] * (callback != 0)
    return callback == 0 or call_python(callback, (row,)) > 0


@lean
def resume(lanes: Lanes, lane: int, row: int) -> int:
    """Bring a lane into memory as this row has kept it, and return the part that it has reached."""
    totals = lanes.space.totals[0]
    lanes.work[SPENT] += lanes.work[PROBE]
    if lanes.reached[row] == UNSTARTED:
        for column in range(len(totals)):
            totals[column] = 0.0
    else:
        _copy(lanes.memories[row], lanes.space.memory[0])
        _copy(lanes.totals[row], totals)
        _ask_keeper(lanes, lane, RESTORE, row)
    return lanes.reached[row]


@lean
def keep(lanes: Lanes, lane: int, row: int, part: int) -> None:
    """Keep the lane that is in memory, which has reached this part, in a row if that is possible."""
    # A heap cannot be copied, so each probe of a user's compiled class plays its episode again.
    if not lanes.members[lanes.member_of[lane], HEAP] and _ask_keeper(lanes, lane, SAVE, row):
        _copy(lanes.space.memory[0], lanes.memories[row])
        _copy(lanes.space.totals[0], lanes.totals[row])
        lanes.reached[row], lanes.rows[lane] = part, row


@lean
def _probe(kind: Kind, lanes: Lanes, draft: Draft, lane: int, part: int, value: float) -> float:
    """Return how many items of this part the lane picks at this value, weighted by the lane's chance."""
    totals, row = lanes.space.totals[0], lanes.rows[lane]
    if lanes.reached[row] == OVER_AND_DONE:
        return 0.0
    reached = resume(lanes, lane, row)
    if reached < part:
        lanes.until[0] = draft.times[part]
        play(kind, lanes, draft.schedule, lane, max(reached, 0), part, reached == UNSTARTED)
        if totals[FULLNESS] >= 1 - ROUNDING:
            lanes.reached[lane], lanes.rows[lane] = OVER_AND_DONE, lane
            return 0.0
        keep(lanes, lane, lane, part)
    before, draft.values[part], lanes.until[0] = totals[PICKS], value, -math.inf
    play(kind, lanes, draft.schedule, lane, part, part + 1, False)
    return lanes.weights[lane] * (totals[PICKS] - before)


@subroutine
def picks_at(kind: Kind, lanes: Lanes, draft: Draft, part: int, value: float) -> float:
    """Return the picks of all lanes that the part's move looks at, and keep those of each as TRIED.

    A lane that picks the same at both ends of the bracket picks that in between too, and is not asked.
    """
    too_low, enough, tried = lanes.scratch[TOO_LOW], lanes.scratch[ENOUGH], lanes.scratch[TRIED]
    total = 0.0
    for lane in range(_lanes_for(lanes, draft, part)):
        known = too_low[lane] == enough[lane]
        tried[lane] = enough[lane] if known else _probe(kind, lanes, draft, lane, part, value)
        total += tried[lane]
    return total


@lean
def _lanes_for(lanes: Lanes, draft: Draft, part: int) -> int:
    return min(int(draft.aims[draft.move_of[part], REHEARSALS]) * lanes.lanes_per_rehearsal, len(lanes.rows))


@lean
def _steps_left(draft: Draft, part: int) -> int:
    """Return how many parts of its volley there are from this one on."""
    end = part + 1
    while end < len(draft.times) and draft.move_of[end] == draft.move_of[part]:
        if not draft.raising and draft.times[end] > draft.times[part]:
            break
        end += 1
    return end - part


@lean
def _keep_tried(lanes: Lanes, count: int, row: int) -> None:
    _copy(lanes.scratch[TRIED, :count], lanes.scratch[row])


@lean
def _forget_picks(lanes: Lanes, draft: Draft, part: int) -> None:
    """Make `picks_at` ask all the lanes that the part's move looks at."""
    first = draft.aims[draft.move_of[part], FIRST_REHEARSAL] * lanes.lanes_per_rehearsal
    for lane in range(_lanes_for(lanes, draft, part)):
        lanes.scratch[TOO_LOW, lane], lanes.scratch[ENOUGH, lane] = 0.0, math.inf if lane >= first else 0.0


@lean
def _hurry(draft: Draft, part: int) -> None:
    """Let the move's next red come at once, for there may be more room, and spread its later ones evenly again."""
    last = part
    while draft.move_of[last + 1] == draft.move_of[part]:
        last += 1
    start, end = draft.times[part], draft.times[last]
    for later in range(part + 1, last + 1):
        draft.times[later] = min(start + (end - start) * (later - part - 1) / max(last - part - 1, 1), end)


@lean
def _shrink(kind: Kind, lanes: Lanes, draft: Draft, part: int) -> None:
    """Scale a part's size and value down until some lane picks it. If none does, it ends up tiny."""
    value, scale, low, high = draft.values[part], 1.0, 0.0, 1.0
    _forget_picks(lanes, draft, part)
    for halving in range(SIZE_HALVINGS + 1):
        if picks_at(kind, lanes, draft, part, scale * value) > 0:
            low = scale
        else:
            high = scale
        wanted = low if low and halving == SIZE_HALVINGS else (low + high) / 2
        for row in range(draft.sizes.shape[1]):
            draft.sizes[part, row] *= wanted / scale
        scale = wanted
        if low == high:
            break
    draft.values[part] = scale * value
    if low == 1:
        _hurry(draft, part)


@lean
def _aimed_value(kind: Kind, lanes: Lanes, draft: Draft, part: int, precision: float) -> float:
    """Return the value that this part's aim asks for, or NaN if no value changes what is picked."""
    aims, stated, count = draft.aims[draft.move_of[part]], draft.values[part], _lanes_for(lanes, draft, part)
    over = aims[AIM] == OVER
    limit = stated if over else stated * math.exp(HEIGHT)
    _forget_picks(lanes, draft, part)
    most = picks_at(kind, lanes, draft, part, limit)
    _keep_tried(lanes, count, ENOUGH)
    least = picks_at(kind, lanes, draft, part, 0.0)
    _keep_tried(lanes, count, TOO_LOW)
    lanes.extremes[0], lanes.extremes[1] = least, most
    share = aims[SHARE] if aims[SHARE] > 0 else 1 / _steps_left(draft, part)
    if over and not draft.raising and least > 0 and least >= share * most:
        return 0.0
    if most <= least * (1 + ROUNDING):
        return math.nan
    wanted = least + share * (most - least) * (1 - ROUNDING)
    last = lanes.guesses[draft.move_of[part] % REMEMBERED_MOVES]
    high = math.log(limit)
    low, step = math.log(stated) - DEPTH, precision
    # Thresholds mostly stay, or go on as they went. Without an earlier one the guess is NaN, and bisection begins.
    guess = last[0] if math.isnan(last[1]) or abs(last[0] - last[1]) > 1 else 2 * last[0] - last[1]
    guess = guess if math.isnan(guess) else min(max(guess, low + precision), high - precision)
    while high - low > 1.01 * precision:
        if not low < guess < high:
            guess, step = (low + high) / 2, math.inf
        if picks_at(kind, lanes, draft, part, math.exp(guess)) >= wanted:
            high, guess = guess, guess - step
            _keep_tried(lanes, count, ENOUGH)
        else:
            low, guess = guess, guess + step
            _keep_tried(lanes, count, TOO_LOW)
        step *= GALLOP
    last[0], last[1] = high, last[0]
    return min(math.exp(high + aims[MARGIN]), limit) if over else math.exp(low - aims[MARGIN])


def settle(kind: Kind, lanes: Lanes, draft: Draft, first: int, end: int, precision: float, allowance: float) -> float:
    """Settle the aimed values of these parts in order. Return 0 if the allowance of work runs out, or else 1."""
    refused_time, refused_move, refused_limit, room = math.nan, -1, 0.0, draft.capacity
    for part in range(first, end):
        time, move, value = draft.times[part], draft.move_of[part], draft.values[part]
        draft.amounts[part] = min(draft.amounts[part], room)
        if draft.aims[move, AIM] != STATED and value > 0 and draft.amounts[part]:
            if lanes.work[SPENT] > allowance:
                return 0.0
            # Once a red of a volley cannot be picked, the next has no better chance, unless it may be worth more.
            hopeless = (
                time == refused_time
                and move == refused_move
                and (value <= refused_limit or draft.aims[move, AIM] == UNDER)
            )
            if draft.aims[move, SHRINKS] and len(draft.sizes) and not hopeless:
                _shrink(kind, lanes, draft, part)
            draft.values[part] = math.nan if hopeless else _aimed_value(kind, lanes, draft, part, precision)
            if math.isnan(draft.values[part]):
                draft.values[part] = value if draft.aims[move, AIM] == UNDER else 0.0
                draft.amounts[part] *= draft.aims[move, AIM] == UNDER
                refused_time, refused_move, refused_limit = time, move, value
        room -= draft.amounts[part]
    return 1.0


def picks_of_part(kind: Kind, lanes: Lanes, draft: Draft, lane: int, part: int) -> float:
    """Return how many items of this part a single lane picks, at their value in the draft."""
    return _probe(kind, lanes, draft, lane, part, draft.values[part])
