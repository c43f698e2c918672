"""Design packing instances as tiers of greens with sizes, together with the error of the estimate."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from byzenv.base.figures import number_text
from byzenv.base.mappings import Arguments
from byzenv.games.byzantine.designers.greens import JUNK, GreensDesigner
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.game import Shape
from byzenv.games.instance import Instance
from byzenv.games.size_patterns import Rows, SizePattern
from byzenv.games.tiers import Design, Tier
from byzenv.instances.greens import Greens, size_names

SIZE_PATTERNS = (
    *(SizePattern(rows) for rows in Rows),
    *(SizePattern(Rows.ALL, bundle) for bundle in (2, 4, 16, 64)),
    *(SizePattern(rows, bundle) for rows in (Rows.FIRST, Rows.IN_TURN) for bundle in (4, 16)),
)
_IN_TURN, _FREE = (SIZE_PATTERNS.index(SizePattern(rows)) for rows in (Rows.IN_TURN, Rows.NONE))
HALF, SMALL, FINE, TINY = (SIZE_PATTERNS.index(SizePattern(Rows.ALL, bundle)) for bundle in (2, 4, 16, 64))


class PackingDesigner(GreensDesigner):
    """This designer also chooses each tier's sizes, by its pattern, and the estimate, by the design's variant."""

    patterns = len(SIZE_PATTERNS)

    def __init__(
        self, pose: Callable[..., Instance], shape: Shape, most_reds: int, factors: list[float | None]
    ) -> None:
        """Take the `factors` by which the estimate may be off, or [None] if there is no estimate."""
        super().__init__(pose, shape.n, most_reds, min(math.ceil(shape.budget), shape.n))
        self.d, self.budget = shape.d, shape.budget
        self.factors, self.variants, self.cost = factors, len(factors), 2e-3 + 3e-8 * shape.n * shape.d
        self.omits_best = factors == [None]
        self.room -= self.omits_best

    def bundle(self, tier: Tier) -> int:
        return SIZE_PATTERNS[tier.pattern].bundle

    def _corners(self) -> list[Design]:
        n, picks = self.n, self.picks
        many = min(4 * picks, n // 2)
        layouts = [
            (Tier(picks + self.omits_best, 1.0),),
            (Tier(2, 1.0),),
            (Tier(many, 1.0, 1, SMALL),),
            (Tier(picks // 4 + 1, 1.0),),
            (Tier(many, 1.0, 1, _IN_TURN),),
            (Tier(picks, 1.0), Tier(picks, 1.0, 1, _FREE)),
            (Tier(n // 3, 1.0, 1, TINY),),
            (Tier(picks, 1.0), Tier(n // 3, 1 / 2, 1, TINY)),
            (Tier(many, 1.0, 1, _IN_TURN), Tier(n // 3, 1 / 2, 1, TINY)),
            (Tier(n // 2, 1.0, 1, _FREE),),
            (Tier(picks, 1.0), Tier(3 * n // 4, JUNK, 1000)),
            (Tier(picks, 1.0), Tier(many, 1 / 4)),
            (Tier(n // 2, 1.0, 1000),),
            (Tier(picks, 1e-6),),
            (Tier(picks, 1e6),),
        ]
        # A few denser greens raise the optimum, and so shift a rule's grid of prices against all the others.
        for pattern in (0, HALF, FINE):
            bundle = SIZE_PATTERNS[pattern].bundle
            layouts.append(
                (Tier(bundle, 1 + picks / 16, 1, pattern), Tier(min(2 * picks * bundle, 2 * n // 3), 1.0, 1, pattern))
            )
        ends = range(min(3, self.variants))
        paired = [Design(tiers, variant) for tiers in layouts[:3] for variant in ends]
        if (lowest := min(factor or 1 for factor in self.factors)) < 1:
            # Under a low estimate, many small greens use up the budget before the one great green comes.
            paired.insert(len(ends), Design((Tier(1, 4.0 * picks), Tier(n // 2, 1.0)), self.factors.index(lowest)))
        return paired + [Design(tiers, index % len(ends)) for index, tiers in enumerate(layouts[3:])]

    def laid_out(self, design: Design) -> list[Tier]:
        """Return all the tiers. If the benchmark omits the best green, a spare one keeps the best bundle whole."""
        best = design.tiers[0]
        spare = [Tier(1, best.value)] * (self.omits_best and self.bundle(best) > 1)
        return super().laid_out(design._replace(tiers=(*spare, *design.tiers)))

    def optimum(self, tiers: list[Tier]) -> float:
        """Return the LP optimum in closed form.

        Each full size of the budget goes either to one bundle that uses all rows, or to the next best bundle of every
        row.
        """
        free, whole, by_row = 0.0, [np.zeros(0)], [np.zeros(0)] * self.d
        for index, tier in enumerate(tiers):
            pattern, values = SIZE_PATTERNS[tier.pattern], self.bundle_values(tier) * self.bundle(tier)
            if index == 0 and self.omits_best:
                values[0] = 0
            if pattern.rows is Rows.NONE:
                free += values.sum()
            elif pattern.rows is Rows.ALL:
                whole.append(values)
            else:
                rows = pattern.rows_of(len(values), self.d)
                by_row = [np.append(held, values[rows == row]) for row, held in enumerate(by_row)]
        layers = np.zeros(max(map(len, by_row)))
        for held in by_row:
            layers[: len(held)] += np.sort(held)[::-1]
        return float(free + np.sort(np.concatenate([*whole, layers]))[::-1][: self.picks].sum())

    def _instance(self, design: Design, draft: bool) -> Instance:
        tiers, d = self.laid_out(design), self.d
        sizes = np.vstack([SIZE_PATTERNS[tier.pattern].sizes(tier.items, d, self.budget) for tier in tiers])
        greens = Greens(self.green_values(tiers), sizes, self.budget, np.ones(d), size_names(d))
        reds, factor, optimum = self.n - len(sizes), self.factors[design.variant], self.optimum(tiers)
        # Ties leave the LP's own prices arbitrary, so they would be a poor unit for the reds' values.
        instance = self._pose(greens, reds, factor, solved=(optimum, np.zeros(d)))
        if draft:
            return instance
        solved = ByzantineInstance.of(self._pose(greens, reds, factor))
        return replace(solved, reference_prices=ByzantineInstance.of(instance).reference_prices)

    def arguments(self, design: Design) -> Arguments:
        return {"estimate": self.factors[design.variant]}

    def tier_words(self, design: Design, tier: Tier) -> str:
        return f"{super().tier_words(design, tier)}, {SIZE_PATTERNS[tier.pattern].words(self.d, self.budget)}"

    def describe(self, design: Design) -> str:
        factor = self.factors[design.variant]
        estimate = (
            "an exact estimate" if factor == 1 else f"an estimate of {number_text(factor or 0)} times the optimum"
        )
        return super().describe(design) + (f"; {estimate}" if factor else "")
