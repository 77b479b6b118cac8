//! `optimize`.

use gluepoll::{Model, Objective, OptimizeOptions, Options, optimize};

use crate::common::*;
use crate::random::{Glue, Random};

#[test]
fn the_exact_optima_match_an_independent_minimisation() {
    for (model, glue, cost) in [
        (example("table4"), [0.99212, 0.99969, 1.00819], 84.46387),
        (example("table7").set("station.3.weight", 2).unwrap(), [1.13327, 0.93342, 0.93331], 323.52737),
        (example("table7"), [1.24279, 1.02847, 0.72873], 270.18481),
    ] {
        let optimum = optimize(&model, &OptimizeOptions::new().total(3).deterministic(true)).unwrap();
        assert!(optimum.converged && (optimum.after.cost - cost).abs() < 1e-4);
        assert!(
            optimum.after.glue.iter().zip(glue).all(|(got, want)| (got - want).abs() < 1e-4),
            "{:?}",
            optimum.after.glue
        );
    }
}

/// The cost with weights of 1, after each `(station, change)` of a mean glue.
fn cost_after(model: &Model, glue: &[f64], changes: &[(usize, f64)], objective: Objective) -> f64 {
    let moved = changes.iter().fold(model.clone(), |model, &(index, change)| {
        model.set(&format!("station.{}.glue.mean", index + 1), glue[index] + change).unwrap()
    });
    let stations = solve(&moved, &Options::new().order(1)).stations;
    stations
        .iter()
        .map(|station| {
            if objective == Objective::Exact { &station.mean_wait } else { &station.approximate_wait }.to_f64()
        })
        .sum()
}

#[test]
fn no_small_feasible_move_lowers_the_cost() {
    let mut tried = 0;
    for seed in 0..32 {
        let mut random = Random::new(seed, 2.0);
        let mut models = std::iter::repeat_with(|| random.model(3 + seed as usize % 3, Glue::Any, 0.9));
        let model = models.find(|model| model.stations().any(|station| station.glue().is_some())).unwrap();
        let (objective, has_total) = ([Objective::Exact, Objective::Approximate][seed as usize % 2], seed & 2 > 0);
        let options = OptimizeOptions::new().objective(objective).deterministic(seed & 4 > 0);
        let optimum = optimize(&model, &if has_total { options.total(2) } else { options }).unwrap();
        let (glue, cost) = (&optimum.after.glue, optimum.after.cost);
        assert!(optimum.converged, "seed {seed}");
        assert_close(cost_after(&optimum.model, glue, &[], objective), cost, 1e-9);
        assert!(
            glue.iter().zip(&optimum.before.unwrap().glue).all(|(after, before)| (*after == 0.0) == (*before == 0.0))
        );
        assert!(!has_total || (glue.iter().sum::<f64>() - 2.0).abs() < 1e-12);
        let variables = || (0..glue.len()).filter(|&index| glue[index] > 0.0);
        for (from, to) in variables().flat_map(|from| variables().map(move |to| (from, to))) {
            let step = 0.01 * glue[from];
            let moves = match (has_total, from == to) {
                (true, false) => vec![vec![(from, -step), (to, step)]],
                (false, true) => vec![vec![(from, -step)], vec![(from, step.max(1e-4))]],
                _ => vec![],
            };
            for changes in moves {
                assert!(
                    cost_after(&optimum.model, glue, &changes, objective) >= cost * (1.0 - 1e-9),
                    "seed {seed}: {changes:?}"
                );
                tried += 1;
            }
        }
    }
    assert_eq!(tried, 196);
}

#[test]
fn a_glue_that_helps_nobody_tends_to_zero() {
    let model = model(&(station(&[]) + &station(&[("retrial_rate", "inf")]) + &station(&[("weight", "0")])));
    for options in
        [OptimizeOptions::new(), OptimizeOptions::new().objective(Objective::Approximate).total(2).deterministic(true)]
    {
        let optimum = optimize(&model, &options).unwrap();
        assert!(optimum.converged && optimum.after.glue[0] > 0.5);
        assert_eq!(optimum.vanishing, [2, 3]);
    }
    assert!(
        gluepoll("optimize -", station(&[]) + &station(&[("retrial_rate", "inf")]))
            .output()
            .contains("station 2 tends to zero")
    );
}

#[test]
fn without_switchovers_every_glue_tends_to_zero() {
    for objective in [Objective::Exact, Objective::Approximate] {
        let optimum =
            optimize(&example("table7").set("switchover", 0).unwrap(), &OptimizeOptions::new().objective(objective))
                .unwrap();
        assert!(optimum.converged && !optimum.is_global && optimum.vanishing == [1, 2, 3], "{optimum:?}");
    }
}

#[test]
fn the_search_converges_where_f64_costs_are_noisy() {
    let unweighted = example("table7").set("station.1.weight", 0).unwrap().set("load", 0.9).unwrap();
    let wide = (0..40).map(|seed| {
        Random::new(seed, 5.0).model(2 + seed as usize % 3, Glue::Exponential, 0.9).set("load", 0.999).unwrap()
    });
    for (index, model) in wide.chain([unweighted]).enumerate() {
        assert!(optimize(&model, &OptimizeOptions::new()).unwrap().converged, "model {index}");
    }
}

#[test]
fn each_glue_keeps_its_shape_unless_it_is_made_deterministic() {
    let [kept, constant] = [false, true].map(|deterministic| {
        optimize(&example("table2"), &OptimizeOptions::new().total(3).deterministic(deterministic)).unwrap()
    });
    assert!(constant.after.cost < kept.after.cost && kept.before == constant.before);
    let is_rational =
        |model| gluepoll::solve(model, &Options::new().order(1).precision(gluepoll::Precision::Exact)).is_ok();
    assert!(is_rational(&kept.model) && !is_rational(&constant.model));
}

#[test]
fn the_command_reports_before_and_after_and_refuses_what_has_no_optimum() {
    let report =
        gluepoll("optimize examples/table6.toml --objective approximate --total 3 --deterministic --format json", "")
            .json();
    assert_close(report["cost"].as_f64().unwrap(), 101.679, 1e-5);
    assert_close(report["glue"][0].as_f64().unwrap(), 0.7134, 1e-4);
    assert!(
        report["converged"] == true
            && report["global"] == true
            && report["before"]["glue"][2] == 1.0
            && report["mean_wait"][2].is_f64()
    );
    gluepoll("optimize -", station(&[("glue", ""), ("retrial_rate", "")])).assert_refused(&["no station has a glue"]);
    gluepoll("optimize -", station(&[("weight", "0")])).assert_refused(&["every weight is 0"]);
    gluepoll("optimize - --total -1", station(&[])).assert_refused(&["`total` must be positive"]);
}
