"""Read JSON and TOML documents, and make the checks that every saved format shares."""

import json
import sys
import tomllib
from collections import Counter
from collections.abc import Iterable, Mapping

from byzenv.base.errors import InputError
from byzenv.base.limits import MOST_NESTING
from byzenv.base.mappings import Document
from byzenv.files.quoting import shown
from byzenv.files.text import FilePath, decode, read_bytes, read_text, unpacked

_TOO_DEEP = f"nested more than {MOST_NESTING} levels deep, which no byzenv file is"


def read_json(path: FilePath) -> object:
    """Return the JSON document in a file, which may be packed by gzip."""
    return parse_json(decode(unpacked(read_bytes(path), str(path)), str(path), None), str(path))


def parse_json(text: str, where: str) -> object:
    """Return the JSON document in `text`, which messages call `where`.

    Repeated keys, numbers that are not finite and very deep nesting are refused.
    """
    if not text.strip():
        raise InputError(f"{where} is empty; expected JSON")
    try:
        document = json.loads(text, object_pairs_hook=_without_duplicates)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "it ends too early, so the file may be truncated" if cut_short else error.msg
        raise InputError(f"{where}, line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
    except RecursionError:
        raise InputError(f"{where} is {_TOO_DEEP}") from None
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    except ValueError:
        raise InputError(f"{where} holds a number with thousands of digits; shorten it") from None
    _check_contents(document, where)
    return document


def read_toml(path: FilePath) -> Document:
    """Return the TOML document in a file. Numbers that are not finite and very deep nesting are refused."""
    text = read_text(path)
    try:
        document = tomllib.loads(text + "\n")  # Without it, an error on the last line has no line number.
    except RecursionError:
        raise InputError(f"{path} is {_TOO_DEEP}") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    _check_contents(document, str(path))
    return document


def check_format(document: object, path: FilePath, what: str, newest: int = 1, kind: str | None = None) -> Document:
    """Return `document` if its "format" key is at most `newest` and its "kind" key is `kind`, where one is given.

    Messages call the expected document `what`, such as "prophet instance".
    """
    foreign = f"{path} is not {'an' if what.startswith(tuple('aeiou')) else 'a'} {what}"
    if not isinstance(document, dict):
        raise InputError(f'{foreign}: expected an object with a "format" key')
    keyed = {_normalised_key(key): value for key, value in document.items()}
    if kind is not None and keyed.get("kind") != kind:
        found = shown(keyed["kind"]) if "kind" in keyed else "missing"
        raise InputError(f'{foreign}: its "kind" is {found}; expected {kind!r}')
    if "format" not in keyed:
        raise InputError(f'{foreign}: it has no "format" key; the current format is {newest}')
    if type(version := keyed["format"]) is not int or version < 1:
        raise InputError(f'{foreign}: "format" must be a whole number such as {newest}, not {shown(version)}')
    if version > newest:
        raise InputError(f"{path} has the newer format {version}; this release reads up to {newest}, so upgrade byzenv")
    return document


def fields(mapping: object, where: str, required: Iterable[str], optional: Iterable[str] = ()) -> Document:
    """Return the entries of `mapping`, with their keys spelt as in `required` and `optional`.

    Keys match whatever their case and surrounding spaces. An unknown, repeated or missing key is refused.
    """
    needed = list(required)
    proper = {_normalised_key(name): name for name in (*needed, *optional)}
    valid = f"valid keys: {', '.join(proper.values()) or 'none'}"
    if not isinstance(mapping, Mapping):
        raise InputError(f"{where}: expected an object, not {shown(mapping)}; {valid}")
    found: Document = {}
    for key, value in mapping.items():
        if (name := proper.get(_normalised_key(key))) is None:
            raise InputError(f"{where}: unknown key {shown(key)}; {valid}")
        if name in found:
            raise InputError(f"{where}: the key {name!r} appears twice; keep one")
        found[name] = value
    if missing := [name for name in needed if name not in found]:
        raise InputError(f"{where}: the key {missing[0]!r} is missing; {valid}")
    return found


def _normalised_key(key: object) -> str:
    return str(key).strip().casefold()


def _without_duplicates(pairs: list[tuple[str, object]]) -> Document:
    """Return the pairs of one JSON object as a dict, and refuse a key that appears twice."""
    if len(found := dict(pairs)) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"the key {shown(key)} appears twice in one object; keep one")
    return found


def _check_contents(node: object, where: str, trail: tuple[str | int, ...] = ()) -> None:
    """Refuse very deep nesting and numbers that are not finite. `trail` holds the keys that lead to `node`."""
    if len(trail) > MOST_NESTING:
        raise InputError(f"{where} is {_TOO_DEEP}")
    if isinstance(node, dict | list):
        for step, child in node.items() if isinstance(node, dict) else enumerate(node):
            _check_contents(child, where, (*trail, step))
    elif isinstance(node, int | float) and not abs(node) <= sys.float_info.max:
        place = "".join(f"[{shown(step)}]" for step in trail) or "the top"
        raise InputError(f"{where}, at {place}: NaN, Infinity or too large; write a finite number")
