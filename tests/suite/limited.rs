//! Limited visits, finite buffers and other arrivals, against closed forms and Markov chains.

use gluepoll::{
    Error, Estimate, Model, Observable, Options, Simulation, SimulationOptions, SimulationWarning, simulate,
};
use serde_json::{Value, json};

use crate::common::*;

fn run(model: &Model, cycles: u64) -> Simulation {
    simulate(model, &SimulationOptions::new().cycles(cycles)).unwrap()
}

/// Within twice the interval, which is itself within 3%. `known_to` is the relative error of `want`.
#[track_caller]
fn assert_estimates(got: Estimate, want: f64, known_to: f64) {
    let width = got.high - got.low;
    assert!((got.estimate - want).abs() <= width + known_to * want && width <= 0.06 * want, "{got:?}, want {want}");
}

/// Three stations that serve one customer in a visit, at this share of their highest stable load, with Takagi's mean wait.
fn one_limited(share: f64) -> (Model, f64) {
    let (stations, service, switchover) = (3.0, 1.0, 0.5);
    let total_rate = share / (service + switchover);
    let exponential = |mean: f64| json!({"dist": "exponential", "mean": mean});
    let file = json!([{"count": 3, "arrival_rate": total_rate / stations, "service": exponential(service),
        "switchover": exponential(switchover), "limit": 1}]);
    let delay = total_rate * (2.0 * service * service + switchover * switchover)
        + switchover * (stations + total_rate * service);
    (model(&file.to_string()), switchover / 2.0 + delay / (2.0 * (1.0 - share)))
}

/// M/M/1/K with its loss and mean wait.
fn finite_queue(load: f64, capacity: i32) -> (Model, f64, f64) {
    let file = json!([{"arrival_rate": load, "service": {"dist": "exponential", "mean": 1}, "switchover": 0,
        "capacity": capacity}]);
    let admitted: f64 = (0..capacity).map(|found| load.powi(found)).sum();
    let ahead: f64 = (0..capacity).map(|found| f64::from(found) * load.powi(found)).sum();
    (model(&file.to_string()), load.powi(capacity) / (admitted + load.powi(capacity)), ahead / admitted)
}

/// D/M/1 with its mean wait.
fn regular_arrivals(load: f64) -> (Model, f64) {
    let file = json!([{"interarrival": 1.0 / load, "service": {"dist": "exponential", "mean": 1}, "switchover": 0}]);
    let busy = (0..10_000).fold(0.0, |busy: f64, _| ((busy - 1.0) / load).exp());
    (model(&file.to_string()), busy / (1.0 - busy))
}

/// The figures are from Markov chains that Storm solved, from the Quantitative Verification Benchmark Set, and for `mixed-a`
/// from a separate simulator.
#[test]
fn the_reference_cases_are_reproduced() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../inputs/limited-cases.json")).unwrap();
    let mut compared = 0;
    for case in cases {
        let stations = run(&model(&case["model"].to_string()), 2_000_000).stations;
        let known_to = if case["name"] == "mixed-a" { 3e-3 } else { 1e-6 };
        let mut check = |got: Estimate, want: &Value| {
            compared += want.as_f64().map(|want| assert_estimates(got, want, known_to)).iter().count();
        };
        check(stations[0].waiting[0], &case["waiting"]);
        for (index, station) in stations.iter().enumerate() {
            check(station.total[0], &case["raw"][index][0]);
            check(station.total[1], &case["raw"][index][1]);
            check(station.loss.unwrap(), &case["loss"][index]);
            check(station.mean_wait.unwrap(), &case["mean_wait"][index]);
        }
    }
    assert_eq!(compared, 23);
}

#[test]
fn closed_forms_are_reproduced() {
    for (model, wait) in [one_limited(0.3), one_limited(0.8), regular_arrivals(0.5), regular_arrivals(0.8)] {
        assert_estimates(run(&model, 2_000_000).stations[0].mean_wait.unwrap(), wait, 0.0);
    }
    for (load, capacity) in [(0.5, 2), (1.0, 10), (3.0, 30)] {
        let (model, loss, wait) = finite_queue(load, capacity);
        let simulation = simulate(&model, &SimulationOptions::new().precision(0.005)).unwrap();
        let station = &simulation.stations[0];
        assert_estimates(station.loss.unwrap(), loss, 0.0);
        assert_estimates(station.throughput, load * (1.0 - loss), 0.0);
        assert_estimates(station.mean_wait.unwrap(), wait, 0.0);
        assert!(station.mean_wait.is_some_and(|wait| wait.high <= 1.005 * wait.estimate));
    }
}

