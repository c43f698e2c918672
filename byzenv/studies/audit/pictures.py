"""The figures that only an audit has. Importing this loads matplotlib."""

import numpy as np
from matplotlib.figure import Figure

from byzenv.attacks.budget import Budget
from byzenv.base.arrays import Floats
from byzenv.base.mappings import Document
from byzenv.games.capabilities import Capability
from byzenv.games.engine import BASE, SEEN, TAKEN, TIME, USED
from byzenv.games.schedules import Schedules
from byzenv.scenarios.drawing import GREEN, INK, RED, new_figure, timeline_figure
from byzenv.scenarios.scenario import Scenario

TIMES = np.linspace(0, 1, 201)
COURSE_BUDGET, MOST_COURSE_EPISODES = Budget(0.3), 500
# The zoom shows this share of the attack's items, if they lie within this share of the time.
ZOOM_ITEMS, ZOOM_TIME = 0.7, 0.55


def course(scenario: Scenario, schedule: Schedules, episodes: int) -> Floats:
    """Return the mean share of the budget used, and the mean score so far, at each of TIMES."""
    instance, totals = scenario.instance, np.zeros((2, len(TIMES)))
    for seed in range(episodes):
        log = scenario.match.replay(schedule, seed)
        worth = log[:, SEEN] >= instance.benchmark.value if instance.has(Capability.RANKS) else log[:, SEEN]
        # Unused reds take no place in a matroid.
        picks = log[:, TAKEN] * ((log[:, TIME] < 1) | (log[:, SEEN] > 0))
        used = log[:, USED] if instance.has(Capability.BUDGET) else picks.cumsum() / instance.setting.rank
        running = np.pad([used, (log[:, TAKEN] * worth).cumsum() / instance.unit], ((0, 0), (1, 0)))
        totals += running[:, np.searchsorted(log[:, TIME], TIMES, "right")]
    return totals / episodes


def course_picture(scenario: Scenario, schedule: Schedules) -> Figure:
    episodes = COURSE_BUDGET.episodes(scenario, least=2, most=MOST_COURSE_EPISODES)
    figure = Figure(figsize=(8, 3), dpi=100, layout="constrained")
    panels = figure.subplots(1, 2)
    for shown, colour, name in ((scenario.unattacked(), GREEN, "unattacked"), (schedule, RED, "attacked")):
        for axes, line in zip(panels, course(scenario, shown, episodes), strict=True):
            axes.plot(np.append(0, TIMES), np.append(0, line), color=colour, label=name)
    used = (
        "Share of the fullest row's budget used" if scenario.game.has(Capability.BUDGET) else "Share of the picks used"
    )
    for axes, title in zip(panels, (used, "Score gained"), strict=True):
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_title(title, loc="left", size=11)
        axes.set_xlabel(f"time (mean of {episodes:,} episodes)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure


def zoom_picture(scenario: Scenario, schedule: Schedules) -> Figure | None:
    """Draw the stretch that holds most of the attack, in the order of arrival, which pulls apart reds of one time."""
    log = scenario.match.replay(schedule, 0)
    attacked = np.flatnonzero((log[:, SEEN] != log[:, BASE]) & ((log[:, TIME] < 1) | (log[:, SEEN] > 0)))
    if len(attacked) < 2:
        return None
    reach = max(1, int(np.ceil(ZOOM_ITEMS * len(attacked))) - 1)
    start = int(np.argmin(attacked[reach:] - attacked[:-reach]))
    first, last = attacked[start], attacked[start + reach]
    if last - first > ZOOM_TIME * len(log):
        return None
    margin = max(4, (last - first) // 2)
    return timeline_figure(
        scenario, log, "Zoom, in the order of arrival", slice(max(0, first - margin), last + margin + 1)
    )


def breakdown_picture(points: list[Document]) -> Figure:
    figure, axes = new_figure(8, 3)
    reds, score, low, high = (np.array([point[key] for point in points]) for key in ("reds", "score", "low", "high"))
    axes.fill_between(reds, low, high, step="post", color=RED, alpha=0.15, linewidth=0, label="95% interval")
    axes.step(reds, score, where="post", color=RED, marker="o", markersize=4, clip_on=False, label="worst found")
    axes.axhline(score[0] / 2, color=INK, linestyle=":", linewidth=0.8, label="half the unattacked score")
    if reds[-1] > 20:
        axes.set_xscale("symlog", linthresh=1, linscale=0.3)
    ticks = [tick for tick in (0, *np.outer(10 ** np.arange(8), [1, 2, 5]).ravel()) if tick < 0.7 * reds[-1]]
    axes.set_xticks([*ticks, reds[-1]], [f"{tick:,}" for tick in (*ticks, reds[-1])])
    axes.minorticks_off()
    axes.set(ylim=(0, 1.25 * score.max() or 1), xlim=(0, reds[-1]), xlabel="reds used, at most", ylabel="score")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure
