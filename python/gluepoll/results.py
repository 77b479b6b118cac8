"""The results of the calls on one model. Their attributes are the fields of the command's JSON."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, cast

from . import _native
from ._records import Field, Record, Result, array, each, given, optional
from ._values import Number, number
from .model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Moments(Record):
    """The moments of a count or a time. Arrays start at order 1; a figure above the order is `None`."""

    raw = Field(array)
    factorial = Field(array)
    central = Field(array)
    cumulant = Field(array)
    std_dev = Field(optional(number))
    scv = Field(optional(number))
    skewness = Field(optional(number))
    kurtosis = Field(optional(number))

    @property
    def mean(self) -> Number:
        """The first moment."""
        return number(self._data["raw"][0], self._is_exact)


class StationSolution(Record):
    """The results for one station. `wait` and `sojourn` are `None` without `waits=True`."""

    name = Field(given(str))
    load = Field(number)
    mean_wait = Field(number)
    mean_sojourn = Field(number)
    approximate_wait = Field(number)
    approximation_error = Field(number)
    orbit = Field(Moments)
    waiting = Field(Moments)
    total = Field(Moments)
    wait = Field(optional(Moments))
    sojourn = Field(optional(Moments))


class JointMoment(Record):
    """E[Π Mᵢ^powersᵢ], of the totals."""

    powers = Field(each(given(int)))
    raw = Field(number)


class Workload(Record):
    """The raw moments of the work in the system, and of its two independent parts."""

    raw = Field(array)
    mg1 = Field(array)
    idle = Field(array)


class Solution(Result):
    """The results of `solve`. `stations` starts at index 0."""

    order = Field(given(int))
    at = Field(given(str))
    method = Field(given(str))
    kernel = Field(given(str))
    route = Field(given(str))
    precision_bits = Field(optional(given(int)))
    relative_error = Field(number)
    centred_error = Field(number)
    load = Field(number)
    mean_cycle = Field(number)
    conservation_law = Field(number)
    cost = Field(number)
    stations = Field(each(StationSolution))
    covariance = Field(array)
    correlation = Field(array)
    joint = Field(each(JointMoment))
    workload = Field(optional(Workload))
    warnings = Field(each(given(str)))


def _error(value: Any, _: bool) -> float:
    """JSON has no infinity."""
    return math.inf if value is None else cast(float, value)


def _reliable(value: Any, _: bool) -> bool:
    """The pickles of a release that checked nothing vouch for nothing."""
    return bool(value)


class Tail(Record):
    """P(X > above), with an estimate of its error and, on the moment route, a guaranteed upper bound.

    Unless it is `reliable`, `probability` has no supported digit: go by `upper_bound`, or by it plus `error`.
    """

    above = Field(given(float))
    probability = Field(given(float))
    error = Field(_error)
    upper_bound = Field(optional(given(float)))
    reliable = Field(_reliable)


class Quantile(Record):
    """The least value that is not exceeded with the chance `level`; whole for a count. See `Tail` for `reliable`."""

    level = Field(given(float))
    value = Field(given(float))
    error = Field(_error)
    upper_bound = Field(optional(given(float)))
    reliable = Field(_reliable)


class StationDistribution(Record):
    """One station's distribution. `probabilities` is P(M = 0), P(M = 1), … for a count, as far as they are known."""

    station = Field(given(int))
    name = Field(given(str))
    route = Field(given(str))
    order = Field(optional(given(int)))
    probabilities = Field(array)
    probability_errors = Field(array)
    tails = Field(each(Tail))
    quantiles = Field(each(Quantile))


class Distributions(Result):
    """The results of `distribution`."""

    of = Field(given(str))
    stations = Field(each(StationDistribution))
    warnings = Field(each(given(str)))

    def __init__(self, source: _native.Outcome, model: Model, request: dict[str, Any]) -> None:
        super().__init__(source)
        self._model, self._request = model, {**request, "progress": None, "outline": True}

    def plot(self) -> Figure:
        """Draws a count's probabilities, and the tails on a logarithmic axis. It computes the whole tails first.

        What is not reliable is left out, and where that is much of a tail its upper bound is drawn.
        """
        from . import _plots

        _, outlines = _native.distribution(self._model._inner, self._request)
        curves = [
            _plots.Curves(station.name, station.probabilities, station.probability_errors, tail, bound)
            for station, (tail, bound) in zip(self.stations, outlines, strict=True)
        ]
        return _plots.distributions(self.of, curves)


