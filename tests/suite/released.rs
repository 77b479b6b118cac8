//! What the releases read and wrote. The files in `tests/released` are never made again.

use std::fs;

use gluepoll::{Family, KernelKind, Model, Options, PERCENTILES, Precision, Verdict};
use serde_json::Value;

use crate::common::*;
use crate::random::{Glue, Random};

pub mod nine_stations {
    include!("../released/stations_9_order_2.rs");
}

pub mod two_stations {
    include!("../released/third/stations_2_order_2.rs");
}

/// The `layout::VERSION` that both were generated for.
const RELEASED_LAYOUT: u32 = 1;

#[test]
fn released_source_still_runs_and_agrees_with_the_tables() {
    let model = Random::new(9, 1.0).model(9, Glue::Any, 0.8);
    let model = model.set("station.2.glue", "none").unwrap().set("station.2.discipline", "exhaustive").unwrap();
    for precision in [Precision::Float, Precision::Digits(20)] {
        let options = Options::new().waits(true).precision(precision);
        let (released, tables) = (nine_stations::solve(&model, &options).unwrap(), solve(&model, &options));
        // Source for another layout runs from the tables.
        let is_current = RELEASED_LAYOUT == gluepoll_codegen::layout::VERSION;
        let expected = if is_current { KernelKind::Generated } else { KernelKind::Table };
        assert_eq!([released.kernel, tables.kernel], [Some(expected), Some(KernelKind::Table)]);
        assert!(gap(&released, &tables) < 1e-12);
    }
}

#[test]
fn released_source_runs_a_table_with_drops_and_batches() {
    let model = Model::from_bytes(&fs::read("tests/released/third/traffic.toml").unwrap()).unwrap();
    let options = Options::new().waits(true);
    let released = two_stations::solve(&model, &options).unwrap();
    assert!(gap(&released, &solve(&model, &options.kernel(KernelKind::Table))) < 1e-12);
}

/// Fields that describe a run rather than the model. They keep their type, and may change their value.
const OF_THE_RUN: &[&str] = &[
    "relative_error",
    "centred_error",
    "precision_bits",
    "right_digits",
    "detail",
    "error",
    "warnings",
    "notes",
    "agreeing_starts",
];
/// Lists that may gain entries at their end.
const GROWING: &[&str] = &["checks", "kernels"];

/// Compares every field of `old` with that of `new`, and counts them.
fn compare(old: &Value, new: &Value, path: &str, tolerance: f64) -> usize {
    let key = path.rsplit('/').next().unwrap();
    assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{path}: {old} became {new}");
    match (old, new) {
        _ if OF_THE_RUN.contains(&key) => {}
        // A list of probabilities is right to an absolute error, and ends where rounding says.
        (Value::Array(old), Value::Array(new)) if key == "probabilities" => {
            let chance = |list: &[Value], count: usize| list.get(count).map_or(0.0, |own| own.as_f64().unwrap());
            assert!((0..old.len()).all(|count| (chance(old, count) - chance(new, count)).abs() < 1e-10), "{path}");
        }
        (Value::Object(old), Value::Object(new)) => {
            // A tail or a quantile may move within the error that it had. `simulate` gave none, and aimed at 0.1%.
            let stated_error = |key: &str| match key {
                "probability" | "value" => Some((old.get("error")?.as_f64()? / old[key].as_f64()?).max(tolerance)),
                "exact" if old.contains_key("above") || old.contains_key("level") => Some(1e-3),
                _ => None,
            };
            let field = |(key, old): (&String, &Value)| {
                let path = format!("{path}/{key}");
                let new = new.get(key).unwrap_or_else(|| panic!("{path} is gone"));
                compare(old, new, &path, stated_error(key).unwrap_or(if key == "exact" { 1e-9 } else { tolerance }))
            };
            return old.iter().map(field).sum();
        }
        (Value::Array(old), Value::Array(new)) => {
            assert!(new.len() == old.len() || new.len() > old.len() && GROWING.contains(&key), "{path}");
            return (0..old.len()).map(|at| compare(&old[at], &new[at], &format!("{path}/{at}"), tolerance)).sum();
        }
        (Value::Number(old), Value::Number(new)) => {
            let (old, new) = (old.as_f64().unwrap(), new.as_f64().unwrap());
            assert!((new - old).abs() <= tolerance * old.abs(), "{path}: {old} became {new}");
        }
        _ => assert_eq!(old, new, "{path}"),
    }
    1
}