#[test]
fn a_time_limit_with_constant_service_is_a_limit() {
    let with = |key, value| {
        let file = station(&[("service", "0.1"), ("arrival_rate", "0.9"), (key, value)]);
        run(&model(&file), 20_000).stations
    };
    // Three services of 0.1 add up to a little more than 0.3 in floats, and eight to a little less than 0.8.
    for (time, count) in [("0.3", "3"), ("0.25", "3"), ("0.8", "8")] {
        assert_eq!(with("time_limit", time), with("limit", count), "{time}");
    }
    assert_ne!(with("limit", "3"), with("limit", "4"));
}

#[test]
fn restrictions_that_are_never_reached_change_nothing() {
    let free = example("switch");
    let wide =
        ["limit", "time_limit", "capacity"].iter().fold(free.clone(), |model, key| model.set(key, 1000).unwrap());
    let (simulation, solution) = (run(&wide, 1_000_000), solve(&free, &Options::new()));
    for (got, want) in simulation.stations.iter().zip(&solution.stations) {
        assert_estimates(got.mean_wait.unwrap(), want.mean_wait.to_f64(), 0.0);
        assert_estimates(got.total[1], want.total.raw[1].to_f64(), 0.0);
        let loss = got.loss.unwrap();
        assert!(loss.estimate == 0.0 && (1e-7..1e-4).contains(&loss.high), "{loss:?}");
    }
}

#[test]
fn a_limit_that_cannot_keep_up_is_refused_or_named() {
    let refusal = simulate(&one_limited(1.01).0, &SimulationOptions::new()).unwrap_err();
    assert!(matches!(refusal, Error::Unstable { .. }));
    assert!(["`limit` of station 1", "below 0.666667"].iter().all(|words| refusal.to_string().contains(words)));
    assert!(simulate(&one_limited(1.01).0.set("capacity", 5).unwrap(), &SimulationOptions::new().cycles(99)).is_ok());

    let no_work = station(&[("arrival_rate", "2"), ("service", "0"), ("limit", "1")]);
    gluepoll("simulate -", no_work).assert_refused(&["unstable", "less than 0.25"]);

    // No formula gives the services in a time limit for this service.
    let short = [("service", "{ dist = 'uniform', min = 0, max = 2 }"), ("arrival_rate", "0.5"), ("time_limit", "1")];
    let simulation = run(&model(&(station(&[]) + &station(&short))), 100_000);
    let growing = simulation.warnings.iter().find(|own| matches!(own, SimulationWarning::GrowingQueue { .. }));
    assert!(growing.unwrap().to_string().starts_with("station 2: the queue kept growing"));
    assert!(simulation.stations[0].mean_wait.is_some() && simulation.stations[1].mean_wait.is_none());
}

#[test]
fn a_model_with_drops_exactly_at_its_limit_is_refused() {
    // Two in three stick in the end. At load 0.8 the cycle is 7, in which a station needs 0.4 · (2/3 · 7 + 1/3) = 2 services.
    let glue = "{ dist = 'exp', mean = 1 }";
    let file = station(&[("switchover", "0.5"), ("glue", glue), ("limit", "2"), ("drop_probability", "0.5")]);
    let at =
        |load: &str| simulate(&model(&file.repeat(2)).set("load", load).unwrap(), &SimulationOptions::new().cycles(99));
    assert!(matches!(at("0.8"), Err(Error::Unstable { .. })) && at("0.799999999999").is_ok());
}

