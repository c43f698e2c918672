"""Local search around a good attack: first among its moves, then among values between the ladder's rungs."""

import numpy as np

from byzenv.attacks.budget import Budget
from byzenv.attacks.racing import successive_halving
from byzenv.base.arrays import Ints
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario

# There are up to so many rounds, of about so many episodes each.
MOST_ROUNDS, ROUND_EPISODES = 24, 20_000
# A round tries between so few and so many neighbours, with at least so many episodes for each.
FEWEST_NEIGHBOURS, MOST_NEIGHBOURS, NEIGHBOUR_EPISODES = 6, 400, 12
# One round in so many changes values, and the others change moves.
VALUE_SHARE = 4
# A neighbour has one, two or three changes with these chances.
CHANGE_COUNTS = (0.6, 0.3, 0.1)
# A run of steps starts the episode, ends it, or lies anywhere with these chances. Attacks tend to change at the ends.
SPAN_PLACES = (0.3, 0.1, 0.6)
# A change touches one step with this chance, and otherwise the same place in a run of slots.
ONE_STEP = 0.6
# A uniform draw chooses the first kind of change whose number it is below. Above them all, the steps are cleared.
SWAP, NEW_PART, NEXT_OPTION, COPY_STEP, NEW_STEP = 0.12, 0.45, 0.6, 0.75, 0.9
# Values change by a factor of 2 to a normal power, whose spread is between 10 to this power and 1.
LEAST_LOG_SPREAD = -1.7


def polish(scenario: Scenario, starts: Ints, sequence: np.random.SeedSequence, budget: Budget) -> Schedules:
    """Improve the best of some sequences of actions, by racing it against random neighbours."""
    rounds = budget.episodes(scenario, ROUND_EPISODES, VALUE_SHARE, MOST_ROUNDS)
    each, most = budget.split(rounds + 1), min(MOST_NEIGHBOURS, scenario.most_schedules)
    neighbours = each.episodes(scenario, NEIGHBOUR_EPISODES, FEWEST_NEIGHBOURS, most)
    changing, *playing = sequence.spawn(rounds + 2)
    rng, moves = np.random.default_rng(changing), scenario.moves
    actions = starts[successive_halving(scenario, moves.decode(starts), playing.pop(), each)]
    for _ in range(rounds - rounds // VALUE_SHARE):
        actions = _without_idle_moves(scenario, actions)
        changed = np.array([actions, *(_changed_moves(scenario, actions, rng) for _ in range(neighbours))])
        actions = changed[successive_halving(scenario, moves.decode(changed), playing.pop(), each)]
    schedule = moves.decode(actions[None])
    for _ in range(rounds // VALUE_SHARE):
        schedules = _changed_values(schedule, neighbours // 2, rng)
        schedule = schedules.rows([successive_halving(scenario, schedules, playing.pop(), each)])
    return schedule


def _without_idle_moves(scenario: Scenario, actions: Ints) -> Ints:
    """A move that found no red left would come alive as soon as an earlier one changed."""
    tidy = actions.copy()
    tidy[scenario.moves.decode(actions[None]).starved(), 0] = 0
    return tidy


def _span(steps: int, rng: np.random.Generator) -> slice:
    """Draw a run of steps, as likely to be short as long."""
    length = int(steps ** rng.random() + 0.5)
    first = rng.choice([0, steps - length, int(rng.integers(steps - length + 1))], p=SPAN_PLACES)
    return slice(first, first + length)


def _changed_moves(scenario: Scenario, actions: Ints, rng: np.random.Generator) -> Ints:
    changed, choices, per_slot = actions.copy(), scenario.moves.choices, scenario.moves.slots.per_slot
    span = _span(len(actions), rng)
    for _ in range(rng.choice([1, 2, 3], p=CHANGE_COUNTS)):
        # Changes made together stay near each other, where they can depend on each other.
        first = min(span.start + rng.integers(3 * per_slot), len(actions) - 1)
        where = (
            slice(first, first + 1)
            if rng.random() < ONE_STEP
            else slice(span.start + rng.integers(per_slot), span.stop, per_slot)
        )
        part, kind = rng.integers(len(choices)), rng.random()
        if kind < SWAP:
            moved = rng.choice(np.flatnonzero(actions[:, 0]) if actions[:, 0].any() else len(actions))
            changed[[moved, first]] = changed[[first, moved]]
        elif kind < NEW_PART:
            changed[where, part] = rng.integers(choices[part])
        elif kind < NEXT_OPTION:
            changed[where, part] = np.clip(changed[where, part] + rng.choice([-1, 1]), 0, choices[part] - 1)
        elif kind < COPY_STEP:
            changed[where] = actions[rng.integers(len(actions))]
        elif kind < NEW_STEP:
            changed[where] = rng.integers(choices)
        else:
            changed[where, 0] = 0
    return changed


def _changed_values(schedule: Schedules, count: int, rng: np.random.Generator) -> Schedules:
    """Return the schedule itself, and then copies with the values of one span scaled."""
    schedules = schedule.rows([0] * (count + 1))
    for row in range(1, count + 1):
        span, factor = _span(schedule.parts, rng), 2 ** (rng.normal() * 10 ** rng.uniform(LEAST_LOG_SPREAD, 0))
        schedules.scale(row, span, factor)
    return schedules
