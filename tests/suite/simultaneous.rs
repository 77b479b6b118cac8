//! Simulated events that coincide, and periodic arrivals, against closed forms.

use gluepoll::{Estimate, Model, Simulation, SimulationOptions, SimulationWarning, simulate};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::common::*;

fn run(file: &Value, options: SimulationOptions) -> Simulation {
    simulate(&model(&file.to_string()), &options).unwrap()
}

fn covers(estimate: Estimate, want: f64) -> bool {
    (estimate.low..=estimate.high).contains(&want)
}

fn has_offsets(simulation: &Simulation) -> bool {
    simulation.warnings.iter().any(|own| matches!(own, SimulationWarning::DependsOnStart { .. }))
}

#[test]
fn a_departure_comes_before_an_arrival_in_every_unit() {
    for exponent in ["e-1", "e0", "e-10", "e30"] {
        let time = |digit: u32| format!("{digit}{exponent}");
        let loss = |gaps: Value, capacity: u32| {
            let file = json!([{"interarrival": gaps, "service": time(3), "switchover": 0, "capacity": capacity}]);
            run(&file, SimulationOptions::new().cycles(200_000)).stations[0].loss.unwrap()
        };
        // From the Markov chain of the work that an arrival finds.
        let uneven = loss(json!({"dist": "discrete", "values": [time(1), time(2), time(7)]}), 2);
        assert!((uneven.estimate - 7.0 / 36.0).abs() < uneven.high - uneven.low && uneven.high < 0.2, "{uneven:?}");
        assert_close(loss(json!(time(1)), 1).estimate, 2.0 / 3.0, 1e-6);
    }
}

/// Two stations of period 10. One is `service` or less behind the other for that share of the offsets, and then waits half of it.
fn colliding(gaps: Value, service: f64) -> (Value, f64) {
    (json!([{"count": 2, "interarrival": gaps, "service": service, "switchover": 0}]), service * service / 20.0)
}

#[test]
fn the_intervals_of_periodic_arrivals_cover_the_mean_over_their_offsets() {
    let cases = [
        colliding(json!(10), 3.0),
        colliding(json!(10), 0.01),
        colliding(json!({"dist": "uniform", "min": 9.99999, "max": 10.00001}), 3.0),
        // The server comes round in 2, so a customer waits from 0 to 2.
        (json!([{"interarrival": 4, "service": 0, "switchover": 2}]), 1.0),
    ];
    for (place, (file, wait)) in cases.into_iter().enumerate() {
        let covered = |&seed: &u64| {
            let found = run(&file, SimulationOptions::new().cycles(100_000).seed(seed));
            assert_eq!(has_offsets(&found), place != 2);
            covers(found.stations[0].mean_wait.unwrap(), wait)
        };
        // Three standard deviations below 95% of 200.
        let count = (0..200).into_par_iter().filter(covered).count();
        assert!(count >= 181, "{file}: {count}");
    }
}

#[test]
fn a_longer_run_narrows_the_mean_over_the_offsets() {
    let (file, wait) = colliding(json!(10), 3.0);
    let found = run(&file, SimulationOptions::new().precision(0.05));
    assert!(found.warnings.len() == 1 && found.warnings[0].to_string().starts_with("station 1, station 2:"));
    for station in found.stations {
        let got = station.mean_wait.unwrap();
        assert!((got.estimate - wait).abs() < got.high - got.low && got.high <= 1.05 * got.estimate, "{got:?}");
        let Estimate { estimate, low, high, .. } = station.throughput;
        assert!((estimate - 0.1).abs() <= high - low && high - low < 1e-4, "{:?}", station.throughput);
    }
}

#[test]
fn a_random_time_leaves_no_offset_to_warn_of() {
    let alone = json!([{"interarrival": 10, "service": 3, "switchover": 0}]);
    let blurred = json!([{"interarrival": 10, "service": 3, "switchover": {"dist": "exponential", "mean": 1}}]);
    assert!([alone, blurred].iter().all(|file| !has_offsets(&run(file, SimulationOptions::new().cycles(1000)))));
}

#[test]
fn a_wait_that_light_traffic_hides_is_inside_its_interval() {
    let light: Model = model("[[station]]\narrival_rate = 1e-12\nservice = 1\nswitchover = 0");
    let found = simulate(&light, &SimulationOptions::new().cycles(100_000)).unwrap().stations.remove(0);
    let wait = found.mean_wait.unwrap();
    assert!(covers(wait, 0.5e-12) && wait.high < 1e-4, "{wait:?}");
    assert_close(found.total[0].estimate, 1e-12, 0.02);
}
