"""The adversary's side: the strongest fixed attack on a mixture, as plain data."""

from collections.abc import Sequence
from dataclasses import replace

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.exact import exact_attack, exact_obstacle
from byzenv.attacks.saving.schedules import given_schedule, schedule_document
from byzenv.attacks.scripted.catalog import scripted_attack, scripted_names
from byzenv.attacks.search.designs.search import DesignSearch
from byzenv.attacks.search.sampling import cross_entropy
from byzenv.attacks.search.sketches.attacks import BEGUN_SHARE, PlanSearch, effort_for
from byzenv.base.mappings import Document
from byzenv.games.capabilities import Capability
from byzenv.games.tiers import Design, Tier
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign

SCRIPT_SHARE, REFINING_SHARE, ON_MOVES_SHARE = 0.02, 0.35, 0.55


def best_response(arena: Scenario, starts: Sequence[Attack], seed: int, work: float, afresh: bool = True) -> Document:
    """Search for the strongest attack. `starts` are the strongest known attacks in this arena.

    Unless the search is `afresh`, a design is sought near the first of them. On a fixed instance most of the work then
    goes to cross-entropy, which is caught in other local optima than the plan search.
    """
    if isinstance(arena, ScenarioToDesign):
        attack = _on_a_design(arena, starts, seed, work, afresh)
    elif arena.game.has(Capability.RAISES) and not exact_obstacle(arena):
        attack = exact_attack(arena)
    else:
        on_moves = 0 if afresh or arena.match.rule.interpreted else ON_MOVES_SHARE
        search = PlanSearch(arena, seed, effort_for((1 - REFINING_SHARE - on_moves) * work))
        scripts = [
            scripted_attack(arena, name, seed, Budget(SCRIPT_SHARE * work)) for name in scripted_names(arena.env_id)[2:]
        ]
        scripts += [cross_entropy(arena, seed, Budget(on_moves * work))] if on_moves and not search.exhausted else []
        # With reds it is exact only among some plans, so the search may still do better.
        scripts += [] if exact_obstacle(arena) else [exact_attack(arena)]
        known = [one.usual_schedule() for one in (*starts, *scripts)]
        known = [one for one in known if arena.match.rule.tells_price() or not one.needs_price()]
        attack = search.attack if search.exhausted else search.refined(known, REFINING_SHARE * work)
    scenario = attack.scenario
    designed = scenario.designed
    return {"design": designed and designed.design, "plan": schedule_document(scenario, attack.usual_schedule())}


def _on_a_design(arena: ScenarioToDesign, starts: Sequence[Attack], seed: int, work: float, afresh: bool) -> Attack:
    if afresh or not starts:
        return DesignSearch(arena, seed, effort_for(0.15 * work / BEGUN_SHARE), work=0.85 * work).from_nothing().attack
    search = DesignSearch(arena, seed, effort_for(0.25 * work / BEGUN_SHARE), work=2.8 * work)
    return search.from_attack(starts[0]).attack


def attack_in(arena: Scenario, response: Document, name: str) -> Attack:
    scenario = arena
    if isinstance(arena, ScenarioToDesign):
        tiers, variant = response["design"]
        scenario = arena.on_design(Design(tuple(Tier(*tier) for tier in tiers), variant))
    attack = given_schedule(response["plan"], name, name, scenario)
    return replace(attack, kind="search", notes=())
