"""Measure speed, each figure beside its reference in the same run, and write the tables in docs/speed.md.

Run it on an otherwise idle machine. It takes about six minutes.
"""

import functools
import importlib
import math
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import gymnasium as gym
import numpy as np
from writeup import ROOT, replace_block, table

from byzenv.algorithms.catalog import CATALOG
from byzenv.algorithms.simplex import solve_packing
from byzenv.attacks.choosing import build_attack
from byzenv.attacks.learned.recipes import recipe_for
from byzenv.attacks.learned.training import Training, policy_attack
from byzenv.attacks.scoring import score_attack
from byzenv.base.cores import available_cores, limited_to
from byzenv.base.mappings import Arguments
from byzenv.games.catalog import env_ids, full_id, short_id
from byzenv.games.episodes import Episodes, Mode, Pairings
from byzenv.scenarios.scenario import Scenario, make_scenario

Rows = Iterator[list[str]]
TARGET_SCORES = (0.0056, 0.0049)
PEAK_MEMORY = "import re; print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"


def seconds(*calls: Callable[[], object], repeats: int = 5) -> list[float]:
    """The best time of each call. They take turns, so that a slow spell of the machine hits all alike."""
    best = [math.inf] * len(calls)
    for _ in range(repeats):
        for index, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def stepping(envs: gym.vector.VectorEnv[Any, Any, Any], steps: int) -> Callable[[], None]:
    envs.reset(seed=0)
    envs.action_space.seed(0)
    actions = [envs.action_space.sample() for _ in range(64)]

    def run() -> None:
        for step in range(steps):
            envs.step(actions[step % 64])

    return run


def batches() -> Rows:
    """902 steps are a whole number of episodes, with their resets, in both games."""
    settings: dict[str, Arguments] = {
        full_id("ByzantineSecretary"): {"n": 100, "orders": 1},
        full_id("AugmentedProphet"): {},
    }
    for env_id, arguments in settings.items():
        calls = [
            stepping(gym.make_vec(env_id, 1024, **arguments), 902),
            stepping(gym.make_vec("CartPole-v1", 1024), 902),
            stepping(gym.make_vec(env_id, 16, "sync", **arguments), 902),
        ]
        ours, cartpole, sync = (
            902 * count / took for count, took in zip((1024, 1024, 16), seconds(*calls), strict=True)
        )
        name = short_id(env_id)
        yield [
            f"{name}, native batch",
            f"{ours / 1e6:.1f}M steps/s",
            f"CartPole-v1: {cartpole / 1e6:.1f}M",
            f"{ours / cartpole:.2f}",
            "≥ 1",
        ]
        yield ["", "", f"SyncVectorEnv: {sync / 1e3:.0f}k", f"{ours / sync:.0f}", "≥ 50"]


