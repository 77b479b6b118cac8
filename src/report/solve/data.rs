//! A solution in full, for programs: JSON, and CSV with one figure to a row.

use serde_json::{Map, Value, json};

use super::{SolveReport, all_moments};
use crate::report::cell::{Cell, Digits, station_cells};
use crate::report::json::{number, numbers, optional, texts};
use crate::report::layout::Table;
use crate::report::text::comma_separated;
use crate::request::FigureKind;
use crate::{Moments, Number, Route, Solution, StationFigure, Workload};

/// The paper's closed forms are missing for a table of visits, drops or batches, here and at the stations.
fn system_figures(solution: &Solution) -> [(&'static str, Option<&Number>); 6] {
    [
        ("relative_error", Some(&solution.relative_error)),
        ("centred_error", Some(&solution.centred_error)),
        ("load", Some(&solution.load)),
        ("mean_cycle", Some(&solution.mean_cycle)),
        ("conservation_law", solution.conservation_law()),
        ("cost", Some(&solution.cost)),
    ]
}

/// A time has no factorial moments.
fn lists(moments: &Moments) -> impl Iterator<Item = (&'static str, &[Number])> {
    let Moments { raw, factorial, central, cumulant, .. } = moments;
    let lists = [("raw", raw), ("factorial", factorial), ("central", central), ("cumulant", cumulant)];
    lists.into_iter().filter(|list| !list.1.is_empty()).map(|(key, list)| (key, list.as_slice()))
}

fn ratios(moments: &Moments) -> [(&'static str, Option<&Number>); 4] {
    let Moments { std_dev, scv, skewness, kurtosis, .. } = moments;
    [
        ("std_dev", std_dev.as_ref()),
        ("scv", scv.as_ref()),
        ("skewness", skewness.as_ref()),
        ("kurtosis", kurtosis.as_ref()),
    ]
}

fn workloads(workload: &Workload) -> [(&'static str, &[Number]); 3] {
    [("raw", &workload.raw), ("mg1", &workload.mg1), ("idle", &workload.idle)]
}

fn object<'a>(entries: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect::<Map<String, Value>>().into()
}

pub(super) fn json(report: &SolveReport) -> Value {
    let solution: &Solution = report.solution;
    let moments = |moments: &Moments| {
        object(
            lists(moments)
                .map(|(key, list)| (key, numbers(list)))
                .chain(ratios(moments).map(|(key, ratio)| (key, optional(ratio)))),
        )
    };
    let stations = report.stations().map(|(name, station)| {
        let figures = StationFigure::ALL.iter().map(|&figure| (figure.name(), optional(station.figure(figure))));
        let lists = all_moments(station).map(|(of, own)| (of.name(), moments(own)));
        object([("name", json!(name))].into_iter().chain(figures).chain(lists))
    });
    let correlation =
        solution.correlation.iter().map(|row| row.iter().map(|entry| optional(entry.as_ref())).collect::<Value>());
    let run: [(&str, Value); 6] = [
        ("order", json!(solution.order)),
        ("at", json!(solution.epoch.to_string())),
        ("asymptote", json!(solution.asymptote.map(|own| own.to_string()))),
        ("method", json!(report.method())),
        ("kernel", json!(report.kernel())),
        ("precision_bits", json!(solution.precision_bits)),
    ];
    let route: &str = match solution.route {
        Route::Joint => "joint",
        Route::Marginal => "marginal",
    };
    let results: [(&str, Value); 7] = [
        ("route", json!(route)),
        ("stations", stations.collect()),
        ("covariance", solution.covariance.iter().map(|row| numbers(row)).collect()),
        ("correlation", correlation.collect()),
        (
            "joint",
            solution.joint.iter().map(|joint| json!({"powers": joint.powers, "raw": number(&joint.raw)})).collect(),
        ),
        (
            "workload",
            solution
                .workload
                .as_ref()
                .map_or(Value::Null, |workload| object(workloads(workload).map(|(key, list)| (key, numbers(list))))),
        ),
        ("warnings", texts(&solution.warnings)),
    ];
    object(run.into_iter().chain(system_figures(solution).map(|(key, value)| (key, optional(value)))).chain(results))
}

pub(super) fn records(report: &SolveReport) -> Table {
    let solution: &Solution = report.solution;
    let mut rows: Vec<Vec<Cell>> = Vec::new();
    let mut add = |station: Option<usize>, count: &str, quantity: &str, index: String, value: Option<&Number>| {
        let [number, name] = station_cells(&report.names, station);
        let kind: &str = value.map_or("", |value| if value.as_exact().is_some() { "exact" } else { "decimal" });
        rows.push(vec![
            number,
            name,
            count.into(),
            quantity.into(),
            index.into(),
            Cell::optional(value, Digits::Given),
            kind.into(),
        ]);
    };
    for (key, value) in system_figures(solution).into_iter().filter(|figure| figure.1.is_some()) {
        add(None, "", key, String::new(), value);
    }
    for (index, station) in solution.stations.iter().enumerate() {
        let here: Option<usize> = Some(index);
        for &figure in StationFigure::ALL {
            let is_shown: bool = figure.kind() != FigureKind::Flow || report.traffic.shows_throughput();
            if let Some(value) = station.figure(figure).filter(|_| is_shown) {
                add(here, "", figure.name(), String::new(), Some(value));
            }
        }
        for (of, moments) in all_moments(station) {
            let count: &str = of.name();
            for (key, list) in lists(moments) {
                list.iter()
                    .zip(1_usize..)
                    .for_each(|(value, order)| add(here, count, key, order.to_string(), Some(value)));
            }
            ratios(moments)
                .into_iter()
                .filter(|ratio| ratio.1.is_some())
                .for_each(|(key, value)| add(here, count, key, String::new(), value));
        }
        for other in 0..solution.covariance.len() {
            add(here, "total", "covariance", (other + 1).to_string(), Some(&solution.covariance[index][other]));
            add(here, "total", "correlation", (other + 1).to_string(), solution.correlation[index][other].as_ref());
        }
    }
    solution
        .joint
        .iter()
        .for_each(|joint| add(None, "total", "joint", comma_separated(&joint.powers), Some(&joint.raw)));
    for (key, list) in solution.workload.iter().flat_map(workloads) {
        list.iter()
            .zip(1_usize..)
            .for_each(|(value, order)| add(None, "workload", key, order.to_string(), Some(value)));
    }
    Table::new(["station", "name", "count", "quantity", "index", "value", "kind"], rows)
}
