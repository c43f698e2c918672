"""Keep the best known attack on each setting, as a folder in baselines/records that `byzenv evaluate` replays."""

import gzip
import hashlib
import itertools
import json
import math
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

from settings import Setting
from writeup import ROOT

from byzenv.attacks.attack import Attack
from byzenv.attacks.results import Result
from byzenv.attacks.saving.candidates import candidate_document
from byzenv.attacks.saving.replay import DESIGN_KEYS, DISTRIBUTIONS, GREENS, instance_settings, save_replay
from byzenv.attacks.saving.schedules import schedule_document
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.search.plans.candidates import Candidate
from byzenv.attacks.specs import parse_attack
from byzenv.base.errors import InputError, one_of
from byzenv.base.figures import NEGLIGIBLE
from byzenv.base.mappings import Arguments, Document
from byzenv.files.documents import check_format, read_json
from byzenv.files.writing import write_bytes, write_json
from byzenv.scenarios.scenario import Scenario

FORMAT = 1
RECORDS, RECORD = ROOT / "baselines" / "records", "record.json"
# An attack takes a record if it scores lower by this share, and by so many standard errors.
LEAST_GAIN, CLEAR_ERRORS = 0.001, 2
# A file of more bytes than this is packed by gzip.
LARGEST_PLAIN_FILE = 8000
# A record's result leaves out what its setting already says.
RESULT_KEYS = (
    *("score", "low", "high", "standard_error", "episodes", "seed", "floor"),
    *("quantile_01", "quantile_05", "quantile_10", "version"),
)


class Outcome(NamedTuple):
    """This says how a challenge has ended. `result` is the challenger's."""

    won: bool
    result: Result
    former: Document | None


def record_of(setting: Setting) -> Document | None:
    path = RECORDS / setting.name / RECORD
    return check_format(read_json(path), path, "record", FORMAT, "record") if path.exists() else None


def saved_attack(setting: Setting, path: Path, instance: Arguments | None = None) -> Attack:
    """Read an attack on a setting. Its `instance` is given by these arguments, or else saved beside it."""
    if instance and not setting.is_designed:
        raise InputError(f"{setting.name} has a given instance, so an attack cannot bring its own")
    for key in instance or ():
        one_of("argument of an instance", key, DESIGN_KEYS)
    spec, keywords = parse_attack(path), setting.keywords()
    scenario = spec.scenario(setting.game, keywords | (instance or {}))
    _check_allowed(setting, scenario)
    attack = spec.build(scenario, seed=0)
    if attack.policy:
        raise InputError("a record is a fixed attack; give the plan or the raises that this policy has made")
    return attack


def _check_allowed(setting: Setting, scenario: Scenario) -> None:
    """Refuse an instance that the setting's adversary could not have chosen."""
    given, allowed = dict(setting.arguments), setting.scenario().instance
    for name, (theirs, ours) in {
        **{key: (getattr(scenario.instance.setting, key), getattr(allowed.setting, key)) for key in ("n", "d")},
        "budget": (round(scenario.instance.setting.budget, 9), round(allowed.setting.budget, 9)),
        "rank": (scenario.instance.setting.rank, allowed.setting.rank),
        "benchmark": (scenario.instance.benchmark.name, allowed.benchmark.name),
        "estimate": (scenario.instance.estimate_factor, given.get("estimate", scenario.instance.estimate_factor)),
    }.items():
        if theirs != ours and not (name == "benchmark" and scenario.instance.reds is None):
            raise InputError(f"the attack's {name} is {theirs}, but that of {setting.name} is {ours}")
    if "reds" in given and (scenario.instance.reds or 0) > int(str(given["reds"])):
        raise InputError(f"the attack's instance has {scenario.instance.reds} reds, more than {setting.name} allows")
    if not scenario.within_model:
        raise InputError("a record must keep to the paper's model, in which the greens arrive in random order")


