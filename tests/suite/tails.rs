//! Probabilities, tails and quantiles. `tests/tails` holds those of a separate program, each with its own error.

use gluepoll::{DistributionOptions, Observable, Options, TailRoute, Warning, distribution};
use serde_json::Value;

use crate::common::*;
use crate::random::{Glue, Random};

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
                assert!(got.is_reliable, "{case}: {got:?}");
                assert!(got.upper_bound.map_or(found.route == TailRoute::Transform, |bound| bound >= want - slack));
                compared += 1;
            }
            assert!(found.quantiles.iter().zip(quantiles).all(|(got, want)| got.value == want.1), "{case}");
        }
    }
    assert!(compared > 180, "{compared}");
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
fn a_route_that_falls_short_says_why_and_keeps_its_bound() {
    let rough = |file: String| {
        let found = distribution(&model(&file), &DistributionOptions::new().stations([1]).tails([50.0])).unwrap();
        let tail = found.stations[0].tails[0];
        assert!(!found.stations[0].is_accurate && tail.probability + tail.error >= 0.999 * tail.upper_bound.unwrap());
        assert!(!tail.is_reliable && matches!(found.warnings[..], [Warning::RoughTails { .. }]));
        found.warnings[0].to_string()
    };
    let glue = ("glue", "{ dist = 'exp', mean = 1 }");
    assert!(
        rough(station(&[("service", "{ dist = 'pareto', shape = 3.5, mean = 1 }"), glue])).contains("too few moments")
    );
    assert!(rough(station(&[("service", "{ dist = 'moments', raw = [1, 2, 6] }")])).contains("whole distributions"));
    let lognormal = rough(station(&[("service", "{ dist = 'lognormal', mean = 1, scv = 2 }"), glue]));
    assert!(lognormal.contains("heavy tail") && lognormal.contains("make the glue constant"), "{lognormal}");
    assert!(rough(station(&[("count", "300"), ("arrival_rate", "1e-3"), glue])).contains("this many stations"));
}

/// A simulation of 10⁸ cycles gives 0.27010 ± 0.00014.
#[test]
fn lognormal_service_agrees_with_a_long_simulation_by_both_routes() {
    let pair = model(&station(&[("service", "{ dist = 'lognormal', mean = 1, scv = 1 }"), ("count", "2")]));
    let found = at_station(&pair, 1, DistributionOptions::new().tails([2.0]));
    assert!((found.tails[0].probability - 0.2701).abs() < 0.00014 && found.tails[0].error < 1e-10, "{found:?}");
    assert_eq!((found.quantiles[0].value, found.quantiles[0].error), (2.0, 0.0));
    let tail = at_station(&pair, 1, DistributionOptions::new().tails([2.0]).route(TailRoute::Moments)).tails[0];
    assert!((tail.probability - 0.2701).abs() + 0.00014 <= tail.error, "{tail:?}");
}

fn vacations(service: &str, arrival_rate: &str) -> gluepoll::Model {
    let gated = [("glue", ""), ("retrial_rate", ""), ("discipline", "'exhaustive'")];
    model(&station(&[&gated[..], &[("service", service), ("arrival_rate", arrival_rate)]].concat()))
}

/// From a separate Pollaczek–Khinchine computation. The moments of a lognormal put the start of a search 10¹² times too high.
#[test]
fn lognormal_waits_have_their_quantiles_and_no_bound_is_below_them() {
    let queue = vacations("{ dist = 'lognormal', mean = 1, scv = 1 }", "0.5");
    let options = DistributionOptions::new().of(Observable::Wait);
    let (found, fitted) =
        (at_station(&queue, 1, options.clone()), at_station(&queue, 1, options.route(TailRoute::Moments)));
    for (place, want) in [0.8318, 3.660, 9.421, 16.51, 56.27].into_iter().enumerate() {
        assert_close(found.quantiles[place].value, want, 3e-4);
        let quantile = fitted.quantiles[place];
        assert!(quantile.upper_bound > Some(want) && (quantile.value - want).abs() <= quantile.error, "{quantile:?}");
    }
}

/// Far out, the wait's tail is ρ / (1 − ρ) times that of a residual service (Pakes), which is (min / t)^½ / 1.5 here.
/// A count's is that of the time in which so many arrive.
#[test]
fn a_service_without_a_variance_has_the_tail_of_its_residual() {
    let queue = vacations("{ dist = 'pareto', shape = 1.5, min = 1 }", "0.1");
    for (of, above) in [(Observable::Wait, 1e12), (Observable::Total, 1e11), (Observable::Sojourn, 1e12)] {
        let found = at_station(&queue, 1, DistributionOptions::new().of(of).tails([above]).quantiles([1.0 - 1e-6]));
        assert_close(found.tails[0].probability, 0.3 / 0.7 * 1e-6 / 1.5, 1e-4);
        assert_close(found.quantiles[0].value, above * (0.3_f64 / 0.7 / 1.5).powi(2), 1e-3);
        assert!(found.is_accurate, "{of}");
    }
}

