"""An island is the archive of one family of designs, or of a given instance. It improves in turns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from byzenv.attacks.search.plans.candidates import CANDIDATE_COST, Bench, Candidate, Entry
from byzenv.attacks.search.plans.chance import Chance
from byzenv.attacks.search.plans.changes import Changes
from byzenv.attacks.search.plans.designs import family_of, has_junk
from byzenv.attacks.search.plans.ladders import stacked_ramps
from byzenv.attacks.search.plans.neighbours import additions, follow_ups, neighbours
from byzenv.attacks.search.plans.optimiser import Tuning, optimised, ranking_heats
from byzenv.attacks.search.plans.panel import Panel
from byzenv.attacks.search.plans.settings import between
from byzenv.games.capabilities import Capability
from byzenv.games.tiers import Design
from byzenv.scenarios.rehearsal.moves import CURVE_TERMS

# On each new panel, so many of the best elites challenge the champion again.
REMATCHES = 3
# A first heat should see the champion score about so many times, and have so many episodes besides.
FIRST_HEAT_SCORES, FIRST_HEAT_EPISODES = 4, 8
# A score of 0 may be luck. It stands only on a panel of this share of the whole search, but at most so many episodes.
SETTLING_SHARE, SETTLING_EPISODES = 0.05, 4000
# The rehearsals of a waiting candidate may take this share of a turn.
WAITING_SHARE = 1 / 8
# Those of an earlier search's best may take this share of the whole search.
KNOWN_SHARE = 1 / 4
# The agenda has a list for each promising kind, and this one for the champion's neighbours.
NEIGHBOURS = (-1,)


@dataclass(eq=False)
class Island:
    """An island holds the best entry of each kind, its elites, and the best of all, its champion."""

    champion: Entry
    elites: dict[tuple[int, ...], Entry] = field(default_factory=dict)
    # An earlier search ended on this, so its rehearsals may take as long as they did there.
    known: Sequence[Candidate] = ()
    # The last of these is tried next, before anything else.
    waiting: list[Candidate] = field(default_factory=list)
    agenda: dict[tuple[int, ...], list[Candidate]] = field(default_factory=dict)
    # Each kind had this score when plain moves were last added to its elite.
    built_on: dict[tuple[int, ...], float] = field(default_factory=dict)
    # It has been offered these moves of other islands' champions.
    guests: set[object] = field(default_factory=set)
    # This is the variance of the champion's score over its squared mean.
    noise: float = 1.0
    # It has had so many nominal seconds, of which the optimiser took so many, and its rank has earned it so many more.
    spent: float = 0.0
    tuned: float = 0.0
    owed: float = 0.0
    settled: bool = False

    @classmethod
    def founded(cls, bench: Bench, design: Design | None, starts: Sequence[Candidate] = ()) -> "Island":
        """Return an island without an attack, which will try the `starts` and then each plain move."""
        calm = bench.entry(Candidate(design))
        assert calm
        plain = [Candidate(design, (move,)) for move in bench.arena(design).plain_moves] * bench.settings.agenda
        return cls(calm, waiting=[*starts[1:], *plain][::-1], known=starts[:1])

    @property
    def score(self) -> float:
        return self.champion.estimate

    @property
    def family(self) -> int:
        return family_of(self.champion.candidate.design)

    def ranked_elites(self) -> list[Entry]:
        return sorted(self.elites.values(), key=lambda entry: entry.estimate)

    def trial_cost(self) -> float:
        """Return about how many nominal seconds a child of the champion takes."""
        return 2 * CANDIDATE_COST + self.champion.episode_cost * min(self.first_heat(), 30)

    def first_heat(self) -> float:
        return FIRST_HEAT_EPISODES + FIRST_HEAT_SCORES * self.noise


class Turn:
    """In a turn, an island has so many nominal seconds and a fresh panel. `progress` runs from 0 to 1 in a search."""

    def __init__(
        self, bench: Bench, island: Island, sequence: np.random.SeedSequence, progress: float, work: float
    ) -> None:
        self.bench, self.settings, self.island, self.work = bench, bench.settings, island, work
        self.began, self.chance = bench.spent, Chance(int(sequence.generate_state(1)[0]))
        wanted = max(island.noise / between(self.settings.errors, progress) ** 2, self.settings.shortest_panel)
        self.panel = self._panel(sequence, min(wanted, self.settings.panel_share * work / island.champion.episode_cost))
        if island.score <= self.settings.settled_score:
            size = SETTLING_SHARE * bench.problem.work / island.champion.episode_cost
            self.panel = self._panel(sequence, min(size, SETTLING_EPISODES))
            island.settled = island.score <= self.settings.settled_score

    def _panel(self, sequence: np.random.SeedSequence, size: float) -> Panel:
        island, settings = self.island, self.settings
        for entry in (island.champion, *island.elites.values()):
            entry.scores = np.zeros(0)
        first_heat = min(size / settings.heat_growth ** (settings.heats - 1), island.first_heat())
        # Even on a short panel, the first heat should be able to tell two attacks apart.
        scoring = min(FIRST_HEAT_SCORES * island.noise, FIRST_HEAT_EPISODES + FIRST_HEAT_SCORES)
        least = min(size / settings.heat_growth, scoring)
        panel = Panel(self.bench, sequence, size, max(first_heat, least))
        panel.focus_on(island.champion)
        return panel

    def play(self, others: Sequence[Candidate]) -> None:
        """Improve the island. Its children may borrow moves from the `others`."""
        bench, island = self.bench, self.island
        for candidate in island.known:
            if entry := bench.entry(candidate, KNOWN_SHARE * bench.problem.work):
                self._enter(entry)
        island.known = ()
        for elite in island.ranked_elites()[:REMATCHES]:
            self._enter(elite)
        if self.settings.agenda and not island.agenda.get(NEIGHBOURS) and island.champion.candidate.moves:
            island.agenda[NEIGHBOURS] = neighbours(bench, island.champion.candidate, self.chance)
        while bench.spent < self.began + self.work and island.score > self.settings.settled_score:
            self._try_next([*others, *(elite.candidate for elite in island.elites.values())])
        scores = self.panel.scores(island.champion, self.panel.size)
        island.noise = float(scores.var(ddof=1) / scores.mean() ** 2) if island.score > 1e-100 else float(len(scores))
        island.spent += bench.spent - self.began

    def _try_next(self, others: list[Candidate]) -> None:
        island, settings, chance = self.island, self.settings, self.chance
        if island.waiting:
            return self._try(island.waiting.pop(), WAITING_SHARE * self.work)
        parent = self._parent()
        # A child may rehearse much longer than a trial takes, but the longer, the more seldom.
        allowance = settings.probing_factor * max(parent.probing, island.trial_cost() / (1 - chance.random()))
        if self._is_optimisers_turn(parent):
            return self._optimise(parent, others, allowance)
        promising = settings.promising_factor * island.score
        elites = {kind: island.elites.get(kind, island.champion) for kind, left in island.agenda.items() if left}
        lists = [kind for kind, elite in elites.items() if elite.estimate <= promising]
        if lists and chance.random() < settings.agenda_share:
            kind = chance.choice([lists[0], chance.choice(lists)] if lists[0] == NEIGHBOURS else lists)
            allowance += settings.probing_factor * (island.champion.probing + island.trial_cost())
            return self._try(island.agenda[kind].pop(), allowance, patient=kind == NEIGHBOURS)
        return self._try(Changes(self.bench, parent.candidate, others, chance).child(), allowance)

    def _parent(self) -> Entry:
        """Return the champion, or else an elite. Each has its chance, and the better and cheaper have more."""
        ranked = self.island.ranked_elites()
        if not ranked or self.chance.random() < self.settings.champion_share:
            return self.island.champion
        costs = (2 * CANDIDATE_COST + elite.probing + 3 * self.panel.heats[0] * elite.episode_cost for elite in ranked)
        return self.chance.choices(ranked, [1 / (rank + 3) / math.sqrt(cost) for rank, cost in enumerate(costs)])[0]

    def _is_optimisers_turn(self, parent: Entry) -> bool:
        island, settings, has = self.island, self.settings, self.bench.problem.scenario.game.has
        smoothness = 1 if has(Capability.BUDGET) else has(Capability.VALUES) / 2
        share = settings.optimiser * settings.optimiser_share * smoothness
        episodes = self.panel.heats[ranking_heats(self.panel) - 1]
        cost = settings.turn_trials * (3 * CANDIDATE_COST + parent.probing + episodes * parent.episode_cost)
        return cost < self.work and island.tuned < share * (island.spent + self.bench.spent - self.began)

    def _optimise(self, parent: Entry, others: list[Candidate], allowance: float) -> None:
        """Tune the champion, leap from it or from the parent, or start anew. At first, tune its plainest numbers."""
        bench, island, settings, chance = self.bench, self.island, self.settings, self.chance
        start, before, until = island.champion, bench.spent, max(self.began + self.work, bench.spent + self.work / 2)
        with_design, step_size = chance.choice([False, True]), chance.scale(*settings.step_sizes)
        tuning = Tuning(1, with_design, step_size, settings.leap_generations, until)
        arena = bench.arena(start.candidate.design)
        sized_reds = arena.scenario.game.has(Capability.BUDGET | Capability.REDS)
        if not island.tuned:
            tuning = tuning._replace(with_design=True, step_size=between(settings.step_sizes, 0.85))
        elif arena.takes_moves and sized_reds and chance.random() < settings.restart_share:
            start = bench.entry(start.candidate._replace(moves=stacked_ramps(arena.layout))) or start
            tuning = Tuning(1, True, settings.step_sizes[1], math.inf, max(until, bench.spent + self.work))
        elif chance.random() < settings.leap_share:
            start = chance.choice([start, parent])
            changes = Changes(bench, start.candidate, others, chance)
            children = (changes.changed(start.candidate, settings.leaps) for _ in range(settings.leap_tries))
            leaps = (bench.entry(child, allowance) for child in children)
            landed = [leap for leap in leaps if leap and leap.candidate != start.candidate]
            start = min(landed, key=lambda leap: self.panel.mean(leap, 1), default=start)
            tuning = tuning._replace(terms=chance.choice([1, 1, 2]))
        else:
            tuning = tuning._replace(terms=chance.choice([2, CURVE_TERMS, CURVE_TERMS]), generations=math.inf)
        self._enter(optimised(self.panel, start, tuning, chance.randrange(2**31)))
        island.tuned += bench.spent - before + CANDIDATE_COST

    def _try(self, candidate: Candidate, allowance: float, patient: bool = False) -> None:
        most = self.settings.most_probing_share * self.bench.problem.work
        if entry := self.bench.entry(candidate, min(allowance, most)):
            self._enter(entry, patient)

    def _enter(self, entry: Entry, patient: bool = False) -> None:
        """Let an entry challenge the champion, and the elite of its kind. If it wins, put its sequels on the agenda."""
        island, settings, panel = self.island, self.settings, self.panel
        champion, holder = island.champion, island.elites.get(entry.kind)
        if entry is not champion and panel.beats(entry, champion, patient=patient):
            island.champion = entry
            if settings.agenda:
                island.waiting += follow_ups(champion.candidate, entry.candidate)
                # The neighbours come first among the lists, and replace those of the last champion.
                island.agenda.pop(NEIGHBOURS, None)
                island.agenda = {NEIGHBOURS: neighbours(self.bench, entry.candidate, self.chance), **island.agenda}
        elif holder and (holder in (champion, entry) or not panel.beats(entry, holder, settings.elite_heats)):
            return
        island.elites[entry.kind] = entry
        panel.mean(entry, settings.elite_heats)
        known = settings.renewal_factor * island.built_on.get(entry.kind, math.inf)
        if settings.agenda and entry.estimate < min(settings.promising_factor * island.score, known):
            island.built_on[entry.kind] = entry.estimate
            island.agenda[entry.kind] = additions(self.bench, entry.candidate, self.chance)
            # Junk in a design pays only once the moves make use of it.
            if has_junk(entry.candidate.design) > has_junk(island.champion.candidate.design):
                island.agenda[entry.kind] += neighbours(self.bench, entry.candidate, self.chance)
