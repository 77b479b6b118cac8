"""Frozen `scipy.stats` distributions as times. They are known by their attributes, so SciPy is never imported."""

from __future__ import annotations

import math
from typing import Any

from ._numbers import read_number
from .errors import ModelError

FAMILIES: tuple[str, ...] = ("expon", "gamma", "erlang", "lognorm", "weibull_min", "pareto", "uniform")
USE_SAMPLES: str = "draw from it instead, as in gluepoll.Samples(distribution.rvs(100_000))"


def is_from_scipy(value: Any) -> bool:
    """Whether `value` is a distribution of any kind from `scipy.stats`."""
    return any(kind.__module__.startswith("scipy.stats") for kind in type(value).__mro__)


def _parameters(frozen: Any) -> dict[str, Any]:
    """Its shape, `loc` and `scale`, by name."""
    names: list[str] = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    return {"loc": 0, "scale": 1, **dict(zip(names, frozen.args, strict=False)), **frozen.kwds}


def keys_of(frozen: Any) -> dict[str, Any]:
    """The keys of the same time in a model file."""
    family: Any = getattr(frozen, "dist", frozen)
    name: str = getattr(family, "name", type(frozen).__name__)
    # A user's own subclass may have any name.
    if name not in FAMILIES or not type(family).__module__.startswith("scipy.stats._continuous_distns"):
        raise ModelError(f"of SciPy's distributions only {', '.join(FAMILIES)} are times, not {name!r}; {USE_SAMPLES}")
    if family is frozen:
        raise ModelError(f"scipy.stats.{name} needs its parameters, as in scipy.stats.{name}(*fitted)")
    given: dict[str, Any] = {key: read_number(value) for key, value in _parameters(frozen).items()}
    if any(getattr(value, "ndim", 0) or isinstance(value, list | tuple) for value in given.values()):
        raise ModelError(f"this scipy.stats.{name} has arrays as parameters, and a time is one distribution")
    shift, scale = given["loc"], given["scale"]
    if shift < 0:
        raise ModelError(f"this scipy.stats.{name} has loc={shift}, and a time cannot be negative; fit it with floc=0")
    if not scale > 0:
        raise ModelError(f"this scipy.stats.{name} has scale={scale}, which must be positive")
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
