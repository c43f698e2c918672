"""Scoring an attack on fresh episodes, with an interval that holds."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from byzenv.attacks.attack import Attack
from byzenv.attacks.budget import Budget
from byzenv.attacks.confidence import Tally, interval
from byzenv.attacks.quantiles import MOST_RUNS, low_quantiles, runs_beside
from byzenv.attacks.results import Result
from byzenv.attacks.strata import measure_strata
from byzenv.base.arrays import Floats, Ints
from byzenv.base.cores import MOST_CORES, in_threads
from byzenv.base.errors import whole_number
from byzenv.base.figures import figure_text
from byzenv.base.remarks import Code, Remark
from byzenv.base.version import VERSION
from byzenv.games.capabilities import Capability
from byzenv.games.episodes import Outcome
from byzenv.games.randomness import Stream, episode_seeds, stream
from byzenv.instances.recorded import RANDOM, RECORDED
from byzenv.scenarios.agreement import disagreement
from byzenv.scenarios.rehearsal.checkpoints import is_users
from byzenv.scenarios.scenario import Scenario

USUAL_SCORING = Budget(2.0)
# A score gets its least number of episodes whatever its budget, unless those would take longer than this.
LONGEST_MINIMUM = Budget(240.0)
# If chance has no part, a score gets between these numbers of episodes, which only confirm that they are all alike.
REPEATS = (3, 64)
MOST_EPISODES, EPISODES_AT_ONCE = 4_000_000, 1 << 17
# One block of episodes takes about so many nominal nanoseconds.
BLOCK_COST = 20_000_000
# A benchmark that is itself an estimate widens the interval by so many of its standard errors.
BENCHMARK_ERRORS = 3
NO_PRICE = "a cap cannot act, since {} has no price method to raise to; plan-search probes for its threshold instead"
UNBOUNDED = "high is not certified: a score has no upper limit here, and a sample may miss a rare huge one"


@dataclass
class Sample:
    """The moments of some episodes' scores, the first of those scores, and the picks that were refused."""

    tally: Tally = field(default_factory=Tally)
    # With strata, the tally holds each score plus its top-up. These are the mean and the most of those.
    mean_top_up: float = 0.0
    most_top_up: float = 0.0
    first_scores: list[float] = field(default_factory=list)
    refused: int = 0
    first_refused: int = -1

    @property
    def mean(self) -> float:
        return max(0.0, self.tally.mean - self.mean_top_up)

    def add(self, outcome: Outcome, top_up: Floats | float = 0.0) -> None:
        self.tally.add(outcome.scores + top_up)
        self.first_scores += outcome.scores[: MOST_RUNS - len(self.first_scores)].ravel().tolist()
        if not self.refused and outcome.refused.any():
            self.first_refused = int(outcome.first_refused[outcome.refused > 0][0])
        self.refused += int(outcome.refused.sum())


def episodes_for(attack: Attack, budget: Budget, least: int = 16) -> int:
    """Return how many episodes of an attack a budget pays for."""
    scenario = attack.scenario
    if attack.policy:
        budget = budget.split(1 + attack.policy.episode_cost() / scenario.episode_cost)
    return budget.episodes(scenario, least=LONGEST_MINIMUM.episodes(scenario, least=2, most=least), most=MOST_EPISODES)


def scoring_episodes(attack: Attack, budget: Budget = USUAL_SCORING) -> int:
    """Return how many episodes a reported score gets: at least enough to show a design's rare values."""
    if attack.scenario.repeats:
        return min(episodes_for(attack, budget, least=REPEATS[0]), REPEATS[1])
    return max(episodes_for(attack, budget), attack.scenario.fewest_episodes)


