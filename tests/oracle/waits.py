"""Waiting-time moments by following one batch. A visit serves in the order of sticking.

The batch's age is marked by theta, which behaves like the variable of a station that is never visited.
"""

from copy import copy
from functools import cache
from math import comb, factorial

from flint import arb
from series import add, composed, fixed_point, monomials, series_product
from times import damped


def wait_moments(solution, i):
    """E[W_i^k] for k = 1..order, of the customers who are served."""
    batch = solution.batch[i]
    series = series_product(
        batch_wait(solution, i), composed([x / batch[1] for x in batch[1:]], solution.service_series[i])
    )
    assert abs(arb(series[0] - 1)) < 1e-60
    return [factorial(k) * series[k] for k in range(1, solution.order + 1)]


def batch_wait(solution, i):
    """The moment generating function of the time until a batch's service starts."""
    s, n, top = copy(solution), solution.size, solution.order
    s.size, s.total, s.cache = n + 1, {**s.total, n: 1}, {}  # keys: orbits, theta, glued queue
    nu, own = s.retrial_rates[i], [k for k, j in enumerate(s.visited) if j == i]
    if nu is None:  # first come, first served: those left behind arrived during the wait
        left = [0] * (top + 1)
        for k in own:
            for key, value in s.starts[k].items():
                if sum(key) == key[i] + key[n]:
                    left[sum(key)] += value
        return [x / left[0] / s.arrival_rates[i] ** k for k, x in enumerate(left)]

    def around(k, poly, degree):
        """From the start of visit k to station i's next glue."""
        poly = s.switchover(k, s.visit(i, poly, degree), degree)
        while (j := s.visited[(k := (k + 1) % len(s.visited))]) != i:
            poly = s.switchover(k, s.visit(j, s.drop(j, s.glue(j, poly, degree)), degree), degree)
        return poly

    def missed(dist, power, rate):
        return s.kept[i] * damped(dist, power, rate + nu)

    def arrivals(k):
        marked = around(k, {key[:n] + (0, key[n]): value for key, value in solution.start["visit"][k].items()}, top + 1)
        return {key[:n] + (key[n] - 1, 0): value for key, value in marked.items() if key[n]}

    def lap(poly, degree, sources):
        """The series at each of station i's glue starts, and at the first again."""
        seen = [poly]
        for k in own:
            poly = around(k, s.drop(i, s.glue(i, seen[-1], degree, missed)), degree)
            seen.append(add(poly, {key: value for key, value in sources.get(k, {}).items() if sum(key) <= degree}))
        return seen

    sources, aged = {k: arrivals(k) for k in own}, {}
    for k in range(top + 1):
        keys = monomials(n + 1, k, n + 2)
        aged |= fixed_point(keys, [lap({key: 1}, k, {})[-1] for key in keys], lap(aged, k, sources)[-1])
    aged, present = lap(aged, top, sources)[:-1], [solution.start["glue"][k] for k in own]

    @cache
    def split(j, a, c):
        """E[integral over 0 < t < G of exp(-j nu t) t^a (G - t)^c] / (a! c!)"""
        if min(a, c) < 0:
            return 0
        if j == 0:
            return damped(s.glues[i], a + c + 1)
        ends = (a == 0) * damped(s.glues[i], c) - (c == 0) * damped(s.glues[i], a, j * nu)
        return (ends + split(j, a - 1, c) - split(j, a, c - 1)) / (j * nu)

    def ahead(retrying, m, rate):
        """The series in theta for m orbiters ahead, when the exponent grows at `rate` until the batch sticks."""
        out, power = [0] * (top + 1), s.powers[i][m][: top + 1]
        for a in range(top + 1):
            left = [
                sum((-1) ** j * comb(m, j) * split(j + retrying, a, c) for j in range(m + 1)) for c in range(top + 1)
            ]
            out = [x + y for x, y in zip(out, series_product(power, left), strict=False)]
            power = series_product(power, rate)
        return out

    work = [s.arrival_rates[i] * c for c in s.powers[i][1]]
    total = [0] * (top + 1)
    for m in range(top + 1):
        fresh = sum(poly.get(solution.unit(i, m) + (0,), 0) for poly in present)
        old = [nu * sum(poly.get(solution.unit(i, m) + (t, 0), 0) for poly in aged) for t in range(top + 1)]
        retried = series_product(old, ahead(1, m, [c + (k == 1) for k, c in enumerate(work)]))
        total = [t + fresh * x + y for t, x, y in zip(total, ahead(0, m, work), retried, strict=False)]
    return [x / (s.cycle * solution.served(i)) for x in total]
