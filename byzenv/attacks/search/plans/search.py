"""The whole search: independent starts, which later pool what they have, and a play-off among their champions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget, search_scale
from byzenv.attacks.search.plans.candidates import Bench, Candidate, Entry, Problem
from byzenv.attacks.search.plans.designs import family_of, legal_corners, rounded
from byzenv.attacks.search.plans.panel import Panel
from byzenv.attacks.search.plans.settings import Settings
from byzenv.attacks.search.plans.starts import Start, play_round, pooled
from byzenv.base.cores import run_together
from byzenv.base.figures import figure_text
from byzenv.base.remarks import Code, Remark
from byzenv.base.workers import in_worker, workers_for
from byzenv.games.capabilities import Capability
from byzenv.games.randomness import Stream, stream
from byzenv.games.schedules import Schedules
from byzenv.games.tiers import Design
from byzenv.scenarios.rehearsal.checkpoints import find_checkpoints, is_users
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign

SEEDED = "it starts from the best of the other attacks, scripted ones included"
USUAL = Settings()
# Each start gets at least so many nominal seconds in a round, and enough for so many episodes.
SHORTEST_ROUND, FEWEST_ROUND_EPISODES = 0.1, 100
# Two starts disagree only if they differ by so many standard errors.
CLEAR_ERRORS = 3
# In the play-off among prophet designs, each score counts as so many standard errors higher.
CAUTIOUS_ERRORS = 2
# When only the design is sought, that takes so many nominal seconds at standard effort. The attack on each design that
# is tried gets this share of the effort, and is taken to cost as many nominal seconds.
DESIGNING_WORK, TRIAL_SHARE = 6.0, 0.02

# A watcher is told the best score after each round, with a function that makes the attack, in case of Ctrl-C.
Watch = Callable[[float, Callable[[], Attack]], None]


@dataclass(frozen=True)
class PlanSearch:
    """This is a finished search. Another can go on from its checkpoints and its best `candidates`."""

    attack: Attack
    checkpoints: tuple[float, ...]
    candidates: tuple[Candidate, ...]
    # Whether no search can do better, since the score is 0 or there is nothing to choose.
    exhausted: bool


def usual_budget(scenario: Scenario, effort: float, settings: Settings = USUAL) -> Budget:
    """Return the nominal seconds that a plan search gets at this effort."""
    work, most = settings.given_work, settings.most_python_growth
    if isinstance(scenario, ScenarioToDesign):
        work, most = settings.designing_work, settings.most_python_design_growth
    dearness, (power, limit) = scenario.scoring_match.episode_cost / 1e9 / settings.cheap_episode, settings.dear_growth
    if not scenario.match.rule.interpreted:
        most = float(np.clip(dearness**power, settings.most_growth, limit))
    return Budget(float(work * np.clip(dearness, 1, most) * search_scale(effort)))


def plan_search(
    scenario: Scenario, seed: int, budget: Budget, watch: Watch | None = None, settings: Settings = USUAL
) -> PlanSearch:
    """Search from nothing for the attack, and the design if that is open, that leaves the algorithm least."""
    problem = Problem.of(scenario, seed, stream(seed, Stream.PLAN_SEARCH), budget, settings)
    starts = [_fresh_start(problem) for _ in range(settings.starts)]
    return _search(_with_probed_checkpoints(problem, Candidate(starts[0].unfounded[0]), None), starts, 0.0, watch)


def search_from(
    known: Sequence[Attack], scenario: Scenario, seed: int, budget: Budget, begun: PlanSearch | None = None,
    most_reds: int | None = None, earlier: Sequence[Candidate] = (),
) -> PlanSearch:  # fmt: skip
    """Search near some attacks, near the best of a search that has `begun`, and near `earlier` ones' champions."""
    problem = Problem.of(scenario, seed, stream(seed, Stream.PLAN_SEARCH, 1 + (most_reds or 0)), budget, USUAL)
    problem = replace(problem, checkpoints=begun.checkpoints if begun else problem.checkpoints, most_reds=most_reds)
    bench, candidates = Bench(problem), [*(begun.candidates if begun else ()), *earlier]
    for place, attack in enumerate(known, 1):
        design = attack.scenario.instance.design if problem.designer else None
        candidates.insert(place, Candidate(design, bench.arena(design).layout.imitation(attack.usual_schedule())))
    candidates = [one if problem.designer else one._replace(design=None) for one in candidates]
    # The first design of each family founds its island. They keep their order, since there may not be time for all.
    founders: dict[int, Design | None] = {}
    for candidate in candidates:
        founders.setdefault(family_of(candidate.design), candidate.design)
    starts = [Start([*founders.values()], candidates) for _ in range(USUAL.starts)]
    found = _search(problem, starts if _rounds(problem, len(starts)) > 1 else starts[:1], USUAL.apart_share, None)
    return replace(found, attack=replace(found.attack, notes=(SEEDED,)))


