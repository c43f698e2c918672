"""Define what the prophet games share."""

import functools
from abc import abstractmethod
from collections.abc import Collection

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import whole_number
from byzenv.base.limits import MOST_ITEMS, check_numbers
from byzenv.base.mappings import Arguments
from byzenv.games.augmented.designer import RunsDesigner
from byzenv.games.augmented.draws import AugmentedDraws
from byzenv.games.augmented.instance import AugmentedInstance
from byzenv.games.augmented.raises import Raises
from byzenv.games.capabilities import Capability
from byzenv.games.designs import Designer
from byzenv.games.game import READING_ARGUMENTS, Game, Shape, check_rows
from byzenv.games.instance import Benchmark, Instance
from byzenv.games.rule import Setting
from byzenv.instances.capacities import named_capacities
from byzenv.instances.prophets.families import family
from byzenv.instances.prophets.instance import ProphetInstance
from byzenv.instances.prophets.loading import from_items
from byzenv.instances.readers.prophets import read_prophet

BASE_ARGUMENTS: Arguments = {"n": None, "instance_seed": 0, **READING_ARGUMENTS}


class AugmentedGame(Game):
    """In an augmented game, values come from known distributions in a fixed order, and the adversary may raise them."""

    schedules = Raises
    manual = """
    ## Action Space
    Discrete, for the items of one slot: leave them alone, raise them to the algorithm's acceptance price
    if that is below a cap, or raise them to a level. Continuous: Box(-1, 1) for the level and the cap.
    With `actions="shaped"`, MultiDiscrete: finer levels, which may slope and cover part of the slot.

    ## Observation Space
    Box(0, 1), float32: the step one-hot, four clock features, the budget used, the score so far, whether
    the last step scored, and the next item's base value, price, whether it reaches the price, and size.

    ## Threat Model
    Before item t is shown, the adversary knows the base values up to t and the decisions up to t - 1. It
    may only add to a value. It never sees a later value or a coin. `value_range` and `most_raised`
    limit its raises.
    """

    @abstractmethod
    def benchmark(self, base: ProphetInstance) -> Benchmark: ...

    @abstractmethod
    def reference_prices(self, base: ProphetInstance, optimum: float) -> Floats:
        """Return a price for each row of the budget. Raises are multiples of what an item costs at these prices."""

    def instance(self, arguments: Arguments, needs_estimate: bool) -> AugmentedInstance:
        single = self.has(Capability.ONE_PICK)
        if shape := self.family_shape(arguments):
            return self.pose(_drawn_base(arguments["instance"], shape, single))
        reading: Arguments = {name: arguments.get(name) for name in ("size_columns", *READING_ARGUMENTS)}
        reading["budget_columns"] = named_capacities(arguments.get("budget"))
        items = read_prophet(arguments["instance"], sized=not single, **reading)
        n = None if arguments["n"] is None else whole_number("n", arguments["n"], 1, MOST_ITEMS)
        rows = max((len(group.size) for group in items.groups if group.size is not None), default=1)
        count, rows = items.requests.sizes.shape if items.requests else (sum(one.count for one in items.groups), rows)
        check_numbers("n times d", (n or count) * rows)
        check_rows(arguments, rows)
        return self.pose(from_items(items, n=n, budget=arguments.get("budget"), single=single), items.notes)

    def designer(self, arguments: Arguments, given: Collection[str], needs_estimate: bool) -> Designer:
        return RunsDesigner(self.pose, self.designed_shape(arguments), self.has(Capability.BUDGET))

    def pose(self, base: ProphetInstance, notes: tuple[str, ...] = ()) -> AugmentedInstance:
        """Return the game's instance for these distributions, with its benchmark and reference prices."""
        benchmark, scale = self.benchmark(base), tuple(base.size_units.tolist())
        return AugmentedInstance(
            capabilities=self.capabilities,
            setting=Setting(base.n, base.d, base.budget, max(1, int(base.budget)), benchmark.value, base, None, scale),
            benchmark=benchmark,
            notes=notes,
            base=base,
            reference_prices=self.reference_prices(base, benchmark.value),
        )

    def draw(self, instance: Instance, seeds: Ints) -> AugmentedDraws:
        return AugmentedDraws(AugmentedInstance.of(instance), seeds)


@functools.lru_cache(maxsize=2)
def _drawn_base(name: str, shape: Shape, single: bool) -> ProphetInstance:
    """Draw a family's distributions. The cache lets the environments of one run share them."""
    return family(name, *shape, single)
