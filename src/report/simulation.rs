//! Estimates, each beside its exact value.

use serde_json::{Value, json};

use super::cell::{Cell, Digits, station_cells};
use super::distribution::{percentage, supported};
use super::json::texts;
use super::layout::{Block, Table};
use super::solve::observables;
use super::study::ESTIMATE_DIGITS;
use super::traffic::Traffic;
use super::{Report, Views};
use crate::tails::has_a_digit;
use crate::{
    DistributionOptions, Distributions, Estimate, Model, Number, Observable, Options, PERCENTILES,
    SimulatedDistribution, SimulatedStation, Simulation, Solution, Solver, StationDistribution, StationFigure,
    distribution,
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

/// What an estimate is of.
#[derive(Clone, Copy)]
enum Subject {
    System(&'static str),
    Station(StationFigure),
    WaitPercentile(u32),
    Raw(Observable, usize),
    Tail(Observable, f64),
    Quantile(Observable, f64),
}

impl Subject {
    /// Its name in JSON and CSV.
    fn key(self) -> &'static str {
        match self {
            Self::System(name) => name,
            Self::Station(figure) => figure.name(),
            Self::WaitPercentile(_) => "wait_percentiles",
            Self::Raw(..) => "raw",
            Self::Tail(..) => "tails",
            Self::Quantile(..) => "quantiles",
        }
    }

    /// The observable and the index of its row in CSV.
    fn place(self) -> (&'static str, Cell) {
        match self {
            Self::System(_) | Self::Station(_) => ("", Cell::Empty),
            Self::WaitPercentile(percent) => ("", (percent as usize).into()),
            Self::Raw(of, order) => (of.name(), order.into()),
            Self::Tail(of, at) | Self::Quantile(of, at) => (of.name(), Cell::float(at)),
        }
    }

    fn label(self) -> String {
        match self {
            Self::System(_) | Self::Station(_) => self.key().replace('_', " "),
            Self::WaitPercentile(percent) => format!("wait, {percent}th percentile"),
            Self::Raw(of, 1) => format!("{of}, mean"),
            Self::Raw(of, order) => format!("{of}, moment {order}"),
            Self::Tail(of, above) => format!("{of}, chance above {}", Number::Float(above).rounded(10)),
            Self::Quantile(of, level) => format!("{of}, {} quantile", percentage(level)),
        }
    }
}

/// An estimate, where it belongs, and the exact value if there is one.
struct Figure {
    station: Option<usize>,
    subject: Subject,
    estimate: Option<Estimate>,
    exact: Option<f64>,
    /// The error of `exact`, for a tail or a quantile.
    exact_error: Option<f64>,
}

impl SimulateReport<'_> {
    fn figures(&self) -> Vec<Figure> {
        let (simulation, exact) = (self.simulation, self.exact.as_ref());
        let of_system = |name: &'static str, estimate: Estimate, exact: Option<&Number>| {
            Figure::new(None, Subject::System(name), Some(estimate), exact)
        };
        let mut figures: Vec<Figure> = vec![
            of_system("load", simulation.load, exact.map(|exact| &exact.load)),
            of_system("mean_cycle", simulation.mean_cycle, exact.map(|exact| &exact.mean_cycle)),
        ];
        for index in 0..simulation.stations.len() {
            self.add_moments(index, &mut figures);
            self.add_tails(index, &mut figures);
        }
        figures
    }

    fn add_moments(&self, index: usize, figures: &mut Vec<Figure>) {
        let station: &SimulatedStation = &self.simulation.stations[index];
        let exact = self.exact.as_ref().map(|exact| &exact.stations[index]);
        let mut add = |subject: Subject, estimate: Option<Estimate>, exact: Option<&Number>| {
            figures.push(Figure::new(Some(index), subject, estimate, exact));
        };
        let mut simulated: Vec<StationFigure> =
            StationFigure::ALL.iter().copied().filter(|own| own.is_simulated()).collect();
        simulated.sort_by_key(|figure| figure.kind());
        for figure in simulated {
            add(Subject::Station(figure), station.figure(figure), exact.and_then(|exact| exact.figure(figure)));
        }
        for (place, &percent) in PERCENTILES.iter().enumerate() {
            add(Subject::WaitPercentile(percent), station.wait_percentiles.get(place).copied(), None);
        }
        for of in observables() {
            for (place, &moment) in station.raw_moments(of).iter().enumerate() {
                add(
                    Subject::Raw(of, place + 1),
                    Some(moment),
                    exact.and_then(|exact| exact.moments(of)?.raw.get(place)),
                );
            }
        }
    }

    fn add_tails(&self, index: usize, figures: &mut Vec<Figure>) {
        let mut add = |subject: Subject, estimate: Option<Estimate>, known: Option<(f64, f64)>| {
            let (exact, exact_error) = known.unzip();
            figures.push(Figure { station: Some(index), subject, estimate, exact, exact_error });
        };
        for (simulated, computed) in self.simulation.stations[index].distributions.iter().zip(&self.computed) {
            let computed: Option<&StationDistribution> = computed.as_ref().map(|computed| &computed.stations[index]);
            // A rough value would pass for exact in this column, so it must meet its aim too.
            for (place, &(above, estimate)) in simulated.tails.iter().enumerate() {
                let known = computed.map(|own| own.tails[place]).filter(|own| own.is_reliable && own.meets_aim);
                add(Subject::Tail(simulated.of, above), estimate, known.map(|own| (own.probability, own.error)));
            }
            for (place, &(level, estimate)) in simulated.quantiles.iter().enumerate() {
                let known = computed.map(|own| own.quantiles[place]).filter(|own| own.is_reliable && own.meets_aim);
                add(Subject::Quantile(simulated.of, level), estimate, known.map(|own| (own.value, own.error)));
            }
        }
    }

    /// Those for the tables, which leave out the flows of a model where they are the arrival rates and 0.
    fn shown_figures(&self) -> impl Iterator<Item = Figure> {
        let is_hidden = |subject: Subject| matches!(subject, Subject::Station(figure) if !self.traffic.shows(figure));
        self.figures().into_iter().filter(move |figure| !is_hidden(figure.subject))
    }
}