class ApproximateStation(Record):
    """One station's approximate mean wait."""

    name = Field(given(str))
    approximate_wait = Field(number)


class Approximation(Result):
    """The results of `approximate`."""

    load = Field(number)
    mean_cycle = Field(number)
    conservation_law = Field(number)
    stations = Field(each(ApproximateStation))
    warnings = Field(each(given(str)))


class Check(Record):
    """One check. It is `independent` unless it only shows that the solver is consistent with itself."""

    name = Field(given(str))
    status = Field(given(str))
    detail = Field(given(str))
    independent = Field(given(bool))


class Verification(Result):
    """The results of `verify`."""

    order = Field(given(int))
    right_digits = Field(given(int))
    exact = Field(given(bool))
    passed = Field(given(bool))
    digits = Field(optional(given(int)))
    checks = Field(each(Check))
    warnings = Field(each(given(str)))


class Coefficient(Record):
    """One of the paper's Γ, η, Δ and ζ: a `value` at a `station`, or a `formula`."""

    family = Field(given(str))
    station = Field(optional(given(int)))
    m = Field(optional(given(int)))
    powers = Field(each(given(int)))
    value = Field(optional(number))
    formula = Field(optional(given(str)))
    latex = Field(optional(given(str)))
    terms = Field(each(given(dict)))


class Coefficients(Result):
    """The results of `coefficients`."""

    order = Field(given(int))
    coefficients = Field(each(Coefficient))


class Design(Record):
    """Mean glue lengths with their waits and cost, by the objective and exactly."""

    glue = Field(array)
    mean_wait = Field(array)
    exact_wait = Field(array)
    cost = Field(number)
    exact_cost = Field(optional(number))


class Optimum(Result, Design):
    """The results of `optimize`: the best design, which `model` has."""

    objective = Field(given(str))
    converged = Field(given(bool))
    is_global = Field(given(bool), "global")
    starts = Field(given(int))
    agreeing_starts = Field(given(int))
    vanishing = Field(each(given(int)))
    before = Field(optional(Design))
    notes = Field(each(given(str)))
    warnings = Field(each(given(str)))

    def __init__(self, source: _native.Outcome, model: Model) -> None:
        super().__init__(source)
        self.model: Model = model


class Estimate(Record):
    """An estimate with its 95% interval, and the computed value. A tail has `above`, and a quantile `level`."""

    estimate = Field(optional(number))
    low = Field(optional(number))
    high = Field(optional(number))
    exact = Field(optional(number))
    exact_error = Field(optional(number))
    above = Field(optional(number))
    level = Field(optional(number))


class Estimates(Record):
    """The estimates for one count or time. `raw` starts at order 1."""

    raw = Field(each(Estimate))
    tails = Field(each(Estimate))
    quantiles = Field(each(Estimate))


def _by_percent(estimates: Any, is_exact: bool) -> dict[int, Estimate]:
    return {int(percent): Estimate(value, is_exact) for percent, value in estimates.items() if value is not None}


class SimulatedStation(Record):
    """The estimates for one station. Those of waits are missing if nobody was served."""

    name = Field(given(str))
    load = Field(Estimate)
    mean_wait = Field(optional(Estimate))
    mean_sojourn = Field(optional(Estimate))
    wait_percentiles = Field(_by_percent)
    orbit = Field(Estimates)
    waiting = Field(Estimates)
    total = Field(Estimates)
    wait = Field(Estimates)
    sojourn = Field(Estimates)


class Simulation(Result):
    """The results of `simulate`."""

    order = Field(given(int))
    seed = Field(given(int))
    cycles = Field(given(int))
    warm_up_cycles = Field(given(int))
    customers = Field(given(int))
    confidence = Field(given(float))
    service_order = Field(given(str))
    load = Field(Estimate)
    mean_cycle = Field(Estimate)
    stations = Field(each(SimulatedStation))
    warnings = Field(each(given(str)))
