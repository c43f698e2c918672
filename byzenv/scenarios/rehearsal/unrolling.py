"""Unroll volleys into single bursts or raised slots, in compiled code."""

import math
from typing import NamedTuple

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.compiled.jit import jit, lean
from byzenv.scenarios.rehearsal.moves import COUNT, LEVEL, RISE, TIME, WORTHLESS_LEVEL


class Bursts(NamedTuple):
    """Bursts are in time order. Each has a value in units of its level, and the index of its move."""

    time: Floats
    value: Floats
    reds: Ints
    size: Floats
    target: Ints
    move: Ints


@lean
def _ramp_value(volley: Floats, step: int, steps: int) -> float:
    """Return the value of one step of a volley. A lone step has the volley's highest value."""
    drop = volley[RISE] * step / (steps - 1) - max(volley[RISE], 0) if steps > 1 else 0.0
    level = volley[LEVEL] + drop
    return math.exp(min(level, -WORTHLESS_LEVEL)) if level > WORTHLESS_LEVEL else 0.0


@jit
def unroll_reds(volleys: Floats, order: Ints, moves: Ints, rows: Floats, basis: int) -> Bursts:
    """Return the bursts of these volleys, taken in this order, and an empty one at the end for the unused reds.

    Each move has a row of `rows`, and one of `moves` that holds where its volleys end, the reds that it gets, its most
    steps, its first target, and whether its targets go round the `basis`. That counts places in a matroid, or is 0.
    """
    move_of, counts, room, first = np.empty(len(volleys), np.int64), np.empty(len(volleys), np.int64), 1, 0
    for move in range(len(moves)):
        end, total, most_steps = moves[move, 0], moves[move, 1], moves[move, 2]
        wanted, so_far, given = 0.0, 0.0, 0
        for volley in range(first, end):
            wanted += volleys[volley, COUNT]
        for volley in range(first, end):
            so_far += volleys[volley, COUNT]
            move_of[volley], counts[volley] = move, int(so_far * total / wanted + 0.5) - given
            given += counts[volley]
            room += counts[volley] if basis else min(counts[volley], most_steps)
        first = end
    time, value, size = np.ones(room), np.zeros(room), np.zeros((room, rows.shape[1]))
    reds, target, source = np.zeros(room, np.int64), np.full(room, -1), np.full(room, len(moves))
    placed, burst = np.zeros(len(moves), np.int64), 0
    for volley in order:
        move, count = move_of[volley], counts[volley]
        steps = min(count, moves[move, 2])
        # In a matroid the reds of one burst would copy successive places, so each gets a burst of its own.
        bursts = count if basis else steps
        for index in range(bursts):
            time[burst], source[burst] = volleys[volley, TIME], move
            value[burst] = _ramp_value(volleys[volley], index * steps // bursts, steps)
            reds[burst] = (index + 1) * count // bursts - index * count // bursts
            target[burst] = (moves[move, 3] + placed[move]) % basis if basis and moves[move, 4] else moves[move, 3]
            for row in range(rows.shape[1]):
                size[burst, row] = rows[move, row]
            placed[move], burst = placed[move] + 1, burst + 1
    return Bursts(time, value, reds, size, target, source)


@jit
def unroll_raises(volleys: Floats, firsts: Ints, slots: int, most_steps: int, backwards: bool) -> Floats:
    """Return each slot's value, or 0. A volley begins at its slot in `firsts`, or if `backwards` ends before it."""
    values, so_far = np.zeros(slots), 0.5
    for volley in range(len(volleys)):
        count = int(so_far + volleys[volley, COUNT]) - int(so_far)
        so_far += volleys[volley, COUNT]
        if backwards:
            count = min(count, firsts[volley] - (firsts[volley - 1] if volley else 0))
        first = firsts[volley] - count if backwards else min(firsts[volley], slots - 1)
        count = min(count, slots - first)
        steps = min(count, most_steps)
        for index in range(count):
            values[first + index] = _ramp_value(volleys[volley], index * steps // count, steps)
    return values
