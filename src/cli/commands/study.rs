//! What `sweep` and `batch` share.

use std::time::{Duration, Instant};

use gluepoll::{Error, Metric, Number, Warning};

use crate::failure::{Failure, warn};
use crate::report::{Cell, Digits};

/// Rows reach a slow reader at least this often.
const FLUSH_INTERVAL: Duration = Duration::from_millis(100);

/// The metrics asked for; by default the raw moments up to `order`, and the mean wait.
pub fn metrics_or_default(metrics: &[Metric], order: Option<usize>) -> Result<Vec<Metric>, Failure> {
    if let Some(order) = order.filter(|order| !(1..=gluepoll::limits::MAX_ORDER).contains(order)) {
        return Err(Failure::Input(format!(
            "the order must be from 1 to {}, not {order}",
            gluepoll::limits::MAX_ORDER
        )));
    }
    if let Some((order, metric)) =
        order.and_then(|order| Some((order, metrics.iter().find(|metric| metric.order() > order)?)))
    {
        return Err(Failure::Input(format!(
            "{metric} needs order {}, above --order {order}; leave --order out",
            metric.order()
        )));
    }
    let default = [Metric::Mean].into_iter().chain((2..=order.unwrap_or(1)).map(Metric::Raw)).chain([Metric::MeanWait]);
    Ok(if metrics.is_empty() { default.collect() } else { metrics.to_vec() })
}

/// A metric's cell, given the relative and the centred error bound.
pub fn metric_cell(metric: Metric, value: Option<&Number>, [relative, centred]: [Digits; 2]) -> Cell {
    let digits: Digits = match metric {
        Metric::Mean | Metric::Raw(_) | Metric::MeanWait | Metric::ApproximateWait => relative,
        Metric::Correlation => centred.as_places(),
        _ => centred,
    };
    Cell::optional(value, digits)
}

/// Counts what went wrong, to say it once at the end.
pub struct Tally {
    rows: u64,
    failed: u64,
    /// One warning of each kind, and how many rows had one.
    warnings: Vec<(Warning, u64)>,
    last_flush: Instant,
}

impl Tally {
    pub fn new() -> Self {
        Self { rows: 0, failed: 0, warnings: Vec::new(), last_flush: Instant::now() }
    }

    pub fn count(&mut self, error: Option<&Error>, warnings: &[Warning]) {
        self.rows += 1;
        self.failed += u64::from(error.is_some());
        for warning in warnings {
            match self
                .warnings
                .iter_mut()
                .find(|known| std::mem::discriminant(&known.0) == std::mem::discriminant(warning))
            {
                Some(known) => known.1 += 1,
                None => self.warnings.push((warning.clone(), 1)),
            }
        }
    }

    pub fn is_flush_due(&mut self) -> bool {
        let is_due: bool = self.last_flush.elapsed() > FLUSH_INTERVAL;
        if is_due {
            self.last_flush = Instant::now();
        }
        is_due
    }

    /// `noun` is what the rows are.
    pub fn summarise(&self, noun: &str) {
        if self.failed > 0 {
            warn(format!(
                "{} of {} {noun} could not be solved; each has its reason under `error`",
                self.failed, self.rows
            ));
        }
        for (warning, count) in &self.warnings {
            warn(format!("at {count} of {} {noun}; at the first: {warning}", self.rows));
        }
    }
}
