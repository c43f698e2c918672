"""The adversary's side: the strongest fixed attack on a mixture, as plain data."""

from collections.abc import Sequence
from dataclasses import replace

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.exact import exact_attack, exact_obstacle
from byzenv.attacks.saving.candidates import candidate_document, read_candidate, read_design
from byzenv.attacks.saving.schedules import given_schedule, schedule_document
from byzenv.attacks.scripted.catalog import scripted_attack, scripted_names
from byzenv.attacks.search.plans.search import plan_search, search_from
from byzenv.base.mappings import Document
from byzenv.games.capabilities import Capability
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign

# Each script gets this share of the work. Going on from the known attacks gets this share, or all if it is not afresh.
SCRIPT_SHARE, REFINING_SHARE = 0.02, 0.3


def best_response(arena: Scenario, starts: Sequence[Document], seed: int, work: float, afresh: bool = True) -> Document:
    """Search for the strongest attack: `afresh`, and then from `starts`, which are earlier responses in this arena.

    A response has a `design`, a `plan`, and the search's `moves`. Those follow the thresholds of a new mixture, where
    the plan's fixed values would miss them.
    """
    budget, given, moves = Budget(work), not isinstance(arena, ScenarioToDesign), None
    known = [attack_in(arena, start, "known") for start in starts]
    if given and not exact_obstacle(arena):
        known.append(attack := exact_attack(arena))
    # With reds the exact attack is exact only among some plans, so the search may still do better.
    if not (given and arena.game.has(Capability.RAISES) and not exact_obstacle(arena)):
        scripts = scripted_names(arena.env_id)[2:] if given else []
        known += [scripted_attack(arena, name, seed, budget.share(SCRIPT_SHARE)) for name in scripts]
        search = plan_search(arena, seed, budget.share(1 - REFINING_SHARE)) if afresh or not starts else None
        if not search or not search.exhausted:
            earlier = [read_candidate(start["moves"]) for start in starts if start.get("moves")]
            left = budget.share(REFINING_SHARE if search else 1)
            search = search_from(known, arena, seed, left, search, earlier=earlier)
        attack, moves = search.attack, candidate_document(search.candidates[0])
    designed, plan = attack.scenario.designed, schedule_document(attack.scenario, attack.usual_schedule())
    return {"design": designed and designed.design, "plan": plan, "moves": moves}


def attack_in(arena: Scenario, response: Document, name: str) -> Attack:
    design = read_design(response["design"])
    scenario = arena.on_design(design) if design and isinstance(arena, ScenarioToDesign) else arena
    attack = given_schedule(response["plan"], name, name, scenario)
    return replace(attack, kind="search", notes=())
