"""Explanations give the order and the shape of an attack."""

import ids
import numpy as np
import pytest

from byzenv.games.augmented.raises import Raises
from byzenv.games.byzantine.instance import Burst
from byzenv.games.byzantine.plans import Plans
from byzenv.scenarios.scenario import make_scenario

CHECKPOINTS = [0.2, 0.4, 0.6, 0.8]


@pytest.mark.parametrize(
    ("bursts", "words"),
    [
        (
            [Burst(0.05 + k / 10, 50 - k) for k in range(9)],
            "9 worth 4.2 to 5 times the best green, descending, spaced 0.1 apart",
        ),
        (
            [Burst(0, value) for value in (1, 3, 8, 40)],
            "4 rising, the first worth 0.2 times the second-best green and the last worth 4 times",
        ),
        ([*(Burst(k / 99, k / 9) for k in range(1, 40)), Burst(0.25, 20)], "1 worth 2 times the best green"),
        ([Burst(time + 1e-12, 2) for time in CHECKPOINTS], "one in every interval, just after a checkpoint"),
        ([Burst(0.9, 0, 5), Burst(0.1, 7)], "1 between the two best greens, at time 0.1; 5 worthless, at time 0.9."),
    ],
)
def test_plans(bursts, words):
    instance = make_scenario(ids.VALUE, instance=[1, 2, 5, 10], reds=40).instance
    assert words in Plans.of([bursts], 40, 0).describe(instance, CHECKPOINTS)


@pytest.mark.parametrize(("levels", "order"), [([1, 2, 3], ", rising"), ([3, 2, 1], ", descending"), ([1, 3, 2], "")])
def test_raises(levels, order):
    raises = Raises(np.array([levels], float), np.zeros((1, 3)), np.arange(1, 4))
    words = raises.describe(make_scenario(ids.PROPHET, n=3).instance, [])
    assert words.endswith(f"3 to 1 to 3 times the reference price{order} (position 0 to 2).")
