"""Drops and batches."""

import pickle
from fractions import Fraction

import gluepoll as gp
import pandas
import pytest


def overloaded(**changes):
    keys = {"arrival_rate": 1.2, "service": 1, "switchover": 1, "glue": gp.Exponential(mean=1), "retrial_rate": 1}
    return gp.Model(gp.Station(**{**keys, "drop_probability": 0.25, **changes}))


def test_an_overloaded_station_has_the_oracles_fractions():
    solution = gp.solve(overloaded(), exact=True)
    station = solution.stations[0]
    assert (station.loss, station.throughput) == (Fraction(11, 56), Fraction(27, 28))
    assert (station.mean_wait, solution.workload, solution.conservation_law) == (Fraction(495077, 2925), None, None)
    assert solution.stations.to_pandas()["loss"][0] == Fraction(11, 56)
    with pytest.raises(gp.InputError, match="highest finite order is 2"):
        gp.solve(overloaded(), order=3)
    with pytest.raises(gp.UnstableError, match="below 1.25"):
        gp.solve(overloaded(arrival_rate=2))


@pytest.mark.parametrize("size", [3, gp.Geometric(mean=2.5), gp.Discrete([1, 4], [0.75, 0.25]), gp.Samples([2, 2, 5])])
def test_a_batch_size_survives_every_way_in_and_out(size):
    model = overloaded(arrival_rate=0.1, batch_size=size)
    assert gp.Model(model.stations) == pickle.loads(pickle.dumps(model)) == gp.Model.parse(model.to_toml()) == model
    assert gp.Model(pandas.DataFrame([vars(model.stations[0])])) == model
    assert model.total_load == pytest.approx(0.1 * getattr(size, "mean", size))


def test_bad_sizes_are_refused():
    with pytest.raises(gp.ModelError, match="^`mean` must be from 1"):
        gp.Geometric(mean=0.5)
    for size in [0, 2.5, gp.Discrete([1, 1.5]), gp.Exponential(mean=2)]:
        with pytest.raises(gp.ModelError, match="`batch_size` must be a whole number"):
            overloaded(batch_size=size)


def test_the_loss_is_in_sweeps_simulations_and_designs():
    model = overloaded(arrival_rate=0.3)
    exact = gp.solve(model).stations[0].loss
    assert gp.sweep(model, {"drop_probability": [0, 0.25]}, metrics="loss")["loss_1"].tolist() == [0, exact]
    loss = gp.simulate(model, cycles=200_000).stations[0].loss
    assert abs(loss.estimate - exact) < loss.high - loss.low
    with pytest.warns(gp.GluepollWarning, match="the loss rises"):
        best = gp.optimize(model)
    assert best.loss[0] > best.before.loss[0] == pytest.approx(exact)