def replayed(setting: Setting, episodes: int | None = None) -> Result:
    """Score a record again from its files: on its own episodes, or on the first so many of them."""
    record = record_of(setting)
    assert record, f"{setting.name} has no record"
    return score_attack(saved_attack(setting, RECORDS / setting.name), record["seed"], episodes or record["episodes"])


def challenge(setting: Setting, attack: Attack, found_by: str, moves: Candidate | None = None) -> Outcome:
    """Score an attack from the files that would be kept, and let it replace the record if it is clearly lower.

    The episodes depend on those files, so that no attack can be fitted to them. The score that is published comes from
    yet other episodes, since a winner's first one is more often lucky than not.
    """
    former = record_of(setting)
    RECORDS.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=RECORDS, prefix=".") as scratch:
        folder = Path(scratch, setting.name)
        seed = _write_attack(folder, setting, attack)
        saved = saved_attack(setting, folder)
        if former and not clearly_below(trial := score_attack(saved, seed), former):
            return Outcome(False, trial, former)
        result = score_attack(saved, seed + 1)
        if result.floor and result.high < result.floor * (1 - 1e-9):
            raise InputError(f"the attack scores below the proved floor {result.floor:.4g}; please report this")
        write_json(folder / RECORD, _record(setting, attack, result, found_by, moves))
        if former:
            shutil.move(RECORDS / setting.name, Path(scratch, "former"))
        shutil.move(folder, RECORDS / setting.name)
    return Outcome(True, result, former)


def clearly_below(result: Result, record: Document) -> bool:
    noise = CLEAR_ERRORS * math.hypot(result.standard_error, record["standard_error"])
    return bool(result.score < record["score"] - max(LEAST_GAIN * record["score"], noise, NEGLIGIBLE))


def _record(setting: Setting, attack: Attack, result: Result, found_by: str, moves: Candidate | None) -> Document:
    scenario, guarantee = attack.scenario, attack.scenario.guarantee()
    return {
        "format": FORMAT,
        "kind": "record",
        "env": setting.game,
        "algorithm": setting.algorithm,
        "arguments": dict(setting.arguments),
        "options": dict(setting.options),
        "found_by": found_by,
        **{key: getattr(result, key) for key in RESULT_KEYS},
        "reds": scenario.instance.reds,
        "design": scenario.designed and scenario.designed.sentence(),
        "attack": scenario.describe(attack.usual_schedule()),
        "claim": guarantee and guarantee.claim,
        "unmet_conditions": guarantee.unmet() if guarantee else [],
        "search": moves and candidate_document(moves),
    }


def _write_attack(folder: Path, setting: Setting, attack: Attack) -> int:
    """Write the attack, with its instance if that is designed. Return a seed that depends on all of it."""
    scenario, schedule, design = attack.scenario, attack.usual_schedule(), None
    with tempfile.TemporaryDirectory() as scratch:
        save_replay(Path(scratch), scenario, schedule)
        files = {path.name: path.read_bytes() for path in Path(scratch).iterdir()}
    if setting.is_designed:
        name = GREENS if GREENS in files else DISTRIBUTIONS
        contents = files[name] if name in files else Path(str(scenario.instance_file)).read_bytes()
        design = instance_settings(scenario) | {"instance": _write_small(folder / name, contents)}
    document, key = schedule_document(scenario, schedule, design), schedule.key()
    runs = [(part, len([*alike])) for part, alike in itertools.groupby(document.pop(key))]
    parts = ",\n".join(json.dumps(part | ({"count": count} if count > 1 else {})) for part, count in runs)
    text = f'{json.dumps(document)[:-1]}, "{key}": [\n{parts}\n]}}\n'
    _write_small(folder / schedule.file_name(), text.encode())
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.iterdir())))
    return int.from_bytes(digest.digest()[:4])


def _write_small(path: Path, contents: bytes) -> str:
    """Write a file, packed if it is large, and return its name."""
    if len(contents) > LARGEST_PLAIN_FILE:
        path, contents = path.with_name(f"{path.name}.gz"), gzip.compress(contents, mtime=0)
    path.parent.mkdir(exist_ok=True)
    write_bytes(path, contents)
    return path.name
