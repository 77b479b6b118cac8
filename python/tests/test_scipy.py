"""SciPy's sparse matrices are read, and a distribution that is refused has the true reason and a hint that works."""

import re

import gluepoll as gp
import numpy
import pytest
from scipy import sparse, stats

GENERATOR = [[-2, 0.1], [0, -1]]


def refusal(service):
    with pytest.raises(gp.ModelError) as caught:
        gp.Model(gp.Station(arrival_rate=0.01, service=service, switchover=1))
    return str(caught.value)


@pytest.mark.parametrize("kind", ["matrix", "array"])
@pytest.mark.parametrize("layout", ["bsr", "coo", "csc", "csr", "dia", "dok", "lil"])
def test_a_sparse_matrix_is_read(layout, kind):
    build = getattr(sparse, f"{layout}_{kind}")
    assert gp.PhaseType([1, 0], build(numpy.array(GENERATOR, "float32"))) == gp.PhaseType([1, 0], GENERATOR)
    assert gp.Samples(build(numpy.array([[0], [4]]))).mean == 2
    assert "Samples" in refusal(build(numpy.array(GENERATOR)))


def test_a_generator_that_cannot_be_written_out_is_refused():
    with pytest.raises(gp.ModelError, match="too large"):
        gp.PhaseType([1], -sparse.identity(10**6))
    endless = []
    endless.append(endless)
    with pytest.raises(gp.ModelError, match="cannot be written"):
        gp.PhaseType([1], endless)


@pytest.mark.parametrize(
    ("frozen", "words"),
    [
        (stats.pareto(4.5, loc=-1, scale=2), "though it starts at 1, a Pareto time cannot have a negative shift"),
        (stats.pareto(4.5, loc=-2, scale=2), "though it starts at 0, a Pareto time cannot have a negative shift"),
        (stats.pareto(4.5, loc=-3, scale=2), "starts at -1, and a time cannot be negative"),
        (stats.uniform(-1, 3), "starts at -1, and a time cannot be negative"),
        (stats.pareto(4.5, loc=-1, scale=-2), "scale=-2"),
        (stats.expon(loc="-1"), "not a number"),
    ],
)
def test_a_negative_loc_has_its_true_reason(frozen, words):
    assert words in refusal(frozen)


NEEDS_CLASSES = pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs SciPy 1.15")


@pytest.mark.parametrize(
    "make",
    [
        lambda: stats.pareto(4.5, loc=-1, scale=2),
        lambda: stats.beta(2, 2),
        lambda: stats.gaussian_kde([100, 101, 103]),
        pytest.param(lambda: stats.Uniform(a=1, b=2), marks=NEEDS_CLASSES),
        pytest.param(lambda: 2 * stats.make_distribution(stats.gamma)(a=2), marks=NEEDS_CLASSES),
        pytest.param(lambda: stats.Mixture([stats.Uniform(a=1, b=2), stats.Uniform(a=3, b=4)]), marks=NEEDS_CLASSES),
    ],
)
def test_the_hint_to_draw_samples_runs(make):
    distribution = make()
    (hint,) = re.findall(r"as in (gluepoll\.Samples\(.*\))", refusal(distribution))
    assert eval(hint, {"gluepoll": gp, "distribution": distribution}).mean > 0