def scoring(n: int, items: int, threads: int = 1) -> Callable[[], object]:
    scenario = make_scenario(full_id("ByzantineSecretary"), n=n)
    attack = build_attack(scenario, "decoys", 0)

    def score() -> None:
        with limited_to(threads):
            score_attack(scenario, attack, 0, items // n)

    return score


def evaluation() -> Rows:
    items, rng, buffer = 4 * 10**7, np.random.default_rng(0), np.empty(40_000)

    def draw() -> None:
        for _ in range(items // len(buffer)):
            rng.random(out=buffer)

    one, two, uniform = (took / items * 1e9 for took in seconds(scoring(1000, items), scoring(1000, items, 2), draw))
    yield [
        "`struct-search`, n=1,000, all coins",
        f"{one:.1f} ns an item",
        f"one NumPy uniform: {uniform:.2f} ns",
        f"{one / uniform:.1f}",
        "≤ 8",
    ]
    yield ["The same on two threads", f"{two:.1f} ns an item", f"one thread: {one:.1f} ns", f"{one / two:.2f}", "≥ 1.7"]
    for power in range(4, 8):
        took = seconds(scoring(10**power, items), repeats=3)[0] / items * 1e9
        yield [
            f"The same at n={10**power:,}",
            f"{took:.1f} ns an item",
            "n=1,000",
            f"{took / one:.2f}",
            f"≤ {power / 3:.2f} (n log n)",
        ]


def resolving() -> Rows:
    rng, n, d = np.random.default_rng(0), 2000, 4
    values, sizes = rng.exponential(size=n), rng.random((n, d))

    def solve_all(warm: bool) -> None:
        basis, x, prices = -1 - np.arange(d), np.zeros(n), np.zeros(d)
        for t in range(1, n + 1):
            if not warm:
                basis, x = -1 - np.arange(d), np.zeros(n)
            solve_packing(values[:t], sizes[:t], t / 20, basis, x[:t], prices)

    warm, cold = seconds(lambda: solve_all(True), lambda: solve_all(False), repeats=3)
    yield [
        "The 2,000 LPs of `primal-resolve`",
        f"{warm * 1e3:.0f} ms",
        f"cold starts: {cold * 1e3:.0f} ms",
        f"{cold / warm:.0f}",
        "> 1",
    ]


def python(*arguments: str) -> str:
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout


def processes() -> Rows:
    small = ("-m", "byzenv", "evaluate", "--attack", "decoys", "--episodes", "1000")
    commands = (("-m", "byzenv", "--help"), small, ("-c", "import gymnasium"))
    helping, evaluating, bare = seconds(*(functools.partial(python, *command) for command in commands))
    for name, took, target in (
        ("`byzenv --help`", helping, "< 0.5 s"),
        ("A small `evaluate`, warm cache", evaluating, "< 3 s"),
    ):
        yield [name, f"{took:.2f} s", f"importing Gymnasium: {bare:.2f} s", f"{took / bare:.1f}", target]

    twin = f"{ROOT / 'tests' / 'opponents' / 'twins.py'}:StructSearch"
    game = f"'ByzantineSecretary', algorithm={twin!r}, instance='uniform', n=200"
    quick = f"import byzenv; byzenv.audit({game}, effort='quick')"
    took = seconds(lambda: python("-c", quick), repeats=1)[0]
    yield [
        "A quick audit of `struct-search` in plain Python, on `uniform` with n=200",
        f"{took:.0f} s",
        "",
        "",
        "< 60 s",
    ]

    def megabytes(arguments: str) -> float:
        return int(python("-c", f"import byzenv; byzenv.evaluate({arguments}); {PEAK_MEMORY}")) / 1024

    large = "'ByzantinePacking', algorithm='byzlp', n=10**6, d=8, episodes=1"
    took = seconds(lambda: megabytes(large), repeats=2)[0]
    yield [
        "One `byzlp` episode, n=10⁶, d=8, with its optimum",
        f"{took:.1f} s, {megabytes(large):.0f} MB",
        "",
        "",
        "< 10 s, 1 GB",
    ]
    few, many = (megabytes(f"'AugmentedProphet', episodes={count}") for count in (10**6, 10**8 // 2))
    yield ["Memory for 50M episodes", f"{many:.0f} MB", f"1M episodes: {few:.0f} MB", f"{many / few:.2f}", "about 1"]


def _on_drawn_items(scenario: Scenario, seeds: np.ndarray, episodes: np.ndarray) -> Callable[[], None]:
    draws, schedule = scenario.match.draw(seeds), scenario.unattacked()
    pairings = Pairings(0 * episodes, 0 * episodes, episodes, episodes)
    return lambda: draws.finish(Episodes(scenario.match.templates, pairings, Mode(averaged=False)), schedule)


def against_literal() -> Rows:
    """Both sides get items that are already drawn, and draw their own coins."""
    sys.path.append(str(ROOT / "tests"))
    literal, seeds = importlib.import_module("literal"), np.arange(12)
    for name, entry in CATALOG.items():
        if name in literal.SOLVES_LPS:
            continue
        env_id = next(env_id for env_id, listing in env_ids().items() if listing.game.has(entry.needs))
        scenario, episodes = make_scenario(env_id, algorithm=name, n=2000), np.tile(seeds, 10)
        slow = [literal.prepare(scenario, scenario.unattacked(), int(seed)) for seed in seeds]
        fast = seconds(_on_drawn_items(scenario, seeds, episodes))[0] / len(episodes) / 2000 * 1e9
        plain = sum(seconds(*slow, repeats=1 if entry.cost > 50 else 3)) / len(seeds) / 2000 * 1e9
        yield [f"`{name}`", f"{fast:.1f}", f"{plain:,.0f}", f"{plain / fast:.0f}"]


def training_history(orders: int, seed: int) -> tuple[list[tuple[float, float]], float]:
    """Seconds of training and the fresh score of the best policy at each check; and the environments' share."""
    scenario = make_scenario(full_id("ByzantineSecretary"))
    training = Training.start(scenario, replace(recipe_for(scenario), orders=orders), seed)
    runner: Any = training.learner.runner
    step, spent, inside, history, scored = runner.step, 0.0, [0.0], [], None

    def timed_step(actions: object) -> object:
        start = time.perf_counter()
        answer = step(actions)
        inside[0] += time.perf_counter() - start
        return answer

    runner.step, start = timed_step, time.perf_counter()
    for _ in training.rollouts():
        spent += time.perf_counter() - start
        if training.best and training.best is not scored:
            scored = training.best
            history.append((spent, score_attack(scenario, policy_attack("ppo", scored), seed, 40_000).score))
        start = time.perf_counter()
    return history, inside[0] / spent


def learning() -> Rows:
    for orders in (8, 32):
        histories, shares = zip(*(training_history(orders, seed) for seed in range(3)), strict=True)
        reached = [
            ", ".join(next((f"{took:.0f}" for took, score in one if score <= target), "never") for one in histories)
            for target in TARGET_SCORES
        ]
        yield [str(orders), f"{np.mean(shares):.0%}", *reached]


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.processor()
    software = f"{platform.system()}, Python {platform.python_version()}"
    return f"Measured on {available_cores()} cores of {processor}, {software}."


def targets() -> str:
    rows = [*batches(), *evaluation(), *resolving(), *processes()]
    return f"{hardware()}\n\n" + table(["What", "Measured", "Reference", "Ratio", "Target"], rows)


def main() -> None:
    seconds_to = [f"Seconds to {score}" for score in TARGET_SCORES]
    blocks = {
        "targets": targets,
        "literal": lambda: table(["Algorithm", "Compiled, ns an item", "Literal", "Ratio"], against_literal()),
        "training": lambda: table(["Green orders an episode", "Time in environments", *seconds_to], learning()),
    }
    for name in sys.argv[1:] or blocks:
        print(text := blocks[name](), end="\n\n")
        replace_block("docs/speed.md", name, text)


if __name__ == "__main__":
    main()
