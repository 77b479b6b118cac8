"""The figures of a solution, by their JSON pointers into the output of `gluepoll solve`."""

from math import comb

from flint import arb
from waits import wait_moments

DIGITS = 40


def decimal(value):
    return "0" if value == 0 else arb(value).str(DIGITS, radius=False)


def central(raw):
    """The central moments, from the raw ones. Both start at order 1."""
    moments = [1, *raw]
    return [sum(comb(n, k) * moments[k] * (-raw[0]) ** (n - k) for k in range(n + 1)) for n in range(1, len(moments))]


def cumulants(raw):
    found = []
    for n, moment in enumerate(raw, 1):
        found.append(moment - sum(comb(n - 1, k - 1) * found[k - 1] * raw[n - k - 1] for k in range(1, n)))
    return found


def figure(solution, pointer, epoch="any"):
    """The value at `pointer`, such as `/stations/0/total/raw/3`."""
    match [int(part) if part.isdigit() else part for part in pointer.split("/")[1:]]:
        case ["stations", i, "mean_wait"]:
            return solution.mean_wait(i)
        case ["stations", i, "loss"]:
            return 1 - solution.served(i)
        case ["stations", i, "approximate_wait"]:
            return solution.approximate_waits()[i]
        case ["stations", i, "wait", "raw", place]:
            return wait_moments(solution, i)[place]
        case ["stations", i, "orbit" | "waiting" | "total" as count, kind, place]:
            raw = [solution.raw(solution.unit(i, k), count, epoch) for k in range(1, place + 2)]
            return {"raw": list, "central": central, "cumulant": cumulants}[kind](raw)[place]
        case ["workload", "raw", place]:
            return solution.workload_moments()[place]
        case ["covariance", i, j]:
            both = tuple(a + b for a, b in zip(solution.unit(i), solution.unit(j), strict=True))
            first, second = (solution.raw(solution.unit(own), epoch=epoch) for own in (i, j))
            return solution.raw(both, epoch=epoch) - first * second
    raise ValueError(f"the oracle has no figure {pointer}")


def usual_pointers(solution, epoch, has_waits):
    """The highest moments, on which all lower ones bear, and the mean waits."""
    top = solution.order - 1
    pointers = [f"/stations/0/{count}/raw/{top}" for count in ("orbit", "waiting")]
    for i in range(solution.size):
        pointers.append(f"/stations/{i}/total/raw/{top}")
        if epoch == "any":
            pointers += [f"/stations/{i}/total/{kind}/{top}" for kind in ("central", "cumulant")]
            pointers += [f"/stations/{i}/mean_wait", *[f"/stations/{i}/wait/raw/{top}"] * has_waits]
            pointers += [f"/stations/{i}/loss"] * (solution.kept[i] != 1)
    if epoch == "any":
        pointers += [f"/workload/raw/{top}"] * all(kept == 1 for kept in solution.kept)
        pointers += [f"/covariance/0/{solution.size - 1}"] * (top > 0)
    return pointers
