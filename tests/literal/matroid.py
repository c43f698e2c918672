"""The algorithms that pick an independent set."""

import math

from literal.controls import sample
from literal.secretary import iterated_log, log_star, paper_intervals, value_search
from literal.streams import first_reaching, highest, split, without_loops


def interval_greedy(known, stream, coins, intervals=None):
    count = intervals or log_star(known.n)
    i = 1 + coins.below(count)
    k = 1 + coins.below(math.ceil(math.log2(2 * known.rank**2)))
    pieces = paper_intervals(without_loops(known, stream), count)
    threshold = 2.0**-k * highest(pieces[i])
    return known.bag().fill(item for piece in pieces[i + 1 :] for item in piece if item.value >= threshold)


def search_iii(known, stream, coins, intervals=None):
    count = intervals or log_star(known.n)
    i = 1 + coins.part([1 / count] * count)
    reach = iterated_log(known.n, i)
    k = coins.fork().below(2 * reach + 1) - reach
    pieces = paper_intervals(without_loops(known, stream), count)
    later = (item for piece in pieces[i:] for item in piece)
    return known.bag().fill(first_reaching(later, 2.0**k * highest(pieces[i - 1])))


def matroid_search(known, stream, coins, intervals=None):
    procedure = coins.part([1 / 3] * 3)
    if procedure == 0:
        return value_search(known, stream, coins)
    return (interval_greedy if procedure == 1 else search_iii)(known, stream, coins, intervals)


def sample_greedy(known, stream, coins):
    k = 1 + coins.below(math.ceil(math.log2(2 * known.n * known.rank**2)))
    if coins.part([1 / 2] * 2) == 0:
        return sample(known, stream, coins)
    first, second = split(without_loops(known, stream), [1 / 2])
    threshold = highest(first) / 2**k
    return known.bag().fill(item for item in second if item.value >= threshold)
