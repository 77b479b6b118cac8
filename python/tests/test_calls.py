"""Each call against the command, and its results as Python's own types."""

import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import gluepoll as gp
import numpy
import pandas
import pytest
from gluepoll._records import Field, Record

TABLE2 = gp.example("table2")
CALLS = {
    "solve table2.toml --order 3 --waits --joint 2,1,0": lambda: gp.solve(
        TABLE2, order=3, waits=True, joint=[(2, 1, 0)]
    ),
    "solve table2.toml --exact --at visit:2": lambda: gp.solve(TABLE2, exact=True, at="visit:2"),
    "solve pon.toml --digits 20 --marginals": lambda: gp.solve(gp.example("pon"), digits=20, marginals=True),
    "distribution table2.toml --of wait --station 2 --tail 30 --quantile 0.9": lambda: gp.distribution(
        TABLE2, of="wait", stations=2, tails=[30], quantiles=0.9
    ),
    "distribution table1.toml": lambda: gp.distribution(gp.example("table1")),
    "sweep table2.toml --vary load=0.5,0.9 --vary glue.mean=1:2:3 --metric cost --metric scv": lambda: gp.sweep(
        TABLE2, {"load": [0.5, 0.9], "glue.mean": "1:2:3"}, metrics=["cost", "scv"]
    ),
    "sweep table2.toml --vary load=1/3,0.5 --exact": lambda: gp.sweep(
        TABLE2, {"load": [Fraction(1, 3), 0.5]}, exact=True
    ),
    "optimize table2.toml --total 3": lambda: gp.optimize(TABLE2, total=3),
    "simulate table2.toml --cycles 300000 --seed 5 --tail 2 --quantile 0.5 --of total": lambda: gp.simulate(
        TABLE2, cycles=3e5, seed=5, tails=2, quantiles=0.5, of="total"
    ),
    "verify table2.toml": lambda: gp.verify(TABLE2),
    "approximate table2.toml --exact": lambda: gp.approximate(TABLE2, exact=True),
    "coefficients table2.toml --order 1": lambda: gp.coefficients(TABLE2, order=1),
    "coefficients --stations 2": lambda: gp.coefficients(stations=2),
}


def read_every_field(record):
    if isinstance(record._data, dict):
        assert all(hasattr(record, key) for key in record._data.keys() - {"global"}), type(record)
    values = [getattr(record, key) for key in dir(type(record)) if isinstance(getattr(type(record), key), Field)]
    parts = [part for value in values for part in (value if isinstance(value, list) else [value])]
    return len(values) + sum(read_every_field(part) for part in parts if isinstance(part, Record))


@pytest.mark.filterwarnings("ignore:the run is too short")
@pytest.mark.parametrize("line", CALLS)
def test_a_result_is_the_commands_json_and_survives_a_pickle(line, command):
    result = CALLS[line]()
    assert [result.to_dict()] == command(line)
    assert read_every_field(result) > 0 or len(result.keys()) > 3
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.to_dict(), repr(copy), copy._repr_html_()) == (result.to_dict(), repr(result), result._repr_html_())
    assert len(copy.to_pandas()) > 0


def test_a_batch_is_the_commands_lines_and_goes_on_after_a_bad_model(command):
    models = [TABLE2, TABLE2.set("load", 2), gp.example("switch")]
    lines = "".join(json.dumps(model.to_dict()) + "\n" for model in models)
    with pytest.warns(gp.GluepollWarning, match="1 of 3"):
        whole, rows = gp.batch(models), gp.batch(models, metrics="mean_wait", stations=1)
    assert (whole.to_dict(), rows.to_dict()) == (
        command("batch -", lines),
        command("batch - --metric mean_wait --station 1", lines),
    )
    assert isinstance(pickle.loads(pickle.dumps(whole))[1], gp.UnstableError) and "unstable" in rows["error"][1]
    assert rows["mean_wait_1"][2] == pytest.approx(whole[2].stations[0].mean_wait) and math.isnan(
        rows["mean_wait_1"][1]
    )


def test_each_arithmetic_gives_its_own_type():
    waits = [
        gp.solve(gp.example("table3-i"), **how).stations[0].mean_wait for how in [{}, {"exact": True}, {"digits": 30}]
    ]
    assert [type(wait) for wait in waits] == [float, Fraction, Decimal] and waits == [pytest.approx(69), 69, 69]
    long = gp.solve(gp.example("example1"), order=6, exact=True).stations[0].total.raw[5]
    assert long.denominator > 10**4300 and float(long) == pytest.approx(
        gp.solve(gp.example("example1"), order=6).stations[0].total.raw[5]
    )
    assert gp.solve(TABLE2).covariance.shape == (3, 3) and gp.solve(TABLE2).stations[0].wait is None


