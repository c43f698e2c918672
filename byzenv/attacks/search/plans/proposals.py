"""New moves: a list of the plainest ones, and random ones."""

import math
from collections.abc import Iterator

from byzenv.attacks.search.plans.chance import Chance
from byzenv.attacks.search.plans.settings import Settings
from byzenv.games.capabilities import Capability
from byzenv.scenarios.rehearsal.layouts import Layout
from byzenv.scenarios.rehearsal.moves import (
    CLIMBING,
    LOWEST_SHARE,
    MOST_BURSTS,
    USUAL_REHEARSALS,
    WORTHLESS_LEVEL,
    Aim,
    Move,
    Timing,
    flat,
    volleys_of,
)

MOST_VOLLEYS = 256
# A plain ladder has so many times the reds that would fill the budget.
LADDER_LENGTH = 16
# A plain ramp ends at one of these levels, after this rise: near the reference price, or else below the greens.
SIZED_RAMPS, UNSIZED_RAMPS = ((0.4, 3.0), (-0.5, 6.0)), ((0.0, 3.0), (-1.0, 12.0))
# In a matroid, plain volleys that rise over time have this mean level, slope and rise within each.
RISING_VOLLEYS = ((-6.0, 4.0, 0.0), (-4.0, 2.0, 2.0), (-3.0, 2.0, 16.0))
# Random moves take these from their ranges: the length of a span; how far a level lies below 0, around it, or above the
# best green; the rise or slope of a gentle ramp and of a steep one; and a size that is partial or tiny.
SPAN_LENGTHS = (0.03, 1.0)
LOWER_LEVELS, NEAR_LEVELS, HIGH_LEVELS = (0.1, 8.0), (-2.0, 2.0), (0.002, 10.0)
GENTLE_RISES, STEEP_RISES = (0.01, 3.0), (1.0, 30.0)
SIZES = {"full": (1.0, 1.0), "part": (0.02, 1.0), "tiny": (1e-6, 0.02)}


