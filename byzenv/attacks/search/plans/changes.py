"""The random changes by which a candidate gets its children."""

import math
from collections.abc import Sequence

from byzenv.attacks.search.plans.candidates import Bench, Candidate
from byzenv.attacks.search.plans.chance import Chance
from byzenv.attacks.search.plans.designs import changed_design
from byzenv.attacks.search.plans.proposals import GENTLE_RISES, LOWER_LEVELS, MOST_VOLLEYS, Proposals
from byzenv.attacks.search.plans.settings import Weights
from byzenv.games.capabilities import Capability
from byzenv.scenarios.rehearsal.moves import (
    CLIMBING,
    MOST_BURSTS,
    Aim,
    Move,
    Timing,
    flat,
    part_of,
    shifted,
    volleys_of,
)

# Where only ranks count, greens may lie this close together, and a level is nudged by as little.
FINEST_LEVEL_STEP = 1e-3
# A nudge gives a move a margin in this range, and never a size below this.
MARGINS, LEAST_SIZE = (1e-3, 1.0), 1e-9


class Changes:
    """This makes the children of one parent. `others` are the attacks that it may borrow moves from.

    Each method from `add` on is one kind of change. It takes a candidate and the index of one of its moves.
    """

    def __init__(self, bench: Bench, parent: Candidate, others: Sequence[Candidate], chance: Chance) -> None:
        self.problem, self.settings, self.parent, self.chance = bench.problem, bench.settings, parent, chance
        self.arena, self.borrowable = bench.arena(parent.design), [other for other in others if other.moves]
        self.layout, self.proposals = self.arena.layout, Proposals(self.arena.layout, chance, bench.settings)

    def child(self) -> Candidate:
        child, weights = self.parent, self.settings.change_counts
        for _ in range(self.chance.choices(range(1, len(weights) + 1), weights)[0]):
            child = self.changed(child, self.settings.changes)
        return child

    def changed(self, candidate: Candidate, weights: Weights) -> Candidate:
        """Make one change, of a kind that is drawn by these weights among those that apply."""
        moves, room = candidate.moves, self.arena.takes_moves and len(candidate.moves) < self.settings.most_moves
        applies: dict[str, object] = dict.fromkeys(weights, moves)
        applies |= {"add": room, "split": room and moves, "echo": room and moves, "borrow": room and self.borrowable}
        applies |= {"redesign": candidate.design, "freeze": any(move.aim == Aim.OVER for move in moves)}
        if not any(applies[name] for name in weights):
            return candidate
        change = getattr(self, self.chance.weighted(weights, **applies))
        return change(candidate, self.chance.randrange(len(moves) or 1))

    def _inserted(self, candidate: Candidate, move: Move) -> Candidate:
        place = self.chance.randint(0, len(candidate.moves))
        return candidate._replace(moves=(*candidate.moves[:place], move, *candidate.moves[place:]))

    def add(self, candidate: Candidate, index: int) -> Candidate:
        """Add a random move; or a plain one, as it is, at other times, or at the times of a move that is there."""
        if self.chance.random() >= self.settings.plain_share:
            return self._inserted(candidate, self.proposals.move())
        plain = self.chance.choice(self.arena.plain_moves)
        timed = self.chance.choice([plain, self.proposals.with_timing(plain), *candidate.moves[index : index + 1]])
        retimed = plain._replace(timing=timed.timing, start=timed.start, end=timed.end, volleys=timed.volleys)
        return self._inserted(candidate, retimed)

    def borrow(self, candidate: Candidate, index: int) -> Candidate:
        """Take over a move from another attack."""
        return self._inserted(candidate, self.chance.choice(self.chance.choice(self.borrowable).moves))

    def remove(self, candidate: Candidate, index: int) -> Candidate:
        return candidate.with_move(index)

    def redraw(self, candidate: Candidate, index: int) -> Candidate:
        """Draw one aspect of a move anew, such as its aim."""
        return candidate.with_move(index, self.proposals.redrawn(candidate.moves[index]))

    def redesign(self, candidate: Candidate, index: int) -> Candidate:
        assert self.problem.designer
        assert candidate.design
        design = changed_design(self.problem.designer, candidate.design, self.chance, self.settings)
        return candidate._replace(design=design)

    def fill(self, candidate: Candidate, index: int) -> Candidate:
        """Let the largest move take all the reds that the others leave."""
        totals = [volleys_of(move, self.layout.checkpoints).total for move in candidate.moves]
        index = totals.index(max(totals))
        return candidate.with_move(index, shifted(candidate.moves[index], "amount", math.log(self.layout.capacity)))

    def echo(self, candidate: Candidate, index: int) -> Candidate:
        """Put a lower ramp before a move, at the same times."""
        move, chance = candidate.moves[index], self.chance
        count = flat(move.amount[0] + chance.gauss(0, 1), chance.gauss(0, 1))
        level = flat(move.level[0] - abs(move.rise[0]) * chance.random() - chance.scale(*LOWER_LEVELS))
        lower = move._replace(aim=Aim.STATED, amount=count, level=level, rise=flat(chance.uniform(*GENTLE_RISES)))
        return candidate.with_move(index, chance.choice([lower, lower, self.proposals.with_shape(lower)]), move)

    def freeze(self, candidate: Candidate, index: int) -> Candidate:
        """Turn ladders into stated ramps, which need no rehearsals and so are quick to tune."""
        rise = flat(1 + self.chance.uniform(*LOWER_LEVELS))
        ramps = (move._replace(aim=Aim.STATED, rise=rise) if move.aim == Aim.OVER else move for move in candidate.moves)
        return candidate._replace(moves=tuple(ramps))

    def split(self, candidate: Candidate, index: int) -> Candidate:
        """Cut a move into an earlier and a later one, and change one of the two."""
        move, chance = candidate.moves[index], self.chance
        volleys = volleys_of(move, self.layout.checkpoints)
        if (number := volleys.number) > 1:
            cut = chance.choice([1, number - 1, chance.randint(1, number - 1)])
            halves = [part_of(move, volleys, 0, cut - 1), part_of(move, volleys, cut, number - 1)]
        else:
            share = chance.uniform(0.1, 0.9)
            halves = [shifted(move, "amount", math.log(part)) for part in (share, 1 - share)]
        change = chance.choice([self.nudge, self.nudge, self.redraw])
        return change(candidate.with_move(index, *halves), index + chance.randrange(2))

    def retime(self, candidate: Candidate, index: int) -> Candidate:
        """Shift a move's start, its end or both, or change how many volleys it has."""
        move, chance = candidate.moves[index], self.chance
        step, marks = chance.step(*self.settings.time_steps), [0.0, *self.layout.checkpoints, 1.0]

        def moved(time: float) -> float:
            if move.timing == Timing.EVENLY:
                return min(max(time + step, 0.0), 1.0)
            nearest = min(range(len(marks)), key=lambda mark: abs(marks[mark] - time))
            places = int(math.copysign(math.ceil(abs(step) * len(marks)), step))
            return marks[min(max(nearest + places, 0), len(marks) - 1)]

        evenly = move.timing == Timing.EVENLY
        if evenly and move.volleys > 1 and not chance.randrange(4):
            wanted = (math.ceil if step > 0 else math.floor)(move.volleys * math.exp(2 * step))
            volleys = min(max(wanted, 2), 4 * MOST_VOLLEYS)
            # The volleys may keep their size, or share the same reds.
            move = shifted(move, "amount", chance.choice([0, math.log(move.volleys / volleys)]))
            return candidate.with_move(index, move._replace(volleys=volleys))
        spans = [(moved(move.start), moved(move.end)), (moved(move.start), move.end), (move.start, moved(move.end))]
        start, end = sorted(spans[0] if evenly and move.volleys == 1 else chance.choice(spans))
        return candidate.with_move(index, move._replace(start=start, end=end))

    def nudge(self, candidate: Candidate, index: int) -> Candidate:
        """Change one number of a move, by a step of any scale."""
        move, chance, has = candidate.moves[index], self.chance, self.layout.instance.has
        volleys, step = volleys_of(move, self.layout.checkpoints), chance.step(*self.settings.logarithm_steps)
        ramped, aimed = volleys.total > volleys.number, dict.fromkeys(("share", "margin", "rehearsals"), move.aim)
        name = chance.weighted(self.settings.nudges, rise=ramped, steps=ramped, size=has(Capability.BUDGET), **aimed)
        match name:
            case "rehearsals":
                move = move._replace(rehearsals=max(1, round(move.rehearsals * chance.choice([0.5, 2]))))
            case "steps":
                fewer = round(chance.scale(1, volleys.total / volleys.number))
                move = move._replace(steps=chance.choice([MOST_BURSTS, fewer]))
            case "share":
                share = chance.choice([1 - chance.random(), move.share * math.exp(step), CLIMBING])
                move = move._replace(share=min(1.0, share))
            case "margin":
                move = move._replace(margin=chance.choice([0.0, chance.scale(*MARGINS), chance.scale(*MARGINS)]))
            case "size":
                size = min(max(move.size * math.exp(step if move.size < 1 else -abs(step)), LEAST_SIZE), 1.0)
                # More and smaller reds may fill the same room.
                move = shifted(move, "amount", chance.choice([0, math.log(move.size / size)]))._replace(size=size)
            case "level" if has(Capability.RANKS):
                fine = chance.step(FINEST_LEVEL_STEP, self.settings.logarithm_steps[1])
                move = self._bent(move, name, fine, volleys.number)
            case "amount":
                # A step that is too short to add or take a red is lengthened.
                length = max(abs(step), 1 / (volleys.total + 0.5))
                move = self._bent(move, name, math.copysign(length, step), volleys.number)
            case _:
                move = self._bent(move, name, step, volleys.number)
        return candidate.with_move(index, move)

    def _bent(self, move: Move, curve: str, step: float, volleys: int) -> Move:
        """Change one term of a curve. A tilt may leave either end in place, and a new rise the ramp's lowest value."""
        weights, chance = self.settings.curve_terms[: max(volleys, 1)], self.chance
        term = chance.choices(range(len(weights)), weights)[0]
        move = shifted(move, curve, step, term)
        if term:
            return shifted(move, curve, chance.choice([-step, 0, step]))
        return shifted(move, "level", chance.choice([0, step])) if curve == "rise" else move
