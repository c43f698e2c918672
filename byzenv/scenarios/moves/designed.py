"""Define moves that first lay out the instance, one tier in each step, and then attack it with ordinary moves."""

import numpy as np

from byzenv.base.arrays import Floats, Ints
from byzenv.base.mappings import Arguments
from byzenv.games.designs import Designer
from byzenv.games.tiers import MOST_TIERS, Design, Tier
from byzenv.scenarios.moves.base import AnyMoves, favouring_first

# Under the prior, each tier is empty with this chance, so that simple designs are tried most.
EMPTY_CHANCES = np.linspace(0.1, 0.9, MOST_TIERS) ** 0.5
# For the same reason, the plainest spread has the first chance, and other parts' plainest options at least the second.
PLAIN_SPREAD_CHANCE, PLAIN_CHANCE = 0.4, 0.3


class DesignedMoves(AnyMoves):
    """These moves put the steps that design an instance before the steps of `attacking`.

    An action has the parts of `attacking`, and then a tier's count, value, spread and pattern, and the variant. Each
    step reads only its own parts, and the variant is read in the first step. In place of schedules, `blank` and `apply`
    work on the options chosen for each tier.
    """

    def __init__(self, attacking: AnyMoves, designer: Designer) -> None:
        self.attacking, self.designer, self.instance, self.slots = (
            attacking,
            designer,
            attacking.instance,
            attacking.slots,
        )
        self.steps, self.counts = MOST_TIERS + attacking.steps, designer.counts()
        ladders = (self.counts, designer.values, designer.spreads)
        self.options = (*map(len, ladders), *(count for count in (designer.patterns, designer.variants) if count > 1))
        if attacking.box_width:
            self.box_width = attacking.box_width + len(self.options)
        else:
            self.choices = (*attacking.choices, *self.options)

    def layout(self) -> Arguments:
        return self.attacking.layout()

    def prior(self) -> list[Floats]:
        return [*self.attacking.prior(), *(chances[0] for chances in self.design_prior())]

    def design_prior(self) -> list[Floats]:
        """Return the chances [tiers, options] for each part of a design. Large tiers are rare: they leave few reds."""
        _, values, spreads, *others = self.options
        sizes = 1.25 - np.minimum(1, 2 * np.array(self.counts[1:]) / self.designer.n)
        counts = np.array([np.append(empty, (1 - empty) * sizes / sizes.sum()) for empty in EMPTY_CHANCES])
        plain = [favouring_first(values, PLAIN_CHANCE), favouring_first(spreads, PLAIN_SPREAD_CHANCE)]
        plain += [favouring_first(count, max(PLAIN_CHANCE, 1 / count)) for count in others]
        return [counts, *(np.tile(chances, (MOST_TIERS, 1)) for chances in plain)]

    def blank(self, count: int) -> Ints:
        return np.zeros((count, MOST_TIERS, len(self.options)), np.int64)

    def apply(self, chosen: Ints, step: int, actions: np.ndarray) -> None:
        own = actions[:, self.attacking.width :]
        chosen[:, step] = (
            np.minimum((own + 1) / 2 * self.options, np.subtract(self.options, 1)) if self.box_width else own
        )

    def design_of(self, chosen: Ints) -> Design:
        """Return the legal design that one environment's options [tiers, parts] stand for."""
        designer, tiers, steps = self.designer, [], chosen.tolist()
        for count, value, spread, *others in steps:
            pattern = others[0] if designer.patterns > 1 else 0
            worth = designer.scale * designer.values[value]
            tiers.append(Tier(self.counts[count], worth, designer.spreads[spread], pattern))
        return designer.legal(Design(tuple(tiers), steps[0][-1] if designer.variants > 1 else 0))
