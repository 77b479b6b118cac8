//! Probabilities, tails and quantiles. `tests/tails` holds those of a separate program, each with its own error.

use gluepoll::{
    DistributionOptions, Error, Model, Observable, Options, StationDistribution, TailRoute, Warning, distribution,
};
use rayon::prelude::*;
use serde_json::Value;

use crate::common::*;
use crate::random::{Glue, Random};

#[track_caller]
fn at_station(model: &Model, number: usize, options: DistributionOptions) -> StationDistribution {
    distribution(model, &options.stations([number])).unwrap().stations.swap_remove(0)
}

#[test]
fn tails_and_quantiles_are_those_of_the_reference() {
    let mut compared = 0;
    for file in std::fs::read_dir("tests/tails").unwrap() {
        let reference: Value = serde_json::from_slice(&std::fs::read(file.unwrap().path()).unwrap()).unwrap();
        for case in reference["cases"].as_array().unwrap() {
            let pairs = |key: &str| serde_json::from_value::<Vec<(f64, f64)>>(case[key].clone()).unwrap_or_default();
            let (tails, quantiles, of) =
                (pairs("tails"), pairs("quantiles"), case["of"].as_str().unwrap().parse().unwrap());
            let options = DistributionOptions::new()
                .of(of)
                .tails(tails.iter().map(|tail| tail.0))
                .quantiles(quantiles.iter().map(|quantile| quantile.0));
            let found = at_station(
                &model(&reference["model"].to_string()),
                case["station"].as_u64().unwrap() as usize,
                options,
            );
            assert_eq!(found.route == TailRoute::Moments, reference["route"] == "moments");
            let (absolute, relative): (f64, f64) = if found.route == TailRoute::Moments {
                (2e-3, 1e-2)
            } else if of.is_count() {
                (1e-10, 1e-3)
            } else {
                (1e-4, 1e-3)
            };
            for (index, (got, (_, want))) in found.tails.iter().zip(tails).enumerate() {
                let slack = case["error"].as_f64().or(case["error"][index].as_f64()).unwrap();
                let gap = (got.probability - want).abs() - slack;
                assert!(gap <= got.error.min(absolute).min(relative * want), "{case}: {got:?}");
                assert!(got.upper_bound.map_or(found.route == TailRoute::Transform, |bound| bound >= want - slack));
                compared += 1;
            }
            assert!(found.quantiles.iter().zip(quantiles).all(|(got, want)| got.value == want.1), "{case}");
        }
    }
    assert!(compared > 100, "{compared}");
}

/// With λ = 1/2 and vacations of rate 2, the count is the sum of two geometric ones, of ratios 1/2 and 1/5, and
/// the wait that of M/M/1 plus an Exp(2) time.
#[test]
fn exponential_vacations_match_their_closed_forms_by_both_routes() {
    let times = [
        ("service", "{ dist = 'exp', rate = 1 }"),
        ("switchover", "{ dist = 'exp', rate = 2 }"),
        ("glue", ""),
        ("retrial_rate", ""),
    ];
    let queue = model(&station(&[&times[..], &[("arrival_rate", "0.5"), ("discipline", "'exhaustive'")]].concat()));
    let count_tail = |k: f64| (4.0 * 0.5_f64.powf(k + 1.0) - 0.2_f64.powf(k + 1.0)) / 3.0;
    let wait_tail = |t: f64| (2.0 * (-t / 2.0).exp() + (-2.0 * t).exp()) / 3.0;
    for route in [TailRoute::Transform, TailRoute::Moments] {
        let options = DistributionOptions::new().route(route).tails([0.0, 1.0, 3.0, 10.0, 35.0]);
        let (counts, waits) =
            (at_station(&queue, 1, options.clone()), at_station(&queue, 1, options.of(Observable::Wait)));
        for (found, exact) in [(&counts, &count_tail as &dyn Fn(f64) -> f64), (&waits, &wait_tail)] {
            for tail in &found.tails {
                let gap = (tail.probability - exact(tail.above)).abs();
                assert!(gap <= 1e-12_f64.min(tail.error + 2e-16).min(1e-6 * tail.probability), "{route:?}: {tail:?}");
            }
        }
        (1..40).for_each(|k| {
            assert!((counts.probabilities[k] - count_tail(k as f64 - 1.0) + count_tail(k as f64)).abs() < 1e-12)
        });
        waits.quantiles.iter().for_each(|quantile| assert_close(wait_tail(quantile.value), 1.0 - quantile.level, 1e-8));
    }
}

