"""Tables of pandas, polars and pyarrow are tables of stations, and no name in them is lost in silence."""

import datetime
import subprocess
import sys
from decimal import Decimal

import gluepoll as gp
import pandas
import pytest

COLUMNS = {"arrival_rate": [0.1, 0.2], "service": [1, 2], "switchover": [1, 1]}
NAMELESS = pandas.DataFrame(COLUMNS)


def levels(*rows, names=None):
    return pandas.MultiIndex.from_tuples(rows, names=names)


@pytest.fixture
def pyarrow():
    return pytest.importorskip("pyarrow")


@pytest.fixture(params=["DataFrame", "LazyFrame", "Table", "RecordBatch", "RecordBatchReader", "pandas"])
def convert(request, pyarrow):
    """Makes a table of each kind from a dictionary of lists or Arrow arrays."""
    polars = pytest.importorskip("polars")
    return {
        "DataFrame": lambda columns: polars.from_arrow(pyarrow.table(columns)),
        "LazyFrame": lambda columns: polars.from_arrow(pyarrow.table(columns)).lazy(),
        "Table": pyarrow.table,
        "RecordBatch": pyarrow.record_batch,
        "RecordBatchReader": lambda columns: pyarrow.table(columns).to_reader(max_chunksize=1),
        "pandas": lambda columns: pyarrow.table(columns).to_pandas(types_mapper=pandas.ArrowDtype),
    }[request.param]


@pytest.mark.parametrize(
    ("index", "names"),
    [
        (pandas.Index(["a", None]), ["a", "2"]),
        (pandas.Index([None, "b"], dtype="string"), ["1", "b"]),
        (pandas.Index(["a", 7]), ["a", "7"]),
        (pandas.CategoricalIndex([7, "b"], name="port"), ["7", "b"]),
        (pandas.Index([7, None], name="name"), ["7", "2"]),
        (levels(("east", "a"), ("east", "b")), ["east/a", "east/b"]),
        (levels(("east", 0), ("east", 1)), ["east/0", "east/1"]),
        (levels(("east", "a"), ("west", "a"), names=["site", "name"]), ["east/a", "west/a"]),
        (levels((0, "a"), (0, "b")), ["a", "b"]),
        (levels(("a", 1), ("b", 2), names=["name", "station"]), ["a", "b"]),
        (levels((5, 0), (5, 1)), ["1", "2"]),
    ],
)
def test_an_index_has_the_names(index, names):
    assert gp.Model(NAMELESS.set_index(index)).names == names


@pytest.mark.parametrize(
    ("index", "names", "words"),
    [
        (levels(("a", "x"), ("b", "y")), ["a", "b"], "with 'x'.*another level"),
        (levels(("east", "a"), ("east", "b"), names=["site", "name"]), ["a", "b"], "'site'.*another level"),
        (pandas.date_range("2020-01-01", periods=2), ["1", "2"], "2020-01-01.*holds no names"),
        (levels(("a", "x"), ("b", "y")).to_flat_index(), ["1", "2"], "holds no names"),
    ],
)
def test_a_level_that_is_not_read_is_a_warning(index, names, words):
    with pytest.warns(gp.GluepollWarning, match=words):
        assert gp.Model(NAMELESS.set_index(index)).names == names


def test_a_column_of_names_wins_unless_it_only_counts():
    assert gp.Model(NAMELESS.assign(station=[1, 2]).set_axis(["a", "b"])).names == ["a", "b"]
    with pytest.warns(gp.GluepollWarning, match="a column has the names"):
        assert gp.Model(NAMELESS.assign(name=["x", "y"]).set_axis(pandas.Index(["a", "b"], name="name"))).names == [
            "x",
            "y",
        ]


@pytest.mark.parametrize(("labels", "names"), [(["a", "b"], ["a", "b"]), (["a", None], ["a", "2"])])
def test_an_arrow_dictionary_has_the_names(pyarrow, labels, names):
    index = pandas.Index(pandas.arrays.ArrowExtensionArray(pyarrow.array(labels).dictionary_encode()))
    assert gp.Model(NAMELESS.set_index(index)).names == names


def test_an_index_that_went_through_arrow_is_an_index(pyarrow):
    for index in (["a", "b"], [7, 3]):
        frame = NAMELESS.set_axis(index)
        assert gp.Model(pyarrow.Table.from_pandas(frame, preserve_index=True)) == gp.Model(frame)


def test_a_table_has_nulls_narrow_floats_and_nested_times(convert, pyarrow):
    narrow = pyarrow.float32()
    time = pyarrow.struct({"dist": pyarrow.string(), "mean": narrow, "values": pyarrow.list_(narrow)})
    table = {
        "name": pyarrow.array(["a", None]).dictionary_encode(),
        "arrival_rate": pyarrow.array([0.1, 0.2], narrow),
        "service": pyarrow.array(
            [{"dist": "exponential", "mean": 0.3}, {"dist": "discrete", "values": [0.1, 2]}], time
        ),
        "switchover": [Decimal("0.5"), Decimal("1.5")],
        "glue": pyarrow.array([0.7, None], narrow),
        "retrial_rate": [2, None],
        "notes": [datetime.date(2020, 1, 1), None],
    }
    first = gp.Station(
        name="a", arrival_rate=0.1, service=gp.Exponential(0.3), switchover=0.5, glue=0.7, retrial_rate=2
    )
    second = gp.Station(arrival_rate=0.2, service=gp.Discrete([0.1, 2]), switchover=1.5)
    assert gp.Model(convert(table)) == gp.Model([first, second])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"service": [datetime.timedelta(seconds=1)] * 2}, "station 1: `service`: a duration"),
        ({"service": [1, None]}, "station 2.*service"),
        ({"service": [[1, 2], [3]]}, "Samples"),
        ({"colour": ["red", "blue"]}, "colour"),
    ],
)
def test_a_bad_table_is_refused(convert, changes, words):
    with pytest.raises(gp.ModelError, match=words):
        gp.Model(convert({**COLUMNS, **changes}))


def test_one_column_is_samples(convert, pyarrow):
    assert gp.Samples(convert({"time": pyarrow.array([0.1, 3.9], "float32")})) == gp.Samples([0.1, 3.9])
    with pytest.raises(gp.ModelError, match="3 columns"):
        gp.Samples(convert(COLUMNS))
    with pytest.raises(gp.ModelError, match="null|NaN"):
        gp.Samples(convert({"time": [1.0, None]}))


def test_a_cell_of_polars_may_hold_a_time():
    polars = pytest.importorskip("polars")
    services = [gp.Exponential(1), gp.Uniform(1, 2)]
    frame = polars.DataFrame({**COLUMNS, "service": polars.Series(services, dtype=polars.Object)})
    assert gp.Model(frame) == gp.Model(NAMELESS.assign(service=services))


def test_another_kind_of_table_is_refused():
    class Sheet:
        columns = tuple(COLUMNS)

    with pytest.raises(gp.ModelError, match="Sheet is not read.*polars"):
        gp.Model(Sheet())


def test_a_table_of_polars_needs_no_other_library():
    pytest.importorskip("polars")
    program = f"""if True:
        import sys
        sys.modules.update(pandas=None, pyarrow=None)
        import gluepoll, polars
        print(gluepoll.Model(polars.DataFrame({COLUMNS})).total_load)
    """
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout == "0.5\n"
