"""The two pictures of the findings."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter
from settings import BYZLP_REFINED, DUELS, SIZES, Setting
from writeup import ROOT

from byzenv.base.mappings import Document
from byzenv.scenarios.drawing import GREEN, INK, RED
from byzenv.studies.reporting.pictures import save_picture
from pages.duels import curve
from pages.recorded import worst
from pages.theorems import REFINED, share_of

BLUE = "#2166ac"


def _panel(axes: Axes, title: str) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_title(title, loc="left", size=11)
    return axes


def _curve(axes: Axes, xs: Sequence[float], rows: Sequence[Document], colour: str, label: str | None = None) -> None:
    scores, errors = [row["score"] for row in rows], [2 * row["standard_error"] for row in rows]
    axes.errorbar(xs, scores, errors, color=colour, elinewidth=0.8, label=label)
    faces = ["white" if row.get("unmet_conditions") else colour for row in rows]
    axes.scatter(xs, scores, 22, faces, edgecolors=colour, zorder=3, clip_on=False)


def _against_n(axes: Axes, player: Setting) -> None:
    sizes = SIZES[player]
    records = [worst(player.designed(n=n)) for n in sizes]
    _curve(axes, sizes, records, RED)
    if all(record["floor"] for record in records):
        axes.plot(sizes, [record["floor"] for record in records], color=GREEN, linestyle="--")
    axes.set(xscale="log", xlabel="n", ylim=(0, 1.2 * max(record["score"] for record in records)))
    ticks = dict.fromkeys((sizes[0], player.n, sizes[-1]))
    axes.set_xticks([*ticks], [f"{n:,}" for n in ticks])
    axes.minorticks_off()


def _theorems() -> Figure:
    figure = Figure(figsize=(11, 5.6), layout="constrained")
    *panels, refined, key = figure.subplots(2, 4).flat
    for axes, player in zip(panels, SIZES, strict=True):
        _against_n(_panel(axes, player.algorithm), player)
    _panel(refined, f"{BYZLP_REFINED.algorithm}, n = 10⁷").plot([0, 1], [1, 0], color=INK, linestyle=":")
    _curve(refined, [*map(share_of, REFINED)], REFINED, RED)
    refined.set(xlabel="share α of reds", xlim=(0, 1), ylim=(0, 1))
    entries = {
        "worst found": Line2D([], [], color=RED, marker="o"),
        "outside the theorem": Line2D([], [], color=INK, marker="o", markerfacecolor="white", linestyle=""),
        "proved floor": Line2D([], [], color=GREEN, linestyle="--"),
        "1 - α": Line2D([], [], color=INK, linestyle=":"),
    }
    key.legend(entries.values(), entries.keys(), loc="center", frameon=False)
    key.set_axis_off()
    figure.supylabel("score", size=10)
    return figure


def _shares() -> Figure:
    figure = Figure(figsize=(11, 3), layout="constrained")
    for axes, (pair, shares) in zip(figure.subplots(1, len(DUELS)), DUELS.items(), strict=True):
        for player, colour in zip(pair, (RED, BLUE), strict=True):
            _curve(axes, shares, curve(player, shares), colour, player.algorithm)
        _panel(axes, f"n = {pair[0].n:,}")
        axes.set(xlabel="share of reds, at most", xlim=(-0.03, 1.03), ylim=(0, 1.3 * axes.get_ylim()[1]))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.legend(frameon=False, fontsize=9, loc="upper right")
    figure.supylabel("worst score found", size=10)
    return figure


def draw() -> None:
    save_picture(ROOT / "docs" / "images" / "theorems.png", _theorems())
    save_picture(ROOT / "docs" / "images" / "shares.png", _shares())
