"""Measure speed, each figure beside its reference in the same run, and write the tables in docs/speed.md.

Run it on an otherwise idle machine. It takes about fifteen minutes, and needs the git history.
"""

import functools
import math
import platform
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gymnasium as gym
import numpy as np
from whole_runs import LAST_RELEASE, Rows, audits, python, readme_class
from writeup import replace_block, table

import byzenv
from byzenv.algorithms.simplex import solve_packing
from byzenv.attacks.budget import Budget
from byzenv.attacks.scoring import score_attack
from byzenv.attacks.specs import build_attack
from byzenv.base.cores import available_cores, limited_to
from byzenv.games.catalog import GAMES, full_id
from byzenv.scenarios.moves.rehearsed import USUAL_STEPS
from byzenv.scenarios.rehearsal.stepping import MOVE_COUNT
from byzenv.scenarios.scenario import Scenario, make_scenario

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


def drawing(scenario: Scenario, episodes: int) -> Callable[[], None]:
    """As many NumPy uniforms as those episodes need: a place and a time for each green, or a value for each item."""
    instance, rng = scenario.instance, np.random.default_rng(0)
    greens = instance.setting.n - (instance.reds or 0)
    count, buffer = episodes * greens * (2 * scenario.orders if scenario.oblivious else 1), np.empty(10_000)

    def draw() -> None:
        for _ in range(count // len(buffer)):
            rng.random(out=buffer)

    return draw


def batches() -> Rows:
    """Whole episodes, with their resets."""
    count = 1024
    for game in GAMES:
        scenario, targets = make_scenario(f"{game}-v1"), {"ByzantineSecretary": "≥ 3", "ByzantinePacking": "≥ 3"}
        episodes = Budget(0.2).episodes(scenario, count * scenario.orders, most=40)
        steps, old_steps = (episodes * (make_scenario(game + end).moves.steps + 1) for end in ("-v1", "-v0"))
        calls = [
            stepping(gym.make_vec(f"byzenv/{game}-v1", count), steps),
            stepping(gym.make_vec("CartPole-v1", count), steps),
            drawing(scenario, count * episodes),
        ]
        ours, cartpole, drawn = (steps * count / took for took in seconds(*calls, repeats=3))
        with limited_to(1):
            old = (
                old_steps
                * count
                / seconds(stepping(gym.make_vec(f"byzenv/{game}-v0", count), old_steps), repeats=1 + (episodes > 1))[0]
            )
        ratios = (f"{ours / other:.2g}" for other in (cartpole, drawn, old))
        yield [game, f"{ours / 1e3:,.0f}k", *ratios, targets.get(game, "")]


def rehearsing() -> Rows:
    """Random moves would soon use up the reds, and leave nothing to preview, so most steps wait."""
    count, rng = 64, np.random.default_rng(0)

    def episodes(envs: gym.vector.VectorEnv[Any, Any, Any]) -> Callable[[], None]:
        actions = rng.integers(MOVE_COUNT, size=(USUAL_STEPS, count)) * (rng.random((USUAL_STEPS, count)) < 0.2)

        def run() -> None:
            envs.reset(seed=0)
            for row in actions:
                envs.step(row)

        return run

    for game in GAMES:
        arguments: dict[str, Any] = {"algorithm": "population", "adversary": "rehearsing", "n": 200}
        calls = [episodes(gym.make_vec(f"byzenv/{game}-v1", count, previews=on, **arguments)) for on in (False, True)]
        cartpole = stepping(gym.make_vec("CartPole-v1", count), USUAL_STEPS)
        yield [game, *(f"{count * USUAL_STEPS / took:,.0f}" for took in seconds(*calls, cartpole, repeats=3))]


def alone(env_id: str, steps: int, **arguments: Any) -> Callable[[], None]:
    env = gym.make(env_id, **arguments)
    env.reset(seed=0)
    actions = [env.action_space.sample() for _ in range(64)]

    def run() -> None:
        for step in range(steps):
            if any(env.step(actions[step % 64])[2:4]):
                env.reset()

    return run


def singles() -> Rows:
    steps, games = 20_000, ("ByzantineSecretary-v1", "ByzantineSecretary-v0", "AugmentedProphet-v1")
    cartpole, *ours = seconds(alone("CartPole-v1", steps), *(alone(f"byzenv/{game}", steps, n=100) for game in games))
    for game, took in zip(games, ours, strict=True):
        rates = f"{steps / took / 1e3:.0f}k steps/s", f"CartPole-v1: {steps / cartpole / 1e3:.0f}k"
        yield [f"One {game}, n=100", *rates, f"{cartpole / took:.2f}", "≥ 1"]


def decorated() -> Rows:
    plain = readme_class()
    items = {plain: 500_000, byzenv.jit(plain): 20_000_000, "dynkin": 20_000_000}
    scenarios = [make_scenario("ByzantineSecretary", algorithm=algorithm) for algorithm in items]
    calls = [
        functools.partial(score_attack, build_attack(one, "none", 0), 0, count // 1000)
        for one, count in zip(scenarios, items.values(), strict=True)
    ]
    with limited_to(1):
        slow, fast, built_in = (took / count * 1e9 for took, count in zip(seconds(*calls), items.values(), strict=True))
    measured = f"{fast:.1f} ns an item"
    yield [
        "The README's class with `@byzenv.jit`, n=1,000",
        measured,
        f"as Python: {slow:.0f} ns",
        f"{slow / fast:.0f}",
        "≥ 20",
    ]
    yield ["", "", f"`dynkin`: {built_in:.1f} ns", f"{fast / built_in:.1f}", "≤ 4"]


def scoring(n: int, items: int, threads: int = 1) -> Callable[[], object]:
    scenario = make_scenario(full_id("ByzantineSecretary"), n=n)
    attack = build_attack(scenario, "decoys", 0)

    def score() -> None:
        with limited_to(threads):
            score_attack(attack, 0, items // n)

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


def processes() -> Rows:
    small = ("-m", "byzenv", "evaluate", "--attack", "decoys", "--episodes", "1000")
    commands = (("-m", "byzenv", "--help"), small, ("-c", "import gymnasium"))
    helping, evaluating, bare = seconds(*(functools.partial(python, *command) for command in commands))
    for name, took, target in (
        ("`byzenv --help`", helping, "< 0.5 s"),
        ("A small `evaluate`, warm cache", evaluating, "< 3 s"),
    ):
        yield [name, f"{took:.2f} s", f"importing Gymnasium: {bare:.2f} s", f"{took / bare:.1f}", target]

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


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.processor()
    software = f"{platform.system()}, Python {platform.python_version()}"
    return f"Measured on {available_cores()} cores of {processor}, {software}."


def targets() -> str:
    rows = [*singles(), *decorated(), *evaluation(), *resolving(), *processes()]
    return f"{hardware()}\n\n" + table(["What", "Measured", "Reference", "Ratio", "Target"], rows)


def main() -> None:
    blocks = {
        "targets": targets,
        "batches": lambda: table(
            ["Game, v1", "Steps a second", "Over CartPole", "Over drawing alone", "Over v0 on one core", "Target"],
            batches(),
        ),
        "audits": lambda: table(
            ["Audit", f"At {LAST_RELEASE}", "Now", "Ratio", "Cores busy", "First attack", "Worst score, then and now"],
            audits(),
        ),
        "rehearsing": lambda: table(["Game", "Steps a second", "With previews", "CartPole's batch"], rehearsing()),
    }
    for name in sys.argv[1:] or blocks:
        print(text := blocks[name](), end="\n\n")
        replace_block(name, text)


if __name__ == "__main__":
    main()