#[test]
fn tails_and_quantiles_hold_at_the_atoms_of_constant_services() {
    // Each batch finds the station empty, so its four customers wait 0, 1, 2 and 3 services.
    for (service, thresholds) in [(1.0, [0.0, 1.0, 2.0, 3.0]), (0.3, [0.0, 0.3, 0.6, 0.9])] {
        let file = json!([{"interarrival": 10, "batch_size": 4, "service": service, "switchover": 0}]);
        let options = SimulationOptions::new().cycles(100_000).tails(thresholds).quantiles([0.6, 0.99]);
        let options = options.of([Observable::Wait, Observable::Sojourn]);
        let found = simulate(&model(&file.to_string()), &options).unwrap().stations.remove(0);
        let covers = |got: Estimate, want: f64| got.low <= want && want <= got.high && got.high - got.low < 0.02 * want;
        for (own, served) in found.distributions.iter().zip([0.0, 1.0]) {
            let tails = Vec::from_iter(own.tails.iter().map(|tail| tail.1.unwrap().estimate));
            assert_eq!(tails, [0.75, 0.5, 0.25, 0.0].map(|share| share + served / 4.0));
            for ((_, quantile), ahead) in own.quantiles.iter().zip([2.0, 3.0]) {
                // Nobody is beyond the highest atom, so the run may leave that quantile out.
                assert!(quantile.map_or(ahead == 3.0, |own| covers(own, (ahead + served) * service)), "{quantile:?}");
            }
        }
        assert!(covers(found.wait_percentiles[3], 3.0 * service), "{:?}", found.wait_percentiles);
    }
}

#[test]
fn a_run_names_a_station_that_admits_nobody() {
    let closed = json!([{"arrival_rate": 0.1, "batch_size": 4, "capacity": 3, "service": 1, "switchover": 1}]);
    let warnings = simulate(&model(&closed.to_string()), &SimulationOptions::new().precision(0.01)).unwrap().warnings;
    assert!(warnings.len() == 1 && warnings[0].to_string().contains("every arrival was lost"), "{warnings:?}");
}

#[test]
fn a_bound_on_the_load_says_when_it_may_not_be_enough() {
    let limited = station(&[("limit", "1"), ("arrival_rate", "0.6")]);
    let is_enough = |file: String| match simulate(&model(&file), &SimulationOptions::new()).unwrap_err() {
        error @ Error::Unstable { is_enough, .. } if error.to_string().contains("may not be enough") != is_enough => {
            is_enough
        }
        other => panic!("{other}"),
    };
    let uneven = [("service", "{ dist = 'uniform', min = 0, max = 2 }"), ("time_limit", "1"), ("arrival_rate", "2")];
    assert!(is_enough(limited.clone()));
    assert!(!is_enough(limited + &station(&[("capacity", "5")])) && !is_enough(station(&uneven)));
}

#[test]
fn the_limit_on_work_ends_a_run_that_its_rates_do_not_foresee() {
    for gaps in ["{ dist = 'gamma', scv = 1e12, mean = 2 }", "{ dist = 'weibull', shape = 0.02, mean = 2 }"] {
        let file = station(&[("arrival_rate", ""), ("interarrival", gaps), ("capacity", "5")]);
        gluepoll("simulate - --cycles 1000 --max-work 1e7", file).assert_refused(&["station 1", "--max-work"]);
    }
    // Each draw goes through 10¹² phases.
    let chain = "{ dist = 'phase-type', initial = [1, 0], generator = [[-1e12, 1e12], [1e12, -1000000000002]] }";
    gluepoll("simulate - --cycles 1000", station(&[("service", chain)])).assert_refused(&["--max-work"]);
}

#[test]
fn a_station_that_is_hardly_served_has_a_warning_and_an_upper_limit() {
    let rare = model(&(station(&[]) + &station(&[("arrival_rate", "1e-9")])));
    let simulation = run(&rare, 100_000);
    assert!(simulation.cycles_needed.is_some() && simulation.stations[1].throughput.high > 1e-9);
    // A sweep of the other station alone need not wait for it.
    let sweep = "sweep - --simulate --vary station.1.weight=1 --metric mean_wait --station 1 --precision 0.05";
    assert_eq!(gluepoll(sweep, rare.to_json()).stderr, "");
}

#[test]
fn the_other_commands_name_the_key_and_the_way_out() {
    for (key, value) in [("limit", "2"), ("time_limit", "2"), ("capacity", "2"), ("interarrival", "5")] {
        let file = station(&[(key, value), ("arrival_rate", if key == "interarrival" { "" } else { "0.2" })]);
        assert_eq!(model(&model(&file).to_toml()), model(&file));
        for command in ["solve", "distribution", "approximate", "verify", "coefficients", "optimize"] {
            gluepoll(&format!("{command} -"), &file).assert_refused(&[key, "gluepoll simulate"]);
        }
        gluepoll("sweep - --vary load=0.1,0.2", &file).assert_refused(&[key, "--simulate"]);
    }
    for (key, value) in
        [("limit", "0"), ("limit", "1.5"), ("capacity", "-1"), ("time_limit", "0"), ("interarrival", "2")]
    {
        gluepoll("simulate -", station(&[(key, value)])).assert_refused(&[key]);
    }
    gluepoll("simulate - --precision 2", station(&[])).assert_refused(&["between 0 and 1"]);
    gluepoll("sweep - --vary load=0.1 --seed 3", station(&[])).assert_refused(&["--simulate"]);
}

