"""The limits of long glue and of heavy traffic."""

from fractions import Fraction

import gluepoll as gp
import pytest

QUEUE = gp.Model(gp.Station(arrival_rate=0.5, service=gp.Exponential(mean=1), switchover=0))


def test_the_scaled_count_of_a_single_queue_is_exponential():
    limit = gp.solve(QUEUE, order=4, waits=True, exact=True, asymptote="heavy-traffic")
    assert limit.asymptote == "heavy-traffic" and limit.workload is None and gp.solve(QUEUE).asymptote is None
    assert limit.stations[0].total.raw.tolist() == limit.stations[0].wait.raw.tolist() == [1, 2, 6, 24]


def test_a_sweep_takes_a_limit():
    # Whoever arrives in a long constant glue waits for half of it, and nobody takes any service time.
    idle = gp.Model(gp.Station(arrival_rate=1, service=0, switchover=1, glue=1, retrial_rate=1))
    rows = gp.sweep(idle, {"glue": [1, 3]}, metrics="mean_wait", asymptote="long-glue", exact=True)
    assert rows["mean_wait_1"].tolist() == [Fraction(1, 2), Fraction(3, 2)]
    with pytest.raises(gp.InputError, match="long-glue"):
        gp.solve(idle, asymptote="long")
