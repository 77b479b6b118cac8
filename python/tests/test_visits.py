"""Tables of visits, and models without any switchover."""

import pickle
from fractions import Fraction

import gluepoll as gp
import numpy
import pandas
import pytest

A = gp.Station(name="A", arrival_rate=0.1, service=1, switchover=1)
B = gp.Station(name="B", arrival_rate=0.1, service=1, switchover=1)


def test_a_table_takes_names_numbers_and_switchovers_and_gives_them_back():
    back = {"station": 1, "switchover": gp.Exponential(mean=2)}
    model = gp.Model([A, B], visits=["A", numpy.int64(2), back])
    assert model.visits == [1, 2, back] and gp.Model([A, B]).visits == [1, 2]
    assert gp.Model(model.stations, visits=model.visits) == model == pickle.loads(pickle.dumps(model))
    assert gp.solve(model, exact=True).mean_cycle == 5
    frame = pandas.DataFrame({"name": ["A", "B"], "arrival_rate": 0.1, "service": 1, "switchover": 1})
    assert gp.Model(frame, visits=numpy.array([1, 2, 1])) == gp.Model([A, B]).set("visits", "A,B,A")


def test_the_papers_formulas_are_none_for_a_table():
    solution = gp.solve(gp.example("revisit"))
    assert solution.conservation_law is None and solution.stations["busy"].approximate_wait is None
    assert len(solution.stations.to_pandas()) == 3 and "nan" not in solution._repr_html_().lower()
    with pytest.raises(gp.InputError, match="each station once"):
        gp.approximate(gp.example("revisit"))


@pytest.mark.parametrize(
    ("visits", "words"), [(["A"], "leaves out"), (["A", "C"], "entry 2"), ("AB", "a list"), ({1, 2}, "order")]
)
def test_a_bad_table_is_refused(visits, words):
    with pytest.raises(gp.InputError, match=words):
        gp.Model([A, B], visits=visits)


def test_no_switchover_is_the_mg1_queue():
    model = gp.Model(gp.Station(arrival_rate=0.5, service=1, switchover=0))
    station = gp.solve(model, exact=True).stations[0]
    assert (station.mean_wait, station.throughput, station.loss) == (Fraction(1, 2), Fraction(1, 2), 0)
    waits = gp.distribution(model.set("load", 0.05), of="wait", quantiles=[0.9])
    assert waits.stations[0].quantiles[0].value == 0 and waits.plot().axes
