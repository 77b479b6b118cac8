//! Parameters that were computed in floats or printed to a few digits. The waits of `tests/inputs` come
//! from a separate program, which used each time's moments after the repair.

use std::fs;

use gluepoll::{Distribution, Model, Options, Precision, Station, Warning};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::common::*;
use crate::random::build;

#[test]
fn ordinary_inputs_give_their_waits_and_warn_only_of_what_shows() {
    for (name, warning, want) in [
        ("float-sum.json", "", [5.7865832, 5.6411162]),
        ("rounded-sum.json", "`probabilities` is 0.999999", [6.2771599, 6.0869741]),
        ("fitted-initial.json", "`initial` is 0.999999987", [4.6532708, 4.5660206]),
        ("fitted-row.json", "diagonal took up the excess", [5.3804181, 5.2482706]),
        ("fitted-tiny-rates.json", "", [4.8229962, 4.7246794]),
        ("mass-at-zero.json", "a time of 0", [5.2994467, 5.1606991]),
        ("float-moments.json", "", [4.6683523, 4.5782245]),
        ("records.json", "", [4.0491030, 1.3595603]),
        ("stations.csv", "", [4.0491030, 1.3595603]),
    ] {
        let outcome = gluepoll(&format!("solve tests/inputs/{name} --format json"), "");
        assert!(
            outcome.stderr.contains(warning) && outcome.stderr.lines().count() == usize::from(!warning.is_empty()),
            "{name}: {}",
            outcome.stderr
        );
        let answer = outcome.json();
        assert_eq!(answer["warnings"].as_array().unwrap().is_empty(), warning.is_empty());
        (0..2).for_each(|at| {
            assert!((answer["stations"][at]["mean_wait"].as_f64().unwrap() - want[at]).abs() < 6e-8, "{name}")
        });
    }
}

#[test]
fn every_command_takes_a_repaired_model_and_says_so() {
    let commands = [
        "solve",
        "approximate",
        "verify",
        "coefficients",
        "optimize",
        "simulate",
        "sweep --vary load=0.5,0.6",
        "batch",
    ];
    for command in commands {
        let run = |name: &str| gluepoll(&format!("{command} tests/inputs/{name}.json"), "");
        let (rounded, vanishing) = (run("rounded-sum"), run("fitted-tiny-rates"));
        assert!(
            rounded.status == 0 && rounded.stderr.matches("scaled to 1").count() == 1,
            "{command}: {}",
            rounded.stderr
        );
        assert_eq!((vanishing.status, vanishing.stderr.as_str()), (0, ""), "{command}");
    }
}

#[test]
fn a_mass_at_zero_is_sampled_and_serves_as_glue() {
    let with_glue = |glue: &str| model(&station(&[("glue", glue)]));
    let chain = with_glue("{ dist = 'ph', initial = [0.6], generator = [[-2]] }");
    let limit = with_glue("{ dist = 'hyperexp', probs = [0.6, 0.4], means = [0.5, 1e-14] }");
    let solution = solve(&chain, &Options::new().order(3));
    assert!(gap(&solution, &solve(&limit, &Options::new().order(3))) < 1e-11);
    let wait = gluepoll::simulate(&chain, &Default::default()).unwrap().stations[0].mean_wait.unwrap();
    assert!((wait.estimate - waits(&solution)[0]).abs() < wait.high - wait.low);
    assert_eq!(model(&chain.to_toml()), chain);
}

#[test]
fn an_exact_run_says_that_it_solved_a_repaired_model() {
    let file =
        |name: &str| model(&fs::read_to_string(format!("tests/inputs/{name}.json")).unwrap()).set("nu", "inf").unwrap();
    let exactly = |model: &Model| solve(model, &Options::new().precision(Precision::Exact));
    for name in ["float-sum", "float-moments"] {
        assert!(matches!(exactly(&file(name)).warnings[..], [Warning::Repaired { time: "service", .. }]), "{name}");
    }
    assert_eq!(
        exactly(&file("float-moments")).stations,
        exactly(&file("float-moments").set("service", 0.7).unwrap()).stations
    );
}

#[test]
fn a_load_that_is_one_but_for_rounding_is_named() {
    assert!(gluepoll("solve tests/inputs/load-one.json", "").stderr.contains("the load is 1 but for rounding"));
    let warns = |rate: &str, count: usize| {
        !model(&station(&[("arrival_rate", rate)]).repeat(count)).warnings(Precision::Float).is_empty()
    };
    assert!(warns("0.333333", 3) && warns("0.333", 3) && warns("0.14285714285714285", 7));
    assert!(!warns("0.999", 1) && !warns("0.0999", 10) && !warns("0.33", 3) && !warns("'9999/30001'", 3));
    let three = station(&[]).repeat(3);
    for (arguments, is_named) in [
        ("solve - --set arrival_rate=0.3333333333333333", true),
        ("sweep - --vary load=0.9999999999999999", true),
        ("approximate - --set load=0.9999999999999999", true),
        ("solve - --set load=0.999", false),
    ] {
        assert_eq!(gluepoll(arguments, &three).stderr.contains("but for rounding"), is_named, "{arguments}");
    }
}

