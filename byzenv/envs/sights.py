"""Turn what the rehearsals show into observations. Every entry lies in [0, 1], and is free of units and of n."""

import numpy as np

from byzenv.base.arrays import Floats, Singles
from byzenv.games.capabilities import Capability
from byzenv.scenarios.opponents import Opposition
from byzenv.scenarios.rehearsal import stepping as raw
from byzenv.scenarios.rehearsal.moves import CLEARANCE
from byzenv.scenarios.rehearsal.stepping import MOVE_COUNT

_TRAITS = (Capability.RAISES, Capability.ONE_PICK, Capability.MATROID, Capability.BUDGET, Capability.RANKS)
# An observation begins with these entries, and with previews goes on with those below for each move in turn.
STATE = (
    "designing",
    *("raises", "one pick", "matroid", "budget", "ranks", "picks", "reds for each green"),
    *("time", "opening", "step length", "at a checkpoint", "before a checkpoint", "checkpoints ahead"),
    *("reds left", "reds left for each pick", "reds left for each step", "any left"),
    *("lowest threshold", "middle threshold", "highest threshold", "spread of thresholds", "no threshold"),
    *("worthless is picked", "huge is picked", "budget used"),
    *("unattacked", "score so far", "forecast", "still expected", "expected in this step"),
    *("change of threshold", "change of forecast", "change of budget used"),
)
PREVIEW = (
    *("change", "change of what is left", "its error", "cost", "change in this step", "change of budget used"),
    *("share of the best gain", "share of the best gain for its cost"),
)
# The first so many entries are known when the episode starts.
FIXED = STATE.index("reds left")
# Scores are shown as shares of the unattacked forecast, or of this if that is lower.
LEAST_SCALE = 0.02
# A threshold or a count whose logarithm is this far from 0 is shown as 3/4 or 1/4.
LOG_SCALE = 2.0
# The best move's gain counts as at least this share of the forecast, so that a trifle does not look like much.
LEAST_BEST_GAIN = 0.005
_TINY = 1e-30


def observation_width(previews: bool) -> int:
    return len(STATE) + previews * MOVE_COUNT * len(PREVIEW)


def _signed(amounts: Floats) -> Floats:
    """Map the real line into [0, 1], in order and with 0 in the middle. Small amounts stay easy to tell apart."""
    roots = np.sign(amounts) * np.sqrt(np.abs(amounts))
    return 0.5 + 0.5 * roots / (1 + np.abs(roots))


def _logarithmic(amounts: Floats) -> Floats:
    logarithms = np.log(amounts + _TINY) / LOG_SCALE
    return 0.5 + 0.5 * logarithms / (1 + np.abs(logarithms))


def _squashed(amounts: Floats) -> Floats:
    return 1 - 1 / (1 + np.maximum(amounts, 0))


def _beside_the_best(gains: Floats) -> Floats:
    """Map each row into [0, 1]: its best gain to 1, no gain to 1/2, and an equal or greater loss to 0."""
    best = np.maximum(gains.max(axis=1, keepdims=True), LEAST_BEST_GAIN)
    return 0.5 + 0.5 * np.maximum(gains / best, -1)


def traits_of(opposition: Opposition) -> list[float]:
    """Return the entries that describe the game, from "raises" on."""
    instance, layout = opposition.match.instance, opposition.layout
    greens = max(instance.setting.n - layout.capacity, 1) if instance.has(Capability.REDS) else layout.capacity
    return [*map(instance.has, _TRAITS), *_logarithmic(np.array([layout.filling / 8, 8 * layout.capacity / greens]))]


def clock_of(checkpoints: tuple[float, ...], starts: Floats, ends: Floats) -> Floats:
    """Return the entries from "time" to "checkpoints ahead", for each step."""
    marks = np.array(checkpoints)
    at_start, at_end = (
        marks.searchsorted(times + 2 * CLEARANCE) > marks.searchsorted(times - 2 * CLEARANCE)
        for times in (starts, ends)
    )
    ahead, length = len(marks) - marks.searchsorted(starts), (ends - starts) * len(starts)
    return np.column_stack(
        [starts, np.arange(len(starts)) == 0, _squashed(length), at_start, at_end, _squashed(ahead / 4)]
    )


def write_state(seen: Singles, now: Floats, before: Floats, unattacked: Floats, amounts: Floats) -> None:
    """Write the entries from "reds left" on. `amounts` has each episode's reds, filling and steps to come."""
    scale, left = np.maximum(unattacked, LEAST_SCALE), now[:, raw.LEFT]
    thresholds, to_come = now[:, raw.LOWEST : raw.HIGHEST + 1], now[:, raw.FORECAST] - now[:, raw.SCORE]
    levels = np.nan_to_num(_logarithmic(np.column_stack([thresholds, before[:, raw.MIDDLE]])), nan=1.0)
    changes = [levels[:, 1] - levels[:, 3], (now - before)[:, raw.FORECAST] / scale, (now - before)[:, raw.USED]]
    in_step = (now[:, raw.STEP_SCORE] - now[:, raw.SCORE]) / (to_come + _TINY)
    counts = _logarithmic(left[:, None] / amounts[:, 1:])
    seen[:, FIXED : len(STATE)] = np.column_stack(
        [
            *(left / np.maximum(amounts[:, 0], 1), counts, left > 0),
            *(levels[:, :3], np.sqrt(np.abs(levels[:, 2] - levels[:, 0])), np.isnan(thresholds[:, 0])),
            now[:, raw.ANY_PICKED : raw.USED + 1],
            *(unattacked, _squashed(np.array([now[:, raw.SCORE], now[:, raw.FORECAST], to_come]) / scale).T),
            *(np.sqrt(np.abs(in_step)), _signed(np.array(changes).T)),
        ]
    ).clip(0, 1)


def write_previews(seen: Singles, previews: Floats, now: Floats, unattacked: Floats) -> None:
    """Write each move's preview. A change is a share of the unattacked forecast, and then of the present one."""
    scale = np.maximum(unattacked, LEAST_SCALE)[:, None]
    present, change = np.maximum(now[:, raw.FORECAST, None], LEAST_SCALE * scale), previews[:, :, raw.CHANGE]
    entries = [
        *(
            _signed(change / scale),
            _signed(change / present),
            _squashed(np.sqrt(previews[:, :, raw.CHANGE_ERROR] / present)),
        ),
        *(np.sqrt(previews[:, :, raw.COST]), _signed(previews[:, :, raw.STEP_CHANGE] / scale)),
        _signed(previews[:, :, raw.USED_CHANGE]),
        _beside_the_best(-change / present),
        _beside_the_best(-change / present / np.maximum(previews[:, :, raw.COST], _TINY)),
    ]
    seen[:, len(STATE) :] = np.stack(entries, axis=2).reshape(len(seen), -1)
