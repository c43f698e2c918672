"""Render the timeline of an episode as text."""

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.games.capabilities import Capability
from byzenv.games.engine import BASE, SEEN, TAKEN, TIME
from byzenv.scenarios.scenario import Scenario

COLUMNS = 72
MOST_PICKS_LISTED = 5


def timeline_text(scenario: Scenario, log: Floats) -> str:
    """Return lines that mark when items, checkpoints and picks came in an episode's log, and list the first picks."""
    attacked = log[:, SEEN] != log[:, BASE]
    picks = log[log[:, TAKEN] > 0]
    honest, hostile = ("base", "raised") if scenario.game.has(Capability.RAISES) else ("greens", "reds")
    rows = [
        (honest, log[~attacked, TIME], "g"),
        (hostile, log[attacked, TIME], "R"),
        ("checkpoints", np.array(scenario.match.rule.checkpoints()), "|"),
        ("picks", picks[:, TIME], "*"),
    ]
    lines = [f"{scenario.algorithm}, n={scenario.instance.setting.n}", f"{'time':<12}{'0':<{COLUMNS - 1}}1"]
    for name, times, mark in rows:
        counts = np.histogram(times, COLUMNS, (0, 1))[0]
        lines.append(f"{name:<12}" + "".join(mark if count else "." for count in counts))
    lines += [f"picked {pick[SEEN]:.6g} at time {pick[TIME]:.4f}" for pick in picks[:MOST_PICKS_LISTED]]
    if len(picks) > MOST_PICKS_LISTED:
        lines.append(f"and {len(picks) - MOST_PICKS_LISTED} more")
    return "\n".join(lines) + "\n"
