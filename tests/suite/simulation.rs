//! The simulator against the solver, with which it shares only the model.

use gluepoll::{Estimate, Model, Options, SimulationOptions, simulate};

use crate::common::*;
use crate::random::{Glue, Random};

fn covers(estimate: Estimate, exact: f64) -> bool {
    (estimate.low..=estimate.high).contains(&exact)
}

/// The share of runs whose interval covers the exact value, for a mean wait, a mean orbit and the second
/// moments of a count and a wait. One station is judged per run, so that the trials are independent.
fn coverage(runs: u64, cycles: u64) -> [f64; 4] {
    let (mut hits, mut trusted) = ([0.0; 4], 0);
    for seed in 0.. {
        let (count, index) = (1 + seed as usize % 4, seed as usize / 4 % (1 + seed as usize % 4));
        let model = Random::new(seed, 0.8).model(count, Glue::Any, 0.7);
        let simulation = simulate(&model, &SimulationOptions::new().seed(seed).cycles(cycles)).unwrap();
        if simulation.cycles_needed.is_some() {
            continue;
        }
        let (got, want) =
            (&simulation.stations[index], solve(&model, &Options::new().waits(true)).stations.swap_remove(index));
        let pairs = [
            (got.mean_wait.unwrap(), want.mean_wait),
            (got.orbit[0], want.orbit.raw[0].clone()),
            (got.total[1], want.total.raw[1].clone()),
            (got.wait[1], want.wait.unwrap().raw[1].clone()),
        ];
        hits.iter_mut()
            .zip(pairs)
            .for_each(|(hits, (estimate, exact))| *hits += f64::from(covers(estimate, exact.to_f64())));
        trusted += 1;
        if trusted == runs {
            break;
        }
    }
    hits.map(|hits| hits / runs as f64)
}

#[test]
fn intervals_cover_the_exact_value_about_95_times_in_100() {
    // Three standard deviations of a share among 400 trials.
    let shares = coverage(400, 32_000);
    assert!(shares.iter().all(|share| (share - 0.95).abs() < 0.033), "{shares:?}");
}

#[test]
#[ignore = "takes minutes"]
fn intervals_cover_the_exact_value_in_the_long_run() {
    let shares = coverage(4000, 200_000);
    println!("coverage of the mean wait, the mean orbit and the second moments: {shares:?}");
    assert!(shares.iter().all(|share| (share - 0.95).abs() < 0.0104), "{shares:?}");
}

fn is_near(estimate: Estimate, exact: f64) -> bool {
    let width = estimate.high - estimate.low;
    (estimate.estimate - exact).abs() < width && width < 0.05 * exact
}

fn first_station(model: &Model) -> gluepoll::SimulatedStation {
    simulate(model, &SimulationOptions::new().cycles(400_000)).unwrap().stations.swap_remove(0)
}

#[test]
fn times_that_only_the_simulator_takes_as_glue_are_sampled_rightly() {
    for time in [
        "dist = 'lognormal', mean = 1, scv = 0.5",
        "dist = 'lognormal', mu = 0, sigma = 0.4",
        "dist = 'weibull', shape = 1.5, scale = 1",
        "dist = 'pareto', shape = 9, min = 1",
    ] {
        // As a set-up time and as a service, the solver can check it.
        let time = format!("{{ {time} }}");
        let model = model(&station(&[("glue", &time), ("service", &time), ("retrial_rate", "inf")]));
        assert!(is_near(first_station(&model).mean_wait.unwrap(), waits(&solve(&model, &Options::new()))[0]), "{time}");
    }
    let weibull = model(&station(&[("glue", "{ dist = 'weibull', shape = 1, scale = 2 }")]));
    let exponential = model(&station(&[("glue", "{ dist = 'exp', mean = 2 }")]));
    assert!(is_near(
        first_station(&weibull).waiting[1],
        solve(&exponential, &Options::new()).stations[0].waiting.raw[1].to_f64()
    ));
}

