"""The double oracle: solve the table, attack the mixture that it gives, and add the attack."""

import itertools
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from byzenv.base import progress
from byzenv.base.arrays import Floats
from byzenv.base.cores import in_threads
from byzenv.base.mappings import Document
from byzenv.base.workers import in_worker_if_long
from byzenv.games.capabilities import Capability
from byzenv.games.randomness import Stream, stream
from byzenv.studies.harden.matrix import LEAST_WEIGHT, MatrixGame
from byzenv.studies.harden.oracle import attack_in, best_response
from byzenv.studies.harden.table import Column, Table

# Nominal seconds at standard effort: for one attack on a mixture, and for the first attacks on all the candidates.
ATTACK_WORK, OPENING_WORK = 10.0, 50.0
# Each candidate's first attack gets between so many nominal seconds.
OPENING_RANGE = (2.0, 7.0)
MOST_ROUNDS = 14
# A short search flatters a candidate, so the one in the lead gets so many times the work, until it stays there.
LEADER_SHARE = 2.5
# So do up to so many mixtures, since the one in the lead is often the one that its search has missed.
MOST_LEADING_MIXTURES = 2
# An attack helps if it takes this share off the score. It takes so many rounds in a row without one to end.
LEAST_GAIN, QUIET_ROUNDS = 0.02, 2
# A search starts from so many known attacks.
STARTS = 5
# So many candidates are first attacked side by side.
TOGETHER = 4


class Target(NamedTuple):
    weights: Floats
    # Whether a design is sought from nothing; and whether a lone candidate may be asked for its price.
    afresh: bool
    priced: bool


@dataclass(frozen=True)
class Round:
    weights: Floats
    # The value of the table before the round, and the mixture's worst score after it.
    upper: float
    lower: float


def opening_work(candidates: int, scale: float) -> float:
    return scale * float(np.clip(OPENING_WORK / candidates, *OPENING_RANGE))


