//! Files as people save them, and files that are wrong.

use gluepoll::{Error, Model};

use crate::common::*;

const CLEAN: &str = r#"# café
[[station]]
name = "Zoë’s port"
arrival_rate = 0.001
service = { dist = "exponential", mean = "1/3" }
switchover = { dist = "deterministic", mean = 0.5 }
glue = 1000
retrial_rate = inf
"#;

#[test]
fn every_encoding_and_line_end_reads_as_the_clean_file() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{CLEAN}");
    let windows_1252 = CLEAN.chars().map(|character| if character == '’' { 0x92 } else { character as u8 }).collect();
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        windows_1252,
        [b"# caf\xe9\n", CLEAN.as_bytes()].concat(),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
    ] {
        assert_eq!(Model::from_bytes(&bytes), Ok(model(CLEAN)));
    }
}

#[test]
fn a_name_in_a_guessed_code_page_comes_with_a_warning() {
    let outcome = gluepoll("solve -", [station(&[]).as_bytes(), b"name = 'Zo\xeb'"].concat());
    assert!(outcome.stderr.contains("Windows-1252") && outcome.stdout.contains("Zoë"));
}

#[test]
fn every_spelling_reads_as_the_clean_file() {
    for (clean, typed) in [
        ("[[station]]", "[[Stations]]"),
        ("[[station]]", "version = 1\n[station]"),
        ("arrival_rate", "Arrival-Rate"),
        ("arrival_rate", "lambda"),
        ("retrial_rate", "NU"),
        ("\"exponential\"", "' Exp '"),
        ("\"exponential\"", "exp"),
        ("\"deterministic\"", "\"det\""),
        ("0.001", "1e-3"),
        ("0.001", "\" 1E-03 \""),
        ("0.001", "0.001000000000000000000000000000000000000000"),
        ("0.001", "1/1000"),
        ("\"1/3\"", "1/3"),
        ("\"1/3\"", "'0.1 / 0.3'"),
        ("mean = \"1/3\"", "rate = 3"),
        ("0.5", ".5"),
        ("1000", "1_000"),
        ("1000", "'1_000'"),
        ("1000", "+1000."),
        ("inf", "\"Infinity\""),
        ("inf", "Inf"),
        ("\"Zoë’s port\"", "' Zoë’s port '"),
    ] {
        assert_eq!(model(&CLEAN.replace(clean, typed)), model(CLEAN), "{typed}");
    }
    let json = r#"{"defaults": {"glue": 1e3, "retrial_rate": Infinity}, // a comment
        "station": [{"name": "Zoë’s port", "arrival_rate": 0.001, "service": {"dist": "exp", "rate": 3}, "switchover": "1/2",}]}"#;
    assert_eq!(model(json), model(CLEAN));
}

#[test]
fn lists_that_cannot_hold_decimal_commas_are_read() {
    let samples =
        |values: &str| model(&station(&[("service", &format!("{{ dist = 'discrete', values = [{values}] }}"))]));
    assert!(["1,2,3,4", "1,2,3, 4", "1.0,2, 3,4"].iter().all(|values| samples(values) == samples("1, 2, 3, 4")));
    let chain = |rows: &str| {
        model(&station(&[("service", &format!("{{ dist = 'ph', initial = [1, 0, 0], generator = {rows} }}"))]))
    };
    assert_eq!(chain("[[-2,1,0],[0,-2,1],[0,0,-1]]"), chain("[[-2, 1, 0], [0, -2, 1], [0, 0, -1]]"));
}

