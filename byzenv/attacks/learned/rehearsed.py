"""Turn a policy that rehearses into an attack: play it a few times, and keep the plan that does best afresh."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.learned.player import Actor
from byzenv.attacks.racing import compare
from byzenv.base.arrays import Floats, Ints
from byzenv.envs.batches.rehearsing import RehearsingBatch
from byzenv.games.capabilities import Capability
from byzenv.games.episodes import Outcome
from byzenv.games.randomness import SCORED, Stream, episode_seeds, for_use, stream
from byzenv.games.schedules import Schedules
from byzenv.scenarios.moves.rehearsed import USUAL_STEPS
from byzenv.scenarios.rehearsal.stepping import FORECAST, MOVE_COUNT
from byzenv.scenarios.scenario import Rehearsing, Scenario, ScenarioToDesign

# At standard effort, playing and choosing take so many nominal seconds, of which choosing takes this share.
REHEARSING_WORK, CHOOSING_SHARE = 5.0, 0.2
# There are at most so many plays on each instance. Unless the user names a number of rehearsals, it is raised within
# this range until about so many plays are affordable.
MOST_PLAYS, AFFORDABLE_REHEARSALS, FEW_PLAYS = 16, (3, 96), 8
# With one pick, a plan soon fits a few rehearsals perfectly. So there are fewer plays, with more rehearsals in each.
FEW_ONE_PICK_PLAYS = 3
# In a step with previews, about so many moves place something, and each plays half of every rehearsal again.
PREVIEWED_MOVES = 16
# Besides its rehearsals, a step takes so many nominal nanoseconds.
STEP_COST = 40_000
# The cost of playing the population is the mean over so many of its rules.
PILOTED_OPPONENTS = 8
# The best plan is also tried with its multiples of the best green raised to this power.
LOWERING_POWER = 0.25


class Rehearses(Protocol):
    def actor(self) -> Actor:
        """Return a function that makes the policy's likeliest moves, in one batch of episodes."""

    def explorer(self, rng: np.random.Generator) -> Actor:
        """Return such a function that may draw its moves, so that the plans differ more."""


def play_cost(scenario: Scenario, rehearsals: int, previews: bool) -> float:
    """Return about how many nominal seconds one episode of a rehearsing adversary takes."""
    replays = rehearsals * (2 + PREVIEWED_MOVES * previews) / 2
    return USUAL_STEPS * (STEP_COST + replays * scenario.scoring_match.episode_cost) / 1e9


def least_work(scenario: Scenario) -> float:
    """Return the nominal seconds of one play with previews and with the fewest rehearsals."""
    return play_cost(scenario, AFFORDABLE_REHEARSALS[0], previews=True)


def _played(batch: RehearsingBatch, act: Actor, seeds: Ints, designs: Ints | None = None) -> Floats:
    """Play the batch's episodes unscored. Return how far each move has lowered the forecast of the first, in all."""
    batch.scoring, gains = False, np.zeros(MOVE_COUNT)
    batch.reset(seeds)
    if designs is not None:
        batch.step(designs)
    while batch.outcome is None:
        attacking = bool(batch.rehearsers)
        batch.step(act(batch.observe()))
        if attacking:
            gains[batch.history[-1][0, 0]] += batch.before[0, FORECAST] - batch.states[0, FORECAST]
    return gains


def piloted_cost(scenario: Scenario) -> float:
    """Return the nominal seconds of an episode that keeps all its reds, by playing one. `play_cost` may be far less.

    The probes that previews take depend on the opponent, and no formula foresees them.
    """
    batch = RehearsingBatch([scenario], PILOTED_OPPONENTS if scenario.is_population else 1)
    seeds = episode_seeds(stream(0, Stream.REHEARSED_EPISODES), 0, batch.count)
    _played(batch, lambda observations: np.zeros(len(observations), np.int64), seeds)
    scoring = scenario.orders * scenario.scoring_match.episode_cost
    return batch.spent / batch.count + (batch.moves.steps * STEP_COST + scoring) / 1e9


@dataclass(frozen=True)
class AgainstEach:
    """Against the population, the policy rehearses anew with the opponent of every episode."""

    scenario: Scenario
    policy: Rehearses
    thread_safe = False

    def episode_cost(self) -> int:
        assert self.scenario.rehearsing
        return int(1e9 * play_cost(self.scenario, self.scenario.rehearsal_count(), self.scenario.rehearsing.previews))

    def for_tuning(self) -> "AgainstEach":
        return self

    def episodes_at_once(self) -> int:
        return MOST_PLAYS

    def _episodes(self, seeds: Ints) -> RehearsingBatch:
        batch = RehearsingBatch([self.scenario], len(seeds), varied=False)
        _played(batch, self.policy.actor(), seeds)
        return batch

    def outcome(self, seeds: Ints, averaged: bool = True) -> Outcome:
        batch, outcome, only = self._episodes(seeds), Outcome.empty((len(seeds),)), np.zeros((1, 1), np.int64)
        for env, (one, seed) in enumerate(zip(batch.oppositions, for_use(seeds, SCORED)[:, None], strict=True)):
            played = one.match.play(batch.rehearsers[env].schedule(), seed, only, averaged=averaged)
            outcome.fill(slice(env, env + 1), played)
        return outcome

    def highest_score(self) -> float:
        return 1.0 if self.scenario.instance.has(Capability.RANKS) else np.inf

    def usual_schedule(self) -> Schedules:
        return self._episodes(np.zeros(1, np.int64)).rehearsers[0].schedule()


