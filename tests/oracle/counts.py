"""Every moment of the counts, from the generating functions at the start of each phase."""

from collections import defaultdict
from math import comb, factorial, inf

from flint import arb
from models import stations_of
from series import add, composed, fixed_point, horner, monomials, onto, powers_of, series_product
from times import batch_series, damped, damped_integral, exact, mixture


class Solution:
    """Keys have N + 1 exponents: the N orbits, then the glued queue of the current station. They count batches.

    `start` and `during` are lists by visit; `visited[k]` is the station of visit k.
    """

    def __init__(self, model, order):
        stations = stations_of(model)
        self.size, self.order, self.top = len(stations), order, order + 1
        self.arrival_rates = [exact(s["arrival_rate"]) for s in stations]
        self.retrial_rates = [exact(s["retrial_rate"]) if s.get("retrial_rate", inf) != inf else None for s in stations]
        self.exhaustive = [s.get("discipline") == "exhaustive" for s in stations]
        self.services, self.switchovers, self.glues = (
            [mixture(s.get(k, 0)) for s in stations] for k in ("service", "switchover", "glue")
        )
        visits = [v if isinstance(v, dict) else {"station": v} for v in model.get("visits", range(1, self.size + 1))]
        self.visited = [v["station"] - 1 for v in visits]
        self.switchovers = [
            mixture(v["switchover"]) if "switchover" in v else self.switchovers[i]
            for v, i in zip(visits, self.visited, strict=False)
        ]
        self.kept = [1 - exact(s.get("drop_probability", 0)) for s in stations]
        self.batch = [batch_series(s.get("batch_size", 1), self.top + 2) for s in stations]
        self.loads = [
            rate * x[1] * damped(b, 1)
            for rate, x, b in zip(self.arrival_rates, self.batch, self.services, strict=False)
        ]
        self.total, self.cache = dict(enumerate(self.arrival_rates)), {}
        self.switchover_series = [[damped(s, k) for k in range(self.top + 2)] for s in self.switchovers]
        self.service_series = [[0] + [damped(b, k) for k in range(1, self.top + 2)] for b in self.services]
        self.powers = [
            powers_of(composed([0] + x[1:], b), self.top + 1)
            for x, b in zip(self.batch, self.service_series, strict=False)
        ]
        self.busy = [self.busy_powers(i) if self.exhaustive[i] else None for i in range(self.size)]
        self.solve()

    def busy_powers(self, i):
        """Powers of (the busy period's moment generating function - 1), which solves f = b(x + lambda f)."""
        f = [0] * (self.top + 2)
        for k in range(1, self.top + 2):
            inner = powers_of([self.arrival_rates[i] * c + (n == 1) for n, c in enumerate(f)], k)
            f[k] = sum(self.powers[i][1][n] * inner[n][k] for n in range(1, k + 1)) / (1 - self.loads[i])
        return powers_of(f, self.top + 1)

    def weight(self, transform, i, stay, stick, n):
        """E[p^stay (1 - p)^stick G^n] / n! times its binomial, as an alternating sum of `transform`."""
        key = (transform, i, stay, stick, n)
        if key not in self.cache:
            if self.retrial_rates[i] is None:
                self.cache[key] = 0 if stay else transform(self.glues[i], n, 0)
            else:
                self.cache[key] = comb(stay + stick, stick) * sum(
                    (-1) ** j * comb(stick, j) * transform(self.glues[i], n, (stay + j) * self.retrial_rates[i])
                    for j in range(stick + 1)
                )
        return self.cache[key]

    def glue(self, i, poly, top, transform=damped):
        """The glue period of station i: its orbit splits into those who stay and those who stick, and others arrive."""
        layers = defaultdict(lambda: defaultdict(int))
        for key, value in poly.items():
            for m in range(key[i] + 1):
                split = key[:i] + (key[i] - m,) + key[i + 1 : -1] + (m,)
                for n in range(top - sum(key) + 1):
                    layers[n][split] += value * self.weight(transform, i, key[i] - m, m, n)
        return horner(layers, {(self.size if j == i else j): rate for j, rate in self.total.items()}, top)

    def drop(self, i, poly):
        """Those still in orbit are lost with the chance of a drop."""
        return {key: value * self.kept[i] ** key[i] for key, value in poly.items()}

    def expand(self, poly, terms, top, form=None):
        """Replace each queue power m by the sum of (new power, series in the total) in terms(m)."""
        layers = defaultdict(lambda: defaultdict(int))
        for key, value in poly.items():
            for m, series in terms(key[-1]):
                for n in range(top - sum(key[:-1]) - m + 1):
                    if series[n] != 0:
                        layers[n][key[:-1] + (m,)] += value * series[n]
        return horner(layers, self.total if form is None else form, top)

    def others(self, i):
        """The arrivals at the other stations, as a linear form."""
        return {j: rate for j, rate in self.total.items() if j != i}

    def visit(self, i, poly, top):
        """Each glued batch gives way to the arrivals during its service, or during its busy period."""
        if self.exhaustive[i]:
            return self.expand(poly, lambda m: [(0, self.busy[i][m])], top, self.others(i))
        return self.expand(poly, lambda m: [(0, self.powers[i][m])], top)

    def switchover(self, k, poly, top):
        """The arrivals during the switchover of visit k."""
        return self.expand(poly, lambda m: [(0, self.switchover_series[k])], top)

    def times(self, poly, series, form):
        """`poly` times `series` of the linear `form`."""
        return horner(
            {n: add(defaultdict(int), poly, c) for n, c in enumerate(series[: self.order + 1])}, form, self.order
        )

    def feeding(self, i):
        """The arrivals during a visit."""
        return {**self.others(i), self.size: self.arrival_rates[i]} if self.exhaustive[i] else self.total

    def service_starts(self, i, poly):
        """Summed over the batches that a visit serves, the others present as each one's service starts."""
        top, times = self.order, self.times
        if not self.exhaustive[i]:
            return self.expand(poly, lambda m: [(m - 1 - k, self.powers[i][k]) for k in range(m)], top)
        # Service starts solve S = D + lambda b[x1, x2] S, where D is the divided difference of poly.
        others, beta, everyone = self.others(i), self.powers[i][1], self.feeding(i)
        inner = [self.arrival_rates[i] * c + (n == 1) for n, c in enumerate(self.busy[i][1])]
        starts, term = (
            defaultdict(int),
            self.expand(poly, lambda m: [(m - 1 - k, self.busy[i][k]) for k in range(m)], top, others),
        )
        for _ in range(top + 1):
            add(starts, term := add(defaultdict(int), term, 1 / (1 - self.loads[i])))
            following = defaultdict(int)
            for k in range(top + 1):
                add(following, times(term, [0] * (k == 0) + beta[k + 1 + (k == 0) :], everyone), self.arrival_rates[i])
                term = times(term, inner, others)
            term = following
        return starts

    def lap(self, poly, top):
        """One cycle, which also keeps the series at the start of each phase."""
        self.start = {"glue": [], "visit": [], "switchover": []}
        for k, i in enumerate(self.visited):
            self.start["glue"].append(poly)
            self.start["visit"].append(poly := self.drop(i, self.glue(i, poly, top)))
            self.start["switchover"].append(poly := self.visit(i, poly, top))
            poly = self.switchover(k, poly, top)
        return poly

    def solve(self):
        """Finds the fixed point of a cycle, degree by degree, and integrates each phase over time."""
        known = {(0,) * (self.size + 1): exact(1)}
        for k in range(1, self.top + 1):
            keys = monomials(self.size, k, self.size + 1)
            terms = fixed_point(keys, [self.lap({key: exact(1)}, k) for key in keys], self.lap(known, k))
            if any(arb(term) < -1e-100 for term in terms.values()):
                raise OverflowError(f"the moments of degree {k} are infinite")
            known |= terms
        self.lap(known, self.top)
        self.during = {"glue": [], "visit": [], "switchover": []}  # time integrals over one cycle
        self.starts = [self.service_starts(i, poly) for i, poly in zip(self.visited, self.start["visit"], strict=False)]
        for k, i in enumerate(self.visited):
            self.during["glue"].append(self.glue(i, self.start["glue"][k], self.order, damped_integral))
            self.during["visit"].append(self.times(self.starts[k], self.powers[i][1][1:], self.feeding(i)))
            self.during["switchover"].append(
                self.expand(
                    self.start["switchover"][k], lambda m, k=k: [(0, self.switchover_series[k][1:])], self.order
                )
            )
        self.zero, self.counted = (0,) * (self.size + 1), {}
        self.cycle = sum(poly.get(self.zero, 0) for polys in self.during.values() for poly in polys)

    def customers(self, poly, i, count):
        """From batches to customers, with N exponents; the glued ones join station i unless the count is the orbit."""
        out = defaultdict(int)
        for key, value in poly.items():
            if sum(key) <= self.order and not (count == "orbit" and key[-1]):
                out[key[:i] + (key[i] + key[-1],) + key[i + 1 : -1]] += value
        for j, x in enumerate(self.batch):
            if x[1] != 1:
                powers, before, out = powers_of([0] + x[1:], self.order), out, defaultdict(int)
                for key, value in before.items():
                    for k in range(key[j], key[j] + self.order - sum(key) + 1):
                        out[key[:j] + (k,) + key[j + 1 :]] += value * powers[key[j]][k]
        return out

    def phase(self, phase, k, count):
        """The customers' series at an instant (`glue-start`), or its integral over a phase (`glue`)."""
        if (phase, k, count) not in self.counted:
            i, out = self.visited[k], defaultdict(int)
            if phase != "visit" or count == "orbit":
                polys = self.start[phase.removesuffix("-start")] if phase.endswith("-start") else self.during[phase]
                out = self.customers(polys[k], i, count)
            else:  # The sum over a batch of beta^(served) z^(left) is the divided difference of its generating function.
                powers = powers_of(self.service_series[i], self.top + 1)
                for left in range(self.order + 1):
                    series = [
                        sum(x * power[n] for x, power in zip(self.batch[i][left + 1 :], powers[1:], strict=False))
                        for n in range(1, self.top + 1)
                    ]
                    for key, value in self.customers(
                        self.times(self.starts[k], series, self.feeding(i)), i, count
                    ).items():
                        for serving in range(1 + (count == "total")):
                            out[key[:i] + (key[i] + left + serving,) + key[i + 1 :]] += value
            self.counted[phase, k, count] = out
        return self.counted[phase, k, count]

    def binomial(self, powers, count, epoch="any"):
        """E[product of C(M_j, powers[j])]; count is orbit, waiting or total; epoch as in `--at`."""
        phase, _, visit = epoch.partition(":")
        wanted = (
            [(phase, int(visit) - 1)]
            if visit
            else [(phase, k) for phase in self.during for k in range(len(self.visited))]
        )
        polys = [self.phase(*one, count) for one in wanted]
        return sum(poly.get(tuple(powers), 0) for poly in polys) / sum(poly.get(self.zero[1:], 0) for poly in polys)

    def served(self, i):
        """The share of station i's customers who are served."""
        return sum(poly.get(self.zero, 0) for j, poly in zip(self.visited, self.starts, strict=False) if j == i) / (
            self.arrival_rates[i] * self.cycle
        )

    def raw(self, powers, count="total", epoch="any"):
        """E[product of M_j ** powers[j]]."""
        terms = [((), 1)]
        for p in powers:
            terms = [(key + (k,), c * onto(p, k)) for key, c in terms for k in range(min(p, 1), p + 1)]
        return sum(c * self.binomial(key, count, epoch) for key, c in terms)

    def unit(self, i, k=1):
        """The exponents of the k-th power of station i alone."""
        return tuple(k * (j == i) for j in range(self.size))

    def mean_wait(self, i):
        """Of those who are served: Little's law, less the time of those who will be dropped."""
        waiting, orbit = (
            self.raw(self.unit(i), count) / (self.arrival_rates[i] * self.batch[i][1]) for count in ("waiting", "orbit")
        )
        if self.kept[i] == 1:
            return waiting
        miss, late = (damped(self.glues[i], n, self.retrial_rates[i]) for n in (0, 1))
        doomed = miss * (1 - self.kept[i]) / (1 - miss * self.kept[i])
        found = sum(
            poly[self.unit(i) + (0,)] for j, poly in zip(self.visited, self.start["glue"], strict=False) if j == i
        ) / (self.arrival_rates[i] * self.cycle)
        return (waiting - doomed * (orbit + found * (late / miss - (1 - miss) / self.retrial_rates[i]))) / self.served(
            i
        )

    def workload_moments(self):
        """E[V^k], k = 1..order, from the transform of the workload (section 4.1 of the paper)."""
        size = self.top + 1
        lst = [powers[1] for powers in self.powers]

        def work(poly, i):
            out = [0] * size
            for key, value in poly.items():
                term = [value] + [0] * (size - 1)
                for j, p in enumerate(key):
                    for _ in range(p):
                        term = series_product(term, lst[i if j == self.size else j])
                out = [x + y for x, y in zip(out, term, strict=False)]
            return out

        served = [0] * size
        for k, i in enumerate(self.visited):
            y, z = work(self.start["visit"][k], i), work(self.start["switchover"][k], i)
            served = [t + a - b for t, a, b in zip(served, y, z, strict=False)]
        arrive = [
            sum(rate * s[k] for rate, s in zip(self.arrival_rates, lst, strict=False)) for k in range(1, size + 1)
        ]
        below = series_product(arrive, [1 - arrive[0]] + [-x for x in arrive[1:]])
        out = []
        for k in range(self.order + 1):
            out.append((served[k + 1] / self.cycle - sum(out[j] * below[k - j] for j in range(k))) / below[0])
        return [x * factorial(k) for k, x in enumerate(out)][1:]

    def conservation_sum(self):
        """Right-hand side of the pseudo conservation law."""
        return sum(r * w for r, w in zip(self.loads, self.approximate_waits(), strict=False))

    def approximate_waits(self):
        """The paper's approximation."""
        signed = [-r if e else r for r, e in zip(self.loads, self.exhaustive, strict=False)]
        rho, squares = sum(self.loads), sum(r * t for r, t in zip(self.loads, signed, strict=False))
        idle = sum(damped(d, 1) for d in self.switchovers + self.glues)
        idle2 = idle**2 + sum(2 * damped(d, 2) - damped(d, 1) ** 2 for d in self.switchovers + self.glues)
        base = rho * (
            sum(rate * damped(b, 2) for rate, b in zip(self.arrival_rates, self.services, strict=False)) / (1 - rho)
            + idle2 / (2 * idle)
        )
        residual = (base + (rho**2 + squares) * self.cycle / 2) / (rho + squares)
        miss = [
            exact(0) if nu is None else damped(g, 0, nu) for g, nu in zip(self.glues, self.retrial_rates, strict=False)
        ]
        return [
            (1 + r) * residual + p / (1 - p) * (self.cycle - damped(g, 1))
            for r, p, g in zip(signed, miss, self.glues, strict=False)
        ]