#[test]
fn without_service_time_the_wait_is_uniform_over_the_switchover() {
    let gated =
        station(&[("arrival_rate", "0.1"), ("service", "0"), ("switchover", "10"), ("glue", ""), ("retrial_rate", "")]);
    let percentiles = first_station(&model(&gated)).wait_percentiles;
    assert!(
        percentiles.len() == 4 && percentiles.iter().zip([5.0, 9.0, 9.5, 9.9]).all(|(&got, want)| is_near(got, want)),
        "{percentiles:?}"
    );
}

#[test]
fn figures_that_a_heavy_tail_makes_infinite_are_left_out() {
    let with_shape = |shape: f64| {
        first_station(&model(&station(&[("service", &format!("{{ dist = 'pareto', shape = {shape}, mean = 1 }}"))])))
    };
    let (no_mean, no_variance) = (with_shape(1.8), with_shape(2.5));
    assert!(no_mean.mean_wait.is_none() && no_mean.total.is_empty() && no_mean.wait_percentiles.len() == 4);
    assert!(no_variance.mean_wait.is_some() && no_variance.total.len() == 1);
    assert_close(no_mean.load.estimate, 0.2, 0.03);
}

#[test]
fn rare_long_times_make_the_batches_too_short() {
    let run = |changes: &[(&str, &str)]| {
        simulate(&model(&station(changes)), &SimulationOptions::new().cycles(50_000)).unwrap()
    };
    assert!(run(&[("service", "{ dist = 'lognormal', mean = 1, scv = 10 }")]).cycles_needed > Some(1_000_000));
    assert!(
        run(&[("switchover", "{ dist = 'discrete', values = [1, 1e4], probs = [0.999999, 1e-6] }")]).cycles_needed
            > Some(1_000_000)
    );
    let constant = run(&[("service", "0"), ("switchover", "0.1"), ("glue", "0.2"), ("arrival_rate", "1")]);
    assert!(constant.cycles_needed.is_none() && covers(constant.mean_cycle, 0.3));
}

#[test]
fn the_seed_alone_decides_the_result() {
    let run = |threads, seed| {
        with_threads(threads, || {
            simulate(&example("switch"), &SimulationOptions::new().cycles(20_000).seed(seed)).unwrap()
        })
    };
    assert!(run(1, 7) == run(3, 7) && run(1, 7) != run(1, 8));
}

#[test]
fn the_command_shows_exact_values_and_warns_of_short_batches() {
    let short = gluepoll("simulate examples/table1.toml --cycles 320 --format json", "");
    assert!(short.stderr.contains("too short"));
    let report = short.json();
    assert_close(report["stations"][0]["mean_wait"]["exact"].as_f64().unwrap(), 20.5013, 1e-5);
    assert!(
        ["estimate", "low", "high", "exact"].iter().all(|key| report["stations"][1]["total"]["raw"][1][key].is_f64())
    );
    assert_eq!(gluepoll("simulate examples/table1.toml --cycles 1e5", "").stderr, "");

    let idle = gluepoll(
        "simulate - --cycles 1e4 --format json",
        station(&[("arrival_rate", "0")]) + &station(&[("glue", "{ dist = 'pareto', shape = 3.5, min = 1 }")]),
    );
    assert!(idle.stderr.contains("Pareto"));
    let stations = &idle.json()["stations"];
    assert!(
        stations[0]["mean_wait"].is_null()
            && stations[1]["mean_wait"]["exact"].is_f64()
            && stations[1]["mean_wait"]["low"].is_f64()
    );
    gluepoll("simulate -", station(&[("service", "{ dist = 'moments', raw = [1, 2, 6] }")]))
        .assert_refused(&["cannot be sampled"]);
    gluepoll("simulate - --cycles 1e18", station(&[])).assert_refused(&["--max-work"]);
}
