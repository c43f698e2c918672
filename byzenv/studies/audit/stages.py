"""The stages from which ensembles are put together. Each tries some attacks, and adds their trials to the run."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import search_scale
from byzenv.attacks.exact import exact_obstacle
from byzenv.attacks.learned.recipes import recipe_for
from byzenv.attacks.learned.training import learned_attack
from byzenv.attacks.names import CROSS_ENTROPY, EXACT, PLAN_SEARCH, RANDOM_SEARCH
from byzenv.attacks.scripted.catalog import scripted_names
from byzenv.attacks.search.designs.search import DesignSearch
from byzenv.attacks.search.sketches.attacks import SEEDED, PlanSearch
from byzenv.attacks.search.sketches.search import Search
from byzenv.attacks.specs import BuiltIn
from byzenv.base.cores import run_together
from byzenv.base.remarks import Code, Remark
from byzenv.base.workers import in_worker_if_long
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign
from byzenv.studies.audit.findings import clearly_lower
from byzenv.studies.audit.trials import BETWEEN_DESIGNS, Judge, Trial

PPO, REFINED = "ppo", "refined"
# These attacks keep to the environment's moves.
ON_MOVES = (RANDOM_SEARCH, CROSS_ENTROPY, PPO)
# Beside the plan search they first get this share of the effort, but at least the next effort.
FIRST_SHARE, LEAST_EFFORT = 0.1, 0.06
# They get all of it only if they then score within this factor of the plan search.
MARGIN = 1.06
# They get only this effort once a script has left the algorithm nothing.
SETTLED_EFFORT = 0.03
# The plan search goes on from the best scripts, so those need no more than this effort.
SCRIPT_EFFORT = 0.3
# Refining starts from so many of the best attacks, and gets so many nominal seconds at quick effort.
CONTENDERS, REFINING_WORK = 3, 6.0
# The search is the stronger designer, so the learner gets only this share of the effort; but at least the next effort.
DESIGNING_SHARE, LEAST_DESIGNING_EFFORT = 0.125, 0.025
STOPPED_EARLY = Remark("it was stopped early, since another attack was well ahead", Code.STOPPED_EARLY)


@dataclass
class Run:
    """What an ensemble has found on one scenario so far. An interrupted audit reports from this."""

    scenario: Scenario
    judge: Judge
    # These are the user's attacks.
    own: Sequence[Attack] = ()
    trials: dict[str, Trial] = field(default_factory=dict)
    search: PlanSearch | None = None
    search_under_way: Search | None = None
    # Among designs, the stages themselves choose the strongest attack.
    strongest: Trial | None = None

    def add(self, trial: Trial) -> Trial:
        self.trials[trial.attack.name] = trial
        return trial

    def attempt(self, attack: Attack) -> Trial:
        return self.add(self.judge.trial(attack))

    def in_order(self) -> list[Trial]:
        """Return the trials in a fixed order, whichever of them ended first."""
        order = [*self.scripts, *ON_MOVES, PLAN_SEARCH, *(one.name for one in self.own), REFINED]
        if isinstance(self.scenario, ScenarioToDesign):
            order = order[len(self.scripts) :]
        return sorted(self.trials.values(), key=lambda one: (*order, one.attack.name).index(one.attack.name))

    @property
    def scripts(self) -> list[str]:
        return scripted_names(self.scenario.env_id, self.scenario.adaptive)

    @property
    def settled(self) -> bool:
        """Whether a script or one of the user's attacks has left the algorithm nothing."""
        early = (self.trials[name] for name in (*self.scripts, *(one.name for one in self.own)))
        return any(trial.tuning_score == trial.result.score == 0 for trial in early)

    def together(self, jobs: Iterable[Callable[[], object]]) -> None:
        run_together(list(jobs), self.scenario.jobs_at_once())

    def watch(self, search: Search) -> None:
        self.search_under_way = search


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
    if run.settled:
        return min(1.0, SETTLED_EFFORT / run.judge.effort)
    # Only the learner can react to what it sees.
    if name == PPO and _can_react(run.scenario) and not run.scenario.match.rule.interpreted:
        return 1.0
    return max(FIRST_SHARE, min(1.0, LEAST_EFFORT / run.judge.effort))


