//! A model as arrays: its inputs, each visit's weights, and the lap that applies them.

mod first_moments;
mod glues;
mod inputs;
mod lap;
mod permutation;
mod runner;
mod service;
mod setup;
mod state;
mod tally;
mod traffic;
mod weights;

pub(crate) use inputs::{Inputs, Orders, StationInputs};
pub(crate) use lap::{Lap, Step, StepKind};
pub(super) use lap::{accumulate, kept_block};
pub(crate) use runner::{Routine, Runner, monomials_of};
pub(crate) use service::ByDiscipline;
pub(super) use service::Service;
pub(crate) use setup::Setup;
pub(crate) use state::State;
pub(super) use state::{empty_ages, empty_series, vanishing_sources};
pub(super) use weights::{PhaseTables, Weigher, Weights};
