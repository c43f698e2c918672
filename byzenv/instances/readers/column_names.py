"""Tell from a column's name whether it holds values, sizes or identifiers."""

import re
import unicodedata

_ID_NAMES = {"", "item", "request", "order", "row", "line", "name", "label", "sku", "zip", "serial", "seq"}
_ID_ENDINGS = {"id", "ids", "uuid", "guid", "idx", "index", "key", "no", "nr", "number", "code", "identifier"}
_DATE_WORDS = {"date", "datetime", "timestamp"}
_TIME_WORDS = {*_DATE_WORDS, "ts", "epoch", "unixtime"}
_TIME_NAME = re.compile(r"\w+ at|arrival|(?:arrival|event|request|unix|log|start) time|time stamp")
# In a table of requests "time" or "day" may be a resource; in a table of past runs it says which run.
_RUN_NAMES = {"run", "sample", "trial", "episode", "round", "seed", "period", "scenario", "observation"}
_RUN_NAMES |= {"time", "hour", "day", "week", "month", "quarter", "year"}
_UNIT = re.compile(r"\s*[(\[].*[)\]]$")


def name_key(name: str) -> str:
    """Return a key that is equal for names that differ only in case, spacing, underscores or Unicode form."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    return " ".join(re.sub("[_\ufeff\u200b]", " ", plain).split())


def is_value_name(name: str, wanted: str | None = None) -> bool:
    """Return whether `name` is the `wanted` one or, by default, a name such as "value" or "Values (USD)"."""
    key = name_key(name)
    return _UNIT.sub("", key) in ("value", "values") if wanted is None else key == name_key(wanted)


def resource_key(name: str) -> str:
    """Return the resource that a name refers to: both "cpu" and "Size CPU (cores)" give "cpu"."""
    return re.sub(r"^(?:size|weight)s?\W+(?=\w)", "", _UNIT.sub("", name_key(name)))


def numbered_sizes(d: int) -> tuple[str, ...]:
    """Return names for d unnamed sizes: "size" for a single one, and otherwise "size_1" to "size_d"."""
    return ("size",) if d == 1 else tuple(f"size_{row + 1}" for row in range(d))


def is_size_name(name: str) -> bool:
    """Return whether a name starts with the word "size" or "weight", and is not an identifier like "size code"."""
    words = _words(name)
    return bool(words) and words[0] in ("size", "sizes", "weight", "weights") and not is_id_name(name)


def size_number(name: str) -> int | None:
    """Return the number in a size's name: 2 for "size_2", 0 for a bare "size", and None for any other name."""
    match = re.fullmatch(r"(?:size|weight)s?\W*([0-9]{0,9})", name_key(name))
    return int(match[1] or 0) if match else None


def is_id_name(name: str) -> bool:
    """Return whether a name marks a column of identifiers or dates, as "sku", "order no" and "userId" do."""
    words = _words(name)
    joined = " ".join(words)
    if joined in _ID_NAMES or re.fullmatch(r"unnamed 0|(item|request|order|row|user|job|customer)id", joined):
        return True
    return words[0] == "id" or words[-1] in _ID_ENDINGS or words[-1] in _DATE_WORDS or name.endswith("#")


def is_time_name(name: str) -> bool:
    """Return whether a name surely marks times of arrival, as "ts", "timestamp (ms)" and "created_at" do."""
    words = _words(_UNIT.sub("", name))
    return bool({*words[:1], *words[-1:]} & _TIME_WORDS or _TIME_NAME.fullmatch(" ".join(words)))


def may_be_time_name(name: str) -> bool:
    """Return whether a name such as "time" may mark times of arrival. It may also mark a resource, such as CPU time."""
    return "time" in _words(name)


def is_run_name(name: str) -> bool:
    """Return whether a name, such as "trial" or "day", marks a column that says which past run a row is."""
    return name_key(name) in _RUN_NAMES


def _words(name: str) -> list[str]:
    """Split a name into lower-case words and numbers: "userId2" gives "user", "id" and "2"."""
    return re.findall(r"[^\W\d]+|\d+", name_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
