"""Choose the instance and the opponent of each episode of a rehearsing adversary."""

import functools
from typing import NamedTuple

import numpy as np

from byzenv.algorithms.population import draw_opponent
from byzenv.base.mappings import Arguments
from byzenv.games.capabilities import Capability
from byzenv.games.match import Match
from byzenv.games.randomness import Stream, stream
from byzenv.games.tiers import Design
from byzenv.instances.families import MATROIDS
from byzenv.scenarios.rehearsal.checkpoints import find_checkpoints, is_users
from byzenv.scenarios.rehearsal.layouts import Layout, layout_for
from byzenv.scenarios.rehearsal.moves import inner_times
from byzenv.scenarios.rehearsal.rehearser import layout_of
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign, make_scenario

# The population plays on so many different instances. Posing one in prophet packing takes a while, so that has fewer.
VARIED_INSTANCES, VARIED_PROPHET_PACKINGS = 256, 24
# Unless they are given, these vary between their two ends: n, and n with one pick among raises; the share of reds; the
# share of the items that the budget or the matroid holds; and the number of rows.
SIZES, FEW_SIZES, RED_SHARES, PICKED_SHARES, MOST_ROWS = (60, 300), (8, 120), (0.015, 0.3), (0.02, 0.15), 4
# This share of the population's rules keep their checkpoints to themselves, as users' rules may.
HIDING_SHARE = 0.15
# A user's rule is probed for undeclared checkpoints for so many nominal seconds.
PROBING_WORK = 0.3


class Opposition(NamedTuple):
    """This is what one episode is played against."""

    scenario: Scenario
    match: Match
    layout: Layout
    checkpoints: tuple[float, ...]


class Opponents:
    """This gives each episode its opposition: always the same, or else a fresh draw from the population."""

    def __init__(self, scenario: Scenario, drawn: bool, varied: bool) -> None:
        """Unless it is `drawn` and `varied`, even the population is one opponent, or plays on one instance."""
        self.scenario, self.drawn = scenario, drawn and scenario.is_population
        self.varies = varied and self.drawn and scenario.arguments.get("instance") is None
        self.known: dict[Design | int | None, Opposition] = {}

    def __reduce__(self) -> tuple[type, tuple[Scenario, bool, bool]]:
        return Opponents, (self.scenario, self.drawn, self.varies)

    @functools.cached_property
    def corners(self) -> list[Design]:
        """Return the designs to choose from, or none if the instance is given."""
        designer = self.scenario.designer if isinstance(self.scenario, ScenarioToDesign) else None
        return list(dict.fromkeys(map(designer.legal, designer.corners()))) if designer else []

    def of_episode(self, seed: int, design: Design | None = None) -> Opposition:
        if not self.drawn:
            return self.on(design)
        rng, game = np.random.default_rng(seed % 2**64), self.scenario.game
        dear = game.has(Capability.RAISES | Capability.BUDGET)
        variant = int(rng.integers(VARIED_PROPHET_PACKINGS if dear else VARIED_INSTANCES))
        scenario, _, layout, _ = self.on(variant if self.varies else design)
        _, rule, cost = draw_opponent(game, scenario.instance.setting, rng)
        checkpoints = () if rng.random() < HIDING_SHARE else inner_times(rule.checkpoints())
        return Opposition(scenario, Match(game, scenario.instance, rule, cost).over_all_coins(), layout, checkpoints)

    def on(self, instance: Design | int | None) -> Opposition:
        """Return the scenario's own opponent on a design, on a varied instance of this number, or on the given one."""
        if instance not in self.known:
            scenario = self.scenario
            if isinstance(instance, int):
                scenario = make_scenario(scenario.env_id, **_varied_arguments(scenario, instance))
            elif instance and isinstance(scenario, ScenarioToDesign):
                scenario = scenario.on_design(instance, draft=True)
            match = scenario.scoring_match
            self.known[instance] = Opposition(scenario, match, layout_of(match), self.checkpoints)
        return self.known[instance]

    @functools.cached_property
    def checkpoints(self) -> tuple[float, ...]:
        """Return the declared checkpoints of the scenario's own opponent, and any that probing finds."""
        match = self.scenario.ordinary_match
        layout = layout_for(match.instance, inner_times(match.rule.checkpoints()), priced=False)
        if not (is_users(match) and layout.capacity):
            return layout.checkpoints
        return find_checkpoints(match, layout, (), stream(0, Stream.REHEARSALS), PROBING_WORK)


def _varied_arguments(scenario: Scenario, variant: int) -> Arguments:
    """Return the arguments of one of the population's instances. Those that the user has given stay."""
    rng, game, given = np.random.default_rng(stream(variant, Stream.GREENS)), scenario.game, scenario.arguments

    def between(ends: tuple[float, float]) -> float:
        return float(np.exp(rng.uniform(*np.log(ends))))

    n = round(between(FEW_SIZES if game.has(Capability.RAISES | Capability.ONE_PICK) else SIZES))
    if any(given.get(name) is not None for name in ("n", "reds", "rank")):
        n = scenario.instance.setting.n
    picks = min(max(2, round(n * between(PICKED_SHARES))), n)
    drawn: Arguments = {"instance": str(rng.choice(game.families)), "n": n, "instance_seed": variant}
    drawn |= {"reds": min(max(1, round(n * between(RED_SHARES))), n - 2), "matroid": str(rng.choice(MATROIDS))}
    drawn |= {"budget": picks, "d": int(rng.integers(1, MOST_ROWS + 1)), "rank": picks}
    own = {name: value for name, value in drawn.items() if name in game.arguments}
    return own | {name: value for name, value in given.items() if value is not None}
