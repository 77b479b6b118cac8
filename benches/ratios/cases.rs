//! The cases that race gluepoll against the baseline or itself.

use gluepoll::{
    DistributionOptions, Epoch, KernelKind, Method, Model, Observable, Options, Precision, Route, SimulationOptions,
};

use crate::common::{stretched, stretched_range};
use crate::measure::{
    baseline, duration, megabytes, per_model, race, report, report_ratio, report_units, run, seconds,
};
use crate::{naive, peak};

pub fn small() {
    let (options, models) = (Options::new().order(4), stretched_range(5, 200));
    let heavy: Vec<Model> = models.iter().map(|model| model.set("load", 0.99).expect("the load is valid")).collect();
    let each = |models: &[Model]| {
        seconds(|| assert!(models.iter().all(|model| gluepoll::solve(model, &options).is_ok()))) / 200.0
    };
    let [slow, unprepared, loaded, generated, table, paper] = race(
        15,
        [
            &mut || baseline(5, 4, 200),
            &mut || each(&models),
            &mut || each(&heavy),
            &mut || per_model(5, 200, &options.clone().kernel(KernelKind::Generated)),
            &mut || per_model(5, 200, &options.clone().kernel(KernelKind::Table)),
            &mut || per_model(5, 200, &options.clone().method(Method::Paper)),
        ],
    );
    report_ratio("5 stations, order 4: baseline / solve with set-up", slow, unprepared, "80");
    report_ratio("  at load 0.99 / as it is", loaded, unprepared, "at most 3");
    report_ratio("  baseline / prepared solver", slow, generated, "30");
    report_ratio("  table path / generated kernel", table, generated, "2");
    report_ratio("  --method paper / baseline", paper, slow, "at most 2");
}

pub fn waits() {
    let (options, example) = (Options::new().order(4), gluepoll::example("example1").expect("it is bundled"));
    let set = |model: &Model, path: &str, value: &str| model.set(path, value).expect("the setting is valid");
    let gated: Model = set(&example, "glue", "none");
    let exhaustive: Model = set(&gated, "discipline", "exhaustive");
    let time = |model: &Model, options: &Options| {
        seconds(|| (0..100).filter(|_| gluepoll::solve(model, options).is_ok()).count()) / 100.0
    };
    let [with, without, exhaustive, gated] = race(
        15,
        [
            &mut || time(&example, &options.clone().waits(true)),
            &mut || time(&example, &options),
            &mut || time(&exhaustive, &options),
            &mut || time(&gated, &options),
        ],
    );
    report_ratio("Example 1, order 4: with waits / without", with, without, "at most 15");
    report_ratio("5 stations, order 4: exhaustive / gated", exhaustive, gated, "at most 1.5");
}

pub fn against_baseline(cases: &[(usize, usize, &str)]) {
    for &(stations, order, target) in cases {
        let (model, arguments) = (stretched(stations, 0.5), format!("solve --order {order} --threads 1"));
        let [slow, fast] =
            race(3, [&mut || baseline(stations, order, 1), &mut || race(5, [&mut || run(&model, &arguments)])[0]]);
        report_ratio(
            &format!(
                "{stations} stations, order {order}: baseline / process ({:.0} MB)",
                megabytes(&model, &arguments)
            ),
            slow,
            fast,
            target,
        );
    }
}

pub fn cliffs() {
    for (stations, order, most) in [(16, 8, 10), (100, 10, 300), (1000, 4, 1000)] {
        let model: String = with_glue(&stretched(stations, 0.5), "'deterministic'");
        report_units(
            &format!("constant glue, {stations} stations, order {order}"),
            &model,
            &format!("solve --marginals --order {order}"),
            3,
            most,
        );
    }
    for (stations, flags, most) in [
        (1000, "--order 1", 300),
        (2, "--order 60", 100),
        (2, "--order 100", 1000),
        (2, "--order 50 --waits", 1000),
        (10, "--order 4 --set glue.mean=0.01 --set load=0.97", 10),
        (10, "--order 6 --digits 20", 250),
    ] {
        report_units(
            &format!("{stations} stations, {}", flags.replace("--set ", "")),
            &stretched(stations, 0.5),
            &format!("solve {flags}"),
            3,
            most,
        );
    }
}

/// `model` with another distribution for its glue.
fn with_glue(model: &str, glue: &str) -> String {
    model.replace("glue = { dist = \"exponential\"", &format!("glue = {{ dist = {glue}"))
}

