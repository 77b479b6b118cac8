"""Figures, by matplotlib."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ._names import OBSERVABLES
from ._plot_axis import Ruler, is_drawable
from ._records import Array

FEW_VALUES: int = 7
"""A parameter of up to this many values gives a curve for each. A map of it would be stripes."""
LEGEND_ROWS: int = 12
MOST_NAMED: int = 40
"""The curves that ten colours and four dashes tell apart."""
VISIBLE: float = 1e-3
"""The share of the largest probability that a picture still shows."""
WIDE_RATIO: float = 100
"""A map whose values are further apart than this factor is coloured by their logarithms."""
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


def _captioned(name: str, values: Array, is_logarithmic: bool = False) -> str:
    """`name`, with the reason if none of `values` is drawn."""
    if numpy.isnan(values).all():
        return f"{name} (no reliable value)"
    if not is_drawable(values).any():
        return f"{name} (no finite value)"
    return f"{name} (no positive value)" if numpy.isnan(_placed(values, is_logarithmic)).all() else name


def _placed(values: Array, is_logarithmic: bool) -> Array:
    """`values`, with NaN for those that have no place on the scale."""
    has_place: Array = is_drawable(values) & (values > 0) if is_logarithmic else is_drawable(values)
    return numpy.where(has_place, values, numpy.nan)


def _names_of_lines(panel: Axes, names: Sequence[str]) -> list[str]:
    heights = (numpy.asarray(line.get_ydata(), float) for line in panel.get_lines())
    return [_captioned(name, values) for name, values in zip(names, heights, strict=True)]


def _finish(panel: Axes, across: str, up: str, names: Sequence[str]) -> None:
    _label(panel, across, up)
    panel.grid(alpha=0.3)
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
    across, is_count = OBSERVABLES[of]
    figure, panels = _panels(2 if is_count else 1)
    if is_count:
        for station in stations:
            panels[0].plot(_visible_probabilities(station), marker=".")
        _finish(panels[0], across, "probability", _names_of_lines(panels[0], [station.name for station in stations]))
    outlines = [(station.name, station.tail) for station in stations]
    outlines += [(f"{station.name}, upper bound", station.bound) for station in stations if station.bound]
    for _, points in outlines:
        panels[-1].plot([x for x, _ in points], [chance or numpy.nan for _, chance in points])
    if any(chance > 0 for _, points in outlines for _, chance in points):
        panels[-1].set_yscale("log")
    _finish(panels[-1], across, "chance of more", _names_of_lines(panels[-1], [name for name, _ in outlines]))
    return figure


class Values(NamedTuple):
    """One column of a sweep, with the ends of its intervals if it was simulated."""

    values: Array
    band: tuple[Array, Array] | None


def _curve_axis(axes: Mapping[str, Array]) -> str | None:
    """The parameter along which curves run, or `None` for heat maps. It has the most values, and if possible no infinite one."""
    counts: dict[str, int] = {path: len(numpy.unique(values)) for path, values in axes.items()}
    varied: list[str] = [path for path in axes if counts[path] > 1] or list(axes)
    choices: list[str] = [path for path in varied if is_drawable(axes[path]).all()]
    if len(axes) == len(varied) == 2:
        choices = [path for path in choices if all(counts[other] <= FEW_VALUES for other in axes if other != path)]
        if not choices:
            return None
    return max(reversed(choices or varied), key=counts.__getitem__)


def sweep(axes: Mapping[str, Array], metrics: Mapping[str, Mapping[str, Values]], log_y: bool) -> Figure:
    """`axes` has each parameter's column, and `metrics` each metric's columns by their stations."""
    axes = {path: values.astype(float) for path, values in axes.items()}
    across: str | None = _curve_axis(axes)
    return _maps(axes, metrics, log_y) if across is None else _curves(axes, across, metrics, log_y)


def _curves(
    axes: Mapping[str, Array], across: str, metrics: Mapping[str, Mapping[str, Values]], is_logarithmic: bool
) -> Figure:
    ruler = Ruler(axes[across], has_cells=False)
    groups: dict[str, list[int]] = {}
    for row in numpy.argsort(axes[across], kind="stable"):
        groups.setdefault("".join(f", {path} = {axes[path][row]:g}" for path in axes if path != across), []).append(row)
    figure, panels = _panels(len(metrics))
    for panel, (metric, columns) in zip(panels, metrics.items(), strict=True):
        names: list[str] = []
        for name, (values, band) in columns.items():
            for group, rows in groups.items():
                xs: Array = ruler.places[ruler.ranks[rows]]
                ys: Array = values[rows].astype(float)
                _curve(panel, xs, _placed(ys, is_logarithmic), None if band is None else (band[0][rows], band[1][rows]))
                names.append(_captioned(name + group, ys, is_logarithmic))
        has_points: bool = any(numpy.isfinite(line.get_ydata()).any() for line in panel.get_lines())
        panel.set(xscale=ruler.scale, yscale="log" if is_logarithmic and has_points else "linear")
        if not has_points:
            # matplotlib takes no limits from gaps.
            panel.update_datalim([(ruler.places[0], 0), (ruler.places[-1], 0)])
            panel.autoscale_view()
            panel.set_yticks([])
        ruler.mark(panel.xaxis)
        _finish(panel, across, metric, names)
    return figure


def _curve(panel: Axes, xs: Array, ys: Array, band: tuple[Array, Array] | None) -> None:
    (line,) = panel.plot(xs, ys, marker="." if len(xs) < 20 else "")
    if band is not None:
        low, high = (numpy.where(numpy.isnan(ys), numpy.nan, end) for end in band)
        panel.fill_between(xs, low, high, color=line.get_color(), alpha=0.2, linewidth=0)


def _maps(axes: Mapping[str, Array], metrics: Mapping[str, Mapping[str, Values]], is_logarithmic: bool) -> Figure:
    across, up = (Ruler(values, has_cells=True) for values in axes.values())
    columns = [(metric, name, values) for metric, own in metrics.items() for name, (values, _) in own.items()]
    figure, panels = _panels(len(columns))
    for panel, (metric, name, values) in zip(panels, columns, strict=True):
        grid: Array = numpy.full((len(up.places), len(across.places)), numpy.nan)
        grid[up.ranks, across.ranks] = values.astype(float)
        shown: Array = _placed(grid, is_logarithmic)
        known: Array = shown[~numpy.isnan(shown)]
        by_logarithms: bool = known.size > 0 and (is_logarithmic or 0 < WIDE_RATIO * known.min() < known.max())
        mesh = panel.pcolormesh(across.edges(), up.edges(), shown, norm="log" if by_logarithms else "linear")
        figure.colorbar(mesh, label=metric, ticks=None if known.size else [])
        panel.set(xscale=across.scale, yscale=up.scale, facecolor="lightgrey")
        panel.set(xlim=across.edges()[[0, -1]], ylim=up.edges()[[0, -1]])
        across.mark(panel.xaxis)
        up.mark(panel.yaxis)
        panel.set_title(_captioned(name, grid, is_logarithmic), parse_math=False)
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
