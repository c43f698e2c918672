"""A compiled class follows every change to the values that it reads from outside itself."""

import enum
import math
from types import ModuleType, SimpleNamespace
from typing import NamedTuple

import gymnasium as gym
import ids
import numpy as np
import pytest

import byzenv
from byzenv.algorithms.jitted.program import ClassSnapshot
from byzenv.games.rule import Setting

CONFIG = """
import math
import numpy as np

BAR, OFFSET, ALIASED, NAMED, UNREAD = 1.0, 0.0, 0.0, 0.0, 0.0
TABLE, LEVELS, PAIR, rounded = np.zeros(2), [0.0, 0.0], (np.zeros(1), 0.0), math.floor

def helper(value, shift=0.0):
    return value + shift + OFFSET + inner.LATE

def other(value, shift=0.0):
    return value + 5
"""


class Mode(enum.Enum):
    LOW, HIGH = 0, 1


class Limits(NamedTuple):
    least: float
    table: np.ndarray


def make_rule():
    """Return a class whose threshold sums many outside values, and the package and module that hold them."""
    package, config = ModuleType("package"), ModuleType("package.config")
    exec(compile(CONFIG, "config.py", "exec"), vars(config))
    package.config, config.package, config.inner = config, package, ModuleType("inner")
    config.inner.LATE, config.MODE, config.LIMITS = 0.0, Mode.LOW, Limits(0.0, np.zeros(1))
    config.held = held = (np.zeros(1), 0.0)

    class Rule:
        def decide(self, item):
            alias = config
            bar = package.config.BAR + config.TABLE[1] + config.LEVELS[1] + config.PAIR[0][0] + alias.ALIASED
            bar += config.LIMITS.least + config.LIMITS.table[0] + config.MODE.value + config.rounded(0.5)
            return item.fits and item.index >= config.helper(bar + held[0][0])

        def checkpoints(self, setting):
            return [getattr(config, "NAMED", 0.0)]

    return Rule, config


CHANGES = [
    "BAR = 2.0",
    "ALIASED = 1.0",
    "NAMED = 0.5",
    "OFFSET = 1.0",
    "inner.LATE = 1.0",
    "TABLE[1] = 1",
    "LEVELS[1] = 1.0",
    "PAIR[0][0] = 1",
    "held[0][0] = 1",
    "LIMITS = LIMITS._replace(least=1.0)",
    "LIMITS.table[0] = 1",
    "MODE = type(MODE).HIGH",
    "rounded = math.ceil",
    "helper.__defaults__ = (1.0,)",
    "helper.__code__ = other.__code__",
    "helper = other",
]


@pytest.mark.parametrize("change", CHANGES)
def test_each_change_asks_for_new_machine_code_and_nothing_else_does(change):
    rule, config = make_rule()
    before = ClassSnapshot(rule, Setting(20))
    key = before.key()
    config.UNREAD, config.TABLE = 1.0, config.TABLE.copy()
    assert ClassSnapshot(rule, Setting(20)).key() == key
    exec(change, vars(config))
    assert ClassSnapshot(rule, Setting(20)).key() != key


def test_the_compiled_class_scores_as_the_plain_one_after_changes():
    plain, config = make_rule()
    compiled, scores = byzenv.jit(plain), []
    for changes in ([], CHANGES[:1], CHANGES[1:-2], CHANGES[-1:]):
        exec("\n".join(changes), vars(config))
        ours, theirs = (byzenv.evaluate(ids.VALUE, algorithm=one, n=30, episodes=20) for one in (compiled, plain))
        assert (ours.score, ours.warnings) == (theirs.score, ())
        scores.append(ours.score)
    assert len(set(scores)) == 4


class Bars:
    BAR = 1.0


SPACE, SETTINGS = SimpleNamespace(BAR=1.0), ModuleType("settings")
SETTINGS.BARS = {"low": 1.0}


@pytest.mark.parametrize(
    ("bar", "advice"),
    [
        (lambda: Bars.BAR, "numba cannot use Bars"),
        (lambda: SPACE.BAR, "numba cannot use SPACE"),
        (lambda: SETTINGS.BARS["low"], "settings.BARS is missing, or numba cannot use it"),
        (lambda: math.fsum((1.0,)), "numba has no math.fsum"),
    ],
)
def test_what_cannot_be_frozen_is_refused_by_name(bar, advice):
    class Rule:
        def decide(self, item):
            return item.value > bar()

    # The message quotes the line of the lambda, which holds the advice too, so look only behind the quotation.
    with pytest.raises(byzenv.InputError, match=rf"`\): .*{advice}"):
        gym.make(ids.VALUE, algorithm=byzenv.jit(Rule), n=20)
