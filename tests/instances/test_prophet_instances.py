"""Value distributions, prophet instances, their families, and loading them."""

import itertools
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from prophet_views import item_distribution
from scipy import integrate, special, stats

from byzenv.base.errors import InputError
from byzenv.instances.prophets.discrete import Discrete
from byzenv.instances.prophets.distributions import Exponential, Pareto, Uniform
from byzenv.instances.prophets.families import FAMILIES, family
from byzenv.instances.prophets.from_scipy import from_scipy
from byzenv.instances.prophets.instance import ProphetInstance
from byzenv.instances.prophets.items import ItemValues
from byzenv.instances.prophets.loading import from_items
from byzenv.instances.readers.prophets import ProphetGroup, ProphetItems
from byzenv.instances.scaling import to_common_budget

pytestmark = pytest.mark.filterwarnings("error")


def one_pick(distributions, which=None, scales=None):
    which = np.arange(len(distributions)) if which is None else np.array(which)
    scales = None if scales is None else np.array(scales, dtype=float)
    return ProphetInstance(ItemValues(tuple(distributions), which, scales), np.ones((len(which), 1)), 1)


def varied_discrete():
    distributions = [Discrete([0, 3, 7], [0.5, 0.25, 0.25]), Discrete([1, 1, 3, 11]), Discrete([2])]
    return one_pick(distributions, which=[1, 0, 2, 0, 1], scales=[0.1, 1 / 3, 0.7, 1.1, 0.3])


def group(values=(0, 1), size=None, count=1):
    size = None if size is None else np.array(size, dtype=float)
    chances = np.full(len(values), 1 / len(values))
    return ProphetGroup(np.array(values, dtype=float), chances, None, size, count)


def load(groups, own_budget=None, n=None, budget=None, single=False):
    own_budget = None if own_budget is None else np.array(own_budget, dtype=float)
    return from_items(ProphetItems(tuple(groups), own_budget, ()), n=n, budget=budget, single=single)


@pytest.mark.parametrize(
    ("ours", "frozen"),
    [
        (Uniform(0.5, 1.5), stats.uniform(0.5, 1)),
        (Exponential(2.0), stats.expon(scale=2)),
        (Pareto(2.5), stats.pareto(2.5)),
        (None, stats.uniform(1, 2)),
        (None, stats.expon(scale=3)),
        (None, stats.expon(1, 3)),
        (None, stats.gamma(0.5)),
        (None, stats.lognorm(1.5)),
        (None, stats.beta(2, 0.7, scale=3)),
    ],
)
def test_continuous_distributions_agree_with_scipy(ours, frozen):
    ours = ours or from_scipy(frozen)
    uniforms = np.array([0.01, 0.3, 0.9, 0.999])
    levels = np.append(frozen.ppf(uniforms), frozen.support()[0] / 2)
    capped = np.array([integrate.quad(frozen.sf, 0, at, points=frozen.support()[:1])[0] for at in levels])
    assert ours.quantile(uniforms) == pytest.approx(levels[:-1])
    assert ours.above(levels) == pytest.approx(frozen.sf(levels))
    assert ours.capped_mean(levels) == pytest.approx(capped, rel=1e-7)
    assert ours.excess(levels) == pytest.approx(frozen.mean() - capped, abs=1e-7)
    assert ours.top == frozen.support()[1]


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_very_heavy_scipy_tail_keeps_its_far_excess(scale):
    levels = np.array([0.5, 10, 1e6, 1e20])
    excess = from_scipy(stats.pareto(1.1, scale=scale)).excess(levels * scale)
    assert excess / scale == pytest.approx(Pareto(1.1).excess(levels), abs=1e-5)


@pytest.mark.parametrize(
    "frozen",
    [
        stats.poisson(3),
        stats.poisson(1e6),
        stats.binom(10, 0.2, loc=0.1),
        stats.geom(0.01, 2),
        stats.bernoulli(1e-14),
        stats.zipf(2.5),
        stats.rv_discrete(values=([0.5, 4], [0.75, 0.25]))(loc=1),
    ],
)
def test_discrete_scipy_distributions_become_atoms(frozen):
    ours = from_scipy(frozen)
    assert ours.values @ ours.probabilities == pytest.approx(frozen.mean(), rel=1e-7, abs=0)
    uniforms = np.array([0.1, 0.6, 0.95])
    assert ours.quantile(uniforms) == pytest.approx(frozen.ppf(uniforms))


@pytest.mark.parametrize(
    ("frozen", "message"),
    [
        (stats.norm(5), "negative"),
        (stats.randint(-1, 3), "negative"),
        (stats.pareto(1), "finite mean"),
        (stats.halfcauchy(), "finite mean"),
        (stats.gamma(-1), "parameters"),
        (stats.expon(scale=[1, 2]), "parameters"),
        (stats.geom(1e-9), "continuous"),
        (stats.expon, "frozen"),
    ],
)
def test_unusable_scipy_distributions_are_refused(frozen, message):
    with pytest.raises(InputError, match=message):
        from_scipy(frozen)


