"""The compiled algorithms against their literal versions, and what any online algorithm must satisfy."""

import math

import numpy as np
import pytest
from ids import MATROID, PACKING, PROPHET_IDS, SECRETARY, VALUE
from literal import ALGORITHMS, PLANNED, SOLVES_LPS, literal_decisions, player, prepare
from literal.cases import PAIRS, cases, label
from literal.coins import pick_chances
from literal.streams import known_of, stream_of

from byzenv.algorithms.catalog import CATALOG
from byzenv.attacks.budget import Budget
from byzenv.attacks.scripted.catalog import scripted_attack
from byzenv.games.augmented.raises import Raises
from byzenv.games.byzantine.instance import Burst
from byzenv.games.byzantine.plans import Plans
from byzenv.games.engine import PRICE, SEEN, TAKEN, TIME
from byzenv.games.episodes import Episodes, Mode, Pairings
from byzenv.games.randomness import episode_seeds, stream
from byzenv.scenarios.scenario import make_scenario

EXACTLY_AVERAGED = [
    *((SECRETARY, name) for name in ("struct-search", "struct", "search", "random")),
    *((VALUE, name) for name in ("value-search", "search-ii")),
    *((MATROID, name) for name in ("value-search", "search-iii")),
]


def episodes_of(scenario, seeds, averaged=False):
    zeros = np.zeros(len(seeds), np.int64)
    return Episodes(scenario.match.templates, Pairings(zeros, zeros, np.array(seeds)), Mode(averaged, logged=True))


def logs_of(scenario, schedule, draws, seeds, averaged=False):
    """All seeds meet the same draw of nature."""
    episodes = episodes_of(scenario, seeds, averaged)
    draws.finish(episodes, schedule)
    return episodes.log


def assert_same_decisions(scenario, schedule, seed):
    log = scenario.match.replay(schedule, seed)
    assert log[:, TAKEN].tolist() == literal_decisions(scenario, schedule, seed), (scenario.arguments, schedule, seed)
    return log[:, TAKEN]


def test_every_algorithm_has_a_literal_version():
    assert {*ALGORITHMS, *PLANNED} == set(CATALOG)


@pytest.mark.parametrize(("env", "algorithm"), PAIRS, ids=label)
def test_decisions_equal_the_literal_ones(env, algorithm):
    count = {"primal-resolve": 6, "byzlp-refined": 20, "greedy": 12, "random": 12}.get(algorithm, 40)
    taken = [assert_same_decisions(*case) for case in cases(env, algorithm, count)]
    # Agreeing to take nothing, or everything, would show little.
    assert np.mean([0 < picks.sum() < len(picks) for picks in taken]) > 0.25


@pytest.mark.parametrize("attack", ["junk", "switch"])
@pytest.mark.parametrize("algorithm", ["byzlp", "byzlp-refined", "robust-packing", "cascade", "kleinberg"])
def test_decisions_stay_equal_over_many_intervals(algorithm, attack):
    scenario = make_scenario(PACKING, algorithm=algorithm, instance="exponential", n=700, d=2, budget=130)
    schedule = scripted_attack(scenario, attack, 0, Budget(0.001)).schedule
    seeds = range(1 if algorithm == "byzlp-refined" else 6)
    assert max(assert_same_decisions(scenario, schedule, seed).sum() for seed in seeds) > 30


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [("interval-lp", {"gamma": 1}), ("dual-descent", {"step": 1}), *((name, {}) for name in SOLVES_LPS)],
)
def test_an_item_worth_exactly_its_price_is_left(algorithm, options):
    # Each red costs what it is worth: 1 at a price of 1, or 0 at size 0.
    greens = (np.array([1.0, 1.0]), np.ones((2, 1)))
    scenario = make_scenario(PACKING, algorithm=algorithm, options=options, instance=greens, reds=6, budget=4)
    worth = float(algorithm == "interval-lp")
    schedule = Plans.of([[Burst(0.0, worth, 6, worth)]], 6, 1)
    assert not scenario.match.replay(schedule, 0)[:6, TAKEN].any()


def test_a_prepared_episode_can_be_run_again():
    scenario = make_scenario(PACKING, algorithm="random", n=200)
    run = prepare(scenario, scenario.unattacked(), 0)
    assert run() == run() != [False] * 200


@pytest.mark.parametrize(("env", "algorithm"), EXACTLY_AVERAGED, ids=label)
def test_averaged_coins_give_the_exact_chance_of_each_pick(env, algorithm):
    fractions = 0
    for scenario, schedule, seed in cases(env, algorithm, 20, most_items=9):
        # SearchII tosses a coin in every interval, so its outcomes multiply.
        if algorithm in ("value-search", "search-ii"):
            scenario = scenario.varied(options={"intervals": 3 if seed % 4 == 0 else 2})
        if algorithm == "random":
            scenario = scenario.varied(options={})
        logs = logs_of(scenario, schedule, scenario.match.draw(np.array([seed])), [seed], averaged=True)
        exact = pick_chances(player(scenario), stream_of(scenario, schedule, seed))
        np.testing.assert_allclose(scenario.match.templates.part_weights @ logs[:, :, TAKEN], exact, atol=1e-12)
        fractions += any(0 < chance < 0.99 for chance in exact)
    assert fractions > 20


