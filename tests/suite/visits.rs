//! Tables of visits. Figures from outside are in `tests/reference/visits-*.json`.

use gluepoll::{
    Batch, Discipline, Distribution, DistributionOptions, Epoch, Metric, Model, Observable, OptimizeOptions, Options,
    Precision, Route, SimulationOptions, Solver, Sweep, TailRoute, Verdict, Visit,
};

use crate::common::*;
use crate::random::{Glue, Random};

fn numbers(model: &Model) -> Vec<usize> {
    model.visits().map(|visit| visit.station()).collect()
}

/// A random model with up to `extra` visits beyond one for each station.
fn random_table(seed: u64, stations: usize, extra: usize, glue: Glue) -> Model {
    let mut random = Random::new(seed, 1.0);
    let model = random.model(stations, glue, 0.9);
    random.with_table(&model, extra)
}

#[test]
fn a_table_that_is_repeated_or_rotated_gives_the_same_fractions() {
    let options = Options::new().precision(Precision::Exact).waits(true);
    let fractions = |model: &Model| {
        let solution = solve(model, &options);
        let waits = solution.stations.iter().flat_map(|station| &station.wait.as_ref().unwrap().raw);
        let rest = solution.covariance.iter().flatten().chain(&solution.workload.as_ref().unwrap().raw);
        Vec::from_iter(count_moments(&solution).chain(waits).chain(rest).cloned())
    };
    for seed in 0..12 {
        let model = random_table(seed, 1 + seed as usize % 3, seed as usize % 2, Glue::Rational);
        let mut table = Vec::from_iter(
            model.visits().map(|visit| Visit::to(visit.station()).switchover(visit.switchover().clone())),
        );
        let want = fractions(&model);
        assert_eq!(fractions(&model.with_visits([table.clone(), table.clone()].concat()).unwrap()), want, "{seed}");
        table.rotate_left(1);
        assert_eq!(fractions(&model.with_visits(table).unwrap()), want, "{seed}");
    }
}

#[test]
fn the_plain_table_is_no_table() {
    let plain = example("example1");
    let listed = model(&format!("visits = [1, 2, 3, 4, 5]\n{}", plain.to_toml()));
    assert_eq!((&listed, listed.to_toml()), (&plain, plain.to_toml()));
    for options in [Options::new().order(4).waits(true), Options::new().order(1).route(Route::Marginal)] {
        assert_eq!(solve(&listed, &options), solve(&plain, &options));
    }
}

#[test]
fn another_order_is_the_plain_cycle_of_the_stations_in_that_order() {
    let stations = Random::new(3, 1.0).stations(5, Glue::Any, 0.9);
    let order = [3, 1, 5, 2, 4];
    let renumbered = crate::random::build(order.map(|number| stations[number - 1].clone()).into());
    let table = crate::random::build(stations).with_visits(order).unwrap();
    let options = Options::new().order(3).waits(true);
    let [mut got, want] = [&table, &renumbered].map(|model| solve(model, &options));
    got.stations = order.map(|number| got.stations[number - 1].clone()).into();
    assert!(gap(&got, &want) < 1e-12);
    assert_close(got.covariance[2][4].to_f64(), want.covariance[0][2].to_f64(), 1e-9);
}

#[test]
fn the_bound_holds_against_exact_results_on_random_tables() {
    for seed in 0..60 {
        let model = random_table(seed, 1 + seed as usize % 3, 3, Glue::Rational);
        let epoch = Random::new(seed, 1.0).epoch(model.visits().len());
        let options = Options::new().waits(seed % 2 == 0).at(epoch).joint(vec![1; model.station_count()]);
        let float = solve(&model, &options);
        let exact = solve(&model, &options.precision(Precision::Exact));
        assert!(gap(&float, &exact) <= float.relative_error.to_f64(), "{seed}");
    }
}

