"""What the four studies share: a folder whose request is written first, resuming it, and keeping results at Ctrl-C."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from byzenv.base import progress
from byzenv.base.errors import InputError
from byzenv.base.limits import within_memory
from byzenv.base.mappings import Document
from byzenv.files.writing import create_output_folder, write_json

Answer = TypeVar("Answer")


@dataclass
class RunFolder:
    """The folder of one run. If `path` is None, nothing is written."""

    path: Path | None
    # The file that says what was asked for.
    request_file: str
    # These name the optional steps that have failed.
    warnings: list[str] = field(default_factory=list)

    def holds(self, name: str) -> bool:
        return self.path is not None and (self.path / name).exists()

    def start(self, request: Document, resumable: bool = True) -> None:
        """Claim a new or empty folder by writing the request, so that no second run can start in it."""
        if resumable and self.holds(self.request_file):
            raise InputError(
                f"{self.path} already holds a run; name a new folder, or add --resume if it was interrupted"
            )
        if self.path:
            write_json(create_output_folder(self.path) / self.request_file, request)

    def resume(self) -> Path:
        """Return the folder, if it holds a request."""
        if self.path is None or not self.holds(self.request_file):
            raise InputError(
                "--resume needs --out with the folder of an interrupted run; a finished one has nothing to resume"
            )
        return self.path

    def write(self, name: str, document: Document) -> None:
        if self.path:
            write_json(self.path / name, document)

    def remove(self, name: str) -> None:
        if self.path:
            with contextlib.suppress(OSError):
                (self.path / name).unlink()

    def optional(self, what: str, step: Callable[[], Answer]) -> Answer | None:
        """Do a step that must not cost the user a finished run. If it fails, note a warning and return None."""
        try:
            return step()
        except Exception as error:
            self.warnings.append(f"{what} failed: {error if isinstance(error, InputError) else repr(error)}")
            return None


def check_unchanged(settings: Mapping[str, tuple[object, object]]) -> None:
    """Refuse to resume with other settings. Each has its value now, or None if it is left out, and its value then."""
    for name, (now, then) in settings.items():
        if now is not None and now != then:
            raise InputError(f"cannot resume with a change to {name}: the run has {then}, not {now}")


@contextlib.contextmanager
def study(title: str) -> Iterator[None]:
    """Show a study's progress, and turn a lack of memory into advice."""
    with progress.shown(title), within_memory():
        yield


def until_ctrl_c(run: Callable[[], Answer], so_far: Callable[[], object]) -> Answer:
    """Return a run's result. Ctrl-C raises `Interrupted` with what `so_far` returns, unless that is None."""
    try:
        return run()
    except KeyboardInterrupt:
        if (result := so_far()) is None:
            raise
        raise progress.Interrupted(result) from None
