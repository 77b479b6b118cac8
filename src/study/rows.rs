//! The rows of a sweep, as they are kept until they are read.

use super::column::Column;
use crate::solve::solution::TailFigures;
use crate::{Error, Number, Solution, Warning};

/// One point of a [`Sweep`](crate::Sweep).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The value of each axis.
    pub point: &'a [Number],
    /// The value of each column; all `None` if there is an error. A tail or quantile that is not reliable is `None` too,
    /// and has a [`Warning::LeftOut`].
    pub values: &'a [Option<Number>],
    /// This point's own [`Solution::relative_error`], unless it was simulated.
    pub relative_error: Option<&'a Number>,
    /// This point's own [`Solution::centred_error`].
    pub centred_error: Option<&'a Number>,
    /// This point's warnings.
    pub warnings: &'a [Warning],
    /// Why this point has no values.
    pub error: Option<&'a Error>,
    #[cfg_attr(not(feature = "report"), expect(dead_code, reason = "only the reports show each figure's own error"))]
    pub(crate) tails: Option<&'a TailFigures>,
}

/// What a solved point has beside its values.
struct Remarks {
    /// Like the next, `None` for a simulated point.
    relative_error: Option<Number>,
    centred_error: Option<Number>,
    warnings: Vec<Warning>,
    tails: TailFigures,
}

/// The rows of consecutive points.
#[derive(Default)]
pub(super) struct Chunk {
    pub points: Vec<Number>,
    values: Vec<Option<Number>>,
    outcomes: Vec<Result<Remarks, Box<Error>>>,
}

impl Chunk {
    /// Adds the values of the next point.
    pub fn record(&mut self, columns: &[Column], solution: Result<&Solution, &Error>) {
        self.values.extend(columns.iter().map(|column| column.value(solution.ok()?).cloned()));
        let outcome = solution.map(|solution| Remarks {
            relative_error: Some(solution.relative_error.clone()),
            centred_error: Some(solution.centred_error.clone()),
            warnings: solution.warnings.clone(),
            tails: solution.tails.clone(),
        });
        self.outcomes.push(outcome.map_err(|error| Box::new(error.clone())));
    }

    /// The same for a simulated point.
    pub fn record_estimates(&mut self, values: Vec<Option<Number>>, warnings: Vec<Warning>) {
        self.values.extend(values);
        self.outcomes.push(Ok(Remarks {
            relative_error: None,
            centred_error: None,
            warnings,
            tails: TailFigures::new(),
        }));
    }

    pub fn rows(&self, axes: usize, columns: usize) -> impl Iterator<Item = Row<'_>> {
        let cells = self.points.chunks(axes).zip(self.values.chunks(columns));
        cells.zip(&self.outcomes).map(|((point, values), outcome)| {
            let solved = outcome.as_ref().ok();
            Row {
                point,
                values,
                relative_error: solved.and_then(|solved| solved.relative_error.as_ref()),
                centred_error: solved.and_then(|solved| solved.centred_error.as_ref()),
                warnings: solved.map_or(&[], |solved| &solved.warnings),
                error: outcome.as_ref().err().map(|error| &**error),
                tails: solved.map(|solved| &solved.tails),
            }
        })
    }
}
