"""Models from Python's values."""

import dataclasses
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import gluepoll as gp
import numpy
import pandas
import pytest


def lone(service=1, **keys):
    return gp.Model([gp.Station(**{"arrival_rate": 0.1, "service": service, "switchover": 1, **keys})])


@pytest.mark.parametrize(
    "tenth", [0.1, Fraction(1, 10), Decimal("0.1"), "1/10", numpy.float64(0.1), numpy.float32(0.1), numpy.array(0.1)]
)
def test_a_float_is_its_shortest_decimal(tenth):
    assert gp.solve(lone(numpy.int8(3), arrival_rate=tenth), exact=True).load == Fraction(3, 10)


@pytest.mark.parametrize(
    "time",
    [
        gp.Deterministic(2),
        gp.Exponential(rate=0.5),
        gp.Erlang(4, rate=2),
        gp.Gamma(scv=0.3, mean=2),
        gp.Hyperexponential([0.5, 0.5], [1, 3]),
        gp.PhaseType([1, 0], numpy.array([[-1, 1], [0, -1]])),
        gp.PhaseType([1], numpy.array([[-0.5]]).view(numpy.matrix)),
        gp.Samples(pandas.DataFrame({"time": [1, 3]})),
        gp.Uniform(1, 3),
        gp.Discrete([1, 5], weights=[3, 1]),
        gp.Lognormal(mean=2, scv=1),
        gp.Weibull(1, scale=2),
        gp.Exponential(1.5, shift=0.5),
        gp.Pareto(4, min=1.5),
        gp.RawMoments([2, 5, 14]),
        gp.Samples(numpy.array([1.0, 1.0, 4.0])),
        gp.Samples(pandas.Series([0.1, 3.9], dtype="float32")),
    ],
    ids=repr,
)
def test_every_time_has_its_mean_and_pickles(time):
    model = lone(pickle.loads(pickle.dumps(time)))
    assert time.mean == pytest.approx(2, abs=1e-14) and gp.solve(model).load == pytest.approx(0.2)
    assert (
        pickle.loads(pickle.dumps(model))
        == model
        == gp.Model.from_dict(model.to_dict())
        == gp.Model.parse(model.to_toml())
        == gp.Model(model.stations)
    )


def test_a_data_frame_is_a_table_of_stations(project):
    path = project / "tests/inputs/stations.csv"
    assert (
        gp.Model.from_pandas(pandas.read_csv(path))
        == gp.Model.load(path)
        == gp.Model(pandas.read_csv(path, index_col="name"))
    )


def test_a_data_frame_may_have_notes_times_and_names_in_its_index():
    names, time = ['"A", first', "NA"], gp.Exponential(2)
    table = pandas.DataFrame({"arrival_rate": 0.1, "service": [time, 1], "switchover": 1, "notes": "x"}, index=names)
    model = gp.Model(
        dataclasses.replace(lone(own).stations[0], name=name) for name, own in zip(names, [time, 1], strict=True)
    )
    both = table.assign(Name=names).set_index("Name", drop=False)
    assert gp.Model(table) == gp.Model(both) == model and model.names == names
    assert gp.Model(row for _, row in both.drop(columns="notes").iterrows()) == model
    assert gp.Model(table.assign(name=[7, None])).names == ["7", "2"]


def test_a_station_reads_back_exactly():
    assert lone("1_000", arrival_rate=1e-5).to_dict()["station"] == [
        {"arrival_rate": 1e-5, "service": 1000, "switchover": 1}
    ]
    (station,) = lone(gp.Exponential("2.0"), arrival_rate="1/3", glue=1, retrial_rate=math.inf).stations
    assert (station.arrival_rate, station.service, station.retrial_rate) == (
        Fraction(1, 3),
        gp.Exponential(2),
        math.inf,
    )


def test_an_infinite_retrial_rate_makes_a_set_up_time():
    set_up = gp.solve(lone(glue=1, retrial_rate=math.inf, discipline="exhaustive"), exact=True)
    # Pollaczek and Khinchine's 1/18, plus half the constant vacation of 2.
    assert set_up.stations[0].mean_wait == Fraction(19, 18)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: gp.Exponential(mean=-1), "^`mean`"),
        (lambda: gp.Exponential(mean=1, rate=1), "rate"),
        (lambda: gp.Samples([1, 1, 1, math.nan]), "entry 4 is NaN"),
        (lambda: gp.Samples([]), "values"),
        (lambda: lone(arrival_rate=True), "^station 1: `arrival_rate`"),
        (lambda: lone(object()), "service"),
        (lambda: lone(glue=1), "retrial_rate"),
        (lambda: gp.Model([]), "station"),
        (lambda: gp.Model([lone().stations]), "^station 1 must be a Station"),
        (lambda: gp.Model.from_dict({"station": [{"arival_rate": 1}]}), "arrival_rate"),
        (lambda: gp.Model.parse("[[station]]\nservice = ?"), "^line 2"),
    ],
)
def test_a_bad_model_is_a_model_error(build, words):
    with pytest.raises(gp.ModelError, match=words):
        build()


def test_a_repair_is_a_warning():
    with pytest.warns(gp.GluepollWarning, match="service"):
        gp.solve(lone(gp.Discrete([1, 2, 3], [0.333, 0.333, 0.333])))
