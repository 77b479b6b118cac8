//! What is built on the solver, one analysis a module.

pub(crate) mod approximate;
pub(crate) mod coefficients;
pub(crate) mod formulas;
mod losses;
mod means;
pub(crate) mod optimize;
pub(crate) mod parameters;
pub(crate) mod sensitivity;
pub(crate) mod verify;
pub(crate) mod visits;
