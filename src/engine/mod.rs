//! The fast method: from a model's numbers to binomial moments. docs/mathematics.md derives it.
//!
//! [`tables`] turns [`Inputs`] into each visit's weights. A lap of all visits is then an affine map
//! x ↦ Tx + r on each degree of the series at the first glue start. [`fixed_point`] solves
//! these, degree by degree, for the [`State`], and [`observe`] turns that into [`Observed`].
//! Where no joint figure is wanted, [`marginal`] may get there sooner.

#[cfg(test)]
mod counting;
mod fixed_point;
mod lanes;
mod marginal;
mod means;
mod observe;
mod tables;

pub(crate) use fixed_point::{exact_state, long_state};
pub(crate) use lanes::{LaneEngine, lane_count, lane_engine};
pub(crate) use marginal::{marginals_in, marginals_in_f64};
pub(crate) use means::Means;
pub(crate) use observe::{Observed, Observer};
pub(crate) use tables::{Inputs, Lap, Orders, Runner, Setup, State, StationInputs, monomials_of};
