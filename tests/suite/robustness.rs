//! Seeded property tests: no text makes the reader or an option parser panic.

use std::cell::Cell;
use std::fmt::Debug;
use std::str::FromStr;

use gluepoll::{Axis, EXAMPLES, Epoch, Error, Metric, Model, Options, Path, Row, Sweep};
use gluepoll_codegen::Size;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};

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

/// Runs `check` on seeded cases, and returns the share for which it says that it reached its assertions.
fn share_reached<S: Strategy>(cases: u32, strategy: S, check: impl Fn(S::Value) -> bool) -> f64 {
    let config = ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() };
    let reached = Cell::new(0);
    let count = |value| {
        reached.set(reached.get() + u32::from(check(value)));
        Ok(())
    };
    TestRunner::new(config).run(&strategy, count).unwrap();
    f64::from(reached.get()) / f64::from(cases)
}

/// Whether the bytes are a model, which must then survive writing. An error's excerpt must be showable.
fn is_read(bytes: &[u8]) -> bool {
    match Model::from_bytes(bytes) {
        Ok(read) => assert_eq!(model(&read.to_toml()), read),
        Err(Error::Model(error)) => {
            assert!(
                !error.message.is_empty() && error.location.is_none_or(|place| place.text.get(place.span).is_some())
            );
            return false;
        }
        Err(other) => panic!("{other}"),
    }
    true
}

#[test]
fn damaged_files_are_read_or_refused() {
    let json = include_str!("../../examples/batch.jsonl").lines();
    let files = select(Vec::from_iter(EXAMPLES.iter().map(|example| example.source).chain(json)));
    let read = share_reached(6000, (files, any::<Index>(), 0..6usize, soup()), |(file, at, cut, insert)| {
        let (mut bytes, start) = (file.as_bytes().to_vec(), at.index(file.len()));
        bytes.splice(start..(start + cut).min(file.len()), insert.bytes());
        is_read(&bytes)
    });
    assert!((0.05..0.95).contains(&read), "{read}");
    assert_eq!(share_reached(6000, prop::collection::vec(any::<u8>(), 0..40), |noise| is_read(&noise)), 0.0);
}

/// One of `forms` with numbers for its `#`, in either case, and now and then with rubbish after it.
fn survives_printing<T: FromStr + ToString + PartialEq + Debug>(forms: &'static str) {
    let number = || select(&["1", "2", " 3", "17", "0", "-1"][..]);
    let tail = prop_oneof![3 => Just(String::new()), 1 => soup()];
    let texts = (select(Vec::from_iter(forms.split(' '))), number(), number(), any::<bool>(), tail);
    let parsed = share_reached(3000, texts, |(form, first, second, shouts, tail)| {
        let text = form.replacen('#', first, 1).replace('#', second) + &tail;
        let Ok(value) = if shouts { text.to_uppercase() } else { text.clone() }.parse::<T>() else { return false };
        let read_back = value.to_string().parse::<T>().ok().expect(&text);
        // The name of a column has 15 digits of a fraction such as 1/3.
        match text.contains('/') {
            true => assert_eq!(read_back.to_string(), value.to_string()),
            false => assert_eq!(read_back, value),
        }
        true
    });
    assert!((0.3..0.95).contains(&parsed), "{forms}: {parsed}");
}

#[test]
fn options_are_refused_or_survive_printing() {
    survives_printing::<Epoch>("any glue:# glue-start:# visit:# visit_start:# switchover:# switchover-start:#");
    survives_printing::<Metric>(
        "mean variance scv skewness kurtosis raw:# correlation correlation:#,# mean-wait approximate_wait \
         std_dev mean_sojourn cost wait_std_dev wait_raw:# tail:# quantile:0.# wait_tail:#.# wait_quantile:#% \
         sojourn_tail:#/# sojourn_quantile:#e-# loss throughput",
    );
    survives_printing::<Path>("load nu lambda weight glue service.scv station.#.glue.mean stations.#.switch_over.rate");
    survives_printing::<Size>("#x# #×#");
}

#[test]
fn any_range_is_refused_or_gives_a_row_for_each_point() {
    let paths = select(&["load", "glue.mean", "station.2.glue.shape", "nu", "switchover", "weight"][..]);
    let ranges = (paths, select(NUMBERS), select(NUMBERS), select(&[":1", ":3", ":3:log", ":0", ""][..]));
    let swept = share_reached(800, ranges, |(path, from, to, tail)| {
        let text = format!("{path}={from}{}{to}{tail}", if tail.is_empty() { ',' } else { ':' });
        let Ok(axis) = text.parse::<Axis>() else { return false };
        let (points, mut rows) = (axis.count(), 0);
        let sweep = Sweep::new(&example("switch"), vec![axis], &[Metric::Scv], &Options::new()).unwrap();
        let check = |row: Row| {
            rows += 1;
            assert!(!matches!(row.error, Some(Error::Computation(_))), "{:?}", row.error);
            assert!(row.values.iter().flatten().all(|value| !value.to_f64().is_nan()));
            Ok::<(), ()>(())
        };
        sweep.try_for_each(check).unwrap();
        assert_eq!(rows, points);
        true
    });
    assert!(swept > 0.2, "{swept}");
}

#[test]
fn wild_models_are_refused_or_satisfy_the_conservation_law() {
    let solved = share_reached(1000, (time(), time(), time(), valid_number()), |(service, switchover, glue, rate)| {
        let wild = station(&[
            ("service", &service),
            ("switchover", &switchover),
            ("glue", &glue),
            ("retrial_rate", &format!("'{rate}'")),
        ]);
        let Ok(model) = Model::parse(&(wild + &station(&[]))).and_then(|model| model.set("load", 0.6)) else {
            return false;
        };
        let outcome = gluepoll::solve(&model, &Options::new());
        assert!(!matches!(outcome, Err(Error::Computation(_))), "{outcome:?}");
        let Ok(solution) = outcome else { return false };
        let share = |station: &gluepoll::StationSolution| {
            10_f64.powf(station.load.log10() + station.mean_wait.log10() - solution.conservation_law.log10())
        };
        assert!((solution.stations.iter().map(share).sum::<f64>() - 1.0).abs() < 1e-8);
        true
    });
    assert!(solved > 0.1, "{solved}");
}
