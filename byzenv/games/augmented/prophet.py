"""Define the prophet game of one pick."""

import numpy as np

from byzenv.base.arrays import Floats
from byzenv.games.augmented.game import BASE_ARGUMENTS, AugmentedGame
from byzenv.games.capabilities import Capability
from byzenv.games.instance import Benchmark, Instance
from byzenv.games.referee import Referee
from byzenv.instances.prophets.families import FAMILIES
from byzenv.instances.prophets.instance import ProphetInstance


class ProphetGame(AugmentedGame):
    """## Description
    The algorithm picks one item. The score is the expected value it saw and picked over E[max base value].
    """

    capabilities = Capability.RAISES | Capability.ONE_PICK | Capability.VALUES
    opponent = "half-mean"
    arguments = {"instance": "long-shot"} | BASE_ARGUMENTS
    families = tuple(name for name in FAMILIES if name != "unit-sizes")
    usual_n = 10

    def benchmark(self, base: ProphetInstance) -> Benchmark:
        return Benchmark("E[max base value]", base.expected_max())

    def reference_prices(self, base: ProphetInstance, optimum: float) -> Floats:
        return np.array([optimum])

    def referee(self, instance: Instance) -> Referee:
        return Referee()
