"""Computes tests/inputs/asymptote-cases.json again, from models within 1e-45 of the limits. It fails if a figure differs."""

import json
from fractions import Fraction
from pathlib import Path

from counts import Solution
from figures import figure
from flint import arb, ctx
from models import exact_model
from times import batch_series, damped, exact, mixture

CASES = Path(__file__).parent.parent / "inputs" / "asymptote-cases.json"
GAP = Fraction(1, 10**45)
# Each order of a model so near its limit costs 150 bits.
ctx.prec = 4096


def stretched(time):
    """A time that is 1 / GAP times as long."""
    if not isinstance(time, dict):
        return time / GAP
    if "values" in time:
        return {**time, "values": [value / GAP for value in time["values"]]}
    return {**time, "mean": time["mean"] / GAP}


def near_limit(model, asymptote):
    stations = model["station"]
    if asymptote == "long-glue":
        moved = [{**own, "glue": stretched(own["glue"])} if "glue" in own else own for own in stations]
    else:
        load = sum(
            exact(own["arrival_rate"])
            * batch_series(own.get("batch_size", 1), 2)[1]
            * damped(mixture(own["service"]), 1)
            for own in stations
        )
        factor = (1 - GAP) / Fraction(str(load))
        moved = [{**own, "arrival_rate": own["arrival_rate"] * factor} for own in stations]
    return {**model, "station": moved}


def main():
    for case in json.loads(CASES.read_text(encoding="utf-8")):
        solution = Solution(near_limit(exact_model(case["model"]), case["asymptote"]), case["order"])
        for pointer, want in case["figures"].items():
            order = 2 if pointer.startswith("/covariance") else int(pointer.rsplit("/", 1)[1]) + 1
            found = arb(figure(solution, pointer) * exact(GAP) ** order)
            if not abs(found / arb(want) - 1) < 1e-38:
                raise SystemExit(f"{case['name']} {pointer}: {found.str(40)}, not {want}")
        print(case["name"], "agrees")


if __name__ == "__main__":
    main()
