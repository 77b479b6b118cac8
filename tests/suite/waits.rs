//! Waiting-time moments and exhaustive service, against closed forms and limits.

use gluepoll::{Discipline, Distribution, Moments, Options, Precision, Station};

use crate::common::*;
use crate::random::{Glue, Random, build};

fn first_wait(stations: Vec<Station>, options: Options) -> Moments {
    solve(&build(stations), &options.waits(true)).stations.swap_remove(0).wait.unwrap()
}

fn constant(time: f64) -> Distribution {
    Distribution::deterministic(time).unwrap()
}

/// The wait is that of M/M/1, which is Exp(1/2) half the time, plus an Exp(1) residual vacation.
#[test]
fn exponential_vacations_add_an_exponential_time() {
    let exponential = || Distribution::exponential(1).unwrap();
    let queue = Station::new(0.5, exponential(), exponential()).discipline(Discipline::Exhaustive);
    let solution = solve(&build(vec![queue]), &Options::new().order(4).waits(true).precision(Precision::Exact));
    let texts = |list: &[gluepoll::Number]| list.iter().map(ToString::to_string).collect::<Vec<_>>();
    let (wait, sojourn) = (solution.stations[0].wait.as_ref().unwrap(), solution.stations[0].sojourn.as_ref().unwrap());
    // The transform (1 − θ) / (1 − 2θ) · 1 / (1 − θ) is that of Exp(1/2), and a service adds (n − 1)! to each cumulant.
    assert_eq!(texts(&wait.raw), ["2", "8", "48", "384"]);
    assert_eq!(texts(&wait.central), ["0", "4", "16", "144"]);
    assert_eq!(texts(&sojourn.cumulant), ["3", "5", "18", "102"]);
    let shape =
        [&wait.std_dev, &wait.scv, &wait.skewness, &wait.kurtosis].map(|figure| figure.as_ref().unwrap().to_f64());
    assert_eq!((shape, wait.factorial.len()), ([2.0, 1.0, 2.0, 9.0], 0));
}

#[test]
fn a_lone_visitor_waits_for_the_rest_of_a_constant_cycle() {
    let wait = first_wait(vec![Station::new(0, constant(1.0), constant(3.0))], Options::new().order(5));
    (1..=5).for_each(|n| assert_close(wait.raw[n as usize - 1].to_f64(), 3_f64.powi(n) / f64::from(n + 1), 1e-13));
}

#[test]
fn fast_retrials_tend_to_a_set_up_time_in_random_order() {
    // Without service time the order within a visit does not matter, so every moment converges.
    for (seed, glue) in [constant(0.5), Distribution::erlang(2, 0.5).unwrap(), Distribution::uniform(0.2, 1).unwrap()]
        .iter()
        .enumerate()
    {
        let other = Random::new(seed as u64, 1.0).stations(1, Glue::Any, 0.6).swap_remove(0);
        let wait = |service: f64, rate: f64| {
            let station = Station::new(0.3, constant(service), constant(1.0)).glue(glue.clone(), rate);
            first_wait(vec![station, other.clone()], Options::new().order(4))
        };
        let (near, limit) = (wait(0.0, 1e8), wait(0.0, f64::INFINITY));
        near.raw.iter().zip(&limit.raw).for_each(|(got, want)| assert_close(got.to_f64(), want.to_f64(), 1e-6));
        // With it the mean converges, and the orbit's random order spreads the wait more than the order of arrival.
        let (near, limit) = (wait(0.5, 1e8), wait(0.5, f64::INFINITY));
        assert_close(near.raw[0].to_f64(), limit.raw[0].to_f64(), 1e-6);
        assert!((1.0001..1.1).contains(&(near.raw[1].to_f64() / limit.raw[1].to_f64())));
    }
}

#[test]
fn a_request_without_waits_has_none_and_the_same_counts() {
    let [without, with] = [false, true].map(|waits| solve(&example("switch"), &Options::new().order(3).waits(waits)));
    assert_eq!((&without.stations[0].wait, &without.stations[0].total), (&None, &with.stations[0].total));
}

#[test]
fn sweeps_and_batches_give_the_waits_of_solve() {
    let want = solve(&example("table2").set("load", 0.5).unwrap(), &Options::new().order(3).waits(true));
    let want = want.stations[1].wait.as_ref().unwrap();
    let metrics = "--metric wait_raw:3 --metric wait_std_dev --format json";
    let row = gluepoll(&format!("sweep examples/table2.toml --vary load=0.5,0.6 {metrics}"), "").json()[0].take();
    assert_close(row["wait_raw3_2"].as_f64().unwrap(), want.raw[2].to_f64(), 1e-11);
    assert_close(row["wait_std_dev_2"].as_f64().unwrap(), want.std_dev.as_ref().unwrap().to_f64(), 1e-10);
    let line = serde_json::from_str::<serde_json::Value>(&example("vacation").to_json()).unwrap().to_string();
    let answer = gluepoll("batch - --waits --order 4 --format json", line).json();
    assert_close(answer["stations"][0]["wait"]["raw"][3].as_f64().unwrap(), 505.858293324188, 1e-13);
}

#[test]
fn exhaustive_stations_work_in_every_command() {
    let file = station(&[]) + &station(&[("discipline", "'exhaustive'"), ("retrial_rate", "inf")]);
    let wait = waits(&solve(&model(&file), &Options::new()))[1];
    let simulated = gluepoll("simulate - --cycles 100000 --format json", &file).json()["stations"][1].take();
    assert_close(simulated["mean_wait"]["estimate"].as_f64().unwrap(), wait, 0.02);
    let second = &simulated["wait"]["raw"][1];
    assert_close(second["estimate"].as_f64().unwrap(), second["exact"].as_f64().unwrap(), 0.04);
    assert_eq!(gluepoll("verify - --waits --order 3 --format json", &file).json()["passed"], true);
    let best = gluepoll("optimize - --total 2 --format json", &file).json();
    assert_close(best["before"]["exact_wait"][1].as_f64().unwrap(), wait, 1e-9);
    assert!(best["exact_cost"].as_f64() < best["before"]["exact_cost"].as_f64());
}

#[test]
fn what_exhaustive_service_cannot_do_is_refused_with_the_reason() {
    gluepoll("solve -", station(&[("discipline", "'exhaustive'")])).assert_refused(&["exhaustive", "retrial"]);
    gluepoll("solve examples/table2.toml --set discipline=exhaustive", "").assert_refused(&["exhaustive", "retrial"]);
    gluepoll("solve examples/vacation.toml --method paper", "").assert_refused(&["station 1", "gated service"]);
    gluepoll("solve examples/table2.toml --method direct --waits", "").assert_refused(&["only the mean wait"]);
}