/// The last station's glue is the only idle time, so one lap from an empty start leaves its orbit empty.
#[test]
fn tables_with_zeros_among_their_times_and_rates_keep_their_bound() {
    let gated = [("glue", ""), ("retrial_rate", ""), ("switchover", "0")];
    let exhaustive = [gated[0], gated[1], gated[2], ("discipline", "'exhaustive'")];
    for last in [("service", "0"), ("arrival_rate", "0"), ("service", "1")] {
        let stations = model(
            &(station(&gated)
                + &station(&exhaustive)
                + &station(&[gated[2], last, ("glue", "{ dist = 'exp', mean = 1 }")])),
        );
        for table in ["2,1,3", "3,1,2,3", "1,2,2,3,3", "3,2,1"] {
            let model = stations.set("visits", table).unwrap();
            let exact = solve(&model, &Options::new().waits(true).precision(Precision::Exact));
            for precision in [Precision::Float, Precision::Digits(17)] {
                let rounded = solve(&model, &Options::new().waits(true).precision(precision));
                assert!(gap(&rounded, &exact) <= rounded.relative_error.to_f64() + 4e-16, "{last:?}, {table}");
            }
        }
    }
}

/// The larger tables span several lanes, and several blocks of a walk's sums.
#[test]
fn the_marginal_route_is_within_its_bound_on_random_tables() {
    for seed in 0..60 {
        let (glue, order) = if seed % 2 == 0 { (Glue::Any, 1) } else { (Glue::Constant, 2) };
        let model = random_table(seed, 1 + seed as usize % 11, 1 + seed as usize / 2, glue);
        let options = Options::new().order(order).marginals(true);
        let joint = solve(&model, &options.clone().route(Route::Joint).precision(Precision::Digits(20)));
        let precision = if seed % 6 < 2 { Precision::Digits(17) } else { Precision::Float };
        let marginal = solve(&model, &options.route(Route::Marginal).precision(precision));
        assert!(gap(&marginal, &joint) <= marginal.relative_error.to_f64() + 4e-16, "{seed}");
    }
}

#[test]
fn short_glues_keep_their_bound_in_a_table() {
    let model = example("example1").set("glue.mean", 0.002).unwrap().with_visits([1, 4, 1, 3, 2, 5, 4]).unwrap();
    let options = Options::new().waits(true);
    let float = solve(&model, &options);
    assert_eq!(float.precision_bits, Some(53));
    assert!(gap(&float, &solve(&model, &options.precision(Precision::Digits(20)))) <= float.relative_error.to_f64());
}

#[test]
fn verify_has_independent_checks_for_a_table() {
    for seed in 0..8 {
        let model = random_table(seed, 2 + seed as usize % 2, 2, Glue::Any);
        let model = model.with_visits([numbers(&model), vec![1]].concat()).unwrap();
        let verification = gluepoll::verify(&model, &Options::new()).unwrap();
        assert!(verification.passed(), "{seed}: {verification:?}");
        let verdict = |name| verification.checks.iter().find(|check| check.name == name).unwrap().verdict;
        assert_eq!(["conservation-law", "marginals", "routes-agree"].map(verdict), [Verdict::Passed; 3]);
        assert_eq!(verdict("paper-recurrence"), Verdict::NotApplicable);
    }
}

#[test]
fn both_routes_of_a_distribution_agree_on_random_tables() {
    for seed in 0..15 {
        let model = random_table(seed, 1 + seed as usize % 3, 3, Glue::Constant).set("load", 0.6).unwrap();
        let options = DistributionOptions::new().of(Observable::ALL[seed as usize % 5]).probabilities(false);
        let inverted = |options: DistributionOptions| at_station(&model, 1, options.route(TailRoute::Transform));
        let places = inverted(options.clone().quantiles([0.9, 0.999])).quantiles;
        let options = options.quantiles([]).tails(places.iter().map(|quantile| quantile.value));
        let fitted = at_station(&model, 1, options.clone().route(TailRoute::Moments));
        for (got, want) in inverted(options).tails.iter().zip(&fitted.tails) {
            assert!(got.is_reliable && (got.probability - want.probability).abs() <= got.error + want.error, "{seed}");
        }
    }
}

#[test]
fn a_cycle_that_is_repeated_has_the_same_tails() {
    for seed in 0..10 {
        let plain = Random::new(seed, 1.0).model(2, Glue::Constant, 0.8);
        let options = DistributionOptions::new().of(Observable::ALL[seed as usize % 5]).probabilities(false);
        let places = at_station(&plain, 1, options.clone().quantiles([0.5, 1.0 - 1e-6])).quantiles;
        let options = options.quantiles([]).tails(places.iter().map(|quantile| quantile.value));
        let thrice = plain.with_visits([2, 1, 2, 1, 2, 1]).unwrap();
        for (got, want) in
            at_station(&thrice, 1, options.clone()).tails.iter().zip(at_station(&plain, 1, options).tails)
        {
            assert!(got.is_reliable && (got.probability - want.probability).abs() <= got.error + want.error, "{seed}");
        }
    }
}

