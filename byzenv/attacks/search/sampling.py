"""Attacks found by search over whole sequences of categorical moves, with no learner and no script to start from."""

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.racing import successive_halving
from byzenv.attacks.search.polish import polish
from byzenv.base.arrays import Floats, Ints
from byzenv.games.randomness import Stream, episode_seeds, stream
from byzenv.scenarios.scenario import Scenario

# Random search gives each attack at least so many episodes, and tries between so few and so many attacks.
RANDOM_EPISODES, FEWEST_RANDOM, MOST_RANDOM = 24, 8, 2048
# The cross-entropy method gets this share of the budget, and polishing the rest.
SAMPLING_SHARE, POLISHING_SHARE = 0.4, 0.6
POPULATION, LEAST_POPULATION = 96, 16
MOST_GENERATIONS, MOST_EPISODES = 60, 2000
# Each generation moves the chances half the way to those of its best eighth.
ELITE_SHARE, SMOOTHING = 1 / 8, 0.5
# At first, this share of each step's update comes from the other steps at the same place in their slots.
# The share falls to 0 after two thirds of the generations.
POOLING, POOLING_DECAY = 0.7, 1.5


def _categorical(scenario: Scenario) -> Scenario:
    if scenario.moves.actions == "categorical":
        return scenario
    return scenario.varied(actions="categorical", **({"slots": None} if scenario.moves.box_width else {}))


def _draw(rng: np.random.Generator, chances: list[Floats], count: int) -> Ints:
    """Draw actions of the shape (count, steps, parts), from chances of the shape (steps, options) for each part."""
    draws = [(rng.random((count, len(part), 1)) > part.cumsum(axis=1)[:, :-1]).sum(axis=2) for part in chances]
    return np.stack(draws, axis=2)


def _prior(scenario: Scenario) -> list[Floats]:
    return [np.tile(part, (scenario.moves.steps, 1)) for part in scenario.moves.prior()]


def random_search(scenario: Scenario, seed: int, budget: Budget) -> Attack:
    """Draw random sequences of moves, and race them."""
    stepped = _categorical(scenario)
    drawing, playing = stream(seed, Stream.RANDOM_SEARCH).spawn(2)
    count = budget.episodes(stepped, RANDOM_EPISODES, FEWEST_RANDOM, min(MOST_RANDOM, stepped.most_schedules))
    schedules = stepped.moves.decode(_draw(np.random.default_rng(drawing), _prior(stepped), count))
    best = successive_halving(stepped, schedules, playing, budget)
    return Attack("random-search", "search", scenario, schedules.rows([best]))


def cross_entropy(attacked: Scenario, seed: int, budget: Budget) -> Attack:
    """The cross-entropy method finds the shape of an attack, and a local search then polishes it."""
    scenario, sampling = _categorical(attacked), budget.share(SAMPLING_SHARE)
    drawing, playing, polishing = stream(seed, Stream.CROSS_ENTROPY).spawn(3)
    rng, moves, chances = np.random.default_rng(drawing), scenario.moves, _prior(scenario)
    generations = sampling.episodes(scenario, POPULATION, 2, MOST_GENERATIONS)
    largest = max(LEAST_POPULATION, min(POPULATION, scenario.most_schedules))
    population = sampling.episodes(scenario, generations, LEAST_POPULATION, largest)
    episodes = sampling.episodes(scenario, generations * population, most=MOST_EPISODES)
    for generation in range(generations):
        actions = _draw(rng, chances, population)
        scores = scenario.for_tuning.scoring_match.mean_scores(
            moves.decode(actions), episode_seeds(playing, generation * episodes, episodes)
        )
        elite = actions[np.argsort(scores, kind="stable")[: round(ELITE_SHARE * population)]]
        pooling = POOLING * max(0.0, 1 - POOLING_DECAY * generation / generations)
        for part, current in enumerate(chances):
            current += SMOOTHING * (_frequencies(scenario, elite[:, :, part], current.shape[1], pooling) - current)
    likeliest = np.stack([part.argmax(axis=1) for part in chances], axis=1)
    polished = polish(scenario, np.concatenate([[likeliest], elite]), polishing, budget.share(POLISHING_SHARE))
    return Attack("cross-entropy", "search", attacked, polished)


def _frequencies(scenario: Scenario, elite: Ints, options: int, pooling: float) -> Floats:
    own = np.eye(options)[elite].mean(axis=0)
    by_place = own.reshape(-1, scenario.moves.slots.per_slot, options)
    return (1 - pooling) * own + pooling * np.broadcast_to(by_place.mean(axis=0), by_place.shape).reshape(own.shape)