def rehearsed_attack(
    name: str, scenario: Scenario, policy: Rehearses, previews: bool, seed: int, effort: float = 1.0,
    designs: bool = True,
) -> Attack:  # fmt: skip
    """Return the best of the plans that a policy makes. Unless it `designs`, it is given one corner after another."""
    budget, given = Budget(REHEARSING_WORK * effort), scenario.rehearsing and scenario.rehearsing.rehearsals
    if scenario.is_population and not isinstance(scenario, ScenarioToDesign):
        against_each = AgainstEach(scenario.with_rehearsing(Rehearsing(given, previews)), policy)
        return Attack(name, "learned", scenario, policy=against_each)
    count = given or _affordable_rehearsals(scenario, previews, budget)
    batch = RehearsingBatch([scenario.with_rehearsing(Rehearsing(count, previews))], 1, drawn=False)
    plays = _plays(batch, policy, seed, batch.designing and not designs, budget.share(1 - CHOOSING_SHARE))
    attacks = [Attack(name, "learned", *play) for play in plays]
    # A plan that fits only its rehearsals may be worse than none.
    attacks.append(replace(attacks[0], schedule=attacks[0].scenario.unattacked()))
    episodes = budget.share(CHOOSING_SHARE).episodes(scenario, len(attacks), least=4)
    scores = compare(attacks, stream(seed, Stream.CHOOSING_PLANS), episodes)
    best = attacks[int(np.argmin(scores))]
    # A needlessly huge red would widen the score's interval.
    lower = replace(best, schedule=best.usual_schedule().lowered(best.scenario.instance, LOWERING_POWER))
    best = lower if compare([lower], stream(seed, Stream.CHOOSING_PLANS), episodes)[0] <= min(scores) else best
    if isinstance(scenario, ScenarioToDesign) and best.scenario.instance.design:
        scenario = scenario.on_design(best.scenario.instance.design)
    return replace(best, scenario=scenario)


def _plays(
    batch: RehearsingBatch, policy: Rehearses, seed: int, each_corner: bool, budget: Budget
) -> Iterator[tuple[Scenario, Schedules]]:
    """Play on fresh rehearsals while the budget lasts, and yield each play's scenario and plan.

    On one instance, the plays differ in turn in two ways. One does without the moves that have done most so far, so it
    finds another kind of attack. The next draws its moves, so it varies the usual kind.
    """
    most, spent = len(batch.opponents[0].corners) if each_corner else MOST_PLAYS, 0.0
    main_moves: list[int] = []
    for play, seeds in enumerate(episode_seeds(stream(seed, Stream.REHEARSED_EPISODES), 0, most)[:, None]):
        hiding = not each_corner and play % 2 == 1
        drawing = not each_corner and not hiding and play > 0
        batch.hidden_moves = main_moves if hiding else []
        act = policy.explorer(np.random.default_rng(seeds.view(np.uint64))) if drawing else policy.actor()
        gains = _played(batch, act, seeds, np.array([play]) if each_corner else None)
        yield batch.scenario_of(0), batch.rehearsers[0].schedule()
        main_moves = [*main_moves, int(gains.argmax())] if gains.max() > 0 else []
        spent += batch.spent + batch.moves.steps * STEP_COST / 1e9
        if spent * (play + 2) / (play + 1) > budget.seconds:
            return


def _affordable_rehearsals(scenario: Scenario, previews: bool, budget: Budget) -> int:
    """Return the usual number of rehearsals; or more if they are cheap, or fewer if even one play is too dear."""
    affordable = budget.seconds / play_cost(scenario, 1, previews)
    plays = FEW_ONE_PICK_PLAYS if scenario.game.has(Capability.ONE_PICK) else FEW_PLAYS
    if isinstance(scenario, ScenarioToDesign):
        # Reaching a good design matters more than precision.
        plays = MOST_PLAYS
    usual = min(scenario.rehearsal_count(), affordable * FEW_PLAYS)
    return int(np.clip(max(affordable / plays, usual), *AFFORDABLE_REHEARSALS))
