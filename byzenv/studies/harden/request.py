"""What a hardening is asked for, whether it starts or resumes."""

from dataclasses import dataclass, replace
from pathlib import Path

from byzenv.algorithms.mixtures import Candidate
from byzenv.attacks.saving.records import plain
from byzenv.attacks.scoring import check_scoring
from byzenv.base.errors import InputError, real_number
from byzenv.base.mappings import Arguments, Document
from byzenv.games.catalog import DEFAULT_GAME, full_id
from byzenv.studies.efforts import effort_of
from byzenv.studies.harden.candidates import expand_candidates
from byzenv.studies.harden.journal import JOURNAL, Journal


@dataclass(frozen=True)
class Request:
    """The flags or keywords as given. None, or nothing, means left out."""

    env: str | None
    candidates: object
    arguments: Arguments
    effort: str | None = None
    least_unattacked: float | None = None
    seed: int | None = None


@dataclass(frozen=True)
class Task:
    env: str
    candidates: list[Candidate]
    arguments: Arguments
    effort: str
    least_unattacked: float
    seed: int

    def to_dict(self) -> Document:
        return vars(self) | {
            "candidates": [one.to_dict() for one in self.candidates],
            "arguments": plain(self.arguments),
        }


def started(request: Request) -> tuple[Task, Journal]:
    if misplaced := request.arguments.keys() & {"algorithm", "options"}:
        raise InputError(f"harden takes no {misplaced.pop()}; give algorithms and their options as candidates")
    effort, seed = request.effort or "standard", request.seed or 0
    effort_of(effort)
    check_scoring(seed)
    least = real_number("least_unattacked", request.least_unattacked or 0, 0)
    task = Task(
        full_id(request.env or DEFAULT_GAME),
        expand_candidates(request.candidates),
        request.arguments,
        effort,
        least,
        int(seed),
    )
    return task, Journal(None, task.to_dict())


def resumed(request: Request, folder: Path | None) -> tuple[Task, Journal]:
    if folder is None or not (folder / JOURNAL).exists():
        raise InputError(
            "--resume needs --out with the folder of an interrupted hardening; a finished one has nothing to resume"
        )
    journal = Journal.open(folder)
    then = journal.request
    # A saved file never gets to choose code to run.
    if not request.candidates and any(Candidate(**one).is_code for one in then["candidates"]):
        raise InputError(f"{folder} has classes of your own among its candidates; give all the candidates again")
    if not request.arguments and any(_is_unsaved(key, value) for key, value in then["arguments"].items()):
        raise InputError(f"{folder} was started with your own code or data; give its arguments again")
    saved = [(one["algorithm"], {key: [value] for key, value in one["options"].items()}) for one in then["candidates"]]
    left_out = {
        key: value
        for key, value in (then | {"candidates": saved}).items()
        if getattr(request, key) in (None, {}, [], ())
    }
    task = started(replace(request, **left_out))[0]
    for key, now in task.to_dict().items():
        if now != then[key]:
            raise InputError(f"cannot resume with a change to {key}: the run has {then[key]}, not {now}")
    return task, journal


def _is_unsaved(key: str, value: object) -> bool:
    return isinstance(value, str) and (value.startswith("<") or (key == "matroid" and ":" in value))
