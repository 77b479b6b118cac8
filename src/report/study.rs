//! What `sweep` and `batch` share.

use std::mem::discriminant;

use super::cell::Digits;
use crate::solve::solution::TailFigures;
use crate::{Column, Error, Metric, Number, Precision, Row, Warning};

/// The most digits that a table shows of a tail, and of a time's quantile. Either route aims at these.
const TAIL_DIGITS: usize = 2;
const QUANTILE_DIGITS: usize = 3;
/// Those of an estimate, whose interval stands beside it.
pub(super) const ESTIMATE_DIGITS: usize = 5;

/// The digits that the error bounds of one solution support.
#[derive(Clone, Copy)]
pub struct Supported<'a> {
    pub relative: Digits,
    pub centred: Digits,
    /// Each has its own error.
    pub tails: Option<&'a TailFigures>,
}

impl<'a> Supported<'a> {
    /// For a row of a sweep in `precision`.
    pub fn in_row(row: &Row<'a>, precision: Precision) -> Self {
        let digits = Digits::of(precision);
        let within = |bound: Option<&Number>| bound.map_or(digits, |bound| digits.within(bound));
        Self { relative: within(row.relative_error), centred: within(row.centred_error), tails: row.tails }
    }

    pub fn digits(self, column: &Column) -> Digits {
        if column.metric == Metric::Correlation {
            self.centred.as_places()
        } else if column.metric.is_whole() {
            Digits::Given
        } else if column.part.is_some() {
            Digits::Significant(ESTIMATE_DIGITS)
        } else if let Some(point) = column.metric.point() {
            let most = Digits::Significant(if point.is_quantile { QUANTILE_DIGITS } else { TAIL_DIGITS });
            let figure = self.tails.and_then(|tails| tails.get(&column.to_string()));
            figure.map_or(most, |figure| most.within(&Number::Float(figure.relative_error)))
        } else if column.metric.is_centred() {
            self.centred
        } else {
            self.relative
        }
    }
}

/// The `error` column of a row of a sweep or a batch: why it has no values, or which of them are left out or in doubt.
pub fn row_error(error: Option<&Error>, warnings: &[Warning]) -> Option<String> {
    let left_out =
        warnings.iter().filter(|warning| matches!(warning, Warning::LeftOut { .. } | Warning::Simulated { .. }));
    let reasons: Vec<String> =
        error.map(Error::to_string).into_iter().chain(left_out.map(Warning::to_string)).collect();
    (!reasons.is_empty()).then(|| reasons.join("; "))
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
        for (place, warning) in warnings.iter().enumerate() {
            let is_alike = |other: &Warning| match (other, warning) {
                (Warning::Simulated { kind: other, .. }, Warning::Simulated { kind, .. }) => other == kind,
                _ => discriminant(other) == discriminant(warning),
            };
            if warning.is_routine() || warnings[..place].iter().any(is_alike) {
                continue;
            }
            match self.warnings.iter_mut().find(|known| is_alike(&known.0)) {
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
