//! The algorithm of Abidini, Boxma, Kim, Kim and Resing for exponential glue, as they state it.
//!
//! It is the independent check on the fast method, so it shares no index table, coefficient or
//! kernel with it. Names follow the paper: Φᵢ(l, m) are the scaled moments of section 3.1.

mod averages;
mod equations;
mod indices;
mod linear;

pub(crate) use equations::Equations;
use num_traits::Zero;

use crate::Model;
use crate::arithmetic::DOUBLE;
use crate::engine::Observed;
use crate::error::{Error, Remedy, Result};
use crate::request::{Meter, Task};

/// Φᵢ(l, m), at `[|l| + m][Equations::position(i, l, |l| + m)]`.
pub(crate) type ScaledMoments<V> = Vec<Vec<V>>;

/// Refuses a model outside the paper's section 3.
pub(crate) fn check_applies(model: &Model) -> Result<()> {
    model.check_closed_forms("the paper's algorithm", &Remedy::FastMethod.to_string())?;
    for (index, station) in model.stations.iter().enumerate() {
        let need: &str = match station.retrial_shape() {
            None if station.discipline != crate::Discipline::Gated => "gated service",
            None => "exponential glue with a finite retrial rate",
            Some(shape) if !shape.is_exponential() => "exponential glue",
            _ if station.arrival_rate.exact.is_zero() => "a positive arrival rate",
            _ => continue,
        };
        return Err(Error::Unsupported {
            station: model.label(index),
            reason: format!("the paper's algorithm needs {need}; {}", Remedy::FastMethod),
        });
    }
    Ok(())
}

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
