"""Running what is left of a suite."""

from pathlib import Path

from byzenv.base import progress
from byzenv.base.cores import available_cores
from byzenv.base.errors import InputError, whole_number
from byzenv.base.mappings import Document
from byzenv.studies.folder import study
from byzenv.studies.sweep.store import ROWS, Store
from byzenv.studies.sweep.suite import read_suite
from byzenv.studies.sweep.workers import LostScheduler, run_locally, run_on_cluster

MOST_WARNINGS = 20


def run_sweep(path: Path, out: Path, scheduler: str | None, workers: int | None) -> Document:
    """Run the cells of a suite that are not finished yet. Failed ones are tried again."""
    if scheduler and workers is not None:
        raise InputError("--workers counts local processes; with --scheduler, the cluster decides")
    workers = available_cores() if workers is None else whole_number("--workers", workers, 1, 1024)
    suite = read_suite(path)
    store = Store.for_suite(out, suite)
    finished = {row["cell"] for row in store.rows() if row["status"] == "ok"}
    cells = [cell for cell in suite.cells if cell.key not in finished]
    places = {name: (suite.folder / name).resolve() for cell in cells for name in cell.files}
    results = run_on_cluster(cells, places, scheduler) if scheduler else run_locally(cells, places, workers)
    try:
        with study("sweep"), progress.stage(f"{len(cells):,} cells", len(cells)):
            for row in results:
                store.add(row)
                progress.advance(1)
    except LostScheduler:
        kept = sum(row["status"] == "ok" for row in store.rows())
        raise InputError(
            f"lost the Dask scheduler at {scheduler}, or it dropped the work; {kept:,} of {len(suite.cells):,} cells "
            f"are finished and kept in {out}. Run the command again to resume, with any scheduler or none"
        ) from None
    finally:
        rows = store.write_table()
    problems = [
        f"{row['attack']} against {row['algorithm']}: {text}"
        for row in rows
        if (text := row["error"] or row["warnings"])
    ]
    return {
        "cells": len(rows),
        "ran": len(cells),
        "failed": sum(row["status"] != "ok" for row in rows),
        "rows": str(out / ROWS),
        "warnings": list(dict.fromkeys(problems))[:MOST_WARNINGS],
    }
