//! `shift`, the constant that any time may have added.

use gluepoll::{Distribution, Metric, Options, Precision, SimulationOptions, Sweep};

use crate::common::*;

const FITTED: &str = "{ dist = 'lognormal', log_mean = -1, log_sd = 0.5, shift = 0.25 }";

#[test]
fn a_shift_is_written_and_read_back() {
    for service in
        [FITTED, "{ dist = 'det', mean = 1, shift = 0.5 }", "{ dist = 'discrete', values = [0, 1], shift = 2 }"]
    {
        let shifted = model(&station(&[("service", service)]));
        assert!(shifted.to_toml().contains("shift = "));
        assert_eq!([model(&shifted.to_toml()), model(&shifted.to_json())], [shifted.clone(), shifted]);
    }
    let table = "arrival_rate,service.dist,service.mean,service.shift,switchover\n0.2,exp,1,0.5,1\n";
    assert_eq!(model(table).load(), 0.3);
}

#[test]
fn a_path_changes_what_the_key_of_its_name_does() {
    let with = |service: &str| model(&station(&[("service", &format!("{{ dist = 'gamma', {service} }}"))]));
    let base = with("shape = 2, mean = 1, shift = 0.5");
    assert_eq!(base.set("service.mean", 2).unwrap(), with("shape = 2, mean = 2, shift = 0.5"));
    assert_eq!(base.set("service.shape", 3).unwrap(), with("shape = 3, mean = 1, shift = 0.5"));
    assert_eq!(base.set("service.shift", 1).unwrap(), with("shape = 2, mean = 1, shift = 1"));
    assert_eq!(base.set("service.shift", 0).unwrap(), with("shape = 2, mean = 1"));

    let axes = vec!["service.shift=0.1,1".parse().unwrap(), "service.mean=0.5,2".parse().unwrap()];
    for axes in [axes.clone(), axes[1..].to_vec()] {
        let rows = Sweep::new(&base, axes, &[Metric::MeanWait], &Options::new()).unwrap().solve();
        let last = rows.rows().last().unwrap();
        let shift = if last.point.len() == 2 { 1.0 } else { 0.5 };
        let single = solve(&with(&format!("shape = 2, mean = 2, shift = {shift}")), &Options::new());
        assert_close(last.values[0].as_ref().unwrap().to_f64(), waits(&single)[0], 1e-12);
    }
}

#[test]
fn a_stretch_takes_the_shift_along() {
    let shifted = |mean, shift| Distribution::exponential(mean).unwrap().with_shift(shift).unwrap();
    assert_eq!(shifted(1, 2).with_mean(6).unwrap(), shifted(2, 4));
    let irrational = Distribution::weibull(2, 1).unwrap().with_shift(1).unwrap();
    assert_eq!(irrational.with_mean(5).unwrap().mean(), 5.0);
}

/// An exhaustive queue with constant vacations V waits λE[B²] / 2(1 − ρ) + V / 2, and here E[B²] = 5.
#[test]
fn a_shifted_service_is_solved_exactly_and_simulated() {
    let service = ("service", "{ dist = 'exp', mean = 1, shift = 1 }");
    let queue = model(&station(&[service, ("glue", ""), ("retrial_rate", ""), ("discipline", "'exhaustive'")]));
    assert_eq!(solve(&queue, &Options::new().precision(Precision::Exact)).stations[0].mean_wait.to_string(), "4/3");
    let simulated = gluepoll::simulate(&queue, &SimulationOptions::new().cycles(200_000)).unwrap();
    assert_close(simulated.stations[0].mean_wait.unwrap().estimate, 4.0 / 3.0, 0.03);
}

#[test]
fn a_negative_shift_is_refused() {
    gluepoll("solve -", station(&[("service", "{ dist = 'exp', mean = 1, shift = -1 }")])).assert_refused(&["`shift`"]);
}
