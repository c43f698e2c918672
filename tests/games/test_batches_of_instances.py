"""One compiled batch plays episodes on different instances."""

import ids
import numpy as np
import pytest

from byzenv.attacks.scripted.catalog import scripted_attack
from byzenv.games.match import Match
from byzenv.games.randomness import episode_seeds, stream
from byzenv.scenarios.scenario import make_scenario

SEEDS = episode_seeds(stream(0), 0, 90)
FAMILIES = [{"instance": "uniform"}, {"instance": "exponential"}, {"instance": "heavy-tailed", "instance_seed": 4}]
VARIED = {
    ids.SECRETARY: [{"reds": 3}, {"reds": 30}, {"reds": 12}],
    ids.VALUE: [{"reds": 3}, {"reds": 30}, {"reds": 12}],
    ids.MATROID: [{"rank": 2, "algorithm": "sample-greedy"}, {"rank": 7, "algorithm": "sample-greedy"}] * 2,
    ids.PACKING: [{"algorithm": "byzlp", "budget": 9, "estimate": factor} for factor in (1, 0.2, 3)],
    ids.PROPHET: [{}] * 3,
    ids.PROPHET_PACKING: [{"algorithm": "static-prices", "budget": budget} for budget in (2, 3, 5)],
}


@pytest.mark.parametrize("env", ids.ENV_IDS)
def test_each_episode_scores_as_it_does_on_its_own_instance(env):
    scenarios = [make_scenario(env, n=40, **family, **own) for family, own in zip(FAMILIES, VARIED[env], strict=False)]
    attacks = [scripted_attack(scenario, "none", 0).schedule for scenario in scenarios]
    if env not in ids.PROPHET_IDS:
        together = type(attacks[0])._make(map(np.concatenate, zip(*attacks, strict=True)))
    else:
        together = attacks[0].rows([0, 0, 0])
        together.cap[:] = 1
    match = Match(scenarios[0].game, [one.instance for one in scenarios], [one.match.rule for one in scenarios])
    which = np.arange(len(SEEDS)) % 3
    mixed = match.play(together, SEEDS, which[:, None], which=which).scores
    for index, scenario in enumerate(scenarios):
        own = which == index
        alone = scenario.match.play(together, SEEDS[own], which[own, None]).scores
        assert alone.any()
        np.testing.assert_array_equal(mixed[own], alone)
    assert len({one.instance.benchmark.value for one in scenarios}) == 3


def test_instances_of_different_sizes_are_refused():
    small, large = (make_scenario(ids.SECRETARY, algorithm="dynkin", n=n) for n in (10, 20))
    with pytest.raises(ValueError, match="the same algorithm, kind of referee, n and d"):
        Match(small.game, [small.instance, large.instance], [small.match.rule, large.match.rule])
