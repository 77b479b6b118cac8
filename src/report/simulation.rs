//! Estimates, each beside its exact value.

use serde_json::{Value, json};

use super::cell::{Cell, Digits, station_cells};
use super::distribution::{percentage, supported};
use super::json::texts;
use super::layout::{Block, Table};
use super::solve::{counts, times};
use super::study::ESTIMATE_DIGITS;
use super::traffic::Traffic;
use super::{Report, Views};
use crate::tails::has_a_digit;
use crate::{
    DistributionOptions, Distributions, Estimate, Model, Number, Options, PERCENTILES, SimulatedDistribution,
    SimulatedStation, Simulation, Solution, Solver, StationDistribution, distribution,
};

/// The most work spent on the exact values shown beside the estimates: some seconds.
const COMPARISON_WORK: f64 = 2e10;
const SERVICE_ORDER: &str = "within a visit, the order in which customers stuck";

impl<'a> Report<'a> {
    /// The report of [`simulate`](crate::simulate()) on `model`. It solves the model too, to show the exact
    /// values, if that takes some seconds at most and is within the limits of `resources`.
    pub fn simulation(model: &Model, simulation: &'a Simulation, resources: &Options) -> Self {
        let options: Options = resources.resources().max_work(COMPARISON_WORK.min(resources.max_work));
        // Where the waits or the order are too costly, the means may still be had.
        let solve = |(order, waits): (usize, bool)| {
            Solver::for_model(model, &options.clone().order(order).waits(waits)).ok()?.solve(model).ok().cloned()
        };
        let exact: Option<Solution> =
            [(simulation.order, true), (simulation.order, false), (1, false)].into_iter().find_map(solve);
        let compute = |asked: &SimulatedDistribution| {
            let request = DistributionOptions::new()
                .of(asked.of)
                .tails(asked.tails.iter().map(|tail| tail.0))
                .quantiles(asked.quantiles.iter().map(|quantile| quantile.0));
            // A route takes only a share of its limit.
            let limits: Options = options.clone().max_work((10.0 * COMPARISON_WORK).min(resources.max_work));
            distribution(model, &request.probabilities(false).resources(&limits)).ok()
        };
        let asked = simulation.stations.iter().map(|station| &station.distributions).find(|own| !own.is_empty());
        let computed = asked.into_iter().flatten().map(compute).collect();
        Self(Box::new(SimulateReport {
            names: model.station_names(),
            traffic: Traffic::of(model),
            simulation,
            exact,
            computed,
        }))
    }
}

struct SimulateReport<'a> {
    names: Vec<String>,
    traffic: Traffic,
    simulation: &'a Simulation,
    exact: Option<Solution>,
    /// One for each distribution of a station.
    computed: Vec<Option<Distributions>>,
}

/// An estimate, where it belongs, and the exact value if there is one.
struct Figure {
    station: Option<usize>,
    count: Option<&'static str>,
    quantity: &'static str,
    /// The order of a moment, or the percent of a percentile.
    index: Option<usize>,
    /// Where a tail or a quantile is taken.
    at: Option<f64>,
    estimate: Option<Estimate>,
    exact: Option<f64>,
    /// The error of `exact`, for a tail or a quantile.
    exact_error: Option<f64>,
}

