//! `gluepoll simulate`.

use clap::Args;
use gluepoll::{Estimate, Model, Number, Options, PERCENTILES, Simulation, SimulationOptions, Solution, Solver};
use serde_json::{Value, json};

use super::solve::counts;
use crate::arguments::{ModelArguments, ReportArguments, Resources};
use crate::failure::{Failure, warn};
use crate::report::{Block, Cell, Digits, Report, Table};

/// The most work spent on the exact values shown beside the estimates: some seconds.
const COMPARISON_WORK: f64 = 2e10;
/// Keeps a figure that is printed to two digits from being rounded down.
const ROUNDING_ROOM: f64 = 1.05;
const SERVICE_ORDER: &str = "within a visit, the order in which customers stuck";

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The cycles to measure [default: a million, or fewer if cycles are long]
    #[arg(long, value_name = "C", value_parser = parse_cycles)]
    cycles: Option<u64>,
    /// The seed of the random numbers
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// The highest order of the station sizes' moments
    #[arg(long, value_name = "K", default_value_t = 2)]
    order: usize,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    resources: Resources,
}

fn parse_cycles(text: &str) -> Result<u64, &'static str> {
    let cycles: Option<f64> = text
        .trim()
        .replace('_', "")
        .parse()
        .ok()
        .filter(|cycles: &f64| (1.0..=1e18).contains(cycles) && cycles.fract() == 0.0);
    cycles.map(|cycles| cycles as u64).ok_or("write a whole number from 1 to 1e18, such as 50000 or 1e7")
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { cycles, seed, order, resources, .. } = arguments;
    let model: Model = arguments.model.read()?;
    let printer = arguments.report.printer(Some(&arguments.model.model))?;
    let solver_options: Options = resources.start()?;
    let options = SimulationOptions::new().seed(*seed).order(*order).resources(&solver_options);
    let solver_options: Options = solver_options.max_work(COMPARISON_WORK.min(resources.max_work));
    let simulation: Simulation =
        gluepoll::simulate(&model, &cycles.iter().fold(options, |options, &cycles| options.cycles(cycles)))?;
    // Where the order is too costly, the means may still be had.
    let solve = |order: usize| {
        Solver::new(model.station_count(), &solver_options.clone().order(order)).ok()?.solve(&model).ok().cloned()
    };
    let report = SimulateReport {
        names: model.station_names(),
        seed: *seed,
        order: *order,
        exact: solve(simulation.order).or_else(|| solve(1)),
        simulation,
    };
    report.warnings().into_iter().for_each(warn);
    printer.print(&report)
}

struct SimulateReport {
    names: Vec<String>,
    seed: u64,
    order: usize,
    simulation: Simulation,
    exact: Option<Solution>,
}

/// An estimate, where it belongs, and the exact value if there is one.
struct Figure {
    station: Option<usize>,
    count: Option<&'static str>,
    quantity: &'static str,
    /// The order of a moment, or the percent of a percentile.
    index: Option<usize>,
    estimate: Option<Estimate>,
    exact: Option<f64>,
}

impl SimulateReport {
    fn warnings(&self) -> Vec<String> {
        let short = self.simulation.cycles_needed.map(|needed| {
            format!(
                "the batches are too short to trust the intervals; they need \
             --cycles {:.1e} or more, which a lower --order may reduce",
                needed as f64 * ROUNDING_ROOM
            )
        });
        let heavy = self.simulation.has_heavy_tail.then(|| {
            "a Pareto tail leaves some estimates without a variance, so their intervals are too narrow".to_owned()
        });
        let infinite = (self.simulation.order < self.order).then(|| match self.simulation.order {
            0 => "a Pareto tail makes the mean waits and station sizes infinite, so they are left out".to_owned(),
            order => format!("a Pareto tail makes the moments above order {order} infinite, so they are left out"),
        });
        short.into_iter().chain(infinite).chain(heavy).collect()
    }

