"""The compiled loops that show items to an algorithm, one at a time, and hand its answers to the referee.

They are compiled for each pair of algorithm and referee, and serve whole episodes and single steps alike.
"""

import math
from typing import Any, NamedTuple

from byzenv.arrays import Floats, Ints
from byzenv.compiled.jit import lean
from byzenv.compiled.lowering import bind
from byzenv.games.arrivals import Orders
from byzenv.games.plans import Plans, Raises
from byzenv.games.referee import NO_ELEMENT, Item, Referee
from byzenv.games.rule import Rule

# Columns of the ledger, which has a row for each job.
VALUE, WINS, FULLNESS, REFUSED, FIRST_REFUSED, SHOWN, GREENS_SHOWN, PRICE = range(8)
LEDGER_COLUMNS = 8
# Columns of the log, which has a row for each item. BASE is NaN for a red.
TIME, SEEN, BASE, TAKEN = range(4)


class Jobs(NamedTuple):
    """Episodes to play: for each, a row of the attack, a row of nature's draws, a seed and a mixture's part."""

    plan: Ints
    draw: Ints
    seed: Ints
    part: Ints


class Desk(NamedTuple):
    """Where jobs run. With one row of memory they run in turn; with a row each they can be resumed."""

    template: Ints
    referee_start: int
    memory: Ints
    ledger: Floats
    log: Floats
    averaged: bool


@lean
def _sit_down(rule_kind: Any, referee_kind: Any, desk: Desk, jobs: Jobs, job: int, fresh: bool) -> Any:
    seat = job if len(desk.memory) > 1 else 0
    block = desk.memory[seat]
    rule, referee = bind(rule_kind, block, 0), bind(referee_kind, block, desk.referee_start)
    if fresh:
        for word in range(len(block)):
            block[word] = desk.template[word]
        rule.seat, rule.coins.seed, rule.coins.averaged = seat, jobs.seed[job], desk.averaged
        rule.start(rule.coins, jobs.part[job])
    return rule, referee


@lean
def _show(rule: Rule, referee: Referee, item: Item, base: float, log: Floats, job: int) -> None:
    chance = 1.0 * rule.decide(item, referee)
    if chance > 0:
        chance = referee.settle(item, chance)
    if len(log):
        line = log[job, item.position]
        line[TIME], line[SEEN], line[BASE], line[TAKEN] = item.time, item.value, base, chance


@lean
def _book(referee: Referee, line: Floats) -> None:
    line[VALUE], line[WINS], line[FULLNESS] = referee.value, referee.wins, referee.fullness()
    line[REFUSED], line[FIRST_REFUSED] = referee.refused, referee.first_refused


def play_byzantine(
    rule_kind: Any,
    referee_kind: Any,
    desk: Desk,
    jobs: Jobs,
    fresh: bool,
    orders: Orders,
    sizes: Floats,
    targets: Ints,
    plans: Plans,
    first_burst: int,
    end_burst: int,
    until: Floats,
) -> None:
    """Show the given bursts among the greens, and then the greens that arrive before until[job]."""
    for job in range(len(jobs.plan)):
        rule, referee = _sit_down(rule_kind, referee_kind, desk, jobs, job, fresh)
        line, plan, draw = desk.ledger[job], jobs.plan[job], jobs.draw[job]
        times, values, greens = orders.time[draw], orders.value[draw], orders.green[draw]
        position, arrived = int(line[SHOWN]), int(line[GREENS_SHOWN])
        for burst in range(first_burst, end_burst + 1):
            reds = plans.reds[plan, burst] if burst < end_burst else 0
            if reds == 0 and burst < end_burst:
                continue
            red_time = plans.time[plan, burst] if reds else until[job]
            placed = 0
            while True:
                if arrived < len(times) and times[arrived] < red_time:
                    green, base = greens[arrived], values[arrived]
                    item = Item(position, times[arrived], base, sizes[green], green)
                    arrived += 1
                elif placed < reds:
                    target, base = plans.target[plan, burst], math.nan
                    element = NO_ELEMENT if target < 0 else targets[(target + placed) % len(targets)]
                    item = Item(position, red_time, plans.value[plan, burst], plans.size[plan, burst], element)
                    placed += 1
                else:
                    break
                _show(rule, referee, item, base, desk.log, job)
                position += 1
        line[SHOWN], line[GREENS_SHOWN] = position, arrived
        _book(referee, line)


def play_prophet(
    rule_kind: Any,
    referee_kind: Any,
    desk: Desk,
    jobs: Jobs,
    fresh: bool,
    bases: Floats,
    sizes: Floats,
    references: Floats,
    raises: Raises,
    first_slot: int,
    end_slot: int,
) -> None:
    """Raise and show the items of the given slots."""
    n = len(sizes)
    for job in range(len(jobs.plan)):
        rule, referee = _sit_down(rule_kind, referee_kind, desk, jobs, job, fresh)
        t = raises.ends[first_slot - 1] if first_slot else 0
        for slot in range(first_slot, end_slot):
            level, cap = raises.level[jobs.plan[job], slot], raises.cap[jobs.plan[job], slot]
            while t < raises.ends[slot]:
                base = bases[jobs.draw[job], t]
                value = max(base, level * references[t])
                if cap > 0:
                    price = rule.price(Item(t, t / n, math.nan, sizes[t], t))
                    if value < price <= cap * references[t]:
                        value = price
                _show(rule, referee, Item(t, t / n, value, sizes[t], t), base, desk.log, job)
                t += 1
        if t < n:
            desk.ledger[job, PRICE] = rule.price(Item(t, t / n, math.nan, sizes[t], t))
        _book(referee, desk.ledger[job])
