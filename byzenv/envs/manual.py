"""Compose the docstring of a game's environment."""

import inspect
import textwrap

from byzenv.games.catalog import full_id, game_of
from byzenv.scenarios.scenario import valid_arguments

_EPISODES = """
    ## Rewards
    They sum to minus the score, or with `reward="scaled"` to minus a rising function of it that damps
    huge scores. Train with gamma = 1. An oblivious adversary gets it all on the last
    step, averaged over `orders` green orders; any other gets it as the algorithm picks. After the last
    step, `info` has `score` and `refused_picks`; before, both are 0.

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
    arguments = ", ".join(f"`{argument}`" for argument in [*valid_arguments(full_id(name)), "render_mode"])
    listed = "## Arguments\n" + textwrap.fill(f"{arguments}; see docs/environments.md.", 105)
    return "\n\n".join(map(inspect.cleandoc, (game.__doc__ or "", game.manual, _EPISODES, listed)))
