"""Draws single opponents from the population: members of its families, mixtures of those, and built-in algorithms."""

import numpy as np

from byzenv.algorithms.catalog import CATALOG, algorithms_of
from byzenv.algorithms.mixtures import Mixture
from byzenv.algorithms.population import parameters as par
from byzenv.algorithms.population.families import TRAITS, draw_parameters, kind_of
from byzenv.algorithms.population.rule import FamilyRule
from byzenv.games.game import Game
from byzenv.games.rule import Rule, Setting

# These shares of the opponents are built-in algorithms and mixtures. The variety lies in the rest.
BUILT_IN_SHARE, MIXTURE_SHARE = 0.15, 0.1
# A mixture has at most this many members, since averaging plays them all.
MOST_MEMBERS = 3
# A built-in algorithm that takes more nominal nanoseconds for an item would hold up training.
MOST_ITEM_COST = 150
# The default of this built-in algorithm is in the unit of the values, so it is sensible only by luck.
NOT_SCALE_FREE = ("threshold",)


def draw_opponent(game: Game, setting: Setting, rng: np.random.Generator) -> tuple[str, Rule, int]:
    """Return the label, the rule and the nominal nanoseconds per item of one random opponent.

    The label is the name of a family or of a built-in algorithm, or "mixture". The rule's parameters are fixed, while
    its coins vary by episode. The setting must have been posed with `needs_estimate`.
    """
    coin = rng.random()
    if coin < MIXTURE_SHARE:
        members = [draw_member(game, setting, rng)[1] for _ in range(rng.integers(2, MOST_MEMBERS + 1))]
        cost = sum(member.item_cost(setting) for member in members)
        return "mixture", Mixture(members, rng.dirichlet(np.ones(len(members))).tolist(), cost), cost
    if coin < MIXTURE_SHARE + BUILT_IN_SHARE:
        names = [name for name in algorithms_of(game) if CATALOG[name].cost <= MOST_ITEM_COST]
        # Some costs grow with the setting, and are known only once the rule is built.
        for name in map(str, rng.permutation([name for name in names if name not in NOT_SCALE_FREE])):
            rule = CATALOG[name].build(setting)
            if (cost := CATALOG[name].item_cost(setting, rule)) <= MOST_ITEM_COST:
                return name, rule, cost
    label, member = draw_member(game, setting, rng)
    return label, member, member.item_cost(setting)


def draw_member(game: Game, setting: Setting, rng: np.random.Generator) -> tuple[str, FamilyRule]:
    """Return the name of a random family that suits the game, and a rule of it with fixed parameters."""
    parameters, kind = np.zeros(par.COUNT), kind_of(game)
    family = TRAITS[draw_parameters(parameters, kind, rng)]
    return family.name, FamilyRule(setting, kind, parameters)
