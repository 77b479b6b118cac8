"""A sweep is drawn whatever its values are."""

import math

import gluepoll as gp
import numpy
import pytest
from matplotlib import colors, pyplot

# The oldest matplotlib uses deprecated names of pyparsing, whose warning is a `UserWarning` too.
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning", "ignore::DeprecationWarning")

KEYS = {"arrival_rate": 0.1, "service": 1, "switchover": 1, "glue": gp.Exponential(1), "retrial_rate": 1}
MODEL = gp.Model([{**KEYS, "drop_probability": 0.1}, KEYS])
LOADS = "0.1:0.8:8"
RATES = [1, 2, 3, 5, 10, 20, 50, math.inf]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def panels(vary, metric="cost", log_y=False, **options):
    figure = gp.sweep(MODEL, vary, metrics=metric, **options).plot(log_y=log_y)
    figure.canvas.draw()
    return [panel for panel in figure.axes if panel.get_label() != "<colorbar>"]


def labels(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


def legend(panel):
    return [text.get_text() for text in panel.get_legend().get_texts()]


def test_a_logarithmic_map_of_zeros_is_grey():
    lossy, lossless = panels({"load": LOADS, "glue.mean": "1:8:8"}, "loss", log_y=True)
    assert isinstance(lossy.collections[0].norm, colors.LogNorm) and lossy.collections[0].get_array().count() == 64
    assert (lossless.get_title(), lossless.collections[0].get_array().count()) == ("2 (no positive value)", 0)


def test_a_logarithmic_map_leaves_out_its_zeros():
    (panel,) = panels({"load": LOADS, "drop_probability": "0:0.7:8"}, "loss", log_y=True, stations=1)
    assert panel.collections[0].get_array().count() == 56 and panel.collections[0].norm.vmin > 0


@pytest.mark.parametrize("options", [{}, {"exact": True}])
@pytest.mark.parametrize("rates", [RATES, RATES[::-1], [*RATES[:-1], 1000]])
def test_a_list_has_equal_cells_with_its_own_values(rates, options):
    (panel,) = panels({"retrial_rate": rates, "load": LOADS}, **options)
    assert labels(panel.xaxis) == [f"{rate:g}" for rate in sorted(rates)]
    assert panel.get_xlim() == pytest.approx((-0.5, 7.5)) and panel.collections[0].get_array().count() == 64


def test_cells_are_whole_and_centred():
    (panel,) = panels({"glue.mean": "0.001:10000:8:log", "load": LOADS})
    corners = numpy.asarray(panel.collections[0].get_coordinates())
    across, up = corners[0, :, 0], corners[:, 0, 1]
    assert numpy.sqrt(across[1:] * across[:-1]) == pytest.approx(numpy.logspace(-3, 4, 8))
    assert (up[1:] + up[:-1]) / 2 == pytest.approx(numpy.linspace(0.1, 0.8, 8))
    assert (panel.get_xscale(), panel.get_xlim(), panel.get_ylim()) == ("log", (*across[[0, -1]],), (*up[[0, -1]],))


def test_a_curve_reaches_infinity():
    (panel,) = panels({"retrial_rate": [1, 10, math.inf]})
    assert labels(panel.xaxis) == ["1", "10", "inf"] and numpy.isfinite(panel.get_lines()[0].get_xydata()).all()


def test_curves_run_along_the_finite_parameter():
    (panel,) = panels({"load": [0.2, 0.4], "retrial_rate": [1, 10, math.inf]})
    assert panel.get_xlabel() == "load" and legend(panel)[-1] == "cost, retrial_rate = inf"


def test_a_logarithmic_curve_of_zeros_is_named():
    (both,) = panels({"load": LOADS}, "loss", log_y=True)
    assert (legend(both), both.get_yscale()) == (["1", "2 (no positive value)"], "log")
    (alone,) = panels({"load": LOADS}, "loss", log_y=True, stations=2)
    assert legend(alone) == ["2 (no positive value)"] and alone.get_xlim() == pytest.approx((0.1, 0.8), abs=0.05)
