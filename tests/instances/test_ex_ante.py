"""The ex-ante relaxation and OPT_base, against brute force and an independent LP."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from prophet_views import item_distribution, with_budget
from scipy import optimize, stats

from byzenv.base.errors import InputError
from byzenv.instances.prophets import benchmark
from byzenv.instances.prophets.benchmark import base_optimum
from byzenv.instances.prophets.discrete import Discrete
from byzenv.instances.prophets.ex_ante import ex_ante
from byzenv.instances.prophets.families import FAMILIES, family
from byzenv.instances.prophets.from_scipy import from_scipy
from byzenv.instances.prophets.instance import ProphetInstance
from byzenv.instances.prophets.items import ItemValues

quick = settings(max_examples=50, deadline=None, derandomize=True, database=None)


def instance_of(distributions, sizes, budget):
    items = ItemValues(tuple(distributions), np.arange(len(distributions)))
    return ProphetInstance(items, np.array(sizes, dtype=float), budget)


@st.composite
def small_instances(draw):
    n, d = draw(st.integers(2, 5)), draw(st.integers(1, 3))
    atom = st.tuples(st.sampled_from([1, 0, 2, 3.5, 10, 100]), st.integers(1, 20))
    distributions = []
    for _ in range(n):
        values, weights = np.array(draw(st.lists(atom, min_size=1, max_size=3)), dtype=float).T
        distributions.append(Discrete(values, weights / weights.sum()))
    size = st.lists(st.sampled_from([1, 0.75, 0.5, 0.25, 0]), min_size=d, max_size=d)
    return instance_of(distributions, [draw(size) for _ in range(n)], draw(st.sampled_from([1, 0.5, 1.5, 2])))


def random_instance(seed, n, d, budget, decades=1):
    generator = np.random.default_rng(seed)
    distributions = [
        Discrete(10 ** generator.uniform(-decades, decades, 3), generator.dirichlet(np.ones(3))) for _ in range(n)
    ]
    return instance_of(distributions, generator.random((n, d)) * (generator.random((n, d)) < 0.7), budget)


def brute_force_optimum(instance):
    subsets = np.array(list(itertools.product([0, 1], repeat=instance.n)))
    feasible = subsets[(subsets @ instance.sizes <= instance.budget).all(axis=1)]
    atoms = [zip(*item_distribution(instance, t), strict=True) for t in range(instance.n)]
    outcomes = np.array(list(itertools.product(*atoms)))
    return (outcomes[:, :, 0] @ feasible.T).max(axis=1) @ outcomes[:, :, 1].prod(axis=1)


def surrogate_moments(instance, chances):
    """E[V ψ(V)] and E[ψ(V)] for each item. ψ takes atoms from the top, and the last one by a coin."""
    worth, picked = np.zeros(instance.n), np.zeros(instance.n)
    for t in range(instance.n):
        for value, probability in sorted(zip(*item_distribution(instance, t), strict=True), reverse=True):
            taken = min(probability, chances[t] - picked[t])
            worth[t] += value * taken
            picked[t] += taken
    return worth, picked


def lp_over_atoms(instance, budget):
    atoms = [item_distribution(instance, t) for t in range(instance.n)]
    values, probabilities = np.concatenate(atoms, axis=1)
    sizes = np.repeat(instance.sizes, [len(atom[0]) for atom in atoms], axis=0)
    bounds = [(0, probability) for probability in probabilities]
    return -optimize.linprog(-values, sizes.T, np.full(instance.d, budget), bounds=bounds).fun


def assert_certified(instance, budget):
    """Feasible, and worth what the prices prove to be the most."""
    chances, prices, value = ex_ante(instance, budget)
    assert np.all((chances >= 0) & (chances <= 1)) and np.all(prices >= 0)
    assert np.all(chances @ instance.sizes <= budget)
    bound = budget * prices.sum() + instance.excess(instance.sizes @ prices).sum()
    assert value == pytest.approx(bound, rel=5e-6, abs=0)


@quick
@given(small_instances())
def test_surrogate_earns_a_quarter_of_the_optimum_on_a_quarter_of_the_budget(instance):
    worth, picked = surrogate_moments(instance, ex_ante(instance, instance.budget / 4).chances)
    assert worth.sum() >= brute_force_optimum(instance) / 4 * (1 - 5e-6)
    assert np.all(picked @ instance.sizes <= instance.budget / 4 * (1 + 1e-12))


@quick
@given(small_instances(), st.sampled_from([0.25, 1]))
def test_relaxation_equals_the_lp_over_atoms(instance, share):
    budget = share * instance.budget
    solution = ex_ante(instance, budget)
    assert solution.value == pytest.approx(lp_over_atoms(instance, budget), rel=5e-6)
    assert solution.value == pytest.approx(surrogate_moments(instance, solution.chances)[0].sum())
    assert_certified(instance, budget)


def test_relaxation_equals_the_lp_with_many_rows():
    instance = random_instance(0, n=200, d=30, budget=10)
    assert ex_ante(instance, 10).value == pytest.approx(lp_over_atoms(instance, 10), rel=5e-6)


def test_continuous_and_empirical_items_match_a_finely_discretised_lp():
    frozen = [stats.gamma(2), stats.lognorm(0.5, scale=3), stats.uniform(1, 4), stats.expon(scale=2)]
    sample = Discrete([0.5, 2, 2, 7])
    sizes = [[1, 0.2], [0.3, 1], [0.5, 0.5], [0.9, 0.1], [0.4, 0.8]]
    fine = [Discrete(one.ppf((np.arange(1000) + 0.5) / 1000)) for one in frozen]
    solution = ex_ante(instance_of([*map(from_scipy, frozen), sample], sizes, 1), 1)
    assert solution.value == pytest.approx(lp_over_atoms(instance_of([*fine, sample], sizes, 1), 1), rel=5e-4)


def test_exponential_items_have_the_closed_form_solution():
    chances, prices, value = ex_ante(family("unit-sizes", 1000, 1, 40, 0, False), 10)
    assert chances == pytest.approx(np.full(1000, 0.01), rel=1e-5)
    assert prices == pytest.approx([math.log(100)], rel=1e-5)
    assert value == pytest.approx(10 * (1 + math.log(100)), rel=1e-5)


def test_identical_items_share_an_atom_equally_and_it_sets_the_price():
    chances, prices, _ = ex_ante(family("long-shot", 10, 1, 1, 0, True), 0.25)
    assert chances == pytest.approx(np.full(10, 0.025), rel=1e-5)
    assert prices.tolist() == [10]


def test_a_row_with_budget_to_spare_is_free():
    solution = ex_ante(instance_of([Discrete([1, 3])] * 8, [[1, 0.5]] * 8, 2), 2)
    assert solution.prices.tolist() == [3, 0]


def test_no_budget_leaves_only_the_items_of_size_zero():
    solution = ex_ante(instance_of([Discrete([5]), Discrete([1, 3])], [[1], [0]], 1), 0)
    assert solution.chances.tolist() == [0, 1]
    assert solution.value == pytest.approx(2)
    with pytest.raises(InputError, match="budget"):
        ex_ante(family("uniform", 5, 1, 1, 0, True), -1)


@pytest.mark.parametrize("name", FAMILIES)
def test_families_are_solved_with_and_without_a_cap(name):
    instance = family(name, 300, 3, 15, 1, False)
    assert_certified(instance, 15)
    assert_certified(instance.truncated(instance.expected_max() / 4), 15 / 4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("d", [1, 7, 100])
def test_values_spanning_24_decades_and_zero_sizes(d, monkeypatch):
    # Every sample is an LP, and the bounds below do not need a precise mean.
    monkeypatch.setattr(benchmark, "_MOST_LP_SAMPLES", 50)
    instance = random_instance(d, n=60, d=d, budget=2, decades=12)
    assert_certified(instance, 2)
    assert 0.8 < base_optimum(with_budget(instance, 8)).value / ex_ante(instance, 8).value <= 1 + 1e-5


@pytest.mark.parametrize("budget", [0.6, 1, 2])
def test_base_optimum_of_a_tiny_instance_is_the_integer_optimum(budget):
    instance = random_instance(3, n=7, d=2, budget=budget)
    value, error, kind = base_optimum(instance)
    assert kind == "integer" and error < 0.005 * value
    assert abs(value - brute_force_optimum(instance)) <= 4 * error


def test_base_optimum_of_unit_sizes_sums_the_top_order_statistics():
    value, error, kind = base_optimum(family("unit-sizes", 200, 1, 10.5, 0, False))
    exact = sum(1 / j for rank in range(1, 11) for j in range(rank, 201))
    assert kind == "integer" and 0 < error < 1e-3 * exact
    assert abs(value - exact) <= 4 * error


def test_base_optimum_is_exact_when_one_item_fits_or_all_do():
    instance = family("long-shot", 10, 1, 1, 0, True)
    assert base_optimum(instance) == (pytest.approx(7.41459, abs=1e-5), 0, "integer")
    assert base_optimum(with_budget(instance, 10)) == (pytest.approx(8.2), 0, "integer")


def test_lp_benchmark_matches_plain_sampling_and_repeats():
    instance = family("exponential", 40, 1, 4, 0, False)
    value, error, kind = base_optimum(instance)
    sizes = instance.sizes[:, 0]
    values = np.random.default_rng(0).exponential(size=(20_000, 40))
    order = np.argsort(-values / sizes, axis=1)
    taken = np.clip((4 - np.cumsum(sizes[order], axis=1)) / sizes[order] + 1, 0, 1)
    optima = (np.take_along_axis(values, order, axis=1) * taken).sum(axis=1)
    assert kind == "lp" and error < optima.std() / 100
    assert abs(value - optima.mean()) <= 4 * math.hypot(error, stats.sem(optima))
    assert base_optimum(family("exponential", 40, 1, 4, 0, False)).value == value


def test_base_optimum_counts_a_value_too_rare_to_be_sampled():
    instance = instance_of([Discrete([1, 1e12], [1 - 1e-9, 1e-9])] * 20, [[1]] * 20, 3)
    assert base_optimum(instance).value == pytest.approx(20_003, rel=1e-6)
