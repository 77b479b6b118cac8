"""Distributions by transform inversion, where every glue period with retrials is constant.

The joint transform is then a product along a backward recursion. Shares only the model reader with counts.py.
"""

from math import comb, gamma, inf, log, sqrt

import numpy as np
from models import stations_of
from times import damped, mixture


def expm1(x):
    return np.expm1(x.real) * np.cos(x.imag) - 2 * np.sin(x.imag / 2) ** 2 + 1j * np.exp(x.real) * np.sin(x.imag)


def log1p(x):
    return np.log1p(2 * x.real + x.real**2 + x.imag**2) / 2 + 1j * np.arctan2(x.imag, 1 + x.real)


def heavy_excess(spec):
    """x -> E[exp(xT)] - 1 for Re x <= 0, by the trapezoid rule in log T along a ray on which exp(xT) decays."""
    if unknown := spec.keys() - {"dist", "mean", "scv", "shape"}:
        raise ValueError(f"the oracle does not take {sorted(unknown)} of a {spec['dist']} time")
    kind, mean = spec["dist"], float(spec["mean"])
    if kind == "lognormal":
        sd = sqrt(log(1 + spec["scv"]))
        turn, step, least, scale, span = (
            min(1, 1.5 * sd),
            0.2 * min(1, sd),
            0,
            mean * np.exp(-(sd**2) / 2),
            (-10 * sd, (10 + sd) * sd),
        )

        def density(w):
            return np.exp(-((w / sd) ** 2) / 2) / (sd * sqrt(2 * np.pi))
    elif kind == "weibull":
        k = float(spec["shape"])
        turn, step, least, scale, span = (
            min(1, 0.5 / k),
            0.12 / max(1, k),
            0,
            mean / gamma(1 + 1 / k),
            (-37 / (k + 1) - 8, 4.5 / k),
        )

        def density(w):
            return k * np.exp(k * w - np.exp(k * w))
    else:  # Pareto, as the least value times 1 + exp(w)
        k = float(spec["shape"])
        least = scale = mean * (k - 1) / k
        turn, step, span = 1, 0.2, (-37, 37 / (k - 1))

        def density(w):
            return k * np.exp(w - (k + 1) * np.log(1 + np.exp(w)))

    def transform(x):
        w = np.arange(*span, step) - 1j * turn * np.angle(-x)[..., None]
        return step * np.sum(density(w) * expm1(x[..., None] * (least + scale * np.exp(w))), axis=-1)

    return transform


def is_heavy(spec):
    return isinstance(spec, dict) and spec["dist"] in ("lognormal", "weibull", "pareto")


def excess(dist):
    """x -> E[exp(xT)] - 1"""

    def one(kind, par, x):
        if kind == "det":
            return expm1(par[0] * x)
        if kind == "gamma":
            return expm1(-par[0] * log1p(-par[1] * x))
        h = (par[1] - par[0]) * x / 2
        small = abs(h) < 0.05
        bend = np.where(
            small,
            h**2 / 6 * (1 + h**2 / 20 * (1 + h**2 / 42 * (1 + h**2 / 72))) * np.exp((par[0] + par[1]) * x / 2),
            (np.exp(par[1] * x) - np.exp(par[0] * x)) / np.where(small, 1, 2 * h) - np.exp((par[0] + par[1]) * x / 2),
        )
        return expm1((par[0] + par[1]) * x / 2) + bend

    terms = [(float(w), kind, [float(p) for p in par]) for w, kind, par in dist]
    return lambda x: sum(w * one(kind, par, x) for w, kind, par in terms)


