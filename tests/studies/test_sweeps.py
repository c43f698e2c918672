import json
import subprocess
from pathlib import Path

import ids
import pandas as pd
import pytest
from waiting import wait_until

from byzenv.studies.sweep.cell import run_cell
from byzenv.studies.sweep.rows import COLUMNS
from byzenv.studies.sweep.standings import standings
from byzenv.studies.sweep.suite import read_suite

RULES = """
import os, time

class Slow:
    "Notes each cell that begins, and holds it until the gate is open."
    def __init__(self, log, tag):
        self.log, self.tag = log, tag
    def checkpoints(self, setting):
        with open(self.log, "a") as log:
            print(self.tag, os.getpid(), file=log)
        while self.tag > 3 and not os.path.exists(self.log + ".open"):
            time.sleep(0.02)
        return []
    def decide(self, item):
        return item.fits and item.time > self.tag / 10

class Raising:
    def decide(self, item):
        raise ValueError("=no")

class Crashing:
    def decide(self, item):
        os._exit(3)
"""
GATED = """
games = ["ByzantineValue"]
instances = ["greens.csv"]
episodes = 50
effort = 0.01
[[grid]]
algorithms = ["rules.py:Slow"]
attacks = ["random"]
options = {{ log = "{log}", tag = [1, 2, 3, 4, 5, 6, 7] }}
[[grid]]
algorithms = ["dynkin"]
attacks = ["none", "plan.json", "ppo-value-search"]
"""


class Lab:
    def __init__(self, folder):
        self.folder, self.log = folder, folder / "log"
        self.suite = folder / "suite" / "suite.toml"
        self.suite.parent.mkdir()
        self.log.touch()
        self.write("rules.py", RULES)
        self.write("greens.csv", "value\n1\n2\n3\n5\n8\n")
        self.write("plan.json", json.dumps({"format": 1, "reds": [{"time": 0, "value": 9}]}))
        self.write("suite.toml", GATED.format(log=self.log.as_posix()))

    def write(self, name, text):
        (self.suite.parent / name).write_text(text)

    def begun(self):
        return [tuple(map(int, line.split())) for line in self.log.read_text().splitlines()]

    def open_gate(self):
        (self.folder / "log.open").touch()


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path)


@pytest.mark.long
def test_a_killed_sweep_loses_no_finished_cell_and_repeats_none(lab, spawn, answer, refusal):
    process = spawn("-m", "byzenv", "sweep", lab.suite, "--out", "out", "--workers", 2)
    wait_until(lambda: len(list(Path("out/cells").glob("*.json"))) == 3 and len(lab.begun()) == 5)
    process.kill()
    process.wait()
    assert "3 of 10 cells" in Path(answer("report", "out")["report"]).read_text("utf-8")
    lab.open_gate()
    assert answer("sweep", lab.suite, "--out", "out")["ran"] == 7
    assert sorted(tag for tag, _ in lab.begun()) == [1, 2, 3, 4, 4, 5, 5, 6, 7]
    assert answer("sweep", lab.suite, "--out", "out")["ran"] == 0
    rows = pd.read_csv("out/rows.csv")
    assert (len(rows), set(rows.status), rows.score.dtype) == (10, {"ok"}, float)
    assert rows.set_index("attack").score["plan.json"] == 0
    lab.write("greens.csv", "value\n1\n2\n4\n")
    assert "different suite" in refusal("sweep", lab.suite, "--out", "out")


@pytest.mark.long
def test_a_cluster_gives_the_same_rows_even_if_a_worker_is_killed(lab, spawn, answer, tmp_path):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    local_only = (
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "scheduler.json",
    )
    spawn("-m", "distributed.cli.dask_scheduler", "--port", 0, *local_only, **quiet)
    wait_until(lambda: Path("scheduler.json").exists() and Path("scheduler.json").read_text().endswith("}"))
    address = json.loads(Path("scheduler.json").read_text())["address"]
    assert address.startswith("tcp://127.0.0.1:")
    workers = [
        spawn("-m", "distributed.cli.dask_worker", "--nthreads", 1, "--no-nanny", *local_only, **quiet)
        for _ in range(2)
    ]
    sweep = spawn("-m", "byzenv", "sweep", lab.suite, "--out", "cluster", "--scheduler", address)
    wait_until(lambda: {pid for tag, pid in lab.begun() if tag > 3} == {worker.pid for worker in workers})
    # The workers must not depend on seeing the suite's folder.
    lab.suite.parent.rename(tmp_path / "away")
    workers[0].kill()
    lab.open_gate()
    assert sweep.wait(180) == 0
    (tmp_path / "away").rename(lab.suite.parent)
    answer("sweep", lab.suite, "--out", "local")
    assert Path("cluster/rows.csv").read_text() == Path("local/rows.csv").read_text()


@pytest.mark.painted
def test_a_failed_cell_is_recorded_while_the_others_go_on(lab, cli, answer):
    grid = 'label = "=<i>"\ngames = "ByzantineSecretary"\nsizes = [20, 40]\nred_fractions = [0.25]\nepisodes = 20\n'
    lab.write("suite.toml", grid + 'attacks = "none"\nalgorithms = ["rules.py:Crashing", "rules.py:Raising", "greedy"]')
    assert cli("sweep", lab.suite, "--out", "out")[0] == 1
    rows = pd.read_csv("out/rows.csv")
    assert rows.status.tolist() == ["failed"] * 4 + ["ok"] * 2
    assert rows.reds.tolist() == [5, 10] * 3
    assert "died" in rows.error[0]
    assert "Raising raised ValueError('=no') on item 0" in rows.error[2]
    assert set(rows.label) == {"'=<i>"}
    page = Path(answer("report", "out")["report"]).read_text("utf-8")
    assert all(part in page for part in ("Failed cells", "=&lt;i&gt;", "data:image/png"))


