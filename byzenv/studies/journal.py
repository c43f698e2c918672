"""The finished steps of a run, from which it resumes as if it had never stopped."""

import json
from collections.abc import Callable, Iterable
from threading import Lock
from typing import Any

from byzenv.base.errors import InputError
from byzenv.base.mappings import Document
from byzenv.files.documents import check_format, fields, read_json
from byzenv.studies.folder import RunFolder

FORMAT = 1
JOURNAL = "journal.json"


class Journal:
    def __init__(self, folder: RunFolder, request: Document, steps: Document | None = None) -> None:
        self.folder, self.request, self.steps, self.lock = folder, request, steps or {}, Lock()

    @classmethod
    def open(cls, folder: RunFolder, request_keys: Iterable[str]) -> "Journal":
        path = folder.resume() / JOURNAL
        document = check_format(read_json(path), path, "journal of a run", FORMAT, "journal")
        found = fields(document, str(path), ("format", "kind", "request", "steps"))
        if not isinstance(found["steps"], dict):
            raise InputError(f"{path} is damaged: its steps must be an object")
        return cls(folder, fields(found["request"], f"{path}, request", request_keys), found["steps"])

    def step(self, name: str, work: Callable[[], object]) -> Any:
        """Do a step unless it is done. Its answer always goes through JSON, so it is the same when it is read back."""
        if name not in self.steps:
            answer = json.loads(json.dumps(work()))
            with self.lock:
                self.steps[name] = answer
                self.folder.write(JOURNAL, self.to_dict())
        return self.steps[name]

    def to_dict(self) -> Document:
        return {"format": FORMAT, "kind": "journal", "request": self.request, "steps": self.steps}
