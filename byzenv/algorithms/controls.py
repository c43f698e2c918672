"""Defines the two trivial algorithms that play every game. An algorithm is only robust if it beats them."""

from byzenv.base.errors import whole_number
from byzenv.games.randomness import Coins
from byzenv.games.referee import Item, Referee
from byzenv.games.rule import Rule, Setting


class Greedy(Rule):
    """Takes every item that fits."""

    def __init__(self, setting: Setting) -> None:
        pass

    def decide(self, item: Item, referee: Referee) -> float:
        return referee.allows(item)


class RandomItems(Rule):
    """Chooses positions uniformly at random, and takes the items there if they fit.

    With one position, it is the paper's Sample.

    Options:
        count: The number of positions. The default is the setting's rank: 1, r or ⌊B⌋, and at most n.
    """

    averages_coins = True
    n: int
    wanted: int
    # Over averaged coins, a single random pick gives every item the chance 1/n.
    averaging: bool

    def __init__(self, setting: Setting, count: int | None = None) -> None:
        self.n = setting.n
        self.wanted = min(setting.rank, setting.n) if count is None else whole_number("count", count, 1, self.n)

    def start(self, coins: Coins, part: int) -> None:
        self.averaging = coins.averaged and self.wanted == 1
        self.coins.fork(coins)

    def decide(self, item: Item, referee: Referee) -> float:
        if self.averaging:
            return referee.allows(item) / self.n
        if self.wanted == 0 or self.coins.uniform() * (self.n - item.position) >= self.wanted:
            return 0.0
        self.wanted -= 1
        return referee.allows(item)
