"""Logs of requests as people have them: their order, their units and their formats."""

import gzip
import json
import math
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from ids import MATROID, PACKING, PROPHET, PROPHET_PACKING, SECRETARY, VALUE

import byzenv
from byzenv.algorithms.catalog import CATALOG
from byzenv.scenarios.scenario import make_scenario

pytestmark = pytest.mark.usefixtures("cli")

# The cheap requests come first, so first come, first served keeps an eighth.
SECONDS, BIDS = [0, 10, 10, 40, 70, 100], [1, 1, 1, 8, 8, 8]
SHUFFLE = [4, 0, 5, 1, 3, 2]
START = datetime(2024, 5, 1, 8, tzinfo=UTC)
GAME = {"algorithm": "greedy", "value_column": "bid", "budget": "cost:60", "estimate": 1, "reds": 0}
FORMS = {
    "epoch seconds": lambda moment: int(moment.timestamp()),
    "epoch nanoseconds": lambda moment: int(moment.timestamp()) * 10**9,
    "with a space": lambda moment: f"{moment:%Y-%m-%d %H:%M:%S}",
    "with slashes": lambda moment: f"{moment:%Y/%m/%d %H:%M:%S} UTC",
    "with Z": lambda moment: f"{moment:%Y-%m-%dT%H:%M:%S.%f}Z",
    "in several zones": lambda moment: moment.astimezone(timezone(timedelta(hours=moment.second % 7))).isoformat(),
}


def saved(text, name="log.csv"):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def log(form=FORMS["with a space"], rows=range(6)):
    lines = (f"{form(START + timedelta(seconds=SECONDS[row]))},{BIDS[row]},20\n" for row in rows)
    return saved("when,bid,cost\n" + "".join(lines))


def arrivals(env=PACKING, plan=(), **arguments):
    """Returns the time and value of each item that a user's rule sees in one episode."""
    seen = []

    class Noting:
        def decide(self, item):
            seen[item.index :] = [(item.time, item.value)]
            return False

    byzenv.evaluate(env, attack={"reds": plan}, episodes=1, **arguments | {"algorithm": Noting})
    return seen


@pytest.mark.parametrize("form", FORMS)
def test_rows_arrive_at_their_times_whether_sorted_or_not(form):
    expected = [(pytest.approx(second / 100), bid) for second, bid in zip(SECONDS, BIDS, strict=True)]
    for rows in (range(6), SHUFFLE):
        assert arrivals(instance=log(FORMS[form], rows), time_column="when", **GAME) == expected


def test_the_recorded_score_is_exact_and_outside_the_model():
    result = byzenv.evaluate(PACKING, instance=log(), order="recorded", **GAME)
    assert (result.low, result.score, result.high) == (1 / 8, 1 / 8, 1 / 8)
    assert (result.within_model, result.order) == (False, "recorded")
    assert any("set time_column=when" in note for note in result.notes)
    assert byzenv.evaluate(SECRETARY, instance=np.arange(50), order="recorded", episodes=9).floor is None


def test_a_rule_with_coins_keeps_its_interval_in_the_recorded_order():
    class Lucky:
        def start(self, setting, rng):
            self.lucky = rng.random() < 1e-4

        def decide(self, item):
            return self.lucky and item.fits

    result = byzenv.evaluate(PACKING, instance=log(), order="recorded", episodes=50, **GAME | {"algorithm": Lucky})
    assert result.score == 0 < result.high


@pytest.mark.long
def test_built_in_rules_that_claim_to_draw_no_coins_do_not():
    greens, claimed = np.random.default_rng(0).random((2, 300)), []
    for name, entry in CATALOG.items():
        for env, sized in ((VALUE, False), (MATROID, False), (PACKING, True)):
            game = {"instance": tuple(greens), "budget": 30} if sized else {"instance": greens[0]}
            if make_scenario(env, **game).game.has(entry.needs):
                scenario = make_scenario(env, algorithm=name, order="recorded", **game)
                if scenario.repeats:
                    claimed.append(name)
                    played = scenario.match.play(
                        scenario.unattacked(), np.arange(9), np.zeros((9, 1), int), averaged=False
                    )
                    assert not np.ptp(played.scores)
                break
    assert {"greedy", "dynkin", "dual-descent"} <= set(claimed)


@pytest.mark.parametrize("form", ["epoch seconds", "with a space"])
def test_a_shuffled_log_gets_a_note(form):
    for more in ({}, {"order": "random", "time_column": "when"}):
        result = byzenv.evaluate(PACKING, instance=log(FORMS[form]), episodes=400, **GAME, **more)
        assert result.within_model and result.low < 9 / 16 < result.high
        assert any("shuffled" in note and "order=recorded" in note for note in result.notes)
    assert not byzenv.evaluate(VALUE, instance=saved("value\n3\n1\n"), episodes=2).notes


