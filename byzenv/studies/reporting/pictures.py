"""Figures of attacks and scores. Importing this loads matplotlib."""

import base64
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogLocator

from byzenv.attacks.results import Result
from byzenv.base.figures import figure_text
from byzenv.files.writing import write_bytes
from byzenv.games.designs import Designed
from byzenv.scenarios.drawing import GREEN, INK, RED, new_figure, png

TIER_COLOURS = (GREEN, "#66a61e", "#1f78b4", "#a6cee3", "#7570b3")
KIND_COLOURS = {"scripted": "#7570b3", "search": "#e6ab02", "learned": RED, "exact": INK, "replayed": "#1f78b4"}


def save_picture(path: Path, figure: Figure) -> None:
    write_bytes(path, png(figure))


def embedded(figure: Figure, copy: Path | None = None) -> str:
    drawn = png(figure)
    if copy:
        write_bytes(copy, drawn)
    return "data:image/png;base64," + base64.b64encode(drawn).decode()


def design_picture(designed: Designed) -> Figure:
    """Draw a block for each tier, as high as its values. A block of few items is drawn wider than its share."""
    designer, design = designed
    tiers = designer.laid_out(design)
    figure, axes = new_figure(8, 2.6 + 0.22 * len(tiers))
    ranges, reds = np.array([*map(designer.end_values, tiers)]), designer.n - sum(tier.items for tier in tiers)
    counts = [tier.items for tier in tiers] + [reds] * (reds > 0)
    edges = np.cumsum([0, *(0.04 + np.array(counts) / designer.n)])
    bottom, top = ranges[ranges > 0].min() / 30, 3 * ranges.max()
    for index, (tier, heights) in enumerate(zip(tiers, ranges, strict=True)):
        colour, words = TIER_COLOURS[index] if tier.value else "#bbbbbb", designer.tier_words(design, tier)
        axes.fill_between(
            edges[index : index + 2], bottom, heights.clip(1.3 * bottom), color=colour, linewidth=0, label=words
        )
    if reds:
        words = f"{reds:,} red{'s' * (reds > 1)}, whose values the attack chooses"
        axes.fill_between(edges[-2:], bottom, top, color=RED, alpha=0.2, linewidth=0, label=words)
    axes.set(yscale="log", ylim=(bottom, top), xlim=(0, edges[-1]), ylabel="value")
    axes.set_xlabel("items, in the order of arrival" if designer.most_reds is None else "items, the best greens first")
    axes.set_xticks(edges, [f"{count:,}" for count in np.cumsum([0, *counts])], size=8)
    axes.minorticks_off()
    axes.set_title("The designed instance", loc="left", size=11)
    figure.legend(loc="outside lower center", frameon=False, fontsize=9)
    return figure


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
    """Draw a bar for each score. The axis stops soon after the unattacked one, since an attack may be a gift."""
    ranked = sorted(results, key=lambda result: -result.score)
    figure, axes = new_figure(8, 1.3 + 0.27 * len(ranked))
    for kind, colour in KIND_COLOURS.items():
        rows = [(row, result) for row, result in enumerate(ranked) if result.kind == kind]
        if rows:
            axes.barh([row for row, _ in rows], [result.score for _, result in rows], 0.7, color=colour, label=kind)
    axes.hlines(range(len(ranked)), [one.low for one in ranked], [one.high for one in ranked], INK, linewidth=1)
    if floor := ranked[0].floor:
        axes.axvline(floor, color=GREEN, linestyle="--", label="proved floor")
    unattacked = next((result.score for result in results if result.name == "none"), ranked[0].score)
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
