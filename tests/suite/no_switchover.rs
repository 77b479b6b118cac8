//! Models without any switchover, against the textbook M/G/1 queue and the limit of short switchovers.

use gluepoll::{DistributionOptions, Model, Observable, Options, Precision, Route, SimulationOptions, TailRoute};

use crate::common::*;

const ROUTES: [TailRoute; 2] = [TailRoute::Transform, TailRoute::Moments];

fn lone(service: &str, discipline: &str) -> Model {
    model(&format!("[[station]]\narrival_rate = 0.5\nservice = {service}\nswitchover = 0\ndiscipline = '{discipline}'"))
}

fn mm1(discipline: &str) -> Model {
    lone("{ dist = 'exp', mean = 1 }", discipline)
}

fn three_stations() -> Model {
    let text = "arrival_rate,service,switchover,discipline\n0.1,1,0,gated\n0.8,0.5,0,exhaustive\n0.1,2,0,exhaustive\n";
    model(text).with_visits([1, 2, 1, 3, 3]).unwrap()
}

/// At load 1/2 the count is geometric, and half the customers wait an exponential time of mean 2.
#[test]
fn one_station_is_the_mm1_queue_on_both_routes_and_in_fractions() {
    for model in [mm1("gated"), mm1("exhaustive")] {
        let options = Options::new().order(3).waits(true);
        let exact = solve(&model, &options.clone().precision(Precision::Exact));
        let texts = |list: &[gluepoll::Number]| Vec::from_iter(list.iter().map(ToString::to_string));
        assert_eq!(texts(&exact.stations[0].total.raw), ["1", "3", "13"]);
        assert_eq!(texts(&exact.stations[0].wait.as_ref().unwrap().raw), ["1", "4", "24"]);
        assert_eq!(texts(&exact.workload.as_ref().unwrap().raw), ["1", "4", "24"]);
        assert_eq!(texts(&[exact.mean_cycle.clone(), exact.stations[0].approximate_wait.clone()]), ["0", "1"]);
        let float = solve(&model, &options);
        assert!(float.warnings.is_empty() && gap(&float, &exact) < 1e-14, "{:?}", float.warnings);
        assert!(gap(&solve(&model, &options.route(Route::Marginal)), &exact) < 1e-13);
    }
}

#[test]
fn it_is_the_limit_of_equal_short_switchovers() {
    let instant = three_stations();
    let options = Options::new().order(3).waits(true).joint([1, 1, 1]);
    let mut limit = solve(&instant, &options);
    assert!(limit.warnings.is_empty());
    let mut near = solve(&instant.set("switchover", 1e-12).unwrap(), &options.precision(Precision::Digits(17)));
    // The work in an idle system tends to 0.
    for solution in [&mut limit, &mut near] {
        solution.workload.as_mut().unwrap().idle.clear();
    }
    assert!(gap(&limit, &near) < 1e-10);
    let marginals = Options::new().order(3).waits(true);
    assert!(gap(&solve(&instant, &marginals.clone().route(Route::Marginal)), &solve(&instant, &marginals)) < 1e-12);
    for model in [instant.set("visits", "1,2,3").unwrap(), instant] {
        assert!(gluepoll::verify(&model, &Options::new()).unwrap().passed());
    }
}

#[test]
fn a_wait_is_0_for_those_who_find_the_server_idle() {
    for route in ROUTES {
        let options = DistributionOptions::new().of(Observable::Wait).route(route);
        let found = at_station(&mm1("exhaustive"), 1, options.tails([0.0, 3.0]).quantiles([0.2, 0.5, 0.9]));
        let tails = [0.5, 0.5 * (-1.5_f64).exp()];
        // The first approximant is exact, so the moment route has no others to compare it with, and vouches only for the atom.
        assert!(found.tails[0].is_reliable && found.quantiles[1].is_reliable);
        assert!(route == TailRoute::Moments || found.tails[1].is_reliable && found.quantiles[2].is_reliable);
        for (got, want) in found.tails.iter().zip(tails) {
            assert!((got.probability - want).abs() <= got.error.min(1e-7), "{got:?}");
        }
        for (got, want) in found.quantiles.iter().zip([0.0, 0.0, 2.0 * 5_f64.ln()]) {
            assert!((got.value - want).abs() <= got.error.min(1e-6), "{got:?}");
        }
    }
}

