import json
import re
import shlex
from pathlib import Path

import gymnasium as gym
import ids
import openpyxl
import pandas as pd
import pytest

import byzenv

# The best that fits in 6 cpu and 600 disk is the first and the last, worth 15.
ROWS = [["value", "size disk", "Size CPU (cores)"], [10, 400, 4], [7, 300, 3], [5, 200, 2]]
TWO_WAYS = "2 3\n5 5 5\n9 9\n4 4 4\n9 9 9\n"


@pytest.fixture(autouse=True)
def files(cli):
    Path("a.csv").write_text("\n".join(",".join(map(str, row)) for row in ROWS))
    Path("a.dat").write_text(TWO_WAYS)
    book = openpyxl.Workbook()
    book.active.append(["value"])
    sheet = book.create_sheet("007")
    for row in ROWS:
        sheet.append(row)
    book.save("a.xlsx")


@pytest.mark.parametrize("budget", ["600,6", "cpu:6,disk:600", "size_disk: 600, CPU: 6", '{"cpu": 6, "disk": 600}'])
def test_capacities_go_by_order_or_by_name(answer, budget):
    found = answer("optimum", "a.csv", "--set", f"budget={budget}")
    assert (found["integer"], found["warnings"]) == (15, [])
    assert found["notes"] == ["capacities: 600 for 'size disk', 6 for 'Size CPU (cores)'"]


def test_swapped_capacities_are_shown_with_a_warning(cli):
    assert "Warning: no item fits" in cli("optimum", "a.csv", "--set", "budget=6,600")[1]
    result = byzenv.evaluate(ids.PACKING, instance="a.csv", budget=[250, 600], algorithm="greedy", episodes=2)
    assert "250 for 'size disk'" in result.notes[0]
    assert "only 1 of 3 items fit" in result.warnings[0]


def test_a_budget_makes_the_columns_that_it_names_sizes(answer):
    Path("a.csv").write_text("value,disk,cpu\n10,400,4\n7,300,3\n5,200,2\n")
    assert answer("optimum", "a.csv", "--set", "budget=cpu:6,disk:600")["integer"] == 15


@pytest.mark.parametrize(
    ("budget", "cause"),
    [
        ("cpu:6", "no capacity for 'size disk'"),
        ("gpu:6,disk:600", "names 'gpu'"),
        ("disk:6,size disk:600", "each of the sizes once"),
        ("cpu:6,cpu:7,disk:600", "twice"),
        ("cpu:6,600", "NAME:NUMBER"),
        ("cpu:-6,disk:600", "budget of 'cpu'"),
    ],
)
def test_bad_named_capacities_are_refused(refusal, budget, cause):
    assert cause in refusal("optimum", "a.csv", "--set", f"budget={budget}")


@pytest.mark.parametrize("name", ["weight", "load (kg)"])
def test_the_suggested_size_columns_give_the_right_optimum(answer, refusal, name):
    Path("a.csv").write_text(f"value,{name},value per kg,capacity\n10,4,2.5,6\n7,3,2.33,6\n5,2,2.5,6\n")
    (fix,) = shlex.split(re.search(r"size_columns=\S+", refusal("optimum", "a.csv", "--set", "budget=6"))[0])
    assert answer("optimum", "a.csv", "--set", "budget=6", "--set", fix)["integer"] == 15


def test_sheets_layouts_and_names_reach_environments_and_sweeps(answer, refusal):
    assert answer("optimum", "a.xlsx", "--set", "sheet=007", "--set", "budget=600,6")["integer"] == 15
    assert answer("optimum", "a.dat", "--set", "layout=SAC-94")["n"] == 3
    assert "applies to an instance file" in refusal("evaluate", "--set", "layout=SAC-94")
    spec = gym.make(ids.VALUE, instance="a.dat", layout="SAC-94", algorithm="greedy").spec
    assert json.loads(spec.to_json())["kwargs"].keys() == {"instance", "layout", "algorithm"}
    Path("suite.toml").write_text(
        """
        games = "ByzantinePacking"
        algorithms = "greedy"
        attacks = "none"
        episodes = 2
        label = "Ω"
        [[grid]]
        instances = "a.xlsx"
        set = { sheet = "007", budget = { cpu = 6, disk = 600 }, estimate = 1 }
        [[grid]]
        instances = "a.dat"
        set = { layout = "SAC-94", estimate = 1 }
    """,
        "utf-8",
    )
    answer("sweep", "suite.toml", "--out", "out", "--workers", 1)
    rows = pd.read_csv("out/rows.csv")
    assert rows.benchmark_value.tolist() == pytest.approx([15, 5])
    assert (rows.columns[0], rows.label[0]) == ("format", "Ω")
    # The mark tells Excel that the file is UTF-8.
    assert Path("out/rows.csv").read_bytes().startswith(b"\xef\xbb\xbf")
