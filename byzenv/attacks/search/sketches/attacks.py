"""The attacks that come from a search among sketches."""

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import search_scale
from byzenv.attacks.search.sketches.bench import Bench
from byzenv.attacks.search.sketches.contest import affordable_rivals, contest, measured
from byzenv.attacks.search.sketches.motifs import Sketch, cut_down
from byzenv.attacks.search.sketches.mutations import Mutations
from byzenv.attacks.search.sketches.search import Search, Watch, unwatched
from byzenv.base.remarks import Code, Remark
from byzenv.games.randomness import Stream, stream
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario

PLAN_SEARCH = "plan-search"
# Nominal seconds, to be multiplied by `search_scale(effort)`.
PLAN_WORK = 20.0
HINT_SHARE, BEGUN_SHARE, CONVERGED_SHARE = 0.5, 0.4, 0.1
THOROUGH_EPISODES = 1_000_000
STILL_IMPROVING = Remark(
    "the search was still improving as it stopped, so the worst case may be lower; raise the effort",
    Code.STILL_IMPROVING,
)
SEEDED = "it starts from the best of the other attacks, scripted ones included"


def effort_for(work: float) -> float:
    """Return the effort at which a plan search gets so many nominal seconds."""
    return max(work / PLAN_WORK, (work / PLAN_WORK) ** (1 / 0.7)) / 5


class PlanSearch:
    """Searches when it is made. What it has learned of the algorithm then serves further attacks."""

    def __init__(
        self, scenario: Scenario, seed: int, effort: float, begun: Search | None = None, watch: Watch = unwatched
    ) -> None:
        """If one has `begun` on a draft of the same instance, this only goes on from there."""
        self.bench = Bench(scenario, stream(seed, Stream.PLAN_SEARCH), begun.bench if begun else None)
        self.search, work = Search(self.bench), PLAN_WORK * search_scale(effort)
        self.work = work
        watch(self.search)
        if begun is None:
            self.search.explore(work)
            self.search.use_hints(scenario.match.rule.checkpoints(), HINT_SHARE * work)
        else:
            self.search.take_over(begun.leader.sketch, begun.checkpoints, 0.01 * work)
            self.search.settled = begun.settled and self.search.leader.score <= 2 * begun.leader.score
            if not self.exhausted:
                self.search.improve((CONVERGED_SHARE if begun.converged else BEGUN_SHARE) * work)
        self.attack = self._attack(PLAN_SEARCH)

    def _attack(self, name: str, *notes: str) -> Attack:
        schedule = self.bench.canvas.render([self.search.leader.sketch])
        scenario, warnings = self.bench.scenario, (STILL_IMPROVING,) * self.search.improving
        return Attack(name, "search", scenario, schedule, notes=notes, warnings=warnings)

    @property
    def exhausted(self) -> bool:
        return self.search.settled or not self.bench.canvas.capacity

    @property
    def thorough(self) -> bool:
        return self.work >= THOROUGH_EPISODES * self.bench.episode_work

    def refined(self, schedules: list[Schedules], work: float) -> Attack:
        self.search.consider([self.bench.canvas.sketch_of(schedule) for schedule in schedules], 0.15 * work)
        self.search.improve(0.85 * work)
        return self._attack("refined", SEEDED)

    def within(self, reds: int, starts: list[Schedules], work: float) -> Attack:
        """The best attack of at most so many reds that is near `starts` or the library. The first start must fit."""
        bench, canvas, capacity = self.bench, self.bench.canvas, self.bench.canvas.capacity
        first, *others = map(canvas.sketch_of, starts)
        leader = measured(bench, first, 0.1 * work)
        count = min(48, affordable_rivals(bench, leader, 0.5 * work))
        rivals: list[Sketch] = [cut for sketch in others for cut in cut_down(sketch, reds)]
        rivals += [cut_down(sketch, reds)[0] for sketch in self.search.stock[: max(0, count - len(rivals))]]
        leader = contest(bench, leader, rivals, 0.5 * work)[0]
        try:
            canvas.capacity = reds
            mutations = Mutations(bench, self.search.checkpoints, self.search.stock)
            leader = contest(bench, leader, [mutations.of(leader.sketch) for _ in range(count)], 0.4 * work)[0]
        finally:
            canvas.capacity = capacity
        return Attack("fewer-reds", "search", bench.scenario, canvas.render([leader.sketch]), notes=(SEEDED,))
