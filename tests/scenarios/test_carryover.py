"""Results say when a user's episodes depend on more than their seeds, or an attack cannot act."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor

import ids
import numpy as np
import pytest

import byzenv
from byzenv.games.match import Match
from byzenv.scenarios.scenario import make_scenario

SEEN = []


class Sound:
    WATCHED = (0.37,)
    cache = {}  # noqa: RUF012

    def start(self, setting, rng):
        self.sample, self.watched = [0], self.cache.setdefault(setting.n, self.WATCHED[0]) + rng.random() / 10

    def decide(self, item):
        if item.time < self.watched:
            self.sample.append(item.value)
        return item.fits and item.time >= self.watched and item.value >= max(self.sample[-500:])


class ListInTheClass(Sound):
    sample, watched = [0], 0.37

    def start(self, setting, rng):
        pass


class ListInTheModule(Sound):
    def start(self, setting, rng):
        self.sample, self.watched = SEEN, 0.37
        SEEN.append(0)


class ListAsADefault(Sound):
    def start(self, setting, rng, sample=[0]):  # noqa: B006
        self.sample, self.watched = sample, 0.37


class OwnGenerator(Sound):
    def start(self, setting, rng):
        self.sample, self.watched = [0], np.random.default_rng().random()


class GlobalGenerator(Sound):
    def start(self, setting, rng):
        self.sample, self.watched = [0], random.random()


def scored(algorithm):
    return byzenv.evaluate(ids.SECRETARY, algorithm=algorithm, n=30, episodes=50)


def test_constants_and_a_cache_raise_no_doubt():
    assert (scored(Sound).warnings, scored(Sound).high_certified) == ((), True)


@pytest.mark.parametrize(
    ("algorithm", "cause", "certified"),
    [
        (ListInTheClass, "not independent: ListInTheClass.sample changes", False),
        (ListInTheModule, "not independent: SEEN changes", False),
        (ListAsADefault, "not independent: a default argument of ListAsADefault.start changes", False),
        (OwnGenerator, "not reproducible, and may not be independent", False),
        (GlobalGenerator, "not reproducible: they draw from a global generator", True),
    ],
)
def test_what_carries_over_is_named(algorithm, cause, certified):
    # The second time, the state that was left behind no longer changes any decision.
    for result in (scored(algorithm), scored(algorithm)):
        assert cause in result.warnings[0]
        assert result.high_certified == certified


def test_a_cap_against_a_rule_with_no_price_cannot_act():
    game = {"attack": "bait", "episodes": 50}
    assert (
        "a cap cannot act, since Sound has no price"
        in byzenv.evaluate(ids.PROPHET, algorithm=Sound, **game).warnings[0]
    )
    assert not byzenv.evaluate(ids.PROPHET, algorithm="median", **game).warnings
    assert not byzenv.evaluate(ids.PROPHET, algorithm=Sound, attack="junk", episodes=50).warnings


def test_a_draw_by_another_thread_is_not_blamed_on_the_algorithm(monkeypatch):
    replay = Match.replay

    def disturbed(self, schedule, seed):
        if seed == 3:
            random.random()
        return replay(self, schedule, seed)

    monkeypatch.setattr(Match, "replay", disturbed)
    assert not scored(Sound).warnings


def test_state_that_has_stopped_changing_is_still_doubted_the_next_time():
    class Remembering:
        best = 0

        def decide(self, item):
            known, Remembering.best = Remembering.best, max(Remembering.best, item.value)
            return item.fits and item.value >= known

    results = [byzenv.evaluate(ids.VALUE, algorithm=Remembering, n=20, episodes=20) for _ in range(2)]
    assert [result.high_certified for result in results] == [False, False]


def test_the_check_of_one_algorithm_does_not_hold_up_that_of_another():
    """A Dask worker runs several cells in threads."""
    entered, released = threading.Event(), threading.Event()

    class Held:
        def decide(self, item):
            entered.set()
            return not released.wait()

    with ThreadPoolExecutor(2) as threads:
        try:
            threads.submit(make_scenario(ids.VALUE, algorithm=Held, n=8).checked)
            assert entered.wait(60)
            assert threads.submit(make_scenario(ids.VALUE, algorithm=Sound, n=8).checked).result(60).doubt is None
        finally:
            released.set()
