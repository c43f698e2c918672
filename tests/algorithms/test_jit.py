"""A class under `byzenv.jit` decides as its Python does, or says why it cannot."""

import copy

import gymnasium as gym
import ids
import numpy as np
import pytest
from opponents import compilable

import byzenv
from byzenv.scenarios.scenario import make_scenario
from byzenv.studies.audit.advice import decorator_advice

COMPILED = {name: byzenv.jit(getattr(compilable, name)) for name in ("Record", "Tosser", "Prices", "Basis", "Sampler")}


@pytest.mark.parametrize(
    ("name", "env"),
    [
        ("Record", ids.SECRETARY),
        ("Tosser", ids.VALUE),
        ("Basis", ids.MATROID),
        ("Sampler", ids.PROPHET),
        ("Prices", ids.PROPHET_PACKING),
    ],
)
def test_both_versions_get_the_same_score(name, env):
    compiled = byzenv.evaluate(env, algorithm=COMPILED[name], attack="random", n=80, episodes=100, threads=2)
    plain = byzenv.evaluate(env, algorithm=getattr(compilable, name), attack="random", n=80, episodes=100)
    assert (compiled.score, compiled.warnings) == (pytest.approx(plain.score), ())
    assert compiled.score > 0


def test_a_live_episode_shows_the_same_prices_and_survives_copying():
    compiled, plain = (
        gym.make(ids.PROPHET_PACKING, algorithm=one, n=80, slots=6) for one in (COMPILED["Prices"], compilable.Prices)
    )
    for env in (compiled, plain):
        env.reset(seed=1), env.step(3), env.step(20)
    twin = copy.deepcopy(compiled)
    ours, copied, theirs = ([np.append(*env.step(2)[:2]) for _ in range(4)] for env in (compiled, twin, plain))
    np.testing.assert_allclose([ours, copied], [theirs, theirs], rtol=1e-6)


class Fragile:
    def start(self, setting, rng):
        self.counts = np.zeros(3)

    def decide(self, item):
        if item.value == 777:
            self.counts[item.index + 3] += 1
        return 1 / (item.value - 888) > 1


@pytest.mark.parametrize(
    ("value", "message"), [(777, "IndexError.* on item 0"), (888, "ZeroDivisionError.* on item 0")]
)
def test_errors_in_compiled_code_are_errors(value, message, fragile=byzenv.jit(Fragile)):  # noqa: B008
    with pytest.raises(byzenv.InputError, match=f"Fragile raised {message}"):
        byzenv.evaluate(ids.VALUE, algorithm=fragile, n=20, attack={"reds": [{"time": 0, "value": value}]})


class Counter:
    def __init__(self):
        self.seen = {}

    def decide(self, item):
        self.seen[item.index] = item.value
        return False


class Statistician:
    def decide(self, item):
        return self.typical(item.value) > 2

    def typical(self, value):
        return np.polyval(np.ones(2), value)


class Halver:
    def decide(self, item):
        return item.time < 2**-item.index and item.index > 0 and item.fits


@pytest.mark.parametrize(
    ("plain", "message"),
    [
        (Counter, r"line \d+: `self.seen\[item.index\] = item.value`\): the field seen holds a dict"),
        (Statistician, r"line \d+: `return np.polyval.*numba has no numpy.polyval"),
        (Halver, "passes on item 1 .* the Python one does not"),
    ],
)
def test_a_class_that_cannot_be_compiled_faithfully_is_refused(plain, message):
    with pytest.raises(byzenv.InputError, match=message):
        gym.make(ids.VALUE, algorithm=byzenv.jit(plain), n=20)


def test_an_audit_advises_the_decorator_only_where_it_works():
    def advice(algorithm):
        return decorator_advice(make_scenario(ids.SECRETARY, algorithm=algorithm, n=500))

    assert "@byzenv.jit" in advice(compilable.Record)
    assert [*map(advice, (Counter, COMPILED["Record"], "dynkin"))] == [None] * 3
