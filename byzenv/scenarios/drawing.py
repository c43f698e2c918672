"""Draw the timeline of an episode as a picture. Importing this module loads matplotlib."""

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from byzenv.base.arrays import Floats, Ints
from byzenv.games.byzantine.instance import ByzantineInstance
from byzenv.games.capabilities import Capability
from byzenv.games.engine import BASE, SEEN, TAKEN, TIME
from byzenv.games.instance import Instance
from byzenv.games.schedules import Schedules
from byzenv.scenarios.scenario import Scenario

GREEN, RED, INK, FAINT = "#1b9e77", "#d7301f", "#222222", "#d9d9d9"
# More dots of one kind would only hide each other, and slow the drawing.
MOST_DOTS = 4000
# A value below this, such as a price just above 0, is too small for an axis.
LEAST_VISIBLE_VALUE = 1e-280


def png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=120, metadata={"Software": None})
    return buffer.getvalue()


class Picture(Figure):
    """A picture is a figure that a notebook can show without pyplot, whose backend is left to the user."""

    def _repr_png_(self) -> bytes:
        return png(self)


def new_figure(width: float = 8, height: float = 3.6) -> tuple[Figure, Axes]:
    figure = Picture(figsize=(width, height), dpi=100, layout="constrained")
    axes = figure.add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def timeline_figure(scenario: Scenario, log: Floats, title: str | None = None, zoom: slice | None = None) -> Figure:
    """Plot an episode's items by time and value. `zoom` shows only some of them, by their positions of arrival."""
    figure, axes = new_figure()
    instance, prophet = scenario.instance, scenario.game.has(Capability.RAISES)
    checkpoints = np.array(scenario.match.rule.checkpoints())
    limits, across_name = (-0.02, 1.02), "position / n" if prophet else "arrival time"
    # Unused reds all arrive at the very end with no value, and say nothing about the attack.
    used = (log[:, TIME] < 1) | (log[:, SEEN] > 0)
    if zoom:
        positions, times = np.arange(len(log))[zoom], log[zoom, TIME]
        checkpoints = (
            np.searchsorted(log[:, TIME], checkpoints[(times[0] < checkpoints) & (checkpoints < times[-1])]) - 0.5
        )
        log, used, limits = log[zoom].copy(), used[zoom], (positions[0] - 1, positions[-1] + 1)
        log[:, TIME], across_name = positions, f"position (time {times[0]:.2f} to {times[-1]:.2f})"
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    heights = (_rank_axis if instance.has(Capability.RANKS) else _value_axis)(axes, instance, log)
    if len(checkpoints):
        across = axes.get_xaxis_transform()
        axes.vlines(checkpoints, 0, 1, FAINT, transform=across, linewidth=0.7, zorder=0, label="checkpoints")
    attacked = log[:, SEEN] != log[:, BASE]
    honest, picked = _thinned(np.flatnonzero(~attacked)), _thinned(np.flatnonzero((log[:, TAKEN] > 0) & used))
    dot = 7 if (len(log) if zoom else instance.setting.n - (instance.reds or 0)) > 100 else 30
    name = "left alone" if prophet else "greens"
    axes.scatter(log[honest, TIME], heights[honest], dot, GREEN, alpha=0.6, linewidths=0, label=name)
    attacked &= used
    places, counts = np.unique(np.column_stack([log[:, TIME], heights])[attacked], axis=0, return_counts=True)
    shown = _thinned(np.arange(len(counts)))
    area = (26 if len(shown) < 200 else 8) * np.minimum(counts[shown], 400) ** 0.4
    name = "raised" if prophet else "reds (larger: more)"
    axes.scatter(places[shown, 0], places[shown, 1], area, RED, marker="D", alpha=0.85, linewidths=0, label=name)
    ring = 130 if len(picked) < 30 else 22
    axes.scatter(log[picked, TIME], heights[picked], ring, "none", edgecolors=INK, linewidths=0.7, label="picks")
    axes.set(xlim=limits, xlabel=across_name)
    axes.set_title(title or f"{scenario.algorithm}, n={instance.setting.n:,}", loc="left", size=11, parse_math=False)
    legend = figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    for handle in legend.legend_handles:
        if hasattr(handle, "set_sizes"):
            handle.set_sizes([30])  # type: ignore[union-attr]
    return figure


def attack_picture(scenario: Scenario, schedule: Schedules, title: str) -> Figure:
    """Play one episode of an attack, and return its timeline."""
    log = scenario.match.replay(schedule, 0)
    return timeline_figure(scenario, log, f"{title}: one episode, n={scenario.instance.setting.n:,}")


def _thinned(indices: Ints) -> Ints:
    """Return evenly spaced entries of `indices`, at most MOST_DOTS of them."""
    return indices[:: 1 + len(indices) // MOST_DOTS]


def _rank_axis(axes: Axes, instance: Instance, log: Floats) -> Floats:
    """Set up a vertical axis of ranks among the greens, and return each item's height on it.

    Reds above every green are stacked in their own order.
    """
    ascending, values = ByzantineInstance.of(instance).greens.descending[::-1], log[:, SEEN]
    better = len(ascending) - np.searchsorted(ascending, values, "right")
    ranks = np.where(np.isin(values, ascending), better + 1.0, better + 0.5)
    records = np.unique(values[values > ascending[-1]])
    above = 0.6 * 0.5 ** (np.searchsorted(records, values) / max(1, len(records) - 1))
    ticks = [rank for rank in (1, 2, *10 ** np.arange(1, 8)) if rank <= len(ascending)]
    axes.set(yscale="log", ylim=(1.6 * len(ascending), 0.22), ylabel="rank among the greens")
    axes.set_yticks([0.42, *ticks], ["above all", *(f"{rank:,}" for rank in ticks)])
    axes.minorticks_off()
    axes.axhline(2.2, color=INK, linewidth=0.7, linestyle="--", label="a pick above this wins")
    return np.where(values > ascending[-1], above, ranks)


def _value_axis(axes: Axes, instance: Instance, log: Floats) -> Floats:
    """Set up a logarithmic vertical axis of values, and return each item's height on it."""
    values = log[:, SEEN]
    visible = values > LEAST_VISIBLE_VALUE
    positive = values[visible] if visible.any() else np.array([instance.benchmark.value])
    # The axis is linear near 0, so that worthless items show and a few tiny values cannot stretch it.
    linear = 10 ** np.floor(np.log10(max(np.quantile(positive, 0.02), positive.max() * 1e-14)))
    axes.set_yscale("symlog", linthresh=linear, linscale=0.5)
    axes.set(ylim=(-0.25 * linear, 2.5 * positive.max()), ylabel="value")
    return values


def timeline_pixels(scenario: Scenario, log: Floats) -> np.ndarray:
    """Return the timeline as an RGB array [height, width, 3]."""
    canvas = FigureCanvasAgg(timeline_figure(scenario, log))
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[:, :, :3].copy()
