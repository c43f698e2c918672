"""Parse values as people type them on a command line."""

import json

from byzenv.base.errors import InputError

_WORDS = {"true": True, "false": False, "none": None, "null": None}


def parse_value(text: str) -> object:
    """Return the number, truth value, None or JSON that the text spells, or else the text. "1,2" gives [1, 2]."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    for parse in (int, float, json.loads):
        try:
            return parse(text)
        except ValueError:
            continue
    entries = [entry.strip() for entry in text.split(",")]
    if len(entries) > 1 and not any(isinstance(parse_value(entry), str) for entry in entries):
        if any(entry[:1] == "0" and entry[1:2].isdigit() for entry in entries):
            raise InputError(f"{text!r} is ambiguous: commas separate a list, so write numbers without them")
        return [parse_value(entry) for entry in entries]
    return text