class Transforms:
    def __init__(self, model):
        stations = stations_of(model)
        if "visits" in model or any({"batch_size", "drop_probability"} & station.keys() for station in stations):
            raise ValueError("the transform takes no table of visits, batches or drops")
        self.size = len(stations)
        self.arrival_rates = [float(mixture(s["arrival_rate"])[0][2][0]) for s in stations]
        self.retrial_rates = [float(s.get("retrial_rate", inf)) for s in stations]
        self.exhaustive = [s.get("discipline") == "exhaustive" for s in stations]
        specs = [[s.get(k, 0) for s in stations] for k in ("service", "switchover", "glue")]
        assert all(
            nu == inf or [kind for _, kind, _ in mixture(g)] == ["det"]
            for nu, g in zip(self.retrial_rates, specs[2], strict=False)
        )
        self.services, self.switchovers, self.glues = (
            [heavy_excess(d) if is_heavy(d) else excess(mixture(d)) for d in row] for row in specs
        )
        service, switchover, self.glue = (
            [float(d["mean"] if is_heavy(d) else damped(mixture(d), 1)) for d in row] for row in specs
        )
        self.p = [0 if nu == inf else np.exp(-nu * g) for nu, g in zip(self.retrial_rates, self.glue, strict=False)]
        self.cycle = (sum(switchover) + sum(self.glue)) / (1 - np.dot(self.arrival_rates, service))

    def back(self, j, v, theta):
        """From the next glue start back to station j's: changes v[j], and returns the factors after and in its glue."""
        others = sum(v[:j] + v[j + 1 :], theta + 0 * v[j])
        y = self.arrival_rates[j] * self.services[j](others if self.exhaustive[j] else others + v[j])
        for _ in range(400 * self.exhaustive[j]):
            y, last = self.arrival_rates[j] * self.services[j](others + y), y
            if np.all(abs(y - last) <= 1e-13 * abs(y)):
                break
        after = 1 + self.switchovers[j](others + v[j])
        v[j] = self.p[j] * v[j] + (1 - self.p[j]) * y
        return after, others + y

    def lap(self, i, v, theta=0, theta_in_glue=0):
        """One cycle backwards from station i: changes v, and returns its factor."""
        factor = 1
        for j in range(i - 1, i - 1 - self.size, -1):
            after, rate = self.back(j % self.size, v, theta)
            factor = (
                factor * after * (1 + self.glues[j % self.size](rate - (theta - theta_in_glue) * (j % self.size == i)))
            )
        return factor

    def joint(self, i, v):
        """The generating function at station i's glue start."""
        v, product = list(v), 1
        while max(np.max(abs(x)) for x in v) * self.cycle > 1e-18:
            product = product * self.lap(i, v)
        return product

    def own(self, i, x):
        """x for station i, and 0 for the others."""
        return [x if j == i else 0 * x for j in range(self.size)]

    def waiting(self, i, v):
        """The generating function of the waiting count, at v = lambda (z - 1)."""
        b = self.arrival_rates[i] * self.services[i](v)
        start = self.joint(i, self.own(i, v)) * (1 + self.glues[i](v))
        end = (
            1
            if self.exhaustive[i]
            else self.joint(i, self.own(i, self.p[i] * v + (1 - self.p[i]) * b)) * (1 + self.glues[i](b))
        )
        return (start - end) / (self.cycle * (v - b))

    def probabilities(self, i, count, points, radius=1):
        """A radius below 1 damps the aliasing of a heavy tail, and leaves only the first terms accurate."""
        z = radius * np.exp(2j * np.pi * (np.arange(points) + 0.5) / points)
        v = self.arrival_rates[i] * (z - 1)
        if count == "orbit":
            gone = self.joint(i, self.own(i, v)) - self.joint(i, self.own(i, self.p[i] * v))
            nodes, weights = np.polynomial.legendre.leggauss(200)
            t = (nodes + 1) * self.glue[i] / 2
            inside = (
                self.glue[i]
                if self.retrial_rates[i] == inf
                else self.joint(i, self.own(i, np.outer(v, np.exp(-self.retrial_rates[i] * t))))
                @ weights
                * self.glue[i]
                / 2
            )
            values = (gone / v + inside) / self.cycle
            assert not self.exhaustive[i]
        else:
            values = self.waiting(i, v) * (1 + self.services[i](v) if count == "total" else 1)
        return (
            (np.fft.fft(values) * np.exp(-1j * np.pi * np.arange(points) / points)).real
            / points
            / radius ** np.arange(points)
        )

    def wait(self, i, theta, nodes=24):
        """E[exp(theta W)]"""
        if self.retrial_rates[i] == inf:
            return self.waiting(i, theta)
        t, weights = np.polynomial.legendre.leggauss(nodes)
        glue, nu, theta = self.glue[i], self.retrial_rates[i], theta[:, None]
        t, b = (t + 1) * glue / 2, self.arrival_rates[i] * self.services[i](theta)
        v = self.own(i, -np.expm1(-nu * t) * b)
        fresh = last = self.joint(i, v)
        aged, weight = 0, np.ones_like(fresh)
        while np.max(abs(weight)) > 1e-15:
            weight = weight * self.lap(i, v, theta, 0)
            following = self.joint(i, v)
            aged = aged + (weight * following - last) / theta
            weight = weight * self.p[i] * np.exp(theta * glue)
            last = weight * following
        inner = np.exp(theta * (glue - t) + t * b) * (fresh + nu * np.exp((theta - nu) * t) * aged)
        return inner @ weights * glue / 2 / self.cycle

    def wait_tail(self, i, time, terms=60, damping=16, with_service=False):
        """P(W > time), or that of the sojourn time, by Euler summation."""
        k = np.arange(terms + 13)
        s = (damping + 2j * np.pi * k) / (2 * time)
        values = self.wait(i, -s) * (1 + self.services[i](-s) if with_service else 1)
        sums = np.cumsum((-1) ** k * ((1 - values) / s).real * np.where(k, 1, 0.5)) * np.exp(damping / 2) / time
        return sum(comb(12, j) * sums[terms + j] for j in range(13)) / 2**12
