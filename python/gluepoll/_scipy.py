"""Frozen `scipy.stats` distributions as times. They are known by their attributes, so SciPy is never imported."""

from __future__ import annotations

import math
from typing import Any

from ._numbers import read_number
from .errors import ModelError

FAMILIES: tuple[str, ...] = ("expon", "gamma", "erlang", "lognorm", "weibull_min", "pareto", "uniform")
DRAWS: dict[str, str] = {"rvs": "rvs(size=100_000)", "sample": "sample(100_000)", "resample": "resample(100_000)[0]"}
"""How to draw from a frozen distribution, from one of the classes that came with SciPy 1.15, and from a kernel estimate."""


def is_from_scipy(value: Any) -> bool:
    """Whether `value` is a distribution of any kind from `scipy.stats`."""
    return any(kind.__module__.startswith("scipy.stats") for kind in type(value).__mro__)


def _parameters(frozen: Any) -> dict[str, Any]:
    """Its shape, `loc` and `scale`, by name."""
    names: list[str] = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    return {"loc": 0, "scale": 1, **dict(zip(names, frozen.args, strict=False)), **frozen.kwds}


def _unsupported(value: Any, name: str) -> ModelError:
    refusal: str = f"of SciPy's distributions only the frozen {', '.join(FAMILIES)} are times, not {name!r}"
    for method, call in DRAWS.items():
        if hasattr(value, method):
            return ModelError(f"{refusal}; draw from it instead, as in gluepoll.Samples(distribution.{call})")
    return ModelError(f"{refusal}; for measured times use gluepoll.Samples(values)")


def _negative_loc(name: str, shift: Any, scale: Any) -> ModelError:
    """SciPy's Pareto starts at `loc + scale`, and the other families at `loc`."""
    start: Any = shift + scale if name == "pareto" else shift
    if start < 0:
        reason: str = f"so it starts at {start}, and a time cannot be negative"
    else:
        reason = f"and though it starts at {start}, a Pareto time cannot have a negative shift"
    draw: str = "" if start < 0 else f", or draw from it, as in gluepoll.Samples(distribution.{DRAWS['rvs']})"
    return ModelError(f"this scipy.stats.{name} has loc={shift}, {reason}; fit it with floc=0{draw}")


def keys_of(frozen: Any) -> dict[str, Any]:
    """The keys of the same time in a model file."""
    family: Any = getattr(frozen, "dist", frozen)
    name: str = getattr(family, "name", type(frozen).__name__)
    # A user's own subclass may have any name.
    if name not in FAMILIES or not type(family).__module__.startswith("scipy.stats._continuous_distns"):
        raise _unsupported(frozen, name)
    if family is frozen:
        raise ModelError(f"scipy.stats.{name} needs its parameters, as in scipy.stats.{name}(*fitted)")
    given: dict[str, Any] = {key: read_number(value) for key, value in _parameters(frozen).items()}
    if any(getattr(value, "ndim", 0) or isinstance(value, list | tuple) for value in given.values()):
        raise ModelError(f"this scipy.stats.{name} has arrays as parameters, and a time is one distribution")
    if not all(hasattr(value, "__float__") for value in given.values()):
        raise ModelError(f"this scipy.stats.{name} has a parameter that is not a number")
    shift, scale = given["loc"], given["scale"]
    if not scale > 0:
        raise ModelError(f"this scipy.stats.{name} has scale={scale}, which must be positive")
    if shift < 0:
        raise _negative_loc(name, shift, scale)
    return {**_unshifted(name, given), "shift": shift}


def _unshifted(name: str, given: dict[str, Any]) -> dict[str, Any]:
    scale: Any = given["scale"]
    match name:
        case "expon":
            return {"dist": "exponential", "mean": scale}
        # SciPy's Erlang takes any shape, as a fit gives it.
        case "gamma" | "erlang":
            return {"dist": "gamma", "shape": given["a"], "scale": scale}
        case "lognorm":
            return {"dist": "lognormal", "log_mean": math.log(scale), "log_sd": given["s"]}
        case "weibull_min":
            return {"dist": "weibull", "shape": given["c"], "scale": scale}
        case "pareto":
            return {"dist": "pareto", "shape": given["b"], "min": scale}
        case _:
            return {"dist": "uniform", "min": 0, "max": scale}
