import json
import subprocess
from pathlib import Path

from waiting import wait_until

RULE = """
import os, time

class Held:
    def __init__(self, held):
        self.held = held
    def decide(self, item):
        while self.held and not os.path.exists("open"):
            time.sleep(0.02)
        return True
"""
SUITE = """
games = "ByzantineValue"
algorithms = "rule.py:Held"
sizes = 8
attacks = "none"
episodes = 2
options = { held = [false, true] }
"""
LOCAL_ONLY = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", "at")
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def test_a_sweep_says_that_it_has_no_workers_and_survives_its_scheduler(spawn, answer):
    Path("rule.py").write_text(RULE)
    Path("suite.toml").write_text(SUITE)
    scheduler = spawn("-m", "distributed.cli.dask_scheduler", "--port", 0, *LOCAL_ONLY, **QUIET)
    wait_until(lambda: Path("at").exists() and Path("at").read_text().endswith("}"))
    address, log = json.loads(Path("at").read_text())["address"], Path("log")
    assert address.startswith("tcp://127.0.0.1:")
    with log.open("w") as errors:
        sweep = spawn("-m", "byzenv", "sweep", "suite.toml", "--out", "out", "--scheduler", address, stderr=errors)
    wait_until(lambda: "no workers, so 2 cells are waiting" in log.read_text())
    spawn("-m", "distributed.cli.dask_worker", "--nthreads", 2, "--no-nanny", *LOCAL_ONLY, **QUIET)
    wait_until(lambda: list(Path("out/cells").glob("*.json")))
    scheduler.terminate()
    assert sweep.wait(180) == 2
    assert "Traceback" not in log.read_text()
    assert f"lost the Dask scheduler at {address}" in log.read_text()
    assert "1 of 2 cells" in log.read_text()
    assert len(Path("out/rows.csv").read_text("utf-8").splitlines()) == 2
    Path("open").touch()
    resumed = answer("sweep", "suite.toml", "--out", "out")
    assert (resumed["ran"], resumed["cells"], resumed["failed"]) == (1, 2, 0)