def test_a_sweep_has_arrays_with_nan_and_a_reason_where_a_point_fails():
    with pytest.warns(gp.GluepollWarning) as caught:
        rows = gp.sweep(TABLE2, {"load": numpy.array([0.5, 1.5])}, metrics=["mean_wait"])
    assert caught[0].filename == __file__
    assert rows["mean_wait_1"][0] == pytest.approx(gp.solve(TABLE2.set("load", 0.5)).stations[0].mean_wait)
    assert numpy.isnan(rows["mean_wait_1"][1]) and rows["error"][0] is None and "unstable" in rows["error"][1]


def test_names_stay_text_in_a_notebook_and_in_plots():
    name = "_<script>$\\oops$"
    model = gp.Model(gp.Station(name=name, arrival_rate=0.5, service=1, switchover=1))
    for result in [gp.solve(model), gp.distribution(model)]:
        assert "&lt;script&gt;" in result._repr_html_() and "<script>" not in result._repr_html_()
    for figure in [
        gp.distribution(model).plot(),
        gp.distribution(model, of="wait").plot(),
        gp.sweep(model, {"load": "0.1:0.9:9"}).plot(),
    ]:
        figure.canvas.draw()
        assert [text.get_text() for text in figure.axes[-1].get_legend().get_texts()] == [name]
        assert len(figure.axes[-1].get_lines()[0].get_xdata()) >= 9


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: gp.solve(TABLE2.set("load", 1)), gp.UnstableError, "unstable"),
        (lambda: gp.solve(TABLE2, order=500), gp.LimitError, "max_work="),
        (lambda: gp.solve(TABLE2, order=-1), gp.InputError, "order"),
        (lambda: gp.solve(TABLE2, order=2.5), gp.InputError, "order"),
        (lambda: gp.solve(TABLE2, method="slow"), gp.InputError, "paper"),
        (lambda: gp.solve(TABLE2, threads=0), gp.InputError, "threads"),
        (lambda: gp.solve(TABLE2, exact=True, digits=5), gp.InputError, "not both"),
        (lambda: gp.solve(gp.example("table1"), exact=True), gp.InputError, "digits="),
        (lambda: gp.solve("table2.toml"), gp.InputError, "Model.load"),
        (lambda: gp.distribution(TABLE2, quantiles=[99]), gp.InputError, "0.99"),
        (lambda: gp.sweep(TABLE2, {"glue.mean": [math.nan]}), gp.InputError, "NaN"),
        (lambda: gp.sweep(TABLE2, "load=0.5"), gp.InputError, "dictionary"),
        (lambda: gp.solve(TABLE2, progress=True), gp.InputError, "function"),
        (lambda: gp.batch([TABLE2], at="noon"), gp.InputError, "noon"),
        (lambda: gp.Model("table2.toml"), gp.InputError, "Model.load"),
        (lambda: TABLE2.set("service", gp.Exponential(1)), gp.InputError, "replace"),
        (lambda: gp.simulate(TABLE2, cycles=-5), gp.InputError, "cycles"),
    ],
)
def test_bad_input_is_a_value_error_that_names_the_cause(call, kind, words):
    with pytest.raises(ValueError, match=words) as caught:
        call()
    assert isinstance(caught.value, kind) and "--" not in str(caught.value)


def test_a_misspelt_keyword_is_never_ignored():
    with pytest.raises(TypeError, match="waits"):
        gp.solve(TABLE2, wait=True)


def named(*names):
    return gp.Model([gp.Station(name=name, arrival_rate=0.1, service=1, switchover=1) for name in names])


