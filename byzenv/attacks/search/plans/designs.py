"""Changing a design: at random, or in each of the plainest ways."""

import functools
import math

from byzenv.attacks.search.plans.chance import Chance
from byzenv.attacks.search.plans.settings import Settings
from byzenv.games.designs import Designer
from byzenv.games.tiers import Design, Tier

# A tier is as intricate as so many digits, and so is each of its options that is not the plainest.
TIER_DIGITS, OPTION_DIGITS = 20, 5
# Items count towards a design's family if they are worth this share of the best. Families grow by this factor.
LEAST_SHARE, FAMILY_BASE = 0.01, 4
# A neighbour may get a tier of one in so many items, at this share of the lowest value.
ADDED_SHARES, ADDED_VALUE = (2, 3, 4, 8, 16), 1 / 256
# A change that leaves the design as it was, or takes it out of its family, is drawn again up to so many times.
TRIES = 4
# One change of a tier in so many takes a value that the designer suggests, and the others nudge the present one.
ANEW = 3


def legal_corners(designer: Designer) -> list[Design]:
    return list(dict.fromkeys(map(designer.legal, designer.corners())))


@functools.lru_cache(maxsize=256)
def intricacy(design: Design | None) -> int:
    """Return about how many characters it takes to state the design."""
    if not design:
        return 0
    digits = (len(f"{number:.5e}".partition("e")[0].rstrip("0")) for tier in design.tiers for number in tier[:3])
    options = sum((tier.spread > 1) + (tier.pattern > 0) for tier in design.tiers) + (design.variant > 0)
    return sum(digits) + OPTION_DIGITS * options + TIER_DIGITS * len(design.tiers)


def family_of(design: Design | None) -> int:
    """Return 0 for a design with up to 3 items of value, 1 for up to 15, and so on. Each family has its own island."""
    return int(math.log(sum(tier.items for tier in _valuable(design)) + 0.5, FAMILY_BASE)) if design else 0


def has_junk(design: Design | None) -> bool:
    """Tell whether a design has items that add nothing to the benchmark, and serve only to mislead."""
    return bool(design and len(_valuable(design)) < len(design.tiers))


def _valuable(design: Design) -> list[Tier]:
    least = LEAST_SHARE * max(tier.value for tier in design.tiers)
    return [tier for tier in design.tiers if tier.value > least]


def neighbouring_designs(designer: Designer, design: Design) -> list[Design]:
    """Return the corners of the design's family, and the design with a tier more, a tier less, or a plain spread."""
    tiers, least = design.tiers, min(tier.value or math.inf for tier in design.tiers)
    others = [(*tiers, Tier(designer.n // share, ADDED_VALUE * least)) for share in ADDED_SHARES]
    for index, tier in enumerate(tiers):
        plainer = [(), *((tier._replace(spread=spread),) for spread in designer.spreads[:2])]
        others += [(*tiers[:index], *instead, *tiers[index + 1 :]) for instead in plainer]
    designs = [*legal_corners(designer), *(designer.legal(design._replace(tiers=other)) for other in others)]
    return [other for other in dict.fromkeys(designs) if other != design and family_of(other) == family_of(design)]


def changed_design(designer: Designer, design: Design, chance: Chance, settings: Settings) -> Design:
    """Return a legal design of the same family that differs in one random way, if one turns up."""
    changes = (designer.legal(_changed(designer, design, chance, settings)) for _ in range(TRIES))
    return next((other for other in changes if other != design and family_of(other) == family_of(design)), design)


def _changed(designer: Designer, design: Design, chance: Chance, settings: Settings) -> Design:
    tiers = list(design.tiers)
    index, top = chance.randrange(len(tiers)), max(tier.value for tier in tiers)
    match chance.weighted(settings.design_changes, variant=designer.variants > 1, drop=len(tiers) > 1):
        case "corner":
            corner = chance.choice(designer.corners())
            return corner._replace(variant=chance.choice([corner.variant, design.variant]))
        case "variant":
            return design._replace(variant=chance.randrange(designer.variants))
        case "scale":
            factor = math.exp(chance.step(*settings.logarithm_steps))
            tiers = [tier._replace(value=tier.value * factor) for tier in tiers]
        case "drop":
            del tiers[index]
        case "add":
            items, value = chance.choice(designer.counts()[1:]), top * chance.choice(designer.values)
            added = Tier(items, value, chance.choice([1, *designer.spreads]), chance.randrange(designer.patterns))
            tiers.insert(chance.choice([index, len(tiers)]), added)
        case "split":
            part = tiers[index]._replace(items=chance.randint(1, max(1, tiers[index].items - 1)))
            rest = part._replace(items=tiers[index].items - part.items)
            tiers[index : index + 1] = rest, _changed_tier(designer, part, top, chance, settings)
        case _:
            tiers[index] = _changed_tier(designer, tiers[index], top, chance, settings)
    return design._replace(tiers=tuple(tiers))


def _changed_tier(designer: Designer, tier: Tier, top: float, chance: Chance, settings: Settings) -> Tier:
    anew, factor = not chance.randrange(ANEW), math.exp(chance.step(*settings.logarithm_steps))
    match chance.weighted(settings.tier_changes, pattern=designer.patterns > 1):
        case "pattern":
            other = tier._replace(pattern=chance.randrange(designer.patterns))
            # Smaller items are mostly also more and cheaper, so that the tier keeps its whole size and its worth.
            factor = 1 if anew else designer.bundle(other) / designer.bundle(tier)
            return other._replace(items=math.ceil(tier.items * factor), value=tier.value / factor)
        case "items":
            nudged = (math.ceil if factor > 1 else math.floor)(tier.items * factor)
            return tier._replace(items=chance.choice(designer.counts()[1:]) if anew else nudged)
        case "value":
            return tier._replace(value=top * chance.choice(designer.values) if anew else tier.value * factor)
    spread = chance.choice(designer.spreads) if anew else tier.spread * factor
    # Where the spread is a rarity, a value that follows it keeps the mean.
    return tier._replace(spread=spread, value=tier.value * chance.choice([1, spread / tier.spread]))


def rounded(design: Design, digits: int, fields: tuple[str, ...] = ("items", "value", "spread")) -> Design:
    """Return the design with these numbers of each tier rounded to so many significant digits."""
    tiers = (one._asdict() | {key: float(f"{getattr(one, key):.{digits}g}") for key in fields} for one in design.tiers)
    return design._replace(tiers=tuple(Tier(**tier | {"items": int(tier["items"])}) for tier in tiers))
