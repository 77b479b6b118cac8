"""Figures, by matplotlib."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ._records import Array

FEW_VALUES: int = 7
"""A parameter of up to this many values gives a curve for each. A map of it would be stripes."""
LEGEND_ROWS: int = 12
MOST_NAMED: int = 40
"""The curves that ten colours and four dashes tell apart."""
VISIBLE: float = 1e-3
"""The share of the largest probability that a picture still shows."""
ONE_DIGIT: float = 0.049
"""The relative error up to which the library takes a figure to have a digit."""


class Picture(Figure):
    """A figure that a notebook draws once, also as the last value of a cell."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if "inline" in pyplot.get_backend():
            pyplot.close(self)
        return {}


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    figure: Figure = pyplot.figure(FigureClass=Picture, figsize=(7.5, 3.8 * count), layout="constrained")
    panels: list[Axes] = list(figure.subplots(count, squeeze=False).flat)
    colours = pyplot.rcParams["axes.prop_cycle"].by_key().get("color", ["black"])
    dashes: list[str] = [dash for dash in ("-", "--", ":", "-.") for _ in colours]
    for panel in panels:
        panel.set_prop_cycle(color=list(colours) * 4, linestyle=dashes)
    return figure, panels


def _label(panel: Axes, across: str, up: str) -> None:
    """Names stay text, here and in the legend: matplotlib would typeset what is between dollars."""
    panel.set_xlabel(across, parse_math=False)
    panel.set_ylabel(up, parse_math=False)


def _finish(panel: Axes, across: str, up: str, names: Sequence[str]) -> None:
    _label(panel, across, up)
    panel.grid(alpha=0.3)
    is_empty: list[bool] = [
        bool(numpy.isnan(numpy.asarray(line.get_ydata(), float)).all()) for line in panel.get_lines()
    ]
    names = [f"{name} (no reliable value)" if empty else name for name, empty in zip(names, is_empty, strict=True)]
    if len(names) <= MOST_NAMED:
        columns: int = 1 + (len(names) - 1) // LEGEND_ROWS
        # matplotlib 3.6 leaves out a label that starts with `_`, so the names go in afterwards.
        blanks: list[str] = ["name"] * len(names)
        legend = panel.legend(
            panel.get_lines(), blanks, loc="upper left", bbox_to_anchor=(1, 1), ncols=columns, fontsize="small"
        )
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set_text(name)
            text.set_parse_math(False)
        if isinstance(panel.figure, Figure):
            panel.figure.set_figwidth(max(panel.figure.get_figwidth(), 5.5 + 2 * columns))


class Curves(NamedTuple):
    """What is drawn of one station's distribution."""

    name: str
    probabilities: Array
    errors: Array
    tail: list[tuple[float, float]]
    bound: list[tuple[float, float]]


def _visible_probabilities(curves: Curves) -> Array:
    """Up to the last that can be seen, with a gap where an error that can be seen leaves no digit."""
    # An earlier release's pickle has no errors.
    if not len(curves.errors):
        return curves.probabilities
    visible: float = VISIBLE * curves.probabilities.max()
    last: int = (curves.probabilities > visible).nonzero()[0][-1]
    is_shown: Array = curves.errors <= numpy.maximum(ONE_DIGIT * curves.probabilities, visible)
    return numpy.where(is_shown, curves.probabilities, numpy.nan)[: last + 1]


def distributions(of: str, stations: Sequence[Curves]) -> Figure:
    """The probabilities of a count, and the tails."""
    across: str = {"wait": "wait", "sojourn": "sojourn time"}.get(of, f"customers ({of})")
    is_count: bool = of not in ("wait", "sojourn")
    figure, panels = _panels(2 if is_count else 1)
    if is_count:
        for station in stations:
            panels[0].plot(_visible_probabilities(station), marker=".")
        _finish(panels[0], across, "probability", [station.name for station in stations])
    outlines = [(station.name, station.tail) for station in stations]
    outlines += [(f"{station.name}, upper bound", station.bound) for station in stations if station.bound]
    for _, points in outlines:
        panels[-1].plot([x for x, _ in points], [chance or numpy.nan for _, chance in points])
    if any(chance > 0 for _, points in outlines for _, chance in points):
        panels[-1].set_yscale("log")
    _finish(panels[-1], across, "chance of more", [name for name, _ in outlines])
    return figure


