//! The marginal route against the joint one, and the choice between them.

use std::sync::{Arc, Mutex};

use gluepoll::{InstructionSet, KernelKind, Model, Options, Precision, Route};

use crate::accuracy::{COMPARISON, centred_gap};
use crate::common::*;
use crate::random::{Glue, Random};

fn ring(count: usize, glue: &str) -> String {
    station(&[("count", &count.to_string()), ("arrival_rate", &format!("'1/{}'", 2 * count)), ("glue", glue)])
}

#[track_caller]
fn assert_routes_agree(model: &Model, options: &Options, seed: u64) -> Option<usize> {
    let marginal = solve(model, &options.clone().route(Route::Marginal));
    let joint = solve(model, &options.clone().route(Route::Joint).precision(Precision::Digits(20)));
    assert_eq!([marginal.route, joint.route], [Route::Marginal, Route::Joint]);
    let (bound, centred) = (marginal.relative_error.to_f64(), marginal.centred_error.to_f64());
    assert!(gap(&marginal, &joint) <= bound + COMPARISON && bound <= 1e-9, "seed {seed}: {bound:e}");
    assert!(centred_gap(&marginal, &joint) <= centred + COMPARISON && centred <= 1e-7, "seed {seed}");
    marginal.precision_bits
}

#[test]
fn the_routes_agree_within_their_bounds() {
    let sets = InstructionSet::available();
    for seed in 0..144 {
        let stations = 1 + seed as usize % 12;
        let (glue, order) =
            if seed / 12 % 2 == 0 { (Glue::Constant, [7, 4, 2][(stations - 1) / 4]) } else { (Glue::Any, 1) };
        let model = Random::new(seed, 2.0).model(stations, glue, 0.95);
        let options = Options::new().order(order).instruction_set(sets[seed as usize / 24 % sets.len()]);
        assert_routes_agree(&model, &if seed % 5 == 0 { options.kernel(KernelKind::Table) } else { options }, seed);
    }
}

#[test]
fn without_retrials_the_marginal_route_gives_the_waits() {
    for seed in 0..12 {
        let model = Random::new(seed, 3.0).model(2 + seed as usize, Glue::Any, 0.9);
        let model = model.set("retrial_rate", "inf").unwrap_or(model);
        assert_routes_agree(&model, &Options::new().order(3).waits(true), seed);
    }
}

#[test]
fn every_digit_is_the_same_by_both_routes_in_each_arithmetic() {
    for (seed, digits) in (0..9).zip([10, 20, 30].into_iter().cycle()) {
        let (glue, order) = if seed < 6 { (Glue::Constant, 3) } else { (Glue::Any, 1) };
        let model = Random::new(seed, 0.5).model(3, glue, 0.7);
        let [marginal, joint] = [Route::Marginal, Route::Joint]
            .map(|route| solve(&model, &Options::new().order(order).precision(Precision::Digits(digits)).route(route)));
        assert_eq!((marginal.stations, marginal.workload), (joint.stations, joint.workload), "seed {seed}");
    }
}

#[test]
fn high_cumulants_raise_the_precision_on_the_marginal_route() {
    let nearly_poisson = station(&[("arrival_rate", "20"), ("service", "1e-3"), ("count", "3")]);
    assert!(assert_routes_agree(&model(&nearly_poisson), &Options::new().order(10), 0) > Some(53));
}

/// In a symmetric system the conservation law gives every mean wait.
#[test]
fn large_rings_take_the_marginal_route_and_obey_the_conservation_law() {
    for (glue, order) in [("1", 4), ("{ dist = 'exp', mean = 1 }", 1)] {
        let solution = solve(&model(&ring(150, glue)), &Options::new().order(order).marginals(true));
        assert_eq!(
            (solution.route, solution.covariance.len(), solution.precision_bits),
            (Route::Marginal, 0, Some(53))
        );
        waits(&solution)
            .into_iter()
            .for_each(|wait| assert_close(wait, 2.0 * solution.conservation_law.to_f64(), 1e-12));
    }
}

