//! The columns of a study that come from distributions.

use super::column::Column;
use super::metric::Point;
use crate::error::Result;
use crate::request::takes;
use crate::solve::solution::TailFigure;
use crate::{
    DistributionOptions, Model, Number, Observable, Options, Solution, StationDistribution, Warning, distribution,
};

pub(super) fn has_tails(columns: &[Column]) -> bool {
    columns.iter().any(|column| column.metric.point().is_some())
}

/// Refuses options that a distribution could only ignore.
pub(super) fn check_tails(columns: &[Column], options: &Options) -> Result<()> {
    let mut points = columns.iter().filter_map(|column| column.metric.point());
    points.find_map(|point| takes::tails::in_request(options, point.of)).map_or(Ok(()), Err)
}

/// A solution with nothing but the tails and quantiles of `columns`. They need no moment to be finite.
pub(super) fn only_tails(model: &Model, columns: &[Column], options: &Options) -> Result<Solution> {
    let mut solution: Solution = with_tails(Solution::without_moments(model.load()), model, columns, options)?;
    solution.relative_error = Number::Float(solution.tails.values().map(|own| own.relative_error).fold(0.0, f64::max));
    Ok(solution)
}

/// `solution` with the tails and quantiles among `columns`. Each that is not reliable gets a warning in place of a value.
pub(super) fn with_tails(
    mut solution: Solution,
    model: &Model,
    columns: &[Column],
    options: &Options,
) -> Result<Solution> {
    check_tails(columns, options)?;
    for &of in Observable::ALL {
        let points = columns.iter().filter_map(|column| Some((column, column.metric.point()?)));
        let points: Vec<(&Column, Point)> = points.filter(|(_, point)| point.of == of).collect();
        if points.is_empty() {
            continue;
        }
        let stations: Vec<usize> = distinct(points.iter().map(|(column, _)| column.station));
        let marks = |is_quantile: bool| {
            distinct(points.iter().filter(|(_, point)| point.is_quantile == is_quantile).map(|(_, point)| point.at))
        };
        let request =
            DistributionOptions::new().of(of).stations(stations.clone()).tails(marks(false)).quantiles(marks(true));
        let found = distribution(model, &request.probabilities(false).resources(options))?;
        solution.warnings.extend(found.warnings.into_iter().filter(|own| matches!(own, Warning::RoughTails { .. })));
        for (column, point) in points {
            let station = &found.stations[stations.partition_point(|&number| number < column.station)];
            match figure_at(station, point, column) {
                Ok(figure) => drop(solution.tails.insert(column.to_string(), figure)),
                Err(warning) => solution.warnings.push(warning),
            }
        }
    }
    Ok(solution)
}

/// The figure at `point`, among tails and quantiles in rising order.
fn figure_at(station: &StationDistribution, point: Point, column: &Column) -> Result<TailFigure, Warning> {
    let given = |value: f64, error: f64| TailFigure {
        value: Number::Float(value),
        relative_error: if error == 0.0 { 0.0 } else { error / value.max(error) },
    };
    let left_out =
        |at_most: f64, reason: &'static str| Warning::LeftOut { column: column.to_string(), at_most, reason };
    if point.is_quantile {
        let own = station.quantiles[station.quantiles.partition_point(|quantile| quantile.level < point.at)];
        if own.is_reliable { Ok(given(own.value, own.error)) } else { Err(left_out(own.at_most(), own.reason)) }
    } else {
        let own = station.tails[station.tails.partition_point(|tail| tail.above < point.at)];
        if own.is_reliable { Ok(given(own.probability, own.error)) } else { Err(left_out(own.at_most(), own.reason)) }
    }
}

/// In rising order, each once.
fn distinct<T: PartialOrd>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    items.dedup();
    items
}
