"""Tuning the continuous numbers of one candidate together, with CMA-ES."""

import math
from typing import NamedTuple

import numpy as np

from byzenv.attacks.search.plans.candidates import Bench, Candidate, Entry
from byzenv.attacks.search.plans.panel import Panel
from byzenv.base.arrays import Floats
from byzenv.games.capabilities import Capability
from byzenv.scenarios.rehearsal.moves import CURVES, LOWEST_SHARE, Aim, Timing, shifted, volleys_of, with_field

# The optimiser's own work for each candidate takes so many nominal seconds.
OPTIMISER_COST = 1.5e-4
# It stops after so many generations without a gain, and so many more for each number.
IDLE_GENERATIONS, IDLE_GENERATIONS_A_NUMBER = 20, 2
# It may let rehearsals take twice as long as at its start, and so many nominal seconds more.
SPARE_PROBING = 1e-3
# No step changes a logarithm by more than this.
LONGEST_STEP = 20.0


class Number(NamedTuple):
    """This names one number of a candidate: a field of a move or of a tier, and its term if that is a curve."""

    place: int
    field: str
    term: int = 0


class Tuning(NamedTuple):
    """A tuning says what one run of the optimiser works on, and for how long."""

    # It tunes so many terms of each curve, and the design's numbers too if `with_design`.
    terms: int
    with_design: bool
    step_size: float
    generations: float
    # It stops when the bench has spent this much.
    until: float


def ranking_heats(panel: Panel) -> int:
    """Return after how many heats the optimiser ranks a generation. It bears noise well, so it spares the last two."""
    return max(1, len(panel.heats) - 2)


def optimised(panel: Panel, start: Entry, tuning: Tuning, seed: int) -> Entry:
    """Return the best entry that the optimiser finds near `start`."""
    from cmaes import CMA

    bench = panel.bench
    if len(numbers := _numbers(bench, start.candidate, tuning)) < 2:
        return start
    optimiser, best, last_gain = CMA(np.zeros(len(numbers)), tuning.step_size, seed=seed), start, 0
    patience, allowance = IDLE_GENERATIONS + IDLE_GENERATIONS_A_NUMBER * len(numbers), 2 * start.probing + SPARE_PROBING
    while bench.spent < tuning.until and optimiser.generation < min(tuning.generations, last_gain + patience):
        steps = [optimiser.ask() for _ in range(optimiser.population_size)]
        entries = [bench.entry(_stepped(bench, start.candidate, numbers, step), allowance) for step in steps]
        scores = np.array([panel.mean(entry, ranking_heats(panel)) if entry else np.inf for entry in entries])
        optimiser.tell(list(zip(steps, scores.argsort(kind="stable").argsort().tolist(), strict=True)))
        bench.spent += OPTIMISER_COST * len(steps)
        if (rival := entries[scores.argmin()]) and panel.beats(rival, best):
            best, last_gain = rival, optimiser.generation
    return best


def _numbers(bench: Bench, candidate: Candidate, tuning: Tuning) -> list[Number]:
    """Return the numbers that can change what the candidate does."""
    layout, numbers = bench.arena(candidate.design).layout, []
    for place, move in enumerate(candidate.moves):
        volleys = volleys_of(move, layout.checkpoints)
        curves = CURVES if volleys.total > volleys.number and move.aim == Aim.STATED else ("amount", "level")
        numbers += [Number(place, curve, term) for curve in curves for term in range(min(tuning.terms, volleys.number))]
        numbers += [Number(place, "size")] * layout.instance.has(Capability.BUDGET)
        numbers += [Number(place, "share")] * (move.aim != Aim.STATED and move.share > LOWEST_SHARE)
        if move.timing == Timing.EVENLY and move.end > 0:
            numbers += [Number(place, "start"), Number(place, "end")][: move.volleys]
    tiers = candidate.design.tiers if candidate.design and tuning.with_design else ()
    return numbers + [Number(place, field) for place in range(len(tiers)) for field in ("items", "value")]


def _stepped(bench: Bench, candidate: Candidate, numbers: list[Number], steps: Floats) -> Candidate:
    """Return the candidate with each of these numbers changed by its step."""
    design, designer, moves = candidate.design, bench.problem.designer, list(candidate.moves)
    tiers = list(design.tiers if design else ())
    for (place, field, term), unscaled in zip(numbers, steps.tolist(), strict=True):
        # The bends of a curve matter less than its mean, so they take shorter steps.
        step = min(max(unscaled * bench.settings.scales[field] / (1 + term / 2), -LONGEST_STEP), LONGEST_STEP)
        if field in CURVES:
            moves[place] = shifted(moves[place], field, step, term)
        elif field == "items":
            tiers[place] = tiers[place]._replace(items=round(tiers[place].items * math.exp(step)))
        elif field == "value":
            tiers[place] = tiers[place]._replace(value=tiers[place].value * math.exp(step))
        elif field in ("size", "share"):
            # A step beyond 1 is reflected, since a flat stretch would tell the optimiser nothing.
            logarithm = min(abs(math.log(getattr(moves[place], field)) + step), LONGEST_STEP)
            moves[place] = with_field(moves[place], field, math.exp(-logarithm))
        else:
            move = with_field(moves[place], field, min(max(getattr(moves[place], field) + step, 0.0), 1.0))
            moves[place] = move._replace(end=max(move.start, move.end) if move.volleys > 1 else move.start)
    return Candidate(designer.legal(design._replace(tiers=tuple(tiers))) if design and designer else None, tuple(moves))
