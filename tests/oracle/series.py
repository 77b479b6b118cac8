"""Power series in one variable as lists, and polynomials in several as dictionaries keyed by their exponents."""

from collections import defaultdict
from itertools import combinations_with_replacement
from math import comb

from flint import arb, arb_mat, fmpq_mat


def add(into, poly, factor=1):
    """Adds `factor` times `poly` to `into`."""
    for key, value in poly.items():
        into[key] += factor * value
    return into


def times_linear(poly, form, top):
    """`poly` times the linear `form`, which gives each variable its weight, cut at degree `top`."""
    out = defaultdict(int)
    for key, value in poly.items():
        if sum(key) < top:
            for j, weight in form.items():
                out[key[:j] + (key[j] + 1,) + key[j + 1 :]] += weight * value
    return out


def horner(layers, form, top):
    """Sum over n of layers[n] * form^n, cut at degree top."""
    out = defaultdict(int)
    for n in range(max(layers, default=0), -1, -1):
        out = add(times_linear(out, form, top), layers.get(n, {}))
    return out


def series_product(a, b):
    """The product, as far as both series reach."""
    return [sum(a[j] * b[n - j] for j in range(n + 1)) for n in range(min(len(a), len(b)))]


def powers_of(f, count):
    """The powers 0 to `count` of the series `f`."""
    out = [[1] + [0] * (len(f) - 1)]
    for _ in range(count):
        out.append(series_product(out[-1], f))
    return out


def composed(outer, inner):
    """outer(inner(x)), where inner(0) = 0."""
    return [sum(c * power[k] for c, power in zip(outer, powers_of(inner, k), strict=False)) for k in range(len(inner))]


def onto(n, k):
    """The maps from n things onto k, which turn binomial moments into raw ones."""
    return sum((-1) ** j * comb(k, j) * (k - j) ** n for j in range(k + 1))


def monomials(variables, degree, length):
    """The keys of this `length` whose first `variables` exponents sum to `degree`."""
    choices = combinations_with_replacement(range(variables), degree)
    return [tuple(choice.count(j) for j in range(length)) for choice in choices]


def fixed_point(keys, columns, constant):
    """The x with x = Tx + `constant` on `keys`, where `columns` has T of each key: exactly, or else in balls."""
    matrix = [[(row == key) - column.get(row, 0) for key, column in zip(keys, columns, strict=False)] for row in keys]
    side = [[constant.get(row, 0)] for row in keys]
    kind = arb_mat if any(isinstance(entry, arb) for row in matrix + side for entry in row) else fmpq_mat
    x = kind(matrix).solve(kind(side))
    return {key: x[j, 0] for j, key in enumerate(keys)}
