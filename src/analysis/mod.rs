//! What is built on the solver, one analysis a module.

pub(crate) mod approximate;
pub(crate) mod coefficients;
pub(crate) mod formulas;
pub(crate) mod optimize;
pub(crate) mod verify;
