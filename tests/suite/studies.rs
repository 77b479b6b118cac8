//! Sweeps and batches.

use std::io::{BufRead, BufReader, Write};

use gluepoll::{Batch, Epoch, InstructionSet, KernelKind, Metric, Model, Number, Options, Precision, Solver, Sweep};

use crate::common::*;
use crate::random::{Glue, Random};

type Rows = Vec<(Vec<Number>, Vec<Option<Number>>, Option<String>)>;

fn sweep(model: &Model, axes: &[&str], metrics: &str, options: &Options) -> (Sweep, Rows) {
    let metrics: Vec<Metric> = metrics.split(' ').map(|metric| metric.parse().unwrap()).collect();
    let sweep = Sweep::new(model, axes.iter().map(|axis| axis.parse().unwrap()).collect(), &metrics, options).unwrap();
    let mut rows = Vec::new();
    let taken = sweep.try_for_each(|row| {
        rows.push((row.point.to_vec(), row.values.to_vec(), row.error.map(ToString::to_string)));
        Ok::<(), ()>(())
    });
    taken.map(|()| (sweep, rows)).unwrap()
}

#[test]
fn every_row_equals_solve_at_its_point() {
    let metrics = "mean variance scv skewness kurtosis raw:4 correlation mean_wait approximate_wait";
    for (name, axes, options, points) in [
        ("example1", &["glue.mean=1e-5:1000:21:log"][..], Options::new(), 21),
        ("switch", &["load=0.1:1.1:11", "station.2.retrial_rate=0.01,3,inf,0"], Options::new().at(Epoch::Visit(2)), 44),
        ("table2", &["service.mean=0.1,0.2", "load=0.5,0.999999999999", "glue.shape=1,2.5"], Options::new(), 8),
        (
            "table1",
            &["switchover.mean=0:2:3", "station.1.arrival_rate=0,-1,1/3"],
            Options::new().kernel(KernelKind::Table),
            9,
        ),
        ("table2", &["glue.mean=1/3:1:3"], Options::new().precision(Precision::Exact), 3),
        ("table1", &["glue=1,2"], Options::new().precision(Precision::Digits(25)), 2),
    ] {
        let (sweep, rows) = sweep(&example(name), axes, metrics, &options);
        assert!(rows.len() == points && 2 * rows.iter().filter(|row| row.2.is_none()).count() > points, "{axes:?}");
        for (point, values, error) in rows {
            let mut settings = sweep.axes().iter().zip(&point);
            let model = settings.try_fold(example(name), |model, (axis, value)| {
                model.set(&axis.path().to_string(), value.to_string().as_str())
            });
            let solution = model.and_then(|model| gluepoll::solve(&model, &options.clone().order(4)));
            assert_eq!(error, solution.as_ref().err().map(ToString::to_string));
            for (column, got) in sweep.columns().iter().zip(values) {
                match (got, solution.as_ref().ok().and_then(|solution| column.value(solution))) {
                    (Some(Number::Float(got)), Some(want)) => assert_close(got, want.to_f64(), 1e-9),
                    (got, want) => assert_eq!(got.as_ref(), want),
                }
            }
        }
    }
}

#[test]
fn every_value_in_a_row_holds_whatever_the_order_of_the_axes() {
    let values = |axes: &[&str]| {
        sweep(&example("table2"), axes, "mean_wait", &Options::new().precision(Precision::Exact)).1.remove(0).1
    };
    let axes = ["service.mean=2", "station.2.service.mean=5", "glue.shape=2", "glue.scale=3", "load=0.5"];
    let model = axes.iter().fold(example("table2"), |model, axis| {
        axis.split_once('=').map(|(path, value)| model.set(path, value)).unwrap().unwrap()
    });
    let waits: Vec<_> = solve(&model, &Options::new().precision(Precision::Exact))
        .stations
        .into_iter()
        .map(|station| Some(station.mean_wait))
        .collect();
    assert!(values(&axes) == waits && values(&Vec::from_iter(axes.into_iter().rev())) == waits);
}

#[test]
fn rows_come_in_order_whatever_the_threads() {
    let rows = |threads| {
        with_threads(threads, || {
            sweep(&example("table2"), &["glue.mean=0.1:7:70", "load=0.02:1.2:60"], "raw:3", &Options::new()).1
        })
    };
    let single = rows(1);
    assert!(single == rows(2) && single == rows(5));
    assert_eq!(
        [0, 1, 60, 4199].map(|row| format!("{} {}", single[row].0[0], single[row].0[1])),
        ["0.1 0.02", "0.1 0.04", "0.2 0.02", "7 1.2"]
    );
}

