"""Candidates, and the bench on which their moves are settled into schedules."""

import functools
import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.search.plans.designs import has_junk, intricacy
from byzenv.attacks.search.plans.proposals import plain_moves
from byzenv.attacks.search.plans.settings import Settings
from byzenv.base.arrays import Floats
from byzenv.games.capabilities import Capability
from byzenv.games.designs import Designer
from byzenv.games.randomness import Stream, episode_seeds, stream
from byzenv.games.schedules import Schedules
from byzenv.games.tiers import Design
from byzenv.scenarios.rehearsal.layouts import layout_for
from byzenv.scenarios.rehearsal.moves import USUAL_REHEARSALS, Move, inner_times
from byzenv.scenarios.rehearsal.rehearsals import Rehearsals, most_rehearsals
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign

PLAN_SEARCH = "plan-search"
# These are nominal seconds: to make and lay out a candidate, for each part of its schedule, and to set up rehearsals.
CANDIDATE_COST, PART_COST, REHEARSALS_COST = 3e-4, 1e-7, 3e-4
# The arenas of so many designs are kept, or of as many as have so many items in all.
KEPT_ARENAS, KEPT_ITEMS = 24, 1 << 20


class Candidate(NamedTuple):
    """A candidate is an attack as the search sees it: its moves, and its design unless the instance is given."""

    design: Design | None
    moves: tuple[Move, ...] = ()

    def with_move(self, index: int, *moves: Move) -> "Candidate":
        """Return the candidate with these moves, or none, in place of the one at this index."""
        return self._replace(moves=(*self.moves[:index], *moves, *self.moves[index + 1 :]))


@dataclass(eq=False)
class Entry:
    """An entry is a candidate whose moves have been settled into a schedule."""

    candidate: Candidate
    schedule: Schedules
    # Entries with the same key have the same design and schedule.
    key: object
    # An island keeps the best entry of each kind.
    kind: tuple[int, ...]
    # Its scores are multiplied by this in every comparison.
    handicap: float
    # Its rehearsals took so many nominal seconds, and one of its episodes takes so many.
    probing: float
    episode_cost: float
    # An attack that was made elsewhere may know its score.
    exact_score: float | None
    # This is its mean on the last panel that it met, and `scores` are those on the present one.
    estimate: float = math.inf
    scores: Floats = field(default_factory=lambda: np.zeros(0))


@dataclass(frozen=True)
class Problem:
    """A problem holds what stays the same throughout a search."""

    scenario: Scenario
    settings: Settings
    # The rehearsals come from the seed alone, so a later search settles the same moves alike. All else comes from this.
    seed: int
    sequence: np.random.SeedSequence
    # The whole search has so many nominal seconds.
    work: float
    checkpoints: tuple[float, ...]
    # Whether every episode of an attack is the same, so that a few are as good as many.
    repeats: bool
    most_reds: int | None = None
    # If this is set, only the design is searched for. It makes the attack on each, in `attacking_cost` nominal seconds.
    attacking: Callable[[Scenario], Attack] | None = None
    attacking_cost: float = 0.0

    @classmethod
    def of(
        cls, scenario: Scenario, seed: int, sequence: np.random.SeedSequence, budget: Budget, settings: Settings
    ) -> "Problem":
        checkpoints = inner_times(scenario.match.rule.checkpoints())
        return cls(scenario, settings, seed, sequence, budget.seconds, checkpoints, scenario.repeats)

    @property
    def designer(self) -> Designer | None:
        return self.scenario.designer if isinstance(self.scenario, ScenarioToDesign) else None

    def on(self, design: Design | None, draft: bool) -> Scenario:
        """Return the ordinary scenario that a candidate of this design attacks."""
        scenario = self.scenario
        return scenario.on_design(design, draft) if design and isinstance(scenario, ScenarioToDesign) else scenario

    def attack_of(self, entry: Entry) -> Attack:
        return Attack(PLAN_SEARCH, "search", self.on(entry.candidate.design, draft=False), entry.schedule)


