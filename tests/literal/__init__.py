"""Plain-Python versions of every built-in algorithm, kept close to their statements.

Each takes what is known in advance, the stream and the coins, and returns the items it picks.
They take the same options as the compiled ones, and state their own defaults.
"""

import functools
from collections.abc import Callable

from literal import controls, matroid, packing, prices, prophet, secretary, unit_sizes
from literal.coins import Coins
from literal.streams import known_of, stream_of

ALGORITHMS = {
    "struct-search": secretary.struct_search,
    "struct": secretary.struct,
    "search": secretary.search,
    "value-search": secretary.value_search,
    "search-ii": secretary.search_ii,
    "dynkin": secretary.dynkin,
    "matroid-search": matroid.matroid_search,
    "interval-greedy": matroid.interval_greedy,
    "search-iii": matroid.search_iii,
    "sample-greedy": matroid.sample_greedy,
    "robust-packing": packing.robust_packing,
    "byzlp": packing.byzlp,
    "byzlp-refined": packing.byzlp_refined,
    "interval-lp": packing.interval_lp,
    "dual-descent": packing.dual_descent,
    "cascade": unit_sizes.cascade,
    "kleinberg": unit_sizes.kleinberg,
    "one-time-prices": prices.one_time_prices,
    "dynamic-prices": prices.dynamic_prices,
    "primal-resolve": prices.primal_resolve,
    "agrawal-devanur": prices.agrawal_devanur,
    "greedy": controls.greedy,
    "random": controls.random_items,
}
# These study the distributions first, and return the function that plays.
PLANNED = {
    "half-mean": prophet.half_mean,
    "threshold": prophet.threshold,
    "median": prophet.median,
    "backward-induction": prophet.backward_induction,
    "static-prices": prophet.static_prices,
    "buckets": prophet.buckets,
    "prophet-lagrangian": prophet.prophet_lagrangian,
    "robust-prophet": prophet.robust_prophet,
}
SOLVES_LPS = ("one-time-prices", "dynamic-prices", "primal-resolve", "agrawal-devanur")


def player(scenario):
    """The scenario's algorithm, as a function from a stream and coins to the items picked."""
    known, options = known_of(scenario.instance), scenario.arguments.get("options") or {}
    if scenario.algorithm in PLANNED:
        return PLANNED[scenario.algorithm](known, **options)
    return functools.partial(ALGORITHMS[scenario.algorithm], known, **options)


def prepare(scenario, schedule, seed) -> Callable[[], list[bool]]:
    """Do all the set-up for one episode. The result only runs the algorithm, and can be called again."""
    play, stream, coins = player(scenario), stream_of(scenario, schedule, seed), Coins.of_episode(seed)

    def run():
        decisions = [False] * len(stream)
        for item in play(stream, coins()):
            decisions[item.position] = True
        return decisions

    return run


def literal_decisions(scenario, schedule, seed) -> list[bool]:
    """What the TAKEN column of `match.replay(schedule, seed)` should hold."""
    return prepare(scenario, schedule, seed)()
