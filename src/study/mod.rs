//! Many models at once: several to a register, and on all threads.

mod axis;
mod batch;
mod column;
mod grid;
mod metric;
mod rows;
mod selection;
mod simulated;
mod solved;
mod sweep;
mod tails;
mod worker;

pub use axis::Axis;
pub use batch::Batch;
pub use column::{Column, EstimatePart};
pub use metric::{Mark, Metric};
pub use rows::Row;
pub use selection::Selection;
pub use sweep::{SolvedSweep, Sweep};
pub(crate) use worker::{Job, Worker};