/// A Weibull time of shape 1 is exponential, but takes the inner circles and the untilted bands.
#[test]
fn the_inversion_for_heavy_tails_agrees_with_that_for_light_ones() {
    let with = |dist: &str, load: f64| {
        let time = format!("{{ dist = {dist}, mean = 1 }}");
        let first = station(&[("service", &time), ("switchover", &time), ("retrial_rate", "0.5")]);
        let second =
            station(&[("service", &time), ("glue", &time), ("retrial_rate", "inf"), ("discipline", "'exhaustive'")]);
        model(&(first + &second)).set("load", load).unwrap()
    };
    for (&of, load) in Observable::ALL.iter().map(|of| (of, 0.6)).chain([(&Observable::Total, 0.98)]) {
        let options = DistributionOptions::new().of(of).tails([0.0, 3.0, 40.0, 200.0, 600.0]);
        let [heavy, light] =
            ["'weibull', shape = 1", "'exp'"].map(|dist| distribution(&with(dist, load), &options).unwrap());
        for (heavy, light) in heavy.stations.iter().zip(&light.stations) {
            for (a, b) in heavy.tails.iter().zip(&light.tails) {
                assert!((a.probability - b.probability).abs() <= a.error + b.error, "{of}: {a:?} {b:?}");
                assert!(a.error.max(b.error) < if of.is_count() { 1e-10 } else { 1e-4 }, "{of}: {a:?} {b:?}");
            }
            for (a, b) in heavy.quantiles.iter().zip(&light.quantiles) {
                assert!((a.value - b.value).abs() <= a.error + b.error && a.is_reliable, "{of}: {a:?} {b:?}");
            }
        }
    }
}

/// A lone visitor who arrives at u in a cycle of 1 that starts with a glue of ½ waits ½ − u if u < ½. Otherwise the wait is
/// 3/2 − u and a geometric number of cycles. So its density is 0 in half of each cycle, however far out.
#[test]
fn ripples_far_out_are_resolved_or_counted_as_error() {
    let lone =
        model(&station(&[("arrival_rate", "0"), ("glue", "0.5"), ("switchover", "0.5"), ("retrial_rate", "0.2")]));
    let stays = (-0.1_f64).exp();
    let exact = |t: f64| 0.5 * stays.powf(t.floor()) * (1.0 - (1.0 - stays) * (2.0 * t.fract() - 1.0).max(0.0));
    for route in [TailRoute::Transform, TailRoute::Moments] {
        let options = DistributionOptions::new()
            .of(Observable::Wait)
            .route(route)
            .tails((0..40).map(|step| 1.3 + 2.57 * f64::from(step)))
            .quantiles([]);
        for tail in at_station(&lone, 1, options).tails {
            assert!((tail.probability - exact(tail.above)).abs() <= tail.error, "{route:?}: {tail:?}");
            assert!(route == TailRoute::Moments || tail.error < 1e-3 * tail.probability, "{tail:?}");
        }
    }
}

#[test]
fn stations_that_a_turn_maps_onto_each_other_are_computed_once() {
    let pair = station(&[("arrival_rate", "0.05")]) + &station(&[("arrival_rate", "0.1"), ("service", "2")]);
    let values = |file: &str, stations: &[usize]| {
        let most = std::sync::Arc::new(std::sync::atomic::AtomicU64::new(0));
        let seen = most.clone();
        let note = move |progress: gluepoll::Progress| {
            if progress.done == 0 {
                seen.fetch_max(progress.total, std::sync::atomic::Ordering::Relaxed);
            }
        };
        let options =
            DistributionOptions::new().stations(stations.to_vec()).resources(&Options::new().on_progress(note));
        let found = distribution(&model(file), &options).unwrap();
        (
            Vec::from_iter(found.stations.iter().map(|own| own.probabilities[0])),
            most.load(std::sync::atomic::Ordering::Relaxed),
        )
    };
    let (all, two) = (values(&pair.repeat(3), &[]), values(&pair.repeat(3), &[1, 2]));
    assert_eq!((all.0, all.1), (two.0.repeat(3), two.1));
    assert_ne!(two.0[0], two.0[1]);
    // Equal stations in a ring that no turn maps onto itself differ.
    let lopsided = values(&(pair + &station(&[("arrival_rate", "0.05")])), &[1, 3]).0;
    assert_ne!(lopsided[0], lopsided[1]);
}
