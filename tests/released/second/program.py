"""A user's program, as written for the second release. It prints its results as JSON."""

import dataclasses
import json
import math
from pathlib import Path

import gluepoll as gp


def results():
    """One of each kind of object, by name."""
    port = gp.Station(
        name="port", arrival_rate=0.1, service=gp.Gamma(2, 0.5), switchover=1, glue=gp.Exponential(1), retrial_rate=2
    )
    set_up = dataclasses.replace(port, name="set-up", service=gp.Samples([1, 1, 4]), retrial_rate=math.inf)
    model = gp.Model([port, set_up])
    table = gp.Model.load(Path(__file__).with_name("stations.csv"))
    solution = gp.solve(model, order=3, waits=True, joint=[(1, 1)])
    return {
        "time": gp.Lognormal(2, 1),
        "station": set_up,
        "model": model,
        "table": table,
        "solution": solution,
        "moments": solution.stations[0].total,
        "exact": gp.solve(model, exact=True),
        "distribution": gp.distribution(table, stations=1, tails=3, quantiles=[0.9]),
        "sweep": gp.sweep(model, {"load": [0.5, 1.5]}, metrics=["mean_wait", "correlation"]),
        "exact sweep": gp.sweep(model, {"load": ["1/3"]}, exact=True),
        "rows": gp.batch([model, table], metrics="cost"),
        "solutions": gp.batch([model, model.set("load", 2)], order=1),
        "optimum": gp.optimize(model, total=2, objective="approximate"),
        "simulation": gp.simulate(model, cycles=64000),
        "verification": gp.verify(model),
        "approximation": gp.approximate(model),
        "coefficients": gp.coefficients(stations=1, order=1),
    }


def figures(own):
    """What the program reads of them."""
    return {
        "time": [own["time"].mean, own["time"] == gp.Lognormal(mean=2, scv=1), own["station"].service.mean],
        "model": [own["model"].names, own["model"].total_load, own["table"].to_dict(), len(own["table"].stations)],
        "solution": [[station.mean_wait, *station.wait.raw] for station in own["solution"].stations],
        "moments": [*own["moments"].raw, own["solution"].joint[0].raw, len(own["solution"].to_pandas())],
        "exact": str(own["exact"].stations[-1].mean_wait),
        "distribution": [
            own["distribution"].stations[0].tails[0].probability,
            own["distribution"].stations[0].quantiles[0].value,
            own["distribution"].stations[0].probabilities[1],
            len(own["distribution"].plot().axes),
        ],
        "sweep": [own["sweep"].keys(), own["sweep"]["mean_wait_1"][0], list(own["sweep"]["error"])],
        "exact sweep": [
            str(own["exact sweep"]["mean_1"][0]),
            own["exact sweep"].to_csv(),
            len(own["sweep"].plot().axes),
        ],
        "rows": [row["cost"] for row in own["rows"]],
        "solutions": [own["solutions"][0].cost, type(own["solutions"][1]).__name__],
        "optimum": [round(own["optimum"].cost, 4), own["optimum"].converged, own["optimum"].model.names],
        "simulation": [own["simulation"].cycles, own["simulation"].stations[0].mean_wait.exact],
        "verification": own["verification"].passed,
        "approximation": [station.approximate_wait for station in own["approximation"].stations],
        "coefficients": [coefficient.formula for coefficient in own["coefficients"].coefficients],
    }


if __name__ == "__main__":
    print(json.dumps(figures(results()), indent=1))