class DoubleOracle:
    def __init__(self, table: Table, unattacked: Floats, least_unattacked: float, scale: float) -> None:
        self.table, self.unattacked, self.least_unattacked, self.scale = table, unattacked, least_unattacked, scale
        self.rounds: list[Round] = []
        self.converged = False
        # Each candidate's lowest score under attacks that use its price, which no mixture tells.
        self.own_worst = np.full(len(unattacked), np.inf)
        self.attacked_in_full: set[int] = set()
        self.searches = 0

    @property
    def game(self) -> MatrixGame:
        return MatrixGame(self.table.payoffs, self.unattacked, self.least_unattacked)

    @property
    def worst_scores(self) -> Floats:
        return np.minimum(self.table.payoffs.min(axis=1), self.own_worst)

    def best_single(self) -> int:
        """Return the candidate with the best worst score. A tie goes to the one that is better unattacked."""
        fit = self.unattacked >= self.least_unattacked
        return int(np.lexsort((self.unattacked, self.worst_scores, fit))[-1])

    def best_weights(self) -> Floats:
        """Return the best of the mixtures that have been attacked. A single candidate wins near ties."""
        single, payoffs = self.best_single(), self.table.payoffs
        mixed = [one.weights for one in self.rounds if np.count_nonzero(one.weights) > 1]
        best = max(mixed, key=lambda weights: (weights @ payoffs).min(), default=None)
        if best is None or (best @ payoffs).min() <= (1 + LEAST_GAIN) * self.worst_scores[single]:
            return self.table.alone(single)
        return best

    def run(self) -> None:
        rows = range(len(self.unattacked))
        for first in rows[::TOGETHER]:
            targets = [
                Target(self.table.alone(row), True, priced)
                for row in rows[first : first + TOGETHER]
                for priced in {False, self._tells_price(row)}
            ]
            self._attack(targets, opening_work(len(rows), self.scale))
        quiet = 0
        while len(self.rounds) < MOST_ROUNDS and quiet < QUIET_ROUNDS:
            # After a round that has found nothing, the next tries harder.
            quiet = 0 if self._round(1 + quiet) else quiet + 1
        self.converged = quiet == QUIET_ROUNDS
        self._attack_the_leaders()

    def _round(self, share: float) -> bool:
        weights, solution = self.game.sparse_weights(), self.game.solve()
        helped = self._attack(self._targets(weights, False), share * ATTACK_WORK * self.scale)
        self.rounds.append(Round(weights, solution.value, float((weights @ self.table.payoffs).min())))
        return helped

    def _attack_the_leaders(self) -> None:
        """Give the best single candidate a longer search, and then the best mixture, until both stay in the lead."""
        while (row := self.best_single()) not in self.attacked_in_full and self.worst_scores[row] > 0:
            self.attacked_in_full.add(row)
            targets = self._targets(self.table.alone(row), self._tells_price(row))
            self._attack(targets, LEADER_SHARE * ATTACK_WORK * self.scale)
        attacked: list[Floats] = []
        while len(attacked) < MOST_LEADING_MIXTURES and np.count_nonzero(weights := self.best_weights()) > 1:
            if any(weights is other for other in attacked):
                break
            attacked.append(weights)
            self._attack(self._targets(weights, False), LEADER_SHARE * ATTACK_WORK * self.scale)

    def _tells_price(self, row: int) -> bool:
        arena = self.table.arenas[0]
        return (
            arena.game.has(Capability.RAISES)
            and arena.against(self.table.blend(self.table.alone(row))).match.rule.tells_price()
        )

    def _targets(self, weights: Floats, priced: bool) -> list[Target]:
        """There are two searches at least. With several arenas, their two ways take turns."""
        ways = [False, True] if len(self.table.arenas) == 1 else [len(self.rounds) % 2 == 1]
        return [Target(weights, afresh, priced) for afresh in ways]

    def _attack(self, targets: list[Target], work: float) -> bool:
        """Attack the targets in every arena, and return whether that lowered a target's worst score."""
        table, helped = self.table, False
        standing = [one for one in targets if not table.columns or (one.weights @ table.payoffs).min() > 0]
        jobs = list(enumerate(itertools.product(standing, range(len(table.arenas))[::-1]), self.searches + 1))
        self.searches += len(jobs)
        respond = partial(self._response, work=work, binding=self._binding_attacks())
        responses = in_threads(lambda job: respond(job[0], *job[1]), jobs, table.arenas[0].jobs_at_once())
        for (number, (target, arena)), response in zip(jobs, responses, strict=True):
            helped |= self._consider(target.weights, arena, response, f"attack-{number}")
        return helped

    def _response(self, number: int, target: Target, arena: int, work: float, binding: set[str]) -> Document:
        table, blend = self.table, replace(self.table.blend(target.weights), priced=target.priced)

        def searching() -> Document:
            scenario = table.arenas[arena].against(blend)
            starts = [column.response for column in self._starts(target.weights, arena, binding)]
            seed = int(stream(table.seed, Stream.BEST_RESPONSES, number).generate_state(1)[0])
            search = partial(best_response, scenario, starts, seed, work, target.afresh)
            name = blend.candidates[0].label if len(blend.candidates) == 1 else f"mixture {len(self.rounds) + 1}"
            with progress.stage(f"attacking {name}"):
                return search() if scenario.match.templates.in_python else in_worker_if_long(search, work)

        return table.journal.step(f"search {number}", searching)

    def _binding_attacks(self) -> set[str]:
        """Return the names of the attacks that hold the table's value down."""
        weights = self.game.solve().attack_weights if self.table.columns else ()
        weighted = zip(self.table.columns, weights, strict=True)
        return {column.attack.name for column, weight in weighted if weight > LEAST_WEIGHT}

    def _starts(self, weights: Floats, arena: int, binding: set[str]) -> list[Column]:
        """Return the strongest known attack, the `binding` ones, and then the next strongest.

        The strongest few are often much alike, whereas the binding ones each hit a different part of the mixture.
        """
        columns = self.table.strongest(weights, arena)
        return [*columns[:1], *sorted(columns[1:], key=lambda column: column.attack.name not in binding)][:STARTS]

    def _consider(self, weights: Floats, arena: int, response: Document, name: str) -> bool:
        """Only an attack that does better than those in its arena is scored against all."""
        table, rows = self.table, np.flatnonzero(weights)
        attack, step = attack_in(table.arenas[arena], response, name), f"trial of {name} on the rows {rows.tolist()}"
        score = weights[rows] @ table.journal.step(step, lambda: [table.score(row, attack) for row in rows.tolist()])
        if attack.usual_schedule().needs_price():
            self.own_worst[rows] = np.minimum(self.own_worst[rows], score)
            return False
        here, anywhere = (
            min((weights @ one.scores for one in table.strongest(weights, place)), default=np.inf)
            for place in (arena, None)
        )
        if score < (1 - LEAST_GAIN / 2) * here:
            table.add(arena, attack, response)
        return bool(score < (1 - LEAST_GAIN) * anywhere)