#[test]
fn the_simulator_follows_the_table() {
    let back = Visit::to("busy").switchover(Distribution::exponential(2).unwrap());
    let model = example("revisit").with_visits([1.into(), back, 2.into(), 1.into(), 3.into()]).unwrap();
    let run = gluepoll::simulate(&model, &SimulationOptions::new().cycles(300_000)).unwrap();
    let exact = solve(&model, &Options::new());
    let pairs = run.stations.iter().map(|station| station.mean_wait.unwrap()).zip(waits(&exact));
    for (estimate, want) in pairs.chain([(run.mean_cycle, exact.mean_cycle.to_f64())]) {
        assert!((estimate.estimate - want).abs() < (estimate.high - estimate.low).min(0.02 * want), "{estimate:?}");
    }
}

#[test]
fn solvers_batches_and_sweeps_give_what_single_solves_do() {
    let table = example("revisit");
    let models = [table.clone(), table.set("visits", "1,2,3").unwrap(), table.set("visits", "1,3,1,2").unwrap()];
    let options = Options::new().waits(true);
    let mut solver = Solver::new(3, &options).unwrap();
    for (model, batched) in models.iter().zip(Batch::new(&options).solve(&models)) {
        let alone = solve(model, &options);
        assert!(gap(solver.solve(model).unwrap(), &alone) == 0.0 && gap(&batched.unwrap(), &alone) < 1e-12);
    }
    let sweep = Sweep::new(&table, vec!["glue.mean=0.25,2".parse().unwrap()], &[Metric::Cost], &Options::new());
    for (row, glue) in sweep.unwrap().solve().rows().zip([0.25, 2.0]) {
        let alone = solve(&table.set("glue.mean", glue).unwrap(), &Options::new());
        assert_close(row.values[0].as_ref().unwrap().to_f64(), alone.cost.to_f64(), 1e-12);
    }
}

#[test]
fn optimize_finds_a_minimum_of_the_tables_cost() {
    let optimum = gluepoll::optimize(&example("revisit"), &OptimizeOptions::new()).unwrap();
    assert!(optimum.converged && numbers(&optimum.model) == [1, 2, 1, 3]);
    let cost = |model: &Model| solve(model, &Options::new().order(1)).cost.to_f64();
    assert_close(cost(&optimum.model), optimum.after.cost, 1e-9);
    for (number, factor) in [(1, 0.95), (1, 1.05), (2, 0.95), (3, 1.05)] {
        let glue = factor * optimum.after.glue[number - 1];
        assert!(cost(&optimum.model.set(&format!("station.{number}.glue.mean"), glue).unwrap()) > optimum.after.cost);
    }
}

#[test]
fn a_table_is_read_from_names_numbers_and_settings_and_written_back() {
    let stations = station(&[("name", "'A'")]) + &station(&[("name", "'B'")]);
    let table = model(&format!("visits = ['A', 2, {{ station = 'a', switchover = 0.9 }}]\n{stations}"));
    assert_eq!((numbers(&table), table.visits().last().unwrap().switchover().mean()), (vec![1, 2, 1], 0.9));
    assert!(model(&table.to_toml()) == table && model(&table.to_json()) == table && model(&stations) != table);
    assert_eq!(numbers(&table.set("visits", "B, A,2").unwrap()), [2, 1, 2]);
    let csv = "arrival_rate,service,switchover\n0.1,1,1\n0.1,1,1\n";
    assert_eq!(gluepoll("solve - --set visits=1,2,1 --exact --format json", csv).json()["mean_cycle"], "15/4");
    let stretched = table.set("switchover.mean", 2).unwrap();
    assert!(stretched.warnings(Precision::Float)[0].to_string().contains("of its own"));
    assert_eq!(Vec::from_iter(stretched.visits().map(|visit| visit.switchover().mean())), [2.0, 2.0, 0.9]);
}

