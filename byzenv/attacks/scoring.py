"""Scoring an attack on fresh episodes, with an interval that holds."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace

import numpy as np

from byzenv.attacks.attack import Attack, affordable
from byzenv.attacks.confidence import Tally, interval
from byzenv.base.arrays import Ints
from byzenv.base.errors import whole_number
from byzenv.base.mappings import Document
from byzenv.games.episodes import Outcome
from byzenv.games.randomness import SCORING, TUNING, episode_seeds, stream
from byzenv.scenarios.scenario import Scenario

USUAL_WORK = 2.0
# Nominal nanoseconds in one block of episodes: long enough to hide the Python between blocks.
BLOCK_COST = 20_000_000
# A policy's step costs about this many nanoseconds an episode.
POLICY_STEP_COST = 300
NO_PRICE = "a cap cannot act, since {} has no price method to raise to; plan-search probes for its threshold instead"


@dataclass(frozen=True)
class Result:
    """One attack against one algorithm. [low, high] is a 95% interval for the score."""

    env: str
    algorithm: str
    instance: str
    n: int
    # The factor by which the algorithm's estimate is off, in the packing game.
    estimate: float | None
    name: str
    kind: str
    score: float
    low: float
    high: float
    high_certified: bool
    standard_error: float
    episodes: int
    seed: int
    benchmark: str
    benchmark_value: float
    benchmark_error: float
    floor: float | None
    within_model: bool
    refused_picks: int
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> Document:
        return asdict(self) | {"warnings": list(self.warnings), "notes": list(self.notes)}


@dataclass
class Sample:
    tally: Tally
    refused: int = 0
    first_refused: int = -1


def episodes_for(scenario: Scenario, attack: Attack, work: float, least: int = 16) -> int:
    scenario = attack.design or scenario
    if attack.policy:
        work /= 1 + POLICY_STEP_COST * attack.policy.steps / scenario.episode_cost
    return affordable(scenario, work, least=least, most=4_000_000)


def scoring_episodes(scenario: Scenario, attack: Attack, work: float) -> int:
    return max(episodes_for(scenario, attack, work), (attack.design or scenario).fewest_episodes)


def sample(
    scenario: Scenario, attack: Attack, episodes: int, sequence: np.random.SeedSequence, threads: int = 1
) -> Sample:
    # A few episodes at least, so that the buffers of a long one are reused.
    block = attack.policy.episodes_at_once() if attack.policy else max(4, BLOCK_COST // scenario.episode_cost)

    def play(first: int) -> Outcome:
        seeds: Ints = episode_seeds(sequence, first, min(block, episodes - first))
        if attack.policy:
            return attack.policy.outcome(seeds)
        return scenario.match.play(attack.usual_schedule(), seeds, np.zeros((len(seeds), 1), np.int64))

    drawn = Sample(Tally())
    # Python callbacks take turns anyway, and a user's code need not be safe for threads.
    for outcome in _in_order(
        play, range(0, episodes, block), 1 if scenario.match.templates.callback_words else threads
    ):
        drawn.tally.add(outcome.scores)
        if not drawn.refused and outcome.refused.any():
            drawn.first_refused = int(outcome.first_refused[outcome.refused > 0][0])
        drawn.refused += int(outcome.refused.sum())
    return drawn


def _in_order(play: Callable[[int], Outcome], blocks: range, threads: int) -> Iterator[Outcome]:
    """Only a few blocks are under way at once, so memory does not grow with the number of episodes."""
    if threads == 1 or len(blocks) == 1:
        yield from map(play, blocks)
        return
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[Outcome]] = deque()
        for first in blocks:
            waiting.append(pool.submit(play, first))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def tuning_mean(
    scenario: Scenario, attack: Attack, episodes: int, sequence: np.random.SeedSequence, threads: int = 1
) -> float:
    attack = replace(attack, policy=attack.policy.for_tuning()) if attack.policy else attack
    return sample((attack.design or scenario).for_tuning, attack, episodes, sequence, threads).tally.mean


def tuning_score(
    scenario: Scenario, attack: Attack, seed: int, work: float, threads: int | None = None, most: int | None = None
) -> float:
    """For choosing among attacks. These episodes are not those on which any of them was tuned or is scored."""
    if attack.exact_score is not None:
        return attack.exact_score
    episodes = episodes_for(scenario, attack, work, least=4)
    episodes, threads = min(episodes, most or episodes), threads or available_cores()
    return tuning_mean(scenario, attack, episodes, stream(seed, TUNING, 2), threads)


def check_scoring(seed: int, episodes: int | None = None, threads: int | None = None) -> None:
    """Refuse bad numbers before any work is spent on the attack."""
    whole_number("seed", seed, 0)
    for name, given, most in (("episodes", episodes, 10**12), ("threads", threads, 1024)):
        if given is not None:
            whole_number(name, given, 1, most)


def score_attack(
    scenario: Scenario, attack: Attack, seed: int, episodes: int | None = None, threads: int | None = None
) -> Result:
    scenario = attack.design or scenario
    episodes, threads = (
        int(episodes or scoring_episodes(scenario, attack, USUAL_WORK)),
        int(threads or available_cores()),
    )
    benchmark, notes, certified = scenario.instance.benchmark, [*scenario.instance.notes, *attack.notes], True
    if attack.exact_score is None:
        drawn = sample(scenario, attack, episodes, stream(seed, SCORING), threads)
        top = (
            attack.policy.highest_score() if attack.policy else attack.usual_schedule().highest_score(scenario.instance)
        )
        if not (certified := math.isfinite(top)):
            top = max(drawn.tally.largest, 1.0)
            notes.append(
                "high is not certified: a score has no upper limit here, and a sample may miss a rare huge one"
            )
        low, high = interval(drawn.tally, top)
        error = min(3 * benchmark.standard_error / benchmark.value, 0.99)
        low, high = low / (1 + error), high / (1 - error)
    else:
        drawn, low, high = Sample(Tally(mean=attack.exact_score)), attack.exact_score, attack.exact_score
    guarantee, warnings = scenario.guarantee(), [*attack.warnings]
    if doubt := scenario.doubt:
        warnings.insert(0, doubt.warning)
        certified &= doubt.independent
    if guarantee and scenario.instance.designed:
        notes.append(guarantee.verdict_on("the design"))
    if attack.schedule and attack.schedule.needs_price() and not scenario.match.rule.tells_price():
        warnings.append(NO_PRICE.format(scenario.algorithm))
    floor = guarantee.floor if guarantee and not scenario.adaptive else None
    if floor and high < floor * (1 - 1e-9):
        warnings.append(f"the score is below the proved floor {floor:.4g}; treat this as a bug in byzenv and report it")
    if drawn.refused:
        warnings.append(
            f"{scenario.algorithm} picked item {drawn.first_refused}, which {scenario.game.refusal}; "
            f"the referee refused {drawn.refused:,} such picks in {episodes:,} episodes"
        )
    return Result(
        env=scenario.env_id,
        algorithm=scenario.algorithm,
        instance=scenario.instance_name,
        n=scenario.instance.setting.n,
        estimate=scenario.instance.estimate_factor,
        name=attack.name,
        kind=attack.kind,
        score=drawn.tally.mean,
        low=low,
        high=high,
        high_certified=certified,
        standard_error=drawn.tally.standard_error,
        episodes=drawn.tally.count,
        seed=int(seed),
        benchmark=benchmark.name,
        benchmark_value=benchmark.value,
        benchmark_error=benchmark.standard_error,
        floor=floor,
        within_model=not scenario.adaptive,
        refused_picks=drawn.refused,
        warnings=tuple(warnings),
        notes=tuple(notes),
    )