#[test]
fn a_lone_visitor_finds_nobody_and_waits_a_uniform_time() {
    let lone = model(&station(&[("arrival_rate", "0"), ("switchover", "4"), ("glue", ""), ("retrial_rate", "")]));
    assert_eq!(at_station(&lone, 1, DistributionOptions::new()).probabilities, [1.0]);
    let waits = at_station(
        &lone,
        1,
        DistributionOptions::new().of(Observable::Wait).tails([1.0, 3.9, 4.0, 5.0]).quantiles([0.5]),
    );
    for tail in waits.tails {
        assert!((tail.probability - (1.0 - tail.above / 4.0).max(0.0)).abs() <= tail.error.min(1e-4), "{tail:?}");
    }
    assert_close(waits.quantiles[0].value, 2.0, 1e-6);
}

#[test]
fn an_orbit_that_is_always_empty_needs_no_inversion() {
    let lone = model(&station(&[("switchover", "0"), ("retrial_rate", "inf"), ("discipline", "'exhaustive'")]));
    let options = DistributionOptions::new().of(Observable::Orbit).route(TailRoute::Transform);
    assert_eq!(at_station(&lone, 1, options).probabilities, [1.0]);
}

#[test]
fn the_probabilities_give_back_the_moments_of_solve() {
    for seed in 0..60 {
        let (count, of) = (1 + seed as usize % 4, Observable::ALL[seed as usize % 3]);
        let (glue, tolerance) = if seed < 45 { (Glue::Constant, 1e-9) } else { (Glue::Any, 1e-3) };
        let model = Random::new(seed, 1.2).model(count, glue, 0.9);
        let (found, solved) = (
            at_station(&model, count, DistributionOptions::new().of(of)),
            solve(&model, &Options::new().order(3)).stations.swap_remove(count - 1),
        );
        assert!(
            found.probabilities.iter().all(|&chance| chance >= 0.0)
                && (glue == Glue::Any || found.route == TailRoute::Transform),
            "seed {seed}"
        );
        assert_close(found.probabilities.iter().sum(), 1.0, 1e-12);
        for (power, want) in (1..).zip([solved.total, solved.waiting, solved.orbit][seed as usize % 3].raw.iter()) {
            let got: f64 =
                found.probabilities.iter().enumerate().map(|(size, chance)| chance * (size as f64).powi(power)).sum();
            assert!((got / want.to_f64() - 1.0).abs() < tolerance, "seed {seed}: {got} against {want}");
        }
    }
}

/// The shares of tails, and of models, at which the moment route's error covers its gap to the transform route, and the
/// number of models.
/// A model whose transform takes more than `max_work` is left out.
fn coverage(models: u64, max_work: f64) -> [f64; 3] {
    let covered = |seed: u64| {
        let (of, model) = (
            Observable::ALL[seed as usize / 3 % 4],
            Random::new(seed, 1.0).model(1 + seed as usize % 3, Glue::Constant, 0.9),
        );
        let options = DistributionOptions::new().of(of).probabilities(false);
        let by_moments = |options: DistributionOptions, max_work| {
            at_station(&model, 1, options.route(TailRoute::Moments).resources(&Options::new().max_work(max_work)))
        };
        let places = by_moments(options.clone().quantiles([0.1, 0.5, 0.9, 0.999, 1.0 - 1e-6]), 1e8);
        let options = options.tails(places.quantiles.iter().map(|quantile| quantile.value)).quantiles([]);
        let by_transform =
            options.clone().stations([1]).route(TailRoute::Transform).resources(&Options::new().max_work(max_work));
        let exact = match distribution(&model, &by_transform) {
            Err(Error::Limit(_)) => return None,
            found => found.unwrap().stations.swap_remove(0),
        };
        let fitted = by_moments(options, 5e9);
        let at_bound = DistributionOptions::new().of(of).quantiles([]).tails(places.quantiles[3].upper_bound);
        assert!(!of.is_count() || at_station(&model, 1, at_bound).tails[0].probability <= 0.001, "seed {seed}");

        assert!(fitted.tails.is_sorted_by(|a, b| a.probability >= b.probability) && fitted.tails[4].probability >= 0.0);
        let pairs = exact.tails.iter().zip(&fitted.tails).inspect(|(exact, fitted)| {
            assert!(fitted.upper_bound >= Some(exact.probability - exact.error), "seed {seed}")
        });
        Some(
            pairs
                .filter(|(exact, fitted)| (exact.probability - fitted.probability).abs() <= exact.error + fitted.error)
                .count(),
        )
    };
    let counts: Vec<usize> = (0..models).into_par_iter().filter_map(covered).collect();
    let (kept, whole) = (counts.len() as f64, counts.iter().filter(|&&count| count == 5).count() as f64);
    [counts.iter().sum::<usize>() as f64 / 5.0 / kept, whole / kept, kept]
}