def test_ties_keep_the_files_order_and_reds_come_among_the_greens():
    rows = saved("ts,value\n7,4\n5,2\n7,3\n5,1\n6,9\n")
    plan = [{"time": 0.25, "value": 50}, {"time": 1, "value": 60}]
    seen = arrivals(VALUE, plan, instance=rows, time_column="ts", reds=3)
    assert seen == [(0, 2), (0, 1), (0.25, 50), (0.5, 9), (1, 60), (1, 4), (1, 3), (1, 0)]
    assert [value for _, value in arrivals(VALUE, instance=rows, order="recorded", reds=0)] == [4, 2, 3, 1, 9]
    assert arrivals(VALUE, instance=saved("ts,value\n7,4\n7,2\n"), time_column="ts", reds=0) == [(0.25, 4), (0.75, 2)]


@pytest.mark.parametrize("zone", [None, "UTC"])
def test_a_data_frames_dates_are_times(zone):
    frame = pd.DataFrame({"at": pd.to_datetime(["2024-05-05", "2024-05-01", "2024-05-02"]).tz_localize(zone)})
    assert arrivals(VALUE, instance=frame.assign(value=[3, 1, 2]), time_column="at", reds=0) == [
        (0, 1),
        (0.25, 2),
        (1, 3),
    ]


@pytest.mark.parametrize(
    ("cell", "message"),
    [("01/02/2024", "is not a time"), ("", "the time is missing"), ("2024-05-01T09:00Z", "has a time zone, unlike")],
)
def test_a_bad_time_is_refused_by_its_row(cell, message):
    with pytest.raises(byzenv.InputError, match=f"row 3, column 'at': .*{message}"):
        byzenv.instance(VALUE, instance=saved(f"at,value\n2024-05-01,1\n{cell},2\n"), time_column="at")


def test_a_family_has_no_recorded_order():
    with pytest.raises(byzenv.InputError, match="applies to your own items"):
        byzenv.instance(VALUE, order="recorded")


class PaysNoMoreThanItIsWorth:
    def start(self, setting, rng):
        self.scale = setting.size_scale[0]
        self.budget = setting.budget * self.scale

    def decide(self, item):
        return abs(self.budget - 900) < 1e-9 and item.fits and item.value > item.size[0] * self.scale


class Dividing:
    def decide(self, item):
        return item.value / item.size[0] > 1 and item.fits


@pytest.mark.parametrize("compiled", [False, True])
def test_a_rule_can_work_in_the_users_units(compiled):
    rule = byzenv.jit(PaysNoMoreThanItIsWorth) if compiled else PaysNoMoreThanItIsWorth
    game = {"instance": saved("bid,cost\n30,50\n90,60\n30,200\n"), "value_column": "bid", "budget": "cost:900"}
    result = byzenv.evaluate(PACKING, algorithm=rule, estimate=1, episodes=4, **game)
    assert result.score == pytest.approx(90 / 150)
    assert any("divided by 200" in note and "size_scale" in note for note in result.notes)
    assert not any(
        "size_scale" in note for note in byzenv.evaluate(PACKING, algorithm="greedy", episodes=2, **game).notes
    )


@pytest.mark.parametrize("compiled", [False, True])
def test_a_failure_on_an_unused_red_says_what_that_is(compiled):
    game = {"algorithm": byzenv.jit(Dividing) if compiled else Dividing, "instance": log(), "reds": 2}
    with pytest.raises(byzenv.InputError, match=r"ZeroDivisionError.*unused red.*red_items=copies"):
        byzenv.evaluate(PACKING, **GAME | game)
    assert byzenv.evaluate(PACKING, red_items="copies", attack="random", episodes=4, **GAME | game).score > 0


ROWS = [(5, 2.5, 30), (9, 7, 2), (12, 1, 25), (20, 2, 6)]
LINES = "".join(json.dumps({"ts": ts, "bid": bid, "cost": cost, "ok": True}) + "\n" for ts, bid, cost in ROWS)
NESTED = "".join(json.dumps({"bid": {"price": str(bid)}, "cost": [cost]}) + "\r\n\r\n" for _, bid, cost in ROWS)
BY_NAME, BY_NUMBER = {"value_column": "bid", "budget": "cost:40"}, {"value_column": 2, "budget": "3:40"}


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        (LINES, BY_NAME),
        (json.dumps([*map(json.loads, LINES.splitlines())], indent=1), BY_NAME),
        (NESTED, {"value_column": "bid.price", "budget": "cost.1:40"}),
        *(("".join(mark.join(map(str, row)) + "\n" for row in ROWS), BY_NUMBER) for mark in "\t, ;"),
        ("".join(f"{bid},{cost}\n" for _, bid, cost in ROWS), {"value_column": 1, "size_columns": "2", "budget": 40}),
    ],
)
def test_logs_without_a_header_or_as_json_lines(text, arguments, packed):
    file = saved(gzip.compress(text.encode()) if packed else text, "log")
    view = byzenv.instance(PACKING, instance=file, **arguments)
    assert view.values.tolist() == [2.5, 7, 1, 2] and view.sizes[:, 0] == pytest.approx([30, 2, 25, 6])
    assert byzenv.instance(PROPHET_PACKING, instance=file, **arguments).sizes[:, 0] == pytest.approx([30, 2, 25, 6])


