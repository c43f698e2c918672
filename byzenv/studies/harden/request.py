"""What a hardening is asked for, whether it starts or resumes."""

from dataclasses import dataclass, replace

from byzenv.algorithms.mixtures import Candidate
from byzenv.attacks.saving.records import must_be_given_again, plain, restored
from byzenv.attacks.scoring import check_scoring
from byzenv.base.errors import InputError, real_number
from byzenv.base.mappings import Arguments, Document
from byzenv.games.catalog import DEFAULT_GAME, full_id
from byzenv.studies.efforts import effort_of
from byzenv.studies.folder import RunFolder, check_unchanged
from byzenv.studies.harden.candidates import expand_candidates
from byzenv.studies.journal import Journal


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
    """A request that has been checked, with its defaults filled in."""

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


def checked(request: Request) -> Task:
    if misplaced := request.arguments.keys() & {"algorithm", "options"}:
        raise InputError(f"harden takes no {misplaced.pop()}; give algorithms and their options as candidates")
    effort, seed = request.effort or "standard", request.seed or 0
    effort_of(effort)
    check_scoring(seed)
    least = real_number("least_unattacked", request.least_unattacked or 0, 0)
    return Task(
        full_id(request.env or DEFAULT_GAME),
        expand_candidates(request.candidates),
        request.arguments,
        effort,
        least,
        int(seed),
    )


def resumed(request: Request, folder: RunFolder) -> tuple[Task, Journal]:
    journal = Journal.open(folder, Task.__annotations__)
    then = journal.request
    # A saved file never gets to choose code to run.
    if not request.candidates and any(Candidate(**one).is_code for one in then["candidates"]):
        raise InputError(f"{folder.path} has classes of your own among its candidates; give all the candidates again")
    if not request.arguments and any(must_be_given_again(key, value) for key, value in then["arguments"].items()):
        raise InputError(f"{folder.path} was started with your own code or data; give its arguments again")
    saved = [(one["algorithm"], {key: [value] for key, value in one["options"].items()}) for one in then["candidates"]]
    left_out = {
        key: value
        for key, value in (then | {"candidates": saved, "arguments": restored(then["arguments"])}).items()
        if getattr(request, key) in (None, {}, [], ())
    }
    task = checked(replace(request, **left_out))
    check_unchanged({key: (now, then[key]) for key, now in task.to_dict().items()})
    return task, journal
