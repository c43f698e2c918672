"""Comparing entries on a panel of episodes that they all share, in heats of growing length."""

import numpy as np

from byzenv.attacks.search.plans.candidates import Bench, Entry
from byzenv.base.arrays import Floats
from byzenv.games.episodes import Episodes, Mode, Pairings
from byzenv.games.game import Draws
from byzenv.games.randomness import episode_seeds
from byzenv.games.tiers import Design
from byzenv.scenarios.rehearsal.rehearsals import even_times

# A call into the engine takes so many nominal seconds, and drawing an item so many.
CALL_COST, DRAW_COST = 5e-5, 6e-9
# Draws are made for about so many items at a time, and kept for about so many.
ITEMS_AT_ONCE, KEPT_ITEMS = 1 << 17, 1 << 21
# A panel has so few episodes at least, which a standard error needs, and so many at most.
FEWEST_EPISODES, MOST_EPISODES = 2, 50_000
# A first heat of at least so many episodes opens with a glance at this share of it.
SHORTEST_GLANCED_HEAT, GLANCE_SHARE = 15, 0.2
# Focusing pays only if the champion scores in less than this share of the episodes.
RARE_SHARE = 1 / 3


class Panel:
    """A panel has about `size` episodes. An entry plays only as many of them as its comparisons need."""

    def __init__(self, bench: Bench, sequence: np.random.SeedSequence, size: float, first_heat: float) -> None:
        most = FEWEST_EPISODES if bench.problem.repeats else MOST_EPISODES
        self.bench, self.settings, self.size = bench, bench.settings, int(np.clip(size, FEWEST_EPISODES, most))
        self.seeds = episode_seeds(sequence, 0, self.size)
        self.times = even_times(np.random.default_rng(sequence).random(2), self.size)
        # Each heat covers all earlier ones. The last is the whole panel, and is not much like the one before.
        self.heats, length = [self.size], int(max(min(first_heat, self.size), FEWEST_EPISODES))
        while 1.5 * length <= self.size:
            self.heats.insert(-1, length)
            length *= self.settings.heat_growth
        self.glance = int(GLANCE_SHARE * self.heats[0]) if self.heats[0] >= SHORTEST_GLANCED_HEAT else 0
        self.focused, self.weights = False, self._weights(np.zeros(self.size, bool))
        self.met: dict[object, Entry] = {}
        self.kept: dict[tuple[Design | None, int, int], tuple[Draws, Episodes]] = {}

    def focus_on(self, champion: Entry) -> None:
        """If the champion scores rarely, let every other episode be one where it does. Only there can a rival gain."""
        scores = self.scores(champion, self.size)
        scoring = scores > 0
        if self.settings.focus and 0 < scoring.mean() < RARE_SHARE:
            order = np.where(scoring, scoring.cumsum() - 0.5, (~scoring).cumsum()).argsort(kind="stable")
            self.seeds, self.times, champion.scores = self.seeds[order], self.times[order], scores[order]
            self.focused, self.weights, self.kept = True, self._weights(scoring[order]), {}

    def _weights(self, scoring: np.ndarray) -> dict[int, Floats]:
        """Return the weights of each heat's episodes. Those that are `scoring` get their share of the whole panel."""
        share, weights = scoring.mean(), {}
        for length in (self.glance, *self.heats):
            seen = int(scoring[:length].sum())
            weights[length] = np.where(scoring[:length], share / max(seen, 1), (1 - share) / max(length - seen, 1))
        return weights

    def mean(self, entry: Entry, heats: int) -> float:
        """Return the entry's mean score after so many heats."""
        length = self.heats[:heats][-1]
        return float(self.weights[length] @ self.scores(entry, length))

    def scores(self, entry: Entry, length: int) -> Floats:
        """Return the entry's scores up to the end of a heat, and play those that neither it nor a twin has met."""
        if len((twin := self.met.setdefault(entry.key, entry)).scores) > len(entry.scores):
            entry.scores, entry.estimate, entry.episode_cost = twin.scores, twin.estimate, twin.episode_cost
        at_once = max(1, ITEMS_AT_ONCE // self.bench.problem.scenario.instance.setting.n)
        while (played := len(entry.scores)) < length:
            heat = min(length, next(heat for heat in self.heats if heat > played))
            entry.scores = np.append(entry.scores, self._play(entry, played, min(heat, played + at_once)))
            if len(entry.scores) == heat:
                entry.estimate = float(self.weights[heat] @ entry.scores)
        return entry.scores[:length]

    def _play(self, entry: Entry, first: int, end: int) -> Floats:
        bench, key, count = self.bench, (entry.candidate.design, first, end), end - first
        if entry.exact_score is not None:
            return np.full(count, entry.exact_score)
        match = bench.arena(entry.candidate.design).match
        drawn = match.instance.setting.n - (match.instance.reds or 0)
        if (ready := self.kept.pop(key, None)) is None:
            draws, seeds = match.draw(self.seeds[first:end]), self.seeds[first:end]
            if self.settings.spread_greens:
                draws.pin(self.times[first:end])
            pairings = Pairings(np.zeros(count, np.int64), np.arange(count), seeds)
            ready = draws, Episodes(match.templates, pairings, Mode(averaged=True, hasty=True))
            bench.spent += 2 * CALL_COST + DRAW_COST * count * drawn
            while sum(stop - start for _, start, stop in self.kept) * drawn > KEPT_ITEMS:
                del self.kept[next(iter(self.kept))]
        draws, episodes = self.kept[key] = ready
        episodes.restart()
        draws.finish(episodes, entry.schedule)
        entry.episode_cost = match.work_of(episodes) / count
        bench.spent += CALL_COST * len(match.templates.members) + entry.episode_cost * count
        return episodes.scores() * episodes.likelihoods

    def error(self, entry: Entry) -> float:
        """Return the standard error of the entry's mean on the whole panel."""
        return self._mean_and_error(self.scores(entry, self.size))[1]

    def gain(self, rival: Entry, holder: Entry, length: int) -> tuple[float, float]:
        """Return how much lower the rival scores up to the end of a heat, and the standard error of that."""
        gains = holder.handicap * self.scores(holder, length) - rival.handicap * self.scores(rival, length)
        return self._mean_and_error(gains)

    def _mean_and_error(self, scores: Floats) -> tuple[float, float]:
        weights = self.weights[len(scores)]
        return (mean := float(weights @ scores)), float(np.linalg.norm(weights * (scores - mean)))

    def beats(self, rival: Entry, holder: Entry, heats: int | None = None, patient: bool = False) -> bool:
        """Return whether the rival scores lower after so many heats. It is dropped as soon as that looks unlikely."""
        settings, gain = self.settings, 0.0
        if self.glance:
            weights, held = self.weights[self.glance], self.scores(holder, self.heats[0])[: self.glance]
            hopeless = settings.hopeless_factor * max(holder.estimate, float(weights @ held))
            if weights @ self.scores(rival, self.glance) > hopeless:
                return False
        for length in self.heats[:heats]:
            gain, error = self.gain(rival, holder, length)
            gain, benefit = gain - settings.least_gain * holder.estimate, settings.doubt * error
            if patient and self.focused and np.count_nonzero(holder.scores[:length]) < settings.patience:
                benefit = settings.patient_doubt * error + settings.patient_share * holder.estimate
            if gain + benefit <= 0:
                return False
        return gain > 0
