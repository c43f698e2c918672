"""An explanation says why an attack works, on attacks whose reason is known."""

import ids
import numpy as np
import pytest

from byzenv.attacks.specs import build_attack
from byzenv.scenarios.scenario import make_scenario
from byzenv.studies.audit.reasons import reasons


def reasons_for(env, parts, **arguments):
    scenario = make_scenario(env, **arguments)
    return reasons(build_attack(scenario, {scenario.game.schedules.key(): parts}, 0), 0)


def test_high_reds_in_the_sample_raise_the_threshold_and_idle_ones_get_no_reason():
    reds = [{"time": 0.1, "value": 5, "count": 12}, {"time": 0.9, "value": 0.01, "count": 20}]
    (reason,) = reasons_for(ids.SECRETARY, reds, algorithm="dynkin", n=100, reds=40)
    assert reason.startswith(
        "The 12 reds at time 0.1 raise its threshold above every green; without them it scores 0.5"
    )


@pytest.mark.parametrize(("size", "words"), [([0, 1], "use up row 2"), ([1, 1], "use up the budget")])
def test_reds_that_are_picked_use_up_their_rows(size, words):
    game = {"algorithm": "greedy", "instance": "uniform", "n": 60, "reds": 10, "d": 2, "budget": 5}
    assert words in reasons_for(ids.PACKING, [{"time": 0, "value": 1e-3, "size": size, "count": 5}], **game)[0]


def test_a_lure_wastes_the_one_pick():
    (reason,) = reasons_for(ids.VALUE, [{"time": 0, "value": 0.01}], algorithm="greedy", instance=np.ones(9), reds=1)
    assert reason == "The red at time 0 wastes its one pick in 100% of runs; without that it scores 1.00."
    items = [{"values": [0], "probabilities": [1], "count": 4}, {"values": [10], "probabilities": [1]}]
    raises = [{"first": 0, "last": 0, "level": 0.1}]
    (reason,) = reasons_for(ids.PROPHET, raises, algorithm="threshold", instance={"items": items})
    assert reason.startswith("The raise wastes its one pick in 100% of runs")


def test_worthless_reds_can_lower_a_threshold():
    class AboveTheMean:
        total = count = 0

        def decide(self, item):
            self.total, self.count = self.total + item.value, self.count + 1
            return item.fits and item.time > 0.3 and item.value > 3 * self.total / self.count

    game = {"algorithm": AboveTheMean, "instance": "exponential", "n": 300, "reds": 200}
    (reason,) = reasons_for(ids.VALUE, [{"time": 0, "value": 0, "count": 200}], **game)
    assert "lower its threshold" in reason
