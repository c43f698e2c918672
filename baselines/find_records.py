"""Search for lower records: from nothing, from a record's own moves, and from those of its neighbours.

A neighbour is the same opponent at the next size or the next share of reds. So a large setting, where a search from
nothing would be too dear, starts from a smaller one's attack, scaled up. By default only settings without a record are
searched. Name some, or the start of their names, to search them again.
"""

import argparse
import math
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

from record_keeping import challenge, record_of
from settings import RECORDED, Setting
from written_attacks import PHASES, best_variant, written_attacks

from byzenv.attacks.budget import Budget
from byzenv.attacks.saving.candidates import read_candidate
from byzenv.attacks.search.plans.candidates import Candidate
from byzenv.attacks.search.plans.search import plan_search, search_from, usual_budget
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.figures import NEGLIGIBLE, figure_text
from byzenv.games.capabilities import Capability
from byzenv.scenarios.rehearsal.moves import inner_times, shifted, volleys_of
from byzenv.scenarios.scenario import Scenario, ScenarioToDesign
from byzenv.studies.audit.run import strongest_finalist
from byzenv.studies.efforts import EFFORTS

# The search from nothing gets this effort, and the one from known moves so many nominal seconds.
FRESH_EFFORT, WORK = 0.1, 10.0
# A tier or a move grows with n if it holds over this share of the items.
GROWING_SHARE = 0.02
SCALED = "the moves of a smaller setting's record, scaled up"


def neighbours(setting: Setting) -> list[Setting]:
    """Return the settings whose moves may suit this one, the nearest first."""
    player = setting.at(instance=None, n=None, reds=None)
    alike = [one for one in RECORDED.values() if one.at(instance=None, n=None, reds=None) == player and one.is_designed]

    def distance(other: Setting) -> float:
        reds = (float(str(dict(one.arguments).get("reds", one.n))) + 1 for one in (setting, other))
        return abs(math.log(other.n / setting.n)) + abs(math.log(next(reds) / next(reds)))

    # A large setting starts from smaller ones, which have had longer searches.
    known = (one for one in alike if record_of(one) and (one != setting or setting.n <= setting.at(n=None).n))
    return sorted(known, key=distance)[:3] if setting.is_designed else [setting]


def scaled(candidate: Candidate, old: Scenario, new: Scenario) -> Iterator[Candidate]:
    """Yield the candidate for another n: with its large tiers grown in step, and with or without its large moves.

    A prophet's reference price falls as the budget grows, so the levels are tried grown as well.
    """
    n, factor = old.instance.setting.n, new.instance.setting.n / old.instance.setting.n
    design = candidate.design
    if design and isinstance(new, ScenarioToDesign):
        grown = (
            one._replace(items=round(one.items * factor)) if one.items > GROWING_SHARE * n else one
            for one in design.tiers
        )
        design = new.designer.legal(design._replace(tiers=tuple(grown)))
    moves = []
    for move in candidate.moves:
        before, after = (volleys_of(move, inner_times(one.match.rule.checkpoints())) for one in (old, new))
        grows = before.total > max(GROWING_SHARE * n, 2 * before.number) and after.total
        moves.append(shifted(move, "amount", math.log(factor * before.total / after.total)) if grows else move)
    variants = [tuple(moves), candidate.moves]
    if new.game.has(Capability.RAISES):
        variants.append(tuple(shifted(move, "level", math.log(factor)) for move in moves))
    yield from dict.fromkeys(Candidate(design, variant) for variant in variants)


def shifted_variants(candidate: Candidate) -> Iterator[Candidate]:
    """Yield the candidate with its first tier or its first move worth a little more, by up to a factor 2.

    A rule that rounds prices to a grid is weakest in one narrow phase of that grid, and the phase depends on n.
    """
    design, moves = candidate
    for step in PHASES:
        if design and len(design.tiers) > 1:
            first = design.tiers[0]._replace(value=design.tiers[0].value * math.exp(step))
            yield Candidate(design._replace(tiers=(first, *design.tiers[1:])), moves)
        yield candidate.with_move(0, shifted(moves[0], "level", step)) if moves else candidate


def known_moves(setting: Setting, scenario: Scenario) -> Iterator[Candidate]:
    for other in neighbours(setting):
        if (record := record_of(other)) and record["search"]:
            yield from scaled(read_candidate(record["search"]), other.scenario(), scenario)


def improve(setting: Setting, seed: int, factor: float) -> None:
    """Try the written attacks and the searches, with `factor` times the usual work."""
    scenario, exhausted = setting.scenario(), False
    written = list(written_attacks(setting))
    for attack, moves, idea in written:
        challenge(setting, attack, f"a written attack: {idea}", moves)
    if not setting.is_designed:
        # An audit brings in the scripts.
        attack = strongest_finalist(scenario, seed, EFFORTS["quick"] * factor).trial.attack
        challenge(setting, attack, f"`{attack.name}`, in a short audit on seed {seed}")
    earlier, begun = [*known_moves(setting, scenario), *(one.moves for one in written if one.moves)], None
    if earlier and setting.n > setting.at(n=None).n:
        best = best_variant(setting, dict.fromkeys([*earlier, *shifted_variants(earlier[0])]), SCALED)
        challenge(setting, best.attack, best.idea, best.moves)
        earlier[:0] = filter(None, [best.moves])
    if not earlier or setting.n <= setting.at(n=None).n:
        begun = plan_search(scenario, seed, usual_budget(scenario, FRESH_EFFORT * factor))
        exhausted = begun.exhausted
    found = begun
    if earlier and not exhausted:
        # A neighbour's moves come first, since the first of them may rehearse longest.
        others = begun.candidates[:3] if begun else ()
        found = search_from([], scenario, seed, Budget(WORK * factor), earlier=[*earlier, *others])
    assert found
    start = (
        ", from the moves of other records" + " and of a written attack" * bool(written) if found is not begun else ""
    )
    outcome = challenge(setting, found.attack, f"`plan-search` on seed {seed}{start}", found.candidates[0])
    former = figure_text(outcome.former["score"] if outcome.former else None)
    print(setting.name, figure_text(outcome.result.score), "against", former, flush=True)


def improve_in_turn(settings: list[Setting], seed: int, factor: float) -> None:
    with limited_to(1):
        for setting in settings:
            if not (record := record_of(setting)) or record["score"] >= NEGLIGIBLE:
                improve(setting, seed, factor)


def _outwards(setting: Setting) -> tuple[float, float]:
    """Return a key that orders an opponent's settings from the default size outwards, and from most reds to fewest."""
    return abs(math.log(setting.n / setting.at(n=None).n)), -float(str(dict(setting.arguments).get("reds", math.inf)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the settings to search again; a final . stands for any ending")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--work", type=float, default=1.0, help="a multiple of the usual work")
    given = parser.parse_args()

    def is_chosen(name: str) -> bool:
        named = any(name == one or (one.endswith(".") and name.startswith(one)) for one in given.names)
        return named if given.names else not record_of(RECORDED[name])

    chosen = sorted((one for name, one in RECORDED.items() if is_chosen(name)), key=_outwards)
    # One process takes all of an opponent's settings, since each builds on those before it.
    opponents = dict.fromkeys((one.game, one.algorithm) for one in chosen)
    turns = sorted(([one for one in chosen if one[:2] == opponent] for opponent in opponents), key=len, reverse=True)
    with ProcessPoolExecutor(available_cores()) as pool:
        for job in [pool.submit(improve_in_turn, turn, given.seed, given.work) for turn in turns]:
            job.result()


if __name__ == "__main__":
    main()
