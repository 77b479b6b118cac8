//! A model as arrays: its inputs, each station's weights, and the lap that applies them.

mod inputs;
mod lap;
mod runner;
mod service;
mod setup;
mod state;
mod weights;

pub(crate) use inputs::{Inputs, StationInputs};
pub(crate) use lap::{Lap, Step};
pub(super) use lap::{accumulate, kept_block};
pub(super) use runner::monomials_of;
pub(crate) use runner::{Routine, Runner};
pub(super) use service::Service;
pub(crate) use setup::Setup;
pub(crate) use state::State;
pub(super) use state::{empty_ages, empty_series};
pub(super) use weights::{PhaseTables, Weigher, Weights};
