"""Figures of attacks and scores. Importing this loads matplotlib."""

import base64
import io
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogLocator

from byzenv.attacks.scoring import Result
from byzenv.envs.drawing import GREEN, INK, RED, new_figure, timeline_figure
from byzenv.files.writing import write_bytes
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario
from byzenv.studies.reporting.numbers import figure_text

KIND_COLOURS = {"scripted": "#7570b3", "search": "#e6ab02", "learned": RED, "exact": INK}


def png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=120, metadata={"Software": None})
    return buffer.getvalue()


def save_picture(path: Path, figure: Figure) -> None:
    write_bytes(path, png(figure))


def embedded(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(png(figure)).decode()


def attack_picture(scenario: Scenario, schedule: Schedules, title: str) -> Figure:
    log = scenario.match.replay(schedule, 0)
    return timeline_figure(scenario, log, f"{title}: one episode, n={scenario.instance.setting.n:,}")


def curve_picture(curve: list[tuple[int, float]], unattacked: Result, scripted: Result) -> Figure:
    figure, axes = new_figure()
    steps, scores = zip(*curve, strict=True)
    axes.plot(steps, scores, color=RED, marker=".", label="learned, on tuning episodes")
    axes.axhline(unattacked.score, color=GREEN, linestyle=":", label="unattacked")
    axes.axhline(scripted.score, color=KIND_COLOURS["scripted"], linestyle="--", label=f"best script ({scripted.name})")
    if min(scores) > 0 and max(*scores, unattacked.score) > 8 * min(scores):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
    axes.set(xlabel="environment steps", ylabel="score (lower is stronger)")
    axes.set_xlim(left=0)
    axes.xaxis.set_major_formatter(EngFormatter())
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def scores_picture(results: list[Result]) -> Figure:
    """Bars with their intervals. The axis stops soon after the unattacked score, since an attack may be a gift."""
    ranked = sorted(results, key=lambda result: -result.score)
    figure, axes = new_figure(8, 1.3 + 0.27 * len(ranked))
    for kind, colour in KIND_COLOURS.items():
        rows = [(row, result) for row, result in enumerate(ranked) if result.kind == kind]
        if rows:
            axes.barh([row for row, _ in rows], [result.score for _, result in rows], 0.7, color=colour, label=kind)
    axes.hlines(range(len(ranked)), [one.low for one in ranked], [one.high for one in ranked], INK, linewidth=1)
    if floor := ranked[0].floor:
        axes.axvline(floor, color=GREEN, linestyle="--", label="proved floor")
    unattacked = next(result.score for result in results if result.name == "none")
    edge = 1.25 * unattacked or 1
    for marker, area, name, cut in (
        ("$//$", 150, "bar cut", [row for row, one in enumerate(ranked) if one.score > edge]),
        (">", 30, "interval cut", [row for row, one in enumerate(ranked) if one.score <= edge < one.high]),
    ):
        if cut:
            axes.scatter(
                [edge] * len(cut), cut, area, INK, marker=marker, clip_on=False, zorder=3, linewidths=0, label=name
            )
    axes.set_yticks(range(len(ranked)), [f"{result.name}: {figure_text(result.score)}" for result in ranked])
    axes.set(xlim=(0, edge), xlabel="score, with its 95% interval (lower is a stronger attack)")
    figure.legend(loc="outside lower center", ncols=7, columnspacing=1.2, frameon=False)
    return figure
