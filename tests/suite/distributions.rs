//! Each distribution, against its textbook moments or an equal distribution.

use gluepoll::{Error, Family, Options, Precision};

use crate::common::*;

/// E[Bⁿ] for n = 1 to 3: with λ = 1, Δ₁ has the coefficients E[Bⁿ] / n!.
fn service_moments(service: &str, precision: Precision) -> Vec<f64> {
    let all = gluepoll::coefficients(
        &model(&station(&[("arrival_rate", "1"), ("service", service)])),
        &Options::new().order(3).precision(precision),
    );
    let delta = all.unwrap().into_iter().filter(|entry| entry.family == Family::Delta && entry.m == Some(1));
    delta.zip([1.0, 2.0, 6.0]).map(|(entry, factorial)| entry.value.to_f64() * factorial).collect()
}

#[test]
fn every_way_to_write_a_time_has_its_textbook_moments() {
    let (root_pi, e) = (std::f64::consts::PI.sqrt(), std::f64::consts::E);
    for (service, want) in [
        ("dist = 'deterministic', mean = 2", [2.0, 4.0, 8.0]),
        ("dist = 'exponential', rate = 2", [0.5, 0.5, 0.75]),
        ("dist = 'erlang', shape = 2, mean = 2", [2.0, 6.0, 24.0]),
        ("dist = 'gamma', shape = 0.5, scale = 2", [1.0, 3.0, 15.0]),
        ("dist = 'gamma', shape = 0.5, rate = 0.5", [1.0, 3.0, 15.0]),
        ("dist = 'gamma', mean = 1, scv = 2", [1.0, 3.0, 15.0]),
        ("dist = 'hyperexponential', probabilities = [0.5, 0.5], means = [1, 3]", [2.0, 10.0, 84.0]),
        ("dist = 'hyperexponential', probabilities = [0.5, 0.5], rates = [1, '1/3']", [2.0, 10.0, 84.0]),
        ("dist = 'phase-type', initial = [1, 0], generator = [[-1, 1], [0, -1]]", [2.0, 6.0, 24.0]),
        ("dist = 'phase-type', initial = [0.3, 0.7], generator = [[-5, 3], [1, -3]]", [0.5, 0.5, 0.75]),
        ("dist = 'uniform', min = 1, max = 3", [2.0, 13.0 / 3.0, 10.0]),
        ("dist = 'discrete', values = [0, 2], probabilities = [0.75, 0.25]", [0.5, 1.0, 2.0]),
        ("dist = 'discrete', values = [1, 2, 3]", [2.0, 14.0 / 3.0, 12.0]),
        ("dist = 'lognormal', mean = 2, scv = 1", [2.0, 8.0, 64.0]),
        ("dist = 'lognormal', log_mean = -1, log_sd = 1", [e.powf(-0.5), 1.0, e.powf(1.5)]),
        ("dist = 'weibull', shape = 2, scale = 1", [root_pi / 2.0, 1.0, 0.75 * root_pi]),
        ("dist = 'weibull', shape = 0.5, mean = 2", [2.0, 24.0, 720.0]),
        ("dist = 'pareto', shape = 5, min = 1", [1.25, 5.0 / 3.0, 2.5]),
        ("dist = 'pareto', shape = 5, mean = 1.25", [1.25, 5.0 / 3.0, 2.5]),
        ("dist = 'moments', raw = [2, 6, 24, 120]", [2.0, 6.0, 24.0]),
        ("dist = 'deterministic', mean = 1.5, shift = 0.5", [2.0, 4.0, 8.0]),
        ("dist = 'uniform', min = 0, max = 2, shift = 1", [2.0, 13.0 / 3.0, 10.0]),
        ("dist = 'discrete', values = [0, 1, 2], shift = 1", [2.0, 14.0 / 3.0, 12.0]),
        ("dist = 'exponential', mean = 1, shift = 1", [2.0, 5.0, 16.0]),
        ("dist = 'lognormal', mean = 2, scv = 1, shift = 1", [3.0, 13.0, 95.0]),
        (
            "dist = 'weibull', shape = 2, scale = 1, shift = 1",
            [1.0 + root_pi / 2.0, 2.0 + root_pi, 4.0 + 2.25 * root_pi],
        ),
        ("dist = 'moments', raw = [1, 2, 6, 24], shift = 1", [2.0, 5.0, 16.0]),
    ] {
        let service = format!("{{ {service} }}");
        let moments = service_moments(&service, Precision::Float);
        (0..3).for_each(|n| assert_close(moments[n], want[n], 1e-14));
        // The same moments must reach the `f64` engine, which has its own arithmetic.
        let model = model(&station(&[("service", &service), ("switchover", &service)]));
        let [float, long] = [Precision::Float, Precision::Digits(20)]
            .map(|precision| solve(&model, &Options::new().order(3).precision(precision)));
        assert!(float.precision_bits == Some(53) && gap(&float, &long) <= float.relative_error.to_f64(), "{service}");
    }
}