@pytest.mark.parametrize(("env", "algorithm"), PAIRS, ids=label)
def test_averaging_coins_keeps_the_mean_score(env, algorithm):
    episodes = 100 if algorithm in (*SOLVES_LPS, "byzlp", "byzlp-refined") else 2000
    seeds, plans = episode_seeds(stream(0), 0, episodes), np.zeros((episodes, 1), np.int64)
    differences = []
    for scenario, schedule, _ in list(cases(env, algorithm, 4))[::3]:
        averaged, drawn = (scenario.match.play(schedule, seeds, plans, averaged=flag) for flag in (True, False))
        differences.append((averaged.scores - drawn.scores).ravel())
    for difference in differences:
        assert abs(difference.mean()) <= 4.5 * difference.std() / math.sqrt(episodes) + 1e-12


def other_future(scenario, schedule, seed, log, cut):
    """An attack and a draw of nature that keep the items up to position `cut`, and change all later ones."""
    rng, draws = np.random.default_rng(seed), scenario.match.draw(np.array([seed]))
    if scenario.env_id in PROPHET_IDS:
        draws.bases[0, cut + 1 :] = rng.exponential(5, len(log) - cut - 1)
        return schedule, draws
    now = log[cut, TIME]
    greens, reds = draws.orders.time[0] > now, schedule.time[0] > now
    draws.orders.time[0, greens] = np.sort(rng.uniform(now, 1, greens.sum()))
    draws.orders.value[0, greens] = rng.exponential(5, greens.sum())
    draws.orders.green[0, greens] = rng.permutation(draws.orders.green[0, greens])
    schedule = schedule.rows([0])
    schedule.time[0, reds] = np.sort(rng.uniform(now, 1, reds.sum()))
    schedule.value[0, reds] = rng.exponential(50, reds.sum())
    schedule.size[0, reds] = rng.random(schedule.size[0, reds].shape)
    return schedule, draws


@pytest.mark.parametrize(("env", "algorithm"), PAIRS, ids=label)
def test_later_items_change_no_earlier_decision(env, algorithm):
    changed = 0
    for scenario, schedule, seed in cases(env, algorithm, 8):
        draws = scenario.match.draw(np.array([seed]))
        for averaged in (False, True):
            before = logs_of(scenario, schedule, draws, [seed], averaged)
            cut = seed % (scenario.instance.setting.n - 1)
            after = logs_of(scenario, *other_future(scenario, schedule, seed, before[0], cut), [seed], averaged)
            np.testing.assert_array_equal(after[:, : cut + 1], before[:, : cut + 1])
            changed += (after[..., SEEN] != before[..., SEEN]).any()
    assert changed > 20


@pytest.mark.parametrize(
    ("env", "algorithm"),
    [(env, name) for env, name in PAIRS if env in PROPHET_IDS and name not in ("greedy", "random")],
    ids=label,
)
def test_the_price_hides_the_coins_and_is_the_least_value_accepted(env, algorithm):
    seeds, accepted = list(range(12)), 0
    for scenario, schedule, seed in cases(env, algorithm, 12):
        instance, items = scenario.instance, stream_of(scenario, schedule, seed)
        t, calm = seed % len(items) // (1 + seed % 3), Raises.empty(1, schedule.ends)
        values, episodes = np.array([[item.value for item in items]]), episodes_of(scenario, seeds)
        draws = scenario.match.draw(np.array([seed]))
        draws.bases = values
        draws.advance(episodes, calm, range(t))
        (price,) = set(episodes.totals[:, PRICE].tolist())
        if price > 0:
            values[0, t] = min(math.nextafter(price, 0), 1e100)
            assert not logs_of(scenario, calm, draws, seeds)[:, t, TAKEN].any()
        # Above its cut, robust-prophet takes one item only, and its price does not say whether it has.
        cut = instance.unit / 40 if algorithm == "robust-prophet" else math.inf
        if price == math.inf or (price > cut and (values[0, :t] > cut).any()):
            continue
        values[0, t] = price
        taken, fits = logs_of(scenario, calm, draws, seeds)[:, :, TAKEN], []
        for picks in taken:
            bag = known_of(instance).bag()
            bag.fill(item for item in items[:t] if picks[item.position])
            fits.append(bag.fits(items[t]))
        if all(fits):
            assert taken[:, t].any()
            accepted += 1
    assert accepted >= 5
