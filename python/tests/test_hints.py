"""A warning names the keyword of its remedy once."""

import gluepoll as gp
import pytest

BUSY = gp.Model(gp.Station(arrival_rate=0.95, service=gp.Exponential(1), switchover=1))


@pytest.mark.parametrize(
    "call",
    [
        lambda: gp.simulate(BUSY, cycles=1000, tails=1e4),
        lambda: gp.sweep(BUSY, {"load": [0.95]}, simulate=True, cycles=1000),
    ],
    ids=["simulate", "sweep"],
)
def test_a_short_run_has_one_hint(call):
    with pytest.warns(gp.GluepollWarning) as caught:
        call()
    hinted = [str(own.message) for own in caught if "more cycles" in str(own.message)]
    assert {message.count("(cycles=)") for message in hinted} == {1}
