"""Define the flags that commands share, and parse their values."""

from pathlib import Path
from typing import Annotated

from typer import Option

from byzenv.base.errors import InputError
from byzenv.base.mappings import Arguments
from byzenv.base.values import parse_value

Env = Annotated[
    str | None,
    Option(
        metavar="ID", help="Play this game. The prefix and the version may be left out. [default: ByzantineSecretary]"
    ),
]
Algorithm = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="Attack this algorithm. Give a name, module:Class, file.py:Class or a hardening's folder. "
        "[default: the paper's algorithm for the game]",
    ),
]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set", metavar="KEY=VALUE", help="Set an argument of the environment, such as n=200. You may repeat this."
    ),
]
Options = Annotated[
    list[str] | None,
    Option("--option", metavar="KEY=VALUE", help="Set an option of the algorithm. You may repeat this."),
]
Seed = Annotated[int, Option(metavar="S", help="Take all randomness from this seed.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else, on stdout.")]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Write the results to this new folder. [default: one under runs/]")
]
Episodes = Annotated[
    int | None, Option(metavar="N", help="Play so many episodes for each score. [default: a few seconds' worth]")
]
Effort = Annotated[str, Option(metavar="LEVEL", help="Choose how long to work: quick, standard or thorough.")]
# Commands that resume use these, since a flag that is left out must keep the run's own value.
OptionalEffort = Annotated[
    str | None,
    Option(metavar="LEVEL", help="Choose how long to work: quick, standard or thorough. [default: standard]"),
]
OptionalSeed = Annotated[int | None, Option(metavar="S", help="Take all randomness from this seed. [default: 0]")]
Resume = Annotated[bool, Option("--resume", help="Go on with the interrupted run in --out.")]

# Names of files and columns stay text even if they look like numbers.
_TEXT_KEYS = (
    "instance",
    "value_column",
    "size_columns",
    "matroid_columns",
    "time_column",
    "decimal",
    "encoding",
    "sheet",
)


def parse_pairs(flag: str, pairs: list[str] | None) -> Arguments:
    """Turn the KEY=VALUE texts of a repeated flag into a dict of parsed values."""
    parsed: Arguments = {}
    for pair in pairs or []:
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not key or not equals:
            raise InputError(f"{flag} takes KEY=VALUE, not {pair!r}")
        if key in parsed:
            raise InputError(f"{flag} gives {key} twice")
        parsed[key] = text if key in _TEXT_KEYS else parse_value(text)
    return parsed


def environment_arguments(algorithm: str | None, settings: list[str] | None, options: list[str] | None) -> Arguments:
    """Merge --algorithm, --set and --option into the keyword arguments of an environment."""
    given = {"algorithm": algorithm, "options": parse_pairs("--option", options)}
    return parse_pairs("--set", settings) | {key: value for key, value in given.items() if value}
