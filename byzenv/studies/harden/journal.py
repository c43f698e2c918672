"""The finished steps of a hardening, from which it resumes as if it had never stopped."""

import json
from collections.abc import Callable
from pathlib import Path
from threading import Lock
from typing import Any

from byzenv.base.errors import InputError
from byzenv.base.mappings import Document
from byzenv.files.documents import check_format, fields, read_json
from byzenv.files.writing import write_json

FORMAT = 1
JOURNAL = "journal.json"


class Journal:
    def __init__(self, folder: Path | None, request: Document, steps: Document | None = None) -> None:
        self.folder, self.request, self.steps, self.lock = folder, request, steps or {}, Lock()

    @classmethod
    def open(cls, folder: Path) -> "Journal":
        path = folder / JOURNAL
        document = check_format(read_json(path), path, "journal of a hardening", FORMAT, "journal")
        found = fields(document, str(path), ("format", "kind", "request", "steps"))
        if not isinstance(found["steps"], dict):
            raise InputError(f"{path} is damaged: its steps must be an object")
        keys = ("env", "arguments", "candidates", "effort", "least_unattacked", "seed")
        return cls(folder, fields(found["request"], f"{path}, request", keys), found["steps"])

    def step(self, name: str, work: Callable[[], object]) -> Any:
        """The answer always goes through JSON, so that it is the same whether or not it was read back."""
        if name not in self.steps:
            answer = json.loads(json.dumps(work()))
            with self.lock:
                self.steps[name] = answer
                self.save()
        return self.steps[name]

    def save(self) -> None:
        if self.folder:
            document = {"format": FORMAT, "kind": "journal", "request": self.request, "steps": self.steps}
            write_json(self.folder / JOURNAL, document)