def test_a_data_frame_has_the_numbers_and_names_of_the_attributes():
    model = named("-80 dBm", "007", "=1")
    for how, kind in [({}, float), ({"exact": True}, Fraction), ({"digits": 10}, Decimal)]:
        solution = gp.solve(model, joint=(1, 1, 0), **how)
        table, first = solution.to_pandas(), solution.stations[0].total
        assert table["name"].dropna().unique().tolist() == model.names
        own = table.query("station == 1 and count == 'total'")
        for query, value in [
            ("quantity == 'raw' and index == 2", first.raw[1]),
            ("quantity == 'std_dev'", first.std_dev),
        ]:
            (cell,) = own.query(query)["value"].tolist()
            assert cell == value and isinstance(value, type(cell))
        # Equal stations, for which the conservation law gives the wait.
        waits = gp.approximate(model, **how).to_pandas()["approximate_wait"].tolist()
        assert all(type(wait) is kind and float(wait) == pytest.approx(18 / 7) for wait in waits)
    assert gp.optimize(TABLE2).to_pandas()["converged"].tolist() == [True] * 3


def test_a_point_is_its_shortest_decimal():
    found = gp.distribution(TABLE2, stations=1, quantiles=[numpy.float32(0.9), "0.9", Fraction(9, 10)])
    assert [quantile.level for quantile in found.stations[0].quantiles] == [0.9] * 3


def test_text_is_a_name_before_it_is_a_number():
    assert [own.name for own in gp.distribution(named("0", "1", "2"), stations=["1", 1]).stations] == ["1", "0"]


@pytest.mark.filterwarnings("ignore:the run is too short")
def test_a_drawn_seed_is_reported():
    first, second = (gp.simulate(TABLE2, cycles=2000, seed=None) for _ in range(2))
    assert first.seed != second.seed and gp.simulate(TABLE2, cycles=2000, seed=first.seed).to_dict() == first.to_dict()


def test_a_batch_keeps_its_columns_whichever_models_fail():
    with pytest.warns(gp.GluepollWarning, match="could not be solved"):
        rows = gp.batch([TABLE2.set("load", 2)], metrics="cost")
    with pytest.warns(gp.GluepollWarning, match="1 of 3"):
        by_name = gp.batch([named("a", "b"), named("c"), named("b", "a")], at="visit:b")
    assert rows.keys() == ["line", "cost", "error"] and math.isnan(rows["cost"][0])
    assert pandas.DataFrame(rows).shape == (1, 3)
    assert [getattr(own, "at", None) for own in by_name] == ["visit:2", None, "visit:1"]
    assert by_name.to_pandas().dropna(subset="error")["line"].tolist() == [2]


def test_a_plot_suits_its_grid():
    (panel,) = gp.sweep(TABLE2, {"glue.mean": [10, 0.1, 1], "load": [0.5]}, metrics="cost").plot().axes
    assert (panel.get_lines()[0].get_xdata().tolist(), panel.get_xscale()) == ([0.1, 1, 10], "log")
    rows = gp.sweep(TABLE2, {"load": "0.1:0.9:9", "glue.mean": "0.1:10:8:log"}, metrics="cost")
    assert rows.plot().axes[0].collections[0].get_array().ravel()[1] == rows["cost"][8]


@pytest.mark.filterwarnings("ignore::gluepoll.GluepollWarning")
def test_an_unreliable_figure_is_flagged_left_out_or_drawn_as_its_bound():
    heavy = gp.Station(
        arrival_rate=0.2, service=gp.Pareto(3.5, mean=1), switchover=1, glue=gp.Exponential(1), retrial_rate=1
    )
    found = gp.distribution(gp.Model(heavy), of="sojourn", tails=50, quantiles="99.9%")
    (own,) = found.stations
    assert (own.tails[0].reliable, own.quantiles[0].reliable, own.quantiles[0].level) == (False, False, 0.999)
    assert found.to_pandas()["reliable"].tolist() == [False, False]
    assert "1, upper bound" in [text.get_text() for text in found.plot().axes[0].get_legend().get_texts()]
    rows = gp.sweep(gp.Model(heavy), {"load": [0.2]}, metrics=["sojourn_tail:50", "mean"])
    assert math.isnan(rows["sojourn_tail50_1"][0]) and rows["mean_1"][0] > 0 and "at most" in rows["error"][0]
    assert rows.plot().axes[0].get_legend().get_texts()[0].get_text() == "1 (no reliable value)"
    shifted = gp.Model(gp.Station(arrival_rate=0.2, service=gp.Lognormal(mean=1, scv=2, shift=0.5), switchover=1))
    assert all(quantile.reliable for quantile in gp.distribution(shifted, of="sojourn").stations[0].quantiles)


def test_a_distribution_takes_the_order_of_the_moment_route():
    found = gp.distribution(gp.example("vacation"), order=20).stations[0]
    assert (found.route, found.order) == ("moments", 20)
