"""Wherever a number is expected, a duration, a date, a unit or a mask is refused in the same words."""

import datetime
from fractions import Fraction

import gluepoll as gp
import numpy
import pandas
import pytest
from scipy import stats

KEYS = {"arrival_rate": 0.1, "service": 1, "switchover": 1, "glue": 1, "retrial_rate": 1}
MODEL = gp.Model(KEYS)
SPAN = datetime.timedelta(seconds=2.5)
DAY = datetime.datetime(2020, 1, 1)


def pyarrow():
    return pytest.importorskip("pyarrow")


def polars():
    return pytest.importorskip("polars")


class WithUnit(numpy.ndarray):
    units = "ms"


class Measured(float):
    unit = "ms"


class Ratio(float):
    unit = ""


ONE_NUMBER = {
    "total": lambda value: gp.optimize(MODEL, total=value),
    "visits": lambda value: gp.optimize(MODEL, visits=value),
    "cycles": lambda value: gp.simulate(MODEL, cycles=value),
    "precision": lambda value: gp.sweep(MODEL, {"load": [0.5]}, simulate=True, precision=value),
    "seed": lambda value: gp.simulate(MODEL, seed=value),
    "order": lambda value: gp.solve(MODEL, order=value),
    "digits": lambda value: gp.verify(MODEL, digits=value),
    "threads": lambda value: gp.batch([MODEL], threads=value),
    "max_work": lambda value: gp.distribution(MODEL, max_work=value),
    "max_memory": lambda value: gp.approximate(MODEL, max_memory=value),
    "stations": lambda value: gp.coefficients(stations=value),
    "most": lambda value: gp.sensitivity(MODEL).plot(most=value),
    "glue.mean": lambda value: MODEL.set("glue.mean", value),
    "service": lambda value: gp.Model({**KEYS, "service": value}),
    "glue": lambda value: gp.Model({**KEYS, "glue": stats.expon(scale=value)}),
    "time_limit": lambda value: gp.Model.from_dict({"station": [KEYS], "defaults": {"time_limit": value}}),
    "switchover": lambda value: gp.Model(KEYS, visits=[{"station": 1, "switchover": value}]),
    "shift": lambda value: gp.Exponential(1, shift=value),
    "mean": lambda value: gp.Geometric(value),
}
SEVERAL_NUMBERS = [
    ("tails", lambda values: gp.distribution(MODEL, of="wait", tails=values)),
    ("tails", lambda values: gp.simulate(MODEL, tails=values)),
    ("quantiles", lambda values: gp.distribution(MODEL, quantiles=values)),
    ("quantiles", lambda values: gp.simulate(MODEL, quantiles=values)),
    ("glue", lambda values: gp.sweep(MODEL, {"glue": values})),
    ("glue", lambda values: gp.optimize(MODEL, free={"glue": values})),
    ("joint", lambda values: gp.solve(MODEL, joint=[values])),
    ("values", lambda values: gp.Discrete(values)),
    ("generator", lambda values: gp.PhaseType([1, 0], [values, [0, -1]])),
]
BAD_VALUES = [
    ("a duration", lambda: SPAN),
    ("a duration", lambda: numpy.timedelta64(2, "ns")),
    ("a duration", lambda: numpy.array(2, "timedelta64[ns]")),
    ("a duration", lambda: pandas.Timedelta(SPAN)),
    ("a duration", lambda: pandas.offsets.Second(2)),
    ("a duration", lambda: pyarrow().scalar(SPAN)),
    ("a date", lambda: DAY),
    ("a date", lambda: datetime.time(2)),
    ("a date", lambda: numpy.datetime64("2020")),
    ("a date", lambda: pandas.Timestamp(DAY)),
    ("a date", lambda: pandas.Period("2020")),
    ("a date", lambda: pyarrow().scalar(DAY)),
    ("the unit 'ms'", lambda: numpy.array(2.0).view(WithUnit)),
    ("the unit 'ms'", lambda: Measured(2)),
    ("masked", lambda: numpy.ma.masked),
    ("a null", lambda: pyarrow().scalar(None, "float64")),
]
BAD_ARRAYS = [
    ("a duration", lambda: numpy.array([1, 2], "timedelta64[ns]")),
    ("a duration", lambda: pandas.to_timedelta([1, 2], unit="s")),
    ("a duration", lambda: pandas.Series(pandas.to_timedelta([1, 2], unit="s"))),
    ("a duration", lambda: pandas.Series([SPAN, SPAN], dtype="category")),
    ("a duration", lambda: pandas.Series([SPAN, SPAN], dtype=pandas.ArrowDtype(pyarrow().duration("ns")))),
    ("a duration", lambda: polars().Series([SPAN, SPAN]).dt.cast_time_unit("ns")),
    ("a duration", lambda: pyarrow().chunked_array([[1], [2]], pyarrow().duration("ns"))),
    ("a date", lambda: numpy.array([1, 2], "datetime64[ns]")),
    ("a date", lambda: pandas.date_range(DAY, periods=2, tz="UTC")),
    ("a date", lambda: polars().Series([DAY, DAY])),
    ("a date", lambda: pyarrow().array([1, 2], pyarrow().timestamp("ns"))),
    ("the unit 'ms'", lambda: numpy.array([1.0, 2.0]).view(WithUnit)),
    ("a null", lambda: polars().Series([1.0, None])),
    ("a null", lambda: pyarrow().chunked_array([pyarrow().array([1.0, None]).dictionary_encode()])),
]


