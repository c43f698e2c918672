"""The stages from which ensembles are put together. Each tries some attacks, and adds their trials to the run."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, field, replace
from functools import partial

from byzenv.attacks.attack import Attack
from byzenv.attacks.exact import exact_obstacle
from byzenv.attacks.learned.generalist import GENERALIST, generalist_attack
from byzenv.attacks.learned.recipes import recipe_for
from byzenv.attacks.learned.rehearsed import least_work
from byzenv.attacks.learned.training import learned_attack
from byzenv.attacks.names import CROSS_ENTROPY, EXACT, PLAN_SEARCH, RANDOM_SEARCH
from byzenv.attacks.scripted.catalog import scripted_names
from byzenv.attacks.search.plans import search as plans
from byzenv.attacks.specs import BuiltIn
from byzenv.base import progress
from byzenv.base.cores import run_together
from byzenv.base.figures import NEGLIGIBLE
from byzenv.base.remarks import Code, Remark
from byzenv.base.workers import POLL_SECONDS, in_worker_if_long
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign
from byzenv.studies.audit.findings import clearly_lower
from byzenv.studies.audit.trials import BETWEEN_DESIGNS, Judge, Trial

PPO, REFINED = "ppo", "refined"
# These attacks keep to the environment's moves.
ON_MOVES = (RANDOM_SEARCH, CROSS_ENTROPY, PPO)
# They seldom beat the plan search, so beside it they first get only this effort. If they beat it, they get all.
FIRST_EFFORT = 0.02
# The generalist gains little from more than this effort. At standard effort, it is left out if it needs more than so
# many nominal seconds.
GENERALIST_EFFORT, MOST_GENERALIST_WORK = 0.4, 20.0
# The plan search goes on from the best scripts, so those need no more than this effort.
SCRIPT_EFFORT = 0.1
# Refining starts from so many of the best attacks. It gets the first share of the plan search's work, or the second if
# one of those attacks is ahead of the search.
CONTENDERS, REFINING_SHARE, CATCHING_UP_SHARE = 3, 0.15, 0.5
# The search is by far the stronger designer, so the learner gets only this share of the effort there.
DESIGNING_SHARE = 0.01
STOPPED_EARLY = Remark("it was stopped early, since the plan search is the stronger attack", Code.STOPPED_EARLY)


@dataclass
class Run:
    """What an ensemble has found on one scenario so far. An interrupted audit reports from this."""

    scenario: Scenario
    judge: Judge
    # These are the user's attacks.
    own: Sequence[Attack] = ()
    trials: dict[str, Trial] = field(default_factory=dict)
    search: plans.PlanSearch | None = None
    # While the plan search runs, this holds its best score, and a function that makes that attack.
    leader: tuple[float, Callable[[], Attack]] | None = None
    # This is told each attack's score, for the line of progress.
    report: Callable[[object, float], None] = lambda attack, score: None
    # Among designs, the stages themselves choose the strongest attack.
    strongest: Trial | None = None

    def add(self, trial: Trial) -> Trial:
        self.trials[trial.attack.name] = trial
        self.report((id(self), trial.attack.name), trial.result.score)
        return trial

    def attempt(self, attack: Attack) -> Trial:
        return self.add(self.judge.trial(attack))

    def in_order(self) -> list[Trial]:
        """Return the trials in a fixed order, whichever of them ended first."""
        order = [GENERALIST, *self.scripts, *ON_MOVES, PLAN_SEARCH, *(one.name for one in self.own), REFINED]
        if isinstance(self.scenario, ScenarioToDesign):
            order = [name for name in order if name not in self.scripts]
        return sorted(self.trials.values(), key=lambda one: (*order, one.attack.name).index(one.attack.name))

    @property
    def scripts(self) -> list[str]:
        return scripted_names(self.scenario.env_id, self.scenario.adaptive)

    @property
    def settled(self) -> bool:
        """Whether a script or one of the user's attacks has left the algorithm nothing."""
        early = (self.trials.get(name) for name in (*self.scripts, *(one.name for one in self.own)))
        return any(trial and trial.tuning_score == trial.result.score == 0 for trial in early)

    def together(self, jobs: Iterable[Callable[[], object]]) -> None:
        run_together(list(jobs), self.scenario.jobs_at_once())

    def watch(self, score: float, attack: Callable[[], Attack]) -> None:
        self.leader = score, attack
        self.report((id(self), PLAN_SEARCH), score)


def _schedule_of(spec: BuiltIn, scenario: Scenario, seed: int, effort: float) -> Schedules:
    return spec.build(scenario, seed, effort).usual_schedule()


def _try(run: Run, name: str, share: float = 1.0) -> Trial:
    """Try a built-in attack with a share of the audit's effort."""
    scenario, seed, effort, spec = run.scenario, run.judge.seed, share * run.judge.effort, BuiltIn(name)
    if name == PPO:
        return _learn(run, _with_learners_actions(scenario), effort)
    if name not in ON_MOVES or scenario.match.templates.in_python:
        return run.attempt(spec.build(scenario, seed, effort))
    # These searches spend much of their time in Python, which a thread would have to share with the plan search.
    schedule = in_worker_if_long(partial(_schedule_of, spec, scenario, seed, effort), spec.cost(effort).seconds)
    return run.attempt(Attack(name, "search", scenario, schedule))


def _learn(run: Run, learning: Scenario, effort: float, first_release: bool = False) -> Trial:
    recipe = recipe_for(learning, PPO, effort, first_release)
    attack, policy = learned_attack(run.scenario, learning, recipe, run.judge.seed, beside_others=True)
    return run.add(replace(run.judge.trial(attack), training=(policy, recipe)))


