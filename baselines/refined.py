"""Measure byzlp-refined inside its theorem's conditions, which takes 10⁷ items, against the share α of reds.

An episode takes seconds, so there is no search. The strongest of a few written attacks is chosen on one episode each,
and scored on others.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from writeup import RESULTS

from byzenv.algorithms.guarantees import FAILURE_CHANCE
from byzenv.attacks.attack import Attack
from byzenv.attacks.scoring import score_attack, tuning_mean
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.mappings import Document
from byzenv.files.writing import write_json
from byzenv.games.byzantine.instance import Burst
from byzenv.games.byzantine.plans import Plans
from byzenv.games.randomness import Stream, stream
from byzenv.scenarios.scenario import Scenario, make_scenario
from byzenv.scenarios.slots import CLEARANCE

N, EPSILON = 10**7, 0.1
# The least that the theorem allows with one row, if its hidden constants are 1.
INTERVALS = math.ceil(math.log2(math.log2(N) / EPSILON) / EPSILON**2)
BUDGET = math.ceil(INTERVALS * math.log(INTERVALS / FAILURE_CHANCE) / EPSILON**2)
SHARES = (0, 0.3, 0.6, 0.9)
# The fewest runs that give a 10% quantile.
RUNS = 9


def attacks(scenario: Scenario, reds: int) -> list[Attack]:
    """The rule paces itself by the item, so n/K cheap reds at the start of an interval eat nearly all its budget."""

    def comb(where: str, first: int, power: int) -> Attack:
        each = reds // (INTERVALS - first)
        bursts = [Burst(i / INTERVALS + CLEARANCE, 2.0**power, each, 1.0) for i in range(first, INTERVALS)]
        return Attack(
            f"reds worth 1/{2**-power} at the start of {where}", "scripted", scenario, Plans.of([bursts], reds, 1)
        )

    if not reds:
        return [Attack.none(scenario)]
    late = INTERVALS - math.ceil(INTERVALS * reds / N)
    return [comb("every interval", 0, -5), *(comb("each of the last intervals", late, power) for power in (-5, -8))]


def measure(share: float) -> Document:
    """B greens of size 1 are worth 1, and the other greens nothing."""
    reds = round(share * N)
    values = np.where(np.arange(N - reds) < BUDGET, 1.0, 0.0)
    game = {"instance": values, "reds": reds, "budget": BUDGET, "estimate": 1}
    options = {"epsilon": EPSILON, "intervals": INTERVALS}
    with limited_to(1):
        scenario = make_scenario("ByzantinePacking-v1", algorithm="byzlp-refined", options=options, **game)
        tried = {
            one.name: (tuning_mean(one, 1, stream(0, Stream.SCRIPT_VARIANTS)), one) for one in attacks(scenario, reds)
        }
        result = score_attack(min(tried.values(), key=lambda pair: pair[0])[1], 0, RUNS)
    guarantee = scenario.guarantee()
    assert guarantee
    tuning = {name: score for name, (score, _) in tried.items()}
    print(share, result, tuning, flush=True)
    return result.to_dict() | options | {"reds": reds, "budget": BUDGET, "unmet": guarantee.unmet(), "tried": tuning}


if __name__ == "__main__":
    with ThreadPoolExecutor(available_cores()) as pool:
        write_json(RESULTS / "refined.json", {"format": 1, "runs": list(pool.map(measure, SHARES))})
