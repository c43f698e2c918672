"""The plan search on designed instances: start from several corners, and change the design and the attack in turn."""

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import search_scale
from byzenv.attacks.search.designs.changes import (
    in_units_of_the_best,
    intricacy,
    legal_corners,
    simpler_designs,
    varied_designs,
)
from byzenv.attacks.search.designs.racing import NEGLIGIBLE, common_means, ranking
from byzenv.attacks.search.sketches.attacks import PlanSearch
from byzenv.attacks.search.sketches.bench import Bench
from byzenv.attacks.search.sketches.checkpoints import Checkpoints, infer_checkpoints
from byzenv.attacks.search.sketches.motifs import Sketch
from byzenv.attacks.search.sketches.search import Search, Watch, unwatched
from byzenv.games.randomness import Stream, stream
from byzenv.games.tiers import Design
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign

# Nominal seconds, to be multiplied by `search_scale(effort)`.
DESIGN_WORK = 32.0
# Against a slow compiled algorithm, a standard search gets enough for so many episodes, up to a limit.
MOST_WORK, EPISODES = 72.0, 100_000
OPENING_SHARE, SIMPLIFYING_SHARE = 0.14, 0.04
# How many designs go on, their share of the work, and how often each turns from the attack to the design.
HEATS = ((4, 0.2, 2), (2, 0.22, 2), (1, 0.36, 4))
ATTACK_SHARE = 0.7
# The search has converged if its first heat has so many episodes, and takes less than this share off the score.
AMPLE_EPISODES, LEAST_GAIN = 100_000, 0.025
# A corner is worth trying only with so many episodes.
CORNER_EPISODES = 150
RIVALS, MOST_ROUNDS = 14, 24
MOST_SIMPLIFICATIONS = 10
# Each character that a design takes to state counts as this share of its score.
INTRICACY_COST = 1e-4
# A simpler design may score this much higher.
TOLERANCE = 1.004


def design_on(bench: Bench) -> Design:
    assert bench.scenario.designed
    return bench.scenario.designed.design


def design_work(scenario: Scenario, effort: float) -> float:
    wanted = 0 if scenario.match.rule.interpreted else min(MOST_WORK, EPISODES * scenario.episode_cost / 1e9)
    return (DESIGN_WORK + max(0, wanted - DESIGN_WORK) * min(1, effort)) * search_scale(effort)


def _is_ruinous(search: Search) -> bool:
    return search.settled or 0 < search.leader.score < NEGLIGIBLE


def _attack(bench: Bench, sketch: Sketch) -> Attack:
    return Attack("", "search", bench.scenario, bench.canvas.render([sketch]))