class Arena:
    """An arena holds what all candidates of one design share."""

    def __init__(self, problem: Problem, design: Design | None) -> None:
        self.scenario, self.aimed = problem.on(design, draft=True), problem.settings.aimed
        tuning = self.scenario.for_tuning
        self.match = tuning.scoring_match if problem.settings.exact_coins else tuning.match
        self.layout = layout_for(tuning.instance, problem.checkpoints, self.match.rule.tells_price(), problem.most_reds)
        self.takes_moves = self.layout.capacity > 0 and not problem.attacking
        # These are keyed by whether the first rehearsal is quiet.
        self.rehearsals: dict[bool, Rehearsals] = {}

    @functools.cached_property
    def plain_moves(self) -> list[Move]:
        return plain_moves(self.layout, self.aimed) if self.takes_moves else []


class Bench:
    """A bench settles candidates. All work on it is counted in `spent`, in nominal seconds."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.settings, self.spent = problem, problem.settings, 0.0
        kept = int(np.clip(KEPT_ITEMS // problem.scenario.instance.setting.n, 2, KEPT_ARENAS))
        self.arena = functools.lru_cache(kept)(self._new_arena)

    def _new_arena(self, design: Design | None) -> Arena:
        self.spent += designer.cost if (designer := self.problem.designer) else 0.0
        return Arena(self.problem, design)

    def entry(self, candidate: Candidate, allowance: float = math.inf) -> Entry | None:
        """Settle a candidate's moves. Return None if its rehearsals would take over so many nominal seconds."""
        arena, settings, design = self.arena(candidate.design), self.settings, candidate.design
        moves = arena.layout.as_granted(candidate.moves) if arena.takes_moves else ()
        rehearsals, before = max((move.rehearsals for move in moves if move.aim), default=0), self.spent
        attack = self.problem.attacking and self.problem.attacking(arena.scenario)
        self.spent += self.problem.attacking_cost
        schedule = attack.usual_schedule() if attack else self._schedule(arena, moves, rehearsals, allowance)
        probing = self.spent - before
        self.spent += CANDIDATE_COST + PART_COST * (schedule.parts if schedule else 0)
        if schedule is None:
            return None
        counts = map(_digits, arena.layout.outline(schedule), settings.kind_bases)
        kind = (*counts, has_junk(design)) if settings.kinds else ()
        charges = settings.move_charge * len(moves) + settings.digit_charge * intricacy(design)
        charges += settings.rehearsal_charge * math.log2(max(rehearsals / USUAL_REHEARSALS, 1))
        charges += settings.volley_charge * sum(max(move.amount[0], 0) for move in moves if move.end > move.start)
        key = design, hashlib.blake2b(schedule.numbers().tobytes(), digest_size=8).digest()
        cost, exact = arena.match.episode_cost / 1e9, attack.exact_score if attack else None
        return Entry(Candidate(design, moves), schedule, key, kind, 1 + charges, probing, cost, exact)

    def _schedule(self, arena: Arena, moves: tuple[Move, ...], rehearsals: int, allowance: float) -> Schedules | None:
        if not (rehearsals := min(rehearsals, most_rehearsals(arena.match))):
            return arena.layout.finished(arena.layout.draft(moves))
        quiet = arena.scenario.game.has(Capability.RAISES) or any(move.aim and move.shrinks for move in moves)
        if (held := arena.rehearsals.get(quiet)) is None or held.count < rehearsals:
            seeds = episode_seeds(stream(self.problem.seed, Stream.REHEARSALS), 0, rehearsals)
            held = arena.rehearsals[quiet] = Rehearsals(arena.match, seeds, quiet)
            self.spent += REHEARSALS_COST
        held.spent = 0.0
        schedule = held.settle(arena.layout, moves, allowance)
        self.spent += held.spent
        return schedule


def _digits(count: int, base: int) -> int:
    """Return how many digits a count has in this base, or 0 for 0."""
    return int(math.log(count + 0.5, base)) + 1 if count else 0
