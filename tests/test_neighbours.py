"""A process that has used byzenv is as it was before."""

import os
import subprocess
import sys

import pytest

USER = """
import logging, os, random, signal, sys, threading, warnings
import highspy, matplotlib, numba, numpy as np, scipy.stats, stable_baselines3, torch
from numba.core import event

def state():
    return {
        "numba": {key: value for key, value in vars(numba.config).items() if key.isupper()},
        "listeners": {kind: list(listeners) for kind, listeners in event._registered.items() if listeners},
        "torch": (torch.get_num_threads(), torch.is_grad_enabled(), torch.distributions.Distribution._validate_args,
                  torch.backends.cudnn.deterministic, torch.get_rng_state().tolist()),
        "random": (random.getstate(), np.random.get_state()[1].tolist(), np.geterr()),
        "matplotlib": dict(dict.items(matplotlib.rcParams)),
        "signals": (signal.getsignal(signal.SIGINT), signal.set_wakeup_fd(-1), sys.unraisablehook),
        "warnings": list(warnings.filters),
        "logging": (logging.root.level, list(logging.root.handlers)),
        "process": (list(sys.path), dict(os.environ), os.listdir(), sys.stdout),
    }

torch.optim.Adam([torch.zeros(1)])
numba.njit(lambda: 0)()
torch.set_num_threads(3)
before = state()
import byzenv, byzenv.cli

def evaluate(env):
    byzenv.evaluate(env, n=50, episodes=5)

threads = [threading.Thread(target=evaluate, args=(env,)) for env in ("ByzantineValue", "AugmentedProphet")]
[thread.start() for thread in threads], [thread.join() for thread in threads]
evaluate("ByzantinePacking")
byzenv.train("AugmentedProphet", n=3, rollouts=1, episodes=5).plot()._repr_png_()
try:
    byzenv.cli.main(["list"])
except SystemExit:
    pass
after = state()
assert before == after, [(key, before[key], after[key]) for key in before if before[key] != after[key]]

nameless = eval("lambda x: x + 1", {})
assert nameless.__module__ is None and numba.njit(nameless)(1) == 2
own = highspy.Highs()
own.setOptionValue("threads", 2), own.setOptionValue("output_flag", False), own.addVariable(0, 1)
assert own.run() == highspy.HighsStatus.kOk
"""


def run(tmp_path, *arguments, **settings):
    return subprocess.run(
        [sys.executable, *arguments], cwd=tmp_path, env=os.environ | settings, capture_output=True, text=True
    )


def test_no_setting_of_the_process_changes(tmp_path):
    finished = run(tmp_path, "-c", USER)
    assert finished.returncode == 0, finished.stderr


def test_without_the_compiler_the_error_says_how_to_debug(tmp_path):
    finished = run(tmp_path, "-m", "byzenv", "evaluate", NUMBA_DISABLE_JIT="1")
    assert (finished.returncode, "BYZENV_CORES=1" in finished.stderr, "Traceback" in finished.stderr) == (
        2,
        True,
        False,
    )


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
@pytest.mark.parametrize(
    ("flags", "code"),
    [
        (
            "--env ByzantinePacking --algorithm greedy --attack random-search --set n=200 --set d=100 --set slots=2048",
            0,
        ),
        ("--env AugmentedProphetPacking --set n=2000000 --set d=100", 2),
    ],
)
@pytest.mark.long
def test_under_a_memory_cap_a_large_game_runs_or_is_refused(tmp_path, flags, code):
    capped = "import resource, byzenv.cli; resource.setrlimit(resource.RLIMIT_AS, (4 << 30,) * 2); byzenv.cli.main()"
    finished = run(tmp_path, "-c", capped, "evaluate", "--episodes", "5", *flags.split())
    assert (finished.returncode, "GB" in finished.stderr) == (code, code == 2), finished.stderr
