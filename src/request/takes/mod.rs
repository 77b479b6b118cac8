//! What each route and method can take. Each has one function, `obstacle`, which returns what keeps it from a model and a request.
//! The choice of route, the error, its advice and the estimate of the cost all come from that function.
//!
//! docs/routes.md has the same as a table.

pub(crate) mod closed_forms;
pub(crate) mod joint;
pub(crate) mod marginal;
pub(crate) mod moments;
pub(crate) mod paper;
pub(crate) mod simulation;
pub(crate) mod tails;
#[cfg(test)]
mod tests;
pub(crate) mod transform;