    fn figures(&self) -> Vec<Figure> {
        let figure =
            |station: Option<usize>, quantity: &'static str, estimate: Option<Estimate>, exact: Option<&Number>| {
                Figure { station, count: None, quantity, index: None, estimate, exact: exact.map(Number::to_f64) }
            };
        let (simulation, exact) = (&self.simulation, self.exact.as_ref());
        let mut figures: Vec<Figure> = vec![
            figure(None, "load", Some(simulation.load), exact.map(|exact| &exact.load)),
            figure(None, "mean_cycle", Some(simulation.mean_cycle), exact.map(|exact| &exact.mean_cycle)),
        ];
        for (index, station) in simulation.stations.iter().enumerate() {
            let (here, exact) = (Some(index), exact.map(|exact| &exact.stations[index]));
            figures.push(figure(here, "load", Some(station.load), exact.map(|exact| &exact.load)));
            figures.push(figure(here, "mean_wait", station.mean_wait, exact.map(|exact| &exact.mean_wait)));
            figures.push(figure(here, "mean_sojourn", station.mean_sojourn, exact.map(|exact| &exact.mean_sojourn)));
            for (place, &percent) in PERCENTILES.iter().enumerate() {
                figures.push(Figure {
                    index: Some(percent as usize),
                    ..figure(here, "wait_percentiles", station.wait_percentiles.get(place).copied(), None)
                });
            }
            for (place, (count, moments)) in
                [("orbit", &station.orbit), ("waiting", &station.waiting), ("total", &station.total)]
                    .into_iter()
                    .enumerate()
            {
                figures.extend(moments.iter().enumerate().map(|(k, &moment)| {
                    let exact: Option<&Number> = exact.and_then(|exact| counts(exact)[place].1.raw.get(k));
                    Figure { count: Some(count), index: Some(k + 1), ..figure(here, "raw", Some(moment), exact) }
                }));
            }
        }
        figures
    }
}

impl Figure {
    fn cells(&self, digits: Digits) -> [Cell; 4] {
        let [estimate, low, high] =
            self.estimate.map_or([None; 3], |estimate| [estimate.estimate, estimate.low, estimate.high].map(Some));
        [estimate, low, high, self.exact].map(|value| Cell::optional(value.map(Number::Float).as_ref(), digits))
    }

    fn label(&self) -> String {
        match (self.count, self.index) {
            (Some(count), Some(1)) => format!("{count}, mean"),
            (Some(count), Some(order)) => format!("{count}, moment {order}"),
            (_, Some(percent)) => format!("wait, {percent}th percentile"),
            _ => self.quantity.replace('_', " "),
        }
    }
}

impl Report for SimulateReport {
    fn blocks(&self) -> Vec<Block> {
        let Simulation { cycles, warm_up_cycles, customers, .. } = &self.simulation;
        let rows = self.figures().into_iter().map(|figure| {
            let name: Cell = figure.station.map_or(Cell::Empty, |station| (&self.names[station]).into());
            [&[name, figure.label().into()][..], &figure.cells(Digits::Significant(5))].concat()
        });
        vec![
            Block::note(format!(
                "{cycles} cycles and {customers} customers, after {warm_up_cycles} cycles of warm-up; seed {}",
                self.seed
            )),
            Block::Table(
                "Estimates with 95% confidence intervals".to_owned(),
                Table::new(["station", "figure", "estimate", "low", "high", "exact"], rows),
            ),
            Block::note(format!("Percentiles depend on the order of service: {SERVICE_ORDER}.")),
        ]
    }

    fn json(&self) -> Value {
        let mut object: Value = json!({
            "order": self.simulation.order,
            "seed": self.seed,
            "cycles": self.simulation.cycles,
            "warm_up_cycles": self.simulation.warm_up_cycles,
            "customers": self.simulation.customers,
            "confidence": 0.95,
            "service_order": SERVICE_ORDER,
            "warnings": self.warnings(),
            "stations": self.names.iter().map(|name| json!({"name": name, "orbit": {"raw": []}, "waiting": {"raw": []}, "total": {"raw": []}})).collect::<Value>(),
        });
        for Figure { station, count, quantity, index, estimate, exact } in self.figures() {
            let value: Value = estimate.map_or(Value::Null, |estimate| json!({"estimate": estimate.estimate, "low": estimate.low, "high": estimate.high, "exact": exact}));
            let owner: &mut Value =
                station.into_iter().fold(&mut object, |object, station| &mut object["stations"][station]);
            match (count, index) {
                (Some(count), _) => {
                    owner[count][quantity].as_array_mut().into_iter().for_each(|list| list.push(value.clone()))
                }
                (None, Some(percent)) => owner[quantity][percent.to_string()] = value,
                (None, None) => owner[quantity] = value,
            }
        }
        object
    }

    fn records(&self) -> Table {
        let rows = self.figures().into_iter().map(|figure| {
            let [number, name] = figure
                .station
                .map_or([Cell::Empty, Cell::Empty], |station| [(station + 1).into(), (&self.names[station]).into()]);
            let place = [
                number,
                name,
                figure.count.unwrap_or_default().into(),
                figure.quantity.into(),
                figure.index.map_or(Cell::Empty, Cell::from),
            ];
            [&place[..], &figure.cells(Digits::Given)].concat()
        });
        Table::new(["station", "name", "count", "quantity", "index", "estimate", "low", "high", "exact"], rows)
    }
}
