"""What the compiled loops share: starting an episode, showing an item to the algorithm, and keeping its totals.

Each threat model has one loop, which is compiled for each pair of algorithm and referee. It serves whole
episodes and single steps alike.
"""

from typing import NamedTuple

from byzenv.base.arrays import Floats, Ints
from byzenv.compiled.callbacks import call_python
from byzenv.compiled.jit import lean
from byzenv.compiled.lowering import Kind, bind
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule

# Columns of the totals, which have a row for each job.
VALUE, WINS, FULLNESS, REFUSED, FIRST_REFUSED, SHOWN, GREENS_SHOWN, PRICE = range(8)
TOTALS_COLUMNS = 8
# Columns of the log, which has a row for each item. BASE is NaN for a red; USED is the referee's fullness.
TIME, SEEN, BASE, TAKEN, USED = range(5)
LOG_COLUMNS = 5


class Jobs(NamedTuple):
    """A job is one run of the algorithm. Each has an attack, a row of nature's draws, its coins and its part."""

    attack: Ints
    draw: Ints
    seed: Ints
    part: Ints


class Workspace(NamedTuple):
    """Where jobs run. With one row of memory they run in turn; with a row each they can be resumed."""

    # The packed algorithm and then the referee, as they are before the first item.
    template: Ints
    referee_start: int
    memory: Ints
    totals: Floats
    log: Floats
    averaged: bool
    fresh: bool
    # The parts of a mixture that this algorithm plays; jobs of other parts are left alone.
    first_part: int
    end_part: int
    # Whether the adversary may ask for its price.
    priced: bool
    # A Python function to call at each position with none of these bits, or never if there are none.
    beat: int
    beat_bits: int
    # The address of the rule's `Heap`, and the bytes in each of its rows.
    heap: int
    heap_row: int


@lean
def is_own(space: Workspace, jobs: Jobs, job: int) -> bool:
    return space.first_part <= jobs.part[job] < space.end_part


@lean
def enter(kinds: tuple[Kind, Kind], space: Workspace, jobs: Jobs, job: int) -> tuple[Rule, Referee]:
    row = job if len(space.memory) > 1 else 0
    block = space.memory[row]
    rule, referee = bind(kinds[0], block, 0), bind(kinds[1], block, space.referee_start)
    if space.fresh:
        for word in range(len(space.template)):
            block[word] = space.template[word]
        rule.memory_row, rule.coins.seed, rule.coins.averaged = row, jobs.seed[job], space.averaged
        rule.heap = space.heap + row * space.heap_row
        rule.start(rule.coins, jobs.part[job] - space.first_part)
    return rule, referee


@lean
def show(rule: Rule, referee: Referee, item: Item, base: float, space: Workspace, job: int) -> None:
    if space.beat_bits and not item.position & space.beat_bits:
        call_python(space.beat, (item.position,))
    chance = 1.0 * rule.decide(item, referee)
    if chance > 0:
        chance = referee.settle(item, chance)
    if len(space.log):
        line = space.log[job, item.position]
        line[TIME], line[SEEN], line[BASE], line[TAKEN] = item.time, item.value, base, chance
        line[USED] = referee.fullness()


@lean
def write_totals(referee: Referee, totals: Floats) -> None:
    totals[VALUE], totals[WINS], totals[FULLNESS] = referee.value, referee.wins, referee.fullness()
    totals[REFUSED], totals[FIRST_REFUSED] = referee.refused, referee.first_refused
