"""Turn whatever a user gives as `algorithm` into an opponent that can be built."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from byzenv.algorithms.catalog import CATALOG, Entry, algorithms_of
from byzenv.algorithms.mixtures import Blend, Candidate, Mixture, mixture_file, read_blend, tuned_files
from byzenv.algorithms.population.families import kind_of
from byzenv.algorithms.population.rule import FamilyRule
from byzenv.algorithms.user import UserRule
from byzenv.base.decorator import wants_compiling
from byzenv.base.errors import InputError, one_of
from byzenv.base.user_code import CodeRef
from byzenv.games.capabilities import NOTHING
from byzenv.games.catalog import game_of
from byzenv.games.rule import Rule, Setting

# A user's Python algorithm takes this many nominal nanoseconds for each item.
PYTHON_COST = 1500
# The population stays out of the catalogue, whose entries are what sweeps and hardening mean by every algorithm.
POPULATION = "population"
_POPULATION_NOTE = (
    "The population is meant for training. It plays a new random rule in each episode, so a score against it is a mean "
    "over many rules."
)
_POPULATION_ENTRY = Entry(NOTHING, FamilyRule, None, True, cost_formula=FamilyRule.item_cost, note=_POPULATION_NOTE)


class Opponent(NamedTuple):
    """An opponent is an algorithm with its options settled. `build` makes it for the setting of one instance."""

    name: str
    entry: Entry
    build: Callable[[Setting], Rule]
    # How the user gave each algorithm of their own. A string here may name a file that workers must load.
    references: tuple[object, ...] = ()


def algorithm_names(env_id: str) -> list[str]:
    """Return the game's built-in algorithms, the shipped mixtures whose candidates all play it, and the population."""
    names = algorithms_of(game_of(env_id))
    blends = {name: read_blend(path, {}) for name, path in tuned_files().items()}
    shipped = [name for name, blend in blends.items() if all(one.algorithm in names for one in blend.candidates)]
    return [*names, *shipped, POPULATION]


def find_algorithm(env_id: str, algorithm: object, options: object) -> Opponent:
    """Return the opponent that `algorithm` names, with its `options`.

    It may be a built-in name, a mixture or its folder, `module:Class`, `file.py:Class`, a class or an object.
    """
    if not isinstance(options, Mapping):
        raise InputError(f"options must be a dict of the algorithm's arguments, not {options!r}")
    blend = getattr(algorithm, "blend", algorithm)
    if isinstance(blend, Blend):
        for option in options:
            one_of(f"option of {blend.name}", option, ())
        return _opponent_from_blend(env_id, blend)
    if isinstance(algorithm, str) and algorithm == POPULATION:
        for option in options:
            one_of(f"option of {POPULATION}", option, ())
        return Opponent(POPULATION, _POPULATION_ENTRY, partial(FamilyRule, kind=kind_of(game_of(env_id))))
    if not (isinstance(algorithm, str) and algorithm in CATALOG) and (path := mixture_file(algorithm)):
        return _opponent_from_blend(env_id, read_blend(path, dict(options)))
    reference = CodeRef.parse(algorithm)
    if isinstance(algorithm, str) and not reference:
        entry = CATALOG[one_of(f"algorithm for {env_id}", algorithm, algorithm_names(env_id))]
        for option in options:
            one_of(f"option of {algorithm}", option, list(inspect.signature(entry.build).parameters)[1:])
        return Opponent(algorithm, entry, partial(entry.build, **options))
    given = reference.load() if reference else algorithm
    entry = Entry(NOTHING, UserRule, needs_estimate=bool(getattr(given, "needs_estimate", False)), cost=PYTHON_COST)
    if wants_compiling(given):
        # Loading the compiler's parts takes a while, and few runs need them.
        from byzenv.algorithms.jitted.rule import JittedRule

        entry = replace(entry, build=JittedRule, cost=1, cost_formula=JittedRule.item_cost)
    name = Candidate(given, {}).name
    return Opponent(name, entry, partial(entry.build, given=given, options=dict(options)), (algorithm,))


def _opponent_from_blend(env_id: str, blend: Blend) -> Opponent:
    for one in blend.candidates:
        if not one.is_code:
            one_of(f"algorithm for {env_id}, in {blend.name},", one.algorithm, algorithm_names(env_id))
    parts = [find_algorithm(env_id, *candidate) for candidate in blend.candidates]
    needs_estimate = blend.needs_estimate or any(part.entry.needs_estimate for part in parts)
    references = tuple(reference for part in parts for reference in part.references)
    if len(parts) == 1 and blend.priced:
        # It has no coin to hide, so it keeps its price and its theorem.
        entry = replace(parts[0].entry, needs_estimate=needs_estimate, note=blend.note)
        return Opponent(blend.name, entry, parts[0].build, references)
    entry = Entry(NOTHING, Mixture, None, needs_estimate, cost_formula=_cost_of_mixture, note=blend.note)
    return Opponent(blend.name, entry, partial(_build_mixture, parts, blend.weights), references)


def _build_mixture(parts: list[Opponent], weights: tuple[float, ...], setting: Setting) -> Mixture:
    rules = [part.build(setting) for part in parts]
    cost = sum(part.entry.item_cost(setting, rule) for part, rule in zip(parts, rules, strict=True))
    return Mixture(rules, weights, cost)


def _cost_of_mixture(mixture: Mixture, setting: Setting) -> int:
    return mixture.item_cost
