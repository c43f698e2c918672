"""The algorithms that pick one item. A procedure returns its K picks, each a list of at most one item."""

import math

from literal.controls import sample
from literal.streams import first_reaching, highest, split, without_loops


def paper_intervals(stream, count):
    """I_0 to I_K, and then the items after 3/4."""
    return split(stream, [1 / 4 + i / (2 * count) for i in range(count + 1)])


def iterated_log(n, times):
    return n if times == 0 else max(1, math.ceil(math.log2(iterated_log(n, times - 1))))


def log_star(n):
    return 1 if n <= 2 else 1 + log_star(iterated_log(n, 1))


def struct_picks(stream, count):
    pieces, picks = paper_intervals(stream, count), []
    for i in range(1, count + 1):
        later = (item for piece in pieces[i + 1 :] for item in piece)
        picks.append(first_reaching(later, highest(pieces[i])))
    return picks


def search_picks(stream, count):
    pieces, picks = paper_intervals(stream, count), []
    for i in range(1, count + 1):
        lower, upper = highest(item for pick in picks for item in pick), highest(pieces[i - 1])
        candidates = sorted(item.value for item in pieces[0] if lower < item.value <= upper)
        picks.append(first_reaching(pieces[i], candidates[len(candidates) // 2] if candidates else -math.inf))
    return picks


def search_ii_picks(n, stream, count, coins):
    pieces, picks = paper_intervals(stream, count), []
    maxima = [highest(piece) for piece in pieces]
    for i in range(1, count + 1):
        nice = [j for j in range(1, i) if maxima[j] >= maxima[i - 1] and maxima[j - 1] >= maxima[i - 1]]
        reach = iterated_log(n, len(nice) + 1)
        k = coins.below(2 * reach + 1) - reach
        picks.append(first_reaching(pieces[i], 2.0**k * maxima[max(nice) if nice else i - 1]))
    return picks


def _probability_intervals(n):
    return math.ceil(2 * math.log2(n) + 4)


def _value_intervals(n):
    return 2 * log_star(n) + 2


def struct(known, stream, coins, intervals=None):
    count = intervals or _probability_intervals(known.n)
    return struct_picks(stream, count)[coins.below(count)]


def search(known, stream, coins, intervals=None):
    count = intervals or _probability_intervals(known.n)
    return search_picks(stream, count)[coins.below(count)]


def struct_search(known, stream, coins, intervals=None):
    kept = coins.below(2)
    return [struct(known, stream, coins, intervals), search(known, stream, coins, intervals)][kept]


def search_ii(known, stream, coins, intervals=None):
    count = intervals or _value_intervals(known.n)
    kept = coins.below(count)
    return search_ii_picks(known.n, stream, count, coins.fork())[kept]


def value_search(known, stream, coins, intervals=None):
    count, procedure = intervals or _value_intervals(known.n), coins.below(3)
    coins.skip(procedure)
    if procedure == 1:
        return sample(known, stream, coins)
    return known.bag().fill(
        (struct if procedure == 0 else search_ii)(known, without_loops(known, stream), coins, count)
    )


def dynkin(known, stream, coins, watch=1 / math.e):
    watched, rest = split(stream, [watch])
    best = highest(watched)
    for item in rest:
        if item.value > best:
            return [item]
    return []