def _scale(values: Array) -> Literal["log", "linear"]:
    """Logarithmic for three or more rising `values` of one ratio."""
    is_geometric = len(values) > 2 and values[0] > 0 and numpy.ptp(ratios := values[1:] / values[:-1]) < 1e-9
    return "log" if is_geometric and ratios[0] > 1.001 else "linear"


class Values(NamedTuple):
    """One column of a sweep, with the ends of its intervals if it was simulated."""

    values: Array
    band: tuple[Array, Array] | None


def sweep(axes: Mapping[str, Array], metrics: Mapping[str, Mapping[str, Values]], log_y: bool) -> Figure:
    """`axes` has each parameter's column, and `metrics` each metric's columns by their stations."""
    axes = {path: values.astype(float) for path, values in axes.items()}
    counts: dict[str, int] = {path: len(numpy.unique(values)) for path, values in axes.items()}
    if len(axes) == 2 and min(counts.values()) > FEW_VALUES:
        return _maps(axes, metrics, log_y)
    across: str = max(reversed(counts), key=counts.__getitem__)
    groups: dict[str, list[int]] = {}
    for row in numpy.argsort(axes[across], kind="stable"):
        groups.setdefault("".join(f", {path} = {axes[path][row]:g}" for path in axes if path != across), []).append(row)
    figure, panels = _panels(len(metrics))
    for panel, (metric, columns) in zip(panels, metrics.items(), strict=True):
        for values, band in columns.values():
            for rows in groups.values():
                xs: Array = axes[across][rows]
                (line,) = panel.plot(xs, values[rows].astype(float), marker="." if len(rows) < 20 else "")
                if band is not None:
                    panel.fill_between(xs, band[0][rows], band[1][rows], color=line.get_color(), alpha=0.2, linewidth=0)
        panel.set(xscale=_scale(numpy.unique(axes[across])), yscale="log" if log_y else "linear")
        _finish(panel, across, metric, [name + group for name in columns for group in groups])
    return figure


def _maps(axes: Mapping[str, Array], metrics: Mapping[str, Mapping[str, Values]], is_logarithmic: bool) -> Figure:
    (xs, x_places), (ys, y_places) = (numpy.unique(values, return_inverse=True) for values in axes.values())
    columns = [(metric, name, values) for metric, own in metrics.items() for name, (values, _) in own.items()]
    figure, panels = _panels(len(columns))
    for panel, (metric, name, values) in zip(panels, columns, strict=True):
        grid: Array = numpy.full((len(ys), len(xs)), numpy.nan)
        grid[y_places, x_places] = values.astype(float)
        known: Array = grid[numpy.isfinite(grid)]
        is_wide = known.size > 0 and 0 < 100 * known.min() < known.max()
        mesh = panel.pcolormesh(xs, ys, grid, norm="log" if is_logarithmic or is_wide else "linear")
        figure.colorbar(mesh, label=metric)
        panel.set(xscale=_scale(xs), yscale=_scale(ys), xlim=xs[[0, -1]], ylim=ys[[0, -1]], facecolor="lightgrey")
        panel.set_title(name if known.size else f"{name} (no reliable value)", parse_math=False)
        _label(panel, *axes)
    return figure


def bars(lengths: Mapping[str, float], across: str) -> Figure:
    """A bar for each label, from the top down."""
    figure, (panel,) = _panels(1)
    figure.set_figheight(1 + 0.25 * max(len(lengths), 4))
    panel.barh(list(lengths), list(lengths.values()), color=["C1" if own < 0 else "C0" for own in lengths.values()])
    panel.invert_yaxis()
    panel.set_xlabel(across)
    panel.grid(axis="x", alpha=0.3)
    return figure
