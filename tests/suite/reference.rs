//! Figures from outside this code. `tests/reference` holds those of a separate program, which
//! computed in exact rationals or in 512-bit intervals.

use gluepoll::{BigRational, Options, Precision};
use num_traits::Signed;
use serde_json::Value;

use crate::common::*;
use crate::naive;

fn case(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(format!("tests/reference/{name}.json")).unwrap()).unwrap()
}

pub fn reference_model(name: &str) -> gluepoll::Model {
    model(&case(name)["model"].to_string())
}

fn cases() -> Vec<(String, Value)> {
    let names = std::fs::read_dir("tests/reference")
        .unwrap()
        .map(|file| file.unwrap().path().file_stem().unwrap().display().to_string());
    let cases: Vec<_> = names.map(|name| (name.clone(), case(&name))).collect();
    assert!(cases.len() >= 19);
    cases
}

pub fn decimal(value: &Value) -> BigRational {
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |parts| parts.1.len());
    mantissa.replace('.', "").parse::<BigRational>().unwrap()
        * naive::whole(10).pow(exponent.parse::<i32>().unwrap() - decimals as i32)
}

fn compare(flags: &str, plain_tolerance: &str, centred_tolerance: &str) {
    let mut compared = 0;
    for (name, case) in cases() {
        let own_flags = case["flags"].as_str().unwrap_or_default();
        for (epoch, figures) in case["figures"].as_object().unwrap() {
            let answer = gluepoll(
                &format!("solve - --order {} --at {epoch} --format json {flags} {own_flags}", case["order"]),
                case["model"].to_string(),
            )
            .json();
            for (pointer, want) in figures.as_object().unwrap() {
                let is_centred = ["central", "cumulant", "covariance"].iter().any(|word| pointer.contains(word));
                let tolerance = decimal(&if is_centred { centred_tolerance } else { plain_tolerance }.into());
                let got = answer.pointer(pointer).unwrap();
                assert!(
                    (decimal(got) - decimal(want)).abs() <= tolerance * decimal(want).abs(),
                    "{name} {epoch} {pointer}: {got}, not {want}"
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn floats_keep_their_promises_on_the_reference_models() {
    compare("", "1e-9", "1e-7");
    compare("--kernel table", "1e-9", "1e-7");
}

#[test]
fn all_thirty_five_digits_are_right_on_the_reference_models() {
    compare("--digits 35", "1e-34", "1e-34");
}

#[test]
fn exact_waits_are_the_reference_fractions() {
    let rational: Vec<_> = cases().into_iter().filter(|case| case.1.get("exact_first_wait").is_some()).collect();
    assert_eq!(rational.len(), 6);
    for (name, case) in rational {
        let answer = gluepoll("solve - --exact --format json", case["model"].to_string()).json();
        assert_eq!(answer["stations"][0]["mean_wait"], case["exact_first_wait"], "{name}");
    }
    for case in ["waits-exhaustive", "waits-vacation", "waits-two-stations"].map(case) {
        let answer = gluepoll("solve - --exact --waits --format json", case["model"].to_string()).json();
        assert_eq!(answer["stations"][0]["wait"]["raw"][1].as_str().unwrap(), case["exact_second_moment"]);
    }
}

/// The chain was truncated to 367,524 states and solved by the Storm model checker.
#[test]
fn two_stations_match_their_markov_chain() {
    let solution = solve(&model(&case("two-stations")["model"].to_string()), &Options::new().order(3).joint([1, 1]));
    assert_close(solution.stations[0].total.raw[0].to_f64(), 1.340558388258, 1e-11);
    assert_close(solution.stations[0].total.raw[2].to_f64(), 13.43604247337, 1e-11);
    assert_close(solution.stations[1].total.raw[1].to_f64(), 11.36207451684, 1e-11);
    assert_close(solution.joint[0].raw.to_f64(), 3.806381739567, 1e-11);
}

/// The waits are those of the LINE solver's `PollingAPITest`.
#[test]
fn gated_stations_match_the_line_solver() {
    let solution = solve(&model(&case("ordinary-gated")["model"].to_string()), &Options::new());
    for (got, want) in waits(&solution).into_iter().zip([0.561601459703463, 0.562779821430099, 0.564904433152153]) {
        assert_close(got, want, 1e-13);
    }
}

/// The means are those of LINE 3.0.8, and the fourth moment that of most-queue 2.9.
#[test]
fn exhaustive_stations_match_two_other_solvers() {
    let means = waits(&solve(&model(&case("waits-exhaustive")["model"].to_string()), &Options::new()));
    assert_close(means[0], 5.5, 1e-13);
    assert_close(means[1], 11.5, 1e-13);
    let wait = solve(&example("vacation"), &Options::new().order(4).waits(true)).stations.swap_remove(0).wait.unwrap();
    assert_close(wait.raw[3].to_f64(), 505.858293324188, 1e-13);
}

#[test]
fn exact_joint_moments_match_naive_series_and_plain_elimination() {
    let stations = [1, 2, 4].map(|mean| {
        let service = format!("{{ dist = \"exp\", mean = {mean} }}");
        station(&[("arrival_rate", "0.025"), ("service", &service), ("glue", "{ dist = \"exp\", mean = 1 }")])
    });
    let options =
        Options::new().precision(Precision::Exact).at(gluepoll::Epoch::GlueStart(1)).joint([1, 1, 1]).joint([2, 0, 1]);
    let joint = solve(&model(&stations.concat()), &options).joint;
    let binomial = naive::Example1(3).moments(3, naive::eliminate);
    assert_eq!(joint[0].raw.as_exact(), Some(&binomial.coefficient(&[1, 1, 1])));
    assert_eq!(
        joint[1].raw.as_exact(),
        Some(&(naive::whole(2) * binomial.coefficient(&[2, 0, 1]) + binomial.coefficient(&[1, 0, 1])))
    );
}

#[test]
fn the_workload_is_the_sum_of_a_textbook_mg1_part_and_an_idle_part() {
    // One gated station with constant times: idle work is Poisson arrivals in a visit and part of a switchover.
    let gated = station(&[("arrival_rate", "0.5"), ("switchover", "2"), ("glue", ""), ("retrial_rate", "")]);
    let work = solve(&model(&gated), &Options::new().precision(Precision::Exact)).workload.unwrap();
    // Takács: E[V] = λE[B²] / 2(1 − ρ), and E[V²] = 2E[V]² + λE[B³] / 3(1 − ρ).
    assert_eq!([work.mg1[0].to_string(), work.mg1[1].to_string()], ["1/2", "5/6"]);
    assert_eq!([work.idle[0].to_string(), work.raw[0].to_string()], ["3/2", "2"]);
}