#[test]
fn the_routes_agree_within_their_errors_and_the_bound_is_above_both() {
    let [tails, _, models] = coverage(60, 3e9);
    assert!(tails >= 0.99 && models >= 48.0, "{tails} of {models}");
}

#[test]
#[ignore = "takes minutes"]
fn errors_cover_the_gap_on_a_thousand_models() {
    let [tails, whole, models] = coverage(1010, 4e10);
    println!("on {models} models the error covers {tails} of the tails, and all five tails of {whole} of the models");
    assert!(tails >= 0.99 && models >= 1000.0);
}

/// A simulation of 2·10⁷ cycles gives 0.91258 ± 0.0002. All approximants up to order 20 agree on 0.90.
#[test]
fn a_short_wait_has_the_error_of_what_the_moments_cannot_resolve() {
    let first = [
        ("arrival_rate", "'864/5681'"),
        ("service", "{ dist = 'gamma', shape = 0.5, mean = 0.33 }"),
        ("switchover", "{ dist = 'gamma', shape = 3, mean = 0.41 }"),
        ("glue", "0.83"),
        ("retrial_rate", "0.57"),
    ];
    let second = [
        ("arrival_rate", "'3375/5681'"),
        ("service", "0.37"),
        ("switchover", "{ dist = 'hyperexp', means = [1, 5], probabilities = [0.75, 0.25] }"),
        ("glue", ""),
        ("retrial_rate", ""),
    ];
    let options =
        DistributionOptions::new().of(Observable::Wait).route(TailRoute::Moments).tails([0.478]).quantiles([]);
    let found =
        at_station(&model(&(station(&first) + &station(&second))), 1, options.resources(&Options::new().max_work(5e9)));
    let tail = found.tails[0];
    assert!((tail.probability - 0.91258).abs() <= tail.error && !found.is_accurate, "{tail:?}");
}

#[test]
fn the_unit_of_time_changes_no_probability() {
    for glue in ["dist = 'det'", "dist = 'exp'"] {
        let tail = |unit: i32, of: Observable| {
            let values = [
                format!("2e{}", -unit - 1),
                format!("1e{unit}"),
                format!("3e{unit}"),
                format!("{{ {glue}, mean = 1e{unit} }}"),
                format!("1e{}", -unit),
            ];
            let file = station(&Vec::from_iter(
                ["arrival_rate", "service", "switchover", "glue", "retrial_rate"]
                    .into_iter()
                    .zip(values.iter().map(String::as_str)),
            ));
            let above = if of.is_count() { 5.0 } else { 30.0 * 10_f64.powi(unit) };
            at_station(&model(&file), 1, DistributionOptions::new().of(of).tails([above]).quantiles([])).tails[0]
        };
        for (of, unit) in [(Observable::Total, -6), (Observable::Wait, -6), (Observable::Wait, 30)] {
            let (plain, scaled) = (tail(0, of), tail(unit, of));
            assert!(
                (plain.probability - scaled.probability).abs() <= (plain.error + scaled.error).min(1e-5),
                "{glue} {of}"
            );
        }
    }
}

#[test]
fn a_route_that_falls_short_says_so_and_keeps_its_bound() {
    let rough = |file: String| {
        let found = distribution(&model(&file), &DistributionOptions::new().stations([1]).tails([50.0])).unwrap();
        let tail = found.stations[0].tails[0];
        assert!(!found.stations[0].is_accurate && tail.probability + tail.error >= 0.999 * tail.upper_bound.unwrap());
        assert!(matches!(found.warnings[..], [Warning::RoughTails { .. }]));
        found.warnings[0].to_string()
    };
    assert!(rough(station(&[("service", "{ dist = 'pareto', shape = 3.5, mean = 1 }")])).contains("too few moments"));
    let many = station(&[("count", "300"), ("arrival_rate", "1e-3"), ("glue", "{ dist = 'exp', mean = 1 }")]);
    assert!(rough(many).contains("this many stations"));
}

/// A simulation of 10⁸ cycles gives 0.27010 ± 0.00014.
#[test]
fn lognormal_service_keeps_the_order_that_serves_best() {
    let pair = model(&station(&[("service", "{ dist = 'lognormal', mean = 1, scv = 1 }"), ("count", "2")]));
    let found = at_station(&pair, 1, DistributionOptions::new().tails([2.0]));
    let tail = found.tails[0];
    assert!((tail.probability - 0.2701).abs() + 0.00014 <= tail.error && tail.error < 0.01, "{tail:?}");
    assert_eq!((found.quantiles[0].value, found.quantiles[0].error), (2.0, 0.0));
}