#[test]
fn small_systems_and_heavy_traffic_stay_on_the_joint_route() {
    let route = |count, load: f64| {
        solve(&model(&ring(count, "1")).set("load", load).unwrap(), &Options::new().order(3).marginals(true)).route
    };
    assert_eq!([route(3, 0.5), route(12, 0.5), route(12, 0.9999)], [Route::Joint, Route::Marginal, Route::Joint]);
}

#[test]
fn the_command_names_the_route_and_the_way_to_it() {
    assert_eq!(gluepoll("solve - --order 4 --marginals --format json", ring(64, "1")).json()["route"], "marginal");
    assert!(gluepoll("solve - --order 4", ring(64, "1")).output().contains("marginal route"));
    gluepoll("solve - --order 4 --format json", ring(64, "1")).assert_refused(&["covariances", "--marginals"]);
    let random = ring(64, "{ dist = 'exp', mean = 1 }");
    gluepoll("solve - --order 4", &random).assert_refused(&["station 1", "random glue"]);
    assert!(!gluepoll("solve - --order 4 --format json", &random).stderr.contains("--marginals"));
    for (flags, reason) in [
        ("--exact", "fractions"),
        ("--at visit:1", "arbitrary time"),
        ("--joint 1,1", "joint"),
        ("--waits", "retrials"),
    ] {
        gluepoll(&format!("solve - --route marginal {flags}"), ring(2, "1")).assert_refused(&[reason, "--route"]);
    }
    let rows = gluepoll("sweep - --vary load=0.3,0.6 --metric raw:4 --station 64 --format json", ring(64, "1")).json();
    assert!(rows[1]["raw4_64"].as_f64() > rows[0]["raw4_64"].as_f64());
}

#[test]
fn progress_moves_within_a_degree_and_never_passes_its_total() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let sink = seen.clone();
    // The callback outlasts the pause between reports, so every step is reported on any machine.
    let slowly = move |progress: gluepoll::Progress| {
        let mut seen = sink.lock().unwrap();
        if progress.stage == "solving" && seen.len() < 24 {
            seen.push(progress);
            std::thread::sleep(std::time::Duration::from_millis(55));
        }
    };
    solve(&model(&ring(2, "1")), &Options::new().order(1).kernel(KernelKind::Table).on_progress(slowly));
    let mut done: Vec<u64> =
        seen.lock().unwrap().iter().inspect(|at| assert!(at.done < at.total)).map(|at| at.done).collect();
    done.dedup();
    assert!(done.is_sorted() && done.len() > 4, "{done:?}");
}

/// From degree 16 on the glue's table is short, and slow arithmetics share sums between the kernels.
#[test]
fn a_high_order_has_the_moments_of_a_lower_one() {
    for seed in 0..6 {
        let mut random = Random::new(seed, 1.0);
        let model = random.model(2 + seed as usize / 5, Glue::Any, 0.8);
        let model = if seed % 2 == 0 { random.with_traffic(&model) } else { random.with_table(&model, 1) };
        let powers = [&[3, 2][..], &[3, 2, 1]][model.station_count() - 2];
        for precision in [Precision::Float, Precision::Digits(20)] {
            let options = Options::new().waits(true).joint(powers).precision(precision);
            let [low, high] = [13, 16].map(|order| solve(&model, &options.clone().order(order)));
            for (low, high) in low.stations.iter().zip(&high.stations) {
                assert_close(high.total.raw[12].to_f64(), low.total.raw[12].to_f64(), 1e-9);
                assert_close(high.orbit.raw[12].to_f64(), low.orbit.raw[12].to_f64(), 1e-9);
                assert_close(
                    high.wait.as_ref().unwrap().raw[12].to_f64(),
                    low.wait.as_ref().unwrap().raw[12].to_f64(),
                    1e-9,
                );
            }
            assert_close(high.joint[0].raw.to_f64(), low.joint[0].raw.to_f64(), 1e-9);
        }
    }
}
