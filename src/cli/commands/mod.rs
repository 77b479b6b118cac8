//! One module for each command: its arguments, and its calls into the library.

pub mod approximate;
pub mod batch;
pub mod coefficients;
pub mod distribution;
pub mod optimize;
pub mod sensitivity;
pub mod simulate;
pub mod solve;
pub mod sweep;
pub mod tools;
pub mod verify;
