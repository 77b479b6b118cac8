//! The algorithm of Abidini, Boxma, Kim, Kim and Resing for exponential glue, as they state it.
//!
//! It is the independent check on the fast method, so it shares no index table, coefficient or
//! kernel with it. Names follow the paper: Φᵢ(l, m) are the scaled moments of section 3.1.

mod averages;
mod equations;
mod indices;
mod linear;

pub(crate) use equations::Equations;

use crate::Model;
use crate::arithmetic::DOUBLE;
use crate::engine::Observed;
use crate::error::Result;
use crate::request::{Meter, Task};

/// Φᵢ(l, m), at `[|l| + m][Equations::position(i, l, |l| + m)]`.
pub(crate) type ScaledMoments<V> = Vec<Vec<V>>;

/// Solves a model to which the algorithm applies, with times in multiples of `unit`.
pub(crate) fn observe(model: &Model, task: &Task, unit: f64) -> Result<Observed<f64>> {
    let equations = Equations::new(DOUBLE, model, &model.rates, &unit, task.degree)?;
    let (first, first_error) = equations.first_moments();
    let (mut phi, mut error): (ScaledMoments<f64>, f64) = (vec![equations.zeroth_moments(), first], first_error);
    let meter = Meter::new(&task.options.progress);
    meter.start("degree", task.degree);
    for _ in 2..=task.degree {
        meter.advance(1);
        let (solution, added_error) = linear::solve(&equations, &phi, &task.options, &meter)?;
        phi.push(solution);
        error += added_error;
    }
    Ok(averages::observe(&equations, &phi, error, task))
}
