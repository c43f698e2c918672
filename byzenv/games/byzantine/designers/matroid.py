"""Design matroid instances as tiers of greens in the parts of a partition, or on the edges of a graph."""

from collections.abc import Callable

import numpy as np

from byzenv.base.arrays import Ints
from byzenv.base.mappings import Arguments
from byzenv.games.byzantine.designers.greens import DISTINCT, GreensDesigner
from byzenv.games.instance import Instance
from byzenv.games.tiers import Design, Tier
from byzenv.instances.greens import Greens, labelled_matroid
from byzenv.instances.matroids import hub_edges

# This stands for the graphic matroid in the list of the parts' capacities.
GRAPH = 0
# Each pattern puts a tier on a range of parts or edges. Its ends are multiples of the number of parts, or of the rank
# in a graph, whose first edges form a star. So (0, 1 / 2) is the first half of the parts or of the star.
PLACE_RANGES = ((0, 1), (0, 0), (1, 1), (0, 1 / 2), (1 / 2, 1), (1, 2), (0, np.inf))


class MatroidDesigner(GreensDesigner):
    """This designer also chooses the matroid, by the design's variant, and each tier's place in it, by its pattern."""

    patterns = len(PLACE_RANGES)

    def __init__(self, pose: Callable[..., Instance], n: int, most_reds: int, rank: int, kind: str | None) -> None:
        super().__init__(pose, n, most_reds, rank)
        self.edges, self.cost = hub_edges(rank + 1), 1e-3 + 2e-6 * n
        parts = [rank, 1, *(capacity for capacity in (2, 4, 16, 64) if 2 * capacity <= rank)]
        by_kind = {None: [*parts[:2], GRAPH, *parts[2:]], "uniform": [rank], "graphic": [GRAPH]}
        self.capacities = list(dict.fromkeys(by_kind.get(kind, parts)))
        self.variants = len(self.capacities)
        if kind == "uniform":
            # A part holds no more than its greens, so with fewer than the rank the matroid would not be uniform.
            self.fewest_greens = max(self.fewest_greens, rank)

    def _corners(self) -> list[Design]:
        """Return the plainest design on every matroid, and the other designs spread over the matroids."""
        designs = super()._corners()
        plainest = [designs[0]._replace(variant=variant) for variant in range(1, self.variants)]
        turns = [design._replace(variant=index // 4 % self.variants) for index, design in enumerate(designs)]
        # In the first part or on the first edge, the greens are all parallel if that holds only one.
        parallel = [Design((Tier(2, 1.0, DISTINCT, 1),), variant) for variant in range(min(2, self.variants))]
        return [turns[0], *plainest, *parallel, *turns[1:]]

    def _places(self, design: Design, tier: Tier) -> Ints:
        """Return the parts or edges that the tier's greens occupy in turn."""
        capacity = self.capacities[design.variant]
        unit = self.picks // max(capacity, 1)
        most = len(self.edges[0]) if capacity == GRAPH else unit
        start, end = (int(min(share * unit, most)) for share in PLACE_RANGES[tier.pattern])
        return np.arange(min(start, most - 1), max(end, min(start + 1, most)))

    def _instance(self, design: Design, draft: bool) -> Instance:
        tiers, arguments = self.laid_out(design), self.arguments(design)
        places = np.concatenate([np.resize(self._places(design, tier), tier.items) for tier in tiers])
        columns = [ends[places] for ends in self.edges] if arguments["matroid"] == "graphic" else [places]
        labels = [tuple(column.tolist()) for column in columns]
        matroid = labelled_matroid(str(arguments["matroid"]), labels, arguments["capacity"]).extended(self.picks)
        greens = Greens(self.green_values(tiers), np.zeros((len(places), 0)))
        return self._pose(greens, self.n - len(places), matroid)

    def arguments(self, design: Design) -> Arguments:
        capacity = self.capacities[design.variant]
        kind, columns = ("graphic", ["from", "to"]) if capacity == GRAPH else ("partition", ["set_1"])
        return {"matroid": kind, "matroid_columns": columns, "capacity": max(capacity, 1), "rank": self.picks}

    def tier_words(self, design: Design, tier: Tier) -> str:
        capacity, places = self.capacities[design.variant], self._places(design, tier)[: tier.items] + 1
        if capacity == self.picks:
            return super().tier_words(design, tier)
        noun = "on edge" if capacity == GRAPH else "in part"
        where = f"{noun} {places[0]}" if len(places) == 1 else f"{noun}s {places[0]} to {places[-1]}"
        return f"{super().tier_words(design, tier)} {where}"

    def describe(self, design: Design) -> str:
        capacity, rank = self.capacities[design.variant], self.picks
        matroid = f"parts that hold {capacity} each, within rank {rank}"
        if capacity == GRAPH:
            matroid = f"a graph on {rank + 1} vertices" + f", whose first {rank} edges form a star" * (rank > 1)
        if capacity == rank:
            matroid = f"all greens in one part, within rank {rank}"
        return f"{super().describe(design)}; {matroid}"