#[test]
fn a_bad_table_is_refused_at_its_place() {
    let stations = station(&[("name", "'A'")]) + &station(&[("name", "'B'")]);
    let long = format!("[{}2]", "1, ".repeat(gluepoll::limits::MAX_VISITS));
    for (list, words) in [
        ("[1, 1]", &["input:1:", "leaves out", "B"][..]),
        ("[]", &["input:1:", "leaves out"]),
        ("[1,\n 'C', 2]", &["input:2:", "entry 2", "no station \"C\""]),
        ("[0, 1, 2]", &["entry 1", "1 to 2"]),
        ("[1, 2.5]", &["entry 2"]),
        ("'A'", &["expected a list"]),
        ("[1, [2]]", &["number or name"]),
        ("[1, { switchover = 1 }]", &["`station` is missing"]),
        ("[1, { station = 2, glue = 1 }]", &["unknown key of a visit"]),
        ("[1,\n{ station = 2, switchover = -1 }]", &["input:2:", "negative"]),
        (&long, &["limit of 10000"]),
    ] {
        gluepoll("solve -", format!("visits = {list}\n{stations}")).assert_refused(words);
    }
    gluepoll("solve -", format!("{stations}visits = [1, 2]")).assert_refused(&["above the first table"]);
    gluepoll("sweep - --vary visits=1,2", &stations).assert_refused(&["no number to vary"]);
}

#[test]
fn an_epoch_is_a_place_in_the_table() {
    let table = example("revisit");
    assert_eq!(Epoch::parse_for("visit:right", &table).unwrap(), Epoch::Visit(4));
    gluepoll("solve examples/revisit.toml --at visit:busy", "").assert_refused(&["several visits", "1, 3"]);
    gluepoll("solve examples/revisit.toml --at visit:5", "").assert_refused(&["visits are numbered 1 to 4"]);
    let again = Visit::to(1).switchover(Distribution::deterministic(0).unwrap());
    let vacation = example("vacation").with_visits([again, 1.into()]).unwrap();
    assert_eq!(vacation.stations().next().unwrap().discipline(), Discipline::Exhaustive);
    assert!(
        gluepoll::solve(&vacation, &Options::new().at(Epoch::Visit(2))).unwrap_err().to_string().contains("emptied")
    );
    assert!(gap(&solve(&vacation, &Options::new()), &solve(&example("vacation"), &Options::new())) < 1e-13);
}

#[test]
fn the_papers_formulas_are_left_out_or_say_why_they_do_not_apply() {
    for command in [
        "approximate",
        "solve --method paper",
        "optimize --objective approximate",
        "sweep --vary load=0.5 --metric approximate_wait",
    ] {
        gluepoll(&format!("{command} examples/revisit.toml"), "").assert_refused(&["each station once", "`visits`"]);
    }
    let solution = solve(&example("revisit"), &Options::new());
    assert!(solution.conservation_law().is_none() && solution.stations[0].approximate_wait().is_none());
    let json = gluepoll("solve examples/revisit.toml --format json", "").json();
    assert!(json["conservation_law"].is_null() && json["stations"][0]["approximation_error"].is_null());
    for format in ["table", "csv", "latex", "json"] {
        assert!(!gluepoll(&format!("solve examples/revisit.toml --format {format}"), "").output().contains("NaN"));
    }
}

#[test]
fn a_path_sets_the_switchover_of_one_visit() {
    let stations = station(&[("switchover", "{ dist = 'exp', mean = 1 }")]).repeat(2);
    let with = |entry: &str| model(&format!("visits = [1, 2, {entry}]\n{stations}"));
    let own = with("{ station = 1, switchover = { dist = 'exp', mean = 3 } }");
    assert_eq!(with("1").set("visits.3.switchover.mean", 3).unwrap(), own);
    assert_eq!(own.set("visits.3.switchover", 2).unwrap(), with("{ station = 1, switchover = 2 }"));
    let sweep = "sweep - --vary visits.3.switchover.mean=2,3 --metric cost --format json";
    let rows = gluepoll(sweep, with("1").to_json()).json();
    assert_close(rows[1]["cost"].as_f64().unwrap(), solve(&own, &Options::new()).cost.to_f64(), 1e-12);
    for (path, cause) in [
        ("visits.4.switchover", "ends with visit 3"),
        ("visits.0.switchover", "visits.NUMBER.switchover"),
        ("visits.1.glue", "visits.NUMBER.switchover"),
    ] {
        assert!(own.set(path, 1).unwrap_err().to_string().contains(cause), "{path}");
    }
}
