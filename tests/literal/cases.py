"""Random small games and attacks, rich in what breaks an implementation: ties, zeros and reds on checkpoints."""

import dataclasses
import functools
import itertools

import numpy as np
from ids import ENV_IDS, MATROID, PACKING, PROPHET, PROPHET_IDS

from byzenv.algorithms.catalog import CATALOG
from byzenv.games.augmented.raises import Raises
from byzenv.games.byzantine.instance import Burst
from byzenv.games.byzantine.plans import Plans
from byzenv.games.catalog import game_of, short_id
from byzenv.games.match import Match
from byzenv.scenarios.scenario import make_scenario
from literal import SOLVES_LPS

PAIRS = [(env, name) for name, entry in CATALOG.items() for env in ENV_IDS if game_of(env).has(entry.needs)]
MATROIDS = ("uniform", "partition", "laminar", "graphic", "oracle")
# Options other than the defaults. Cases alternate between the defaults and these.
OPTIONS = {
    **{
        name: [{"intervals": 1}, {"intervals": 2}, {"intervals": 5}]
        for name in (
            *("struct-search", "struct", "search", "value-search", "search-ii"),
            *("matroid-search", "interval-greedy", "search-iii"),
        )
    },
    "dynkin": [{"watch": 0}, {"watch": 0.6}],
    "random": [{"count": 1}, {"count": 2}],
    "robust-packing": [{"intervals": 4, "rate": 1}],
    "byzlp": [{"intervals": 4, "rate": 1}, {"intervals": 3, "rate": 0.2}],
    "byzlp-refined": [{"intervals": 4, "rate": 1, "epsilon": 0.5}, {"epsilon": 0.4}],
    "interval-lp": [{"gamma": 0}, {"gamma": 1.37}],
    "cascade": [{"levels": 3, "epsilon": 0.45}, {"levels": 7, "epsilon": 0.3}],
    **{name: [{"epsilon": 0.5}, {"epsilon": 0.2}] for name in SOLVES_LPS if name != "primal-resolve"},
    "dual-descent": [{"step": 0}, {"step": 0.3}],
    "threshold": [{"tau": 0}, {"tau": 4}],
    "buckets": [{"ratio": 3, "slack": 0}, {"ratio": 1.2, "slack": 2}],
    "prophet-lagrangian": [{"share": 1}],
    "robust-prophet": [{"share": 0.7}],
}


def label(parameter):
    return short_id(parameter) if str(parameter).startswith("byzenv/") else None


def facing(scenario, algorithm, options):
    """Another algorithm in the same prophet game, whose benchmark is slow to compute again."""
    entry, instance = CATALOG[algorithm], scenario.instance
    match = Match(scenario.game, instance, entry.build(instance.setting, **options))
    arguments = scenario.arguments | {"algorithm": algorithm, "options": options}
    return dataclasses.replace(scenario, algorithm=algorithm, entry=entry, match=match, arguments=arguments)


def cases(env, algorithm, count, most_items=None):
    """Scenarios, each with an attack and a seed."""
    rng = np.random.default_rng(list(f"{env} {algorithm}".encode()))
    for index in range(count):
        options = OPTIONS.get(algorithm, [{}])
        options = options[rng.integers(len(options))] if index % 2 else {}
        if env in PROPHET_IDS:
            scenario = facing(_prophet(env, index // 2 % 6), algorithm, options)
        else:
            arguments = _byzantine(env, algorithm, options, index, most_items, rng)
            scenario = make_scenario(env, algorithm=algorithm, options=options, **arguments)
        for _ in range(3):
            schedule = _raises(scenario, rng) if env in PROPHET_IDS else _reds(scenario, rng)
            yield scenario, schedule, int(rng.integers(1 << 62))


def _byzantine(env, algorithm, options, index, most_items, rng):
    tied = algorithm not in SOLVES_LPS and rng.random() < 0.6
    count = int(rng.integers(2, most_items or rng.choice([8, 40, 120 if env == PACKING else 40])))
    # In packing, round values would tie with prices, and rounding would decide.
    levels = np.append(0, rng.exponential(size=4)) if env == PACKING else np.array([0, 0.5, 1, 2, 3, 4, 16])
    values = rng.choice(levels, count) if tied else np.exp(rng.normal(0, rng.choice([0.5, 2]), count))
    values[:2] = np.maximum(values[:2], levels[1])
    arguments = {"instance": values, "reds": int(rng.integers(most_items or 25))}
    if env == MATROID:
        arguments |= _matroid(MATROIDS[index % len(MATROIDS)], values, rng)
    if env == PACKING:
        shape, budgets = (count, rng.integers(1, 4)), [0.6, 1, 2, 4, 5, 7.5, 12, 17, 33]
        budget = rng.choice([budget for budget in budgets if budget >= options.get("intervals", 0)])
        told = CATALOG[algorithm].needs_estimate or rng.random() < 0.5
        arguments |= {
            "instance": (values, rng.choice([0, 0.25, 0.5, 1], shape) if tied else rng.random(shape)),
            "budget": budget * (1 if tied else 1.0123),
            "estimate": (count + arguments["reds"]) ** rng.uniform(-1, 1) if told else None,
        }
    return arguments


def few_evens(greens):
    """A matroid for the oracle: at most four greens, of which at most two are even. Green 4 is a loop."""
    return len(greens) <= 4 and sum(green % 2 == 0 for green in greens) <= 2 and 4 not in greens


def _matroid(kind, values, rng):
    if kind == "oracle":
        return {"matroid": few_evens}
    if kind != "graphic":
        return {"matroid": kind, "rank": int(rng.integers(1, min(len(values), 9) + 1))}
    # The graph has loops and parallel edges.
    ends = rng.integers(6, size=(2, len(values)))
    ends[:, :2] = [[0, 1], [1, 2]]
    table = {"value": values, "from": ends[0], "to": ends[1]}
    return {"matroid": kind, "instance": table, "matroid_columns": ("from", "to")}


def _reds(scenario, rng):
    instance, tie_free = scenario.instance, scenario.algorithm in SOLVES_LPS
    d, marks = instance.setting.d, [0.0, 1.0, *scenario.match.rule.checkpoints()]
    count = rng.integers(instance.reds // 2, instance.reds + 1)
    times = np.sort(np.where(rng.random(count) < 0.6, rng.choice(marks, count), rng.random(count)))
    values = rng.choice(instance.greens.values, count) * rng.choice([0, 0.5, 1, 1, 1, 2, 64], count)
    if tie_free or rng.random() < 0.2:
        values = instance.greens.values.max() * np.exp(rng.normal(0, 2, count))
    if rng.random() < 0.3:
        values = np.sort(values)[::-1]
    sizes = rng.random((count, d)) if tie_free else rng.choice([0, 0.5, 1, 1], (count, d))
    repeats = np.ones(count, int) if tie_free else rng.choice([1, 1, 1, 3], count)
    targets = rng.integers(len(instance.targets), size=count)
    return Plans.of(
        [list(itertools.starmap(Burst, zip(times, values, repeats, sizes, targets, strict=True)))], instance.reds, d
    )


@functools.cache
def _prophet(env, index):
    rng = np.random.default_rng(index)
    if index == 5:
        return make_scenario(env, instance="rising", n=12, **({} if env == PROPHET else {"d": 2, "budget": 3}))
    groups, each, d, budget = [(1, 3, 1, 0.6), (5, 1, 2, 1), (4, 3, 3, 4), (2, 20, 1, 9), (3, 70, 1, 90)][index]
    items = [
        {"values": [0, *rng.choice([1, 2, 3, 4, 6], 2, replace=False)], "probabilities": rng.dirichlet([3, 2, 2])}
        for _ in range(groups)
    ]
    if env == PROPHET:
        return make_scenario(env, instance={"items": [item | {"count": min(each, 4)} for item in items]})
    for item in items:
        item |= {"count": each, "size": rng.choice([0, 0.5, 1], d) if d > 1 else [0.5 if budget < 1 else 1]}
    return make_scenario(env, instance={"items": items, "budget": budget})


def _raises(scenario, rng):
    n = scenario.instance.setting.n
    levels = rng.uniform(0, 2, (1, n)) * (rng.random((1, n)) < rng.choice([0, 0.3]))
    caps = rng.uniform(0, 3, (1, n)) * (rng.random((1, n)) < rng.choice([0, 0.3]))
    return Raises(levels, caps, np.arange(1, n + 1))
