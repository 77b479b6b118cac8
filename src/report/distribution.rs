//! Tails and quantiles.

use serde_json::{Value, json};

use super::cell::{Cell, Digits, latex_exponent};
use super::json::texts;
use super::layout::{Block, Table};
use super::{Report, Views};
use crate::number::{BOUND_DIGITS, rounded_up};
use crate::{Distributions, Model, Number, Quantile, StationDistribution, Tail, TailRoute};

/// The most digits that a table shows.
const SHOWN_DIGITS: usize = 5;
/// A count below this is shown in full.
const LONGEST_COUNT: f64 = 1e9;
const BATCH_NOTE: &str = "A batch needs room for all its customers, so a buffer of a given size can lose far more than the \
    chance of exceeding that size. Simulate its capacity for the loss.";

impl<'a> Report<'a> {
    /// The report of [`distribution`](crate::distribution()) on `model`.
    pub fn distribution(model: &Model, distributions: &'a Distributions) -> Self {
        let is_in_batches = |own: &StationDistribution| {
            model.stations().nth(own.station - 1).is_some_and(|station| station.batch_size().is_some())
        };
        let has_batches: bool = distributions.stations.iter().any(is_in_batches);
        Self(Box::new(DistributionReport { names: model.station_names(), has_batches, found: distributions }))
    }
}

struct DistributionReport<'a> {
    names: Vec<String>,
    has_batches: bool,
    found: &'a Distributions,
}

fn route(station: &StationDistribution) -> &'static str {
    match station.route {
        TailRoute::Transform => "transform",
        TailRoute::Moments => "moments",
    }
}

fn given(value: f64) -> Cell {
    Cell::number(&Number::Float(value), Digits::Given)
}

/// A level as a percentage, such as `99.9%`. The point is moved in its shortest decimal, so no digit changes.
pub(super) fn percentage(level: f64) -> String {
    let shortest: String = format!("{level:e}");
    let (digits, exponent) = shortest.split_once('e').unwrap_or((&shortest, "0"));
    let exponent: i32 = exponent.parse::<i32>().unwrap_or(0) + 2;
    match usize::try_from(exponent) {
        Ok(places) => {
            let digits: String = format!("{:0<1$}", digits.replace('.', ""), places + 1);
            let (whole, fraction) = digits.split_at(places + 1);
            format!("{whole}{}{fraction}%", if fraction.is_empty() { "" } else { "." })
        }
        Err(_) => format!("{}%", Number::Float(100.0 * level).rounded(14)),
    }
}

fn marked(plain: &str, latex: &str, number: impl ToString) -> Cell {
    let number = number.to_string();
    Cell::Remarked(format!("{plain} {number}"), format!("{latex} {}", latex_exponent(&number)))
}

/// The digits of a reliable `value` that its `error` leaves.
pub(super) fn supported(value: f64, error: f64) -> Cell {
    if error == 0.0 {
        return given(value);
    }
    let digits: Digits = Digits::Significant(SHOWN_DIGITS).within(&Number::Float(error / value));
    if matches!(digits, Digits::Significant(..=1)) {
        // One digit alone would hide most of what is known.
        return give_or_take(Number::Float(value).to_digits(3), rounded_up(error, 1));
    }
    Cell::number(&Number::Float(value), digits)
}

fn give_or_take(value: impl ToString, error: impl ToString) -> Cell {
    let value: String = value.to_string();
    marked(&format!("{value} ±"), &format!("{} \\pm", latex_exponent(&value)), error)
}

/// In place of a figure that is not reliable.
pub(super) fn at_most(bound: f64) -> Cell {
    if bound.is_finite() {
        marked("≤", "\\le", rounded_up(bound, BOUND_DIGITS))
    } else {
        Cell::Remarked("?".to_owned(), "?".to_owned())
    }
}

fn tail_cell(tail: &Tail) -> Cell {
    if tail.is_reliable { supported(tail.probability, tail.error) } else { at_most(tail.at_most()) }
}

/// One figure, as the CSV has it.
struct Record {
    quantity: &'static str,
    at: f64,
    value: f64,
    error: f64,
    upper_bound: Option<f64>,
    is_reliable: bool,
}

fn records_of(station: &StationDistribution) -> impl Iterator<Item = Record> {
    let quantiles =
        station.quantiles.iter().map(|&Quantile { level, value, error, upper_bound, is_reliable, .. }| Record {
            quantity: "quantile",
            at: level,
            value,
            error,
            upper_bound,
            is_reliable,
        });
    let tails = station.tails.iter().map(|&Tail { above, probability, error, upper_bound, is_reliable, .. }| Record {
        quantity: "tail",
        at: above,
        value: probability,
        error,
        upper_bound,
        is_reliable,
    });
    let chances = station.probabilities.iter().zip(&station.probability_errors).enumerate();
    let chances = chances.map(|(count, (&value, &error))| {
        let is_reliable: bool = station.has_reliable_probability(count);
        Record { quantity: "probability", at: count as f64, value, error, upper_bound: None, is_reliable }
    });
    quantiles.chain(tails).chain(chances)
}

