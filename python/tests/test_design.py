"""The searches for a design, and sensitivities."""

import pickle

import gluepoll as gp
import pytest

# One gated station waits (λE[B²] + (1 + ρ)S) / 2(1 − ρ), which here is (1 + 2λ) / 2(1 − λ).
GATED = gp.Model(gp.Station(arrival_rate=0.5, service=1, switchover=1))


def test_the_highest_load_meets_its_requirement():
    stages = set()
    best = gp.optimize(
        GATED,
        free={"load": (0.1, 0.99)},
        maximize="load",
        require="mean_wait<=3.5",
        progress=lambda stage, *_: stages.add(stage),
    )
    assert best.parameters["load"] == best.value == best.model.total_load == pytest.approx(2 / 3, rel=1e-7)
    assert best.converged and best.requirements[0].binding and best.requirements[0].value <= 3.5
    assert stages <= {"designs"}
    again = pickle.loads(pickle.dumps(best))
    assert (again.model, again.parameters, repr(again)) == (best.model, best.parameters, repr(best))
    assert best.to_pandas()["kind"].tolist() == ["parameter", "goal", "requirement"]


def test_no_design_is_an_error_that_says_how_near_it_came():
    with pytest.raises(gp.ComputationError, match=r"load=0\.1.*0\.6666667"):
        gp.optimize(GATED, free={"load": (0.1, 0.9)}, require=["mean_wait<=0.5"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"free": {"load": 0.5}}, "ranges"),
        ({"free": ["load"]}, "dictionary"),
        ({"maximize": "load"}, "need `free`"),
        ({"visits": 3, "total": 1}, "give one"),
        ({"visits": 2.5}, "`visits`"),
        ({"free": {"load": (0, 1)}, "minimize": "cost", "maximize": "load"}, "not both"),
    ],
)
def test_bad_questions_are_refused(options, cause):
    with pytest.raises(gp.InputError, match=cause):
        gp.optimize(GATED, **options)


def test_the_best_table_is_a_model():
    best = gp.optimize(gp.example("revisit").set("visits", "1,2,3"), visits=5)
    assert best.is_global and best.before.visits == [1, 2, 3] and best.model.visits == best.visits
    assert best.cost == pytest.approx(gp.solve(best.model).cost) and best.cost < best.before.cost


def test_sensitivities_are_those_of_the_formula():
    found = pickle.loads(pickle.dumps(gp.sensitivity(GATED)))
    derivatives = {own.parameter: own.derivative for own in found.sensitivities}
    assert derivatives == pytest.approx(
        {"station.1.arrival_rate": 6, "station.1.service.mean": 3.5, "station.1.switchover.mean": 1.5}, rel=1e-8
    )
    assert found.to_pandas()["elasticity"].tolist() == pytest.approx([1.75, 1.5, 0.75])
    assert [bar.get_width() for bar in found.plot().axes[0].patches] == pytest.approx([1.75, 1.5, 0.75])
