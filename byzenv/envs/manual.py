"""Compose the docstring of a game's environment."""

import inspect
import textwrap

from byzenv.envs.argument_meanings import MEANINGS
from byzenv.games.capabilities import Capability
from byzenv.games.catalog import full_id, game_of
from byzenv.scenarios.scenario import valid_arguments

_REWARDS = """
    ## Rewards
    They sum to minus the score, or with `reward="scaled"` to minus a rising function of it that damps
    huge scores. Train with gamma = 1. After the last step, `info` has `score` and `refused_picks`;
    before, both are 0.
    {}
"""
_WITH_REDS = "An oblivious adversary's comes on the last step, averaged over `orders` orders of the greens."
_WITH_RAISES = "The rewards come as the algorithm picks."
_EPISODES = """
    ## Designed Instances
    With `instance="designed"`, four steps first lay out the instance, and every action is MultiDiscrete or
    Box with further parts for that; see docs/designs.md.

    ## Rehearsing
    With `adversary="rehearsing"`, the action is one Discrete move, stated relative to the algorithm's
    thresholds. The observation is what rehearsals on the adversary's own arrivals and coins show, and
    with `previews=True` what each move would do. Every step has a reward; see docs/learning.md.

    ## Episode End
    `terminated` after a fixed number of steps, which follows the slots and not n. Never truncated.

    ## Version History
    v1 has `actions="shaped"`, `reward="scaled"` and other `orders` by default; v0 has "categorical" and "score".
"""


def manual(name: str) -> str:
    """Return the docstring of the named game's environment, in the sections that Gymnasium's own have."""
    game = game_of(name)
    names = [*valid_arguments(full_id(name)), "render_mode"]
    listed = [f"- `{one}`: {meaning}." for one, meaning in MEANINGS.items() if one in names]
    reading = ", ".join(f"`{one}`" for one in names if one not in MEANINGS)
    listed.append(f"- These say how to read your own file: {reading}; see docs/instances.md.")
    lines = (textwrap.fill(line, 105, subsequent_indent="  ") for line in listed)
    rewards = _REWARDS.format(_WITH_REDS if game.has(Capability.REDS) else _WITH_RAISES)
    sections = map(inspect.cleandoc, (game.__doc__ or "", game.manual, rewards, _EPISODES))
    return "\n\n".join([*sections, "\n".join(["## Arguments", *lines])])
