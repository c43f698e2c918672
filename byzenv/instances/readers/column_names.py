"""What a column's name says about it."""

import re
import unicodedata

_ID_NAMES = {"", "item", "request", "order", "row", "line", "name", "label", "sku", "zip", "serial", "seq"}
_ID_ENDINGS = {"id", "ids", "uuid", "guid", "idx", "index", "key", "no", "nr", "number", "code", "identifier"}
_DATE_WORDS = {"date", "datetime", "timestamp"}
# In a table of requests "time" or "day" may be a resource; in a table of past runs it says which run.
_RUN_NAMES = {"run", "sample", "trial", "episode", "round", "seed", "period", "scenario", "observation"}
_RUN_NAMES |= {"time", "hour", "day", "week", "month", "quarter", "year"}
_UNIT = re.compile(r"\s*[(\[].*[)\]]$")


def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing, underscores or Unicode form."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    return " ".join(re.sub("[_\ufeff\u200b]", " ", plain).split())


def is_value_name(name: str, wanted: str | None = None) -> bool:
    key = name_key(name)
    return _UNIT.sub("", key) in ("value", "values") if wanted is None else key == name_key(wanted)


def resource_key(name: str) -> str:
    """Equal for "cpu" and "Size CPU (cores)"."""
    return re.sub(r"^(?:size|weight)s?\W+(?=\w)", "", _UNIT.sub("", name_key(name)))


def numbered_sizes(d: int) -> tuple[str, ...]:
    return ("size",) if d == 1 else tuple(f"size_{row + 1}" for row in range(d))


def is_size_name(name: str) -> bool:
    words = _words(name)
    return bool(words) and words[0] in ("size", "sizes", "weight", "weights") and not is_id_name(name)


def size_number(name: str) -> int | None:
    """2 for "size_2", 0 for a bare "size", None for anything else."""
    match = re.fullmatch(r"(?:size|weight)s?\W*([0-9]{0,9})", name_key(name))
    return int(match[1] or 0) if match else None


def is_id_name(name: str) -> bool:
    words = _words(name)
    joined = " ".join(words)
    if joined in _ID_NAMES or re.fullmatch(r"unnamed 0|(item|request|order|row|user|job|customer)id", joined):
        return True
    return words[0] == "id" or words[-1] in _ID_ENDINGS or words[-1] in _DATE_WORDS or name.endswith("#")


def is_run_name(name: str) -> bool:
    return name_key(name) in _RUN_NAMES


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d]+|\d+", name_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
