//! What `sweep` and `batch` share.

use std::mem::discriminant;

use super::cell::{Cell, Digits};
use crate::{Error, Metric, Number, Warning};

/// A metric's cell, given the relative and the centred error bound.
pub fn metric_cell(metric: Metric, value: Option<&Number>, [relative, centred]: [Digits; 2]) -> Cell {
    let digits: Digits = match metric {
        Metric::Correlation => centred.as_places(),
        // The digits that either route aims at; a row that falls short has a warning.
        Metric::Tail(_) | Metric::WaitTail(_) => Digits::Significant(2),
        Metric::WaitQuantile(_) => Digits::Significant(3),
        Metric::Quantile(_) => Digits::Given,
        _ if metric.is_centred() => centred,
        _ => relative,
    };
    Cell::optional(value, digits)
}

/// What went wrong in the rows of a sweep or a batch, to be said once at the end.
#[derive(Clone, Debug)]
pub struct Tally {
    /// What the rows are.
    noun: &'static str,
    rows: u64,
    failed: u64,
    /// One warning of each kind, and how many rows had one.
    warnings: Vec<(Warning, u64)>,
}

impl Tally {
    /// An empty tally of rows that are called `noun`, in the plural.
    pub fn new(noun: &'static str) -> Self {
        Self { noun, rows: 0, failed: 0, warnings: Vec::new() }
    }

    /// Counts one row.
    pub fn count(&mut self, error: Option<&Error>, warnings: &[Warning]) {
        self.rows += 1;
        self.failed += u64::from(error.is_some());
        for warning in warnings.iter().filter(|warning| !warning.is_routine()) {
            match self.warnings.iter_mut().find(|known| discriminant(&known.0) == discriminant(warning)) {
                Some(known) => known.1 += 1,
                None => self.warnings.push((warning.clone(), 1)),
            }
        }
    }

    /// One sentence for the failures, and one for each kind of warning.
    pub fn warnings(&self) -> Vec<String> {
        let Self { noun, rows, failed, warnings } = self;
        let failures = (*failed > 0)
            .then(|| format!("{failed} of {rows} {noun} could not be solved; each has its reason under `error`"));
        let others =
            warnings.iter().map(|(warning, count)| format!("at {count} of {rows} {noun}; at the first: {warning}"));
        let empty = (*rows == 0).then(|| format!("the input holds no {noun}, so there is nothing to solve"));
        empty.into_iter().chain(failures).chain(others).collect()
    }
}
