"""A user's program, as written for the third release. It prints its results as JSON."""

import json
from pathlib import Path

import gluepoll as gp


def results():
    """One of each kind of object that this release added or extended, by name."""
    traffic = gp.Model.load(Path(__file__).with_name("traffic.toml"))
    limited = gp.Model.load(Path(__file__).with_name("limited.toml"))
    switch = gp.example("switch")
    bursty = gp.Station(
        name="bursty",
        arrival_rate=0.1,
        batch_size=gp.Geometric(2),
        service=gp.Exponential(1, shift=0.5),
        switchover=1,
        glue=1,
        retrial_rate=2,
        drop_probability=0.25,
    )
    capped = gp.Station(interarrival=gp.Exponential(5), service=1, switchover=1, limit=2, time_limit=3, capacity=4)
    return {
        "size": gp.Geometric(2),
        "stations": [bursty, capped],
        "model": gp.Model([bursty, capped], visits=["bursty", 2, {"station": "bursty", "switchover": 0.5}]),
        "traffic": traffic,
        "limited": limited,
        "solution": gp.solve(traffic, waits=True),
        "limit": gp.solve(switch, asymptote="heavy-traffic"),
        "sojourn": gp.distribution(traffic, of="sojourn", stations="store", tails=8, quantiles=[]),
        "sweep": gp.sweep(traffic, {"drop_probability": [0, 0.5]}, metrics=["loss", "throughput"]),
        "simulated sweep": gp.sweep(limited, {"station.1.limit": [1, 2]}, metrics="mean", simulate=True, cycles=64000),
        "simulation": gp.simulate(limited, cycles=64000),
        "parameters": gp.optimize(switch, free={"load": (0.1, 0.9)}, maximize="load", require="mean_wait<=8"),
        "visits": gp.optimize(switch, visits=4),
        "sensitivities": gp.sensitivity(traffic, metrics="cost"),
    }


def figures(own):
    """What the program reads of them."""
    first = own["sensitivities"].sensitivities[0]
    return {
        "stations": [own["size"].mean, own["stations"][0].service.mean, own["stations"][1].capacity],
        "models": [own[name].to_dict() for name in ("model", "traffic", "limited")],
        "solution": [[station.loss, station.throughput, *station.sojourn.raw] for station in own["solution"].stations],
        "limit": [own["limit"].asymptote, *own["limit"].stations[0].total.raw],
        "sojourn": round(own["sojourn"].stations[0].tails[0].probability, 3),
        "sweep": [own["sweep"].keys(), *own["sweep"]["loss_1"]],
        "simulated sweep": own["simulated sweep"].keys(),
        "simulation": [own["simulation"].cycles, round(own["simulation"].stations[0].throughput.estimate, 1)],
        "parameters": [round(own["parameters"].parameters["load"], 5), len(own["parameters"].requirements)],
        "visits": [list(own["visits"].visits), own["visits"].cost, own["visits"].model.names],
        "sensitivities": [first.parameter, round(first.elasticity, 5), len(own["sensitivities"].plot().axes)],
    }


if __name__ == "__main__":
    print(json.dumps(figures(results()), indent=1))
