"""A sweep's folder: what it belongs to, a file for each finished cell, and all rows as one table."""

from pathlib import Path

from byzenv.attacks.saving.records import versions
from byzenv.base.errors import InputError
from byzenv.base.version import VERSION
from byzenv.files.documents import check_format, fields, read_json
from byzenv.files.writing import write_csv, write_json
from byzenv.studies.folder import RunFolder
from byzenv.studies.sweep.rows import COLUMNS_OF, FORMAT, Row, as_stored, widened
from byzenv.studies.sweep.suite import Suite

MANIFEST, ROWS, CELLS = "sweep.json", "rows.csv", "cells"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder, path = folder, folder / MANIFEST
        if not path.exists():
            raise InputError(f"{folder} is not a sweep's folder: it has no {MANIFEST}")
        document = check_format(read_json(path), path, "sweep", FORMAT, "sweep")
        self.manifest = fields(document, str(path), ("format", "kind", "name", "versions", "cells"), ("rows",))

    @classmethod
    def for_suite(cls, folder: Path, suite: Suite) -> "Store":
        keys = [cell.key for cell in suite.cells]
        if not (folder / MANIFEST).exists():
            manifest = {"format": FORMAT, "kind": "sweep", "name": suite.name, "versions": versions(), "cells": keys}
            RunFolder(folder, MANIFEST).start(manifest)
        store = cls(folder)
        if set(store.manifest["cells"]) != set(keys):
            raise InputError(
                f"{folder} holds results of a different suite, or a file that it uses has changed; name a new folder"
            )
        return store

    def add(self, row: Row) -> None:
        known = self.manifest["versions"]
        if VERSION not in (known.get("byzenv"), *known.get("resumed_with", ())):
            known["resumed_with"] = [*known.get("resumed_with", ()), VERSION]
            write_json(self.folder / MANIFEST, self.manifest)
        write_json(self.folder / CELLS / f"{row['cell']}.json", row)

    def rows(self) -> list[Row]:
        """Return the rows that are recorded so far, in the suite's order."""
        found: dict[object, Row] = {row.get("cell"): row for row in self.manifest.get("rows", [])}
        for path in (self.folder / CELLS).glob("*.json"):
            row = check_format(read_json(path), path, "sweep cell", FORMAT)
            found[path.stem] = fields(row, str(path), COLUMNS_OF[row.get("format", FORMAT)])
        return [widened(found[key]) for key in self.manifest["cells"] if key in found]

    def write_table(self) -> list[Row]:
        """Write all rows as one table, and return them. An older sweep keeps its format until it gains a row."""
        rows = self.rows()
        version = max([self.manifest["format"], *(row["format"] for row in rows)])
        columns = COLUMNS_OF[version]
        write_csv(self.folder / ROWS, columns, ([row[column] for column in columns] for row in rows))
        # The manifest and the table are then the whole sweep, and the cells' files can be deleted.
        write_json(self.folder / MANIFEST, self.manifest | {"format": version, "rows": [*map(as_stored, rows)]})
        return rows
