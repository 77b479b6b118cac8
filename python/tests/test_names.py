"""Python's types and fields against the names that the library defines."""

import typing

import gluepoll as gp
from gluepoll import _names, calls


def test_the_type_of_an_observable_lists_those_of_the_library():
    assert typing.get_args(calls.Observable) == tuple(_names.OBSERVABLES)


def test_a_station_has_a_field_for_every_figure_and_observable():
    model = gp.example("vacation")
    solved, simulated = gp.solve(model, waits=True).stations[0], gp.simulate(model).stations[0]
    for station, figures in [(solved, _names.SOLVED_FIGURES), (simulated, _names.SIMULATED_FIGURES)]:
        assert all(getattr(station, name) is not None for name in [*figures, *_names.OBSERVABLES])