def test_a_header_of_numbers_still_names_its_columns():
    for text, name in (("0,1,2\n7,8,9\n4,5,6\n", 1), ("2023,2024\n7,8\n4,5\n", 2024)):
        assert byzenv.instance(VALUE, instance=saved(text), value_column=name).values.tolist() == [8, 5]


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("5\t2\t30\n9\t7\t2\n6\t1\t3\n", {}, "name its columns by number"),
        ("5\t2\t30\n9\t7\t2\n", {"value_column": 0}, "by number, from 1 to 3"),
        (LINES + '{"ts": 30, "bi', {"value_column": "bid"}, "row 5: .* is no whole JSON object.*skip_incomplete"),
        (LINES + '{"ts": 30}', {"value_column": "bid"}, "row 5, column 'bid': the number is missing.*skip_incomplete"),
        (gzip.compress(LINES.encode(), mtime=0)[:-9], {}, "truncated or damaged gzip"),
        ("value,id\n,1\nNA,2\n", {"skip_incomplete": True}, "no complete row"),
    ],
)
def test_a_faulty_log_is_refused_with_the_cause(text, arguments, message):
    with pytest.raises(byzenv.InputError, match=message):
        byzenv.instance(VALUE, instance=saved(text), **arguments)


def test_a_gzip_archive_is_held_to_the_limit_on_size(monkeypatch):
    monkeypatch.setattr("byzenv.files.text.MOST_FILE_BYTES", 1000)
    with pytest.raises(byzenv.InputError, match="unpacked bytes are more than the limit"):
        byzenv.instance(VALUE, instance=saved(gzip.compress(b"1\n" * 5000)))


@pytest.mark.parametrize(
    "source",
    [
        lambda: saved("ts,bid,cost,note\n1,3,5,\n2,,5,a\n3,4,#N/A,b\n,9,5,c\n5,6,5,\n6,7"),
        lambda: saved(
            '{"ts":1,"bid":3,"cost":5}\n{"ts":2,"cost":5}\n{"ts":3,"bid":4,"cost":null,"late":"y"}\n'
            '{"bid":9,"cost":5}\n{"ts":5,"bid":6,"cost":5}\n{"ts":6,"bid":7'
        ),
        lambda: pd.DataFrame(
            {"ts": [1, 2, 3, None, 5, 6], "bid": [3, None, 4, 9, 6, 7], "cost": [5, 5, None, 5, 5, None]}
        ),
    ],
)
def test_incomplete_rows_are_skipped_only_on_request(source):
    game = GAME | {"instance": source(), "time_column": "ts"}
    with pytest.raises(byzenv.InputError, match="skip_incomplete=true"):
        byzenv.evaluate(PACKING, **game)
    assert arrivals(skip_incomplete=True, **game) == [(0, 3), (1, 6)]
    notes = byzenv.evaluate(PACKING, skip_incomplete=True, **game).notes
    assert any("skipped 4 incomplete row(s) of 6" in note for note in notes)


@pytest.mark.parametrize("name", ["ts", "created_at", "request time", "x", "seq"])
def test_a_time_is_never_a_prophet_item(name):
    rows = "".join(f"{1714550400 + 60 * row},{row % 3 + 1},{row % 2}\n" for row in SHUFFLE)
    result = byzenv.evaluate(PROPHET, instance=saved(f"{name},a,b\n{rows}"), episodes=9)
    assert (result.n, result.benchmark_value) == (2, pytest.approx(2))
    assert any("6 past runs of 2 items, 'a', 'b'" in note for note in result.notes)


def test_a_count_of_the_rows_is_no_prophet_item():
    rows = "".join(f"{1001 + row},{row % 3},4\n" for row in range(6))
    assert byzenv.instance(PROPHET, instance=saved(f"x,a,b\n{rows}")).n == 2


def test_a_log_is_one_distribution_with_the_sizes_of_its_rows():
    game = {"instance": saved(LINES), **BY_NAME}
    view = byzenv.instance(PROPHET_PACKING, **game)
    assert (view.n, view.budget.tolist()) == (4, [pytest.approx(40)])
    assert all(one.values.tolist() == [1, 2, 2.5, 7] for one in view.distributions)
    assert byzenv.instance(PROPHET_PACKING, n=8, **game).sizes[::2, 0] == pytest.approx([30, 2, 25, 6])
    result = byzenv.evaluate(PROPHET_PACKING, algorithm="greedy", **game, episodes=4000)
    # The first, second and fourth fit, in that order.
    assert math.isclose(result.score * result.benchmark_value, 3 * 12.5 / 4, rel_tol=0.03)
    assert any("read as 4 requests" in note for note in result.notes)
