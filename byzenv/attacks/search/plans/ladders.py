"""Lengthen and stretch a candidate's ladders. Its few rehearsals miss the highest thresholds, which cost it most."""

import math
from collections.abc import Iterator

from byzenv.attacks.search.plans.candidates import Candidate
from byzenv.scenarios.rehearsal.layouts import Layout, shared_out
from byzenv.scenarios.rehearsal.moves import CLIMBING, Aim, Move, Timing, flat, reaching, resized, shifted, volleys_of

# A level moves by the first logarithm, and a ladder's new rung lies the second above its top.
LEVEL_STEP, RUNG_STEP = 0.12, 0.3
# A comb of shrinking reds is tried with these multiples of its end.
END_SHARES = (0.8, 0.9, 0.96, 1.0, 1.04)
# Stacked ramps end at these levels, after this rise. Without checkpoints they come so many times.
RAMP_LEVELS, RAMP_RISE, RAMP_VOLLEYS = (-2.0, -1.0, 1.0), 2.0, 16


def other_ladders(candidate: Candidate, layout: Layout) -> Iterator[Candidate]:
    """Yield the candidate with each move varied. If the reds run out, the largest of the other moves gives way."""
    wishes = [volleys_of(move, layout.checkpoints) for move in candidate.moves]
    granted = shared_out([wish.total for wish in wishes], layout.allowed)
    moves = [resized(move, got, wish.total) for move, got, wish in zip(candidate.moves, granted, wishes, strict=True)]
    for index, (move, wish, count) in enumerate(zip(moves, wishes, granted, strict=True)):
        largest = max((other for other in range(len(moves)) if other != index), key=granted.__getitem__, default=None)
        for more, varied in _variations(move, wish.number, count, layout) if 0 < wish.number <= count else ():
            changed, lacking = [*moves[:index], varied, *moves[index + 1 :]], sum(granted) + more - layout.allowed
            if lacking > 0:
                if largest is None or granted[largest] <= lacking:
                    continue
                changed[largest] = resized(changed[largest], granted[largest] - lacking, granted[largest])
            yield candidate._replace(moves=tuple(changed))


def _variations(move: Move, volleys: int, count: int, layout: Layout) -> Iterator[tuple[int, Move]]:
    """Yield variations of a move that has `count` reds, each after the number of reds that it adds."""
    if move.shrinks:
        # Reds that take whatever room there is do best if they can take it all, and end as the budget does.
        widest = move._replace(size=1.0, rows=layout.one_row(layout.dearest_row))
        yield from ((0, widest._replace(end=max(move.start, min(share * move.end, 1.0)))) for share in END_SHARES)
        return
    if not move.aim:
        yield from ((0, shifted(move, "level", step)) for step in (-LEVEL_STEP, LEVEL_STEP))
        yield from ((0, reaching(move, step)) for step in (-LEVEL_STEP, LEVEL_STEP, RUNG_STEP) if move.rise[0] > 0)
    elif move.aim == Aim.OVER and not move.margin:
        yield 0, move._replace(margin=LEVEL_STEP)
    for more in dict.fromkeys((volleys, 2 * volleys, count // 2 or volleys)):
        longer = resized(move, count + more, count)
        forms = [longer._replace(share=CLIMBING)] if move.aim else [reaching(longer, RUNG_STEP), longer]
        yield from ((more, form) for form in forms)


def stacked_ramps(layout: Layout) -> tuple[Move, ...]:
    """Return a neutral start for the optimiser in packing: a huge first red, and ramps at three heights throughout."""
    one, every = layout.one_row(layout.dearest_row), (1.0,) * layout.instance.setting.d
    timed = Move(Timing.AFTER_CHECKPOINTS if layout.checkpoints else Timing.EVENLY, 0.0, 1.0, RAMP_VOLLEYS)
    count = flat(math.log(layout.capacity / volleys_of(timed, layout.checkpoints).number / len(RAMP_LEVELS)))
    ramps = (timed._replace(amount=count, level=flat(level), rise=flat(RAMP_RISE), rows=one) for level in RAMP_LEVELS)
    lowest, *others = ramps
    return Move(level=flat(math.log(layout.instance.setting.n)), rows=one), lowest._replace(rows=every), *others