impl SimulateReport<'_> {
    fn figures(&self) -> Vec<Figure> {
        let figure =
            |station: Option<usize>, quantity: &'static str, estimate: Option<Estimate>, exact: Option<&Number>| {
                Figure {
                    station,
                    count: None,
                    quantity,
                    index: None,
                    at: None,
                    estimate,
                    exact: exact.map(Number::to_f64),
                    exact_error: None,
                }
            };
        let (simulation, exact) = (self.simulation, self.exact.as_ref());
        let mut figures: Vec<Figure> = vec![
            figure(None, "load", Some(simulation.load), exact.map(|exact| &exact.load)),
            figure(None, "mean_cycle", Some(simulation.mean_cycle), exact.map(|exact| &exact.mean_cycle)),
        ];
        for (index, station) in simulation.stations.iter().enumerate() {
            let (here, exact) = (Some(index), exact.map(|exact| &exact.stations[index]));
            figures.push(figure(here, "load", Some(station.load), exact.map(|exact| &exact.load)));
            figures.push(figure(here, "throughput", Some(station.throughput), exact.map(|exact| &exact.throughput)));
            figures.push(figure(here, "loss", station.loss, exact.map(|exact| &exact.loss)));
            figures.push(figure(here, "mean_wait", station.mean_wait, exact.map(|exact| &exact.mean_wait)));
            figures.push(figure(here, "mean_sojourn", station.mean_sojourn, exact.map(|exact| &exact.mean_sojourn)));
            for (place, &percent) in PERCENTILES.iter().enumerate() {
                figures.push(Figure {
                    index: Some(percent as usize),
                    ..figure(here, "wait_percentiles", station.wait_percentiles.get(place).copied(), None)
                });
            }
            let SimulatedStation { orbit, waiting, total, wait, sojourn, .. } = station;
            for (count, moments) in
                [("orbit", orbit), ("waiting", waiting), ("total", total), ("wait", wait), ("sojourn", sojourn)]
            {
                let known = exact
                    .and_then(|exact| counts(exact).into_iter().chain(times(exact)).find(|entry| entry.0 == count));
                figures.extend(moments.iter().enumerate().map(|(k, &moment)| {
                    let exact: Option<&Number> = known.and_then(|known| known.1.raw.get(k));
                    Figure { count: Some(count), index: Some(k + 1), ..figure(here, "raw", Some(moment), exact) }
                }));
            }
            for (simulated, computed) in station.distributions.iter().zip(&self.computed) {
                let computed: Option<&StationDistribution> =
                    computed.as_ref().map(|computed| &computed.stations[index]);
                let point = |quantity: &'static str, at: f64, estimate: Option<Estimate>| Figure {
                    count: Some(simulated.of.name()),
                    at: Some(at),
                    ..figure(here, quantity, estimate, None)
                };
                // A rough value would pass for exact in this column, so it must meet its aim too.
                for (place, &(above, estimate)) in simulated.tails.iter().enumerate() {
                    let known = computed.map(|own| own.tails[place]).filter(|own| own.is_reliable && own.meets_aim);
                    let (exact, exact_error) = known.map(|own| (own.probability, own.error)).unzip();
                    figures.push(Figure { exact, exact_error, ..point("tails", above, estimate) });
                }
                for (place, &(level, estimate)) in simulated.quantiles.iter().enumerate() {
                    let known = computed.map(|own| own.quantiles[place]).filter(|own| own.is_reliable && own.meets_aim);
                    let (exact, exact_error) = known.map(|own| (own.value, own.error)).unzip();
                    figures.push(Figure { exact, exact_error, ..point("quantiles", level, estimate) });
                }
            }
        }
        figures
    }

    /// Those for the tables, which leave out the flows of a model where they are the arrival rates and 0.
    fn shown_figures(&self) -> impl Iterator<Item = Figure> {
        self.figures().into_iter().filter(|figure| match figure.quantity {
            "throughput" => self.traffic.shows_throughput(),
            "loss" => self.traffic.can_lose,
            _ => true,
        })
    }
}

impl Figure {
    fn cells(&self, digits: Digits) -> [Cell; 4] {
        let [estimate, low, high] =
            self.estimate.map_or([None; 3], |estimate| [estimate.estimate, estimate.low, estimate.high].map(Some));
        let cell = |value: Option<f64>| Cell::optional(value.map(Number::Float).as_ref(), digits);
        let exact: Cell = match (self.exact, self.exact_error) {
            (Some(value), Some(error)) if error > 0.0 && has_a_digit(value, error) => supported(value, error),
            _ => cell(self.exact),
        };
        [cell(estimate), cell(low), cell(high), exact]
    }