def plain_moves(layout: Layout, aimed: bool) -> list[Move]:
    """Return a few volleys of every aim: after all checkpoints or some, at the start, and evenly throughout."""
    timed, marks = [Move(), Move(end=1.0, volleys=min(max(layout.capacity, 2), MOST_VOLLEYS))], layout.checkpoints
    timed[:0] = [Move(Timing.AFTER_CHECKPOINTS, 0.0, 1.0)] * bool(marks)
    shapes, high = list(_plain_shapes(layout)), layout.green_level(1) + 1
    moves = [
        move for one in timed for rows, spreads in shapes
        for move in _plain_volleys(layout, one._replace(rows=rows, spreads=spreads))
    ]  # fmt: skip
    one = Move(rows=shapes[0][0])
    if layout.instance.has(Capability.VALUES | Capability.REDS):
        # One red that outweighs all greens together spoils any estimate of their scale.
        moves.append(one._replace(level=flat(high + math.log(layout.instance.setting.n))))
    if len(marks) > 1:
        # Attacks tend to change at the ends: a last ladder spoils nothing later, and early reds mislead for longest.
        last = one._replace(timing=Timing.AFTER_CHECKPOINTS, start=marks[-1], end=1.0)
        moves += [move for move in _plain_volleys(layout, last) if move.amount[0] and -2 < move.level[0] <= 0]
        closing = one._replace(timing=Timing.BEFORE_CHECKPOINTS, start=marks[0], end=marks[-1], level=flat(high))
        moves += [closing, closing._replace(aim=Aim.UNDER, end=marks[len(marks) // 6])]
        if layout.instance.has(Capability.BUDGET):
            early = last._replace(start=0.0, end=marks[len(marks) // 6])
            moves += [move for move in _plain_volleys(layout, early) if move.amount[0]]
    return [move for move in moves if aimed or not move.aim]


def _plain_shapes(layout: Layout) -> Iterator[tuple[tuple[float, ...], bool]]:
    """Yield the `rows` and `spreads` of plain moves."""
    d, copies = layout.instance.setting.d, layout.copied_sizes
    if len(copies):
        # These are the sizes of the least dense green and of the densest.
        yield from dict.fromkeys((tuple(sizes), False) for sizes in (copies[0], copies[-1]))
    if d > 1 and layout.instance.has(Capability.REDS):
        yield layout.one_row(layout.dearest_row), False
    yield (1.0,) * d, False
    if layout.instance.has(Capability.MATROID):
        yield (), True


def _plain_volleys(layout: Layout, timed: Move) -> Iterator[Move]:
    sized, high = layout.instance.has(Capability.BUDGET), layout.green_level(1) + 1
    # Before its first checkpoint a rule mostly watches, unless it spends a budget, so reds there are a move apart.
    single = timed._replace(start=max(timed.start, layout.checkpoints[0])) if timed.timing else timed
    timed = timed if sized else single
    volleys = volleys_of(timed, layout.checkpoints).number
    fair_share = max(1, layout.capacity / volleys)
    pile = timed._replace(amount=flat(math.log(fair_share)))
    ladder = timed._replace(amount=flat(math.log(min(fair_share, LADDER_LENGTH * max(1, layout.filling / volleys)))))
    # Each high red is a little lower than the last, so that it is no record.
    yield from (single, single._replace(level=flat(high, -0.1)))
    if fair_share > 1:
        ramps = SIZED_RAMPS if sized else UNSIZED_RAMPS
        yield from (ladder._replace(level=flat(level), rise=flat(rise)) for level, rise in ramps)
        yield from (pile._replace(level=flat(high + 1), rise=flat(1)), pile._replace(level=flat(WORTHLESS_LEVEL)))
    if timed.timing and volleys > 1 and layout.instance.has(Capability.MATROID):
        # Thresholds that follow earlier maxima are blocked most cheaply by reds that rise from volley to volley.
        yield from (ladder._replace(level=flat(*levels), rise=flat(rise)) for *levels, rise in RISING_VOLLEYS)
    if not timed.end:
        yield pile._replace(level=flat(layout.green_level((layout.instance.setting.n - layout.capacity) // 2 + 1)))
    yield ladder._replace(aim=Aim.OVER, rehearsals=2 * USUAL_REHEARSALS, share=CLIMBING)
    yield ladder._replace(aim=Aim.OVER, rehearsals=1, level=flat(high))
    yield (single if volleys > 1 else pile)._replace(aim=Aim.UNDER, level=flat(high))
    if volleys > 1:
        yield single._replace(aim=Aim.OVER, share=1.0)
    if sized and timed.volleys > 1 and layout.instance.has(Capability.REDS):
        # Reds that take whatever room there is keep a paced budget drained, and dust may count as picks.
        picked = timed._replace(aim=Aim.OVER, rehearsals=1, level=flat(high))
        yield from (picked._replace(shrinks=True), picked._replace(size=SIZES["tiny"][0]))


class Proposals:
    """This draws random moves for one layout. Each `with_` method draws one aspect of a move anew."""

    def __init__(self, layout: Layout, chance: Chance, settings: Settings) -> None:
        self.layout, self.has, self.chance, self.settings = layout, layout.instance.has, chance, settings

    def move(self) -> Move:
        return self.with_values(self.with_aim(self.with_count(self.with_shape(self.with_timing(Move())))))

    def redrawn(self, move: Move) -> Move:
        shaped = self.has(Capability.BUDGET) or self.has(Capability.MATROID)
        aspects = [self.with_timing, self.with_count, self.with_aim, self.with_values, *[self.with_shape] * shaped]
        return self.chance.choice(aspects)(move)

    def with_timing(self, move: Move) -> Move:
        chance, marks = self.chance, self.layout.checkpoints
        side = chance.choice([Timing.AFTER_CHECKPOINTS, Timing.AFTER_CHECKPOINTS, Timing.BEFORE_CHECKPOINTS])
        match chance.weighted(self.settings.timings, checkpoint=marks, checkpoints=marks):
            case "opening":
                timing, (start, end) = Timing.EVENLY, (0.0, 0.0)
            case "once":
                timing, (start, end) = Timing.EVENLY, [chance.uniform(*self.layout.window)] * 2
            case "checkpoint":
                timing, (start, end) = side, [chance.choice(marks)] * 2
            case "checkpoints":
                timing, (start, end) = side, self._span(marks[0], marks[-1])
            case _:
                timing, (start, end) = Timing.EVENLY, self._span(*self.layout.window)
        most = min(self.layout.capacity, MOST_VOLLEYS)
        volleys = chance.choice([most, round(chance.scale(2, most))]) if end > start else 1
        return move._replace(timing=timing, start=start, end=end, volleys=volleys if timing == Timing.EVENLY else 1)

    def _span(self, first: float, last: float) -> tuple[float, float]:
        length, time = self.chance.scale(*SPAN_LENGTHS) * (last - first), self.chance.uniform(first, last)
        spans = {"whole": (0.0, 1.0), "early": (0.0, first + length), "late": (last - length, 1.0)}
        return spans.get(self.chance.weighted(self.settings.spans), (time, min(time + length, 1.0)))

    def with_count(self, move: Move) -> Move:
        chance, layout = self.chance, self.layout
        volleys = max(1, volleys_of(move, layout.checkpoints).number)
        most, filling = max(1.0, layout.capacity / volleys), layout.filling / volleys / move.size
        counts = {"one": 1, "filling": math.ceil(filling * chance.choice([1, chance.scale(1, 4)])), "all": most}
        kind = chance.weighted(self.settings.counts, filling=layout.filling > 1)
        count = counts.get(kind, round(chance.scale(1, most)))
        return move._replace(amount=flat(math.log(min(count, most))))

    def with_aim(self, move: Move) -> Move:
        chance, settings = self.chance, self.settings
        aim = Aim[chance.weighted(settings.aims, OVER=settings.aimed, UNDER=settings.aimed)]
        over = aim == Aim.OVER
        share = chance.choice([LOWEST_SHARE, CLIMBING, CLIMBING, 1.0, 1 - chance.random()]) if over else LOWEST_SHARE
        rehearsals = chance.weighted(settings.rehearsals)
        return move._replace(aim=aim, rehearsals=rehearsals, share=share, margin=0.0, steps=MOST_BURSTS)

    def with_values(self, move: Move) -> Move:
        chance, layout, rise, slope = self.chance, self.layout, 0.0, 0.0
        if move.aim == Aim.STATED and move.amount[0] > 0:
            rise = chance.choice([0, 0, chance.step(*GENTLE_RISES), chance.scale(*STEEP_RISES)])
        if move.aim == Aim.STATED and move.end > move.start:
            slope = chance.choice([0, 0, 0, chance.step(*GENTLE_RISES), chance.step(*STEEP_RISES)])
        greens = layout.instance.setting.n - (layout.instance.reds or 0)
        rank = round(chance.choice([chance.scale, chance.uniform])(3, greens))
        levels = {
            "decoy": -abs(slope),
            "lower": -abs(slope) - chance.scale(*LOWER_LEVELS),
            "green": min(layout.green_level(rank), 0.0),
            "near": chance.uniform(*NEAR_LEVELS),
            "worthless": WORTHLESS_LEVEL,
            "high": layout.green_level(1) + abs(rise) + abs(slope) + chance.scale(*HIGH_LEVELS),
        }
        ranked = self.has(Capability.UNSIZED)
        level = levels[chance.weighted(self.settings.levels, green=ranked, near=not ranked)]
        return move._replace(level=flat(level, slope), rise=flat(rise))

    def with_shape(self, move: Move) -> Move:
        """Draw the reds' size or their place in the matroid, or in prophet packing which items are raised."""
        chance, setting = self.chance, self.layout.instance.setting
        if self.has(Capability.MATROID):
            target = chance.choice([0, 0, chance.randrange(setting.rank), chance.randrange(setting.n)])
            return move._replace(target=target, spreads=chance.choice([False, True]))
        every = (1.0,) * setting.d
        if not self.has(Capability.BUDGET):
            return move._replace(rows=every)
        if len(copies := self.layout.copied_sizes) and chance.random() < self.settings.copy_share:
            # Greens at either end of the densities do most harm, so those are drawn most often.
            place = int(chance.scale(1, len(copies) + 1)) - 1
            return move._replace(rows=tuple(copies[chance.choice([place, -1 - place])]), size=1.0, shrinks=False)
        one = self.layout.one_row(chance.choice([self.layout.dearest_row, chance.randrange(setting.d)]))
        rows = chance.choice([one, one, every, every, tuple(own or chance.choice([0, chance.random()]) for own in one)])
        if self.has(Capability.RAISES):
            share = chance.choice([1, 1, 1 - chance.random()])
            return move._replace(rows=rows, size=share, spreads=not chance.randrange(4))
        return move._replace(rows=rows, size=chance.scale(*SIZES[chance.weighted(self.settings.sizes)]), shrinks=False)
