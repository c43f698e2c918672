"""Every record replays from its files, and a challenge replaces one only if it is allowed and clearly lower."""

import json
import sys
from pathlib import Path

import pytest

import byzenv

BASELINES = Path(__file__).parents[1] / "baselines"
sys.path.append(str(BASELINES))
import challenge  # noqa: E402
import record_keeping  # noqa: E402
from settings import RECORDED, RIVALS, STRUCT  # noqa: E402

DYNKIN = RIVALS[STRUCT].designed()
NAMES = sorted(folder.name for folder in record_keeping.RECORDS.iterdir())


@pytest.mark.long
@pytest.mark.parametrize("name", NAMES)
def test_every_record_replays_to_its_score(name):
    record = record_keeping.record_of(RECORDED[name])
    result = record_keeping.replayed(RECORDED[name])
    assert result.score == pytest.approx(record["score"], rel=1e-6, abs=1e-12)
    assert record["found_by"]
    assert result.high >= (result.floor or 0) * (1 - 1e-9)


@pytest.mark.parametrize("player", RIVALS, ids=lambda player: player.algorithm)
def test_the_headline_records_replay_on_other_episodes(answer, player):
    folder = record_keeping.RECORDS / player.designed().name
    record, flags = json.loads((folder / "record.json").read_text()), ("--env", player.game, "--episodes", 60)
    result = answer("evaluate", *flags, "--algorithm", player.algorithm, "--attack", folder)
    assert result["low"] <= record["score"] <= result["high"]
    assert result["score"] < 2 * record["score"] + 3 * result["standard_error"]


@pytest.fixture
def submit(tmp_path, monkeypatch):
    """Returns a function that challenges the record of dynkin, in an empty folder of records."""
    monkeypatch.setattr(record_keeping, "RECORDS", tmp_path / "records")
    monkeypatch.setattr("byzenv.attacks.scoring.scoring_episodes", lambda attack: 3000)
    (tmp_path / "greens.csv").write_text("value\n1\n2\n")

    def run(reds, *settings, name=DYNKIN.name):
        (tmp_path / "plan.json").write_text(json.dumps({"format": 1, "reds": reds}))
        instance = [f"instance={tmp_path / 'greens.csv'}", *(settings or ["reds=998"])]
        return challenge.try_attack(name, tmp_path / "plan.json", "by hand", instance)

    return run


def test_only_a_clearly_lower_attack_takes_a_record(submit):
    assert submit([])
    calm = record_keeping.record_of(DYNKIN)
    assert not submit([{"time": 1, "value": 0}])
    assert record_keeping.record_of(DYNKIN) == calm
    assert submit([{"time": 0, "value": 3, "count": 500}])
    assert (calm["score"] > 0.3, record_keeping.replayed(DYNKIN).score) == (True, 0)
    assert [path.name for path in record_keeping.RECORDS.iterdir()] == [DYNKIN.name]


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        (DYNKIN.name, ["reds=2000"], "n is 2002"),
        (STRUCT.designed(reds=64).name, ["reds=998"], "more than"),
        (STRUCT.name, ["reds=998"], "has a given instance"),
        (DYNKIN.name, ["reds=998", "order=recorded"], "order"),
        (DYNKIN.name, ["reds=998", "algorithm=greedy"], "algorithm"),
        ("secretary.nobody", ["reds=998"], "record"),
    ],
)
def test_an_attack_outside_the_setting_is_refused(submit, name, settings, message):
    with pytest.raises(byzenv.InputError, match=message):
        submit([], *settings, name=name)
    assert not record_keeping.RECORDS.exists()