impl Figure {
    fn new(station: Option<usize>, subject: Subject, estimate: Option<Estimate>, exact: Option<&Number>) -> Self {
        Self { station, subject, estimate, exact: exact.map(Number::to_f64), exact_error: None }
    }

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

    /// Adds it to `owner`, the object of its station or of the system.
    fn add_to(&self, owner: &mut Value) {
        let part = |part: fn(Estimate) -> f64| self.estimate.map(part);
        let mut value: Value = json!({
            "estimate": part(|own| own.estimate),
            "low": part(|own| own.low),
            "high": part(|own| own.high),
            "exact": self.exact,
        });
        let if_estimated: Value = self.estimate.map_or(Value::Null, |_| value.clone());
        let key: &str = self.subject.key();
        let mut add_point = |list: &mut Value, name: &str, at: f64| {
            value[name] = at.into();
            value["exact_error"] = self.exact_error.into();
            push(list, value.take());
        };
        match self.subject {
            Subject::System(_) | Subject::Station(_) => owner[key] = if_estimated,
            Subject::WaitPercentile(percent) => owner[key][percent.to_string()] = if_estimated,
            Subject::Raw(of, _) => push(&mut owner[of.name()][key], if_estimated),
            Subject::Tail(of, above) => add_point(&mut owner[of.name()][key], "above", above),
            Subject::Quantile(of, level) => add_point(&mut owner[of.name()][key], "level", level),
        }
    }
}

/// Starts the `list` if it is not there yet.
fn push(list: &mut Value, item: Value) {
    match list.as_array_mut() {
        Some(items) => items.push(item),
        None => *list = json!([item]),
    }
}

impl Views for SimulateReport<'_> {
    fn blocks(&self) -> Vec<Block> {
        let Simulation { cycles, warm_up_cycles, customers, .. } = self.simulation;
        let is_repeat = |figure: &Figure| matches!(figure.subject, Subject::Raw(of, 1) if !of.is_count());
        let rows = self.shown_figures().filter(|figure| !is_repeat(figure)).map(|figure| {
            let name: Cell = figure.station.map_or(Cell::Empty, |station| (&self.names[station]).into());
            [&[name, figure.subject.label().into()][..], &figure.cells(Digits::Significant(ESTIMATE_DIGITS))].concat()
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
            observables().into_iter().for_each(|of| station[of.name()] = json!({"raw": []}));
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
        for figure in self.figures() {
            figure.add_to(match figure.station {
                Some(index) => &mut object["stations"][index],
                None => &mut object,
            });
        }
        object
    }

    fn records(&self) -> Table {
        let rows = self.shown_figures().map(|figure| {
            let [number, name] = station_cells(&self.names, figure.station);
            let (count, index) = figure.subject.place();
            let place = [number, name, count.into(), figure.subject.key().into(), index];
            [&place[..], &figure.cells(Digits::Given)].concat()
        });
        Table::new(["station", "name", "count", "quantity", "index", "estimate", "low", "high", "exact"], rows)
    }
}