#[test]
fn every_instruction_set_matches_the_scalar_path_lane_by_lane() {
    let mut models: Vec<Model> =
        (0..90).map(|seed| Random::new(seed, 3.0).model(2 + seed as usize % 3 * 2, Glue::Any, 0.97)).collect();
    // Among the easy ones: a hard model, an overflowing one and an unstable one.
    models[3] = models[3].set("load", "0.999999999999").unwrap();
    models[6] = model(&station(&[("arrival_rate", "1e60"), ("service", "1e-61"), ("switchover", "1e60")]).repeat(2));
    models[9] = models[9].set("load", 2).unwrap();
    assert_eq!(InstructionSet::available().contains(&InstructionSet::Neon), cfg!(target_arch = "aarch64"));
    for set in InstructionSet::available() {
        let (options, mut compared) = (Options::new().order(3).waits(true).instruction_set(set), 0);
        for (model, packed) in models.iter().zip(Batch::new(&options).solve(&models)) {
            let alone = |options: &Options| Solver::new(model.station_count(), options).unwrap().solve(model).cloned();
            assert_eq!(packed, alone(&options), "{set:?}");
            if let (Ok(packed), Ok(portable)) =
                (packed, alone(&options.clone().instruction_set(InstructionSet::Portable)))
            {
                let (wait, bound) =
                    (waits(&packed)[0], packed.relative_error.to_f64() + portable.relative_error.to_f64());
                assert_close(wait, waits(&portable)[0], bound);
                assert!(wait > 1e50 || gap(&packed, &portable) <= bound);
                compared += 1;
            }
        }
        assert_eq!(compared, models.len() - 1);
    }
}

#[test]
fn a_prepared_solver_allocates_nothing_per_model() {
    for (name, kernel) in [("example1", KernelKind::Generated), ("switch", KernelKind::Table)] {
        let models: Vec<Model> = [0.5, 0.1, 2.0, 9.0].map(|glue| example(name).set("glue.mean", glue).unwrap()).into();
        let stations = models[0].station_count();
        let mut solver = Solver::new(
            stations,
            &Options::new().order(4).waits(true).kernel(kernel).joint([&[2][..], &vec![0; stations - 1]].concat()),
        )
        .unwrap();
        assert!(allocation_counter::measure(|| assert!(solver.solve(&models[0]).is_ok())).count_total > 0);
        assert_eq!(
            allocation_counter::measure(|| assert!(models.iter().all(|model| solver.solve(model).is_ok()))).count_total,
            0
        );
    }
}

#[test]
fn a_sweep_prints_csv_with_the_reason_for_each_empty_row() {
    let outcome = gluepoll("sweep examples/table1.toml --vary load=0.55,1 --metric mean_wait --metric correlation", "");
    assert!(outcome.stderr.contains("1 of 2 points"));
    let output = outcome.output();
    let lines: Vec<&str> = output.lines().collect();
    assert_eq!(lines[0], "load,mean_wait_1,mean_wait_2,correlation_1_2,error");
    assert!(lines[1].starts_with("0.55,20.501") && lines[2].starts_with("1,,,,\"the model is unstable"));
    let json =
        gluepoll("sweep examples/table2.toml --vary glue.mean=1/3 --metric mean --exact --format json", "").json();
    assert!(json[0]["glue.mean"] == "1/3" && json[0]["mean_3"].as_str().unwrap().contains('/'));
}

#[test]
fn what_fails_at_every_point_is_refused_at_once() {
    for (arguments, word) in [
        ("--vary glue.mean=1,2 --exact", "not rational"),
        ("--vary glue.mean=1,2 --method paper", "exponential"),
        ("--vary station.3.weight=1", "numbered 1 to 2"),
        ("--vary glue.shape=1,2", "only its `mean`"),
        ("--vary load=1:2:0.1", "number of points"),
        ("--vary load=0:1:5:log", "positive"),
        ("--vary load=0.5 --vary load=0.6", "twice"),
        ("--vary load=0.5 --vary station.1.arrival_rate=1", "twice"),
        ("--vary load=0.5 --set station.1.switchover=0 --at switchover:1", "never occurs"),
        ("--vary load=0.1:0.9:1", "one point"),
        ("--vary load=0.5 --metric raw:4 --order 2", "needs order 4"),
        ("--vary load=0:1:1e5 --vary glue=0:1:1e5", "limit"),
        ("--vary load=0.5 --metric varience", "`variance`"),
        ("--vary load=0.5 --plot picture.png", ".svg"),
    ] {
        gluepoll(&format!("sweep examples/table1.toml {arguments}"), "").assert_refused(&[word]);
    }
}