/// Erlang's formula for M/D/1 gives P(W ≤ t) = (1 − ρ)e^(λt) up to the service time.
#[test]
fn a_sojourn_time_jumps_at_each_value_of_the_service() {
    let waits_longer = |t: f64| 1.0 - 0.5 * (0.5 * t).exp();
    let sojourn = DistributionOptions::new().of(Observable::Sojourn);
    let found = at_station(&lone("1", "gated"), 1, sojourn.clone().tails([0.99, 1.0, 1.5]).quantiles([0.25]));
    for (got, want) in found.tails.iter().zip([1.0, 0.5, waits_longer(0.5)]) {
        assert!((got.probability - want).abs() <= got.error && got.error < 1e-4, "{got:?}");
    }
    assert!(found.quantiles[0].is_reliable && (found.quantiles[0].value - 1.0).abs() < 1e-9);

    let two_sizes = lone("{ dist = 'discrete', values = [0.5, 1.5] }", "gated");
    for route in ROUTES {
        let tails = at_station(&two_sizes, 1, sojourn.clone().route(route).tails([0.9, 1.5 - 1e-9, 1.5])).tails;
        assert!((tails[0].probability - (0.5 + 0.5 * waits_longer(0.4))).abs() <= tails[0].error, "{tails:?}");
        assert_close(tails[1].probability - tails[2].probability, 0.25, 1e-6);
    }
}

#[test]
fn the_counts_of_the_mm1_queue_are_geometric() {
    for route in ROUTES {
        let found = at_station(&mm1("exhaustive"), 1, DistributionOptions::new().route(route).tails([0.0, 9.0]));
        assert_close(found.tails[0].probability, 0.5, 1e-9);
        assert_close(found.tails[1].probability, 0.5_f64.powi(10), 1e-9);
        let orbit = DistributionOptions::new().route(route).of(Observable::Orbit).tails([0.0]);
        assert_eq!(at_station(&mm1("exhaustive"), 1, orbit).tails[0].probability, 0.0);
    }
}

#[test]
fn the_simulator_idles_until_the_next_arrival() {
    let model = three_stations();
    let options = SimulationOptions::new().cycles(1_500_000).of([Observable::Wait]).tails([0.0, 2.0]).quantiles([0.1]);
    let run = gluepoll::simulate(&model, &options).unwrap();
    assert!(run.mean_cycle.high == 0.0 && run.warnings.is_empty(), "{:?}", run.warnings);
    let exact = waits(&solve(&model, &Options::new()));
    for (index, station) in run.stations.iter().enumerate() {
        let late = at_station(&model, index + 1, DistributionOptions::new().of(Observable::Wait).tails([2.0]));
        let tails = &station.distributions[0].tails;
        for (got, want) in [
            (station.mean_wait.unwrap(), exact[index]),
            (tails[0].1.unwrap(), model.load()),
            (tails[1].1.unwrap(), late.tails[0].probability),
        ] {
            assert!((got.estimate - want).abs() < (got.high - got.low).min(0.03 * want), "{got:?}, not {want}");
        }
        assert_eq!(station.distributions[0].quantiles[0].1.unwrap().estimate, 0.0);
    }
}

/// With a constant vacation S, the wait of the exhaustive queue grows by S / 2.
#[test]
fn a_sweep_passes_through_no_switchover() {
    for model in [mm1("exhaustive"), mm1("exhaustive").set("switchover", 1).unwrap()] {
        let rows = gluepoll("sweep - --vary switchover=0,2,0 --metric mean_wait --exact --format csv", model.to_toml());
        let rows = rows.output();
        assert_eq!(Vec::from_iter(rows.lines().skip(1).map(|row| row.split(',').nth(1).unwrap())), ["1", "2", "1"]);
    }
}

#[test]
fn what_has_no_meaning_is_refused_and_no_work_is_no_wait() {
    let file = mm1("gated").to_toml();
    gluepoll("solve - --at glue-start:1", &file).assert_refused(&["every count is 0", "visit:1"]);
    gluepoll("simulate - --set arrival_rate=0", &file).assert_refused(&["nobody arrives"]);
    assert_eq!(gluepoll("solve - --set arrival_rate=0 --format json", &file).json()["stations"][0]["mean_wait"], 0.0);
    // During a service the count is that of a busy M/M/1 queue.
    assert_eq!(
        gluepoll("solve - --at visit:1 --exact --format json", &file).json()["stations"][0]["total"]["raw"][0],
        "2"
    );
}
