"""Offline optima against brute force, SciPy, duality and the published answers to public instances."""

import itertools
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from programs import SIZES, VALUES, draw_program
from scipy.optimize import linprog

from byzenv.instances import optima
from byzenv.instances.optima import integer_optimum, lp_optimum
from byzenv.instances.readers.items import read_items

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"the public instances are not in {DATA}")


def assert_optimal(values, sizes, capacities, upper=None):
    """A feasible x that meets the Lagrangian bound is optimal, whatever found it."""
    best = lp_optimum(values, sizes, capacities, upper)
    upper = np.ones(len(values)) if upper is None else upper
    assert ((best.x >= 0) & (best.x <= upper)).all() and (best.prices >= 0).all()
    assert (best.x @ sizes <= capacities * (1 + 1e-12)).all()
    assert best.value == pytest.approx(values @ best.x, rel=1e-12, abs=0)
    bound = capacities @ best.prices + upper @ np.maximum(values - sizes @ best.prices, 0)
    assert best.value == pytest.approx(bound, rel=1e-7, abs=0)
    assert 0 <= best.gap <= 1e-7
    return best


@pytest.mark.parametrize("n", [40, 8000])
@pytest.mark.parametrize("sizes", SIZES)
@pytest.mark.parametrize("values", VALUES)
def test_lp_meets_its_dual_bound(values, sizes, n):
    assert_optimal(*draw_program(0, n, 5, values, sizes), n * np.array([0.02, 0.02, 0.03, 0.1, 2]))


@pytest.mark.parametrize(("n", "d"), [(1, 1), (30, 100), (3500, 100), (5000, 1), (500_000, 4)])
def test_lp_of_every_shape(n, d):
    assert_optimal(*draw_program(1, n, d), np.full(d, n / 20))


@pytest.mark.parametrize("n", [50, 4000])
def test_lp_with_upper_bounds_matches_scipy(n):
    values, sizes = draw_program(2, n, 3)
    capacities, upper = np.array([0.1, 0.2, 0.15]) * n, np.random.default_rng(3).choice([0, 0.2, 1, 50], n)
    expected = linprog(-values, sizes.T, capacities, bounds=np.column_stack([np.zeros(n), upper]))
    best = assert_optimal(values, sizes, capacities, upper)
    assert best.value == pytest.approx(-expected.fun, rel=1e-8)
    assert best.prices == pytest.approx(-expected.ineqlin.marginals, rel=1e-4)


@pytest.mark.parametrize("n", [50, 8000])
@pytest.mark.parametrize("value_unit", [1e-12, 1e12])
def test_lp_does_not_depend_on_units(n, value_unit):
    values, sizes = draw_program(4, n, 3)
    capacities, units = np.full(3, n / 20), np.array([1e-12, 1, 1e12])
    plain = lp_optimum(values, sizes, capacities)
    scaled = lp_optimum(values * value_unit, sizes * units, capacities * units)
    assert scaled.value / value_unit == pytest.approx(plain.value, rel=1e-9)
    assert scaled.prices * units / value_unit == pytest.approx(plain.prices, rel=1e-4)


@pytest.mark.parametrize("n", [200, 20_000])
def test_a_huge_value_does_not_blur_the_prices(n):
    values, sizes = draw_program(5, n, 3)
    values *= 1e-12
    capacities = np.full(3, n / 20)
    rest = lp_optimum(values[1:], sizes[1:], capacities - sizes[0])
    values[0] = 1e12
    assert lp_optimum(values, sizes, capacities).prices == pytest.approx(rest.prices, rel=1e-4, abs=0)


@pytest.mark.parametrize("n", [50, 8000])
@pytest.mark.parametrize("capacities", [[0, 3], [0, 0], [1e-9, 1e-9], [1e9, 1e9]])
def test_lp_with_extreme_capacities(n, capacities):
    assert_optimal(*draw_program(6, n, 2, sizes="sparse"), np.array(capacities, dtype=float))


def test_lp_finds_a_row_that_a_sample_misses():
    values, sizes = draw_program(7, 30_000, 2)
    sizes[3:, 1], values[:3] = 0, 1e3
    assert assert_optimal(values, sizes, np.array([500, 0.1])).prices[1] > 0