pub fn exact() {
    let model: String = stretched(5, 1.0);
    for (order, target) in [(4, "at most 100"), (6, "at most 300")] {
        let arguments = format!("solve --order {order} --exact --format json --threads 1");
        let [exact, float] = race(5, [&mut || run(&model, &arguments), &mut || baseline(5, order, 100)]);
        report_ratio(
            &format!("exact order {order} ({:.0} MB) / baseline in floats", megabytes(&model, &arguments)),
            exact,
            float,
            target,
        );
    }
    report_units("exact order 8", &model, "solve --order 8 --exact", 1, 4000);
    let mut elimination: f64 = 0.0;
    let moments = naive::Example1(5).moments(4, |system| {
        let mut solution: Vec<gluepoll::BigRational> = Vec::new();
        elimination += seconds(|| solution = naive::eliminate(system));
        solution
    });
    let model: Model = model.parse().expect("the model is valid");
    let solve = |epoch: Epoch| {
        gluepoll::solve(&model, &Options::new().order(3).precision(Precision::Exact).at(epoch)).expect("it is rational")
    };
    let third = solve(Epoch::GlueStart(1)).stations.swap_remove(0).total.factorial.swap_remove(2);
    assert_eq!(third.as_exact(), Some(&(moments.coefficient(&[3, 0, 0, 0, 0]) * naive::factorial(3))));
    report_ratio(
        "order 3: BigRational elimination alone / whole solve",
        elimination,
        race(3, [&mut || seconds(|| solve(Epoch::Any))])[0],
        "none",
    );
}

pub fn sweep() {
    const POINTS: usize = 20_000;
    let arguments = |points: usize, threads: usize| {
        format!("sweep --vary glue.mean=0.5:10:{points} --metric raw:4 --threads {threads}")
    };

    let [exponential, deterministic, erlang] = ["\"exponential\"", "\"deterministic\"", "\"erlang\", shape = 3"]
        .map(|glue| with_glue(&stretched(5, 1.0), glue));
    let per_point = |model: &str, threads: usize| run(model, &arguments(POINTS, threads)) / POINTS as f64;
    let [slow, singly, one, two, constant, phased] = race(
        15,
        [
            &mut || baseline(5, 4, 200),
            &mut || per_model(5, 4000, &Options::new().order(4).kernel(KernelKind::Generated)),
            &mut || per_point(&exponential, 1),
            &mut || per_point(&exponential, 2),
            &mut || per_point(&deterministic, 1),
            &mut || per_point(&erlang, 1),
        ],
    );
    report_ratio("sweep, per point: baseline / process", slow, one, "400");
    report_ratio("  one at a time / sweep", singly, one, "3");
    report_ratio("  one thread / two", one, two, "1.7");
    report_ratio("  deterministic / exponential glue", constant, one, "at most 2");
    report_ratio("  Erlang-3 / exponential glue", phased, one, "at most 2");
    let [few, many] = [10_000, 1_000_000].map(|points| megabytes(&exponential, &arguments(points, 2)));
    report("  memory of 10⁴ and of 10⁶ points", format!("{few:.1} MB and {many:.1} MB"));
    report("  the core's peak rate", format!("{:.1} GFLOP/s", peak::flops() / 1e9));
}

pub fn huge() {
    for (stations, order) in [(10, 10), (10_000, 1)] {
        let (model, arguments) = (stretched(stations, 0.5), format!("solve --order {order}"));
        let mut memory: f64 = 0.0;
        let time: f64 = seconds(|| memory = megabytes(&model, &arguments));
        report(
            &format!("{stations} stations, order {order}, on all cores"),
            format!("{}; {memory:.0} MB", duration(time)),
        );
    }
}

pub fn tails() {
    let constant = |stations: usize| with_glue(&stretched(stations, 0.5), "'deterministic'");
    for (case, model, flags, most) in [
        ("constant glue, 5 stations, counts", constant(5), "", 50),
        ("constant glue, 5 stations, waits", constant(5), "--of wait", 400),
        ("constant glue, one station of 200, counts", constant(200), "--station 1", 300),
        ("exponential glue, 5 stations, counts", stretched(5, 0.5), "", 100),
        ("exponential glue, 5 stations, waits", stretched(5, 0.5), "--of wait", 500),
    ] {
        report_units(case, &model, &format!("distribution {flags}"), 3, most);
    }
    let fitted: String =
        constant(5).replace("service = { dist = \"exponential\"", "service = { dist = \"lognormal\", scv = 2");
    report_units("lognormal service, 5 stations, counts", &fitted, "distribution", 3, 1000);
    report_units("lognormal service, 5 stations, waits", &fitted, "distribution --of wait", 3, 3000);
    for (file, flags, most) in [
        ("tests/inputs/identical-units.toml", "--of wait", 150),
        ("tests/inputs/variable-service.toml", "--of wait", 300),
        ("tests/inputs/fast-retrials.toml", "--of wait --quantile 0.1", 500),
        ("examples/switch.toml", "--of wait --tail 0.05", 500),
        ("tests/inputs/six-mixed.json", "", 1000),
        ("tests/inputs/sixteen-constant.json", "--of wait", 3000),
    ] {
        let model: String = std::fs::read_to_string(file).expect("benchmarks run in the project's folder");
        report_units(&format!("{file} {flags}"), &model, &format!("distribution {flags}"), 3, most);
    }
}

