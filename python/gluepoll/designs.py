"""The results of searches over parameters and tables of visits, and of `sensitivity`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native
from ._records import Field, Record, Result, array, each, given, optional
from ._requests import argument
from .model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_BARS: int = 20


class Search(Result):
    """What every search reports. `model` has the best design."""

    converged = Field(given(bool))
    notes = Field(each(given(str)))
    warnings = Field(each(given(str)))

    def __init__(self, source: _native.Outcome, model: Model) -> None:
        super().__init__(source)
        self.model: Model = model


class Requirement(Record):
    """One requirement at one `station`, with the figure that meets it. It is `binding` if the design is at its limit.

    If `at_most` is true, the figure is a tail or quantile without a reliable digit, and `value` is only an upper bound.
    """

    text = Field(given(str))
    station = Field(optional(given(int)))
    column = Field(given(str))
    value = Field(given(float))
    error = Field(given(float))
    binding = Field(given(bool))
    at_most = Field(given(bool))


class ParameterOptimum(Search):
    """The results of `optimize` with `free` parameters: their values by path, and the `value` of the goal."""

    parameters: Field[dict[str, float]] = Field(given(dict))
    goal = Field(given(str))
    maximize = Field(given(bool))
    value = Field(given(float))
    error = Field(given(float))
    requirements = Field(each(Requirement))
    trials = Field(given(int))


class VisitDesign(Record):
    """A table of visits, with stations from 1, and its waits and cost."""

    visits = Field(each(given(int)))
    mean_wait = Field(array)
    cost = Field(given(float))


class VisitOptimum(Search, VisitDesign):
    """The results of `optimize` with `visits`. It `is_global` if all `tables` were tried."""

    before = Field(optional(VisitDesign))
    is_global = Field(given(bool), "global")
    tables = Field(given(int))


class Sensitivity(Record):
    """How the `value` of one `column` changes with one `parameter`. `error` is that of the derivative."""

    parameter = Field(given(str))
    parameter_value = Field(given(float))
    column = Field(given(str))
    value = Field(given(float))
    derivative = Field(given(float))
    elasticity = Field(optional(given(float)))
    error = Field(given(float))


class Sensitivities(Result):
    """The results of `sensitivity`, with the largest elasticity first."""

    sensitivities = Field(each(Sensitivity))
    warnings = Field(each(given(str)))

    def plot(self, *, most: int = MOST_BARS) -> Figure:
        """Draws the `most` largest elasticities as bars. Those that cannot be told from 0 are left out."""
        from . import _plots

        bars: list[tuple[str, float]] = [
            (f"{own.column} by {own.parameter}", own.elasticity)
            for own in self.sensitivities
            if own.elasticity and abs(own.derivative) > own.error
        ]
        return _plots.bars(dict(bars[: argument(most, "most")]), "elasticity")
