"""The algorithms that pick k items, whatever their sizes."""

import math

from literal.controls import sample
from literal.secretary import dynkin
from literal.streams import split


def kleinberg(known, stream, coins):
    def up_to(end, items, quota):
        if quota <= 1:
            return dynkin(known, items, coins, end / math.e)[:quota]
        first, second = split(items, [end / 2])
        best = sorted((item.value for item in first), reverse=True)
        threshold = best[quota // 2 - 1] if len(best) >= quota // 2 else -math.inf
        return (up_to(end / 2, first, quota // 2) + [item for item in second if item.value > threshold])[:quota]

    return up_to(1.0, stream, int(known.budget))


def cascade(known, stream, coins, levels=None, epsilon=None):
    opens, estimate, k = 0.0, known.estimate, min(int(known.budget), known.n)
    root = math.sqrt(max(k, 1))
    epsilon = epsilon or min(0.1, 1 / (2 * root))
    if estimate is None:
        if coins.part([1 - epsilon, epsilon]) == 1:
            return sample(known, stream, coins)
        opening, stream = split(stream, [epsilon])
        opens, estimate = epsilon, max((item.value for item in opening), default=0.0)
    span = 4 * known.n**2 * max(k, 1)
    levels = levels or math.ceil(min(math.log2(span), root))
    floors = [known.n * estimate / span ** ((level + 1) / levels) for level in range(levels)]
    reserve = [min(math.ceil(root / 8), k // (2 * levels))] * levels
    spendable = k - sum(reserve)
    quota = max(1, int(spendable / (2 * max(root, levels))))
    count = max(1, spendable // quota)
    funds, picks = [min(quota, spendable)] + [0] * (levels - 1), []
    for items in split(stream, [opens + (1 - opens) * i / count for i in range(1, count)]):
        spent = [0] * levels
        for item in items:
            reached = [level for level in range(levels) if item.value > floors[level]]
            payers = [level for level in reached if spent[level] < funds[level]]
            if payers:
                spent[payers[0]] += 1
                picks.append(item)
            elif reached and reserve[reached[0]] > 0:
                reserve[reached[0]] -= 1
                picks.append(item)
        idle = [fund - used for fund, used in zip(funds, spent, strict=True)]
        funds = [used + sunk for used, sunk in zip(spent, [0, *idle[:-1]], strict=True)]
        funds[-1] += idle[-1]
    return picks
