"""Defines the one rule that plays every family of the population, so that each game's loop compiles only once."""

import math

import numpy as np

from byzenv.algorithms.population import parameters as par
from byzenv.algorithms.population.families import draw_parameters
from byzenv.algorithms.population.gates import Gate
from byzenv.algorithms.population.levels import Statistic
from byzenv.algorithms.population.spending import Spending
from byzenv.algorithms.population.tuners import Tuner
from byzenv.base.arrays import Floats
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting

# An item takes about this many nanoseconds, and one more for each row.
ITEM_COST = 25
# A price of 0 counts as the first, and no item as worth more than the second times its price. Ratios then stay finite.
LEAST_PRICE, LARGEST_RATIO = 1e-300, 1e100


class FamilyRule(Rule):
    """Takes an item of positive value if it fits, its gate admits it, and its density reaches a multiple of a price.

    A density is a value over a size. The price is a level, which is given or learned, times a function of the clock and
    of the budget used. A tuner sets the multiple. None of these, and no coin, depends on the current item's value.
    Without `parameters`, the rule draws new ones in each episode.
    """

    p: Floats
    # The parameters are drawn for this kind of game, unless they are `fixed`.
    kind: int
    fixed: bool
    n: int
    level: float
    factor: float
    phase: int
    phase_end: float
    # This share of the time after the wait had passed at the last item.
    progress: float
    # The items that the statistic was shown have this total size.
    sizes: float
    spending: Spending
    statistic: Statistic
    tuner: Tuner
    gate: Gate

    def __init__(self, setting: Setting, kind: int, parameters: Floats | None = None) -> None:
        self.kind, self.n, self.fixed = kind, setting.n, parameters is not None
        self.p = p = np.zeros(par.COUNT) if parameters is None else parameters
        self.level, self.spending = (setting.estimate or 0.0) / setting.budget, Spending(setting)
        # A fixed rule leaves out the arrays that it never uses, since each probe copies its state.
        drawn = not self.fixed
        self.statistic = Statistic(drawn or p[par.STATISTIC] == par.RANKED, drawn or p[par.MEMORY] < 1)
        self.tuner = Tuner(drawn or p[par.TUNER] in (par.EXPERTS, par.CLASSES))
        # In a prophet game the count of the items is the time.
        self.timed = self.fixed and (setting.prophet is not None or not p[par.BY_COUNT])

    def item_cost(self, setting: Setting) -> int:
        return ITEM_COST + setting.d

    def checkpoints(self) -> list[float]:
        """Return the ends of the phases and the late time. A rule that counts items, or is not fixed, has none."""
        if not self.timed:
            return []
        ends = [par.phase_end(self.p, phase) for phase in range(int(self.p[par.PHASES]))]
        return sorted({float(time) for time in (*ends, self.p[par.LATE]) if 0 < time < 1})

    def start(self, coins: Coins, part: int) -> None:
        p = self.p
        if not self.fixed:
            draw_parameters(p, self.kind, coins)
        self.level *= p[par.SCALE]
        self.factor, self.phase_end = p[par.FACTOR] * math.exp(-p[par.LOTTERY] * coins.uniform()), p[par.WAIT]
        self.statistic.start(p, self.n)
        self.tuner.start(p)
        self.gate.start(p, coins)

    def decide(self, item: Item, referee: Referee) -> float:
        p = self.p
        now = item.position / self.n if p[par.BY_COUNT] else item.time
        while now >= self.phase_end:
            self.next_phase(item.position)
        size, divisor = self.spending.measure(p, item.size)
        density, picked = item.value / divisor, False
        if self.phase:
            progress = (now - p[par.WAIT]) / (1 - p[par.WAIT])
            elapsed, self.progress, late = progress - self.progress, progress, now > p[par.LATE]
            admitted = self.gate.admits(p, self.phase, elapsed, self.coins) or late
            ratio, share = min(density / self.current_price(late), LARGEST_RATIO), size * self.spending.unit
            reaches = ratio > self.tuner.multiple if p[par.STRICT] else ratio >= self.tuner.multiple
            self.tuner.observe(p, ratio, item.value, share, elapsed)
            if reaches and item.value > 0 and referee.allows(item):
                self.tuner.demand += share
                picked = admitted
            if picked:
                self.spending.pay(p, item.size)
                self.tuner.pay(p, ratio, share)
                self.gate.credit -= share
        if p[par.STATISTIC] != par.GIVEN and (not self.phase or p[par.REFRESH] != par.ONCE):
            self.sizes += size
            wanted = self.wanted(item.position + 1)
            self.statistic.observe(p, density, now, wanted, self.coins)
            if p[par.REFRESH] == par.EACH_ITEM:
                self.level = self.statistic.level(p, wanted)
        return picked

    def wanted(self, seen: int) -> float:
        """Return the share of all items that the rule wants to pick, going by the sizes of the first `seen`."""
        room = self.n * self.sizes * self.spending.unit
        return min(1.0, self.p[par.SHARE] * seen / room) if room > 0 else 1.0

    def current_price(self, late: bool) -> float:
        p, used = self.p, self.spending.used
        price = self.level * self.factor * (p[par.LATE_FACTOR] if late else 1.0)
        if p[par.FALL]:
            price *= 1 - p[par.FALL] * self.progress ** int(p[par.BEND])
        exponent = p[par.RISE] * used + p[par.LEAD] * (used - self.progress)
        if p[par.NOISE]:
            exponent -= p[par.NOISE] * self.coins.uniform()
        return max(price * math.exp(exponent) if exponent else price, LEAST_PRICE)

    def next_phase(self, seen: int) -> None:
        p = self.p
        lead = self.spending.used - (self.phase_end - p[par.WAIT]) / (1 - p[par.WAIT])
        if self.phase:
            self.tuner.end_phase(p, 1 / p[par.PHASES], lead, self.coins)
        if p[par.STATISTIC] != par.GIVEN and (not self.phase or p[par.REFRESH] == par.EACH_PHASE):
            self.level = self.statistic.level(p, self.wanted(seen))
            if p[par.FORGETS]:
                self.statistic.forget()
        self.phase += 1
        self.phase_end = par.phase_end(p, self.phase)
        self.gate.begin_phase(p, self.phase, lead)
