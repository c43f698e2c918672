"""Check an attack against the best one known, and make it the new record if it is clearly lower.

With no arguments, this lists the records. The exit code is 0 if the attack takes the record, 1 if it does not, and 2
if it is not allowed in that setting.
"""

import argparse
import sys
from pathlib import Path

from record_keeping import RECORDS, challenge, record_of, saved_attack
from settings import RECORDED

from byzenv.base.errors import InputError, one_of
from byzenv.base.figures import figure_text
from byzenv.cli.flags import parse_pairs


def list_records() -> None:
    for name, setting in sorted(RECORDED.items()):
        record = record_of(setting)
        print(f"{name:<62}{figure_text(record['score'] if record else None)}")


def try_attack(name: str, path: Path, found_by: str | None, instance: list[str] | None) -> bool:
    setting = RECORDED[one_of("record", name, RECORDED)]
    if not found_by:
        raise InputError('say how the attack was found, as in --found-by "by hand: two high reds"')
    attack = saved_attack(setting, path, parse_pairs("--set", instance))
    won, result, former = challenge(setting, attack, found_by)
    scores = f"It scores {result.score_text()}, against {figure_text(former['score'] if former else None)}."
    if won:
        print(f"This is a new record. {scores} It is now in {RECORDS / name}.")
        print("Run python baselines/findings.py to bring the docs up to date.")
    else:
        print(f"The record stands, since this attack is not clearly lower. {scores}")
    return won


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("record", nargs="?", help="the record's name")
    parser.add_argument("attack", nargs="?", type=Path, help="a plan or raises, or the folder of an audit")
    parser.add_argument("--found-by", metavar="TEXT", help="how the attack was found")
    parser.add_argument(
        "--set", action="append", metavar="KEY=VALUE", help="your own instance: instance=FILE, reds=N, budget=B"
    )
    given = parser.parse_args()
    if not given.record:
        return list_records()
    if not given.attack:
        parser.error("give the attack after the record's name")
    try:
        sys.exit(0 if try_attack(given.record, given.attack, given.found_by, given.set) else 1)
    except InputError as error:
        parser.exit(2, f"error: {error}\n")


if __name__ == "__main__":
    main()
