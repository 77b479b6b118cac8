//! The command's names, fields and exit statuses, on which scripts depend.

use serde_json::{Value, json};

use crate::common::*;

fn keys(object: &Value) -> String {
    Vec::from_iter(object.as_object().unwrap().keys().cloned()).join(" ")
}

#[test]
fn the_json_of_solve_has_its_documented_fields() {
    let answer = gluepoll("solve examples/switch.toml --joint 2,1,0 --format json", "").json();
    let run = "order at asymptote method kernel precision_bits relative_error centred_error";
    assert_eq!(
        keys(&answer),
        format!(
            "{run} load mean_cycle conservation_law cost route stations covariance correlation joint workload warnings"
        )
    );
    assert_eq!(
        keys(&answer["stations"][0]),
        "name load mean_wait mean_sojourn approximate_wait approximation_error throughput loss orbit waiting total"
    );
    assert_eq!(keys(&answer["stations"][0]["orbit"]), "raw factorial central cumulant std_dev scv skewness kurtosis");
    assert_eq!(keys(&answer["workload"]), "raw mg1 idle");
    assert_eq!(
        [&answer["kernel"], &answer["stations"][1]["name"], &answer["joint"][0]["powers"]],
        [&json!("generated"), &json!("port B"), &json!([2, 1, 0])]
    );
}

#[test]
fn derived_figures_follow_their_definitions() {
    let answer = gluepoll("solve examples/table1.toml --order 4 --joint 1,1 --format json", "").json();
    let at = |pointer: &str| answer.pointer(pointer).unwrap().as_f64().unwrap();
    let total = |key: &str| at(&format!("/stations/0/total/{key}"));
    let (mean, variance) = (total("raw/0"), total("raw/1") - total("raw/0").powi(2));
    assert_close(total("std_dev"), variance.sqrt(), 1e-12);
    assert_close(total("scv"), variance / mean.powi(2), 1e-12);
    assert_close(total("skewness"), total("central/2") / variance.powf(1.5), 1e-12);
    assert_close(total("kurtosis"), 3.0 + total("cumulant/3") / variance.powi(2), 1e-12);
    assert_close(at("/covariance/1/0"), at("/joint/0/raw") - mean * at("/stations/1/total/raw/0"), 1e-12);
    assert_close(
        at("/correlation/0/1"),
        at("/covariance/0/1") / total("std_dev") / at("/stations/1/total/std_dev"),
        1e-12,
    );
    assert_close(at("/stations/0/mean_sojourn"), at("/stations/0/mean_wait") + 0.45, 1e-14);
    assert!(
        (at("/stations/1/approximation_error")
            - (at("/stations/1/approximate_wait") / at("/stations/1/mean_wait") - 1.0))
            .abs()
            < 1e-8
    );
}

#[test]
fn exact_results_are_whole_in_data_and_abbreviated_in_tables() {
    let print = |format: &str| gluepoll(&format!("solve examples/example1.toml --exact --format {format}"), "");
    let answer = print("json").json();
    let second = answer["stations"][0]["total"]["raw"][1].as_str().unwrap();
    assert!(answer["load"] == "31/40" && answer["relative_error"] == 0.0 && answer["correlation"][0][1].is_f64());
    assert_eq!(second.split_once('/').unwrap().1.len(), 145);
    let csv = print("csv").output();
    assert!(
        csv.contains(&format!("1,1,total,raw,2,{second},exact\n"))
            && csv.lines().any(|row| row.starts_with("1,1,total,std_dev,,2.75") && row.ends_with(",decimal"))
    );
    let table = print("table").output();
    let row = table.lines().find(|line| line.starts_with("1 ")).unwrap();
    assert!(row.contains('…') && row.contains(" ≈ 2.600167") && row.contains("  ≈ 2.754863"), "{row}");
}

#[test]
fn the_kernel_is_reported_and_can_be_forced() {
    let kernel = |arguments: &str| {
        gluepoll(&format!("solve examples/example1.toml --format json {arguments}"), "").json()["kernel"].clone()
    };
    assert_eq!(
        ["--order 4", "--order 14", "--kernel table", "--method paper"].map(kernel),
        ["generated", "table", "table", "none"]
    );
    gluepoll("solve examples/example1.toml --order 14 --kernel generated", "")
        .assert_refused(&["GLUEPOLL_KERNELS=5x14"]);
    let sizes = gluepoll("kernels --format json", "").json();
    assert!(
        (1..=8)
            .all(|stations| sizes["kernels"][stations - 1]["order"].as_u64().unwrap()
                >= if stations <= 5 { 4 } else { 2 })
    );
}

#[test]
fn every_example_is_listed_and_solves_from_a_pipe() {
    let listing = gluepoll("example", "").output();
    assert_eq!(
        listing.lines().count(),
        std::fs::read_dir("examples")
            .unwrap()
            .filter(|file| file.as_ref().unwrap().path().extension() == Some("toml".as_ref()))
            .count()
    );
    for name in listing.lines().map(|line| line.split(' ').next().unwrap()) {
        let file = gluepoll(&format!("example {name}"), "").output();
        let command = if model(&file).is_simulated_only() { "simulate - --cycles 1e4" } else { "solve -" };
        assert!(gluepoll(command, file).output().contains("mean wait"));
    }
    gluepoll("example nine", "").assert_refused(&["example1"]);
}

#[test]
fn bad_options_are_refused_with_their_cause() {
    for (arguments, cause) in [
        ("--order 0", "at least 1"),
        ("--digits 0", "at least 1"),
        ("--exact --digits 9", "cannot be used with"),
        ("--exact --method paper", "f64 only"),
        ("--at visit", "station number"),
        ("--at vist:1", "did you mean `visit`"),
        ("--joint 1,1", "each of the 3 stations"),
        ("--joint 1,x,1", "whole powers"),
        ("--set glue.maen=1", "did you mean `mean`"),
        ("--set glue.mean", "PATH=VALUE"),
        ("--set glue.mean=0,5", "comma"),
        ("--set station.0.weight=1", "from 1"),
        ("--set station.4.glue=none", "numbered 1 to 3"),
        ("--set station.3.retrial_rate=1", "gated"),
        ("--threads 0", "--threads"),
        ("--max-memory nan", "positive"),
    ] {
        gluepoll(&format!("solve examples/switch.toml {arguments}"), "").assert_refused(&[cause]);
    }
    gluepoll("solve absent.toml", "").assert_refused(&["absent.toml"]);
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(gluepoll(&format!("completions {shell}"), "").output().contains("max-memory"));
    }
}

#[test]
fn a_setting_is_quoted_and_read_as_it_was_typed() {
    for (setting, typed) in
        [("discipline", "k-limited"), ("discipline", "1.50"), ("discipline", "inf"), ("load", "High")]
    {
        gluepoll(&format!("solve - --set {setting}={typed}"), station(&[])).assert_refused(&[&format!("{typed:?}")]);
    }
    assert!(model(&station(&[("name", "'port-1'")])).set("visits", "port-1").is_ok());
}
