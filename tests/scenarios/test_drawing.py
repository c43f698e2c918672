import ids

from byzenv.games.augmented.raises import Raises
from byzenv.scenarios.drawing import timeline_pixels
from byzenv.scenarios.scenario import make_scenario


def test_values_raised_to_the_least_price_above_zero_can_be_drawn():
    items = [{"values": [0], "probabilities": [1], "count": 5}, {"values": [0, 1], "probabilities": [0.999, 0.001]}]
    scenario = make_scenario(ids.PROPHET_PACKING, algorithm="static-prices", instance={"budget": 2, "items": items})
    raises = Raises.unattacked(scenario.instance)
    raises.cap[:] = 1
    log = scenario.match.replay(raises, 0)
    assert 0 < log[:, 1].max() < 1e-300
    assert timeline_pixels(scenario, log).std() > 0