@pytest.mark.parametrize(("words", "make"), BAD_VALUES)
def test_one_value_is_refused_everywhere(words, make):
    value = make()
    for argument, call in ONE_NUMBER.items():
        with pytest.raises(gp.ModelError, match=f"`{argument}`: .*{words}"):
            call(value)
    for argument, call in [*SEVERAL_NUMBERS, ("values", gp.Samples)]:
        with pytest.raises(gp.ModelError, match=f"`{argument}`: .*{words}"):
            call([1, value])


@pytest.mark.parametrize(("words", "make"), BAD_ARRAYS)
def test_an_array_is_refused_everywhere(words, make):
    for argument, call in [*SEVERAL_NUMBERS, ("values", gp.Samples)]:
        with pytest.raises(gp.ModelError, match=f"`{argument}`: .*{words}"):
            call(make())


@pytest.mark.parametrize(("argument", "call"), SEVERAL_NUMBERS)
def test_a_masked_array_is_refused_outside_samples(argument, call):
    with pytest.raises(gp.ModelError, match=f"`{argument}`: a masked entry"):
        call(numpy.ma.masked_equal([1, 2], 2))


def test_the_refusal_names_the_station():
    rows = [KEYS, {**KEYS, "service": SPAN}]
    for stations in (rows, pandas.DataFrame(rows)):
        with pytest.raises(gp.ModelError, match="^station 2: `service`: a duration"):
            gp.Model(stations)


def test_a_date_may_be_a_name_or_a_note():
    day = DAY.date()
    model = gp.Model({**KEYS, "name": day}, visits=[day, {"station": day}])
    assert model.names == gp.Model(pandas.DataFrame([{**KEYS, "name": day, "notes": SPAN}])).names == ["2020-01-01"]
    assert gp.distribution(model, stations=day).stations[0].name == "2020-01-01"


def test_a_ratio_without_dimension_and_a_label_called_unit_are_no_units():
    assert MODEL.set("load", Ratio(0.5)).total_load == 0.5
    assert gp.Samples(pandas.Series([1, 3], index=["unit", "units"])).mean == 2


def test_a_scalar_of_arrow_is_its_number():
    tenth = pyarrow().scalar(0.1, "float32")
    assert MODEL.set("load", tenth) == MODEL.set("load", Fraction(1, 10))
    assert gp.solve(MODEL, order=pyarrow().scalar(3)).order == 3


def test_a_range_may_be_an_iterator():
    assert gp.optimize(MODEL, free={"load": iter([0.1, 0.5])}).parameters == pytest.approx({"load": 0.1})