def design_for(
    scenario: ScenarioToDesign, attacking: Callable[[Scenario, float], Attack], seed: int, effort: float
) -> Attack:
    """Search for the design on which an attack does most harm. `attacking` makes it on a scenario, with some effort."""

    def briefly(ordinary: Scenario) -> Attack:
        return attacking(ordinary, TRIAL_SHARE * effort)

    sequence, budget = stream(seed, Stream.DESIGN_FOR_ATTACK), Budget(DESIGNING_WORK * effort)
    problem = Problem.of(scenario, seed, sequence, budget, Settings(starts=1))
    problem = replace(problem, attacking=briefly, attacking_cost=TRIAL_SHARE * effort)
    return attacking(_search(problem, [_fresh_start(problem)], 0.0, None).attack.scenario, effort)


def _fresh_start(problem: Problem) -> Start:
    """Each corner founds an island. If there are no moves to search for, one island compares them all instead."""
    designs: list[Design | None] = [*legal_corners(problem.designer)] if problem.designer else [None]
    if problem.attacking or problem.scenario.instance.reds == 0:
        return Start(designs[:1], [*map(Candidate, designs)])
    return Start(designs)


def _rounds(problem: Problem, starts: int) -> int:
    shortest = max(SHORTEST_ROUND, FEWEST_ROUND_EPISODES * problem.scenario.episode_cost / 1e9)
    return int(np.clip(problem.work / starts / shortest, 1, problem.settings.most_rounds))


def _with_probed_checkpoints(problem: Problem, candidate: Candidate, attack: Schedules | None) -> Problem:
    """Add the checkpoints that a user's algorithm shows on the candidate's design, under an attack if one is given."""
    if not (problem.settings.probe_checkpoints and is_users(problem.scenario.match)):
        return problem
    if not (arena := Bench(problem).arena(candidate.design)).takes_moves:
        return problem
    moves = arena.layout.imitation(attack) if attack else ()
    allowance = problem.settings.checkpoint_share * problem.work
    probing = partial(find_checkpoints, arena.match, arena.layout, moves, problem.sequence.spawn(1)[0], allowance)
    return replace(problem, checkpoints=in_worker(probing))