def plan_search(run: Run) -> None:
    """Run the plan search, and beside it a first, short try of each attack on the moves."""

    def search() -> None:
        run.search = PlanSearch(run.scenario, run.judge.seed, run.judge.effort, watch=run.watch)
        run.attempt(run.search.attack)

    run.together([search, *(partial(_try, run, name, _first_share(run, name)) for name in reversed(ON_MOVES))])


def second_tries(run: Run) -> None:
    """Give the learner and cross-entropy their whole effort, if their first try came close to the plan search."""

    def reconsider(name: str) -> None:
        assert run.search
        trial, searched, unattacked = (run.trials[one] for one in (name, PLAN_SEARCH, "none"))
        close = trial.tuning_score < MARGIN * searched.tuning_score and clearly_lower(trial.result, unattacked.result)
        # Episodes in Python do more in the plan search, and one that has had ample episodes leaves little to find.
        if run.scenario.match.rule.interpreted or run.search.thorough:
            close = clearly_lower(trial.result, searched.result)
        if close and not run.settled:
            run.add(min(trial, _try(run, name), key=lambda one: one.tuning_score))
        elif run.settled or clearly_lower(searched.result, trial.result):
            run.add(trial.noting(STOPPED_EARLY))

    run.together(partial(reconsider, name) for name in (PPO, CROSS_ENTROPY) if _first_share(run, name) < 1)


def refine(run: Run) -> None:
    """Let the plan search go on from the best of the other attacks, and from all the user's own."""
    if run.search and not run.search.exhausted:
        others = [one for one in run.in_order() if one.attack.name != PLAN_SEARCH]
        best = [trial.attack for trial in sorted(others, key=lambda one: one.tuning_score)[:CONTENDERS]]
        starts = {one.name: one.usual_schedule() for one in (*best, *run.own)}
        run.attempt(run.search.refined([*starts.values()], REFINING_WORK * search_scale(run.judge.effort)))


def exact(run: Run) -> None:
    if not exact_obstacle(run.scenario):
        _try(run, EXACT)


def design_search(run: Run) -> None:
    """Search for a design with its attack, beside the learner. If another attack is ahead, go on from that."""
    assert isinstance(run.scenario, ScenarioToDesign)
    judge, rivals = run.judge, [run.trials[one.name] for one in run.own]
    designs = DesignSearch(run.scenario, judge.seed, judge.effort, run.watch)

    def conclude() -> None:
        run.search = designs.conclude()
        run.strongest = run.attempt(run.search.attack)

    def is_ahead(rival: Trial) -> bool:
        assert run.strongest
        strongest, theirs = judge.play_off([run.strongest.attack, rival.attack], BETWEEN_DESIGNS)
        return theirs < strongest

    designs.open()
    if designs.over:
        conclude()
    else:
        share = max(DESIGNING_SHARE, min(0.5, LEAST_DESIGNING_EFFORT / judge.effort))
        run.together([conclude, partial(_try, run, PPO, share)])
        rivals.insert(0, run.trials[PPO])
    rival = min(rivals, key=lambda trial: trial.tuning_score, default=None)
    if rival and run.search and not run.search.search.settled and is_ahead(rival):
        run.search = designs.from_attack(rival.attack)
        run.strongest = run.attempt(replace(run.search.attack, name=REFINED, notes=(SEEDED,)))
        if is_ahead(rival):
            run.strongest, run.search = rival, PlanSearch(rival.attack.scenario, judge.seed, judge.effort / 2)


def on_the_best_design(run: Run) -> None:
    """Score the best design unattacked, and under the exact attack if it has one."""
    assert run.strongest
    scenario = run.strongest.attack.scenario
    run.attempt(Attack.none(scenario))
    if not exact_obstacle(scenario):
        run.strongest = run.attempt(BuiltIn(EXACT).build(scenario, run.judge.seed))
