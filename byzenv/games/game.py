"""Define `Game`, the rules of a game. The instance is an input: one definition serves any number of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from typing import ClassVar, NamedTuple, Protocol

from byzenv.base.arrays import Floats, Ints
from byzenv.base.errors import InputError, real_number, whole_number
from byzenv.base.limits import MOST_BUDGET_ROWS, MOST_ITEMS, check_numbers
from byzenv.base.mappings import Arguments
from byzenv.games.capabilities import Capability
from byzenv.games.designs import DESIGNED, Designer
from byzenv.games.episodes import Episodes
from byzenv.games.instance import Instance
from byzenv.games.referee import Referee
from byzenv.games.schedules import Schedules
from byzenv.instances.greens import is_family
from byzenv.instances.recorded import RECORDED, is_recorded

READING_ARGUMENTS = {"value_column": None, "decimal": None, "encoding": None, "sheet": None, "skip_incomplete": None}
# These arguments say how to read an instance file, so they are refused with a family.
FILE_ONLY = ("problem", "layout", "size_columns", "matroid_columns", "time_column", *READING_ARGUMENTS)
# By default a packing family has this many rows, and a budget scarce enough to hold one full-size item in this many.
USUAL_D, ITEMS_PER_BUDGET = 4, 25


class Draws(Protocol):
    """Draws hold what chance decides in some episodes: arrival times or base values. Row i comes from seeds[i]."""

    def redraw(self, seeds: Ints) -> None:
        """Draw the rows anew for as many seeds or fewer, in the same memory where that saves time."""

    def silence(self, episodes: int) -> None:
        """Make the greens or base values of the first so many episodes worthless, or under limits the least ones."""

    def pin(self, times: Floats) -> None:
        """Let the best green of row i arrive at times[i, 0], the next at times[i, 1], and so on, if there are any."""

    def engine(self) -> tuple[Callable[..., float], tuple[object, ...]]:
        """Return the threat model's loop, and these draws in the form that it takes."""

    def finish(self, episodes: Episodes, schedules: Schedules) -> None:
        """Play the episodes from start to end."""


class Shape(NamedTuple):
    """A shape holds the sizes and the seed from which a family draws an instance."""

    n: int
    d: int
    budget: float
    seed: int


class Game(ABC):
    """A game holds rules, and no instance. The docstring of a concrete game opens that of its environment."""

    capabilities: ClassVar[Capability]
    # The default algorithm.
    opponent: ClassVar[str]
    # The arguments that describe an instance, with their defaults.
    arguments: ClassVar[Arguments]
    families: ClassVar[tuple[str, ...]]
    usual_n: ClassVar[int] = 1000
    schedules: ClassVar[type[Schedules]]
    # Messages use these words to say why a pick was refused.
    refusal: ClassVar[str] = "came after its one pick"
    # The sections of the environment's docstring that a family of games shares.
    manual: ClassVar[str]

    def __init__(self, name: str) -> None:
        self.name = name

    def has(self, needs: Capability) -> bool:
        return needs in self.capabilities

    @abstractmethod
    def instance(self, arguments: Arguments, needs_estimate: bool) -> Instance:
        """Read or draw the instance. `arguments` has a value for every key of `self.arguments`."""

    def posed_again(self, instance: Instance, arguments: Arguments, needs_estimate: bool) -> Instance:
        """Return an instance of the same items for another algorithm or estimate, without reading them again."""
        return instance

    @abstractmethod
    def designer(self, arguments: Arguments, given: Collection[str], needs_estimate: bool) -> Designer:
        """Return the designer for these arguments. It leaves the adversary no choice that the user has `given`."""

    def design_obstacle(self, arguments: Arguments) -> str | None:
        """Return the reason why the instance cannot be designed under these arguments, or None if it can."""
        return None

    @abstractmethod
    def referee(self, instance: Instance) -> Referee: ...

    @abstractmethod
    def draw(self, instance: Instance, seeds: Ints) -> Draws:
        """Draw what chance decides in one episode for each seed."""

    def family_shape(self, arguments: Arguments) -> Shape | None:
        """Return the checked shape of a family's or a designed instance, or None if the instance is the user's own."""
        if not is_family(arguments["instance"], (*self.families, DESIGNED)):
            return None
        if misplaced := [name for name in FILE_ONLY if arguments.get(name) is not None]:
            raise InputError(f"{misplaced[0]} applies to an instance file, not to the family {arguments['instance']}")
        if is_recorded(arguments):
            raise InputError(f"order={RECORDED} applies to your own items, not to the family {arguments['instance']}")
        n = whole_number("n", given_or(arguments["n"], self.usual_n), 1, MOST_ITEMS)
        seed = whole_number("instance_seed", arguments["instance_seed"], 0)
        if not self.has(Capability.BUDGET):
            return Shape(n, 0, 1.0, seed)
        d = whole_number("d", given_or(arguments["d"], USUAL_D), 1, MOST_BUDGET_ROWS)
        check_numbers("n times d", n * d)
        return Shape(
            n, d, real_number("budget", given_or(arguments["budget"], max(2, n // ITEMS_PER_BUDGET)), 1e-3, 1e100), seed
        )

    def designed_shape(self, arguments: Arguments) -> Shape:
        """Return the checked shape of a designed instance, or raise an error if it cannot be designed."""
        if obstacle := self.design_obstacle(arguments):
            raise InputError(f"the instance cannot be designed: {obstacle}")
        shape = self.family_shape(arguments)
        assert shape is not None
        return shape


def given_or(given: object, default: object) -> object:
    return default if given is None else given


def check_rows(arguments: Arguments, d: int) -> None:
    """Raise an error if the user gave a `d` other than the number of sizes that the items have."""
    if arguments.get("d") not in (None, d):
        raise InputError(f"d is {arguments['d']!r}, but the items have {d} sizes; leave d out")
