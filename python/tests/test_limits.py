"""Limited visits, finite buffers and other arrivals."""

import pickle

import gluepoll as gp
import numpy
import pytest

QUEUE = gp.Station(arrival_rate=0.8, service=gp.Exponential(mean=1), switchover=0, capacity=3)


def blocking(load, capacity):
    return (1 - load) * load**capacity / (1 - load ** (capacity + 1))


def test_the_keys_come_back_and_only_simulate_takes_them():
    station = gp.Station(interarrival=gp.Uniform(1, 9), service=1, switchover=1, limit=2, time_limit=3.5, capacity=7)
    model = gp.Model([station])
    assert gp.Model(model.stations) == model == pickle.loads(pickle.dumps(model))
    assert (model.stations[0].limit, model.stations[0].time_limit, model.stations[0].capacity) == (2, 3.5, 7)
    with pytest.raises(gp.InputError, match=r"`limit`.*gluepoll\.simulate"):
        gp.solve(model)
    with pytest.raises(gp.ModelError, match="arrival_rate"):
        gp.Model(gp.Station(service=1, switchover=1))


def test_a_precision_is_reached():
    station = gp.simulate(gp.Model(QUEUE), precision=0.004).stations[0]
    assert station.mean_wait.high <= 1.004 * station.mean_wait.estimate
    assert station.loss.estimate == pytest.approx(blocking(0.8, 3), rel=0.01)


def test_a_simulated_sweep_has_intervals_and_a_band():
    rows = gp.sweep(gp.Model(QUEUE), {"capacity": [1, 2, 5]}, metrics="loss", simulate=True, cycles=1e5, seed=3)
    assert rows.keys()[:4] == ["capacity", "loss_1", "loss_1_low", "loss_1_high"]
    widths = rows["loss_1_high"] - rows["loss_1_low"]
    assert (abs(rows["loss_1"] - blocking(0.8, numpy.array([1, 2, 5]))) < widths).all() and widths.max() < 0.01
    again = pickle.loads(pickle.dumps(rows))
    assert again.to_csv() == rows.to_csv()
    panel = again.plot().axes[0]
    assert (len(panel.get_lines()), len(panel.collections)) == (1, 1)


def test_a_sweep_refuses_options_of_the_other_kind():
    with pytest.raises(gp.InputError, match="simulate=True"):
        gp.sweep(gp.example("vacation"), {"load": [0.5]}, cycles=1000)
    with pytest.raises(gp.InputError, match="`exact`"):
        gp.sweep(gp.example("vacation"), {"load": [0.5]}, simulate=True, exact=True)
    with pytest.raises(gp.InputError, match="`seed`"):
        gp.sweep(gp.example("vacation"), {"load": [0.5]}, simulate=True, seed=None)
    rows = gp.sweep(gp.example("vacation"), {"load": [0.5]}, simulate=True, cycles=1e5, exact=False, route="auto")
    assert rows["mean_wait_1"][0] > 0
