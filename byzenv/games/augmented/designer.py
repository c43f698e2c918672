"""Design prophet instances as runs of items worth one value or nothing, after enough worthless items to make n."""

import math
from collections.abc import Callable

from byzenv.base.figures import number_text
from byzenv.base.mappings import Document
from byzenv.games.designs import Designer
from byzenv.games.game import Shape
from byzenv.games.instance import Instance
from byzenv.games.size_patterns import Rows, SizePattern
from byzenv.games.tiers import MOST_TIERS, Design, Tier, bounded
from byzenv.instances.prophets.instance import ProphetInstance
from byzenv.instances.prophets.loading import from_items
from byzenv.instances.readers.prophets import read_prophet

# A run's value turns up about once in this many episodes or more often, so that scores stay affordable.
RAREST_ODDS = 128
# A score takes enough episodes to see each run's value about this many times.
FEWEST_SIGHTINGS = 25
SIZE_PATTERNS = (
    *(SizePattern(rows) for rows in (Rows.ALL, Rows.FIRST, Rows.LAST)),
    *(SizePattern(Rows.ALL, bundle) for bundle in (2, 4, 16)),
    SizePattern(Rows.FIRST, 4),
)
_SMALL = SIZE_PATTERNS.index(SizePattern(Rows.ALL, 4))


class RunsDesigner(Designer):
    """This designer lays out a prophet instance. Its tiers are runs of consecutive items.

    In packing, the first item is worthless and all items of value share a size, which makes the benchmark exact.
    Where the range of values is limited, its lower end takes the place of nothing.
    """

    values = (1.0, 0.0, 1 / 2, 1 / 16, 1e-6, 2.0, 4.0, 16.0, 64.0, 256.0, 1e6)

    def __init__(self, pose: Callable[[ProphetInstance], Instance], shape: Shape, sized: bool) -> None:
        self._pose, self.n, self.d, self.budget = pose, shape.n, shape.d, shape.budget
        self.sized, self.picks = sized, min(math.ceil(shape.budget), shape.n)
        self.patterns = self.variants = len(SIZE_PATTERNS) if self.sized else 1
        self.spreads = (1, 2, 8, 32, RAREST_ODDS, self.n / self.picks, self.n, self.n * RAREST_ODDS)
        self.cost = 1e-3 + (4e-3 + 1e-6 * shape.n * shape.d) * self.sized

    def legal(self, design: Design) -> Design:
        room, runs = self.n - (self.sized and self.n > 1), list[Tier]()
        # The runs lie at the end of the instance, so the last ones get their room first.
        for run in design.tiers[::-1]:
            run = bounded(run, room)
            # Worthless runs alone must not use up the room.
            if not (run.value or any(later.value for later in runs)):
                run = bounded(run, room - 1 if len(runs) < MOST_TIERS - 1 else 0)
            if run.items > 0 and len(runs) < MOST_TIERS:
                pattern = next((later.pattern for later in runs if later.value and run.value), run.pattern)
                spread = min(run.spread, RAREST_ODDS * run.items) if run.value else 1.0
                runs.append(Tier(run.items, run.value and self.in_range(run.value), float(spread), pattern))
                room -= run.items
        if not any(run.value for run in runs):
            runs.append(Tier(1, self.in_range(self.scale)))
        return design._replace(tiers=tuple(runs[::-1]))

    def _corners(self) -> list[Design]:
        n, picks = self.n, self.picks
        layouts = [
            (Tier(1, 1.0),),
            (Tier(1, RAREST_ODDS, RAREST_ODDS),),
            (Tier(picks, 1.0),),
            (Tier(n, 1.0, n / picks),),
            (Tier(picks, 1 / picks), Tier(1, RAREST_ODDS, RAREST_ODDS)),
            (Tier(n, 1.0, n * RAREST_ODDS),),
            (Tier(n // 2, 1 / 16), Tier(picks, 1.0)),
            (Tier(picks, 1.0, 2), Tier(n // 2, 0.0)),
            (Tier(picks, 1e-6),),
            (Tier(picks, 1e6),),
        ]
        return [Design(runs) for runs in layouts + [(Tier(4 * picks, 1.0, 1, _SMALL),)] * self.sized]

    def laid_out(self, design: Design) -> list[Tier]:
        missing = self.n - sum(run.items for run in design.tiers)
        runs = [*[Tier(missing, 0.0, 1.0, design.variant)] * (missing > 0), *design.tiers]
        if not (least := self.in_range(0.0)):
            return runs
        pattern = next(run.pattern for run in runs if run.value)
        return [Tier(run.items, run.value or least, run.spread if run.value > least else 1.0, pattern) for run in runs]

    def distributions(self, design: Design) -> Document:
        items, least = [], self.in_range(0.0)
        for run in self.laid_out(design):
            chances = {least: 1 - 1 / run.spread, run.value: 1 / run.spread} if run.spread > 1 else {run.value: 1.0}
            item: Document = {"values": list(chances), "probabilities": list(chances.values()), "count": run.items}
            if self.sized:
                pattern = SIZE_PATTERNS[run.pattern]
                item["size"] = pattern.sizes(pattern.bundle, self.d, self.budget)[0].tolist()
            items.append(item)
        return {"format": 1, "budget": self.budget, "items": items}

    def _instance(self, design: Design, draft: bool) -> Instance:
        items = read_prophet(self.distributions(design))
        return self._pose(from_items(items, n=None, budget=None, single=not self.sized))

    def fewest_episodes(self, design: Design) -> int:
        return max(math.ceil(FEWEST_SIGHTINGS * run.spread / run.items) for run in design.tiers)

    def tier_words(self, design: Design, tier: Tier) -> str:
        chance = f" with chance {number_text(1 / tier.spread)}" if tier.spread > 1 else ""
        chance += f", or else {number_text(least, 4)}" if chance and (least := self.in_range(0.0)) else ""
        size = f", {SIZE_PATTERNS[tier.pattern].words(self.d, self.budget)}" if self.sized else ""
        return f"{tier.items:,} item{'s' * (tier.items > 1)} worth {number_text(tier.value, 4)}{chance}{size}"

    def describe(self, design: Design) -> str:
        return "; then ".join(self.tier_words(design, run) for run in self.laid_out(design))
