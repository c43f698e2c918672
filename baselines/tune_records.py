"""Tune the moves of packing records with long runs of CMA-ES, which a search cannot afford."""

import argparse
import math

from record_keeping import challenge, record_of
from settings import PACKING, RECORDED, Setting

from byzenv.attacks.budget import Budget
from byzenv.attacks.saving.candidates import read_candidate
from byzenv.attacks.search.plans.candidates import Bench, Problem
from byzenv.attacks.search.plans.ladders import stacked_ramps
from byzenv.attacks.search.plans.optimiser import Tuning, optimised
from byzenv.attacks.search.plans.panel import Panel
from byzenv.attacks.search.plans.search import USUAL
from byzenv.base.figures import figure_text
from byzenv.games.randomness import Stream, stream
from byzenv.scenarios.rehearsal.moves import CURVE_TERMS

# Each stage has its share of the work, tunes so many terms of each curve, and starts with steps of this size.
STAGES = ((0.15, 1, 0.1), (0.55, CURVE_TERMS, 0.1), (0.3, CURVE_TERMS, 0.04))
# A generation is ranked on the first number of episodes, and its best meets the leader on the second.
RANKING_EPISODES, PANEL_EPISODES = 4, 36


def tune(setting: Setting, work: float, seed: int, with_ramp: bool) -> None:
    if not ((record := record_of(setting)) and record["search"]):
        print(setting.name, "has no record whose moves are known")
        return
    scenario, sequence = setting.scenario(), stream(seed, Stream.PLAN_SEARCH)
    bench = Bench(Problem.of(scenario, seed, sequence, Budget(work), USUAL))
    candidate = read_candidate(record["search"])
    if with_ramp:
        _, lowest, *_ = stacked_ramps(bench.arena(candidate.design).layout)
        candidate = candidate._replace(moves=(lowest, *candidate.moves))
    for (share, terms, step_size), episodes in zip(STAGES, sequence.spawn(len(STAGES)), strict=True):
        start, tuning = bench.entry(candidate), Tuning(terms, True, step_size, math.inf, bench.spent + share * work)
        assert start
        best = optimised(Panel(bench, episodes, PANEL_EPISODES, RANKING_EPISODES), start, tuning, seed)
        candidate = best.candidate
    found_by = f"CMA-ES on seed {seed}, from the moves of an earlier record"
    outcome = challenge(setting, bench.problem.attack_of(best), found_by, candidate)
    print(setting.name, figure_text(outcome.result.score), "against", figure_text(record["score"]), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    in_packing = [name for name, setting in RECORDED.items() if setting.game == PACKING]
    parser.add_argument("names", nargs="+", choices=in_packing, metavar="NAME", help="the records to tune")
    parser.add_argument("--add-ramp", action="store_true", help="start with one more ramp of cheap reds")
    parser.add_argument("--work", type=float, default=60.0, help="nominal seconds for each")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    for name in given.names:
        tune(RECORDED[name], given.work, given.seed, given.add_ramp)
