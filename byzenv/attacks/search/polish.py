"""Local search around a good attack: first among its moves, then among values between the ladder's rungs."""

import numpy as np

from byzenv.attacks.attack import affordable, race
from byzenv.base.arrays import Ints
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario

MOST_ROUNDS = 24
MOST_NEIGHBOURS = 400
# Every so many rounds go to values.
VALUE_SHARE = 4


def polish(scenario: Scenario, starts: Ints, sequence: np.random.SeedSequence, work: float) -> Schedules:
    rounds = affordable(scenario, work, attacks=20_000, least=VALUE_SHARE, most=MOST_ROUNDS)
    work /= rounds + 1
    neighbours = affordable(scenario, work, attacks=12, least=6, most=min(MOST_NEIGHBOURS, scenario.most_schedules))
    changing, *playing = sequence.spawn(rounds + 2)
    rng, moves = np.random.default_rng(changing), scenario.moves
    actions = starts[race(scenario, moves.decode(starts), playing.pop(), work)]
    for _ in range(rounds - rounds // VALUE_SHARE):
        actions = _without_idle_moves(scenario, actions)
        changed = np.array([actions, *(_changed_moves(scenario, actions, rng) for _ in range(neighbours))])
        actions = changed[race(scenario, moves.decode(changed), playing.pop(), work)]
    schedule = moves.decode(actions[None])
    for _ in range(rounds // VALUE_SHARE):
        schedules = _changed_values(schedule, neighbours // 2, rng)
        schedule = schedules.rows([race(scenario, schedules, playing.pop(), work)])
    return schedule


def _without_idle_moves(scenario: Scenario, actions: Ints) -> Ints:
    """A move that found no red left would come alive as soon as an earlier one changed."""
    tidy = actions.copy()
    tidy[scenario.moves.decode(actions[None]).starved(), 0] = 0
    return tidy


def _span(steps: int, rng: np.random.Generator) -> slice:
    """A run of steps. Ends of the episode are favoured, since attacks tend to change there."""
    length = int(steps ** rng.random() + 0.5)
    first = rng.choice([0, steps - length, int(rng.integers(steps - length + 1))], p=[0.3, 0.1, 0.6])
    return slice(first, first + length)


def _changed_moves(scenario: Scenario, actions: Ints, rng: np.random.Generator) -> Ints:
    changed, choices, per_slot = actions.copy(), scenario.moves.choices, scenario.moves.slots.per_slot
    span = _span(len(actions), rng)
    for _ in range(rng.choice([1, 2, 3], p=[0.6, 0.3, 0.1])):
        # Changes made together stay near each other, where they can depend on each other.
        first = min(span.start + rng.integers(3 * per_slot), len(actions) - 1)
        where = (
            slice(first, first + 1)
            if rng.random() < 0.6
            else slice(span.start + rng.integers(per_slot), span.stop, per_slot)
        )
        part, kind = rng.integers(len(choices)), rng.random()
        if kind < 0.12:
            moved = rng.choice(np.flatnonzero(actions[:, 0]) if actions[:, 0].any() else len(actions))
            changed[[moved, first]] = changed[[first, moved]]
        elif kind < 0.45:
            changed[where, part] = rng.integers(choices[part])
        elif kind < 0.6:
            changed[where, part] = np.clip(changed[where, part] + rng.choice([-1, 1]), 0, choices[part] - 1)
        elif kind < 0.75:
            changed[where] = actions[rng.integers(len(actions))]
        elif kind < 0.9:
            changed[where] = rng.integers(choices)
        else:
            changed[where, 0] = 0
    return changed


def _changed_values(schedule: Schedules, count: int, rng: np.random.Generator) -> Schedules:
    """The schedule itself, and then copies with the values of one span scaled."""
    schedules = schedule.rows([0] * (count + 1))
    for row in range(1, count + 1):
        span, factor = _span(schedule.parts, rng), 2 ** (rng.normal() * 10 ** rng.uniform(-1.7, 0))
        schedules.scale(row, span, factor)
    return schedules