@pytest.mark.parametrize(
    ("suite", "message"),
    [
        ("sizes = [10]", "games is missing"),
        ("games = 'AugmentedProphet'\nsize = [10]", "valid keys"),
        ("games = 'AugmentedProphet'\nalgorithms = ['dynkin']", "valid: half-mean"),
        ("games = 'AugmentedProphet'\nattacks = []", "attacks is empty"),
        ("games = 'AugmentedProphet'\nset = { reds = 1 }", "unknown argument in set"),
        ("games = 'AugmentedProphet'\ninstances = ['gone.json']", "cannot read"),
        ("games = 'AugmentedProphet'\nformat = 2", "upgrade byzenv"),
        ("games = 'ByzantineValue'\nsizes = [9]\nset = { n = 4 }", "both in set"),
        ("games = [", "not valid TOML"),
    ],
)
def test_a_bad_suite_is_refused_before_any_work(lab, refusal, suite, message):
    lab.write("suite.toml", suite)
    assert message in refusal("sweep", lab.suite, "--out", "out")
    assert not Path("out").exists()


def test_a_suite_saved_on_windows_is_the_same_suite(lab):
    clean = read_suite(lab.suite).cells
    lab.suite.write_text(lab.suite.read_text().replace("games", "Games"), "utf-16", newline="\r\n")
    assert read_suite(lab.suite).cells == clean


def test_the_worst_attack_is_chosen_on_tuning_episodes():
    row = dict.fromkeys(COLUMNS) | {"status": "ok"}
    lucky, strong = row | {"score": 0.1, "tuning_score": 0.5}, row | {"score": 0.2, "tuning_score": 0.2}
    assert [standing.worst for standing in standings([lucky, strong])] == [strong]


def test_a_cell_may_be_a_whole_audit_or_a_function(lab, answer):
    """Dynkin's rule gets nothing after one high red, on any instance."""
    lab.write("mine.py", "def high(instance):\n    return {'reds': [{'time': 0, 'value': 2 * instance.values.max()}]}")
    grid = 'games = "ByzantineValue-v1"\nalgorithms = "dynkin"\nsizes = [20]\neffort = 0.01\n'
    lab.write("suite.toml", grid + 'instances = ["uniform", "designed"]\nattacks = ["none", "audit", "mine.py:high"]')
    answer("sweep", lab.suite, "--out", "out", "--workers", 1)
    rows = pd.read_csv("out/rows.csv")
    assert rows.score[0] > 0.3
    assert rows.score[rows.attack != "none"].max() < 1e-6
    assert rows.design.notna().tolist() == [False] * 3 + [True] * 3
    assert rows.quantile_10.notna().all()
    assert "The designed instance has" in Path(answer("report", "out")["report"]).read_text("utf-8")
    lab.write("mine.py", "def high(instance):\n    return {'reds': []}")
    assert {cell.key for cell in read_suite(lab.suite).cells} != set(rows.cell)


def test_newer_adversaries_join_only_the_suites_of_their_version(lab):
    def shipped(game):
        lab.write("suite.toml", f'games = "{game}"\nattacks = "shipped"')
        return [cell.attack for cell in read_suite(lab.suite).cells]

    assert shipped(ids.SECRETARY) == ["ppo-dynkin", "ppo-struct-search"]
    assert shipped("ByzantineSecretary-v1") == [
        "ppo-dynkin",
        "ppo-dynkin-v1",
        "ppo-struct-search",
        "ppo-struct-search-v1",
    ]


@pytest.mark.parametrize("env", ids.SECOND_IDS)
def test_a_recorded_result_of_the_standard_suite_comes_out_again(env):
    baselines = Path(__file__).parents[2] / "baselines"
    rows = pd.read_csv(baselines / "results" / "quick" / "rows.csv", dtype={"cell": str}).set_index("cell")
    cell = next(
        cell for cell in read_suite(baselines / "quick.toml").cells if (cell.env, cell.attack) == (env, "random")
    )
    again = run_cell(cell, {})
    for column in ("score", "low", "high", "tuning_score"):
        assert again[column] == pytest.approx(rows.loc[cell.key, column], rel=1e-6)


REMEMBERING = """
class Remembering:
    best = 0
    def __init__(self, tag): ...
    def decide(self, item):
        known, Remembering.best = Remembering.best, max(Remembering.best, item.value)
        return item.fits and item.value >= known
"""


def test_every_cell_doubts_a_class_that_keeps_state_even_from_an_absolute_path(lab):
    """Its state stops changing in the first episode, so later cells of the same process could miss it."""
    (rule := lab.folder / "remembering.py").write_text(REMEMBERING)
    grid = 'games = "ByzantineValue"\nsizes = 20\nepisodes = 20\nattacks = ["none", "padding"]\neffort = 0.01\n'
    lab.write("suite.toml", f"{grid}algorithms = '{rule}:Remembering'\noptions = {{ tag = [1, 2] }}")
    rows = [run_cell(cell, {name: Path(name) for name in cell.files}) for cell in read_suite(lab.suite).cells]
    assert [(row["status"], row["high_certified"]) for row in rows] == [("ok", False)] * 4
    assert all("independent" in row["warnings"] for row in rows)
