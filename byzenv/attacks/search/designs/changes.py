"""Changes to a design: at random, and towards a simpler one."""

from collections.abc import Iterator

import numpy as np

from byzenv.attacks.search.sketches.mutations import random_step
from byzenv.games.designs import Designer
from byzenv.games.tiers import Design, Tier

MOST_TRIES = 20


def legal_corners(designer: Designer) -> list[Design]:
    return list(dict.fromkeys(map(designer.legal, designer.corners())))


def varied_designs(designer: Designer, design: Design, count: int, rng: np.random.Generator) -> list[Design]:
    """Up to so many that differ from each other and from `design`."""
    found = {design: None}
    for _ in range(MOST_TRIES * count):
        if len(found) > count:
            break
        changed = design
        for _ in range(rng.choice([1, 2, 3], p=[0.7, 0.25, 0.05])):
            changed = designer.legal(_changed(designer, changed, rng))
        found[changed] = None
    return list(found)[1:]


def _changed(designer: Designer, design: Design, rng: np.random.Generator) -> Design:
    kind, tiers = rng.random(), list(design.tiers)
    index, top = int(rng.integers(len(tiers))), max(tier.value for tier in tiers)
    tier = tiers[index]
    if kind < 0.08 and designer.variants > 1:
        return design._replace(variant=int(rng.integers(designer.variants)))
    if kind < 0.11:
        factor = float(np.exp(random_step(rng, 0.1, 8)))
        tiers = [one._replace(value=one.value * factor) for one in tiers]
    elif kind < 0.18 and len(tiers) > 1:
        del tiers[index]
    elif kind < 0.33:
        items, value = rng.choice(designer.counts()[1:]), top * rng.choice(designer.values)
        new = Tier(int(items), value, rng.choice(designer.spreads), int(rng.integers(designer.patterns)))
        tiers.insert(len(tiers) if rng.random() < 0.6 else index, new)
    elif kind < 0.43 and tier.items > 1:
        part = int(np.clip(tier.items * rng.random(), 1, tier.items - 1))
        split = _changed_tier(designer, tier._replace(items=part), top, rng)
        tiers[index : index + 1] = tier._replace(items=tier.items - part), split
    else:
        tiers[index] = _changed_tier(designer, tier, top, rng)
    return design._replace(tiers=tuple(tiers))


def _changed_tier(designer: Designer, tier: Tier, top: float, rng: np.random.Generator) -> Tier:
    kind, anew = rng.random(), rng.random() < 0.3
    if kind < 0.2 and designer.patterns > 1:
        return tier._replace(pattern=int(rng.integers(designer.patterns)))
    if kind < 0.55:
        step = random_step(rng, 0.1, 1.2)
        items = round(tier.items * np.exp(step))
        items += int(np.sign(step)) * (items == tier.items)
        return tier._replace(items=int(rng.choice(designer.counts()[1:])) if anew else items)
    if kind < 0.8:
        return tier._replace(
            value=top * rng.choice(designer.values) if anew else tier.value * np.exp(random_step(rng, 0.05, 2))
        )
    spread = rng.choice(designer.spreads) if anew else tier.spread * np.exp(random_step(rng, 0.1, 2))
    # Where the spread is a rarity, a value that follows it keeps the mean.
    return tier._replace(spread=spread, value=tier.value * (spread / tier.spread if rng.random() < 0.4 else 1))


def in_units_of_the_best(designer: Designer, design: Design) -> tuple[Design, float]:
    """With its highest value at 1, and the factor that this took."""
    top = max(tier.value for tier in design.tiers)
    tiers = tuple(tier._replace(value=tier.value / top) for tier in design.tiers)
    return designer.legal(design._replace(tiers=tiers)), 1 / top


def simpler_designs(designer: Designer, design: Design) -> list[Design]:
    """With a tier dropped or merged, or one of its numbers plainer. The greater cuts come first."""
    legal = (designer.legal(design._replace(tiers=tuple(tiers))) for tiers in _simpler_tiers(list(design.tiers)))
    found = dict.fromkeys([*legal, design._replace(variant=0)])
    return [simpler for simpler in found if intricacy(simpler) < intricacy(design)]


def _simpler_tiers(tiers: list[Tier]) -> Iterator[list[Tier]]:
    for index, tier in enumerate(tiers):
        yield tiers[:index] + tiers[index + 1 :]
        if index:
            merged = tiers[index - 1]._replace(items=tiers[index - 1].items + tier.items)
            yield [*tiers[: index - 1], merged, *tiers[index + 1 :]]
    for index, tier in enumerate(tiers):
        plainer = [tier._replace(spread=1.0), tier._replace(pattern=0)]
        for form in (".1g", ".2g", ".3g"):
            items, value, spread = (float(format(number, form)) for number in tier[:3])
            plainer += [tier._replace(items=int(items)), tier._replace(value=value), tier._replace(spread=spread)]
        yield from ([*tiers[:index], one, *tiers[index + 1 :]] for one in plainer)


def intricacy(design: Design) -> int:
    """About how many characters it takes to state."""
    digits = (len(f"{number:.5e}".partition("e")[0].rstrip("0")) for tier in design.tiers for number in tier[:3])
    unusual = sum((tier.spread > 1) + (tier.pattern > 0) for tier in design.tiers) + (design.variant > 0)
    return sum(digits) + 5 * unusual + 20 * len(design.tiers)
