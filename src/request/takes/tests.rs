//! The table of docs/routes.md against the `obstacle` functions, and those against the calls themselves.

use super::{closed_forms, joint, marginal, moments, paper, simulation, tails, transform};
use crate::request::Wanted;
use crate::{
    Asymptote, DistributionOptions, Epoch, Method, Model, Options, Precision, Route, SimulationOptions, TailRoute,
};

/// A row's title, the settings of each model that it stands for, and what it asks.
struct Row(&'static str, &'static [&'static str], Option<fn(Options) -> Options>);

const ROWS: &[Row] = &[
    Row("Retrials in an exponential glue", &["glue = { dist = 'exponential', mean = 1 }\nretrial_rate = 2"], None),
    Row("Retrials in a constant glue", &["glue = 1\nretrial_rate = 2"], None),
    Row(
        "Retrials in any other random glue",
        &[
            "glue = { dist = 'gamma', shape = 1.5, mean = 1 }\nretrial_rate = 2",
            "glue = { dist = 'phase_type', initial = [1, 0], generator = [[-2, 1], [0, -3]] }\nretrial_rate = 2",
            "glue = { dist = 'uniform', min = 1, max = 2 }\nretrial_rate = 2",
            "glue = { dist = 'discrete', values = [1, 2], weights = [1, 1] }\nretrial_rate = 2",
            "glue = { dist = 'exponential', mean = 1, shift = 1 }\nretrial_rate = 2",
            "glue = { dist = 'lognormal', mean = 1, scv = 1 }\nretrial_rate = 2",
            "glue = { dist = 'weibull', shape = 2, mean = 1 }\nretrial_rate = 2",
            "glue = { dist = 'pareto', shape = 9, mean = 1 }\nretrial_rate = 2",
        ],
        None,
    ),
    Row(
        "Retrials in a random glue, at a load above 1",
        &["glue = { dist = 'exponential', mean = 1 }\nretrial_rate = 0.05\ndrop_probability = 0.9\narrival_rate = 1"],
        None,
    ),
    Row("A gated station without retrials", &["glue = 1\nretrial_rate = inf"], None),
    Row("An exhaustive station", &["discipline = 'exhaustive'\nretrial_rate = inf"], None),
    Row("A table of `visits`", &["visits = [1, 2, 1]"], None),
    Row("A `drop_probability`", &["retrial_rate = 2\ndrop_probability = 0.5"], None),
    Row("A `batch_size`", &["batch_size = 2"], None),
    Row("A time that is given by its `moments`", &["service = { dist = 'moments', raw = [1, 2, 6] }"], None),
    Row("A time without a variance", &["service = { dist = 'pareto', shape = 1.5, mean = 1 }"], None),
    Row(
        "A `limit`, `time_limit`, `capacity` or `interarrival`",
        &["limit = 5", "time_limit = 5", "capacity = 5", "interarrival = 10"],
        None,
    ),
    Row("Correlations and joint moments", &[""], Some(|options| options.joint([1, 1]))),
    Row("`--waits` without retrials", &["retrial_rate = inf"], Some(|options| options.waits(true))),
    Row("`--waits` with retrials", &["retrial_rate = 2"], Some(|options| options.waits(true))),
    Row("`--at` another epoch than `any`", &[""], Some(|options| options.at(Epoch::VisitStart(1)))),
    Row("`--digits`", &[""], Some(|options| options.precision(Precision::Digits(20)))),
    Row("`--exact`", &[""], Some(|options| options.precision(Precision::Exact))),
    Row(
        "`--exact` with retrials in a glue that is not of phase type",
        &["glue = 1\nretrial_rate = 2"],
        Some(|options| options.precision(Precision::Exact)),
    ),
    Row("`--asymptote long-glue`", &[""], Some(|options| options.asymptote(Asymptote::LongGlue))),
    Row("`--asymptote heavy-traffic`", &[""], Some(|options| options.asymptote(Asymptote::HeavyTraffic))),
];

/// The paper's methods need the first. Every other route takes the second.
const PAPERS_GLUE: &str = "glue = { dist = 'exponential', mean = 1 }\nretrial_rate = 2";
const PLAIN_GLUE: &str = "glue = 1\nretrial_rate = inf";

/// Two stations with that `glue`, of which the first has the `keys` in place of its own.
fn model(glue: &str, keys: &str) -> Model {
    let usual = format!("arrival_rate = 0.1\nservice = 1\nswitchover = 1\n{glue}");
    let (top, keys) = if keys.starts_with("visits") { (keys, "") } else { ("", keys) };
    let is_replaced = |line: &&str| {
        let key = line.split(' ').next().unwrap();
        keys.contains(&format!("{key} =")) || key == "arrival_rate" && keys.contains("interarrival")
    };
    let first = Vec::from_iter(usual.lines().filter(|line| !is_replaced(line))).join("\n");
    format!("{top}\n[[station]]\n{first}\n{keys}\n[[station]]\n{usual}").parse().unwrap()
}

/// Whether the route of `column` has no obstacle, and whether its call succeeds; `None` if it has no such option.
fn takes(column: &str, keys: &str, asked: Option<fn(Options) -> Options>, order: usize) -> Option<[bool; 2]> {
    let model = &model(if column == "Paper" { PAPERS_GLUE } else { PLAIN_GLUE }, keys);
    let options = asked.into_iter().fold(Options::new().order(order), |options, ask| ask(options));
    let is_solvable = |options: &Options| joint::obstacle(model, options).is_none();
    let solves = |options: Options| crate::solve(model, &options).is_ok();
    let has_tails =
        |route| crate::distribution(model, &DistributionOptions::new().route(route).quantiles([0.5])).is_ok();
    Some(match column {
        "Joint" => [is_solvable(&options), solves(options.route(Route::Joint))],
        "Marginal" => {
            let is_open = marginal::obstacle(Some(model), &options, Wanted::default()).is_none();
            [is_solvable(&options) && is_open, solves(options.route(Route::Marginal))]
        }
        "Paper" => {
            let is_open = paper::obstacle(Some(model), &options).is_none();
            [is_solvable(&options) && is_open, solves(options.method(Method::Direct))]
        }
        "Approximation" if asked.is_none() || options.precision != Precision::Float => {
            let is_open = closed_forms::obstacle(&model.itinerary, None).is_none();
            [is_solvable(&options.clone().order(1)) && is_open, crate::approximate(model, &options).is_ok()]
        }
        _ if asked.is_some() => return None,
        "Transform" => {
            [tails::in_model(model).is_none() && transform::obstacle(model).is_none(), has_tails(TailRoute::Transform)]
        }
        "Moments" => [moments::obstacle(model).is_none(), has_tails(TailRoute::Moments)],
        "Simulation" => [
            simulation::obstacle(model).is_none(),
            crate::simulate(model, &SimulationOptions::new().cycles(100)).is_ok(),
        ],
        _ => panic!("the table has an unknown column {column}"),
    })
}

#[test]
fn the_manual_says_what_each_route_takes() {
    let manual = std::fs::read_to_string("docs/routes.md").unwrap();
    let lines = manual.lines().filter(|line| line.starts_with("| "));
    let table = Vec::from_iter(lines.map(|line| Vec::from_iter(line[1..line.len() - 1].split('|').map(str::trim))));
    let (header, rows) = table.split_first().unwrap();
    assert_eq!(Vec::from_iter(rows.iter().map(|row| row[0])), Vec::from_iter(ROWS.iter().map(|row| row.0)));
    assert_eq!(header.len(), 8);
    for (cells, &Row(title, models, asked)) in rows.iter().zip(ROWS) {
        for (column, cell) in header.iter().zip(cells).skip(1) {
            for keys in models {
                let at_order = |order| {
                    let [is_open, succeeds] = takes(column, keys, asked, order)?;
                    assert_eq!(is_open, succeeds, "{title}: {column} at order {order}");
                    Some(is_open)
                };
                let expected = match (at_order(1), at_order(2)) {
                    (None, _) => "–",
                    (_, Some(true)) => "yes",
                    (Some(true), _) => "order 1",
                    _ => "no",
                };
                assert_eq!(*cell, expected, "{title}: {column}");
            }
        }
    }
}