@pytest.mark.parametrize("atoms", [([], None), ([-1], None), ([math.nan], None), ([1, 2], [1]), ([1, 2], [0.5, 0.4])])
def test_unusable_atoms_are_refused(atoms):
    with pytest.raises(InputError):
        Discrete(*atoms)


@pytest.mark.parametrize("cap", [math.inf, 1.5])
def test_discrete_instance_matches_enumeration(cap):
    instance = varied_discrete().truncated(cap)
    # Every probability is a multiple of 1/4, so these draws are all the outcomes, equally likely.
    values = instance.draw(np.array(list(itertools.product([0.1, 0.3, 0.6, 0.9], repeat=5))), 0)
    assert np.array_equal(instance.atoms(), np.unique(values))
    assert np.array_equal(instance.tops, values.max(axis=0))
    for level in [-1.0, 0.5, math.inf, *instance.atoms(), *values[::97]]:
        assert np.array_equal(instance.above(level), (values > level).mean(axis=0))
        assert np.array_equal(instance.at_least(level), (values >= level).mean(axis=0))
        assert instance.excess(level) == pytest.approx(np.maximum(values - level, 0).mean(axis=0))
    for t in range(5):
        atoms, counts = np.unique(values[:, t], return_counts=True)
        assert np.array_equal(item_distribution(instance, t), (atoms, counts / len(values)))
    assert instance.expected_max() == pytest.approx(values.max(axis=1).mean(), rel=1e-12)
    assert instance.median_of_max() == np.sort(values.max(axis=1))[len(values) // 2 - 1]


def test_atoms_stay_exact_under_any_scale():
    instance = one_pick([Discrete([0.1, 0.7])], [0] * 5000, np.random.default_rng(0).lognormal(size=5000))
    low = instance.draw(np.zeros((1, 5000)), 0)[0]
    assert np.all(instance.above(low) == 0.5) and np.all(instance.at_least(low) == 1)


def test_drawing_in_pieces_gives_the_same_values():
    instance = one_pick([Exponential(), Discrete([1, 2])], [0, 1, 1, 0], [1, 2, 3, 4]).truncated(5)
    uniforms = np.random.default_rng(0).random((50, 4))
    pieces = [instance.draw(uniforms[:, first:stop], first) for first, stop in [(0, 1), (1, 2), (2, 4)]]
    assert np.array_equal(np.hstack(pieces), instance.draw(uniforms, 0))
    with pytest.raises(IndexError):
        instance.draw(uniforms, 1)


@pytest.mark.parametrize("n", [1, 10, 100_000])
def test_maximum_of_continuous_items_has_its_closed_form(n):
    exact = {
        "uniform": n / (n + 1),
        "exponential": special.digamma(n + 1) + np.euler_gamma,
        "heavy-tailed": n * special.beta(n, 1 - 1 / 2.5),
    }
    for name, mean in exact.items():
        assert family(name, n, 1, 1, 0, True).expected_max() == pytest.approx(mean, rel=1e-8)
    assert family("uniform", n, 1, 1, 0, True).median_of_max() == pytest.approx(0.5 ** (1 / n), rel=1e-12)


def test_maximum_of_mixed_and_capped_items():
    instance = one_pick([Exponential(), Discrete([0, 2])])
    assert instance.atoms() is None
    assert instance.expected_max() == pytest.approx((1 + 2 + math.exp(-2)) / 2, rel=1e-8)
    assert instance.truncated(1).expected_max() == pytest.approx((1 - math.exp(-1) + 1) / 2, rel=1e-8)
    assert instance.median_of_max() == 2


def test_known_answers():
    assert family("long-shot", 10, 1, 1, 0, True).expected_max() == pytest.approx(7.41459, abs=5e-6)
    rare = family("rare-bernoulli", 10**6, 1, 1, 0, True)
    assert rare.median_of_max() == 0
    assert rare.expected_max() == pytest.approx(1e-6, rel=1e-6)


@pytest.mark.parametrize("name", FAMILIES)
def test_stopping_thresholds_follow_the_recurrence(name):
    instance = family(name, 10_000, 1, 1, 0, True)
    thresholds = instance.stopping_thresholds()
    assert thresholds[-1] == 0
    assert thresholds[:-1] == pytest.approx((thresholds + instance.excess(thresholds))[1:], rel=1e-10, abs=0)
    assert thresholds[0] <= instance.tops.max()


def test_stopping_thresholds_of_uniform_values():
    thresholds = family("uniform", 4, 1, 1, 0, True).stopping_thresholds()
    assert thresholds == pytest.approx([89 / 128, 5 / 8, 1 / 2, 0])


@pytest.mark.parametrize("name", FAMILIES)
def test_families_are_seeded_picklable_and_draw_what_they_declare(name):
    instance = family(name, 50, 3, 2, 7, False)
    assert instance.sizes.shape == (50, 1 if name == "unit-sizes" else 3) and instance.budget == 2
    uniforms = np.repeat((np.arange(2000)[:, None] + 0.5) / 2000, 50, axis=1)
    values = instance.draw(uniforms, 0)
    means = instance.excess(0.0)
    assert instance.above(means) == pytest.approx((values > means).mean(axis=0), abs=1e-3)
    for twin in (family(name, 50, 3, 2, 7, False), pickle.loads(pickle.dumps(instance))):
        assert np.array_equal(twin.sizes, instance.sizes) and np.array_equal(twin.draw(uniforms, 0), values)
    assert name == "unit-sizes" or not np.array_equal(family(name, 50, 3, 2, 8, False).sizes, instance.sizes)
    single = family(name, 1, 3, 2, 7, True)
    assert (single.sizes.tolist(), single.budget) == ([[1]], 1)
    assert single.expected_max() == pytest.approx(single.excess(0.0)[0])


def test_unknown_family_lists_the_known_ones():
    with pytest.raises(InputError, match="long-shot"):
        family("longshot", 10, 1, 1, 0, True)


def test_discrete_instances_do_not_load_scipy():
    script = """
import sys
from byzenv.instances.prophets import benchmark, families, loading
benchmark.base_optimum(families.family("long-shot", 2000, 2, 40, 0, False))
assert "scipy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_rescaling_keeps_the_feasible_sets():
    sizes = np.random.default_rng(0).random((8, 3)) * [1000, 0.01, 0]
    capacities = np.array([2500, 0.02, 1e-6])
    scaled, budget = to_common_budget(sizes, capacities)
    subsets = np.array(list(itertools.product([0, 1], repeat=8)))
    assert np.array_equal(subsets @ scaled <= budget, subsets @ sizes <= capacities)
    assert scaled.max() == pytest.approx(1) and scaled.max() <= 1


def test_rescaling_leaves_the_common_form_and_zero_sizes_alone():
    for sizes, capacities in [([[0.5, 0.25]], [3, 3]), ([[0, 0]], [3, 5])]:
        scaled, budget = to_common_budget(np.array(sizes), np.array(capacities))
        assert (scaled.tolist(), budget) == (sizes, 3)
    with pytest.raises(InputError, match="positive"):
        to_common_budget(np.ones((1, 2)), np.array([1, 0]))


def test_loading_repeats_groups_and_rescales():
    groups = [group(size=[4, 1], count=2), ProphetGroup(None, None, stats.gamma(3), None, 1)]
    instance = pickle.loads(pickle.dumps(load(groups, own_budget=[8, 4])))
    assert (instance.sizes.tolist(), instance.budget) == ([[1, 0.5], [1, 0.5], [0.25, 0.5]], 2)
    assert instance.excess(0.0) == pytest.approx([0.5, 0.5, 3])
    assert load(groups, own_budget=[8, 4], n=3, budget=12).budget == 3
    assert load([group()], n=7, single=True).n == 7


def test_loading_shares_only_distributions_that_are_multiples_of_one_another():
    frozen = [stats.gamma(2, 1, 2), stats.gamma(a=2, loc=3, scale=6), stats.gamma(2, scale=6), stats.gamma(3)]
    frozen += [stats.rv_histogram((counts, [0, 1, 2]))() for counts in ([1, 3], [3, 1])]
    instance = load([ProphetGroup(None, None, one, None, 1) for one in frozen], single=True)
    assert instance.items.which.tolist() == [0, 0, 1, 2, 3, 4]
    assert instance.draw(np.full((1, 6), 0.3), 0)[0] == pytest.approx([one.ppf(0.3) for one in frozen])
    assert instance.excess(0.0) == pytest.approx([one.mean() for one in frozen])


@pytest.mark.parametrize(
    ("groups", "arguments", "message"),
    [
        ([group(count=2)], {"n": 3, "budget": 1}, "2 items"),
        ([group()], {}, "no budget"),
        ([group()], {"budget": 0}, "positive"),
        ([group()], {"budget": "many"}, "budget must be a number"),
        ([group(size=[1, 1])], {"budget": [1, 2, 3]}, "3 entries"),
        ([group(size=[1]), group(size=[1, 1])], {"budget": 1}, "same length"),
        ([group(values=[0])], {"budget": 1}, "is 0"),
        ([group(), group(values=[-1])], {"budget": 1}, r"items\[1\]"),
        ([group()], {"own_budget": [2], "single": True}, "AugmentedProphetPacking"),
        ([group(size=[0.5])], {"single": True}, "AugmentedProphetPacking"),
    ],
)
def test_loading_refuses_what_it_cannot_use(groups, arguments, message):
    with pytest.raises(InputError, match=message):
        load(groups, **arguments)
