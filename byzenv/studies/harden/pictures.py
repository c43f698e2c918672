"""The figures of a hardening, from its JSON. Importing this loads matplotlib."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from byzenv.base.mappings import Document
from byzenv.scenarios.drawing import GREEN, INK, RED, new_figure

MOST_COLOURS = 10


def frontier(candidates: list[Document]) -> list[Document]:
    """Return the candidates that no other beats both unattacked and attacked, the best unattacked first."""
    kept: list[Document] = []
    for one in sorted(candidates, key=lambda one: (-one["unattacked"], -one["worst"])):
        if not kept or one["worst"] > kept[-1]["worst"]:
            kept.append(one)
    return kept


def frontier_picture(found: Document) -> Figure:
    """Draw worst against unattacked scores. Each point has the number of its row in the table."""
    figure, axes = new_figure(8, 4.8)
    candidates = found["candidates"]
    names = list(dict.fromkeys(one["label"].split()[0] for one in candidates))
    for index, name in enumerate(names):
        own = [one for one in candidates if one["label"].split()[0] == name]
        across, up = np.array([(one["unattacked"], one["worst"]) for one in own]).T
        axes.scatter(
            across,
            up,
            28,
            f"C{index % MOST_COLOURS}",
            marker="os^"[index // MOST_COLOURS % 3],
            label=name,
            clip_on=False,
            zorder=3,
        )
    best = frontier(candidates)
    axes.plot(
        [one["unattacked"] for one in best], [one["worst"] for one in best], color=INK, linewidth=0.8, label="frontier"
    )
    for number, one in enumerate(candidates, 1):
        if one in best or one["weight"] or len(candidates) <= 12:
            axes.annotate(str(number), (one["unattacked"], one["worst"]), (4, 4), textcoords="offset points", size=8)
    if found["worst"]:
        point = found["unattacked"]["score"], found["worst"]["score"]
        axes.scatter(
            *point,
            220,
            RED,
            marker="*",
            edgecolors=INK,
            linewidths=0.5,
            label="mixture, audited",
            clip_on=False,
            zorder=4,
        )
    axes.axhline(found["ceiling"], color=GREEN, linestyle="--", linewidth=1, label="ceiling")
    axes.set(xlabel="unattacked score", ylabel="worst score found")
    axes.set_xlim(left=0)
    axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    for text in figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9).get_texts():
        text.set_parse_math(False)
    return figure


def bounds_picture(rounds: list[Document]) -> Figure:
    figure, axes = new_figure(8, 3.2)
    numbers = np.arange(1, len(rounds) + 1)
    axes.plot(
        numbers,
        [one["upper"] for one in rounds],
        color=GREEN,
        marker="o",
        label="best mixture, under the attacks so far",
    )
    axes.plot(
        numbers, [one["lower"] for one in rounds], color=RED, marker="o", label="the round's mixture, attacked afresh"
    )
    axes.set(xlabel="round", ylabel="worst score", ylim=(0, 1.1 * max(one["upper"] for one in rounds) or 1))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