impl DistributionReport<'_> {
    fn name(&self, station: &StationDistribution) -> &String {
        &self.names[station.station - 1]
    }

    fn quantile(&self, quantile: &Quantile) -> Cell {
        let Quantile { value, error, .. } = *quantile;
        if !quantile.is_reliable {
            at_most(quantile.at_most())
        } else if self.found.of.is_count() && error > 0.0 && value < LONGEST_COUNT {
            give_or_take(value, error)
        } else {
            supported(value, error)
        }
    }

    fn table(&self, cells: impl Fn(&StationDistribution) -> Option<Vec<Cell>>, last: Option<&str>) -> Table {
        let first: Option<&StationDistribution> = self.found.stations.first();
        let letter: char = self.found.of.definition().letter;
        let levels =
            first.iter().flat_map(|first| &first.quantiles).map(|quantile| Cell::from(percentage(quantile.level)));
        let tails = first
            .iter()
            .flat_map(|first| &first.tails)
            .map(|tail| format!("P({letter} > {})", given(tail.above).to_text()).into());
        let rows = self
            .found
            .stations
            .iter()
            .filter_map(|station| Some([vec![self.name(station).into()], cells(station)?].concat()));
        Table::new(["station".into()].into_iter().chain(levels).chain(tails).chain(last.map(Cell::from)), rows)
    }
}

impl Views for DistributionReport<'_> {
    fn blocks(&self) -> Vec<Block> {
        let (noun, letter) = (self.found.of.definition().noun, self.found.of.definition().letter);
        let title: String = if self.found.of.is_count() {
            format!("The {noun} {letter} that is not exceeded for each share of the time, in an unlimited buffer")
        } else {
            format!("The {noun} {letter} that each share of the customers does not exceed")
        };
        let estimates = |station: &StationDistribution| {
            let tails = station.tails.iter().map(tail_cell);
            let route: String =
                station.order.map_or("transform".to_owned(), |order| format!("moments to order {order}"));
            Some(
                station
                    .quantiles
                    .iter()
                    .map(|quantile| self.quantile(quantile))
                    .chain(tails)
                    .chain([route.into()])
                    .collect(),
            )
        };
        let bounds = |station: &StationDistribution| {
            let quantiles = station.quantiles.iter().map(|quantile| quantile.upper_bound);
            let bounds = quantiles.chain(station.tails.iter().map(|tail| tail.upper_bound));
            let cells =
                bounds.map(|bound| bound.map_or(Cell::Empty, |bound| given(rounded_up(bound, BOUND_DIGITS).to_f64())));
            station.order.is_some().then(|| cells.collect())
        };
        let bounds = Some(self.table(bounds, None)).filter(|table| !table.rows.is_empty());
        let estimates = Block::Table(title, self.table(estimates, Some("route")));
        let of_batches = (self.has_batches && self.found.of.is_count()).then(|| Block::note(BATCH_NOTE.to_owned()));
        [estimates]
            .into_iter()
            .chain(of_batches)
            .chain(bounds.map(|table| Block::Table("Guaranteed upper bounds".to_owned(), table)))
            .collect()
    }

    fn json(&self) -> Value {
        let whole = |value: f64| {
            if self.found.of.is_count() && value.fract() == 0.0 && value < 9e15 {
                json!(value as u64)
            } else {
                json!(value)
            }
        };
        let tail = |tail: &Tail| json!({"above": whole(tail.above), "probability": tail.probability, "error": tail.error, "upper_bound": tail.upper_bound, "reliable": tail.is_reliable});
        let quantile = |quantile: &Quantile| json!({"level": quantile.level, "value": whole(quantile.value), "error": whole(quantile.error), "upper_bound": quantile.upper_bound.map(whole), "reliable": quantile.is_reliable});
        let station = |station: &StationDistribution| {
            json!({
                        "station": station.station,
                        "name": self.name(station),
                        "route": route(station),
                        "order": station.order,
                        "probabilities": station.probabilities,
                        "probability_errors": station.probability_errors,
                        "tails": station.tails.iter().map(tail).collect::<Value>(),
                        "quantiles": station.quantiles.iter().map(quantile).collect::<Value>(),
            })
        };
        json!({"of": self.found.of.name(), "stations": self.found.stations.iter().map(station).collect::<Value>(), "warnings": texts(&self.found.warnings)})
    }

    fn records(&self) -> Table {
        let row = |station: &StationDistribution, record: Record| {
            vec![
                station.station.into(),
                self.name(station).into(),
                self.found.of.into(),
                route(station).into(),
                record.quantity.into(),
                given(record.at),
                given(record.value),
                given(record.error),
                record.upper_bound.map_or(Cell::Empty, given),
                record.is_reliable.into(),
            ]
        };
        let rows =
            self.found.stations.iter().flat_map(|station| records_of(station).map(move |record| row(station, record)));
        Table::new(
            ["station", "name", "of", "route", "quantity", "at", "value", "error", "upper_bound", "reliable"],
            rows,
        )
    }
}
