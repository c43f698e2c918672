"""Running one cell, wherever that happens, and the row it gives."""

import contextlib
import functools
import hashlib
import json
import os
import sys
import tempfile
import threading
from pathlib import Path

from byzenv.attacks.racing import tuning_score
from byzenv.attacks.scoring import USUAL_SCORING, score_attack, scoring_episodes
from byzenv.attacks.specs import build_attack
from byzenv.base.cores import limited_to
from byzenv.base.errors import InputError
from byzenv.base.figures import QUANTILES
from byzenv.base.mappings import Arguments
from byzenv.base.user_code import CodeRef, code_file, forget_files
from byzenv.files.writing import write_bytes
from byzenv.scenarios.scenario import make_scenario
from byzenv.studies.audit.run import strongest_finalist
from byzenv.studies.sweep.rows import COLUMNS, FORMAT, RESULT_COLUMNS, SETTING_COLUMNS, Row
from byzenv.studies.sweep.suite import AUDIT, Cell

# A cluster's worker runs several cells at once, and they must all get the same scratch folder.
_scratch_lock = threading.Lock()


def _as_text(arguments: Arguments) -> str | None:
    pairs = (
        f"{key}={value if isinstance(value, str) else json.dumps(value)}" for key, value in sorted(arguments.items())
    )
    return " ".join(pairs) or None


def failed_row(cell: Cell, error: str | None) -> Row:
    row = dict.fromkeys(COLUMNS) | {key: value for key, value in cell.arguments.items() if key in SETTING_COLUMNS}
    other = {key: value for key, value in cell.arguments.items() if key not in SETTING_COLUMNS}
    if isinstance(row["budget"], list | dict | str):
        other["budget"], row["budget"] = row["budget"], None
    named = {"format": FORMAT, "cell": cell.key, "label": cell.label or None, "env": cell.env, "attack": cell.attack}
    texts = {"options": _as_text(cell.arguments.get("options", {})), "other": _as_text(other)}
    return row | named | texts | {"seed": cell.seed, "status": "failed", "error": error}


def run_cell(cell: Cell, places: dict[str, Path]) -> Row:
    """Run a cell, and return its row. `places` says where each of the cell's files lies on this machine."""
    try:
        with contextlib.redirect_stdout(sys.stderr), limited_to(1):
            return _finished_row(cell, places)
    # A user's code may even call exit, and the other cells must go on.
    except (Exception, SystemExit) as error:
        message = str(error) if isinstance(error, InputError) else repr(error)
        for name in cell.files:
            message = message.replace(str(places[name]), name)
        return failed_row(cell, message)


@functools.cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory()


def run_cell_on_cluster(cell: Cell, contents: dict[str, dict[str, bytes]]) -> Row:
    """Run a cell where the suite's folder may not exist, from copies of the user's files that travel with it."""
    places = {}
    for name, digest in cell.files.items():
        # A file keeps its place from cell to cell, so that its classes are loaded and compiled only once.
        own = hashlib.sha256(os.fsencode(name) + digest.encode()).hexdigest()[:16]
        with _scratch_lock:
            places[name] = Path(_scratch().name, own, Path(name).name).resolve()
        for inner, content in contents[name].items():
            write_bytes(places[name] / inner, content)
    return run_cell(cell, places)


def _located(given: object, places: dict[str, Path]) -> object:
    """Return a path or a reference to code, with its file replaced by that file's place on this machine."""
    if reference := CodeRef.parse(given):
        return str(reference._replace(place=str(_located(reference.place, places))))
    return str(places.get(Path(given).as_posix(), given)) if isinstance(given, str) else given


def _finished_row(cell: Cell, places: dict[str, Path]) -> Row:
    located: Arguments = {
        key: _located(cell.arguments[key], places)
        for key in ("algorithm", "instance", "matroid")
        if key in cell.arguments
    }
    if options := cell.arguments.get("options"):
        located["options"] = {
            key: _located(value, places) if code_file(value) else value for key, value in options.items()
        }
    scenario, budget = make_scenario(cell.env, **cell.arguments | located).checked(), USUAL_SCORING.share(cell.effort)
    if scenario.doubt:
        # The next cell must find the class as this one did, or it would not notice the same fault.
        forget_files()
    if cell.attack == AUDIT:
        attack = strongest_finalist(scenario, cell.seed, cell.effort).trial.attack
    else:
        attack = build_attack(scenario, _located(cell.attack, places), cell.seed, cell.effort)
    result = score_attack(attack, cell.seed, cell.episodes or scoring_episodes(attack, budget))
    row, setting = failed_row(cell, None), scenario.instance.setting
    guarantee, designed = attack.scenario.guarantee(), attack.scenario.designed
    return (
        row
        | {key: getattr(result, key) for key in (*RESULT_COLUMNS, *QUANTILES)}
        | {
            "status": "ok",
            "instance": row["instance"] or scenario.instance_name,
            "n": setting.n,
            "reds": designed.designer.most_reds if designed else scenario.instance.reds,
            "d": setting.d,
            "budget": setting.budget,
            "adversary": scenario.adversary,
            "tuning_score": tuning_score(attack, cell.seed, budget.split(4), most=cell.episodes),
            "claim": guarantee.claim if guarantee else None,
            "unmet_conditions": "; ".join(guarantee.unmet() if guarantee else ()) or None,
            "warnings": "; ".join(result.warnings) or None,
            "design": designed.sentence() if designed else None,
        }
    )
