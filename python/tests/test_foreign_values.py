"""What NumPy, pandas and SciPy hand over is read as meant, or refused."""

import math
import pickle

import gluepoll as gp
import numpy
import pandas
import pytest
from scipy import stats


def lone(service):
    return gp.Model(gp.Station(arrival_rate=0.01, service=service, switchover=1))


MASKED = numpy.ma.masked_greater([1.0, 3.0, 9999.0], 100)


def test_masked_samples_are_left_out():
    assert gp.Samples(MASKED).mean == gp.Samples(MASKED.reshape(3, 1)).mean == 2
    assert gp.Discrete(numpy.ma.array([1, 3]), [0.5, 0.5]).mean == 2


class WithUnit(numpy.ndarray):
    unit = "ms"


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: gp.Discrete(MASKED, [0.25, 0.25, 0.5]), "masked"),
        (lambda: gp.PhaseType([1, 0], numpy.ma.masked_equal([[-1, 1], [7, -1]], 7)), "masked"),
        (lambda: gp.sweep(lone(1), {"service": MASKED}), "masked"),
        (lambda: gp.distribution(lone(1), tails=MASKED), "masked"),
        (lambda: gp.Exponential(MASKED[2]), "not a number"),
        (lambda: gp.Samples(numpy.ma.masked_all(3)), "empty"),
        (lambda: gp.Samples(numpy.array([1.0, 2.0]).view(WithUnit)), "unit"),
        (lambda: gp.Samples(b"123"), "bytes"),
        (lambda: gp.Discrete({5, 1}, [0.9, 0.1]), "no order"),
        (lambda: gp.Model({*lone(1).stations, *lone(2).stations}), "no order"),
        (lambda: lone(numpy.array([1.0, 2.0])), "Samples"),
        (lambda: gp.Model(pandas.DataFrame({"arrival_rate": [0.1], "service": [[1, 2]], "switchover": 1})), "Samples"),
        (lambda: lone(stats.norm(5, 1)), "Samples"),
        (lambda: lone(stats.rv_histogram(([1], [0, 1]))), "Samples"),
        (lambda: lone(stats.poisson(3)), "Samples"),
        (lambda: lone(stats.lognorm(0.9, -0.1, 2)), "floc=0"),
        (lambda: lone(stats.expon), "parameters"),
        (lambda: lone(stats.expon(scale=[1, 2])), "arrays"),
        (lambda: lone(stats.lognorm(1, scale=0)), "positive"),
    ],
)
def test_what_would_be_misread_is_refused(build, words):
    with pytest.raises(gp.ModelError, match=words):
        build()


@pytest.mark.parametrize(
    "frozen",
    [
        stats.expon(0.5, 2),
        stats.gamma(2.5, scale=0.5),
        stats.erlang(a=3, loc=1),
        stats.lognorm(0.9, 0.1, 2),
        stats.weibull_min(0.7, 0.2, scale=3),
        stats.pareto(4.5, loc=1, scale=2),
        stats.uniform(1, 3),
        stats.gamma(*stats.gamma.fit(numpy.arange(1, 9), floc=0)),
    ],
    ids=lambda frozen: frozen.dist.name,
)
def test_a_scipy_distribution_is_a_time_with_its_own_moments(frozen):
    table = pandas.DataFrame({"arrival_rate": [0.01], "service": [frozen], "switchover": 1})
    assert gp.Model(table) == lone(frozen) == pickle.loads(pickle.dumps(lone(frozen)))
    # Pollaczek and Khinchine.
    solution = gp.solve(lone(frozen), order=1)
    assert solution.load == pytest.approx(0.01 * frozen.mean(), rel=1e-12)
    assert solution.workload.mg1[0] == pytest.approx(0.005 * frozen.moment(2) / (1 - solution.load), rel=1e-7)


TABLE = pandas.DataFrame(
    {"name": ["a", "b"], "arrival_rate": [0.1, 0.2], "service": [1, 2], "switchover": 1, "weight": [3, 4]}
)


@pytest.mark.parametrize("keys", ["weight", "arrival_rate", "name", ["name", "weight"], ["service", "weight"]])
@pytest.mark.parametrize("drop", [True, False])
def test_an_index_of_keys_is_columns(keys, drop):
    assert gp.Model(TABLE.set_index(keys, drop=drop)) == gp.Model(TABLE)


def test_an_index_of_text_has_the_names_and_no_other_is_dropped_in_silence():
    nameless = TABLE.drop(columns="name")
    for index in [pandas.CategoricalIndex(["a", "b"]), pandas.CategoricalIndex(["a", "b"], name="port")]:
        assert gp.Model(nameless.set_index(index)) == gp.Model(TABLE)
    assert gp.Model(nameless.iloc[::-1]).names == ["1", "2"]
    with pytest.warns(gp.GluepollWarning, match="'id'"):
        gp.Model(nameless.rename_axis("id"))
    with pytest.raises(gp.ModelError, match="a rate is not a time"):
        gp.Model(TABLE.rename(columns={"weight": "service_rate"}).set_index("service_rate"))
    with pytest.raises(gp.ModelError, match="twice"):
        gp.Model(TABLE.set_index(pandas.Index([7, 8], name="weight")))


@pytest.mark.parametrize(
    ("kind", "keywords"),
    [
        (gp.Gamma, {"shape": 2, "mean": 0.5}),
        (gp.Erlang, {"shape": 2, "mean": 0.5}),
        (gp.Lognormal, {"mean": 0.5, "scv": 0.9}),
    ],
)
def test_a_second_argument_that_numpy_reads_otherwise_is_named(kind, keywords):
    with pytest.warns(gp.GluepollWarning, match=list(keywords)[1]) as caught:
        time = kind(*keywords.values())
    assert time == kind(**keywords) == pickle.loads(pickle.dumps(time)) and caught[0].filename == __file__


def test_a_lognormal_takes_mu_and_sigma():
    assert gp.Lognormal(mu=0.5, sigma=0.9).mean == pytest.approx(math.exp(0.5 + 0.9**2 / 2))
    with pytest.raises(gp.ModelError, match="logarithm"):
        gp.Lognormal(mean=1, sigma=0.9)


def test_samples_beyond_the_size_of_a_file_are_solved_in_floats_and_pickle():
    values = numpy.random.default_rng(1).lognormal(size=1_000_000)
    model = lone(gp.Samples(values))
    solution = gp.solve(model)
    assert solution.precision_bits == 53
    assert solution.workload.mg1[0] == pytest.approx(0.005 * (values**2).mean() / (1 - 0.01 * values.mean()), rel=1e-10)
    kept = pickle.dumps(model)
    assert len(kept) > 2**24 and pickle.loads(kept) == model


def test_a_guessed_encoding_is_a_warning(tmp_path):
    path = tmp_path / "old.csv"
    path.write_bytes("name,arrival_rate,service,switchover\nZoë,0.1,1,1\n".encode("cp1252"))
    with pytest.warns(gp.GluepollWarning, match="1252"):
        assert gp.Model.load(path).names == ["Zoë"]
