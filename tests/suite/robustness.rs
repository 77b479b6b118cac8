//! Seeded property tests: no text makes the reader or an option parser panic.

use gluepoll::{Axis, EXAMPLES, Epoch, Error, Metric, Model, Options, Path, Sweep};
use gluepoll_codegen::Size;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::common::*;

const NUMBERS: &[&str] = &[
    "0",
    "1",
    "2",
    "0.5",
    "-1",
    "1/3",
    "1/0",
    "1e-30",
    "1e30",
    "1e-320",
    "1e400",
    "inf",
    "nan",
    "",
    "1e",
    "99999999999999999999",
];
const TOKENS: &[&str] = &[
    "[",
    "]",
    "{",
    "}",
    ",",
    "=",
    "\"",
    "'",
    "\n",
    "\r",
    ".",
    ":",
    "#",
    "é",
    "\0",
    "\\",
    " ",
    "station",
    "defaults",
    "glue",
    "load",
    "mean",
    "shape",
    "raw",
    "log",
    "x",
    "visit",
    "correlation",
    "service",
    "retrial_rate",
];

fn soup() -> impl Strategy<Value = String> {
    prop::collection::vec(prop_oneof![select(TOKENS), select(NUMBERS)], 0..9).prop_map(|tokens| tokens.concat())
}

fn time() -> impl Strategy<Value = String> {
    let forms = [
        "'det', mean = 'A'",
        "'exp', rate = 'A'",
        "'gamma', shape = 'A', mean = 'B'",
        "'uniform', min = 'A', max = 'B'",
        "'discrete', values = ['A', 'B']",
        "'hyperexp', probs = [0.5, 0.5], means = ['A', 'B']",
        "'ph', initial = [1, 0], generator = [['-A', 'B'], [1, -2]]",
        "'moments', raw = ['A', 'B', 9e9]",
        "'lognormal', mu = 'A', sigma = 'B'",
        "'lognormal', mean = 'A', scv = 'B'",
        "'weibull', shape = 'A', scale = 'B'",
        "'pareto', shape = 'A', min = 'B'",
    ];
    (select(forms.to_vec()), valid_number(), valid_number())
        .prop_map(|(form, a, b)| format!("{{ dist = {} }}", form.replace('A', a).replace('B', b)))
}

fn valid_number() -> impl Strategy<Value = &'static str> {
    prop_oneof![4 => select(&["1", "2", "0.5", "7", "1e-30", "1e30", "1e-200"][..]), 1 => select(NUMBERS)]
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// A result, or an error whose excerpt can be shown.
fn check_reading(bytes: &[u8]) {
    if let Err(Error::Model(error)) = Model::from_bytes(bytes) {
        assert!(!error.message.is_empty() && error.location.is_none_or(|place| place.text.get(place.span).is_some()));
    }
}

proptest! {
    #![proptest_config(config(6000))]

    #[test]
    fn damaged_files_are_read_or_refused(which: Index, at: Index, cut in 0..6usize, insert in soup(), noise in prop::collection::vec(any::<u8>(), 0..40)) {
        let json = include_str!("../../examples/batch.jsonl").lines();
        let mut bytes = which.get(&Vec::from_iter(EXAMPLES.iter().map(|example| example.source).chain(json))).as_bytes().to_vec();
        let start = at.index(bytes.len());
        bytes.splice(start..(start + cut).min(bytes.len()), insert.bytes());
        check_reading(&bytes);
        check_reading(&noise);
    }

    #[test]
    fn options_are_refused_or_survive_printing(text in soup()) {
        fn round_trips<T: std::str::FromStr + ToString + PartialEq>(text: &str) -> bool {
            text.parse::<T>().ok().is_none_or(|value| value.to_string().parse().ok() == Some(value))
        }
        prop_assert!(round_trips::<Epoch>(&text) && round_trips::<Metric>(&text) && round_trips::<Path>(&text) && round_trips::<Size>(&text));
        prop_assert!(text.parse::<Axis>().is_err() || text.contains('='));
    }
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn any_range_is_refused_or_gives_a_row_for_each_point(
        path in select(&["load", "glue.mean", "station.2.glue.shape", "nu", "switchover", "weight"][..]),
        from in select(NUMBERS),
        to in select(NUMBERS),
        tail in select(&[":1", ":3", ":3:log", ":0", ""][..]),
    ) {
        let Ok(axis) = format!("{path}={from}{}{to}{tail}", if tail.is_empty() { ',' } else { ':' }).parse::<Axis>() else { return Ok(()) };
        let (points, mut rows) = (axis.count(), 0);
        Sweep::new(&example("switch"), vec![axis], &[Metric::Scv], &Options::new()).unwrap().try_for_each(|row| {
            rows += 1;
            prop_assert!(!matches!(row.error, Some(Error::Computation(_))), "{:?}", row.error);
            prop_assert!(row.values.iter().flatten().all(|value| !value.to_f64().is_nan()));
            Ok(())
        })?;
        prop_assert_eq!(rows, points);
    }

    #[test]
    fn wild_models_are_refused_or_satisfy_the_conservation_law(service in time(), switchover in time(), glue in time(), rate in valid_number()) {
        let wild = station(&[("service", &service), ("switchover", &switchover), ("glue", &glue), ("retrial_rate", &format!("'{rate}'"))]);
        let Ok(model) = Model::parse(&(wild + &station(&[]))).and_then(|model| model.set("load", 0.6)) else { return Ok(()) };
        match gluepoll::solve(&model, &Options::new()) {
            Ok(solution) => {
                let share = |station: &gluepoll::StationSolution| 10_f64.powf(station.load.log10() + station.mean_wait.log10() - solution.conservation_law.log10());
                prop_assert!((solution.stations.iter().map(share).sum::<f64>() - 1.0).abs() < 1e-8);
            }
            Err(error) => prop_assert!(!matches!(error, Error::Computation(_)), "{error}"),
        }
    }
}
