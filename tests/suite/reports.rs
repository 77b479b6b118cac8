//! The library's reports and written models.

use gluepoll::report::{BatchWriter, Format, Report, SweepWriter};
use gluepoll::{
    Batch, Distribution, EXAMPLES, Metric, Model, Options, ParameterValue, Precision, Selection, Station, Sweep,
};

use crate::common::*;
use crate::random::{Glue, Random, build};

const FORMATS: [(Format, &str); 4] =
    [(Format::Table, "table"), (Format::Json, "json"), (Format::Csv, "csv"), (Format::Latex, "latex")];

#[test]
fn the_library_prints_what_the_command_prints() {
    let (model, options) = (example("switch"), Options::new());
    let solution = solve(&model, &options);
    let approximation = gluepoll::approximate(&model, &options).unwrap();
    let verification = gluepoll::verify(&model, &options).unwrap();
    let coefficients = gluepoll::coefficients(&model, &options).unwrap();
    let optimum = gluepoll::optimize(&model, &Default::default()).unwrap();
    let simulation = gluepoll::simulate(&model, &gluepoll::SimulationOptions::new().cycles(320)).unwrap();
    assert!(!simulation.warnings.is_empty());
    let sweep = Sweep::new(&model, vec!["load=0.5,2".parse().unwrap()], &[Metric::Scv], &options).unwrap();
    for (format, name) in FORMATS {
        let printed = |arguments: &str| gluepoll(&format!("{arguments} - --format {name}"), model.to_json()).output();
        for (arguments, report) in [
            ("solve", Report::solution(&model, &solution)),
            ("approximate", Report::approximation(&model, &approximation)),
            ("verify", Report::verification(&verification)),
            ("coefficients", Report::coefficients(&coefficients, &options)),
            ("optimize", Report::optimum(&optimum)),
            ("simulate --cycles 320", Report::simulation(&model, &simulation, &options)),
        ] {
            assert_eq!(report.text(format), printed(arguments), "{arguments}");
        }
        let mut rows = SweepWriter::new(&sweep, format, Vec::new()).unwrap();
        sweep.try_for_each(|row| rows.write(&row)).unwrap();
        let (text, tally) = rows.finish().unwrap();
        assert!(text == printed("sweep --vary load=0.5,2 --metric scv").as_bytes() && tally.warnings().len() == 1);
        let mut answers = BatchWriter::of(&Selection::new(&[Metric::Scv]), format, Vec::new()).unwrap();
        let solved = Batch::of(&Selection::new(&[Metric::Scv]), &options).solve([&model]).remove(0);
        answers.write(&[(1, solved.map(|solution| (model.clone(), solution)))]).unwrap();
        assert!(answers.finish().unwrap().0 == printed("batch --metric scv").as_bytes());
    }
}

#[test]
fn only_the_command_names_its_flags() {
    for (options, arguments, flag) in [
        (Options::new().precision(Precision::Exact), "--exact", "--digits"),
        (Options::new().method(gluepoll::Method::Paper), "--method paper", "--method fast"),
        (Options::new().order(9).kernel(gluepoll::KernelKind::Generated), "--order 9 --kernel generated", "--kernel"),
        (Options::new().max_work(10.0), "--max-work 10", "--max-work"),
    ] {
        let message = gluepoll::solve(&example("table1"), &options).unwrap_err().to_string();
        assert!(!message.contains("--") && !message.contains("gluepoll "), "{message}");
        gluepoll(&format!("solve examples/table1.toml {arguments}"), "").assert_refused(&[&message, flag]);
    }
}

#[test]
fn a_written_model_reads_back_equal() {
    let every_form = model(include_str!("../released/every-form.toml"));
    let constant = || Distribution::deterministic("1e-400").unwrap();
    let named = |name: &str| Station::new("1/7", constant(), constant()).name(name).weight(1e30);
    let changed =
        [("load", "0.9"), ("service.mean", "1/3"), ("switchover.mean", "0.1234567890123456789012"), ("glue.mean", "7")];
    let models = (EXAMPLES.iter().map(|example| model(example.source)))
        .chain((0..200).map(|seed| Random::new(seed, 6.0).model(3, Glue::Any, 0.9)))
        .chain(changed.map(|(path, value)| every_form.set(path, value).unwrap()))
        .chain([
            every_form.clone(),
            build(["\"a\" \\ 'b'\r\n\0\u{7f}\u{1a}😀", " padded ", "", "1,5"].map(named).into()),
        ]);
    for written in models {
        assert_eq!([model(&written.to_toml()), model(&written.to_json())], [written.clone(), written.clone()]);
        assert!(
            serde_json::from_str::<serde_json::Value>(&written.to_json()).is_ok() && !written.to_json().contains('\n')
        );
    }
    assert_ne!(every_form, every_form.set("station.9.weight", 2).unwrap());
}

#[test]
fn a_model_gives_back_its_parameters() {
    let switch: Model = example("switch");
    let port = switch.stations().nth(1).unwrap();
    let list = |items: [&str; 2]| ParameterValue::List(items.map(|item| item.parse().unwrap()).into());
    assert_eq!(port.service().parameters(), [("means", list(["1/2", "6"])), ("probabilities", list(["9/10", "1/10"]))]);
    assert_eq!((port.glue().unwrap().family(), port.retrial_rate().unwrap().to_string()), ("gamma", "1".to_owned()));
    assert!(switch.to_toml().starts_with(
        "[[station]]\nname = \"port A\"\narrival_rate = 0.3\nservice = { dist = \"exponential\", mean = 1 }\n"
    ));
}
