//! The error bounds, the raising of precision, and `verify`.

use gluepoll::{
    Batch, Epoch, Error, Metric, Number, Options, Precision, Selection, Solution, Solver, Verdict, Warning,
};
use num_traits::Signed;

use crate::common::*;
use crate::random::{Glue, Random};
use crate::reference::decimal;

pub fn centred_gap(got: &Solution, want: &Solution) -> f64 {
    let figures = |solution: &Solution| -> Vec<f64> {
        let counts = solution
            .stations
            .iter()
            .flat_map(|station| [&station.orbit, &station.total].into_iter().chain(&station.wait));
        counts
            .flat_map(|count| count.central.iter().chain(&count.cumulant).chain(&count.skewness))
            .map(Number::to_f64)
            .collect()
    };
    figures(got)
        .into_iter()
        .zip(figures(want))
        .filter(|(got, want)| got != want)
        .map(|(got, want)| (got / want - 1.0).abs())
        .fold(0.0, f64::max)
}

/// Comparing in `f64` rounds the exact side and the quotient.
pub const COMPARISON: f64 = 2.0 * f64::EPSILON;

#[test]
fn the_bounds_of_f64_itself_hold_against_fractions() {
    let (mut in_f64, mut wide) = (0, 0);
    for seed in 0..240 {
        let mut random = Random::new(seed, 4.0);
        let stations = 1 + seed as usize % 5;
        let model = random.model(stations, Glue::Rational, 0.97);
        let options =
            Options::new().order([6, 4, 2, 2, 1][stations - 1]).waits(seed % 2 == 0).at(random.epoch(stations));
        let (float, exact) = (solve(&model, &options), solve(&model, &options.precision(Precision::Exact)));
        let (bound, centred) = (float.relative_error.to_f64(), float.centred_error.to_f64());
        assert!(gap(&float, &exact) <= bound + COMPARISON && bound <= 1e-9, "seed {seed}");
        assert!(centred_gap(&float, &exact) <= centred + COMPARISON && centred <= 1e-7, "seed {seed}");
        in_f64 += usize::from(float.precision_bits == Some(53));
        wide += usize::from(float.precision_bits == Some(53) && bound > 1e-11);
    }
    assert!(in_f64 > 140 && wide > 10, "{in_f64} answers are those of f64, and {wide} of them have a wide bound");
}

#[test]
fn short_glue_costs_f64_no_digits() {
    let selection = Selection::new(&[Metric::Raw(3), Metric::WaitRaw(3)]);
    for glue in ["1e-3", "1e-7"] {
        let model = example("table2").set("glue.mean", glue).unwrap();
        let float = Batch::of(&selection, &Options::new()).solve([&model]).remove(0).unwrap();
        let exact = solve(&model, &Options::new().order(3).waits(true).precision(Precision::Exact));
        let bound = float.relative_error.to_f64();
        assert!(float.precision_bits == Some(53) && bound < 1e-10, "{glue}: {bound:e}");
        for column in selection.columns(&model).unwrap() {
            assert_close(column.value(&float).unwrap().to_f64(), column.value(&exact).unwrap().to_f64(), bound);
        }
    }
}

#[test]
fn a_raise_that_keeps_the_promise_is_recorded_but_not_announced() {
    let outcome = gluepoll("solve examples/table2.toml --set load=0.9999999999 --format json", "");
    assert_eq!(outcome.stderr, "");
    assert!(outcome.json()["precision_bits"].as_u64() > Some(53));
}

#[test]
fn floats_lie_within_their_bound_for_every_glue() {
    for seed in 0..108 {
        let mut random = Random::new(seed, 4.0);
        let stations = 1 + seed as usize % 9;
        let (model, options) = (
            random.model(stations, Glue::Any, 0.97),
            Options::new().order(if stations < 5 { 4 } else { 2 }).waits(seed % 2 == 0).at(random.epoch(stations)),
        );
        let float = Solver::new(stations, &options).unwrap().solve(&model).unwrap().clone();
        let long = solve(&model, &options.precision(Precision::Digits(20)));
        assert!(gap(&float, &long) <= float.relative_error.to_f64() + COMPARISON, "seed {seed}");
    }
}

#[test]
fn hundreds_of_digits_are_those_of_the_exact_fraction() {
    let run = |flags: &str| gluepoll(&format!("solve examples/table2.toml --order 3 --format json {flags}"), "").json();
    let (exact, long) = (run("--exact"), run("--digits 300"));
    for pointer in ["/stations/2/total/cumulant/2", "/stations/0/mean_wait", "/covariance/0/1", "/workload/idle/2"] {
        let (text, want) = (
            long.pointer(pointer).unwrap(),
            exact.pointer(pointer).unwrap().as_str().unwrap().parse::<gluepoll::BigRational>().unwrap(),
        );
        assert_eq!(text.as_str().unwrap().trim_start_matches(['-', '0', '.']).replace('.', "").len(), 300);
        assert!((decimal(text) - &want).abs() <= decimal(&"5e-300".into()) * want.abs(), "{pointer}");
    }
}

fn raised(model: &gluepoll::Model, order: usize) -> Solution {
    let solution = solve(model, &Options::new().order(order));
    assert!(
        matches!(
            solution.warnings[..],
            [Warning::PrecisionRaised { .. }] | [Warning::PrecisionRaised { .. }, Warning::LoadIsNearlyOne { .. }]
        ),
        "{:?}",
        solution.warnings
    );
    solution
}

