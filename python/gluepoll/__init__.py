"""Moments, tails and quantiles of cyclic polling systems, with or without retrials and glue periods.

>>> import gluepoll as gp
>>> port = gp.Station(arrival_rate=0.1, service=gp.Exponential(mean=1.5), switchover=1, glue=0.5, retrial_rate=2)
>>> round(gp.solve(gp.Model([port] * 4)).mean_cycle, 9)
15.0
"""

from . import _native
from ._requests import Arithmetic, Resources, SolverOptions
from ._stations import Stations
from .calls import approximate, batch, coefficients, distribution, optimize, simulate, solve, sweep, verify
from .errors import ComputationError, GluepollError, GluepollWarning, InputError, LimitError, ModelError, UnstableError
from .model import Model, Station, example, examples
from .results import (
    ApproximateStation,
    Approximation,
    Check,
    Coefficient,
    Coefficients,
    Design,
    Distributions,
    Estimate,
    Estimates,
    JointMoment,
    Moments,
    Optimum,
    Quantile,
    SimulatedStation,
    Simulation,
    Solution,
    StationDistribution,
    StationSolution,
    Tail,
    Verification,
    Workload,
)
from .tables import BatchRows, Solutions, SweepRows
from .times import (
    Deterministic,
    Discrete,
    Erlang,
    Exponential,
    Gamma,
    Geometric,
    Hyperexponential,
    Lognormal,
    Pareto,
    PhaseType,
    RawMoments,
    Samples,
    Time,
    Uniform,
    Weibull,
)

__version__: str = _native.VERSION

__all__ = [
    "ApproximateStation",
    "Approximation",
    "Arithmetic",
    "BatchRows",
    "Check",
    "Coefficient",
    "Coefficients",
    "ComputationError",
    "Design",
    "Deterministic",
    "Discrete",
    "Distributions",
    "Erlang",
    "Estimate",
    "Estimates",
    "Exponential",
    "Gamma",
    "Geometric",
    "GluepollError",
    "GluepollWarning",
    "Hyperexponential",
    "InputError",
    "JointMoment",
    "LimitError",
    "Lognormal",
    "Model",
    "ModelError",
    "Moments",
    "Optimum",
    "Pareto",
    "PhaseType",
    "Quantile",
    "RawMoments",
    "Resources",
    "Samples",
    "SimulatedStation",
    "Simulation",
    "Solution",
    "Solutions",
    "SolverOptions",
    "Station",
    "StationDistribution",
    "StationSolution",
    "Stations",
    "SweepRows",
    "Tail",
    "Time",
    "Uniform",
    "UnstableError",
    "Verification",
    "Weibull",
    "Workload",
    "approximate",
    "batch",
    "coefficients",
    "distribution",
    "example",
    "examples",
    "optimize",
    "simulate",
    "solve",
    "sweep",
    "verify",
]
