"""What can be computed. Every call releases the interpreter's lock, and ends on Ctrl-C."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex, TypeAlias, overload

from . import _native
from ._lists import is_several, listed
from ._requests import Arithmetic, MethodOptions, Resources, SolverOptions, argument, request
from ._values import Quantity, floats, numbers
from .designs import ParameterOptimum, Sensitivities, VisitOptimum
from .errors import InputError, warn
from .model import Model, inner
from .results import Approximation, Coefficients, Distributions, Optimum, Simulation, Solution, Verification
from .tables import BatchRows, Solutions, SweepRows

if TYPE_CHECKING:
    from typing_extensions import Unpack

Observable: TypeAlias = Literal["total", "waiting", "orbit", "wait", "sojourn"]
Stations: TypeAlias = SupportsIndex | str | Iterable[SupportsIndex | str] | None
Points: TypeAlias = Quantity | Iterable[Quantity] | None
Ranges: TypeAlias = Mapping[str, Iterable[Quantity]]
Powers: TypeAlias = Iterable[SupportsIndex] | Iterable[Iterable[SupportsIndex]] | None
_SOLVER_DEFAULTS: dict[str, object] = {
    "exact": False,
    "digits": None,
    "at": "any",
    "asymptote": None,
    "route": "auto",
    "method": "fast",
    "kernel": "auto",
}


def _heard(outcome: _native.Outcome) -> _native.Outcome:
    warn(outcome.warnings)
    return outcome


def _texts(values: Any, what: str) -> list[str]:
    return [str(value) for value in numbers(values, what)]


def _stations(stations: Stations, model: Model) -> list[str]:
    """Unlike the command line, Python can tell the name "1" from the number."""
    names: list[str] = model.names if isinstance(model, Model) and stations is not None else []
    return [str(names.index(own) + 1 if names.count(own) == 1 else own) for own in listed(stations)]


def _powers(joint: Powers) -> list[list[Any]]:
    """A single joint moment needs no brackets."""
    items: list[Any] = listed(joint)
    moments: list[Any] = [items] if items and not is_several(items[0]) else items
    return [numbers(powers, "joint") for powers in moments]


def _run(cycles: float | None, precision: float | None, seed: SupportsIndex | None) -> dict[str, Any]:
    """The keywords that say how a simulation runs."""
    cycles = argument(cycles, "cycles")
    return {
        "cycles": int(cycles) if isinstance(cycles, float) and cycles.is_integer() else cycles,
        "precision": precision,
        "seed": int.from_bytes(os.urandom(6), "big") if seed is None else seed,
    }


@overload
def solve(
    model: Model,
    *,
    order: SupportsIndex = 2,
    joint: Powers = None,
    exact: Literal[True],
    **options: Unpack[MethodOptions],
) -> Solution[Fraction]: ...
@overload
def solve(
    model: Model, *, order: SupportsIndex = 2, joint: Powers = None, **options: Unpack[SolverOptions]
) -> Solution: ...
def solve(
    model: Model, *, order: SupportsIndex = 2, joint: Powers = None, **options: Unpack[SolverOptions]
) -> Solution:
    """The moments of the station sizes up to `order`, the mean waits and the workload.

    `waits=True` adds the moments of the waits, and `joint=[(2, 1, 0)]` adds E[M₁²M₂]. `marginals=True` leaves out
    the covariances, which makes large systems cheap. `at` is an epoch, such as `"visit-start:1"`.
    `asymptote="long-glue"` or `"heavy-traffic"` gives that limit of the scaled counts and waits. For the other keywords see `SolverOptions`.
    """
    outcome = _native.solve(inner(model), request(SolverOptions, options, order=order, joint=_powers(joint)))
    return Solution(_heard(outcome), options.get("exact", False))


def distribution(
    model: Model,
    *,
    of: Observable = "total",
    stations: Stations = None,
    tails: Points = None,
    quantiles: Points = None,
    route: Literal["auto", "transform", "moments"] = "auto",
    order: SupportsIndex | None = None,
    outline: bool = False,
    **resources: Unpack[Resources],
) -> Distributions:
    """The probabilities, tails and quantiles of a count at an arbitrary time, or of the wait or sojourn time.

    `stations` are numbers from 1 or names, and all by default. Each of `tails` gives the chance of a value above it.
    `quantiles` are 0.5, 0.9, 0.99, 0.999 and 0.999999 by default. A count's tail is that of an unlimited buffer.
    Go by a figure only if it is `reliable`. `outline=True` computes what `plot()` draws in the same run.
    `order` takes the moment route to that order, in place of the first that meets its aim.
    """
    levels: list[float] | None = None if quantiles is None else floats(quantiles, "quantiles")
    asked = request(
        Resources,
        resources,
        of=of,
        stations=_stations(stations, model),
        tails=floats(tails, "tails"),
        quantiles=levels,
        route=route,
        order=order,
        outline=outline,
    )
    # To the library, `route` is that of the solves on the way.
    asked["tail_route"] = asked.pop("route")
    found = _native.distribution(inner(model), asked)
    _heard(found[0])
    return Distributions(found, model, asked)


def _check_simulated(options: Mapping[str, object], seed: SupportsIndex | None) -> None:
    """Refuses what a simulated sweep would have to ignore."""
    for key, default in _SOLVER_DEFAULTS.items():
        if options.get(key) not in (None, default):
            raise InputError(f"`{key}` does not apply to a simulation")
    if seed is None:
        raise InputError("a sweep does not report its seed, so `seed` must be a number")


def sweep(
    model: Model,
    vary: Mapping[str, Iterable[Quantity]],
    *,
    metrics: str | Iterable[str] | None = None,
    stations: Stations = None,
    order: SupportsIndex | None = None,
    simulate: bool = False,
    cycles: float | None = None,
    precision: float | None = None,
    seed: SupportsIndex = 1,
    **options: Unpack[SolverOptions],
) -> SweepRows:
    """Solves `model` at every point of a grid, in which the last path of `vary` varies fastest.

    A path's values are numbers, or a range as text, such as `"0.1:10:50:log"`. `metrics` are names such as
    `"mean_wait"`, `"raw:4"` or `"wait_quantile:0.99"`; without any you get the raw moments up to `order` and the mean wait.

    `simulate=True` simulates each point with the same random numbers, and takes `cycles`, `precision` and `seed` as the
    function of that name does. Each column is then followed by the ends of its 95% interval.
    """
    if simulate:
        _check_simulated(options, seed)
    if not simulate and (cycles, precision, seed) != (None, None, 1):
        raise InputError("`cycles`, `precision` and `seed` need `simulate=True`")
    if not isinstance(vary, Mapping):
        raise InputError('`vary` must be a dictionary of paths and their values, such as {"load": [0.5, 0.9]}')
    axes: list[tuple[str, str | list[str]]] = [
        (str(path), values if isinstance(values, str) else _texts(values, path)) for path, values in vary.items()
    ]
    asked = request(
        SolverOptions,
        options,
        metrics=listed(metrics),
        stations=_stations(stations, model),
        order=order,
        simulate=simulate,
        **_run(cycles, precision, seed),
    )
    found = _native.sweep(inner(model), axes, asked)
    _heard(found.outcome)
    return SweepRows(found, len(axes), model.names, options.get("exact", False))


@overload
def batch(
    models: Iterable[Model],
    *,
    metrics: None = None,
    stations: None = None,
    order: SupportsIndex | None = None,
    joint: Powers = None,
    exact: Literal[True],
    **options: Unpack[MethodOptions],
) -> Solutions[Fraction]: ...
@overload
def batch(
    models: Iterable[Model],
    *,
    metrics: None = None,
    stations: None = None,
    order: SupportsIndex | None = None,
    joint: Powers = None,
    **options: Unpack[SolverOptions],
) -> Solutions: ...
@overload
def batch(
    models: Iterable[Model],
    *,
    metrics: str | Iterable[str],
    stations: Stations = None,
    order: SupportsIndex | None = None,
    **options: Unpack[SolverOptions],
) -> BatchRows: ...
def batch(
    models: Iterable[Model],
    *,
    metrics: str | Iterable[str] | None = None,
    stations: Stations = None,
    order: SupportsIndex | None = None,
    joint: Powers = None,
    **options: Unpack[SolverOptions],
) -> Solutions | BatchRows:
    """Solves unrelated models at vector speed: whole, or for the `metrics` of `sweep`. One that fails stops no other."""
    asked = request(
        SolverOptions,
        options,
        metrics=listed(metrics),
        stations=[str(own) for own in listed(stations)],
        order=order,
        joint=_powers(joint),
    )
    has_columns: bool = metrics is not None or stations is not None
    if has_columns and asked["joint"]:
        raise InputError("joint moments come only with whole solutions; leave out `metrics` and `stations`")
    outcome, each, names = _native.batch(
        [inner(model) for model in listed(models)], {**asked, "has_columns": has_columns}
    )
    is_exact: bool = options.get("exact", False)
    return BatchRows(_heard(outcome), names, is_exact) if has_columns else Solutions(_heard(outcome), each, is_exact)


def _ranges(free: Ranges) -> list[tuple[str, ...]]:
    expected: str = '`free` must be a dictionary of paths and their ranges, such as {"load": (0.1, 0.99)}'
    if not isinstance(free, Mapping):
        raise InputError(expected)
    ranges: dict[str, list[str]] = {str(path): _texts(ends, path) for path, ends in free.items()}
    if any(len(ends) != 2 for ends in ranges.values()):
        raise InputError(expected)
    return [(path, *ends) for path, ends in ranges.items()]


@overload
def optimize(
    model: Model,
    *,
    total: Quantity | None = None,
    objective: Literal["exact", "approximate"] = "exact",
    deterministic: bool = False,
    **resources: Unpack[Resources],
) -> Optimum: ...
@overload
def optimize(
    model: Model,
    *,
    free: Ranges,
    minimize: str | None = None,
    maximize: str | None = None,
    require: str | Iterable[str] | None = None,
    stations: Stations = None,
    **resources: Unpack[Resources],
) -> ParameterOptimum: ...
@overload
def optimize(model: Model, *, visits: SupportsIndex, **resources: Unpack[Resources]) -> VisitOptimum: ...
def optimize(
    model: Model,
    *,
    total: Quantity | None = None,
    objective: Literal["exact", "approximate"] = "exact",
    deterministic: bool = False,
    free: Ranges | None = None,
    minimize: str | None = None,
    maximize: str | None = None,
    require: str | Iterable[str] | None = None,
    stations: Stations = None,
    visits: SupportsIndex | None = None,
    **resources: Unpack[Resources],
) -> Optimum | ParameterOptimum | VisitOptimum:
    """The best design, of one of three kinds.

    By default it is the mean glue lengths that minimise the weighted mean waits, with their sum fixed if `total` is given.
    Each glue keeps its shape unless `deterministic` makes it constant.

    With `free={"load": (0.1, 0.99)}` it is the values of those paths that `minimize` or `maximize` a free path, or a metric
    summed over the `stations` with their weights. Each of `require`, such as `"loss<=1e-6"`, holds at all of them. If no
    such design is found, a `ComputationError` says how near the search came.

    With `visits` it is the table of at most that many visits with the least weighted mean waits.
    """
    has_goal: bool = any(own is not None for own in (minimize, maximize, require, stations))
    is_for_glue: bool = total is not None or objective != "exact" or deterministic
    if is_for_glue + (free is not None) + (visits is not None) > 1:
        raise InputError("`free`, `visits` and the options for the glue lengths are three searches; give one")
    if has_goal and free is None:
        raise InputError("`minimize`, `maximize`, `require` and `stations` need `free` parameters")
    if minimize is not None and maximize is not None:
        raise InputError("give `minimize` or `maximize`, not both")
    asked = request(
        Resources,
        resources,
        total=None if total is None else str(argument(total, "total")),
        objective=objective,
        deterministic=deterministic,
        free=None if free is None else _ranges(free),
        minimize=minimize,
        maximize=maximize,
        require=listed(require),
        stations=_stations(stations, model),
        visits=visits,
    )
    if free is not None:
        outcome, best = _native.optimize_parameters(inner(model), asked)
        return ParameterOptimum(_heard(outcome), Model._of(best))
    if visits is not None:
        outcome, best = _native.optimize_visits(inner(model), asked)
        return VisitOptimum(_heard(outcome), Model._of(best))
    outcome, best = _native.optimize(inner(model), asked)
    return Optimum(_heard(outcome), Model._of(best))


def sensitivity(
    model: Model,
    *,
    metrics: str | Iterable[str] | None = None,
    stations: Stations = None,
    **resources: Unpack[Resources],
) -> Sensitivities:
    """The derivative and elasticity of each of the `metrics` of `sweep`, or of the mean waits, by each continuous parameter."""
    asked = request(Resources, resources, metrics=listed(metrics) or ["mean_wait"], stations=_stations(stations, model))
    return Sensitivities(_heard(_native.sensitivity(inner(model), asked)))


def simulate(
    model: Model,
    *,
    cycles: float | None = None,
    precision: float | None = None,
    seed: SupportsIndex | None = 1,
    order: SupportsIndex = 2,
    tails: Points = None,
    quantiles: Points = None,
    of: Observable | Iterable[Observable] | None = None,
    **resources: Unpack[Resources],
) -> Simulation:
    """Estimates moments, tails and quantiles by simulation, each with a 95% interval and the computed value.

    `precision=0.01` runs until the mean waits are known to 1%. `seed=None` draws a seed, which the result reports.
    """
    kinds: list[str] | None = None if of is None else listed(of)
    asked = request(
        Resources,
        resources,
        **_run(cycles, precision, seed),
        order=order,
        tails=floats(tails, "tails"),
        quantiles=floats(quantiles, "quantiles"),
        of=kinds,
    )
    return Simulation(_heard(_native.simulate(inner(model), asked)))


def verify(
    model: Model, *, order: SupportsIndex = 2, waits: bool = False, **options: Unpack[Arithmetic]
) -> Verification:
    """Solves exactly or to 50 digits, and checks the solution against identities. See the result's `passed`."""
    return Verification(_heard(_native.verify(inner(model), request(Arithmetic, options, order=order, waits=waits))))


