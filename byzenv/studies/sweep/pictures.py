"""Figures of a sweep. Importing this loads matplotlib."""

import math
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from byzenv.algorithms.catalog import CONTROLS
from byzenv.algorithms.secretary.intervals import log_star
from byzenv.scenarios.drawing import GREEN, INK, RED, new_figure
from byzenv.studies.sweep.standings import Standing, grouped

COLOURS = ("#d7301f", "#2166ac", "#1b9e77", "#e6ab02", "#7570b3", "#e7298a", "#a6761d", "#17becf")
CONTROL_COLOURS = dict(zip(CONTROLS, ("#555555", "#aaaaaa"), strict=True))
# The shape of each claimed rate in n. The constant is unknown, so it is drawn through the first point.
RATES: dict[str, Callable[[int], float]] = {
    "Ω(1 / log n)": lambda n: 1 / math.log2(n),
    "Ω(1 / log* n)": lambda n: 1 / log_star(n),
    "Ω(1 / ((log* n)² log r))": lambda n: 1 / log_star(n) ** 2,
    "Ω(1)": lambda n: 1.0,
}
AXIS_NAMES = {"n": "n", "reds": "reds", "budget": "budget B"}


def _literal(text: str) -> str:
    """Matplotlib reads dollar signs as mathematics."""
    return text.replace("$", r"\$")


def draw_leaderboard(axes: Axes, board: list[Standing]) -> None:
    ranked = sorted(board, key=lambda standing: standing["score"])
    places = range(len(ranked))
    axes.barh(
        places,
        [one.unattacked["score"] if one.unattacked else 0 for one in ranked],
        0.7,
        color=GREEN,
        alpha=0.35,
        label="unattacked",
    )
    axes.barh(places, [one["score"] for one in ranked], 0.4, color=RED, label="worst found")
    axes.set_xlim(0, axes.get_xlim()[1])
    axes.set_yticks(places, [_literal(one.name) for one in ranked])
    axes.set_xlabel("score")


def leaderboard_picture(board: list[Standing]) -> Figure:
    figure, axes = new_figure(8, 1.2 + 0.27 * len(board))
    draw_leaderboard(axes, board)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def draw_trend(axes: Axes, points: list[Standing], axis: str) -> None:
    """Draw the worst scores along one axis, with their intervals. Bars stop at three times the score."""
    for index, (name, line) in enumerate(grouped(points, lambda standing: standing.name).items()):
        line = sorted(line, key=lambda standing: standing[axis])
        x, score, low, high = (np.array([one[key] for one in line], float) for key in (axis, "score", "low", "high"))
        colour = CONTROL_COLOURS.get(name, COLOURS[index % len(COLOURS)])
        bars = [score - low, np.minimum(high, 3 * score) - score]
        axes.errorbar(
            x,
            score,
            np.maximum(bars, 0),
            color=colour,
            marker="o",
            markersize=3.5,
            elinewidth=0.7,
            label=_literal(name),
        )
        claim = line[0]["claim"]
        if axis == "n" and claim in RATES:
            rate = np.array([RATES[claim](int(n)) for n in x])
            axes.plot(x, rate * score[0] / rate[0], color=colour, linestyle=":", label=f"shape of {claim}")
        if axis == "reds" and claim == "1 - α - O(ε)":
            axes.plot(x, 1 - x / line[0]["n"], color=INK, linestyle=":", label="1 - α")
        if all(one["floor"] for one in line):
            axes.plot(x, [one["floor"] for one in line], color=colour, linestyle="--", label="proved floor")
    xs, scores = [one[axis] for one in points], [one["score"] for one in points]
    if max(xs) > 20 * max(min(xs), 1):
        axes.set_xscale("log") if min(xs) > 0 else axes.set_xscale("symlog", linthresh=min(x for x in xs if x))
    if 0 < max(scores) < 0.2:
        axes.set_yscale(
            "symlog", linthresh=10 ** math.floor(math.log10(min(score for score in scores if score))), linscale=0.4
        )
    axes.set_ylim(0, 1.6 * max(scores) if axes.get_yscale() != "linear" else 1.15 * max(scores) or 1)
    axes.set(xlabel=AXIS_NAMES[axis], ylabel="worst score found")


def trend_picture(points: list[Standing], axis: str) -> Figure:
    figure, axes = new_figure()
    draw_trend(axes, points, axis)
    figure.legend(loc="outside right center", frameon=False, fontsize=9)
    return figure
