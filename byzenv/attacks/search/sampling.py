"""Attacks found by search over whole sequences of categorical moves, with no learner and no script to start from."""

import numpy as np

from byzenv.attacks.attack import Attack, affordable, race
from byzenv.attacks.search.polish import polish
from byzenv.base.arrays import Floats, Ints
from byzenv.games.randomness import SEARCHING, episode_seeds, stream
from byzenv.scenarios.scenario import Scenario

POPULATION = 96
ELITE_SHARE = 1 / 8
SMOOTHING = 0.5
# How much of each step's update comes from the other steps at the same place in their slots.
POOLING = 0.7


def _categorical(scenario: Scenario) -> Scenario:
    if scenario.moves.actions == "categorical":
        return scenario
    return scenario.varied(actions="categorical", **({"slots": None} if scenario.moves.box_width else {}))


def _draw(rng: np.random.Generator, chances: list[Floats], count: int) -> Ints:
    """Actions (count, steps, parts) from chances that are (steps, options) for each part."""
    draws = [(rng.random((count, len(part), 1)) > part.cumsum(axis=1)[:, :-1]).sum(axis=2) for part in chances]
    return np.stack(draws, axis=2)


def _prior(scenario: Scenario) -> list[Floats]:
    return [np.tile(part, (scenario.moves.steps, 1)) for part in scenario.moves.prior()]


def random_search(scenario: Scenario, seed: int, work: float) -> Attack:
    scenario = _categorical(scenario)
    drawing, playing = stream(seed, SEARCHING, 1).spawn(2)
    count = affordable(scenario, work, attacks=24, least=8, most=min(2048, scenario.most_schedules))
    schedules = scenario.moves.decode(_draw(np.random.default_rng(drawing), _prior(scenario), count))
    return Attack("random-search", "search", schedules.rows([race(scenario, schedules, playing, work)]))


def cross_entropy(scenario: Scenario, seed: int, work: float) -> Attack:
    """The cross-entropy method finds the shape of an attack, and a local search then polishes it."""
    scenario = _categorical(scenario)
    drawing, playing, polishing = stream(seed, SEARCHING, 2).spawn(3)
    rng, moves, chances = np.random.default_rng(drawing), scenario.moves, _prior(scenario)
    generations = affordable(scenario, 0.4 * work, attacks=POPULATION, least=2, most=60)
    population = affordable(
        scenario, 0.4 * work, attacks=generations, least=16, most=max(16, min(POPULATION, scenario.most_schedules))
    )
    episodes = affordable(scenario, 0.4 * work, attacks=generations * population, most=2000)
    for generation in range(generations):
        actions = _draw(rng, chances, population)
        scores = scenario.for_tuning.match.mean_scores(
            moves.decode(actions), episode_seeds(playing, generation * episodes, episodes)
        )
        elite = actions[np.argsort(scores, kind="stable")[: round(ELITE_SHARE * population)]]
        pooling = POOLING * max(0.0, 1 - 1.5 * generation / generations)
        for part, current in enumerate(chances):
            current += SMOOTHING * (_frequencies(scenario, elite[:, :, part], current.shape[1], pooling) - current)
    likeliest = np.stack([part.argmax(axis=1) for part in chances], axis=1)
    return Attack(
        "cross-entropy", "search", polish(scenario, np.concatenate([[likeliest], elite]), polishing, 0.6 * work)
    )


def _frequencies(scenario: Scenario, elite: Ints, options: int, pooling: float) -> Floats:
    own = np.eye(options)[elite].mean(axis=0)
    by_place = own.reshape(-1, scenario.moves.slots.per_slot, options)
    return (1 - pooling) * own + pooling * np.broadcast_to(by_place.mean(axis=0), by_place.shape).reshape(own.shape)
