"""The flags that commands share."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option

from byzenv.base.errors import InputError
from byzenv.base.mappings import Arguments

Env = Annotated[
    str | None, Option(metavar="ID", help="The game; prefix and version are optional. [default: ByzantineSecretary]")
]
Algorithm = Annotated[
    str | None, Option(metavar="NAME", help="A built-in name, module:Class or file.py:Class. [default: the game's own]")
]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="An environment argument; repeatable.")
]
Options = Annotated[
    list[str] | None, Option("--option", metavar="KEY=VALUE", help="An algorithm argument; repeatable.")
]
Seed = Annotated[int, Option(metavar="S", help="All randomness comes from this.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else, on stdout.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="A new folder for the results. [default: one under runs/]")]
Episodes = Annotated[
    int | None, Option(metavar="N", help="Episodes behind each score. [default: a few seconds' worth]")
]
Effort = Annotated[str, Option(metavar="LEVEL", help="quick, standard or thorough.")]

# Names of files and columns stay text even if they look like numbers.
_TEXT_KEYS = ("instance", "value_column", "size_columns", "matroid_columns", "decimal", "encoding", "sheet")
_WORDS = {"true": True, "false": False, "none": None, "null": None}


def parse_pairs(flag: str, pairs: list[str] | None) -> Arguments:
    parsed: Arguments = {}
    for pair in pairs or []:
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not key or not equals:
            raise InputError(f"{flag} takes KEY=VALUE, not {pair!r}")
        if key in parsed:
            raise InputError(f"{flag} gives {key} twice")
        parsed[key] = text if key in _TEXT_KEYS else _value(text)
    return parsed


def _value(text: str) -> object:
    """A number, a truth value, a list in JSON or with commas, or else the text itself."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    for parse in (int, float, json.loads):
        try:
            return parse(text)
        except ValueError:
            continue
    entries = [entry.strip() for entry in text.split(",")]
    if len(entries) > 1 and not any(isinstance(_value(entry), str) for entry in entries):
        if any(entry[:1] == "0" and entry[1:2].isdigit() for entry in entries):
            raise InputError(f"{text!r} is ambiguous: commas separate a list, so write numbers without them")
        return [_value(entry) for entry in entries]
    return text


def environment_arguments(algorithm: str | None, settings: list[str] | None, options: list[str] | None) -> Arguments:
    given = {"algorithm": algorithm, "options": parse_pairs("--option", options)}
    return parse_pairs("--set", settings) | {key: value for key, value in given.items() if value}
