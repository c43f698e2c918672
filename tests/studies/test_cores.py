"""Sharing work among threads and processes changes no result, and Ctrl-C ends it."""

import json
import os
import re
import signal
import subprocess
import threading

import ids
import numpy as np
import pytest

import byzenv
from byzenv.base import workers
from byzenv.base.cores import in_threads, limited_to
from byzenv.scenarios.scenario import make_scenario
from byzenv.studies.efforts import EFFORTS


@pytest.fixture
def eager_workers(monkeypatch):
    """They start for any work, and get it. Returns the list of what they have answered."""
    asked, ask, run = [], workers.Pool.ask, workers.Pool.run
    monkeypatch.setattr(workers, "WORTH_STARTING", 0.0)
    monkeypatch.setattr(workers.Pool, "run", lambda pool, work, patient: run(pool, work, True))
    monkeypatch.setattr(workers.Pool, "ask", lambda *given: (answer := ask(*given), asked.append(answer))[0])
    return asked


def local_class(watch):
    class AsInANotebook:
        best = 0

        def decide(self, item):
            record, self.best = item.value > self.best, max(self.best, item.value)
            return record and item.time > watch and item.fits

    return AsInANotebook


def test_a_class_without_a_module_runs_in_other_processes_with_the_same_result(eager_workers):
    game = {"algorithm": local_class(0.4), "attack": "padding", "n": 60, "episodes": 3000}
    assert byzenv.evaluate(ids.VALUE, threads=2, **game) == byzenv.evaluate(ids.VALUE, threads=1, **game)
    assert len(eager_workers) >= 2


def test_a_class_that_acts_otherwise_elsewhere_or_cannot_travel_stays_here(eager_workers):
    here = os.getpid()

    class Homesick:
        def decide(self, item):
            return os.getpid() == here and item.fits

    class Tied(Homesick):
        lock = threading.Lock()

    for algorithm in (Homesick, Tied):
        one, two = (
            byzenv.evaluate(ids.VALUE, algorithm=algorithm, n=60, episodes=500, threads=count) for count in (1, 2)
        )
        assert one == two
        assert one.score > 0


def test_an_audit_is_the_same_on_any_number_of_cores(monkeypatch, eager_workers):
    monkeypatch.setattr(workers, "LONG_JOB", 0.0)
    monkeypatch.setitem(EFFORTS, "quick", 0.003)
    audits = []
    for cores in ("1", "2"):
        monkeypatch.setenv("BYZENV_CORES", cores)
        audits.append(byzenv.audit(ids.VALUE, n=40, effort="quick").to_dict())
    assert audits[0] == audits[1]
    assert eager_workers


def test_pieces_cover_every_shape_of_work():
    scenario = make_scenario(ids.SECRETARY, n=20_000, slots=2)
    for episodes, attacks in ((1, 40), (3, 7), (41, 1)):
        plans = scenario.moves.decode(np.random.default_rng(0).integers(17, size=(attacks, 4, 1)))
        with limited_to(3):
            shared = scenario.match.scores(plans, np.arange(episodes))
        np.testing.assert_array_equal(shared, scenario.match.scores(plans, np.arange(episodes)))


def test_an_error_in_one_thread_stops_the_others():
    def work(piece):
        while piece == 0:
            byzenv.base.progress.advance()
        raise KeyError(piece)

    with pytest.raises(KeyError, match="1"):
        in_threads(work, range(5), 2)


def test_a_ctrl_c_that_lands_in_a_finaliser_is_not_lost():
    class Unlucky:
        def __del__(self):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), byzenv.base.progress.shown("run"):
        Unlucky()
        threading.Event().wait(0.3)
        threading.Event().wait(5)


def interrupted(spawn, *arguments, after):
    """The exit code and stdout, after a Ctrl-C that follows a matching line of progress."""
    environment = os.environ | {"BYZENV_CORES": "2", "BYZENV_PROGRESS": "1"}
    process = spawn("-m", "byzenv", *arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment)
    assert any(re.search(after, line) for line in process.stderr)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert "Traceback" not in err
    return process.returncode, out


def test_a_very_long_episode_shows_an_estimate_and_can_be_stopped(spawn):
    game = ("--env", ids.PACKING, "--algorithm", "primal-resolve", "--set", "n=100000")
    assert interrupted(spawn, "evaluate", *game, after=r"\d left; scoring") == (130, "")


def test_an_interrupted_audit_keeps_what_it_has_found(spawn, tmp_path, answer):
    flags = ("--set", "n=100", "--set", "instance=uniform", "--out", "audit", "--json")
    code, out = interrupted(spawn, "audit", *flags, after=r"worst so far 0\.0\d+; .*plan-search on uniform")
    audit = json.loads(out)
    assert (code, audit["interrupted"], "interrupted" in audit["warnings"][0]) == (130, True, True)
    assert audit["worst"]["score"] < audit["unattacked"]["score"] / 2
    assert "interrupted" in (tmp_path / "audit" / "report.html").read_text("utf-8")
    os.chdir("audit")
    assert answer("evaluate", *audit["replay"])["score"] == pytest.approx(audit["worst"]["score"])
