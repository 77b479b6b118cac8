//! Tails and quantiles.

use serde_json::{Value, json};

use super::cell::{Cell, Digits, latex_exponent};
use super::json::texts;
use super::layout::{Block, Table};
use super::{Report, Views};
use crate::{Distributions, Model, Number, Observable, Quantile, StationDistribution, Tail, TailRoute};

/// The most digits that a table shows.
const SHOWN_DIGITS: usize = 5;

impl<'a> Report<'a> {
    /// The report of [`distribution`](crate::distribution()) on `model`.
    pub fn distribution(model: &Model, distributions: &'a Distributions) -> Self {
        Self(Box::new(DistributionReport { names: model.station_names(), found: distributions }))
    }
}

struct DistributionReport<'a> {
    names: Vec<String>,
    found: &'a Distributions,
}

fn route(station: &StationDistribution) -> &'static str {
    if station.route == TailRoute::Moments { "moments" } else { "transform" }
}

fn given(value: f64) -> Cell {
    Cell::number(&Number::Float(value), Digits::Given)
}

/// A level as a percentage, such as `99.9%`.
pub(super) fn percentage(level: f64) -> String {
    format!("{}%", Number::Float(100.0 * level).rounded(14))
}

/// `value` rounded up to three digits.
fn ceiling(value: f64) -> crate::Decimal {
    let nearest: f64 = Number::Float(value).rounded(3).to_f64();
    Number::Float(if nearest >= value { nearest } else { nearest + 10_f64.powf(value.log10().floor() - 2.0) })
        .rounded(3)
}

fn marked(plain: &str, latex: &str, number: impl ToString) -> Cell {
    let number = number.to_string();
    Cell::Remarked(format!("{plain} {number}"), format!("{latex} {}", latex_exponent(&number)))
}

/// The digits of `value` that `error` leaves, or else what it is below.
fn supported(value: f64, error: f64, bound: Option<f64>) -> Cell {
    match Digits::Significant(SHOWN_DIGITS).within(&Number::Float(error / value)) {
        _ if error == 0.0 => given(value),
        Digits::Significant(0) => marked("≤", "\\le", ceiling(bound.unwrap_or(value + error))),
        digits => Cell::number(&Number::Float(value), digits),
    }
}

impl DistributionReport<'_> {
    fn name(&self, station: &StationDistribution) -> &String {
        &self.names[station.station - 1]
    }

    fn quantile(&self, &Quantile { value, error, upper_bound, .. }: &Quantile) -> Cell {
        match upper_bound {
            _ if !self.found.of.is_count() => supported(value, error, upper_bound),
            _ if error == 0.0 => given(value),
            Some(bound) if error > 1.0 && error >= value / 2.0 => marked("≤", "\\le", bound),
            _ => marked(&format!("{value} ±"), &format!("{value} \\pm"), error),
        }
    }

    fn table(&self, cells: impl Fn(&StationDistribution) -> Option<Vec<Cell>>, last: Option<&str>) -> Table {
        let (first, letter) = (self.found.stations.first(), if self.found.of.is_count() { "M" } else { "W" });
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
        let title: &str = match self.found.of {
            Observable::Wait => "The wait W that each share of the customers does not exceed",
            Observable::Orbit => "The orbit M that is not exceeded for each share of the time, in an unlimited buffer",
            Observable::Waiting => {
                "The number waiting M that is not exceeded for each share of the time, in an unlimited buffer"
            }
            _ => "The number of customers M that is not exceeded for each share of the time, in an unlimited buffer",
        };
        let estimates = |station: &StationDistribution| {
            let tails = station.tails.iter().map(|tail| supported(tail.probability, tail.error, tail.upper_bound));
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
            let rounded_up = |bound: f64| given(ceiling(bound).to_f64());
            let quantiles = station.quantiles.iter().map(|quantile| {
                quantile.upper_bound.map_or(Cell::Empty, |bound| {
                    if self.found.of.is_count() { given(bound) } else { rounded_up(bound) }
                })
            });
            station.order.map(|_| {
                quantiles
                    .chain(station.tails.iter().map(|tail| tail.upper_bound.map_or(Cell::Empty, rounded_up)))
                    .collect()
            })
        };
        let bounds = Some(self.table(bounds, None)).filter(|table| !table.rows.is_empty());
        let estimates = Block::Table(title.to_owned(), self.table(estimates, Some("route")));
        [estimates]
            .into_iter()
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
        let tail = |tail: &Tail| json!({"above": whole(tail.above), "probability": tail.probability, "error": tail.error, "upper_bound": tail.upper_bound});
        let quantile = |quantile: &Quantile| json!({"level": quantile.level, "value": whole(quantile.value), "error": whole(quantile.error), "upper_bound": quantile.upper_bound.map(whole)});
        let station = |station: &StationDistribution| {
            json!({
                        "station": station.station,
                        "name": self.name(station),
                        "route": route(station),
                        "order": station.order,
                        "probabilities": station.probabilities,
                        "tails": station.tails.iter().map(tail).collect::<Value>(),
                        "quantiles": station.quantiles.iter().map(quantile).collect::<Value>(),
            })
        };
        json!({"of": self.found.of.name(), "stations": self.found.stations.iter().map(station).collect::<Value>(), "warnings": texts(&self.found.warnings)})
    }

    fn records(&self) -> Table {
        let rows = self.found.stations.iter().flat_map(|station| {
            let quantiles = station
                .quantiles
                .iter()
                .map(|entry| ("quantile", [entry.level, entry.value], [Some(entry.error), entry.upper_bound]));
            let tails = station
                .tails
                .iter()
                .map(|entry| ("tail", [entry.above, entry.probability], [Some(entry.error), entry.upper_bound]));
            let chances = station
                .probabilities
                .iter()
                .enumerate()
                .map(|(count, &chance)| ("probability", [count as f64, chance], [None; 2]));
            quantiles.chain(tails).chain(chances).map(move |(quantity, figures, doubts)| {
                let place: [Cell; 5] = [
                    station.station.into(),
                    self.name(station).into(),
                    self.found.of.into(),
                    route(station).into(),
                    quantity.into(),
                ];
                [&place[..], &figures.map(given), &doubts.map(|doubt| doubt.map_or(Cell::Empty, given))].concat()
            })
        });
        Table::new(["station", "name", "of", "route", "quantity", "at", "value", "error", "upper_bound"], rows)
    }
}