#[test]
fn every_typed_digit_counts() {
    let rate = "0.1000000000000000000000000000001";
    for file in [
        station(&[("arrival_rate", rate), ("retrial_rate", "inf")]),
        format!(r#"{{"station": [{{"lambda": {rate}, "service": 1, "switchover": 1}}]}}"#),
    ] {
        assert_eq!(
            gluepoll("solve - --exact --format json", file).json()["load"],
            "1000000000000000000000000000001/10000000000000000000000000000000"
        );
    }
}

#[test]
fn a_station_can_decline_the_default_glue() {
    let defaults = station(&[]).replace("[[station]]", "[defaults]");
    assert_eq!(
        model(&(defaults + "[[station]]\n[[station]]\nglue = 'none'")),
        model(&(station(&[]) + &station(&[("glue", ""), ("retrial_rate", "")])))
    );
}

#[test]
fn each_fault_is_named_with_its_line_and_station() {
    for (key, value, cause) in [
        ("arrival_rate", "-1", "must not be negative"),
        ("arrival_rate", "nan", "NaN"),
        ("arrival_rate", "inf", "finite"),
        ("arrival_rate", "'0,5'", "comma"),
        ("arrival_rate", "'1/0'", "divides by zero"),
        ("arrival_rate", "true", "not a number"),
        ("arrival_rate", "0x10", "not a number"),
        ("arrival_rate", "1 500", "not a number"),
        ("arrival_rate", "2026-01-01", "not a number"),
        ("arrival_rate", "1e99999", "exponent"),
        ("arrival_rate", &"1".repeat(10_001), "digits"),
        ("arrival_rate", "[1]", "expected a number"),
        ("arival_rate", "1", "did you mean `arrival_rate`"),
        ("lambda", "1", "given twice"),
        ("retrial_rate", "0", "must be positive"),
        ("glue", "0", "no customer would ever stick"),
        ("glue", "{ dist = 'discrete', values = [0, 0] }", "no customer would ever stick"),
        ("weight", "-2", "negative"),
        ("service", "{ mean = 1 }", "`dist` is missing"),
        ("service", "{ dsit = 'exp', mean = 1 }", "did you mean `dist`"),
        ("service", "{ dist = 'exponental', mean = 1 }", "did you mean `exponential`"),
        ("service", "{ dist = 'exp' }", "`mean` or `rate` is missing"),
        ("service", "{ dist = 'exp', mean = 1, rate = 1 }", "both `mean` and `rate`"),
        ("service", "{ dist = 'exp', mean = 1, shape = 2 }", "unknown exponential parameter"),
        ("service", "{ dist = 'erlang', shape = 1.5, mean = 1 }", "whole"),
        ("service", "{ dist = 'gamma', shape = 2, scv = 1, mean = 1 }", "both `shape` and `scv`"),
        ("service", "{ dist = 'uniform', min = 2, max = 1 }", "below `min`"),
        ("service", "{ dist = 'discrete', values = [1, 2], probabilities = [0.5, 0.4] }", "sum is 0.9"),
        ("service", "{ dist = 'discrete', values = [1, 2], probabilities = [1] }", "pair up"),
        ("service", "{ dist = 'discrete', values = [] }", "empty"),
        ("service", "{ dist = 'ph', initial = [1, 0], generator = [[-1, 2], [0, -1]] }", "row 1 sums to 1"),
        ("service", "{ dist = 'ph', initial = [1, 0], generator = [[-1, -1], [0, -1]] }", "negative rate"),
        ("service", "{ dist = 'ph', initial = [1, 0], generator = [[-1, 1], [1, -1]] }", "infinite"),
        ("service", "{ dist = 'ph', initial = [1, 0], generator = [[-1, 1]] }", "2 rows"),
        ("service", "{ dist = 'moments', raw = [1, 0.5] }", "impossible"),
        ("service", "{ dist = 'pareto', shape = 1, min = 1 }", "mean is infinite"),
        ("service", "{ dist = 'lognormal', mean = 1, sigma = 1 }", "`log_mean` and `log_sd`"),
    ] {
        let file = station(&[]) + &station(&[("name", "'B'"), (key, value)]);
        let Err(Error::Model(error)) = Model::parse(&file) else { panic!("{key} = {value} was read") };
        assert!(error.message.contains(cause), "{key} = {value}: {error}");
        assert_eq!(
            (error.location.unwrap().line, error.station.unwrap().to_string()),
            (file.lines().count(), "station 2 (\"B\")".to_owned()),
            "{value}"
        );
    }
}

#[test]
fn faults_of_the_whole_file_are_named() {
    let deep = "[".repeat(100_000);
    for (file, cause) in [
        (station(&[("arrival_rate", "0,5")]), "decimal comma"),
        (station(&[("service", "{ dist = 'exp', mean = 1,5 }")]), "decimal comma"),
        (station(&[("service", "{ dist = 'discrete', values = [1,5, 2,5] }")]), "decimal comma"),
        (station(&[("service", "{ dist = 'discrete', values = [0,5,\n1,5] }")]), "decimal comma"),
        (r#"{"station": [{"lambda": 0,5, "service": 1, "switchover": 1}]}"#.to_owned(), "decimal comma"),
        (r#"{"station": [{"lambda": 1, "lambda": 2}]}"#.to_owned(), "twice"),
        (r#"{"station": [{"lambda": null}]}"#.to_owned(), "`arrival_rate` is missing"),
        (station(&[("service", "")]), "`service` is missing"),
        (station(&[("glue", "")]), "needs a `glue`"),
        (station(&[("retrial_rate", "")]), "needs a `retrial_rate`"),
        (station(&[]) + "glue = 2", "duplicate"),
        (station(&[]) + &station(&[]).replace("station", "Station"), "twice"),
        (station(&[]) + "[defaults]\narrival_rate = 'fast'", "not a number"),
        (station(&[]) + "[defualts]", "did you mean `defaults`"),
        ("version = 2\n".to_owned() + &station(&[]), "`version` 1 only"),
        (station(&[]) + "name = \"unclosed", "invalid TOML"),
        (station(&[("weight", "1/3 = 2")]), "invalid TOML"),
        (station(&[("service", "{ dist = exp, mean = 1/3")]), "invalid TOML"),
        (String::new(), "no station"),
        (format!("a = {deep}"), "invalid TOML"),
        (format!("{{\"a\": {deep}"), "nesting"),
        (format!("a = {}{}", &deep[..20], "]".repeat(20)), "nested deeper"),
        (" ".repeat(17 << 20), "limit of 16 MiB"),
    ] {
        let error = Model::parse(&file).unwrap_err().to_string();
        assert!(error.contains(cause), "{}: {error}", &file[..file.len().min(200)]);
    }
    assert!(Model::from_bytes(b"\xff\xfe[\0[").unwrap_err().to_string().contains("UTF-16"));
}

#[test]
fn an_error_shows_the_file_the_line_the_station_and_the_source() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("ports.toml"), station(&[("name", "'Zoë'"), ("retrial_rate", "-3")])).unwrap();
    finish(command("solve ports.toml").current_dir(&folder), b"").assert_refused(&[
        "ports.toml:7:16",
        "station 1 (\"Zoë\")",
        "retrial_rate = -3",
        "^^",
    ]);
}
