"""The search: probe the algorithm, try a library of simple attacks, and improve the best by random changes."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from byzenv.attacks.search.sketches import library
from byzenv.attacks.search.sketches.bench import Bench
from byzenv.attacks.search.sketches.checkpoints import Checkpoints, infer_checkpoints
from byzenv.attacks.search.sketches.contest import Leader, affordable_rivals, contest, measured, scores_of
from byzenv.attacks.search.sketches.drips import drips
from byzenv.attacks.search.sketches.motifs import MOST_TEETH, Sketch, cut_down, total_of
from byzenv.attacks.search.sketches.mutations import Mutations
from byzenv.attacks.search.sketches.probing import OVERHEAD, Ride, ride

MOST_ROUNDS = 40
MOST_RIVALS = 96
# A round has about so many episodes, or fewer where scores hardly vary.
ROUND_EPISODES = 2400
PROBING_SHARE = 0.2
# A score of 0 on so many episodes cannot be improved in any way that a search could measure.
SETTLED_EPISODES = 4000
# Later rounds that gain this share of the score show that more would have gained more.
LATE_GAIN = 0.02
# A search has converged after so many rounds in a row that each gain less than this share.
IDLE_ROUNDS, IDLE_GAIN = 20, 0.001


class Search:
    def __init__(self, bench: Bench) -> None:
        self.bench, self.checkpoints = bench, Checkpoints([], [])
        self.leader = Leader((), np.zeros(0, np.int64), np.zeros(0))
        # Simple attacks, the best first.
        self.stock: list[Sketch] = []
        self.untried: list[Sketch] = []
        self.settled = self.improving = self.converged = False

    def explore(self, work: float) -> None:
        """From nothing, and with no knowledge of the checkpoints."""
        self.leader = measured(self.bench, (), 0.01 * work)
        if self.bench.canvas.capacity:
            self.checkpoints = infer_checkpoints(self.bench, (), 0.06 * work)
            self._try_library(self.checkpoints, 0.33 * work, timeless=True)
            self._build_on_leader(0.12 * work)
            self.improve(0.48 * work)

    def open(self, checkpoints: Checkpoints, work: float) -> None:
        """Only the first steps of `explore`, with the checkpoints known."""
        self.checkpoints, self.leader = checkpoints, measured(self.bench, (), 0.03 * work)
        if self.bench.canvas.capacity and not self._is_settled(work):
            self._try_library(checkpoints, 0.97 * work, timeless=True)

    def take_over(self, sketch: Sketch, checkpoints: Checkpoints, work: float) -> None:
        """Start from a sketch that was found on a similar instance."""
        self.checkpoints, self.leader = checkpoints, measured(self.bench, sketch, work)
        if self.bench.canvas.capacity:
            self.stock = library.simple_attacks(self.bench.canvas, checkpoints, timeless=True)
            self.stock[:0] = [sketch] * 6 * bool(sketch)

    def use_hints(self, declared: list[float], work: float) -> None:
        """Further work on declared checkpoints that probing missed. It starts from the best so far."""
        checkpoints = self.checkpoints.joined(Checkpoints(declared, []), 2 * self.bench.canvas.resolution)
        if checkpoints != self.checkpoints and self.bench.canvas.capacity and not self.settled:
            self.checkpoints = checkpoints
            self._try_library(self.checkpoints, 0.4 * work, timeless=False)
            self._build_on_leader(0.15 * work)
            self.improve(0.45 * work)

    def consider(self, sketches: list[Sketch], work: float) -> None:
        self.leader, ranked = contest(self.bench, self.leader, sketches, work)
        self.stock = ranked[:4] + self.stock + ranked[4:]

    def _try_library(self, checkpoints: Checkpoints, work: float, timeless: bool) -> None:
        bench, canvas = self.bench, self.bench.canvas
        until, ridden = bench.spent + 0.35 * work, []
        teeth = int(np.clip(0.35 * work / 40 / (2 * OVERHEAD + bench.episode_work / 3), 4, MOST_TEETH))
        dripping = drips(bench, bench.spent + 0.1 * work) if timeless else []
        for shape, how in library.rides(canvas, checkpoints, teeth, timeless):
            if bench.spent < until:
                ridden.append(ride(bench, (shape,), 0, how, min(until, bench.spent + 0.12 * work)))
        simple = library.simple_attacks(canvas, checkpoints, timeless)
        turns = itertools.zip_longest(simple, dripping)
        sketches = [sketch for sketch in (*ridden, *itertools.chain.from_iterable(turns)) if sketch]
        work -= 0.35 * work - max(0.0, until - bench.spent)
        count = affordable_rivals(bench, self.leader, work)
        self.consider(sketches[:count], work)
        self.stock += sketches[count:]
        self.untried = sketches[count:] + self.untried

    def _build_on_leader(self, work: float) -> None:
        """The fewest reds that do what the leader does, and then bait wherever the algorithm still opens."""
        bench, canvas = self.bench, self.bench.canvas
        if not self.leader.sketch or self._is_settled(work):
            return
        totals = {max(1, round(total_of(self.leader.sketch) * share)) for share in np.linspace(0.1, 0.95, 12)}
        cuts = [cut for total in sorted(totals) for cut in cut_down(self.leader.sketch, total)[:2]]
        count = 2 * affordable_rivals(bench, self.leader, work / 4)
        self.leader = contest(bench, self.leader, cuts[:count], work / 4)[0]
        base, until = self.leader.sketch, bench.spent + work / 2
        later = infer_checkpoints(bench, base, work / 4)
        self.checkpoints, rivals = self.checkpoints.joined(later, 2 * canvas.resolution), []
        total = int(np.clip(canvas.capacity - total_of(base), 1, 4 * canvas.picks))
        for time in library.just_after((later.openings or self.checkpoints.times)[::-1]):
            if bench.spent < until:
                rest = canvas.leaving(base, total, bench.rng)
                shape = library.ridden_shape(canvas, np.array([time]), total, canvas.probed_patterns[0], 4)
                rivals.append(ride(bench, (*rest, shape), len(rest), Ride(True, 6, 0.4), until))
        if rivals:
            self.leader = contest(bench, self.leader, rivals, work / 4)[0]

    def improve(self, work: float) -> None:
        bench, leaders = self.bench, [self.leader.sketch]
        mutations, end = Mutations(bench, self.checkpoints, self.stock), bench.spent + 0.88 * work
        spread = np.clip(self.leader.variation, 0.15, 1)
        rounds = int(np.clip(work / bench.episode_work / (ROUND_EPISODES * spread**2), 3, MOST_ROUNDS))
        last_gain = 0
        for done in range(rounds):
            share = (end - bench.spent) / (rounds - done)
            if self._is_settled(share) or share <= 0 or done - last_gain >= IDLE_ROUNDS:
                break
            until = bench.spent + PROBING_SHARE * share
            rivals: list[Sketch] = []
            while bench.spent < until and len(rivals) < MOST_RIVALS // 4:
                rivals.append(mutations.probed(self.leader.sketch, until + PROBING_SHARE * share))
            count = min(MOST_RIVALS, affordable_rivals(bench, self.leader, share) * 2 // 3 + 1)
            rivals, self.untried = rivals + self.untried[: count // 6], self.untried[count // 6 :]
            rivals += [mutations.of(self._parent()) for _ in range(max(2, count - len(rivals)))]
            self.leader = contest(bench, self.leader, rivals, (1 - PROBING_SHARE) * share)[0]
            leaders.append(self.leader.sketch)
            last_gain = done + 1 if self.leader.gain > IDLE_GAIN else last_gain
        self.improving = not self.settled and self._play_off(leaders, 0.12 * work)

    def _parent(self) -> Sketch:
        """Mostly the leader. Runners-up of the library may lie nearer to a better optimum."""
        rng = self.bench.rng
        return self.leader.sketch if rng.random() < 0.88 else self.stock[rng.integers(min(6, len(self.stock)))]

    def _is_settled(self, work: float) -> bool:
        if self.leader.score == 0 and not self.settled:
            work = min(work, SETTLED_EPISODES * self.bench.episode_work)
            self.leader = measured(self.bench, self.leader.sketch, work)
            self.settled = self.leader.score == 0
        return self.settled

    def _play_off(self, leaders: list[Sketch], work: float) -> bool:
        """Noise can lead a search astray, so earlier leaders meet the last. True if the last rounds gained much."""
        rounds = len(leaders) - 1
        late = rounds - max(1, rounds // 4)
        chosen = list({id(leaders[at]): leaders[at] for at in (max(late, 0), rounds, rounds // 2, 0)}.values())
        seeds = self.bench.fresh_seeds(max(2, int(work / self.bench.episode_work / len(chosen))))
        scores = scores_of(self.bench, chosen, seeds)
        best = int(scores.mean(axis=0).argmin())
        self.leader, gains = Leader(chosen[best], seeds, scores[:, best]), scores[:, 0] - scores[:, best]
        needed = max(LATE_GAIN * self.leader.score, 2 * gains.std() / math.sqrt(len(seeds)))
        return chosen[best] is leaders[-1] and bool(gains.mean() > needed)


# Is told of each search that takes the lead, so that its leader can be saved if the run is interrupted.
Watch = Callable[[Search], None]


def unwatched(search: Search) -> None:
    pass
