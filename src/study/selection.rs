//! The columns that a study reports.

use std::collections::{BTreeSet, HashSet};

use super::column::Column;
use super::metric::{Meaning, Metric};
use crate::error::{Error, Remedy, Result};
use crate::limits::MAX_ORDER;
use crate::model::keyword::find;
use crate::request::takes;
use crate::request::{FigureKind, Wanted};
use crate::{Model, Observable, Options};

/// Metrics, and the stations to report them at. Names of stations are looked up in each model.
///
/// ```
/// let selection = gluepoll::Selection::parse(["mean_wait", "correlation:port A,3"], None)?.station("port B");
/// let columns = selection.columns(&gluepoll::example("switch")?)?;
/// assert_eq!(Vec::from_iter(columns.iter().map(ToString::to_string)), ["mean_wait_2", "correlation_1_3"]);
/// # Ok::<(), gluepoll::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Selection {
    /// Each with the text of its two stations, if it is a correlation that was read from text.
    metrics: Vec<(Metric, Option<String>)>,
    stations: Vec<String>,
}

impl Selection {
    /// `metrics` at every station.
    pub fn new(metrics: &[Metric]) -> Self {
        Self { metrics: metrics.iter().map(|&metric| (metric, None)).collect(), stations: Vec::new() }
    }

    /// One that has at least these `columns`.
    pub(crate) fn covering(columns: &[Column]) -> Self {
        let mut metrics: Vec<Metric> = columns.iter().map(|column| column.metric).collect();
        metrics.dedup();
        let stations: BTreeSet<usize> =
            columns.iter().flat_map(|own| own.other.into_iter().chain([own.station])).collect();
        stations.into_iter().filter(|&station| station > 0).fold(Self::new(&metrics), Self::station)
    }

    /// The metrics called `names`, or without any the raw moments up to `order` and the mean wait. An
    /// `order` below what a metric needs is refused.
    pub fn parse(names: impl IntoIterator<Item: AsRef<str>>, order: Option<usize>) -> Result<Self> {
        let read = |text: &str| match text.split_once(':') {
            Some((name, pair)) if pair.contains(',') && find(name, &[&["correlation"]]).is_some() => {
                Ok((Metric::Correlation, Some(pair.to_owned())))
            }
            _ => text.parse().map(|metric: Metric| (metric, None)),
        };
        let metrics: Vec<(Metric, Option<String>)> =
            names.into_iter().map(|name| read(name.as_ref())).collect::<Result<_>>()?;
        if let Some(order) = order {
            if !(1..=MAX_ORDER).contains(&order) {
                return Err(Error::Request(format!("the order must be from 1 to {MAX_ORDER}, not {order}")));
            }
            if let Some((metric, _)) = metrics.iter().find(|entry| entry.0.order() > order) {
                return Err(Error::Request(format!(
                    "{metric} needs order {}, above order {order}; {}",
                    metric.order(),
                    Remedy::NoOrder
                )));
            }
        }
        let default =
            [Metric::Mean].into_iter().chain((2..=order.unwrap_or(1)).map(Metric::Raw)).chain([Metric::MeanWait]);
        Ok(if metrics.is_empty() {
            Self::new(&Vec::from_iter(default))
        } else {
            Self { metrics, stations: Vec::new() }
        })
    }

    /// Adds the raw moments of the wait, from the second up to the order of the other metrics.
    pub fn with_waits(mut self) -> Self {
        let order = self.metrics.iter().map(|entry| entry.0.order()).fold(2, usize::max);
        self.metrics.extend((2..=order).map(|order| (Metric::WaitRaw(order), None)));
        self
    }

    /// Keeps the columns of this station, given by its number or its name, and of the others so named.
    /// Of all correlations, those among them are kept, or those of a single one with every other.
    pub fn station(mut self, station: impl ToString) -> Self {
        self.stations.push(station.to_string());
        self
    }

    /// The columns for `model`, each of them once.
    pub fn columns(&self, model: &Model) -> Result<Vec<Column>> {
        if self.metrics.iter().any(|entry| entry.0 == Metric::ApproximateWait) {
            takes::closed_forms::check(model, "the metric `approximate_wait`", "`mean_wait` is the exact one")?;
        }
        let kept: HashSet<usize> =
            self.stations.iter().map(|station| model.station_number(station)).collect::<Result<_>>()?;
        let is_kept = |column: &Column| match (column.other, kept.len()) {
            (_, 0) => true,
            (None, _) => column.station == 0 || kept.contains(&column.station),
            (Some(other), 1) => kept.contains(&column.station) || kept.contains(&other),
            (Some(other), _) => kept.contains(&column.station) && kept.contains(&other),
        };
        let mut columns: Vec<Column> = Vec::new();
        for (metric, pair) in &self.metrics {
            let metric: Metric = pair.as_deref().map_or(Ok(*metric), |pair| correlation_of(pair, model))?;
            let is_named_pair = matches!(metric, Metric::CorrelationOf(..));
            columns.extend(
                metric.columns(model.station_count())?.into_iter().filter(|column| is_named_pair || is_kept(column)),
            );
        }
        let mut seen: HashSet<Column> = HashSet::new();
        columns.retain(|column| seen.insert(*column));
        Ok(columns)
    }

    pub(super) fn has_tails(&self) -> bool {
        self.metrics.iter().any(|entry| entry.0.point().is_some())
    }

    pub(super) fn has_only_tails(&self) -> bool {
        self.has_tails() && self.metrics.iter().all(|entry| entry.0.point().is_some())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.metrics.is_empty()
    }

    /// `options` cut down to what the metrics need.
    pub(crate) fn request(&self, options: &Options) -> (Options, Wanted) {
        let order = self.metrics.iter().map(|entry| entry.0.order()).fold(1, usize::max);
        let (mut wanted, mut waits) = (Wanted::default(), false);
        for &(metric, _) in &self.metrics {
            match metric.meaning() {
                Meaning::OfMoments(of, _) if of.is_count() => {
                    wanted.centred |= metric.is_centred();
                    wanted.orbit_and_waiting |= of != Observable::Total;
                }
                Meaning::OfMoments(..) => {
                    wanted.centred_waits |= metric.is_centred();
                    waits = true;
                }
                Meaning::Figure(figure) => match figure.kind() {
                    FigureKind::ClosedForm => wanted.approximation = true,
                    FigureKind::Flow => wanted.throughput_and_loss = true,
                    FigureKind::Work | FigureKind::Time => {}
                },
                Meaning::Correlation => (wanted.centred, wanted.covariance) = (true, true),
                Meaning::Cost | Meaning::Point(_) => {}
            }
        }
        (Options { order, waits, marginals: !wanted.covariance, joint: Vec::new(), ..options.clone() }, wanted)
    }
}

/// A name may hold a comma too, so each comma is tried.
fn correlation_of(pair: &str, model: &Model) -> Result<Metric> {
    let cut_at = |comma: usize| {
        Ok(Metric::CorrelationOf(model.station_number(&pair[..comma])?, model.station_number(&pair[comma + 1..])?))
    };
    let readings = pair.match_indices(',').map(|comma| cut_at(comma.0));
    readings.reduce(Result::or).unwrap_or(Ok(Metric::Correlation))
}
