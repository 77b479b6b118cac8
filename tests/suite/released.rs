//! What the first release read and wrote. The files in `tests/released` are never made again.

use std::fs;

use gluepoll::{Family, KernelKind, Model, Options, PERCENTILES, Precision, Verdict};
use serde_json::Value;

use crate::common::*;
use crate::random::{Glue, Random};

pub mod nine_stations {
    include!("../released/stations_9_order_2.rs");
}

#[test]
fn released_source_still_runs_and_agrees_with_the_tables() {
    let model = Random::new(9, 1.0).model(9, Glue::Any, 0.8);
    let model = model.set("station.2.glue", "none").unwrap().set("station.2.discipline", "exhaustive").unwrap();
    for precision in [Precision::Float, Precision::Digits(20)] {
        let options = Options::new().waits(true).precision(precision);
        let (released, tables) = (nine_stations::solve(&model, &options).unwrap(), solve(&model, &options));
        assert_eq!([released.kernel, tables.kernel], [Some(KernelKind::Generated), Some(KernelKind::Table)]);
        assert!(gap(&released, &tables) < 1e-12);
    }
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
        (Value::Object(old), Value::Object(new)) => {
            let field = |(key, old): (&String, &Value)| {
                let path = format!("{path}/{key}");
                let new = new.get(key).unwrap_or_else(|| panic!("{path} is gone"));
                compare(old, new, &path, if key == "exact" { 1e-9 } else { tolerance })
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

#[test]
fn every_field_of_every_commands_json_is_still_there_with_its_value() {
    let documents = |text: &str| -> Value {
        serde_json::Deserializer::from_str(text).into_iter::<Value>().map(Result::unwrap).collect()
    };
    let mut fields = 0;
    for line in fs::read_to_string("tests/released/commands.txt").unwrap().lines() {
        let (name, arguments) = line.split_once(' ').unwrap();
        let new = finish(command(&format!("{arguments} --format json")).current_dir("tests/released"), b"").output();
        let old = fs::read_to_string(format!("tests/released/output/{name}.json")).unwrap();
        // A search stops where the cost is flat to 1e-6, and another platform draws another sample.
        let tolerance = match name {
            "optimize" => 1e-5,
            "simulate" => 0.2,
            _ => 1e-9,
        };
        fields += compare(&documents(&old), &documents(&new), name, tolerance);
    }
    assert!(fields > 2500, "{fields}");
}

#[test]
fn released_model_files_open_whole() {
    let open = |name: &str| Model::from_bytes(&fs::read(format!("tests/released/{name}")).unwrap()).unwrap();
    let toml = open("every-form.toml");
    let first = toml.stations().next().unwrap();
    assert_eq!((toml.station_count(), first.name(), first.weight().to_string()), (9, Some("Zoë’s port"), "3".into()));
    assert_eq!(open("every-form.json").station_names(), ["only"]);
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
