"""The compiled simplex against HiGHS, from cold and warm starts."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from programs import SIZES, VALUES, draw_program

from byzenv.algorithms.simplex import solve_packing
from byzenv.instances.optima import lp_optimum


class Solver:
    """Keeps the warm start between solves over growing prefixes, as an online algorithm does."""

    def __init__(self, values, sizes):
        self.values, self.sizes = values, sizes
        self.basis = -1 - np.arange(sizes.shape[1])
        self.x, self.prices = np.zeros(len(values)), np.zeros(sizes.shape[1])

    def solve(self, t, budget):
        return solve_packing(self.values[:t], self.sizes[:t], budget, self.basis, self.x[:t], self.prices)

    def check(self, t, budget):
        optimum = self.solve(t, budget)
        values, sizes, x = self.values[:t], self.sizes[:t], self.x[:t]
        expected = lp_optimum(values, sizes, np.full(len(self.prices), budget)).value
        assert optimum == pytest.approx(expected, rel=1e-7, abs=0)
        assert optimum == pytest.approx(values @ x, rel=1e-12, abs=0)
        assert ((x >= 0) & (x <= 1)).all() and not x[values == 0].any()
        assert (x @ sizes <= budget * (1 + 1e-7)).all()
        assert (self.prices >= 0).all() and np.isfinite(self.prices).all()
        costs = sizes @ self.prices
        assert (values[x < 1] <= costs[x < 1] * (1 + 1e-6)).all()
        assert (values[x > 0] >= costs[x > 0] * (1 - 1e-6)).all()
        assert self.prices @ (budget - x @ sizes) <= 1e-7 * optimum


PROGRAMS = {
    "seed": st.integers(0, 10**6),
    "d": st.sampled_from([1, 2, 4, 9]),
    "values": st.sampled_from(list(VALUES)),
    "sizes": st.sampled_from(list(SIZES)),
    "share": st.sampled_from([0.0, 1e-7, 0.01, 0.05, 0.25, 1.0]),
}


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(t=st.sampled_from([1, 3, 20, 200, 600]), **PROGRAMS)
@example(t=400, seed=0, d=100, values="exponential", sizes="uniform", share=0.05)
@example(t=400, seed=0, d=100, values="equal", sizes="binary", share=0.05)
@example(t=50_000, seed=0, d=4, values="exponential", sizes="uniform", share=0.05)
@example(t=50_000, seed=0, d=4, values="equal", sizes="five kinds", share=0.05)
def test_cold_solve_is_optimal(t, seed, d, values, sizes, share):
    Solver(*draw_program(seed, t, d, values, sizes)).check(t, share * t)


@settings(derandomize=True, deadline=None, database=None, max_examples=80)
@given(**PROGRAMS)
def test_warm_solves_stay_optimal_as_columns_arrive(seed, d, values, sizes, share):
    solver = Solver(*draw_program(seed, 300, d, values, sizes))
    for t in range(1, 301):
        (solver.check if t % 20 == 0 else solver.solve)(t, share * t)


@pytest.mark.parametrize("values", VALUES)
@pytest.mark.parametrize("sizes", ["uniform", "thirds", "many scales"])
def test_every_warm_solve_is_feasible(values, sizes):
    """A cycle of pivots leaves x infeasible, and is too rare to show in a few checked solves."""
    solver = Solver(*draw_program(4, 1000, 4, values, sizes))
    for t in range(1, 1001):
        solver.solve(t, t / 20)
        assert (solver.x @ solver.sizes <= t / 20 * (1 + 1e-7)).all()


@pytest.mark.parametrize("values", VALUES)
def test_warm_start_survives_jumps_in_the_budget(values):
    solver = Solver(*draw_program(1, 400, 3, values, "sparse"))
    for t, budget in [(50, 2.0), (50, 500.0), (200, 1e-6), (200, 10.0), (201, 0.0), (400, 20.0), (400, 1.0)]:
        solver.check(t, budget)


def test_no_columns():
    solver = Solver(np.empty(0), np.empty((0, 3)))
    assert solver.solve(0, 1.0) == 0
    assert not solver.prices.any()


def test_a_huge_value_does_not_blur_the_choice_among_tiny_ones():
    values = np.array([1e12, 3e-12, 1e-12, 2e-12])
    solver = Solver(values, np.array([[1.0, 0.2], [0, 0.3], [0, 0.3], [0, 0.3]]))
    solver.solve(4, 0.5)
    assert solver.x == pytest.approx([0.5, 1, 0, 1 / 3])
    assert solver.prices == pytest.approx([1e12, 2e-12 / 0.3], rel=1e-6, abs=0)


def test_the_newest_of_identical_columns_gets_its_fair_share():
    solver = Solver(np.ones(2000), np.ones((2000, 2)))
    newest = []
    for t in range(1, 2001):
        solver.solve(t, t / 4)
        newest.append(solver.x[t - 1])
    assert np.mean(newest) == pytest.approx(1 / 4, abs=0.03)


def test_a_basis_with_a_negative_price_is_repaired():
    solver = Solver(np.array([1.0, 3.0]), np.array([[1.0, 0.5], [0.5, 1.0]]))
    # Both columns break even at prices (-2/3, 10/3), and x = (2/5, 2/5) is feasible but not optimal.
    solver.basis[:] = 0, 1
    assert solver.solve(2, 0.6) == pytest.approx(1.8)
    assert solver.prices == pytest.approx([0, 3])