pub fn rare_tail() {
    // The width of an interval falls as the root of the cycles, so a run that sees the tail often enough tells the rest.
    let model: Model = with_glue(&stretched(5, 0.5), "'deterministic'").parse().expect("the model is valid");
    let computed = || {
        gluepoll::distribution(&model, &DistributionOptions::new().quantiles([1.0 - 1e-6])).expect("it has a transform")
    };
    let options = SimulationOptions::new()
        .of([Observable::Total])
        .tails([computed().stations[0].quantiles[0].value - 1.0])
        .cycles(60_000_000);
    let mut widths: Vec<f64> = Vec::new();
    let simulated: f64 = seconds(|| {
        let station = gluepoll::simulate(&model, &options).expect("it can be sampled").stations.swap_remove(0);
        widths.extend(station.distributions[0].tails[0].1.map(|tail| tail.high / tail.estimate - 1.0));
    });
    let case = format!(
        "tail of 1e-6 to 10%, scaled from {:.0}% in {}: simulate / distribution",
        100.0 * widths[0],
        duration(simulated)
    );
    report_ratio(&case, simulated * (widths[0] / 0.1).powi(2), race(5, [&mut || seconds(computed)])[0], "none");
}

pub fn simulation() {
    let model: Model = gluepoll::example("table1").expect("it is bundled");
    let simulate =
        |cycles: u64| gluepoll::simulate(&model, &SimulationOptions::new().cycles(cycles)).expect("it can be sampled");
    let [million] = race(5, [&mut || seconds(|| simulate(1_000_000))]);
    report(
        "Table 1, row 4: customers a second, without warm-up's",
        format!("{:.1} million (target 10)", simulate(1_000_000).customers as f64 / million / 1e6),
    );
    // Both waits are between 10 and 100, so three digits means within 0.05.
    let has_three_digits = |cycles: &u64| {
        simulate(*cycles)
            .stations
            .iter()
            .flat_map(|station| station.mean_wait)
            .all(|wait| wait.high - wait.estimate <= 0.05)
    };
    let cycles: u64 = (1..).map(|step| step * 250_000).find(has_three_digits).expect("intervals shrink");
    let [simulated, solved] = race(
        3,
        [&mut || seconds(|| simulate(cycles)), &mut || seconds(|| gluepoll::solve(&model, &Options::new().order(1)))],
    );
    report_ratio(&format!("  three digits ({cycles} cycles) / solve"), simulated, solved, "none");
}

/// Tables of 2N visits against the plain cycle of N stations, on each route.
pub fn visits() {
    for (route, stations, order) in [(Route::Joint, 5, 4), (Route::Joint, 10, 4), (Route::Marginal, 64, 1)] {
        let plain: Model = stretched(stations, 1.0).parse().expect("the model is valid");
        let there_and_back: Vec<usize> = (1..=stations).chain((1..=stations).rev()).collect();
        let star: Vec<usize> = (1..=stations).flat_map(|number| [1, number]).collect();
        let options: Options = Options::new().order(order).route(route);
        let time = |model: &Model| seconds(|| gluepoll::solve(model, &options).expect("it is solvable"));
        for (name, table) in [("there and back", there_and_back), ("star", star)] {
            let model: Model = plain.with_visits(table).expect("the table is valid");
            let [with_table, without] = race(51, [&mut || time(&model), &mut || time(&plain)]);
            let case = format!("{route:?}, {stations} stations, order {order}: {name} / plain");
            report_ratio(&case, with_table, without, "at most 3");
        }
    }
}

/// Drops and batches against the same model without them, at the same load.
pub fn traffic() {
    for (route, stations, order) in [(Route::Joint, 5, 4), (Route::Joint, 10, 4), (Route::Marginal, 64, 1)] {
        let plain: Model = stretched(stations, 1.0).parse().expect("the model is valid");
        let options: Options = Options::new().order(order).route(route);
        let time = |model: &Model| seconds(|| gluepoll::solve(model, &options).expect("it is solvable"));
        for (path, value) in [("drop_probability", 0.01), ("batch_size.mean", 4.0)] {
            let model: Model =
                plain.set(path, value).and_then(|model| model.set("load", plain.load())).expect("the setting is valid");
            let [with, without] = race(51, [&mut || time(&model), &mut || time(&plain)]);
            report_ratio(
                &format!("{route:?}, {stations} stations, order {order}: {path} / none"),
                with,
                without,
                "at most 1.5",
            );
        }
    }
}

pub fn design() {
    let read = |file: &str| std::fs::read_to_string(file).expect("benchmarks run in the project's folder");
    let weighted = |model: Model, number: u32| model.set(&format!("station.{number}.weight"), 3_i32.pow(number % 4));
    let eight: Model = stretched(8, 0.5).parse().expect("the model is valid");
    let eight: Model = (1..=8).try_fold(eight, weighted).expect("the weights are valid");
    for (case, model, arguments, most) in [
        ("the best of 388 tables", read("tests/inputs/busy-station.toml"), "optimize --visits 7", 50),
        ("8 stations, up to 24 visits", eight.to_toml(), "optimize --visits 24", 2000),
        ("the sensitivities of Example 1", read("examples/example1.toml"), "sensitivity", 10),
        ("the glue of 32 stations", stretched(32, 0.5), "optimize", 300),
    ] {
        report_units(case, &model, arguments, 3, most);
    }
}