#[test]
fn a_load_next_to_one_raises_the_precision() {
    for load in ["0.9999999999999", "0.9999999999999999999999999999999999999999"] {
        let model = example("table2").set("load", load).unwrap();
        assert!(gap(&raised(&model, 2), &solve(&model, &Options::new().precision(Precision::Exact))) < 1e-15);
    }
}

#[test]
fn a_high_cumulant_of_a_nearly_poisson_count_raises_the_precision() {
    let model = model(&station(&[
        ("arrival_rate", "1000"),
        ("service", "1e-5"),
        ("glue", "{ dist = 'erlang', shape = 2, mean = 1e-3 }"),
        ("retrial_rate", "1e6"),
    ]));
    let options = Options::new().order(10).at(Epoch::GlueStart(1));
    let solution = solve(&model, &options);
    assert!(
        solution.precision_bits > Some(53)
            && centred_gap(&solution, &solve(&model, &options.precision(Precision::Exact))) < 1e-12
    );
}

#[test]
fn moments_beyond_the_range_of_f64_are_decimals() {
    let huge =
        model(&station(&[("arrival_rate", "1e40"), ("service", "1e-41"), ("glue", "{ dist = 'exp', mean = 1 }")]));
    let (solution, exact) = (raised(&huge, 10), solve(&huge, &Options::new().order(10).precision(Precision::Exact)));
    let [got, want] = [&solution, &exact].map(|solution| &solution.stations[0].total.raw[9]);
    assert!(matches!(got, Number::Decimal(_)) && got.log10() > 400.0);
    assert_eq!(got.rounded(15), want.rounded(15));

    // Only e^(−1000) of the orbit misses this glue; without service time the orbit is λE[S] before it.
    let long_glue = model(&station(&[("arrival_rate", "1"), ("service", "0"), ("glue", "1000")]));
    let orbit = solve(&long_glue, &Options::new().at(Epoch::VisitStart(1))).stations.swap_remove(0).orbit;
    assert_eq!(orbit.raw[0].rounded(12).to_string(), "5.07595889755e-435");
}

#[test]
fn a_covariance_of_exactly_zero_is_given_as_zero_with_a_warning() {
    // With no service time and constant phases, the stations are independent Poisson counts.
    let independent = model(&station(&[("service", "0")]).repeat(2));
    let solution = solve(&independent, &Options::new().at(Epoch::GlueStart(1)).precision(Precision::Digits(20)));
    assert_eq!(
        (solution.covariance[0][1].to_string(), solution.warnings),
        ("0".to_owned(), vec![Warning::IndistinguishableFromZero])
    );
}

#[test]
fn an_exact_run_names_the_irrational_station_and_the_way_out() {
    for (key, value, reason) in [
        ("glue", "1", "deterministic"),
        ("glue", "{ dist = 'gamma', shape = 1.5, mean = 1 }", "not whole"),
        ("service", "{ dist = 'weibull', shape = 2, mean = 1 }", "weibull service"),
    ] {
        let rational = ("glue", "{ dist = 'exp', mean = 1 }");
        let second = if key == "glue" { station(&[(key, value)]) } else { station(&[(key, value), rational]) };
        let file = station(&[rational]) + &second;
        assert!(matches!(
            gluepoll::solve(&model(&file), &Options::new().precision(Precision::Exact)),
            Err(Error::NotRational { .. })
        ));
        gluepoll("solve - --exact", file).assert_refused(&["station 2", reason, "--digits"]);
    }
}

#[test]
fn verify_passes_random_models_and_says_what_does_not_apply() {
    for seed in 0..18 {
        let glue = [Glue::Exponential, Glue::Rational, Glue::Any][seed as usize % 3];
        let verification = gluepoll::verify(
            &Random::new(seed, 3.0).model(1 + seed as usize % 4, glue, 0.97),
            &Options::new().waits(seed % 2 == 0),
        )
        .unwrap();
        assert!(verification.passed() && verification.right_digits >= 9, "seed {seed}: {verification:?}");
        assert!(
            glue != Glue::Exponential || verification.checks[..9].iter().all(|check| check.verdict == Verdict::Passed)
        );
    }
    let report = gluepoll("verify examples/table1.toml --order 5 --format json", "").json();
    let statuses: Vec<_> =
        report["checks"].as_array().unwrap().iter().map(|check| check["status"].as_str().unwrap()).collect();
    assert_eq!(statuses[..5], ["passed", "not applicable", "not applicable", "passed", "not applicable"]);
    assert_eq!(statuses[5..], ["passed"; 5]);
    assert_eq!((&report["exact"], &report["digits"]), (&false.into(), &50.into()));
    assert!(gluepoll::verify(&example("table2"), &Options::new().precision(Precision::Digits(60))).unwrap().passed());
}

#[test]
fn an_exact_run_on_long_parameters_is_announced() {
    let file = |digits: &str| -> String {
        let one = |index| {
            let glue = format!("{{ dist = 'exp', mean = 1.{index}{digits} }}");
            station(&[
                ("arrival_rate", &format!("0.0{index}{digits}")),
                ("service", &format!("0.{index}{digits}")),
                ("glue", &glue),
            ])
        };
        (1..=8).map(one).collect()
    };
    let forecast = |digits| gluepoll::exact_forecast(&model(&file(digits)), &Options::new());
    assert_eq!(forecast(""), None);
    assert!(matches!(forecast("7182818284590451"), Some(Warning::SlowExactRun { .. })));
    gluepoll("verify - --exact --max-work 1e9", file("7182818284590451")).assert_refused(&["long parameters"]);
}
