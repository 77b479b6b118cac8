"""Results as a notebook, pandas, a pickle and a type checker see them."""

import math
import pickle
import subprocess
import sys

import gluepoll as gp
import pytest

SWITCH = gp.example("switch")
pytestmark = pytest.mark.filterwarnings("ignore::gluepoll.GluepollWarning")


@pytest.mark.parametrize(
    ("call", "column"),
    [
        (lambda: gp.solve(SWITCH, order=3, waits=True), "wait_skewness"),
        (lambda: gp.approximate(SWITCH), "approximate_wait"),
        (lambda: gp.distribution(SWITCH, tails=5), "tail5"),
        (lambda: gp.simulate(SWITCH, cycles=3200, quantiles=0.5), "wait_quantile0.5_high"),
    ],
)
def test_stations_are_found_by_name_and_make_a_row_each(call, column):
    stations = call().stations
    assert isinstance(stations, list) and stations["port B"] is stations[1] and "control" in stations
    table = stations.to_pandas()
    assert table[["station", "name"]].values.tolist() == [[1, "port A"], [2, "port B"], [3, "control"]]
    assert (table[column] > 0).all()
    with pytest.raises(KeyError, match="port A"):
        stations["port C"]


def test_a_stations_row_has_its_figures_and_its_number():
    solution = gp.solve(gp.example("table2"), exact=True)
    row = solution.stations.to_pandas().iloc[1]
    assert (row["mean_wait"], row["total_raw2"]) == (solution.stations[1].mean_wait, solution.stations[1].total.raw[1])
    assert gp.distribution(SWITCH, stations=["control"]).stations.to_pandas()["station"].tolist() == [3]
    twins = gp.Model([gp.Station(name="a", arrival_rate=0.1, service=1, switchover=1)] * 2)
    with pytest.raises(KeyError, match="2 stations"):
        gp.solve(twins).stations["a"]


def test_a_long_sweep_shows_its_start_and_pickles_as_its_arrays():
    rows = gp.sweep(SWITCH, {"load": "0.1:1.02:30000"}, metrics=["mean", "correlation", "mean_wait"])
    assert len(repr(rows).splitlines()) == 13 and repr(rows).endswith("30000 points in all")
    assert rows._repr_html_().count("<tr>") == 12 and "<th>correlation_1_2</th>" in rows._repr_html_()
    kept = pickle.dumps(rows)
    assert len(kept) < 1.1 * sum(rows[key].nbytes for key in rows.keys())  # noqa: SIM118
    copy = pickle.loads(pickle.dumps(pickle.loads(kept)))
    texts = [[repr(own), own._repr_html_(), own.to_csv(), own.to_latex(), own.to_dict()] for own in (copy, rows)]
    assert texts[0] == texts[1] and copy.to_pandas().equals(rows.to_pandas())


def test_a_batch_and_an_exact_sweep_are_tables_in_a_notebook():
    exact = gp.sweep(gp.example("table2"), {"load": "0.1:0.9:30"}, exact=True)
    for study in [exact, gp.batch([SWITCH] * 30), gp.batch([SWITCH] * 30, metrics="cost")]:
        copy = pickle.loads(pickle.dumps(study))
        assert "<table>" in study._repr_html_() and repr(study).endswith("in all")
        assert (repr(copy), copy._repr_html_(), copy.to_csv()) == (repr(study), study._repr_html_(), study.to_csv())


def test_an_error_column_has_text_or_none():
    models = [SWITCH, SWITCH.set("load", 2), SWITCH]
    tables = [
        gp.sweep(SWITCH, {"load": [0.5, 2, 0.6]}).to_pandas(),
        gp.batch(models, metrics="cost").to_pandas(),
        gp.batch(models).to_pandas().drop_duplicates("line"),
    ]
    for table in tables:
        first, second, third = table["error"].tolist()
        assert first is None and "unstable" in second and third is None
    assert gp.sweep(SWITCH, {"load": [0.5]}).to_pandas()["error"].tolist() == [None]
    assert math.isnan(tables[0]["mean_1"][1])


def test_a_long_fraction_is_shortened_when_shown():
    station = gp.solve(gp.example("example1"), order=6, exact=True).stations[0]
    assert f"<Fraction ≈ {float(station.total.raw[1]):.7g}>" in repr(station.total)
    assert len(repr(station)) < 5000
    assert "Fraction(69, 1)" in repr(gp.solve(gp.example("table3-i"), exact=True).stations[0])


def test_a_misspelt_keyword_is_offered_the_real_ones():
    with pytest.raises(TypeError, match="did you mean 'quantiles'") as caught:
        gp.distribution(SWITCH, quantile=0.99)
    assert "tail_route" not in str(caught.value) and "'route'" in str(caught.value)


def test_a_name_changes_no_hint():
    name = "use the fast method"
    model = gp.Model(gp.Station(name=name, arrival_rate=0.1, service=1, switchover=1, glue=1, retrial_rate=1))
    with pytest.raises(gp.InputError, match=f'"{name}".*digits=50') as caught:
        gp.solve(model, exact=True)
    assert "method=" not in str(caught.value)


def test_a_plot_computes_the_tails_once(monkeypatch):
    early, late = gp.distribution(SWITCH, outline=True), gp.distribution(SWITCH)
    late.plot()
    monkeypatch.setattr(gp._native, "distribution", None)
    first, second = (own.plot().axes[1].get_lines()[0].get_ydata() for own in (early, late))
    assert list(first) == list(second) and len(first) > 20


def test_a_type_checker_knows_that_an_exact_result_is_a_fraction(tmp_path):
    pytest.importorskip("mypy")
    program = """if True:
        from fractions import Fraction
        from typing_extensions import assert_type
        import gluepoll as gp

        model = gp.example("table2")
        exact = gp.solve(model, exact=True, waits=True)
        assert_type(exact.stations["1"].mean_wait, Fraction)
        assert_type(exact.stations[0].total.mean, Fraction)
        assert_type(gp.approximate(model, exact=True).load, Fraction)
        plain: float = 2 * gp.solve(model).cost
        either: list[gp.Solution] = [exact, gp.solve(model, digits=20)]
    """
    line = [sys.executable, "-m", "mypy", "--strict", "--cache-dir", tmp_path, "-c", program]
    run = subprocess.run(line, capture_output=True, text=True, check=False, cwd=tmp_path)
    assert run.returncode == 0, run.stdout
