"""A seventh game, defined here and nowhere else."""

import gymnasium as gym
import pytest
from gymnasium.utils.env_checker import check_env

import byzenv
from byzenv.envs.registration import register_game
from byzenv.games.byzantine.game import GREEN_ARGUMENTS, ByzantineGame
from byzenv.games.capabilities import Capability
from byzenv.games.catalog import GAMES, Listing
from byzenv.games.instance import Benchmark


class TwoPicks(ByzantineGame):
    """The algorithm picks two items. The score is their value over that of the second and third best greens."""

    capabilities = Capability.REDS | Capability.UNSIZED | Capability.VALUES
    opponent = "greedy"
    arguments = {"instance": "uniform"} | GREEN_ARGUMENTS
    picks = 2
    refusal = "came after its two picks"

    def benchmark(self, greens):
        return Benchmark("second and third best greens", float(greens.descending[1:3].sum()))


class AboveTheSample:
    def start(self, setting, rng):
        self.bar = 0.0

    def decide(self, item):
        if item.time < 0.3:
            self.bar = max(self.bar, item.value)
        return item.fits and item.value > self.bar


@pytest.fixture(autouse=True)
def registered():
    listing = Listing("TwoPicks", f"{__name__}:TwoPicks", versions=[{}, {"slots": 3, "per_slot": 1}])
    register_game(listing)
    yield
    del GAMES[listing.name]
    for env_id in listing.ids():
        del gym.registry[env_id]


@pytest.mark.filterwarnings("ignore:.*out of date")
@pytest.mark.parametrize(("env_id", "steps"), [("byzenv/TwoPicks-v0", 64), ("byzenv/TwoPicks-v1", 3)])
def test_each_version_is_an_environment_with_its_own_defaults(env_id, steps):
    env, envs = gym.make(env_id, n=20), gym.make_vec(env_id, 2, n=20)
    check_env(env.unwrapped, skip_render_check=True)
    env.reset(seed=0)
    assert [env.step(0)[2] for _ in range(steps)] == [False] * (steps - 1) + [True]
    assert envs.single_observation_space == env.observation_space
    assert byzenv.evaluate(env_id, n=20, episodes=5).env == env_id


def test_a_name_with_no_version_means_the_first():
    assert byzenv.evaluate("TwoPicks", n=20, episodes=5).env == "byzenv/TwoPicks-v0"


def test_it_is_scored_against_its_own_benchmark():
    """The first two of the greens are worth twice their mean, 5, and the benchmark is 3 + 2."""
    result = byzenv.evaluate("TwoPicks", instance=[1, 2, 3, 4], reds=0, episodes=20_000)
    assert (result.benchmark_value, result.refused_picks) == (5, 0)
    assert result.low < 1 < result.high < result.low + 0.02


@pytest.mark.usefixtures("brief_effort")
def test_an_audit_breaks_a_rule_that_trusts_its_sample(tmp_path):
    audit = byzenv.audit("TwoPicks-v1", algorithm=AboveTheSample, n=40, effort="quick", out=tmp_path / "audit")
    assert audit.worst.score == 0 < 0.3 < audit.unattacked.score
    assert (
        byzenv.evaluate("TwoPicks", algorithm=AboveTheSample, n=40, attack=tmp_path / "audit", episodes=99).score == 0
    )