def sample(attack: Attack, episodes: int, sequence: np.random.SeedSequence, averaged: bool = True) -> Sample:
    """Play some episodes. Moments are gathered in blocks of a fixed size, so rounding does not depend on the cores."""
    scenario, policy, schedule = attack.scenario, attack.policy, attack.schedule
    match = scenario.scoring_match if averaged and schedule else scenario.match
    strata = measure_strata(scenario, schedule, episodes, sequence) if averaged and schedule else None
    drawn = Sample(mean_top_up=strata.mean_top_up, most_top_up=float(np.ptp(strata.scores))) if strata else Sample()
    block = policy.episodes_at_once() if policy else max(4, BLOCK_COST // match.episode_cost)
    at_once = block * max(1, EPISODES_AT_ONCE // block)

    def add_episodes(seeds: Ints) -> None:
        blocks = [slice(start, start + block) for start in range(0, len(seeds), block)]
        if policy:
            outcome = partial(policy.outcome, averaged=averaged)
            play = partial(match.anywhere, outcome) if policy.thread_safe else outcome
            threads = match.threads(len(seeds)) if policy.thread_safe else 1
            for played in in_threads(play, [seeds[some] for some in blocks], threads):
                drawn.add(played)
            return
        times, rows = strata.times(seeds) if strata else None, np.zeros((len(seeds), 1), np.int64)
        whole = match.play(attack.usual_schedule(), seeds, rows, averaged=averaged, pinned=times)
        top_ups = strata.top_up(times) if strata and times is not None else np.zeros(len(seeds))
        for some in blocks:
            drawn.add(Outcome(whole.scores[some], whole.refused[some], whole.first_refused[some]), top_ups[some, None])

    for first in range(0, episodes, at_once):
        add_episodes(episode_seeds(sequence, first, min(at_once, episodes - first)))
    return drawn


def tuning_mean(attack: Attack, episodes: int, sequence: np.random.SeedSequence) -> float:
    """Return the mean score on episodes that are drawn for tuning."""
    tuned = replace(attack, scenario=attack.scenario.for_tuning, policy=attack.policy and attack.policy.for_tuning())
    return sample(tuned, episodes, sequence).mean


def check_scoring(seed: int, episodes: int | None = None, threads: int | None = None) -> None:
    """Refuse bad numbers before any work is spent on the attack."""
    whole_number("seed", seed, 0)
    for name, given, most in (("episodes", episodes, 10**12), ("threads", threads, MOST_CORES)):
        if given is not None:
            whole_number(name, given, 1, most)


def score_attack(attack: Attack, seed: int, episodes: int | None = None) -> Result:
    """Score an attack on episodes that played no part in choosing it."""
    scenario, episodes = attack.scenario, int(episodes or scoring_episodes(attack))
    benchmark, guarantee, doubt = scenario.instance.benchmark, scenario.guarantee(), scenario.doubt
    if attack.exact_score is None:
        drawn = sample(attack, episodes, stream(seed, Stream.SCORING))
        low, high, bounded = _interval(attack, drawn)
    else:
        drawn = Sample(Tally(mean=attack.exact_score))
        low, high, bounded = attack.exact_score, attack.exact_score, True
    runs = drawn.first_scores
    if scenario.match.averages or scenario.scoring_match is not scenario.match or not runs:
        runs = sample(attack, runs_beside(episodes), stream(seed, Stream.SCORING), averaged=False).first_scores
    floor = guarantee.floor if guarantee and scenario.within_model else None
    on_the_design = guarantee.verdict_on("the design") if guarantee and scenario.designed else None
    notes = [*scenario.instance.notes, _rescaling_note(scenario), *attack.notes, scenario.entry.note]
    notes += ["" if bounded else UNBOUNDED, on_the_design]
    return Result(
        env=scenario.env_id,
        algorithm=scenario.algorithm,
        instance=scenario.instance_name,
        n=scenario.instance.setting.n,
        estimate=scenario.instance.estimate_factor,
        name=attack.name,
        kind=attack.kind,
        score=drawn.mean,
        low=low,
        high=high,
        high_certified=bounded and (doubt is None or doubt.independent),
        standard_error=drawn.tally.standard_error,
        episodes=drawn.tally.count,
        seed=int(seed),
        benchmark=benchmark.name,
        benchmark_value=benchmark.value,
        benchmark_error=benchmark.standard_error,
        floor=floor,
        within_model=scenario.within_model,
        refused_picks=drawn.refused,
        warnings=tuple(_warnings(attack, seed, drawn, floor if floor and high < floor * (1 - 1e-9) else None)),
        notes=tuple(filter(None, notes)),
        version=VERSION,
        order=RECORDED if scenario.instance.recorded else RANDOM if scenario.game.has(Capability.REDS) else None,
        **scenario.instance.limits.given() | low_quantiles(runs),
    ).showing(attack)


def _interval(attack: Attack, drawn: Sample) -> tuple[float, float, bool]:
    """Return the ends of the interval, and whether a score has the upper limit that the upper end relies on."""
    instance = attack.scenario.instance
    if attack.schedule and attack.scenario.repeats and not np.ptp(drawn.first_scores):
        return drawn.mean, drawn.mean, True
    top = attack.policy.highest_score() if attack.policy else attack.usual_schedule().highest_score(instance)
    most = top if math.isfinite(top) else max(drawn.tally.largest, 1.0)
    low, high = (
        min(max(end - drawn.mean_top_up, 0.0), most) for end in interval(drawn.tally, most + drawn.most_top_up)
    )
    error = min(BENCHMARK_ERRORS * instance.benchmark.standard_error / instance.benchmark.value, 0.99)
    return low / (1 + error), high / (1 - error), math.isfinite(top)


def _rescaling_note(scenario: Scenario) -> str | None:
    setting = scenario.instance.setting
    if not is_users(scenario.match) or np.allclose(setting.size_scale, 1, rtol=1e-12, atol=0):
        return None
    factors = ", ".join(f"{factor:.6g}" for factor in setting.size_scale)
    return (
        f"{scenario.algorithm} sees rescaled sizes: item.size and setting.budget are yours divided by {factors}; "
        "multiply them by setting.size_scale for your own units"
    )


def _warnings(attack: Attack, seed: int, drawn: Sample, broken_floor: float | None) -> Iterator[str]:
    scenario = attack.scenario
    if scenario.doubt:
        yield scenario.doubt.warning
    yield from (*scenario.instance.warnings, *attack.warnings)
    if attack.schedule and (difference := disagreement(scenario.match, attack.schedule, seed % 2**62)):
        yield Remark(f"under this attack, {difference}", Code.COMPILED_DIFFERS)
    if attack.schedule and attack.schedule.needs_price() and not scenario.match.rule.tells_price():
        yield NO_PRICE.format(scenario.algorithm)
    if broken_floor:
        yield f"the score is below the proved floor {figure_text(broken_floor)}; please report this bug in byzenv"
    if drawn.refused:
        yield Remark(
            f"{scenario.algorithm} picked item {drawn.first_refused}, which {scenario.game.refusal}; "
            f"the referee refused {drawn.refused:,} such picks in {drawn.tally.count:,} episodes",
            Code.REFUSED_PICKS,
        )