def _search(problem: Problem, starts: list[Start], begin: float, watch: Watch | None) -> PlanSearch:
    """Play the rounds, in which the share that is `done` runs from `begin` to 1."""
    settings, scenario, rounds = problem.settings, problem.scenario, _rounds(problem, len(starts))
    choice = problem.designer or Bench(problem).arena(None).takes_moves
    work = choice and (1 - settings.play_off_share) * problem.work / rounds / len(starts)
    # A user's attack may not be fit for other processes. Otherwise they are the better way, since much here is Python.
    anywhere = in_worker if not problem.attacking and workers_for(problem.work) else lambda job: job()
    champions, warnings, probes = list[Entry](), list[str](), () if begin else settings.probing_shares
    for done in np.linspace(begin, 1, rounds, endpoint=False).tolist():
        if champions and probes and done >= probes[0]:
            best = min(champions, key=lambda champion: champion.estimate)
            problem, probes = _with_probed_checkpoints(problem, best.candidate, best.schedule), probes[1:]
        if champions and done >= settings.apart_share - 1e-9:
            warnings = warnings or [_disagreement(problem, champions[: len(starts)]) if not begin else ""]
            starts = pooled(starts)
        plays = zip(starts, problem.sequence.spawn(len(starts)), strict=True)
        jobs = [partial(play_round, problem, start, sequence, done, work or 0.0) for start, sequence in plays]
        starts = run_together([partial(anywhere, job) for job in jobs], scenario.jobs_at_once())
        leader = Start([], islands=[start.best for start in starts]).best
        champions[:0] = [start.best.champion for start in starts]
        if watch:
            watch(leader.score, partial(problem.attack_of, leader.champion))
        if leader.settled or not choice:
            champions, warnings = [leader.champion], []
            break
    if not warnings and len(champions) > 1 and not begin:
        warnings = [_disagreement(problem, champions[: len(starts)])]
    winner = _rounded(problem, _play_off(problem, champions))
    attack = replace(problem.attack_of(winner), warnings=tuple(filter(None, warnings)))
    candidates = dict.fromkeys(entry.candidate for entry in (winner, *leader.ranked_elites()))
    return PlanSearch(attack, problem.checkpoints, tuple(candidates), leader.settled or not choice)


def _judged(problem: Problem, entries: list[Entry], share: float) -> tuple[Panel, list[Entry]]:
    """Return a fresh panel that takes this share of the search, and the entries ranked on it."""
    size = share * problem.work / sum(entry.episode_cost for entry in entries)
    panel = Panel(Bench(problem), problem.sequence.spawn(1)[0], size, size)
    unplayed = (replace(entry, scores=np.zeros(0)) for entry in entries)
    return panel, sorted(unplayed, key=lambda entry: entry.handicap * panel.mean(entry, 1))


def _play_off(problem: Problem, champions: list[Entry]) -> Entry:
    """Noise can lead a search astray, so the last few champions meet once more."""
    finalists = list({champion.key: champion for champion in champions}.values())[: problem.settings.finalists]
    if not finalists[1:]:
        return finalists[0]
    panel, ranked = _judged(problem, finalists, problem.settings.play_off_share)
    if not (problem.designer and problem.scenario.game.has(Capability.RAISES)):
        return ranked[0]
    # A design with a rare value is far noisier than the others, and would often win by luck.
    return min(ranked, key=lambda one: one.handicap * (one.estimate + CAUTIOUS_ERRORS * panel.error(one)))


def _rounded(problem: Problem, winner: Entry) -> Entry:
    """Return the winner on a design with rounder numbers, if it does as well there."""
    design, bench, settings = winner.candidate.design, Bench(problem), problem.settings
    if not (design and problem.designer):
        return winner
    # A spread may be at its limit for a reason, and the values beside it may still be rounded.
    rounder = (rounded(design, 1), rounded(design, 1, ("items", "value")), rounded(design, 2))
    designs = dict.fromkeys(map(problem.designer.legal, rounder))
    plainer = [bench.entry(winner.candidate._replace(design=other)) for other in designs if other != design]
    if not (entries := [*filter(None, plainer)]):
        return winner
    ranked = _judged(problem, [winner, *entries], settings.play_off_share / 2)[1]
    limit = (1 + settings.rounding_loss) * next(one.estimate for one in ranked if one.key == winner.key)
    return next((one for entry in entries for one in ranked if one.key == entry.key and one.estimate <= limit), winner)


def _disagreement(problem: Problem, champions: list[Entry]) -> str:
    """Return a warning if the champions of the independent starts differ clearly, or else nothing."""
    panel, ranked = _judged(problem, champions, problem.settings.play_off_share / 2)
    (gain, error), low, high = panel.gain(ranked[0], ranked[-1], panel.size), ranked[0].estimate, ranked[-1].estimate
    if high <= (1 + problem.settings.disagreement) * low or gain <= CLEAR_ERRORS * error:
        return ""
    return Remark(
        f"independent starts of the search on {problem.scenario.instance_name} ended at {figure_text(low)} and "
        f"{figure_text(high)}, so the worst case may be lower still; raise the effort, or try another seed",
        Code.STARTS_DISAGREE,
    )