def test_lp_is_repeatable_and_leaves_its_arguments_alone():
    arguments = (*draw_program(8, 8000, 3, "equal", "binary"), np.array([100.0, 0, 50]), np.ones(8000))
    for array in arguments:
        array.flags.writeable = False
    assert np.array_equal(lp_optimum(*arguments).x, lp_optimum(*arguments).x)


def test_lp_refuses_to_return_what_it_cannot_certify(monkeypatch):
    monkeypatch.setattr(optima, "_solve_unit", lambda values, sizes: (np.ones(len(values)), np.zeros(2)))
    with pytest.raises(ArithmeticError, match="gap"):
        lp_optimum(*draw_program(9, 50, 2), np.ones(2))


@pytest.mark.parametrize(
    ("values", "d", "expected"), [([], 2, 0), ([0, 0, 0], 2, 0), ([1, 2, 3], 0, 6), ([1, 2, 3], 2, 3)]
)
def test_trivial_programs(values, d, expected):
    program = np.array(values, dtype=float), np.ones((len(values), d)), np.ones(d)
    assert lp_optimum(*program).value == pytest.approx(expected)
    assert integer_optimum(*program) == expected


@pytest.mark.parametrize("sizes", SIZES)
@pytest.mark.parametrize("values", VALUES)
def test_integer_optimum_matches_brute_force(values, sizes):
    values, sizes = draw_program(10, 11, 3, values, sizes)
    capacities = np.array([1.0, 2.0, 2.5])
    subsets = np.array(list(itertools.product([0, 1], repeat=11)))
    expected = (subsets @ values)[(subsets @ sizes <= capacities + 1e-13).all(axis=1)].max()
    assert integer_optimum(values, sizes, capacities) == pytest.approx(expected, rel=1e-10, abs=0)


def test_integer_optimum_forgives_rounding_but_no_more():
    values, capacity = np.array([2.0, 2.0, 3.0]), np.array([0.3])
    assert integer_optimum(values, np.array([[0.1], [0.2], [0.3]]), capacity) == 4
    assert integer_optimum(values, np.array([[0.1], [0.2 + 1e-9], [0.3]]), capacity) == 3


def test_integer_optimum_is_none_when_too_large_or_out_of_time(monkeypatch):
    assert integer_optimum(*draw_program(11, 50_000, 4), np.full(4, 100.0)) is None
    monkeypatch.setattr(optima, "INTEGER_SECONDS", 0.0)
    assert integer_optimum(*draw_program(11, 200, 10, "proportional"), np.full(10, 20.0)) is None


def test_solves_silently_after_the_user_has_run_highs_on_more_threads():
    script = """
import highspy, numpy as np
from byzenv.instances.optima import lp_optimum
own = highspy.Highs()
own.silent()
own.setOptionValue("threads", 2)
own.addVar(0, 1)
own.run()
print(round(lp_optimum(np.array([1.0, 2.0]), np.ones((2, 1)), np.array([1.5])).value, 6))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("2.5\n", "")


def public_program(name, problem):
    items = read_items(DATA / name, problem=problem)
    return items.values, items.sizes, items.capacities


@needs_data
def test_lp_optima_of_chu_and_beasley():
    table = (DATA / "mkcbres.txt").read_text().split("LP optimal")[1]
    expected = [float(number) for number in re.findall(r"^5\.100-\d\d\s+(\S+)", table, re.MULTILINE)]
    found = [lp_optimum(*public_program("mknapcb1.txt", problem)).value for problem in range(30)]
    assert found == pytest.approx(expected, rel=1e-6)


@needs_data
def test_integer_optima_of_or_library():
    found = [integer_optimum(*public_program("mknap1.txt", problem)) for problem in range(7)]
    assert found == pytest.approx([3800, 8706.1, 4015, 6120, 12400, 10618, 16537], rel=1e-12)


@needs_data
@pytest.mark.parametrize("problem", range(48))
def test_integer_optima_of_sac94(problem):
    block = re.split(r"^ *problem \S+\.DAT", (DATA / "mknap2.txt").read_text(), flags=re.M)[1 + problem]
    stated = float(re.findall(r"\d+", block)[-1])
    assert integer_optimum(*public_program("mknap2.txt", problem)) == stated


@needs_data
def test_integer_optimum_of_pisinger():
    assert integer_optimum(*public_program("knapPI_1_100_1000_1", 0)) == 9147
