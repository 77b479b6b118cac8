"""The distributions of times and batch sizes."""

from fractions import Fraction
from math import comb, factorial

from flint import arb, ctx, fmpq

ctx.prec = 512

PARAMETERS = {
    "deterministic": ["mean"],
    "exponential": ["mean", "rate"],
    "gamma": ["shape", "scale", "mean"],
    "erlang": ["shape", "scale", "mean"],
    "hyperexponential": ["probabilities", "means"],
    "discrete": ["probabilities", "values"],
    "uniform": ["min", "max"],
}


def exact(x):
    """A number as a FLINT rational."""
    x = Fraction(x)
    return fmpq(x.numerator, x.denominator)


def mixture(spec):
    """A distribution as a mixture [(weight, kind, parameters)]."""
    if not isinstance(spec, dict):
        return [(exact(1), "det", (exact(spec),))]
    kind = spec["dist"]
    if unknown := spec.keys() - {"dist", *PARAMETERS.get(kind, ())}:
        raise ValueError(f"the oracle does not take {sorted(unknown)} of a {kind} time")
    if kind == "deterministic":
        return [(exact(1), "det", (exact(spec["mean"]),))]
    if kind == "exponential":
        return [(exact(1), "gamma", (exact(1), exact(spec["mean"]) if "mean" in spec else 1 / exact(spec["rate"])))]
    if kind in ("gamma", "erlang"):
        shape = exact(spec["shape"])
        return [(exact(1), "gamma", (shape, exact(spec["scale"]) if "scale" in spec else exact(spec["mean"]) / shape))]
    if kind == "hyperexponential":
        return [
            (exact(p), "gamma", (exact(1), exact(m)))
            for p, m in zip(spec["probabilities"], spec["means"], strict=False)
        ]
    if kind == "discrete":
        return [(exact(p), "det", (exact(v),)) for p, v in zip(spec["probabilities"], spec["values"], strict=False)]
    if kind == "uniform":
        return [(exact(1), "uniform", (exact(spec["min"]), exact(spec["max"])))]
    raise ValueError(kind)


def damped(dist, n, s=0):
    """E[T^n exp(-sT)] / n!"""
    total = 0
    for weight, kind, par in dist:
        if kind == "det":
            term = par[0] ** n / factorial(n) * (arb(-s * par[0]).exp() if s * par[0] != 0 else 1)
        elif kind == "gamma":
            shape, scale = par
            term = scale**n / factorial(n) / (1 + s * scale) ** n
            for j in range(n):
                term *= shape + j
            if s != 0:
                term *= (1 + s * scale) ** -int(shape) if shape.q == 1 else arb(1 + s * scale) ** arb(-shape)
        else:
            low, high = ([(exact(1), "det", (x,))] for x in par)
            term = (damped_integral(high, n, s) - damped_integral(low, n, s)) / (par[1] - par[0])
        total += weight * term
    return total


def damped_integral(dist, n, s):
    """E[integral over (0, T) of t^n exp(-st) dt] / n!"""
    if s == 0:
        return damped(dist, n + 1)
    return (1 - sum(s**j * damped(dist, j, s) for j in range(n + 1))) / s ** (n + 1)


def batch_series(spec, size):
    """E[C(X, k)] for k < size: the generating function of a batch at 1 + u."""
    if isinstance(spec, dict) and spec["dist"] == "geometric":
        mean = exact(spec["mean"])
        return [exact(1)] + [mean * (mean - 1) ** (k - 1) for k in range(1, size)]
    sizes = zip(spec["probabilities"], spec["values"], strict=False) if isinstance(spec, dict) else [(1, spec)]
    return [
        sum(column) for column in zip(*([exact(p) * comb(x, k) for k in range(size)] for p, x in sizes), strict=False)
    ]
