"""Where the values of a swept parameter lie along an axis of a figure."""

from __future__ import annotations

import math
from typing import Literal

import numpy
from matplotlib.axis import Axis

from ._records import Array

LARGEST_DRAWN: float = 1e300
"""Beyond this the arithmetic of a range would overflow."""
MOST_TICKS: int = 10


def is_drawable(values: Array) -> Array:
    """For each value, whether an axis has a place for it."""
    return numpy.asarray(abs(values) < LARGEST_DRAWN)


def _is_geometric(values: Array) -> bool:
    """Whether these are three or more rising values of one ratio."""
    if len(values) < 3 or values[0] <= 0:
        return False
    steps: Array = numpy.diff(numpy.log(values))
    return bool(numpy.ptp(steps) < 1e-9 and steps[0] > 1e-3)


def _is_evenly_spaced(values: Array) -> bool:
    steps: Array = numpy.diff(values)
    return bool(numpy.ptp(steps) < 1e-6 * steps[0])


class Ruler:
    """The distinct `values` of a parameter in rising order, and their `places` along an axis.

    A place is the value itself, or else its rank. Ranks are for values of which one is infinite, and for cells that would
    differ in size.
    """

    def __init__(self, column: Array, *, has_cells: bool) -> None:
        self.values, self.ranks = numpy.unique(column, return_inverse=True)
        is_finite: bool = bool(is_drawable(self.values).all())
        is_logarithmic: bool = is_finite and _is_geometric(self.values)
        self.scale: Literal["log", "linear"] = "log" if is_logarithmic else "linear"
        self._is_ranked: bool = not is_finite or (has_cells and not (is_logarithmic or _is_evenly_spaced(self.values)))
        self.places: Array = numpy.arange(len(self.values)) if self._is_ranked else self.values

    def edges(self) -> Array:
        """The edges of cells that have the places at their centres."""
        first, last = self.places[[0, -1]]
        half_cell: float = 0.5 / (len(self.places) - 1)
        shares: Array = numpy.linspace(-half_cell, 1 + half_cell, len(self.places) + 1)
        if self.scale == "log":
            return numpy.exp(math.log(first) + shares * (math.log(last) - math.log(first)))
        return numpy.asarray(first + shares * (last - first))

    def mark(self, axis: Axis) -> None:
        """Labels ranks with their values. The last always has a label, as it may be infinite."""
        if self._is_ranked:
            shown: Array = self.places[:: -math.ceil(len(self.places) / MOST_TICKS)][::-1]
            axis.set_ticks(shown, [f"{value:g}" for value in self.values[shown]])
