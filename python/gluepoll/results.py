"""The results of the calls on one model. Their attributes are the fields of the command's JSON."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, cast

from . import _native
from ._names import OBSERVABLES, SIMULATED_FIGURES, SOLVED_FIGURES
from ._records import Field, Record, Result, array, each, figure, given, optional
from ._stations import StationRecord, Stations, stations_of
from ._values import Number, number
from .designs import Search
from .model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import TypeVar

    N_co = TypeVar("N_co", covariant=True, default=Number)
    """The type of a run's numbers: `Fraction` where it is known to be exact."""
else:
    from typing import TypeVar

    N_co = TypeVar("N_co", covariant=True)

Outline = list[tuple[float, float]]
OBSERVED: tuple[str, ...] = tuple(OBSERVABLES)


class Moments(Record, Generic[N_co]):
    """The moments of a count or a time. Arrays start at order 1; a figure above the order is `None`."""

    raw = Field(array)
    factorial = Field(array)
    central = Field(array)
    cumulant = Field(array)
    std_dev = Field(optional(number))
    scv: Field[N_co | None] = Field(optional(figure))
    skewness = Field(optional(number))
    kurtosis: Field[N_co | None] = Field(optional(figure))

    @property
    def mean(self) -> N_co:
        """The first moment."""
        return cast(N_co, number(self._data["raw"][0], self._is_exact))


class StationSolution(StationRecord, Generic[N_co]):
    """The results for one station. `wait` and `sojourn` are `None` without `waits=True`.

    With a table of visits, drops or batches the paper's approximation does not apply, and its two fields are `None`. So are `throughput` and
    `loss` in a pickle of a release that had neither.
    """

    load: Field[N_co] = Field(figure)
    mean_wait: Field[N_co] = Field(figure)
    mean_sojourn: Field[N_co] = Field(figure)
    approximate_wait: Field[N_co | None] = Field(optional(figure))
    approximation_error: Field[N_co | None] = Field(optional(figure))
    throughput: Field[N_co | None] = Field(optional(figure))
    loss: Field[N_co | None] = Field(optional(figure))
    orbit: Field[Moments[N_co]] = Field(Moments)
    waiting: Field[Moments[N_co]] = Field(Moments)
    total: Field[Moments[N_co]] = Field(Moments)
    wait: Field[Moments[N_co] | None] = Field(optional(Moments))
    sojourn: Field[Moments[N_co] | None] = Field(optional(Moments))

    def _row(self) -> dict[str, Any]:
        row: dict[str, Any] = {key: getattr(self, key) for key in SOLVED_FIGURES}
        for name in OBSERVED:
            if (moments := getattr(self, name)) is None:
                continue
            row[f"{name}_mean"] = moments.mean
            # Each is there from its order on.
            for key, order in {"std_dev": 2, "scv": 2, "skewness": 3, "kurtosis": 4}.items():
                if order <= len(moments.raw):
                    row[f"{name}_{key}"] = getattr(moments, key)
            row |= {f"{name}_raw{order}": value for order, value in enumerate(moments.raw[1:], 2)}
        return row


class JointMoment(Record, Generic[N_co]):
    """E[Π Mᵢ^powersᵢ], of the totals."""

    powers = Field(each(given(int)))
    raw: Field[N_co] = Field(figure)


class Workload(Record):
    """The raw moments of the work in the system, and of its two independent parts."""

    raw = Field(array)
    mg1 = Field(array)
    idle = Field(array)


class Solution(Result, Generic[N_co]):
    """The results of `solve`. `stations` starts at index 0, and takes names too."""

    order = Field(given(int))
    at = Field(given(str))
    asymptote = Field(optional(given(str)))
    method = Field(given(str))
    kernel = Field(given(str))
    route = Field(given(str))
    precision_bits = Field(optional(given(int)))
    relative_error = Field(number)
    centred_error = Field(number)
    load: Field[N_co] = Field(figure)
    mean_cycle: Field[N_co] = Field(figure)
    conservation_law: Field[N_co | None] = Field(optional(figure))
    cost: Field[N_co] = Field(figure)
    stations: Field[Stations[StationSolution[N_co]]] = Field(stations_of(StationSolution))
    covariance = Field(array)
    correlation = Field(array)
    joint: Field[list[JointMoment[N_co]]] = Field(each(JointMoment))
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


class StationDistribution(StationRecord):
    """One station's distribution. `probabilities` is P(M = 0), P(M = 1), … for a count, as far as they are known."""

    station = Field(given(int))
    route = Field(given(str))
    order = Field(optional(given(int)))
    probabilities = Field(array)
    probability_errors = Field(array)
    tails = Field(each(Tail))
    quantiles = Field(each(Quantile))

    def _row(self) -> dict[str, Any]:
        """As in a sweep, what is not reliable is NaN."""
        quantiles = {f"quantile{own.level}": own.value if own.reliable else math.nan for own in self.quantiles}
        tails = {f"tail{own.above:.15g}": own.probability if own.reliable else math.nan for own in self.tails}
        return {"station": self.station, "route": self.route, **quantiles, **tails}