/// Runs the commands of a release's `folder`, and counts the fields that were compared.
fn compare_commands(folder: &str) -> usize {
    let documents = |text: &str| -> Value {
        serde_json::Deserializer::from_str(text).into_iter::<Value>().map(Result::unwrap).collect()
    };
    let mut fields = 0;
    for line in fs::read_to_string(format!("{folder}/commands.txt")).unwrap().lines() {
        let (name, arguments) = line.split_once(' ').unwrap();
        let new = finish(command(&format!("{arguments} --format json")).current_dir(folder), b"").output();
        let old = fs::read_to_string(format!("{folder}/output/{name}.json")).unwrap();
        // A search stops where the cost is flat to 1e-6, and another platform draws another sample.
        let tolerance = match name {
            "optimize" | "optimize-free" | "sensitivity" => 1e-5,
            "simulate" | "sweep-simulated" => 0.2,
            _ => 1e-9,
        };
        fields += compare(&documents(&old), &documents(&new), name, tolerance);
    }
    fields
}

#[test]
fn every_field_of_every_commands_json_is_still_there_with_its_value() {
    let fields = ["tests/released", "tests/released/second", "tests/released/third"].map(compare_commands);
    assert!(fields[0] > 2500 && fields[1] > 600 && fields[2] > 1000, "{fields:?}");
}

#[test]
fn released_model_files_open_whole() {
    let open = |name: &str| Model::from_bytes(&fs::read(format!("tests/released/{name}")).unwrap()).unwrap();
    let toml = open("every-form.toml");
    let first = toml.stations().next().unwrap();
    assert_eq!((toml.station_count(), first.name(), first.weight().to_string()), (9, Some("Zoë’s port"), "3".into()));
    assert_eq!(open("every-form.json").station_names(), ["only"]);
    let table = open("second/stations.csv");
    assert_eq!((table.station_names(), table.load()), (vec!["Zoë".to_owned(), "NA".to_owned()], 0.325));

    let traffic = open("third/traffic.toml");
    assert_eq!(Vec::from_iter(traffic.visits().map(|visit| visit.switchover().mean())), [0.5, 0.875, 0.25]);
    assert_eq!((traffic.load(), traffic.can_lose()), (0.4125, true));
    let limited = open("third/limited.toml").to_toml();
    for key in ["interarrival", "limit = 2", "capacity = 3", "batch_size", "time_limit = 4"] {
        assert!(limited.contains(key), "{limited}");
    }
}

/// Programs may match these without a wildcard, and name the array's length.
#[test]
fn the_frozen_types_keep_their_shape() {
    let family = |family| match family {
        Family::Gamma | Family::Eta | Family::Delta => true,
        Family::Zeta => false,
    };
    let verdict = |verdict| match verdict {
        Verdict::Passed | Verdict::NotApplicable => true,
        Verdict::Failed => false,
    };
    let percentiles: [u32; 4] = PERCENTILES;
    assert_eq!(percentiles, [50, 90, 95, 99]);
    assert!(gluepoll::formulas(1, 1).unwrap().iter().all(|formula| family(formula.family) == formula.m.is_some()));
    assert!(
        gluepoll::verify(&example("table2"), &Options::new())
            .unwrap()
            .checks
            .iter()
            .all(|check| verdict(check.verdict))
    );
}
