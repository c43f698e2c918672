"""A start is one independent run of the search. It shares out its work among its islands, round by round."""

import copy
from dataclasses import dataclass, field

import numpy as np

from byzenv.attacks.search.plans.candidates import Bench, Candidate, Problem
from byzenv.attacks.search.plans.designs import family_of
from byzenv.attacks.search.plans.island import Island, Turn
from byzenv.attacks.search.plans.settings import between
from byzenv.games.tiers import Design

# A round ends when this share of its work is done, since a shorter turn would not be worth its panel.
ROUND_SHARE = 0.93
# The champions of so many of the best islands visit the others.
VISITORS = 3
# Founding all islands takes this share of the time that is set aside for it, unless their turns would be too short.
FOUNDING_LOAD = 0.6


@dataclass(eq=False)
class Start:
    """A start has an island for each family of designs. It founds one on each design in `unfounded`, if time allows."""

    unfounded: list[Design | None]
    # These are tried first on the island of their family.
    known: list[Candidate] = field(default_factory=list)
    islands: list[Island] = field(default_factory=list)

    @property
    def best(self) -> Island:
        return min(self.islands, key=lambda island: (not island.settled, island.score))

    def known_for(self, design: Design | None) -> list[Candidate]:
        """Take the known candidates that belong on this design's island. The last island gets all that are left."""
        theirs = [one for one in self.known if not self.unfounded or family_of(one.design) == family_of(design)]
        self.known = [one for one in self.known if one not in theirs]
        return theirs

    def keep_the_best_of_each_family(self) -> None:
        ranked = sorted(self.islands, key=lambda island: (not island.settled, island.score))
        self.islands = [one for one in ranked if one is next(best for best in ranked if best.family == one.family)]


def pooled(starts: list[Start]) -> list[Start]:
    """Return starts that each have the best island of every family. The other champions get their chance there."""
    # Known attacks that are still to be tried must not get lost.
    behind = max(starts, key=lambda start: len(start.known))
    together = Start(behind.unfounded, behind.known, [island for start in starts for island in start.islands])
    champions = [(island.family, island.champion) for island in together.islands]
    together.keep_the_best_of_each_family()
    for island in together.islands:
        island.waiting += [
            one.candidate for family, one in champions if family == island.family and one is not island.champion
        ]
    return [copy.deepcopy(together) for _ in starts]


def play_round(problem: Problem, start: Start, sequence: np.random.SeedSequence, progress: float, work: float) -> Start:
    """Return the start after so many nominal seconds more. No other state changes, so any process can do this."""
    bench, settings = Bench(problem), problem.settings
    founding_work = FOUNDING_LOAD * settings.founding_share * problem.work / settings.starts
    first_turn = founding_work / (len(start.unfounded) + len(start.islands))
    while not start.islands or (bench.spent < ROUND_SHARE * work and not start.best.settled):
        leaders = sorted(start.islands, key=lambda island: island.score)[:VISITORS]
        if start.unfounded and (progress < settings.founding_share or not leaders or start.known):
            design = start.unfounded.pop(0)
            island = Island.founded(bench, design, start.known_for(design))
            turn = max(first_turn, settings.turn_trials * (leaders or [island])[0].trial_cost())
            turn = turn if start.unfounded or leaders else work
            start.islands.append(island)
        else:
            start.keep_the_best_of_each_family()
            # The corners that there was no time for still meet the best attack.
            start.best.waiting += [start.best.champion.candidate._replace(design=one) for one in start.unfounded]
            start.unfounded = []
            island, turn = _next_turn(problem, start.islands, progress, work, work - bench.spent)
        visiting = [leader.champion.candidate for leader in leaders if leader is not island]
        new = [guest.moves for guest in visiting if guest.moves not in island.guests]
        island.waiting += [island.champion.candidate._replace(moves=moves) for moves in new]
        island.guests.update(new)
        Turn(bench, island, sequence.spawn(1)[0], progress, min(turn, work)).play(visiting)
    for entry in (entry for island in start.islands for entry in (island.champion, *island.elites.values())):
        entry.scores = np.zeros(0)
    return start


def _next_turn(
    problem: Problem, ranked: list[Island], progress: float, work: float, left: float
) -> tuple[Island, float]:
    """Return the island that is furthest behind its share of the work, and the length of its turn."""
    settings = problem.settings
    shares = np.arange(1.0, len(ranked) + 1) ** -between(settings.rank_powers, progress)
    shares *= (1 - settings.fewest_greens_share) / shares.sum()
    shares[np.argmin([island.family for island in ranked])] += settings.fewest_greens_share
    index = int(np.argmax([island.owed + share * work / 2 for island, share in zip(ranked, shares, strict=True)]))
    turn = max(3 * settings.turn_trials * ranked[0].trial_cost(), shares[index] * work)
    turn = min(turn, max(left, turn / 2), work)
    for island, share in zip(ranked, shares, strict=True):
        island.owed += (share - (island is ranked[index])) * turn
    return ranked[index], turn