    fn label(&self) -> String {
        match (self.count, self.index) {
            (Some(count), _) if let Some(at) = self.at => match self.quantity {
                "tails" => format!("{count}, chance above {}", Number::Float(at).rounded(10)),
                _ => format!("{count}, {} quantile", percentage(at)),
            },
            (Some(count), Some(1)) => format!("{count}, mean"),
            (Some(count), Some(order)) => format!("{count}, moment {order}"),
            (_, Some(percent)) => format!("wait, {percent}th percentile"),
            _ => self.quantity.replace('_', " "),
        }
    }
}

impl Views for SimulateReport<'_> {
    fn blocks(&self) -> Vec<Block> {
        let Simulation { cycles, warm_up_cycles, customers, .. } = self.simulation;
        let is_repeat = |figure: &Figure| matches!((figure.count, figure.index), (Some("wait" | "sojourn"), Some(1)));
        let rows = self.shown_figures().filter(|figure| !is_repeat(figure)).map(|figure| {
            let name: Cell = figure.station.map_or(Cell::Empty, |station| (&self.names[station]).into());
            [&[name, figure.label().into()][..], &figure.cells(Digits::Significant(ESTIMATE_DIGITS))].concat()
        });
        let mut blocks: Vec<Block> = vec![
            Block::note(format!(
                "{cycles} cycles and {customers} customers, after {warm_up_cycles} cycles of warm-up; seed {}",
                self.simulation.seed
            )),
            Block::Table(
                "Estimates with 95% confidence intervals".to_owned(),
                Table::new(["station", "figure", "estimate", "low", "high", "exact"], rows),
            ),
            Block::note(format!("Beyond its mean, the wait depends on the order of service: {SERVICE_ORDER}.")),
        ];
        blocks.extend(self.traffic.note());
        blocks
    }

    fn json(&self) -> Value {
        let empty_station = |name: &String| {
            let mut station: Value = json!({"name": name});
            ["orbit", "waiting", "total", "wait", "sojourn"]
                .into_iter()
                .for_each(|key| station[key] = json!({"raw": []}));
            station
        };
        let mut object: Value = json!({
            "order": self.simulation.order,
            "seed": self.simulation.seed,
            "cycles": self.simulation.cycles,
            "warm_up_cycles": self.simulation.warm_up_cycles,
            "customers": self.simulation.customers,
            "confidence": 0.95,
            "service_order": SERVICE_ORDER,
            "warnings": texts(&self.simulation.warnings),
            "stations": self.names.iter().map(empty_station).collect::<Value>(),
        });
        for Figure { station, count, quantity, index, at, estimate, exact, exact_error } in self.figures() {
            let mut value: Value = estimate.map_or(Value::Null, |Estimate { estimate, low, high }| json!({"estimate": estimate, "low": low, "high": high, "exact": exact}));
            let owner: &mut Value =
                station.into_iter().fold(&mut object, |object, station| &mut object["stations"][station]);
            if let Some((count, at)) = count.zip(at) {
                value = if value.is_null() {
                    json!({"estimate": null, "low": null, "high": null, "exact": exact})
                } else {
                    value
                };
                value[if quantity == "tails" { "above" } else { "level" }] = at.into();
                value["exact_error"] = exact_error.into();
                if owner[count][quantity].is_null() {
                    owner[count][quantity] = json!([]);
                }
            }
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
        let rows = self.shown_figures().map(|figure| {
            let [number, name] = station_cells(&self.names, figure.station);
            let place = [
                number,
                name,
                figure.count.unwrap_or_default().into(),
                figure.quantity.into(),
                figure.index.map(Cell::from).or(figure.at.map(Cell::float)).unwrap_or(Cell::Empty),
            ];
            [&place[..], &figure.cells(Digits::Given)].concat()
        });
        Table::new(["station", "name", "count", "quantity", "index", "estimate", "low", "high", "exact"], rows)
    }
}