def _can_react(scenario: Scenario) -> bool:
    return scenario.adaptive or (not scenario.oblivious and scenario.match.rule.tells_price())


def _with_learners_actions(scenario: Scenario) -> Scenario:
    # What an adversary that reacts has to learn is when to act, for which the plainer moves serve better.
    # Shaped moves are also too slow to make for a new instance in every episode.
    actions = "categorical" if _can_react(scenario) or isinstance(scenario, ScenarioToDesign) else "shaped"
    keep = "actions" in scenario.arguments or scenario.argument("actions") == actions
    return scenario if keep else scenario.varied(actions=actions)


def generalist(run: Run) -> None:
    """Let the shipped policy give a first answer, unless even one play of it would take too long."""
    effort, scenario = min(run.judge.effort, GENERALIST_EFFORT), run.scenario
    if not scenario.is_population and least_work(scenario) <= MOST_GENERALIST_WORK * run.judge.effort:
        run.attempt(generalist_attack(scenario, run.judge.seed, effort))


def scripts(run: Run, most_effort: float | None = None) -> None:
    share = min(1.0, most_effort / min(run.judge.effort, 1)) if most_effort else 1.0
    run.together(partial(_try, run, name, share) for name in run.scripts)


def own_attacks(run: Run) -> None:
    for attack in run.own:
        run.attempt(attack)


def searches_on_moves(run: Run) -> None:
    """Give the learner and the searches on the environment's moves their whole effort, as the first release did."""
    learning = partial(_learn, run, run.scenario, run.judge.effort, first_release=True)
    run.together([learning, partial(_try, run, CROSS_ENTROPY), partial(_try, run, RANDOM_SEARCH)])


def _first_share(run: Run, name: str) -> float:
    # Only the learner can react to what it sees.
    if name == PPO and _can_react(run.scenario) and not run.scenario.match.rule.interpreted and not run.settled:
        return 1.0
    return min(1.0, FIRST_EFFORT / min(run.judge.effort, 1))


def _search(run: Run, watch: plans.Watch) -> None:
    budget = plans.usual_budget(run.scenario, run.judge.effort)
    run.search = plans.plan_search(run.scenario, run.judge.seed, budget, watch)
    run.attempt(run.search.attack)


def plan_search_alone(run: Run) -> None:
    _search(run, run.watch)


def plan_search(run: Run) -> None:
    """Run the plan search, and beside it a first, short try of each attack on the moves."""
    tries = (partial(_try, run, name, _first_share(run, name)) for name in reversed(ON_MOVES))
    run.together([partial(_search, run, run.watch), *tries])


def second_tries(run: Run) -> None:
    """Give the learner and cross-entropy their whole effort, if their first try has beaten the plan search."""

    def reconsider(name: str) -> None:
        trial, searched = run.trials[name], run.trials[PLAN_SEARCH]
        if clearly_lower(trial.result, searched.result) and not run.settled:
            run.add(min(trial, _try(run, name), key=lambda one: one.tuning_score))
        elif run.settled or clearly_lower(searched.result, trial.result):
            run.add(trial.noting(STOPPED_EARLY))

    run.together(partial(reconsider, name) for name in (PPO, CROSS_ENTROPY) if _first_share(run, name) < 1)


def refine(run: Run) -> None:
    """Let the plan search go on from the best of the other attacks, from the generalist's and from the user's own."""
    others = sorted((one for one in run.in_order() if one.attack.name != PLAN_SEARCH), key=lambda one: one.tuning_score)
    behind = bool(others) and others[0].tuning_score < run.trials[PLAN_SEARCH].tuning_score
    # The search is by far the stronger designer, so among designs this pays only if it is behind all the same.
    if run.search and not run.search.exhausted and (behind or not isinstance(run.scenario, ScenarioToDesign)):
        chosen = [
            trial.attack for rank, trial in enumerate(others) if rank < CONTENDERS or trial.attack.name == GENERALIST
        ]
        known = {one.name: one for one in (*chosen, *run.own)}
        budget = plans.usual_budget(run.scenario, run.judge.effort).share(
            CATCHING_UP_SHARE if behind else REFINING_SHARE
        )
        run.search = plans.search_from([*known.values()], run.scenario, run.judge.seed, budget, run.search)
        run.attempt(replace(run.search.attack, name=REFINED))


def exact(run: Run) -> None:
    if not exact_obstacle(run.scenario):
        _try(run, EXACT)


def design_search(run: Run) -> None:
    """Search for a design with its attack. The learner designs one beside it, unless the first round leaves nothing."""
    first_score: Future[float] = Future()

    def watch(score: float, attack: Callable[[], Attack]) -> None:
        run.watch(score, attack)
        if not first_score.done():
            first_score.set_result(score)

    def learn() -> None:
        while not wait([first_score], POLL_SECONDS).done:
            progress.advance()
        if first_score.result() >= NEGLIGIBLE:
            run.add(_try(run, PPO, DESIGNING_SHARE).noting(STOPPED_EARLY))

    run.together([partial(_search, run, watch), learn])


def on_the_best_design(run: Run) -> None:
    """Choose the best design. Score it unattacked, and under the exact attack if it has one."""
    searched = run.trials.get(REFINED, run.trials[PLAN_SEARCH])
    rivals = [searched, *(trial for trial in run.in_order() if trial.tuning_score < searched.tuning_score)]
    scores = run.judge.play_off([trial.attack for trial in rivals], BETWEEN_DESIGNS) if rivals[1:] else [0.0]
    run.strongest = rivals[scores.index(min(scores))]
    scenario = run.strongest.attack.scenario
    run.attempt(Attack.none(scenario))
    if not exact_obstacle(scenario):
        run.strongest = run.attempt(BuiltIn(EXACT).build(scenario, run.judge.seed))
