"""Writes a file for tests/reference or tests/tails to standard output. README.md has examples."""

import argparse
import json
import sys
from pathlib import Path

from counts import Solution
from figures import decimal, figure, usual_pointers
from models import exact_model, load
from transform import Transforms

EXACT_FIGURES = {"exact_first_wait": "/stations/0/mean_wait", "exact_second_moment": "/stations/0/wait/raw/1"}


def moments(model, order, has_waits, epochs):
    solution = Solution(exact_model(model), order)
    figures = {
        epoch: {
            pointer: decimal(figure(solution, pointer, epoch)) for pointer in usual_pointers(solution, epoch, has_waits)
        }
        for epoch in ["any", *epochs]
    }
    return {"order": order, **({"flags": "--waits"} if has_waits else {}), "model": model, "figures": figures}


def remade(case):
    """A file of moments, with each of its figures computed again."""
    solution = Solution(exact_model(case["model"]), case["order"])
    figures = {
        epoch: {pointer: decimal(figure(solution, pointer, epoch)) for pointer in pointers}
        for epoch, pointers in case["figures"].items()
    }
    fractions = {key: str(figure(solution, pointer)) for key, pointer in EXACT_FIGURES.items() if key in case}
    return {**case, **fractions, "figures": figures}


def tails(model, station, of, values):
    """Each tail is found in two ways. Ten times their gap, and some rounding, is its error."""
    transforms, i = Transforms(exact_model(model)), station - 1
    if of in ("wait", "sojourn"):
        ways = [[transforms.wait_tail(i, x, *way, of == "sojourn") for x in values] for way in [(90, 20), (50, 17)]]
    else:
        # The radius damps the aliasing by e^-25.
        sizes = [factor * (int(max(values)) + 16) for factor in (16, 12)]
        lists = [transforms.probabilities(i, of, size, 1 - 25 / size) for size in sizes]
        ways = [[1 - chances[: int(x) + 1].sum() for x in values] for chances in lists]
    errors = [float(f"{10 * abs(fine - rough) + 1e-12:.0e}") for fine, rough in zip(*ways, strict=True)]
    case = {"station": station, "of": of, "error": errors, "tails": list(zip(values, ways[0], strict=True))}
    return {"route": "transform", "model": model, "cases": [case]}


def as_text(case):
    """JSON with a line for each station, figure and case of tails."""

    def listed(items):
        return "[\n" + ",\n".join(f"  {json.dumps(item)}" for item in items) + "\n ]"

    def entry(key, value):
        if key == "model":
            parts = (
                f'"{own}": {listed(part) if own == "station" else json.dumps(part)}' for own, part in value.items()
            )
            return "{" + ", ".join(parts) + "}"
        return listed(value) if key == "cases" else json.dumps(value, indent=1).replace("\n", "\n ")

    return "{\n" + ",\n".join(f' "{key}": {entry(key, value)}' for key, value in case.items()) + "\n}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a model file, or a file of tests/reference to compute again")
    parser.add_argument("--order", type=int, default=4)
    parser.add_argument("--waits", action="store_true", help="add the moments of the waits")
    parser.add_argument("--at", action="append", default=[], metavar="EPOCH", help="add an epoch, such as visit:1")
    parser.add_argument("--tail", action="append", type=float, metavar="X", help="write tails instead of moments")
    parser.add_argument("--of", choices=["total", "waiting", "orbit", "wait", "sojourn"], default="total")
    parser.add_argument("--station", type=int, default=1)
    arguments = parser.parse_args()
    sys.set_int_max_str_digits(0)
    given = load(arguments.file)
    if "figures" in given:
        case = remade(given)
    elif arguments.tail:
        case = tails(given, arguments.station, arguments.of, arguments.tail)
    else:
        case = moments(given, arguments.order, arguments.waits, arguments.at)
    print(as_text(case))


if __name__ == "__main__":
    main()
