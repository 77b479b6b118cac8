//! Following a hint gives the model that was meant, and nothing surprising happens in silence.

use std::fs;

use gluepoll::{Metric, Model, Options};

use crate::common::*;

/// The pieces of a message that stand between backticks.
fn quoted(message: &str) -> Vec<&str> {
    message.split('`').skip(1).step_by(2).collect()
}

/// Puts the first line that the error suggests, or else the key, in place of the line at fault.
fn follow(file: &str) -> Model {
    let gluepoll::Error::Model(error) = Model::parse(file).unwrap_err() else { panic!("{file}") };
    let place = error.location.unwrap();
    let line = match quoted(&error.message).into_iter().find(|piece| piece.contains(" = ")) {
        Some(line) => line.to_owned(),
        None => {
            let (_, hint) = error.message.split_once("did you mean").unwrap_or_else(|| panic!("{}", error.message));
            let typed = &place.text[place.span.clone()];
            place.text.replacen(typed.trim_matches('\''), quoted(hint)[0], 1)
        }
    };
    model(&file.replace(&place.text, &line))
}

#[test]
fn following_a_hint_in_a_file_gives_the_model_that_was_meant() {
    let exponential = "{ dist = 'exp', mean = 0.25 }";
    for (key, typed, value, meant) in [
        ("service", "service_rate", "4", exponential),
        ("service", "mu", "4", exponential),
        ("service", "mean_service_time", "0.25", exponential),
        ("switchover", "switchover_rate", "4", exponential),
        ("switchover", "Switch-Over-Rate", "4", exponential),
        ("glue", "glue_rate", "4", exponential),
        ("glue", "glue_mean", "0.25", exponential),
        ("retrial_rate", "retrial_time", "4", "0.25"),
        ("retrial_rate", "mean_retry_interval", "3", "'1/3'"),
        ("retrial_rate", "retry_rate", "4", "4"),
        ("arrival_rate", "interarrival_time", "4", "0.25"),
        ("arrival_rate", "arrival_time", "4", "0.25"),
        ("arrival_rate", "arival_rate", "0.4", "0.4"),
        ("switchover", "swichover", "4", "4"),
        ("service", "service", "{ dsit = 'exp', mean = 0.25 }", exponential),
        ("service", "service", "{ dist = 'exponental', rate = 4 }", exponential),
        ("service", "service", "{ dist = 'exp', maen = 0.25 }", exponential),
    ] {
        let file = station(&[(key, "")]) + &format!("{typed} = {value}\n");
        assert_eq!(follow(&file), model(&station(&[(key, meant)])), "{typed}");
        let swaps = typed.contains("ate") != key.contains("rate") || typed == "mu";
        assert_eq!(Model::parse(&file).unwrap_err().to_string().contains("a rate is not a time"), swaps, "{typed}");
    }
    let wait = |name: &str| {
        waits(&solve(&follow(&fs::read_to_string(format!("tests/inputs/{name}.toml")).unwrap()), &Options::new()))[0]
    };
    // One gated station: (λE[B²] + (1 + ρ)S) / 2(1 − ρ).
    assert_close(wait("service-rate"), 1.3 / 1.7, 1e-14);
    assert_close(wait("glue-zero"), 2.8 / 0.8, 1e-14);
}

#[test]
fn following_a_hint_for_a_setting_gives_the_model_that_was_meant() {
    let base = model(&station(&[("service", "{ dist = 'exp', mean = 1 }")]));
    for (typed, value) in [("service_rate", 4.0), ("service_time", 0.25), ("service.maen", 0.25)] {
        let message = base.set(typed, value).unwrap_err().to_string();
        let hint = quoted(&message).into_iter().find(|piece| *piece != "service").unwrap();
        let path = if hint.contains('.') { hint.to_owned() } else { format!("service.{hint}") };
        assert_eq!(base.set(&path, value).unwrap(), base.set("service.mean", 0.25).unwrap(), "{message}");
    }
    gluepoll("solve - --set retrial_time=2", station(&[])).assert_refused(&["a rate is not a time"]);
    gluepoll("solve - --set glue=0", station(&[])).assert_refused(&["none"]);
    let gated = station(&[("glue", ""), ("retrial_rate", "")]);
    assert_eq!(model(&station(&[]).repeat(2)).set("station.2.glue", "none").unwrap(), model(&(station(&[]) + &gated)));
    assert_eq!(gluepoll("solve - --set glue=none", station(&[])).output(), gluepoll("solve -", gated).output());
}