@overload
def approximate(model: Model, *, exact: Literal[True], **options: Unpack[Resources]) -> Approximation[Fraction]: ...
@overload
def approximate(model: Model, **options: Unpack[Arithmetic]) -> Approximation: ...
def approximate(model: Model, **options: Unpack[Arithmetic]) -> Approximation:
    """The conservation law and the paper's approximate mean waits, for a system of any size."""
    outcome = _native.approximate(inner(model), request(Arithmetic, options))
    return Approximation(_heard(outcome), options.get("exact", False))


@overload
def coefficients(
    model: Model, *, order: SupportsIndex = 2, exact: Literal[True], **options: Unpack[Resources]
) -> Coefficients[Fraction]: ...
@overload
def coefficients(
    model: Model | None = None,
    *,
    stations: SupportsIndex | None = None,
    order: SupportsIndex = 2,
    **options: Unpack[Arithmetic],
) -> Coefficients: ...
def coefficients(
    model: Model | None = None,
    *,
    stations: SupportsIndex | None = None,
    order: SupportsIndex = 2,
    **options: Unpack[Arithmetic],
) -> Coefficients:
    """The paper's Γ, η, Δ and ζ up to `order`: values for a `model`, or formulas for a number of `stations`."""
    if (model is None) == (stations is None):
        raise InputError("give either a model or a number of stations")
    asked = request(Arithmetic, options, stations=argument(stations, "stations"), order=order)
    outcome = _native.formulas(asked) if model is None else _native.coefficients(inner(model), asked)
    return Coefficients(_heard(outcome), options.get("exact", False))
