"""Define what the Byzantine games share."""

import functools
from collections.abc import Collection
from typing import ClassVar

import numpy as np

from byzenv.base.arrays import Ints
from byzenv.base.errors import InputError, whole_number
from byzenv.base.limits import MOST_ITEMS
from byzenv.base.mappings import Arguments
from byzenv.games.byzantine.designers.greens import GreensDesigner
from byzenv.games.byzantine.draws import ByzantineDraws
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.byzantine.plans import Plans
from byzenv.games.capabilities import Capability
from byzenv.games.designs import Designer
from byzenv.games.game import READING_ARGUMENTS, Game, Shape, check_rows, given_or
from byzenv.games.instance import Benchmark, Instance
from byzenv.games.randomness import Stream, stream
from byzenv.games.referee import Referee
from byzenv.games.rule import Setting
from byzenv.instances.capacities import named_capacities
from byzenv.instances.families import FAMILIES, draw_greens
from byzenv.instances.greens import Greens, packing_greens, size_names
from byzenv.instances.readers.items import read_items
from byzenv.instances.recorded import in_order, is_recorded

GREEN_ARGUMENTS: Arguments = {"n": None, "reds": None, "instance_seed": 0, "problem": None, "layout": None}
GREEN_ARGUMENTS |= READING_ARGUMENTS | {"order": None, "time_column": None}


class ByzantineGame(Game):
    """In a Byzantine game, fixed greens arrive at random times, and the adversary chooses the reds and their times."""

    families: ClassVar[tuple[str, ...]] = tuple(name for name in FAMILIES if name != "unit-sizes")
    schedules = Plans
    picks: ClassVar[int] = 1
    manual = """
    With `actions="shaped"`, MultiDiscrete: a burst, ramp or comb of any size in each step.

    ## Observation Space
    Box(0, 1), float32: the step one-hot, four clock features, and the share of reds left. An adaptive
    adversary also sees the budget used, the score so far, whether the last step scored, the time, the
    share of greens that have arrived, and whether each of the three best has arrived, and just now.

    ## Threat Model
    The adversary knows the greens and the algorithm's code. With `adversary="oblivious"`, the paper's
    model, it learns no arrival time, coin or decision before its last placement. With "adaptive" it sees
    them as they happen, and the theorems promise nothing. Unused reds arrive at time 1, worthless.
    `value_range`, `red_items` and `red_times` limit the reds, and unused ones then stay away.
    """

    def benchmark(self, greens: Greens) -> Benchmark:
        return Benchmark("second-best green", float(greens.descending[1]))

    def referee(self, instance: Instance) -> Referee:
        return Referee(self.picks, target=instance.benchmark.value)

    def usual_reds(self, n: int) -> int:
        """Return the default number of reds among n items."""
        return min(64, n // 4)

    def instance(self, arguments: Arguments, needs_estimate: bool) -> ByzantineInstance:
        return self.pose(*self.greens_and_reds(arguments))

    def designer(self, arguments: Arguments, given: Collection[str], needs_estimate: bool) -> Designer:
        n = self.designed_shape(arguments).n
        return GreensDesigner(self.pose, n, most_reds(n, arguments), self.picks)

    def pose(self, greens: Greens, reds: int) -> ByzantineInstance:
        """Return the game's instance for these greens and this many reds, with its setting and benchmark."""
        setting = Setting(len(greens.values) + reds, rank=self.picks)
        return self.assemble(greens, setting, self.benchmark(greens))

    def assemble(self, greens: Greens, setting: Setting, benchmark: Benchmark) -> ByzantineInstance:
        """Return the instance made of these parts. Every item of the setting that is not green is a red."""
        return ByzantineInstance(
            capabilities=self.capabilities,
            setting=setting,
            benchmark=benchmark,
            notes=greens.notes,
            warnings=greens.warnings,
            greens=greens,
            reds=setting.n - len(greens.values),
        )

    def draw(self, instance: Instance, seeds: Ints) -> ByzantineDraws:
        return ByzantineDraws(ByzantineInstance.of(instance), seeds)

    def greens_and_reds(self, arguments: Arguments) -> tuple[Greens, int]:
        """Return the greens, drawn from a family or read from the user's data, and the number of reds."""
        shape = self.family_shape(arguments)
        if shape is None:
            greens = self._own_greens(arguments)
            return greens, self._reds_for_own_greens(len(greens.values), arguments)
        reds = _checked_reds(shape.n, given_or(arguments["reds"], self.usual_reds(shape.n)))
        return _drawn_greens(arguments["instance"], shape._replace(n=shape.n - reds)), reds

    def _own_greens(self, arguments: Arguments) -> Greens:
        names = ("problem", "layout", "size_columns", "time_column", *READING_ARGUMENTS)
        reading: Arguments = {name: arguments.get(name) for name in names}
        reading["budget_columns"] = named_capacities(arguments.get("budget"))
        labels, sized = arguments.get("matroid_columns") or (), self.has(Capability.BUDGET)
        items = read_items(arguments["instance"], label_columns=labels, sized=sized, **reading)
        if sized:
            greens = packing_greens(items, arguments["budget"])
            check_rows(arguments, greens.sizes.shape[1])
        else:
            greens = Greens(items.values, items.sizes, notes=items.notes, labels=tuple(items.labels.values()))
        return in_order(greens, items, is_recorded(arguments))

    def _reds_for_own_greens(self, count: int, arguments: Arguments) -> int:
        """Return the number of reds that go with `count` greens of the user's, and check it against any given n."""
        n = None if arguments["n"] is None else whole_number("n", arguments["n"], count, MOST_ITEMS)
        usual = max(1, self.usual_reds(count)) if n is None else n - count
        reds = whole_number("reds", given_or(arguments["reds"], usual), 0, MOST_ITEMS - count)
        if n not in (None, count + reds):
            raise InputError(f"n is {n}, but {count} greens and {reds} reds make {count + reds}; leave n out")
        return reds


def _checked_reds(n: int, given: object) -> int:
    reds = whole_number("reds", given, 0)
    if n - reds < 2:
        raise InputError(f"a game needs at least two greens, and n={n} with reds={reds} leaves {max(n - reds, 0)}")
    return reds


def most_reds(n: int, arguments: Arguments) -> int:
    """Return the most reds that a design may have: the argument `reds`, or else all items but two greens."""
    return _checked_reds(n, given_or(arguments["reds"], max(0, n - 2)))


@functools.lru_cache(maxsize=2)
def _drawn_greens(family: str, shape: Shape) -> Greens:
    """Draw a family's greens. The cache lets the environments of one run share them and their optimum."""
    values, sizes = draw_greens(family, shape.n, shape.d, np.random.default_rng(stream(shape.seed, Stream.GREENS)))
    rows = sizes.shape[1]
    return Greens(values, sizes, shape.budget, np.ones(rows), size_names(rows))