class Distributions(Result):
    """The results of `distribution`."""

    of = Field(given(str))
    stations = Field(stations_of(StationDistribution))
    warnings = Field(each(given(str)))

    def __init__(
        self, native: tuple[_native.Outcome, list[tuple[Outline, Outline]]], model: Model, request: dict[str, Any]
    ) -> None:
        source, outlines = native
        super().__init__(source)
        self._model, self._request = model, {**request, "progress": None, "outline": True}
        if request["outline"]:
            self._outlines = outlines

    @cached_property
    def _outlines(self) -> list[tuple[Outline, Outline]]:
        return _native.distribution(self._model._inner, self._request)[1]

    def plot(self) -> Figure:
        """Draws a count's probabilities, and the tails on a logarithmic axis.

        What is not reliable is left out, and where that is much of a tail its upper bound is drawn. The first plot computes
        the whole tails, unless `distribution` did so by `outline=True`.
        """
        from . import _plots

        curves = [
            _plots.Curves(station.name, station.probabilities, station.probability_errors, tail, bound)
            for station, (tail, bound) in zip(self.stations, self._outlines, strict=True)
        ]
        return _plots.distributions(self.of, curves)


class ApproximateStation(StationRecord, Generic[N_co]):
    """One station's approximate mean wait."""

    approximate_wait: Field[N_co] = Field(figure)

    def _row(self) -> dict[str, Any]:
        return {"approximate_wait": self.approximate_wait}


class Approximation(Result, Generic[N_co]):
    """The results of `approximate`."""

    load: Field[N_co] = Field(figure)
    mean_cycle: Field[N_co] = Field(figure)
    conservation_law: Field[N_co] = Field(figure)
    stations: Field[Stations[ApproximateStation[N_co]]] = Field(stations_of(ApproximateStation))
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


class Coefficient(Record, Generic[N_co]):
    """One of the paper's Γ, η, Δ and ζ: a `value` at a `station`, or a `formula`."""

    family = Field(given(str))
    station = Field(optional(given(int)))
    m = Field(optional(given(int)))
    powers = Field(each(given(int)))
    value: Field[N_co | None] = Field(optional(figure))
    formula = Field(optional(given(str)))
    latex = Field(optional(given(str)))
    terms = Field(each(given(dict)))


class Coefficients(Result, Generic[N_co]):
    """The results of `coefficients`."""

    order = Field(given(int))
    coefficients: Field[list[Coefficient[N_co]]] = Field(each(Coefficient))


class Design(Record):
    """Mean glue lengths with their waits and cost, by the objective and exactly. Only a model with drops has a `loss`."""

    glue = Field(array)
    mean_wait = Field(array)
    exact_wait = Field(array)
    cost = Field(number)
    exact_cost = Field(optional(number))
    loss = Field(optional(array))


class Optimum(Search, Design):
    """The results of `optimize` for the glue lengths."""

    objective = Field(given(str))
    is_global = Field(given(bool), "global")
    starts = Field(given(int))
    agreeing_starts = Field(given(int))
    vanishing = Field(each(given(int)))
    before = Field(optional(Design))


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


class SimulatedStation(StationRecord):
    """The estimates for one station. Those of waits are missing if nobody was served."""

    load = Field(Estimate)
    throughput = Field(optional(Estimate))
    loss = Field(optional(Estimate))
    mean_wait = Field(optional(Estimate))
    mean_sojourn = Field(optional(Estimate))
    wait_percentiles = Field(_by_percent)
    orbit = Field(Estimates)
    waiting = Field(Estimates)
    total = Field(Estimates)
    wait = Field(Estimates)
    sojourn = Field(Estimates)

    def _row(self) -> dict[str, Any]:
        """Each estimate is followed by the ends of its interval."""
        estimates: dict[str, Estimate | None] = {key: getattr(self, key) for key in SIMULATED_FIGURES}
        for name in OBSERVED:
            own: Estimates = getattr(self, name)
            estimates |= {f"{name}_raw{k}" if k > 1 else f"{name}_mean": raw for k, raw in enumerate(own.raw, 1)}
            estimates |= {f"{name}_quantile{quantile.level}": quantile for quantile in own.quantiles}
            estimates |= {f"{name}_tail{tail.above:.15g}": tail for tail in own.tails}
        ends: dict[str, str] = {"": "estimate", "_low": "low", "_high": "high"}
        return {key + end: getattr(own, field, None) for key, own in estimates.items() for end, field in ends.items()}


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
    stations = Field(stations_of(SimulatedStation))
    warnings = Field(each(given(str)))
