//! The fast method: from a model's numbers to binomial moments. docs/mathematics.md derives it.
//!
//! [`Inputs`] become each station's [`Weights`]. A lap of all stations is an affine map x ↦ Tx + r on
//! each degree of the series at the first station's glue start, and its fixed points, degree by
//! degree, give the [`State`]. Observing that state gives [`Observed`].

mod corrector;
#[cfg(test)]
mod counting;
mod dixon;
mod embedded;
mod exact;

mod gmres;
mod inputs;
mod lanes;
mod lap;
mod long;
mod observe;
mod phases;
mod projection;
mod runner;
mod setup;
mod vectors;
mod weights;
mod workload;

pub(crate) use exact::exact_state;
pub(crate) use inputs::Inputs;
pub(crate) use lanes::{FloatEngine, float_engine};
pub(crate) use lap::{Lap, State};
pub(crate) use long::long_state;
pub(crate) use observe::{Observed, Observer};
pub(crate) use runner::Runner;
pub(crate) use setup::Setup;
