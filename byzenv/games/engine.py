"""Provide what the compiled loops share: starting an episode, showing an item, and keeping the totals.

Each threat model has one loop, which is compiled for each pair of algorithm and referee. It serves whole episodes and
single steps alike. Both loops take the same kinds of arguments, and return how many items the algorithm was shown.
"""

from typing import NamedTuple

from byzenv.base.arrays import Floats, Ints
from byzenv.compiled.callbacks import call_python
from byzenv.compiled.jit import lean
from byzenv.compiled.lowering import Kind, bind
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule

# The totals have a row for each job, and these columns. The first six come from the referee. SHOWN and GREENS_SHOWN
# count the items so far. In a prophet game, PRICE is the algorithm's price for the next item, and RAISED counts the
# items that the attack has covered.
VALUE, WINS, PICKS, FULLNESS, REFUSED, FIRST_REFUSED, SHOWN, GREENS_SHOWN, PRICE, RAISED = range(10)
TOTALS_COLUMNS = 10
# The log has a row for each item, and these columns. SEEN is the value shown, BASE the value before any raise (NaN for
# a red), TAKEN the chance of a pick that stood, and USED the referee's fullness afterwards.
TIME, SEEN, BASE, TAKEN, USED = range(5)
LOG_COLUMNS = 5


class Jobs(NamedTuple):
    """A job is one run of the algorithm.

    Each array has an entry for each job: its row of the attacks, its row of nature's draws, the seed of its coins, and
    the part of a mixture that it plays.
    """

    attack: Ints
    draw: Ints
    seed: Ints
    part: Ints


class Stretch(NamedTuple):
    """A stretch is what a loop plays at once: a range of the attack's parts, then the greens before `until[job]`."""

    first_part: int
    end_part: int
    until: Floats


class Workspace(NamedTuple):
    """A workspace holds the memory in which jobs run, and says how to run them.

    With one row of memory the jobs run in turn. With a row each, they can be paused and resumed.
    """

    # The packed algorithm and then the referee, as they are before the first item.
    template: Ints
    referee_start: int
    memory: Ints
    totals: Floats
    log: Floats
    averaged: bool
    # Whether a job ends as soon as its score is final. Later picks then go unrefused, and later errors unraised.
    hasty: bool
    # Whether the jobs start now, instead of resuming.
    fresh: bool
    # The parts of a mixture that this algorithm plays; jobs of other parts are left alone.
    first_part: int
    end_part: int
    # Whether the adversary may ask for its price.
    priced: bool
    # The address of a Python callback that reports progress and lets Ctrl-C through. It is called at each position that
    # has no bit of the mask set: a mask of 255 means every 256 items. A mask of 0 means never.
    heartbeat: int
    heartbeat_mask: int
    # The address of the rule's `Heap`, and the bytes in each of its rows.
    heap: int
    heap_row: int


@lean
def plays_job(space: Workspace, jobs: Jobs, job: int) -> bool:
    """Return whether the job's part of a mixture is one that this workspace's algorithm plays."""
    return space.first_part <= jobs.part[job] < space.end_part


@lean
def enter(kinds: tuple[Kind, Kind], space: Workspace, jobs: Jobs, job: int) -> tuple[Rule, Referee]:
    """Return the job's algorithm and referee. A fresh job first copies the template and starts the algorithm."""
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
def show(rule: Rule, referee: Referee, item: Item, base: float, space: Workspace, job: int) -> bool:
    """Show one item to the algorithm, have the referee settle any pick, and return whether the job may end here."""
    if space.heartbeat_mask and not item.position & space.heartbeat_mask:
        call_python(space.heartbeat, (item.position,))
    chance = 1.0 * rule.decide(item, referee)
    if chance > 0:
        chance = referee.settle(item, chance)
    if len(space.log):
        line = space.log[job, item.position]
        line[TIME], line[SEEN], line[BASE], line[TAKEN] = item.time, item.value, base, chance
        line[USED] = referee.fullness()
    return chance > 0 and space.hasty and referee.is_done()


@lean
def write_totals(referee: Referee, totals: Floats) -> None:
    """Copy the referee's counts into one job's row of the totals."""
    totals[VALUE], totals[WINS], totals[FULLNESS] = referee.value, referee.wins, referee.fullness()
    totals[PICKS], totals[REFUSED], totals[FIRST_REFUSED] = referee.picks, referee.refused, referee.first_refused
