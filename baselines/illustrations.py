"""Draw the animations of the README and of the environments' pages, and write the example of an audit's output."""

import os
import subprocess
import sys
import tempfile

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image
from writeup import ROOT, replace_block

from byzenv.attacks.budget import Budget
from byzenv.attacks.search.plans.search import plan_search
from byzenv.attacks.specs import build_attack
from byzenv.base.arrays import Floats
from byzenv.base.mappings import Arguments
from byzenv.games.capabilities import Capability
from byzenv.games.engine import SEEN, TAKEN, TIME
from byzenv.games.schedules import Schedules
from byzenv.scenarios.drawing import INK, timeline_figure
from byzenv.scenarios.scenario import Scenario, make_scenario

# The games are played small, so that single items can be seen. A well-known rule shows the idea best.
GAMES: dict[str, Arguments] = {
    "ByzantineSecretary": {"n": 120, "reds": 24},
    "ByzantineValue": {"algorithm": "dynkin", "instance": "exponential", "n": 60, "reds": 2},
    "ByzantineMatroid": {"algorithm": "interval-greedy", "instance": "exponential", "n": 100, "reds": 24, "rank": 4},
    "ByzantinePacking": {"algorithm": "dual-descent", "instance": "uniform", "n": 150, "reds": 40, "budget": 10},
    "AugmentedProphet": {"instance": "rising", "algorithm": "threshold", "options": {"tau": 20}, "n": 20},
    "AugmentedProphetPacking": {"algorithm": "static-prices", "instance": "exponential", "n": 90, "d": 1, "budget": 4},
}
SEARCH = Budget(0.5)
# Each half of an animation has so many frames. They last so many milliseconds, and the last one longer.
FRAMES, FRAME_TIME, PAUSE = 24, 110, 2200
# An animation has so many colours, and shows one of so many episodes.
COLOURS, EPISODES = 48, 100
EXAMPLE_AUDIT = "audit --algorithm dynkin --set n=200 --effort quick --out runs/dynkin"


def frames(scenario: Scenario, log: Floats, title: str) -> list[Image.Image]:
    """Return the timeline of an episode, uncovered from left to right."""
    figure = timeline_figure(scenario, log, title)
    canvas, axes, pictures = FigureCanvasAgg(figure), figure.axes[0], []
    canvas.draw()
    figure.set_layout_engine("none")
    for time in np.linspace(0, 1.02, FRAMES):
        drawn = [axes.axvspan(time, 1.02, 0.005, 1, color="white", linewidth=0, zorder=9)]
        drawn += [axes.axvspan(time, time + 0.002, color=INK, linewidth=0, zorder=10)] if time < 1 else []
        canvas.draw()
        pictures.append(Image.fromarray(np.asarray(canvas.buffer_rgba())[:, :, :3].copy()))
        for artist in drawn:
            artist.remove()
    return pictures


def _picks(log: Floats) -> Floats:
    """Return the picks of an episode, without any unused reds."""
    return log[(log[:, TAKEN] > 0) & ((log[:, TIME] < 1) | (log[:, SEEN] > 0))]


def _score(scenario: Scenario, log: Floats) -> float:
    share = float(_picks(log)[:, SEEN].sum() / scenario.instance.benchmark.value)
    return float(share >= 1) if scenario.game.has(Capability.RANKS) else share


def _outcome(scenario: Scenario, log: Floats) -> str:
    if not len(_picks(log)):
        return "picks nothing"
    if scenario.game.has(Capability.RANKS):
        return "picks one of the best two, and wins" if _score(scenario, log) else "picks a lesser item, and loses"
    return f"earns {_score(scenario, log):.0%} of the benchmark"


def animate(name: str, scenario: Scenario, attack: Schedules) -> None:
    """Draw one episode without the attack and with it. Of those tried, it is the one that shows the harm best."""

    def harm(logs: list[Floats]) -> float:
        calm, attacked = (min(_score(scenario, log), 1) for log in logs)
        return calm - attacked

    schedules = (scenario.unattacked(), attack)
    logs = max(([scenario.match.replay(one, seed) for one in schedules] for seed in range(EPISODES)), key=harm)
    titles = (f"No attack: {scenario.algorithm}", "The same honest items, under attack: it")
    pictures = [
        picture
        for log, title in zip(logs, titles, strict=True)
        for picture in frames(scenario, log, f"{title} {_outcome(scenario, log)}")
    ]
    palette = pictures[-1].quantize(COLOURS, Image.Quantize.FASTOCTREE)
    first, *others = (picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures)
    times = ([FRAME_TIME] * (FRAMES - 1) + [PAUSE]) * 2
    first.save(ROOT / "docs" / "images" / f"{name}.gif", save_all=True, append_images=others, duration=times, loop=0)


def example_output() -> str:
    with tempfile.TemporaryDirectory() as folder:
        command, settings = [sys.executable, "-m", "byzenv", *EXAMPLE_AUDIT.split()], os.environ | {"COLUMNS": "90"}
        printed = subprocess.run(command, cwd=folder, env=settings, check=True, stdout=subprocess.PIPE, text=True)
    return f"```text\n$ byzenv {EXAMPLE_AUDIT}\n{printed.stdout}```"


def main() -> None:
    classic = make_scenario("ByzantineSecretary", algorithm="dynkin", n=40, reds=1)
    animate("attack", classic, build_attack(classic, "early-high", 0, 0.02).usual_schedule())
    for name, arguments in GAMES.items():
        scenario = make_scenario(name, **arguments)
        animate(name, scenario, plan_search(scenario, 0, SEARCH).attack.usual_schedule())
    replace_block("audit-output", example_output())


if __name__ == "__main__":
    main()
