"""Define mixtures, which draw one of several algorithms at the start of an episode, and read their files."""

import functools
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from byzenv.base.errors import InputError, one_of, real_number
from byzenv.base.mappings import Arguments, Document
from byzenv.base.user_code import CodeRef
from byzenv.files.documents import check_format, fields, read_json
from byzenv.games.rule import Rule

FORMAT = 1
MIXTURE = "mixture.json"
# This folder holds the mixtures that ship with the package, each in a file of its name.
TUNED = Path(__file__).with_name("tuned")
# The weights in a file may be rounded, so their sum may miss 1 by this much.
WEIGHT_SUM_TOLERANCE = 1e-6
# Checkpoints that agree to this many decimals differ only by rounding, and count as one.
CHECKPOINT_DECIMALS = 14


class Candidate(NamedTuple):
    """A candidate is one algorithm, with its options, that a mixture may play."""

    # This takes any form that the argument `algorithm=` does.
    algorithm: object
    options: Arguments

    @property
    def is_code(self) -> bool:
        """Return whether the algorithm is a user's own code, and not a built-in name."""
        return (
            not isinstance(self.algorithm, str) or bool(CodeRef.parse(self.algorithm)) or self.algorithm.startswith("<")
        )

    @property
    def name(self) -> str:
        if isinstance(self.algorithm, str):
            reference = CodeRef.parse(self.algorithm)
            return reference.name if reference else self.algorithm.strip("<>")
        return (self.algorithm if isinstance(self.algorithm, type) else type(self.algorithm)).__name__

    @property
    def label(self) -> str:
        """Return the name followed by the options, such as "byzlp rate=0.5"."""
        return " ".join([self.name, *(f"{key}={value}" for key, value in self.options.items())])

    def to_dict(self) -> Document:
        """Return the candidate as it is saved. Code that exists only in this process is named in angle brackets."""
        return {
            "algorithm": self.algorithm if isinstance(self.algorithm, str) else f"<{self.name}>",
            "options": self.options,
        }


@dataclass(frozen=True)
class Blend:
    """A blend lists a mixture's candidates and weights. All the candidates get an estimate of the optimum, or none."""

    name: str
    candidates: tuple[Candidate, ...]
    weights: tuple[float, ...]
    needs_estimate: bool
    note: str | None = None
    # The folder in which the mixture is saved, if it has been.
    folder: Path | None = None
    # Whether a lone candidate tells its price, as it does outside a mixture.
    priced: bool = True

    def parts(self) -> list[Document]:
        """Return each candidate with its weight, as the file lists them."""
        return [one.to_dict() | {"weight": weight} for one, weight in zip(self.candidates, self.weights, strict=True)]

    def to_dict(self, env_id: str) -> Document:
        details = {"env": env_id, "needs_estimate": self.needs_estimate, "note": self.note}
        return {"format": FORMAT, "kind": "mixture", **details, "mixture": self.parts()}


class Mixture(Rule):
    """A mixture plays one of `rules` in each episode, drawn by `weights`.

    It is never packed: the engine plays its members. It tells no price, since that would reveal which one was drawn.
    """

    def __init__(self, rules: Sequence[Rule], weights: Sequence[float], item_cost: int) -> None:
        self.rules, self.weights, self.item_cost = rules, weights, item_cost

    @property
    def interpreted(self) -> bool:  # type: ignore[override]
        return any(rule.interpreted for rule in self.rules)

    def members(self) -> list[Rule]:
        return [member for rule in self.rules for member in rule.members()]

    def part_weights(self) -> list[float]:
        return [
            weight * share
            for rule, weight in zip(self.rules, self.weights, strict=True)
            for share in rule.part_weights()
        ]

    def draws_coins(self) -> bool:
        return len(self.rules) > 1 or self.rules[0].draws_coins()

    def over_all_coins(self) -> Rule:
        twins = [rule.over_all_coins() for rule in self.rules]
        return self if twins == list(self.rules) else Mixture(twins, self.weights, self.item_cost)

    def checkpoints(self) -> list[float]:
        return sorted(
            {round(time, CHECKPOINT_DECIMALS): time for rule in self.rules for time in rule.checkpoints()}.values()
        )


@functools.cache
def tuned_files() -> dict[str, Path]:
    """Return the file of each shipped mixture, by its name."""
    return {path.stem: path for path in sorted(TUNED.glob("*.json"))}


def mixture_file(algorithm: object) -> Path | None:
    """Return the file that a shipped mixture's name, a folder or a JSON path stands for, or None for anything else."""
    if not isinstance(algorithm, str | os.PathLike) or not os.fspath(algorithm):
        return None
    if algorithm in tuned_files():
        return tuned_files()[str(algorithm)]
    if os.path.isdir(algorithm):
        return Path(algorithm, MIXTURE)
    return Path(algorithm) if str(algorithm).endswith(".json") else None


def read_blend(path: Path, code: Arguments) -> Blend:
    """Read a mixture's file. A file never chooses code to run, so `code` must give users' classes by their names."""
    if not os.path.exists(path):
        raise InputError(f"{path.parent} holds no algorithm: it has no {path.name}, which byzenv harden writes")
    document = check_format(read_json(path), path, "mixture", FORMAT, "mixture")
    found = fields(document, str(path), ("format", "kind", "env", "needs_estimate", "mixture"), ("note",))
    if not isinstance(found["mixture"], list) or not found["mixture"]:
        raise InputError(f'{path} is damaged: "mixture" must be a list of algorithms')
    parts = [_read_candidate(entry, f"{path}, mixture[{index}]") for index, entry in enumerate(found["mixture"])]
    total, own = math.fsum(weight for _, weight in parts), {one.name: one for one, _ in parts if one.is_code}
    if abs(total - 1) > WEIGHT_SUM_TOLERANCE:
        raise InputError(f"{path} is damaged: its weights sum to {total:g}, not to 1")
    for key in code:
        one_of(f"option of {path.parent}", key, own)
    if missing := [name for name in own if name not in code]:
        flags = " ".join(
            f"--option {name}={str(own[name].algorithm).replace('<', 'file.py:').rstrip('>')}" for name in missing
        )
        raise InputError(
            f"{path} mixes classes of your own, and never imports them itself; "
            f"name them again with {flags}, or in options="
        )
    candidates = tuple(Candidate(code[one.name], one.options) if one.is_code else one for one, _ in parts)
    name = path.resolve().parent.name if path.name == MIXTURE else path.stem
    note = found.get("note") and str(found["note"])
    return Blend(name, candidates, tuple(weight / total for _, weight in parts), bool(found["needs_estimate"]), note)


def _read_candidate(entry: object, where: str) -> tuple[Candidate, float]:
    part: Document = {"options": {}} | fields(entry, where, ("algorithm", "weight"), ("options",))
    if not isinstance(part["algorithm"], str) or not isinstance(part["options"], dict):
        raise InputError(f"{where}: algorithm must be a name, and options an object")
    return Candidate(part["algorithm"], part["options"]), real_number(f"{where}: weight", part["weight"], 1e-12, 1)
