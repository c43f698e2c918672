"""The changes that are tried one by one, since chance would take too long to hit on them."""

import bisect
import math
from collections.abc import Iterator

from byzenv.attacks.search.plans.candidates import Bench, Candidate
from byzenv.attacks.search.plans.chance import Chance
from byzenv.attacks.search.plans.designs import neighbouring_designs
from byzenv.attacks.search.plans.ladders import other_ladders
from byzenv.games.capabilities import Capability
from byzenv.scenarios.rehearsal.layouts import Layout
from byzenv.scenarios.rehearsal.moves import (
    CLIMBING,
    CURVES,
    LOWEST_SHARE,
    Aim,
    Move,
    Timing,
    flat,
    shifted,
    with_field,
)

# A move's start or end goes to the checkpoints within so many places, and to a few far ones. An aimed move may do
# nothing for a long stretch before its end, so that goes to many.
NEAR_PLACES, FAR_PLACES, FAR_ENDS = 2, 3, 24
SIZE_FACTORS = (0.7, 0.9, 1.2)


def additions(bench: Bench, candidate: Candidate, chance: Chance) -> list[Candidate]:
    """Return the candidate with each plain move added, in a random order."""
    moves = candidate.moves
    plain = bench.arena(candidate.design).plain_moves if 0 < len(moves) < bench.settings.most_moves else []
    added = [chance.choice([(move, *moves), (*moves, move), (*moves, move)]) for move in plain if move not in moves]
    return [candidate._replace(moves=longer) for longer in chance.shuffled(added)]


def neighbours(bench: Bench, candidate: Candidate, chance: Chance) -> list[Candidate]:
    """Return the candidate with each of the smallest changes to a move or to its design, in a random order.

    Changes to its ladders come last, and so are tried first.
    """
    layout, aimed, designer = bench.arena(candidate.design).layout, bench.settings.aimed, bench.problem.designer
    found = [
        candidate.with_move(index, other)
        for index, move in enumerate(candidate.moves)
        for other in _neighbouring_moves(move, layout, chance)
        if other != move and other.start <= other.end and (aimed or not other.aim)
    ]
    found += map(candidate.with_move, range(len(candidate.moves)))
    if designer and candidate.design:
        # On another design the thresholds differ, and low reds may do better if they follow them.
        low = (move._replace(aim=Aim.OVER, share=1.0) if move.level[0] <= 0 else move for move in candidate.moves)
        versions = dict.fromkeys([candidate.moves, tuple(low) if aimed else candidate.moves])
        designs = neighbouring_designs(designer, candidate.design)
        found += [Candidate(design, moves) for design in designs for moves in versions]
    ladders = other_ladders(candidate, layout) if layout.instance.has(Capability.VALUES) else ()
    return chance.shuffled(found) + chance.shuffled([*ladders])


def _neighbouring_moves(move: Move, layout: Layout, chance: Chance) -> Iterator[Move]:
    yield from (shifted(move, "amount", math.log(factor)) for factor in (1 / 2, 3 / 4, 4 / 3, 2, layout.capacity))
    yield move._replace(amount=flat(0))
    yield move._replace(amount=flat(move.amount[0]), level=flat(move.level[0]), rise=flat(move.rise[0]))
    marks, sides = [0.0, *layout.checkpoints, 1.0], (Timing.AFTER_CHECKPOINTS, Timing.BEFORE_CHECKPOINTS)
    if move.timing != Timing.EVENLY:
        yield from (move._replace(timing=side) for side in sides)
        for name, far in (("start", FAR_PLACES), ("end", FAR_ENDS if move.aim else FAR_PLACES)):
            place = bisect.bisect_left(marks, getattr(move, name))
            near = marks[max(place - NEAR_PLACES, 0) : place + NEAR_PLACES + 1]
            yield from (with_field(move, name, mark) for mark in dict.fromkeys(near + chance.shuffled(marks)[:far]))
    elif move.volleys > 1:
        yield shifted(move._replace(end=move.start, volleys=1), "amount", math.log(move.volleys))
        yield from (move._replace(timing=side, amount=flat(0)) for side in sides if layout.checkpoints)
        times = [*chance.shuffled(marks)[:FAR_PLACES], *(chance.random() for _ in range(FAR_PLACES))]
        yield from (move._replace(end=time) for time in (*times, move.end - (move.end - move.start) / FAR_ENDS))
    if layout.instance.has(Capability.BUDGET):
        yield from (move._replace(size=min(1.0, factor * move.size)) for factor in SIZE_FACTORS)
        yield move._replace(shrinks=bool(move.aim) and not move.shrinks)
        d = layout.instance.setting.d
        yield from (move._replace(rows=layout.one_row(row)) for row in chance.shuffled(range(d))[:FAR_PLACES])
        yield move._replace(rows=(1.0,) * d)
    aim = move.aim or (Aim.OVER if move.level[0] <= 0 else Aim.UNDER)
    yield from (move._replace(aim=aim, share=share) for share in (LOWEST_SHARE, CLIMBING, 1.0))
    if move.aim:
        yield from (move._replace(aim=Aim.STATED), move._replace(rehearsals=2 * move.rehearsals))


def follow_ups(old: Candidate, new: Candidate) -> list[Candidate]:
    """Return what to try when `new` has beaten `old`: a longer step the same way, and each move left out."""
    without = [new.with_move(index) for index in range(len(new.moves))]
    if len(old.moves) != len(new.moves):
        return without
    changed = sum(before != after for before, after in zip(old.moves, new.moves, strict=True))
    return without * (changed > 1) + [new._replace(moves=tuple(map(_further, old.moves, new.moves)))] * (changed > 0)


def _further(old: Move, new: Move) -> Move:
    """Return the move that lies beyond the new one, by twice the step that led to it."""
    if (old.timing, old.aim) != (new.timing, new.aim):
        return new
    for curve in CURVES:
        for term, (before, after) in enumerate(zip(getattr(old, curve), getattr(new, curve), strict=True)):
            new = shifted(new, curve, 2 * (after - before), term)
    times = ((old.start, new.start), (old.end, new.end))
    start, end = (min(max(3 * after - 2 * before, 0.0), 1.0) for before, after in times)
    return new._replace(start=start, end=max(start, end))