#[test]
fn a_precision_beyond_the_work_limit_gives_what_was_reached() {
    let outcome = gluepoll("simulate examples/max-grant.toml --precision 1e-6 --max-work 1e9 --format json", "");
    assert!(outcome.stderr.contains("short of the precision") && outcome.stderr.contains("--max-work"));
    assert!(outcome.json()["stations"][0]["mean_wait"]["high"].is_f64());
}

#[test]
fn a_simulated_sweep_has_the_same_random_numbers_at_each_point() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("band.svg");
    let (queue, ..) = finite_queue(0.8, 2);
    let sweep = |threads: usize| {
        let options = "--metric loss --metric mean_wait --metric variance --cycles 2e5 --seed 5 --format json";
        let arguments = format!("--vary capacity=2,4,500,600 --threads {threads} --plot {}", plot.display());
        gluepoll(&format!("sweep - --simulate {options} {arguments}"), queue.to_json()).json()
    };
    let rows = sweep(2);
    assert_eq!(rows, sweep(1));
    let estimate =
        |row: usize, column: &str| ["", "_low", "_high"].map(|end| rows[row][column.to_owned() + end].as_f64());
    for (row, column, want) in [(1, "loss_1", finite_queue(0.8, 4).1), (2, "mean_wait_1", 4.0), (2, "variance_1", 20.0)]
    {
        let [value, low, high] = estimate(row, column).map(Option::unwrap);
        assert!((value - want).abs() < high - low && high - low < 0.2 * want, "{column}: {value}");
    }
    assert_eq!(estimate(2, "mean_wait_1"), estimate(3, "mean_wait_1"));
    assert!(std::fs::read_to_string(&plot).unwrap().contains("<polygon"));
}

/// For each model with a known answer, the share of `runs` whose interval covers it. A run that warns is not counted.
fn coverage(runs: u64, cycles: u64) -> Vec<(String, f64)> {
    let wait: fn(&Simulation) -> Option<Estimate> = |found| found.stations[0].mean_wait;
    let loss: fn(&Simulation) -> Option<Estimate> = |found| found.stations[0].loss;
    let (overloaded, finite) = (finite_queue(1.5, 6), finite_queue(0.9, 10));
    let cases = [
        ("1-limited", one_limited(0.5), wait),
        ("1-limited at 90%", one_limited(0.9), wait),
        ("D/M/1", regular_arrivals(0.7), wait),
        ("M/M/1/10", (finite.0, finite.1), loss),
        ("overloaded M/M/1/6", (overloaded.0, overloaded.2), wait),
    ];
    let lengths =
        [("cycles", SimulationOptions::new().cycles(cycles)), ("precision", SimulationOptions::new().precision(0.03))];
    let mut shares = Vec::new();
    for (name, (model, want), figure) in cases {
        for (length, options) in &lengths {
            let found = (0..runs).map(|seed| simulate(&model, &options.clone().seed(seed)).unwrap());
            let trusted = Vec::from_iter(found.filter(|own| own.warnings.is_empty()).filter_map(|own| figure(&own)));
            let hits = trusted.iter().filter(|own| (own.low..=own.high).contains(&want)).count();
            assert!(trusted.len() as u64 > runs * 9 / 10, "{name} by {length}: {} runs", trusted.len());
            shares.push((format!("{name} by {length}"), hits as f64 / trusted.len() as f64));
        }
    }
    shares
}

#[test]
fn intervals_cover_known_answers_about_95_times_in_100() {
    // Three standard deviations of a share among 300 trials.
    let shares = coverage(30, 400_000);
    let mean = shares.iter().map(|own| own.1).sum::<f64>() / shares.len() as f64;
    assert!((mean - 0.95).abs() < 0.038, "{shares:?}");
}

#[test]
#[ignore = "takes minutes"]
fn intervals_cover_known_answers_in_the_long_run() {
    // The same among 1000.
    let shares = coverage(1000, 400_000);
    println!("{shares:?}");
    assert!(shares.iter().all(|own| (own.1 - 0.95).abs() < 0.021));
}
