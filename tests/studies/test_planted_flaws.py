import pytest
from opponents import twins

import byzenv
from byzenv.studies.efforts import EFFORTS

FLAWS = [
    (twins.StructSearch, twins.CoinWithOneSide, "ByzantineSecretary", {"n": 24, "reds": 20, "instance": "uniform"}),
    (twins.HalfMean, twins.HalfOfASample, "AugmentedProphet", {"n": 20, "instance": "rare-bernoulli"}),
    (
        twins.FixedPrice,
        twins.PricePerItem,
        "AugmentedProphetPacking",
        {"n": 100, "budget": 5, "instance": "mostly-worthless"},
    ),
    (
        twins.RowPrices,
        twins.FrozenRowPrices,
        "ByzantinePacking",
        {"n": 120, "reds": 20, "d": 16, "budget": 12, "instance": "uniform", "estimate": 1},
    ),
    (
        twins.Levels,
        twins.LevelsThatSpillUp,
        "ByzantinePacking",
        {"n": 150, "reds": 20, "d": 1, "budget": 8, "instance": "mostly-worthless", "estimate": 1},
    ),
]


# Each takes half a minute or more.
LONG = (twins.CoinWithOneSide, twins.PricePerItem, twins.FrozenRowPrices, twins.LevelsThatSpillUp)
CASES = [pytest.param(*flaw, id=flaw[1].__name__, marks=[pytest.mark.long] * (flaw[1] in LONG)) for flaw in FLAWS]


@pytest.mark.parametrize(("sound", "broken", "env", "arguments"), CASES)
@pytest.mark.long
def test_the_audit_separates_a_flawed_algorithm_from_its_sound_twin(sound, broken, env, arguments, monkeypatch):
    monkeypatch.setitem(EFFORTS, "quick", 0.05)
    good, bad = (byzenv.audit(env, algorithm=twin, effort="quick", **arguments) for twin in (sound, broken))
    assert bad.worst.high < good.worst.low
    # The flaw is subtle: it takes an attack to show it.
    assert bad.unattacked.score > 0.6 * good.unattacked.score
