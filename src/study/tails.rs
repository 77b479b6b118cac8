//! The columns of a study that come from distributions.

use super::metric::Column;
use crate::error::{Error, Result};
use crate::{
    DistributionOptions, Epoch, Method, Model, Number, Observable, Options, Precision, Solution, distribution,
};

pub(super) fn has_tails(columns: &[Column]) -> bool {
    columns.iter().any(|column| column.metric.point().is_some())
}

/// Refuses options that a distribution could only ignore.
pub(super) fn check_tails(columns: &[Column], options: &Options) -> Result<()> {
    let has_counts = columns.iter().filter_map(|column| column.metric.point()).any(|point| point.of.is_count());
    let complaint: &str = match options {
        _ if !has_tails(columns) => return Ok(()),
        _ if options.precision != Precision::Float => {
            "are floats with an estimated error, and never exact or to a number of digits"
        }
        _ if options.method != Method::Fast => "are not among the paper's methods",
        _ if has_counts && options.epoch != Epoch::Any => "of a count are those at an arbitrary time",
        _ => return Ok(()),
    };
    Err(Error::Request(format!("tails and quantiles {complaint}")))
}

/// `solution` with the tails and quantiles among `columns`.
pub(super) fn with_tails(
    mut solution: Solution,
    model: &Model,
    columns: &[Column],
    options: &Options,
) -> Result<Solution> {
    check_tails(columns, options)?;
    for of in [Observable::Total, Observable::Wait] {
        let own = || {
            columns.iter().filter_map(|column| Some((column, column.metric.point().filter(|point| point.of == of)?)))
        };
        let stations: Vec<usize> = distinct(own().map(|entry| entry.0.station));
        let [tails, levels] = [false, true].map(|is_quantile| {
            distinct(own().filter(|entry| entry.1.is_quantile == is_quantile).map(|entry| entry.1.at))
        });
        if stations.is_empty() {
            continue;
        }
        let request = DistributionOptions::new().of(of).stations(stations.clone()).tails(tails).quantiles(levels);
        let found = distribution(model, &request.probabilities(false).resources(options))?;
        for (column, point) in own() {
            let station = &found.stations[stations.partition_point(|&number| number < column.station)];
            let value: Option<f64> = match point.is_quantile {
                true => {
                    station.quantiles.iter().find(|quantile| quantile.level == point.at).map(|quantile| quantile.value)
                }
                false => station.tails.iter().find(|tail| tail.above == point.at).map(|tail| tail.probability),
            };
            solution.tails.extend(value.map(|value| (column.to_string(), Number::Float(value))));
        }
        solution
            .warnings
            .extend(found.warnings.into_iter().filter(|warning| matches!(warning, crate::Warning::RoughTails { .. })));
    }
    Ok(solution)
}

/// In rising order, each once.
fn distinct<T: PartialOrd>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    items.dedup();
    items
}