#[test]
fn a_closed_pipe_ends_a_sweep_quietly() {
    let mut child = command("sweep examples/table1.toml --vary load=0.1:0.9:1e9").spawn().unwrap();
    assert!(BufReader::new(child.stdout.take().unwrap()).lines().nth(1).unwrap().unwrap().starts_with("0.1,"));
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

const GATED: &str = r#"{"station": [{"arrival_rate": 0.5, "service": 1, "switchover": 2}]}"#;

#[test]
fn a_batch_answers_each_line_and_goes_on_after_bad_ones() {
    let file =
        format!("{GATED}\r\n\r\n{{\"station\": [{{\"lamda\": 1}}]}}\r\n{}\r\n{GATED}", GATED.replace("0.5", "1.5"));
    let utf16: Vec<u8> = format!("\u{feff}{file}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let output = gluepoll("batch - --exact", &file).output();
    assert_eq!(output, gluepoll("batch - --exact", utf16).output());
    let lines: Vec<serde_json::Value> = output.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(Vec::from_iter(lines.iter().map(|line| line["line"].as_u64().unwrap())), [1, 3, 4, 5]);
    assert!(
        lines[1]["error"].as_str().unwrap().contains("arrival_rate")
            && lines[2]["error"].as_str().unwrap().contains("unstable")
    );
    gluepoll("batch - --joint 1 --format csv", GATED).assert_refused(&["--format json"]);
    // (λE[B²] + (1 + ρ)S) / 2(1 − ρ).
    assert_eq!(lines[3]["stations"][0]["mean_wait"], "7/2");
    assert_eq!(
        gluepoll("batch - --exact --metric mean_wait", GATED).output(),
        "line,metric,station,other,value,error\n1,mean_wait,1,,7/2,\n"
    );
}

#[test]
fn a_batch_answers_a_line_before_the_next_is_sent() {
    let mut child = command("batch - --metric mean_wait --format json --exact").spawn().unwrap();
    let (mut questions, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for line in 1..=2 {
        writeln!(questions, "{GATED}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), format!(r#"{{"mean_wait_1":"7/2","line":{line}}}"#));
    }
    drop(questions);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_sweep_that_leaves_an_infinite_or_zero_value_solves_each_points_own_model() {
    let glue = ("glue", "{ dist = 'exp', mean = 1 }");
    let cases = [
        ([glue, ("retrial_rate", "inf")], "retrial_rate", ["1", "inf"], Metric::Variance),
        ([("glue", "1"), ("retrial_rate", "inf")], "retrial_rate", ["1", "2"], Metric::WaitStdDev),
        ([glue, ("switchover", "0")], "switchover.mean", ["1", "0"], Metric::Variance),
        ([glue, ("service", "0")], "service.mean", ["1", "0"], Metric::Variance),
        ([glue, ("service", "{ dist = 'moments', raw = [1, 2] }")], "retrial_rate", ["1", "inf"], Metric::Variance),
    ];
    for (keys, path, values, metric) in cases {
        let base = model(&station(&[&keys[..], &[("count", "12"), ("arrival_rate", "0.05")]].concat()));
        let axes = vec![gluepoll::Axis::list(path, values).unwrap()];
        let solved = Sweep::new(&base, axes, &[metric], &Options::new()).unwrap().solve();
        for (row, value) in solved.rows().zip(values) {
            let options = Options::new().waits(metric == Metric::WaitStdDev).route(gluepoll::Route::Joint);
            match gluepoll::solve(&base.set(path, value).unwrap(), &options) {
                Ok(own) => assert_close(
                    row.values[0].as_ref().unwrap().to_f64(),
                    solved.sweep().columns()[0].value(&own).unwrap().to_f64(),
                    1e-9,
                ),
                Err(refusal) => assert_eq!(row.error, Some(&refusal)),
            }
        }
    }
}

#[test]
fn a_batch_gives_no_figure_as_0_that_it_did_not_compute() {
    let lossy = example("lossy-switch");
    let want = solve(&lossy, &Options::new());
    let of = |model: &Model, metric: Metric| {
        Batch::of(&gluepoll::Selection::new(&[metric]), &Options::new()).solve([model]).remove(0).unwrap()
    };
    for (got, want) in of(&lossy, Metric::MeanWait).stations.iter().zip(&want.stations) {
        assert_close(got.loss.to_f64(), want.loss.to_f64(), 1e-12);
        assert_close(got.throughput.to_f64(), want.throughput.to_f64(), 1e-12);
    }
    let plain = of(&example("table1"), Metric::MeanWait);
    assert!(plain.conservation_law().is_none() && plain.stations[0].approximate_wait().is_none());
    let tails = of(&example("table1"), Metric::Tail(9.0.into()));
    assert!(tails.cost.to_f64().is_nan() && tails.load.to_f64() == example("table1").load());
}
