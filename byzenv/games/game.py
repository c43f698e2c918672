"""What defines a game. The instance is an input: one definition serves any number of them."""

from abc import ABC, abstractmethod
from collections.abc import Collection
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

READING_ARGUMENTS = {"value_column": None, "decimal": None, "encoding": None, "sheet": None}
FILE_ONLY = ("problem", "layout", "size_columns", "matroid_columns", *READING_ARGUMENTS)


class Draws(Protocol):
    """Nature's side of some episodes. Row i is drawn from seeds[i]."""

    def redraw(self, seeds: Ints) -> None:
        """Replace the rows with as many or fewer, in the same memory where that saves time."""

    def finish(self, episodes: Episodes, schedules: Schedules) -> None:
        """Play the episodes from start to end."""

    def picks_among(self, episodes: Episodes, schedule: Schedules, parts: slice) -> Floats:
        """Play logged episodes to the end of some parts that come together. How many of their items each job picks."""


class Shape(NamedTuple):
    """The size and the seed of a family's instance."""

    n: int
    d: int
    budget: float
    seed: int


class Game(ABC):
    """A subclass's docstring opens that of its environment."""

    capabilities: ClassVar[Capability]
    # The default algorithm.
    opponent: ClassVar[str]
    # The arguments that describe an instance, with their defaults.
    arguments: ClassVar[Arguments]
    families: ClassVar[tuple[str, ...]]
    usual_n: ClassVar[int] = 1000
    schedules: ClassVar[type[Schedules]]
    # Why a pick is refused.
    refusal: ClassVar[str] = "came after its one pick"
    # The sections of the environment's docstring that a family of games shares.
    manual: ClassVar[str]

    def __init__(self, name: str) -> None:
        self.name = name

    def has(self, needs: Capability) -> bool:
        return needs in self.capabilities

    @abstractmethod
    def instance(self, arguments: Arguments, needs_estimate: bool) -> Instance:
        """From a value for each of `arguments`."""

    def posed_again(self, instance: Instance, arguments: Arguments, needs_estimate: bool) -> Instance:
        """The same items, for another algorithm or estimate."""
        return instance

    @abstractmethod
    def designer(self, arguments: Arguments, given: Collection[str], needs_estimate: bool) -> Designer:
        """Of the arguments that the adversary could choose, those that the user has `given` bind it."""

    def design_obstacle(self, arguments: Arguments) -> str | None:
        return None

    @abstractmethod
    def referee(self, instance: Instance) -> Referee: ...

    @abstractmethod
    def draw(self, instance: Instance, seeds: Ints) -> Draws: ...

    def family_shape(self, arguments: Arguments) -> Shape | None:
        """None where the instance is the user's own."""
        if not is_family(arguments["instance"], (*self.families, DESIGNED)):
            return None
        if misplaced := [name for name in FILE_ONLY if arguments.get(name) is not None]:
            raise InputError(f"{misplaced[0]} applies to an instance file, not to the family {arguments['instance']}")
        n = whole_number("n", given_or(arguments["n"], self.usual_n), 1, MOST_ITEMS)
        seed = whole_number("instance_seed", arguments["instance_seed"], 0)
        if not self.has(Capability.BUDGET):
            return Shape(n, 0, 1.0, seed)
        d = whole_number("d", given_or(arguments["d"], 4), 1, MOST_BUDGET_ROWS)
        check_numbers("n times d", n * d)
        return Shape(n, d, real_number("budget", given_or(arguments["budget"], max(2, n // 25)), 1e-3, 1e100), seed)

    def designed_shape(self, arguments: Arguments) -> Shape:
        if obstacle := self.design_obstacle(arguments):
            raise InputError(f"the instance cannot be designed: {obstacle}")
        shape = self.family_shape(arguments)
        assert shape is not None
        return shape


def given_or(given: object, default: object) -> object:
    return default if given is None else given


def check_rows(arguments: Arguments, d: int) -> None:
    if arguments.get("d") not in (None, d):
        raise InputError(f"d is {arguments['d']!r}, but the items have {d} sizes; leave d out")
