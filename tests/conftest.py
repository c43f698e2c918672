import gc
import itertools
import json
import os
import signal
import subprocess
import sys

import pytest

from byzenv.cli import main
from byzenv.studies.efforts import EFFORTS

# The tests already run side by side. Those of sharing work among cores ask for more.
os.environ["BYZENV_CORES"] = "1"
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
# With torch and numba loaded, a full collection walks millions of objects, and compiling sets off many.
gc.set_threshold(100_000, 50, 100)
# In the background it is ignored, and the programs that the tests start would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in this process and in a scratch folder. Returns its exit code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def answer(cli):
    """The JSON of a command that must succeed."""

    def run(*arguments):
        code, out, err = cli(*arguments, "--json")
        assert code == 0, err
        return json.loads(out)

    return run


@pytest.fixture
def refusal(cli):
    """The message of a command that must be refused."""

    def run(*arguments):
        code, out, err = cli(*arguments)
        assert (code, out) == (2, "")
        assert "Traceback" not in err
        return err

    return run


@pytest.fixture
def spawn(tmp_path):
    """Starts Python processes, and kills what is left of them afterwards."""
    started = []

    def start(*arguments, **options):
        started.append(subprocess.Popen([sys.executable, *map(str, arguments)], cwd=tmp_path, text=True, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def brief_effort(monkeypatch):
    """Weaker attacks than any user gets, to keep the tests quick."""
    monkeypatch.setitem(EFFORTS, "quick", 0.01)


@pytest.fixture(autouse=True)
def _blank_pictures(request, monkeypatch):
    """Figures are built in every test. Laying them out and painting them is slow, and only `painted` tests do it."""
    if not request.node.get_closest_marker("painted"):
        monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda figure, file, **_: file.write(b"\x89PNG"))


@pytest.fixture
def scripts_came_after_learning(monkeypatch):
    """Returns a function that tells whether a learner has run, and scripts ran only after its last rollout."""
    from byzenv.attacks.learned.learner import Learner
    from byzenv.attacks.scripted import catalog

    events, rollout = [], Learner.rollout

    def noting(script):
        return script._replace(variants=lambda *given: events.append("script") or script.variants(*given))

    monkeypatch.setattr(catalog, "_SCRIPTS", [*map(noting, catalog._SCRIPTS)])
    monkeypatch.setattr(Learner, "rollout", lambda *given: events.append("rollout") or rollout(*given))
    return lambda: [kind for kind, _ in itertools.groupby(events)] == ["rollout", "script"]