#[test]
fn each_kind_of_rounding_is_mended_up_to_its_limit() {
    for (time, outcome) in [
        ("'discrete', values = [1, 2, 3], probs = [0.9, 0.1, -2.8e-17]", Some(0)),
        ("'discrete', values = [1, 2], probs = [0.5, 0.502]", Some(1)),
        ("'discrete', values = [1, 2], probs = [0.5, 0.5021]", None),
        ("'discrete', values = [-1e-17, 2]", Some(0)),
        ("'discrete', values = [-1e-4, 2]", None),
        ("'discrete', values = [1, 2], probs = [1, 1e-320]", Some(0)),
        ("'ph', initial = [1, 0], generator = [[-1000, 1001], [0, -1]]", Some(1)),
        ("'ph', initial = [1, 0], generator = [[-0.001, 0.00101], [0, -1]]", None),
        ("'ph', initial = [1, 0], generator = [[-1, 0], [0, 0]]", Some(0)),
        ("'ph', initial = [0.6, 0.41], generator = [[-1, 0], [0, -1]]", None),
        ("'ph', initial = [0], generator = [[-1]]", None),
        ("'erlang', shape = 2.9999999999999996, mean = 1", Some(0)),
        ("'gamma', scv = -2.2e-16, mean = 1", Some(0)),
        ("'hyperexp', scv = 0.9999999999999998, mean = 1", Some(0)),
        ("'hyperexp', scv = 0.9, mean = 1", None),
        ("'uniform', min = -1.1e-16, max = 2", Some(0)),
        ("'moments', raw = [0.6667, 0.4444, 0.2963]", Some(1)),
        ("'moments', raw = [1, 1, 2]", None),
        ("'moments', raw = [1, 2, 6, 19]", None),
    ] {
        let solved = Model::parse(&station(&[("service", &format!("{{ dist = {time} }}"))]))
            .map(|model| solve(&model, &Options::new()));
        assert_eq!(solved.ok().map(|solution| solution.warnings.len()), outcome, "{time}");
    }
}

/// A random time of one of four families, with every parameter passed through `print`.
fn printed_time(seed: u64, print: impl Fn(f64) -> String) -> Distribution {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
    let len = 2 + seed as usize / 4 % 7;
    let mut draw = |len: usize| Vec::from_iter((0..len).map(|_| 0.05 + generator.random::<f64>()));
    let (weights, sizes) = (draw(len), draw(len));
    let chances = Vec::from_iter(weights.iter().map(|weight| weight / weights.iter().sum::<f64>()));
    let list =
        |values: &[f64]| Vec::from_iter(values.iter().map(|&value| gluepoll::Quantity::from(print(value).as_str())));
    let time = match seed % 4 {
        0 => Distribution::discrete(list(&sizes), list(&chances)),
        1 => Distribution::hyperexponential(list(&chances), list(&sizes)),
        2 => {
            // Only every other phase has an exit, so the other rows sum to 0.
            let rows = (0..len).map(|phase| {
                let mut row = draw(len);
                row[phase] = if phase % 2 == 0 { 2.0 * len as f64 } else { 0.0 };
                row[phase] = -row.iter().sum::<f64>();
                list(&row)
            });
            Distribution::phase_type(list(&chances), Vec::from_iter(rows))
        }
        _ => {
            // The moments of a time of few values lie on the edge of what is possible.
            let values = [1, 2, 3, len][seed as usize / 28 % 4].min(len);
            let moment = |n| {
                (0..values).map(|at| weights[at] * sizes[at].powi(n)).sum::<f64>()
                    / weights[..values].iter().sum::<f64>()
            };
            Distribution::moments(list(&Vec::from_iter((1..=len as i32 + 2).map(moment))))
        }
    };
    time.unwrap_or_else(|error| panic!("seed {seed}: {error}"))
}

#[test]
fn a_model_printed_to_some_digits_solves_to_about_that_accuracy() {
    let mut repaired = [0; 3];
    for seed in 0..448 {
        let solve_printed = |digits: usize| {
            let time = printed_time(seed, |value| format!("{value:.*e}", digits - 1));
            let station = Station::new(0.03, time.clone(), time).glue(Distribution::exponential(1).unwrap(), 1);
            let model = build(vec![station; 2]);
            (solve(&model, &Options::new()), !model.warnings(Precision::Exact).is_empty())
        };
        let full = solve_printed(30).0;
        for (count, digits) in repaired.iter_mut().zip([17, 7, 4]) {
            let (solution, was_repaired) = solve_printed(digits);
            let bound = 10.0 * 10_f64.powi(1 - digits as i32) + 2.0 * full.relative_error.to_f64();
            assert!(gap(&solution, &full) < bound, "seed {seed}, {digits} digits: {:e}", gap(&solution, &full));
            assert!(
                digits < 17 || solution.warnings.iter().all(|warning| !matches!(warning, Warning::Repaired { .. })),
                "seed {seed}"
            );
            *count += usize::from(was_repaired);
        }
    }
    assert!(repaired.iter().all(|&count| count > 200), "{repaired:?}");
}
