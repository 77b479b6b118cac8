//! The points of a sweep, each simulated with the same random numbers.

use std::ops::Range;

use super::grid::Grid;
use super::metric::{Meaning, Point, Statistic};
use super::rows::Chunk;
use super::{Column, EstimatePart, Metric, Selection};
use crate::error::{Error, Result};
use crate::simulation::{Summary, check_simulation, measure};
use crate::{Estimate, Model, Number, Observable, Options, Precision, SimulationOptions, Warning};

const PARTS: [EstimatePart; 3] = [EstimatePart::Value, EstimatePart::Low, EstimatePart::High];

pub(super) struct Simulated {
    /// Each figure has one for each of [`PARTS`].
    pub columns: Vec<Column>,
    options: SimulationOptions,
}

impl Simulated {
    pub fn new(grid: &Grid, selection: &Selection, options: &SimulationOptions) -> Result<Self> {
        let figures: Vec<Column> = selection.columns(&grid.model)?;
        if let Some(column) = figures.iter().find(|own| !is_estimated(own.metric)) {
            return Err(Error::Request(format!("a simulation does not estimate the metric `{}`", column.metric)));
        }
        let points: Vec<Point> = figures.iter().filter_map(|column| column.metric.point()).collect();
        let marks = |is_quantile: bool| {
            let mut marks: Vec<f64> =
                points.iter().filter(|own| own.is_quantile == is_quantile).map(|own| own.at).collect();
            marks.dedup();
            marks
        };
        // A sweep counts whole points.
        let resources = Options { progress: options.resources.progress.muted(), ..options.resources.clone() };
        let mut options: SimulationOptions = options
            .clone()
            .order(figures.iter().map(|column| column.metric.order()).fold(1, usize::max))
            .tails(marks(false))
            .quantiles(marks(true))
            .of(Observable::ALL.iter().copied().filter(|&of| points.iter().any(|point| point.of == of)))
            .resources(&resources);
        // The cost is of no one station, and needs all.
        options.watched = figures.iter().map(|column| column.station.checked_sub(1)).collect();
        check_simulation(&options)?;
        let columns = figures.iter().flat_map(|&column| PARTS.map(|part| Column { part: Some(part), ..column }));
        Ok(Self { columns: columns.collect(), options })
    }

    pub fn simulate_chunk(&self, grid: &Grid, points: Range<u64>) -> Chunk {
        let mut chunk = Chunk::default();
        for point in points {
            let mut shown: Vec<Number> = vec![Number::default(); grid.axes.len()];
            for (setting, axis, index) in grid.settings_at(point) {
                shown[setting.axis] = axis.shown(index, axis.rounded(index), Precision::Float);
            }
            chunk.points.extend(shown);
            match grid.model_at(point).and_then(|model| Ok((measure(&model, &self.options)?, model))) {
                Ok((summary, model)) => self.record(&summary, &model, &mut chunk),
                Err(error) => chunk.record(&self.columns, Err(&error)),
            }
        }
        chunk
    }

    fn record(&self, summary: &Summary, model: &Model, chunk: &mut Chunk) {
        let mut warnings: Vec<Warning> = summary.simulation.warnings.iter().filter_map(|own| own.in_sweep()).collect();
        let is_explained: bool = summary.has_growing_queue();
        let mut values: Vec<Option<Number>> = Vec::new();
        for column in self.columns.iter().step_by(PARTS.len()) {
            let found: Option<Estimate> = estimate(summary, model, column);
            let parts = found.map_or([None; 3], |own| [own.estimate, own.low, own.high].map(Some));
            values.extend(parts.map(|part| part.map(Number::Float)));
            if found.is_none() && !is_explained {
                let reason: &str = "it is undefined or infinite, or too rare for this run";
                warnings.push(Warning::LeftOut { column: column.to_string(), at_most: f64::INFINITY, reason });
            }
        }
        chunk.record_estimates(values, warnings);
    }
}

fn variance(raw: &[f64]) -> f64 {
    raw[1] - raw[0] * raw[0]
}

fn std_dev(raw: &[f64]) -> f64 {
    variance(raw).max(0.0).sqrt()
}

fn scv(raw: &[f64]) -> f64 {
    variance(raw) / (raw[0] * raw[0])
}

fn skewness(raw: &[f64]) -> f64 {
    (raw[2] - 3.0 * raw[0] * raw[1] + 2.0 * raw[0].powi(3)) / std_dev(raw).powi(3)
}

fn kurtosis(raw: &[f64]) -> f64 {
    (raw[3] - 4.0 * raw[0] * raw[2] + 6.0 * raw[0].powi(2) * raw[1] - 3.0 * raw[0].powi(4)) / variance(raw).powi(2)
}

fn is_estimated(metric: Metric) -> bool {
    match metric.meaning() {
        Meaning::OfMoments(..) | Meaning::Cost | Meaning::Point(_) => true,
        Meaning::Figure(figure) => figure.is_simulated(),
        Meaning::Correlation => false,
    }
}

fn estimate(summary: &Summary, model: &Model, column: &Column) -> Option<Estimate> {
    let station = || &summary.simulation.stations[column.station - 1];
    match column.metric.meaning() {
        Meaning::OfMoments(of, statistic) => {
            let of_moments =
                |figure: fn(&[f64]) -> f64| summary.of_moments(column.station - 1, of, statistic.order(), figure);
            match statistic {
                Statistic::Raw(order) => station().raw_moments(of).get(order - 1).copied(),
                Statistic::Variance => of_moments(variance).map(Estimate::nonnegative),
                Statistic::StdDev => of_moments(std_dev).map(Estimate::nonnegative),
                Statistic::Scv => of_moments(scv).map(Estimate::nonnegative),
                Statistic::Skewness => of_moments(skewness),
                Statistic::Kurtosis => of_moments(kurtosis).map(Estimate::nonnegative),
            }
        }
        Meaning::Figure(figure) => station().figure(figure),
        Meaning::Cost => summary.cost(model),
        Meaning::Correlation => None,
        Meaning::Point(point) => {
            let found = station().distributions.iter().find(|own| own.of == point.of)?;
            let figures: &[(f64, Option<Estimate>)] = if point.is_quantile { &found.quantiles } else { &found.tails };
            figures.iter().find(|&&(at, _)| at == point.at)?.1
        }
    }
}
