"""Prints the known answers of tests/suite/design.rs, by trying every table and by bisection."""

from fractions import Fraction
from itertools import product
from pathlib import Path

from counts import Solution
from models import exact_model, load

TESTS = Path(__file__).parent.parent


def reference_model(name):
    return exact_model(load(TESTS / "reference" / f"{name}.json")["model"])


def waits(model):
    solution = Solution(model, 1)
    return [float(solution.mean_wait(i)) for i in range(solution.size)]


def cost(model):
    return sum(own.get("weight", 1) * wait for own, wait in zip(model["station"], waits(model), strict=True))


def last_before(is_beyond, low, high):
    for _ in range(36):
        middle = Fraction(low + high, 2)
        low, high = (low, middle) if is_beyond(middle) else (middle, high)
    return low


def best_table():
    """Rotations and repetitions of a table count once."""
    model = exact_model(load(TESTS / "inputs" / "busy-station.toml"))
    tables = [
        table
        for length in range(3, 8)
        for table in product((1, 2, 3), repeat=length)
        if len(set(table)) == 3 and all(table < table[turn:] + table[:turn] for turn in range(1, length))
    ]
    least, best = min((cost({**model, "visits": table}), table) for table in tables)
    print(f"the best of {len(tables)} tables is {best} at {least:.6f}, against {cost(model):.6f}")


def glues_at_the_limit_on_the_loss():
    """Shorter glue gives shorter waits here, so both losses are at their limit."""
    model = reference_model("losses-drop")
    for i in [0, 1] * 12:

        def loses_little(mean, i=i):
            model["station"][i]["glue"]["mean"] = mean
            return 1 - float(Solution(model, 1).served(i)) < 0.05

        last_before(loses_little, Fraction(1, 10), 20)
    glues = [f"{float(own['glue']['mean']):.6f}" for own in model["station"]]
    print(f"a loss of 0.05 takes glues of {' and '.join(glues)}, at {cost(model):.6f}")


def highest_load():
    model = reference_model("two-stations")
    own_load = sum(own["arrival_rate"] * own["service"]["mean"] for own in model["station"])

    def waits_too_long(load):
        stations = [{**own, "arrival_rate": own["arrival_rate"] * load / own_load} for own in model["station"]]
        return max(waits({"station": stations})) > 30

    print(f"waits of 30 allow a load of {float(last_before(waits_too_long, 0, 1)):.8f}")


if __name__ == "__main__":
    best_table()
    glues_at_the_limit_on_the_loss()
    highest_load()