#[test]
fn a_word_with_another_meaning_is_never_offered_as_a_spelling() {
    for time in [
        "'gamma', mean = 1, cv = 2",
        "'gamma', mean = 1, variance = 2",
        "'lognormal', median = 1, scv = 2",
        "'pareto', shape = 3, scale = 1",
        "'exp', min = 1",
        "'exp', mean_rate = 1",
        "'hypoexponential', rates = [1, 2]",
        "'normal', mean = 1",
    ] {
        let message = Model::parse(&station(&[("service", &format!("{{ dist = {time} }}"))])).unwrap_err().to_string();
        assert!(message.contains("unknown") && !message.contains("did you mean"), "{message}");
    }
    for metric in ["mean_response", "mean_delay", "max_wait", "covariance", "median", "wait_variance", "cv"] {
        assert!(!metric.parse::<Metric>().unwrap_err().to_string().contains("did you mean"), "{metric}");
    }
    let row = gluepoll("sweep examples/switch.toml --vary weight=2 --metric mean_sojourn --metric mean_wait --metric cost --format json", "").json();
    let at = |key: &str| row[0][key].as_f64().unwrap();
    assert_close(at("mean_sojourn_3"), at("mean_wait_3") + 0.2, 1e-14);
    assert_close(at("cost"), 2.0 * (at("mean_wait_1") + at("mean_wait_2") + at("mean_wait_3")), 1e-14);
}

#[test]
fn a_bad_value_is_named_by_its_index_and_a_limit_by_its_field() {
    let long = |bad: &str| Vec::from_iter((1..=300).map(|place| if place == 217 { bad } else { "1" })).join(", ");
    for (time, place) in [
        (format!("'discrete', values = [{}]", long("-1")), "`values` entry 217"),
        (format!("'discrete', values = [{}]", long("[]")), "`values` entry 217"),
        (format!("'discrete', values = [{}], weights = [{}]", long("1"), long("x")), "`weights` entry 217"),
        (format!("'hyperexp', rates = [{}], weights = [{}]", long("0"), long("1")), "`rates` entry 217"),
        ("'ph', initial = [1, 0], generator = [[-1, 1], [nan, -1]]".to_owned(), "`generator` row 2, entry 1"),
    ] {
        gluepoll("solve -", station(&[("service", &format!("{{ dist = {time} }}"))])).assert_refused(&[place]);
    }
    for command in ["simulate", "optimize"] {
        let file = station(&[]) + &station(&[("retrial_rate", "1e80")]);
        gluepoll(&format!("{command} -"), file).assert_refused(&["station 2", "`retrial_rate`", "limit"]);
    }
    gluepoll("optimize - --total 1e80", station(&[])).assert_refused(&["`total`"]);
    gluepoll("solve - --max-work 1", station(&[])).assert_refused(&["too much work"]);
}

#[test]
fn surprises_come_with_a_warning() {
    for (arguments, warning) in [
        ("solve examples/example1.toml --set glue=1", "set `glue.mean`"),
        ("sweep examples/example1.toml --vary station.2.service=0,1", "set `station.2.service.mean`"),
        ("sweep examples/example1.toml --vary glue.mean=1:1:10", "repeats one value 10 times"),
        ("solve examples/example1.toml --set switchover=2 --set service=0", ""),
        ("sweep examples/example1.toml --vary glue.mean=1,1", ""),
    ] {
        let stderr = gluepoll(arguments, "").stderr;
        assert!(stderr.contains(warning) && stderr.is_empty() == warning.is_empty(), "{arguments}: {stderr}");
    }
    let table = |count: &str| gluepoll("solve -", station(&[("arrival_rate", "0.01"), ("count", count)])).output();
    assert!(table("13").contains("correlations of more than 12") && !table("12").contains("left out"));

    let rare = station(&[]) + &station(&[("name", "'quiet'"), ("arrival_rate", "1e-4")]);
    assert!(gluepoll("simulate - --cycles 1e5", rare).stderr.contains("of the figures of station 2 (\"quiet\"); "));
    let bursty = station(&[("service", "{ dist = 'exp', mean = 1 }")]);
    assert!(
        gluepoll("simulate - --cycles 1e5 --order 6", bursty).stderr.contains("of the moments of order 5 and up; ")
    );
}
