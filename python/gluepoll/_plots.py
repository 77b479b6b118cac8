"""Figures, by matplotlib."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ._records import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    from matplotlib import pyplot

    figure, panels = pyplot.subplots(count, squeeze=False, figsize=(7.5, 3.8 * count), layout="constrained")
    return figure, list(panels.flat)


def _finish(panel: Axes, across: str, up: str, names: Sequence[str]) -> None:
    """Names stay text: matplotlib would typeset what is between dollars, and hide a label that starts with `_`."""
    panel.set_xlabel(across, parse_math=False)
    panel.set_ylabel(up, parse_math=False)
    panel.grid(alpha=0.3)
    for text in panel.legend(panel.get_lines(), names, loc="upper left", bbox_to_anchor=(1, 1)).get_texts():
        text.set_parse_math(False)


def distributions(of: str, curves: Sequence[tuple[str, Array, list[tuple[float, float]]]]) -> Figure:
    """For each station: its name, its probabilities and its tail."""
    figure, panels = _panels(1 if of == "wait" else 2)
    for _, probabilities, tail in curves:
        panels[-1].semilogy([point[0] for point in tail], [point[1] or float("nan") for point in tail])
        if of != "wait":
            panels[0].plot(probabilities[: (probabilities > 1e-3 * probabilities.max()).nonzero()[0][-1] + 1], ".-")
    for panel, up in zip(reversed(panels), ["chance of more", "probability"], strict=False):
        _finish(panel, "wait" if of == "wait" else f"customers ({of})", up, [curve[0] for curve in curves])
    return figure


def sweep(axes: Mapping[str, Array], metrics: Mapping[str, Mapping[str, Array]], log_y: bool) -> Figure:
    """A panel for each metric, with a curve along the last axis for each column and each value of the others."""
    *others, across = axes
    groups: dict[str, list[int]] = {}
    for row in range(len(axes[across])):
        groups.setdefault("".join(f", {axis} = {float(axes[axis][row]):g}" for axis in others), []).append(row)
    figure, panels = _panels(len(metrics))
    for panel, (metric, columns) in zip(panels, metrics.items(), strict=True):
        for values in columns.values():
            for rows in groups.values():
                panel.plot(axes[across][rows].astype(float), values[rows].astype(float))
        panel.set_yscale("log" if log_y else "linear")
        _finish(panel, across, metric, [name + group for name in columns for group in groups])
    return figure