fn with_glue(glue: &str, rate: &str) -> gluepoll::Solution {
    let file = station(&[("glue", &format!("{{ {glue} }}")), ("retrial_rate", rate)]) + &station(&[]);
    solve(&model(&file), &Options::new().order(5))
}

#[test]
fn glue_by_differences_meets_glue_by_recurrence_at_every_retrial_rate() {
    for rate in ["1e-9", "1e-3", "1", "300", "1e8"] {
        for (by_differences, by_recurrence) in [
            ("dist = 'gamma', shape = 3.000000000000001, mean = 2", "dist = 'erlang', shape = 3, mean = 2"),
            ("dist = 'uniform', min = 1.99999999, max = 2.00000001", "dist = 'det', mean = 2"),
            ("dist = 'erlang', shape = 1e15, mean = 2", "dist = 'discrete', values = [2, 2]"),
        ] {
            assert!(
                gap(&with_glue(by_differences, rate), &with_glue(by_recurrence, rate)) < 1e-10,
                "{by_differences} at {rate}"
            );
        }
    }
}

#[test]
fn uniform_glue_is_the_limit_of_its_midpoint_rule() {
    let midpoints: Vec<String> = (0..2000).map(|index| format!("'{}/2000'", 2 * index + 1)).collect();
    let sampled = with_glue(&format!("dist = 'discrete', values = [{}]", midpoints.join(", ")), "2");
    assert!(gap(&with_glue("dist = 'uniform', min = 0, max = 2", "2"), &sampled) < 2e-6);
}

#[test]
fn hyperexponential_glue_is_a_diagonal_phase_type() {
    let mixture = with_glue("dist = 'hyperexponential', probabilities = [0.2, 0.8], rates = [1, 4]", "0.01");
    assert!(
        gap(&mixture, &with_glue("dist = 'ph', initial = [0.2, 0.8], generator = [[-1, 0], [0, -4]]", "0.01")) < 1e-11
    );
}

#[test]
fn a_missing_moment_is_named_with_the_highest_possible_order() {
    let file = station(&[("switchover", "{ dist = 'moments', raw = [1, 2, 6, 24] }")])
        + &station(&[("service", "{ dist = 'pareto', shape = 4, min = 1 }")]);
    assert!(gluepoll::solve(&model(&file), &Options::new().order(2)).is_ok());
    let error = gluepoll::solve(&model(&file), &Options::new().order(4)).unwrap_err();
    assert!(matches!(error, Error::MissingMoment { moment: 4, infinite: true, highest_order: 2, time: "service", .. }));
    gluepoll("solve - --order 4", file).assert_refused(&[
        "station 2",
        "moment 4 of service is infinite",
        "highest order possible is 2",
    ]);
}

#[test]
fn retrials_need_more_of_a_glue_than_its_moments() {
    for shift in ["0", "0.5"] {
        let glue = format!("{{ dist = 'moments', raw = [1, 2, 6], shift = {shift} }}");
        gluepoll("solve -", station(&[("glue", &glue)])).assert_refused(&["station 1", "whole distribution"]);
    }
}

#[test]
fn settings_do_what_the_file_would() {
    let gamma = |parameters: &str| model(&station(&[("glue", &format!("{{ dist = 'gamma', {parameters} }}"))]));
    let base = gamma("shape = 2, mean = 4");
    for (path, value, want) in [
        ("glue.mean", "1", gamma("shape = 2, mean = 1")),
        ("glue.rate", "4", gamma("shape = 2, rate = 4")),
        ("Station.1.Glue.Scale", "3", gamma("shape = 2, scale = 3")),
        ("glue.shape", "0.5", gamma("shape = 0.5, mean = 4")),
        ("glue.scv", "1/3", gamma("shape = 3, mean = 4")),
        ("glue", "1", model(&station(&[]))),
    ] {
        assert_eq!(base.set(path, value).unwrap(), want, "{path}");
    }
    assert_eq!(
        model(&station(&[])).set("load", "3/4").unwrap().set("nu", "inf").unwrap(),
        model(&station(&[("arrival_rate", "0.75"), ("retrial_rate", "inf")]))
    );
    let irrational =
        model(&station(&[("service", "{ dist = 'weibull', shape = 2, scale = 1 }")])).set("load", 0.5).unwrap();
    assert_eq!(
        solve(&irrational, &Options::new().precision(Precision::Digits(100))).load.rounded(100).to_string(),
        "0.5"
    );
}