class DesignSearch:
    def __init__(
        self, scenario: ScenarioToDesign, seed: int, effort: float, watch: Watch = unwatched, work: float | None = None
    ) -> None:
        self.watch, self.searches, self.converged = watch, list[Search](), False
        self.scenario, self.designer, self.seed, self.effort = scenario, scenario.designer, seed, effort
        self.sequence, self.work = stream(seed, Stream.DESIGN_SEARCH), work or design_work(scenario, effort)
        self.rng = np.random.default_rng(self.sequence.spawn(1)[0])
        bench = self._bench(self.designer.ordinary())
        declared = Checkpoints(scenario.match.rule.checkpoints(), [])
        found = infer_checkpoints(bench, (), 0.02 * self.work) if bench.canvas.capacity else declared
        self.checkpoints = found.joined(declared, 2 * bench.canvas.resolution)

    def from_nothing(self) -> PlanSearch:
        self.open()
        return self.conclude()

    def open(self) -> None:
        """The corners and the first heat, after which the search may be `over`."""
        work = OPENING_SHARE * self.work
        affordable = max(3, int(work * 1e9 / self.scenario.episode_cost / CORNER_EPISODES))
        corners = legal_corners(self.designer)[:affordable]
        for design in corners:
            self.searches.append(search := Search(self._bench(design)))
            search.open(self.checkpoints, work / len(corners))
            if self._ends_with(search):
                return
        self._keep_best(HEATS[0][0])
        corner = _attack(self.searches[0].bench, self.searches[0].leader.sketch)
        self._climb(*HEATS[0][1:])
        self._keep_best(HEATS[1][0])
        self.converged = not self.over and self._is_no_better(self.searches[0], corner)

    def conclude(self) -> PlanSearch:
        self._climb(*HEATS[1][1:])
        self._keep_best(HEATS[2][0])
        self._climb(*HEATS[2][1:])
        return self._finished(self.searches[0], self.converged)

    def from_attack(self, attack: Attack) -> PlanSearch:
        assert attack.scenario.designed
        search = Search(self._bench(attack.scenario.designed.design))
        search.take_over(search.bench.canvas.sketch_of(attack.usual_schedule()), self.checkpoints, 0.002 * self.work)
        return self._finished(self._climbed(search, 0.2 * self.work, 3))

    @property
    def over(self) -> bool:
        return self.converged or _is_ruinous(self.searches[0])

    def _ends_with(self, search: Search) -> bool:
        self.searches = [search] if _is_ruinous(search) else self.searches
        self.watch(min(self.searches, key=lambda one: one.leader.score))
        return _is_ruinous(search)

    def _climb(self, share: float, turns: int) -> None:
        for index, search in enumerate(() if self.over else self.searches):
            self.searches[index] = search = self._climbed(search, share * self.work / len(self.searches), turns)
            if self._ends_with(search):
                return

    def _keep_best(self, count: int) -> None:
        if not self.over:
            attacks = [_attack(search.bench, search.leader.sketch) for search in self.searches]
            scores = common_means(attacks, self.sequence, 0.015 * self.work)
            self.searches = [self.searches[index] for index in np.argsort(scores, kind="stable")[:count]]

    def _is_no_better(self, search: Search, corner: Attack) -> bool:
        """Whether the first heat had ample episodes, and gained nothing on the best corner."""
        if HEATS[0][1] * self.work < AMPLE_EPISODES * search.bench.episode_work:
            return False
        attacks = [corner, _attack(search.bench, search.leader.sketch)]
        before, after = common_means(attacks, self.sequence, 0.03 * self.work)
        return bool(after > (1 - LEAST_GAIN) * before)

    def _bench(self, design: Design, like: Bench | None = None) -> Bench:
        return Bench(self.scenario.on(self.designer.pose(design, draft=True)), self.sequence.spawn(1)[0], like)

    def _climbed(self, search: Search, work: float, turns: int) -> Search:
        for _ in range(turns):
            if _is_ruinous(search):
                break
            if search.bench.canvas.capacity:
                search.improve(ATTACK_SHARE * work / turns)
            if not search.settled:
                search = self._redesigned(search, (1 - ATTACK_SHARE) * work / turns)
        return search

    def _redesigned(self, search: Search, work: float) -> Search:
        """The less scores vary, the more rounds there are, of fewer episodes."""
        spread = np.clip(8 * search.leader.variation, 1, 8)
        affordable = 0.7 * work / (self.designer.cost + 3 * spread**2 * self.scenario.episode_cost / 1e9)
        rounds = int(np.clip(affordable / RIVALS, 2, MOST_ROUNDS))
        count, leader = int(np.clip(affordable / rounds, 3, 4 * RIVALS)), (search.bench, search.leader.sketch)
        playing = max(0.95 * work / rounds - count * self.designer.cost, work / rounds / 3)
        for _ in range(rounds):
            leader = self._round(*leader, count, playing)
        return search if leader[0] is search.bench else self._moved(*leader, 0.05 * work)

    def _round(self, bench: Bench, sketch: Sketch, count: int, work: float) -> tuple[Bench, Sketch]:
        benches = [self._bench(one, bench) for one in varied_designs(self.designer, design_on(bench), count, self.rng)]
        entrants = [(bench, sketch), *((one, one.canvas.carried(sketch, bench.canvas, self.rng)) for one in benches)]
        handicaps = 1 + INTRICACY_COST * np.array([intricacy(design_on(one)) for one, _ in entrants])
        return entrants[ranking([_attack(*one) for one in entrants], handicaps, self.sequence, work)[0]]

    def _moved(self, bench: Bench, sketch: Sketch, work: float) -> Search:
        search = Search(bench)
        search.take_over(sketch, self.checkpoints, work)
        return search

    def _simplified(self, search: Search, work: float) -> Search:
        """Each step takes the simplest design that scores as low as the first did."""
        first = _attack(search.bench, search.leader.sketch)
        design, factor = in_units_of_the_best(self.designer, design_on(search.bench))
        bench = self._bench(design, search.bench)
        sketch = bench.canvas.rescaled(search.leader.sketch, factor)
        if self._as_low(first, [_attack(bench, sketch)], 0.1 * work, TOLERANCE):
            search = self._moved(bench, sketch, 0.005 * work)
        for _ in range(MOST_SIMPLIFICATIONS):
            designs = sorted(simpler_designs(self.designer, design_on(search.bench)), key=intricacy)
            benches = [self._bench(design, search.bench) for design in designs]
            entrants = [(bench, bench.canvas.leaving(search.leader.sketch, 0, self.rng)) for bench in benches]
            attacks = [_attack(*entrant) for entrant in entrants]
            hopeful = self._as_low(first, attacks, 0.08 * work, TOLERANCE**4)[:3]
            passed = self._as_low(first, [attacks[index] for index in hopeful], 0.12 * work, TOLERANCE)
            if not passed:
                break
            search = self._moved(*entrants[hopeful[passed[0]]], 0.005 * work)
        return search

    def _as_low(self, first: Attack, attacks: list[Attack], work: float, tolerance: float) -> list[int]:
        if not attacks:
            return []
        limit, *scores = common_means([first, *attacks], self.sequence, work)
        return [index for index, score in enumerate(scores) if score <= tolerance * limit]

    def _finished(self, search: Search, converged: bool = False) -> PlanSearch:
        search = self._simplified(search, SIMPLIFYING_SHARE * self.work)
        search.settled, search.converged = _is_ruinous(search), converged
        return PlanSearch(self.scenario.on(self.designer.pose(design_on(search.bench))), self.seed, self.effort, search)
